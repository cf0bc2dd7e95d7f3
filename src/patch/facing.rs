//! Decides which way each connected piece faces.

use glam::DVec3;

use super::Patch;
use crate::mesh::Orientation;
use crate::spline::Euclidean;

/// Sums over a coarse mesh of a patch or a piece.
#[derive(Clone, Copy, Default)]
struct Moments {
    area: f64,
    /// ∫ x dA
    position: DVec3,
    /// ∫ n dA, which is zero for a closed surface.
    normal: DVec3,
    /// ∫ x · n dA, which is three times the volume of a closed surface.
    flux: f64,
    /// The area that is wound as it was given, less the area that is not.
    as_given: f64,
}

impl Moments {
    fn add(&mut self, patch: &Patch, flipped: bool, origin: DVec3) {
        const STEPS: usize = 3;
        let net = patch.homogeneous(origin);
        let at = |i: usize, j: usize| {
            DVec3::project(net.at(i as f64 / STEPS as f64, j as f64 / STEPS as f64))
        };
        let grid: [[DVec3; STEPS + 1]; STEPS + 1] =
            std::array::from_fn(|i| std::array::from_fn(|j| at(i, j)));
        let sign = if flipped { -1.0 } else { 1.0 };
        for (i, j) in (0..STEPS).flat_map(|i| (0..STEPS).map(move |j| (i, j))) {
            let [a, b, c, d] = [
                grid[i][j],
                grid[i + 1][j],
                grid[i + 1][j + 1],
                grid[i][j + 1],
            ];
            let center = (a + b + c + d) / 4.0;
            let normal = sign * (c - a).cross(d - b) / 2.0;
            let area = normal.length();
            self.area += area;
            self.position += center * area;
            self.normal += normal;
            self.flux += center.dot(normal);
            self.as_given += sign * area;
        }
    }

    /// +1 if the piece wraps around something and faces away from it, −1 if toward it, else `None`.
    fn outwardness(&self) -> Option<f64> {
        let flux = self.flux - self.position.dot(self.normal) / self.area;
        let wraps =
            self.normal.length() < 0.6 * self.area && flux.abs() > 1e-9 * self.area.powf(1.5);
        wraps.then(|| flux.signum())
    }
}

/// Turns whole pieces over so that they face outward.
///
/// A piece that wraps around nothing, such as a plate or a lid, has no outside. It keeps the winding that most of it
/// was given, unless the pieces that do have an outside show that the model winds the other way.
pub(super) fn face_outward(patches: &[Patch], orientation: &mut Orientation, origin: DVec3) {
    let mut pieces = vec![Moments::default(); orientation.piece_count];
    for ((patch, &piece), &flipped) in patches
        .iter()
        .zip(&orientation.components)
        .zip(&orientation.flipped)
    {
        pieces[piece as usize].add(patch, flipped, origin);
    }
    let habit: f64 = pieces
        .iter()
        .filter_map(|piece| Some(piece.outwardness()? * piece.as_given))
        .sum();
    let habit = if habit < 0.0 { -1.0 } else { 1.0 };
    for (flipped, &piece) in orientation.flipped.iter_mut().zip(&orientation.components) {
        let piece = &pieces[piece as usize];
        *flipped ^= piece.outwardness().unwrap_or(habit * piece.as_given) < 0.0;
    }
}
