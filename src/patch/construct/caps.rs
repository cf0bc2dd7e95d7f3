//! Fills a closed loop of curves with patches that each fan out from a point.

use glam::{DVec3, DVec4};

use crate::spline::tensor::Tile;
use crate::spline::{Bezier, BezierPatch, Euclidean};

/// Fans from the middle, if the whole loop can be seen from there. Otherwise the loop's corners are triangulated,
/// and each triangle, with the curves along its sides, gets fans of its own.
pub(super) fn fill(mut outline: Vec<Bezier<DVec4>>) -> Vec<BezierPatch<DVec4>> {
    /// A loop that crosses itself has no right answer, and gets a closed cap that overlaps itself.
    const MAX_ROUNDS: usize = 6;
    let start = |curve: &Bezier<DVec4>| DVec3::project(curve.points()[0]);
    let polygon: Vec<DVec3> = outline
        .iter()
        .flat_map(|curve| [0.0, 0.25, 0.5, 0.75].map(|t| DVec3::project(curve.at(t))))
        .collect();
    let middle = polygon.iter().sum::<DVec3>() / polygon.len() as f64;
    let legs = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let normal = legs
        .map(|(a, b)| (a - middle).cross(b - middle))
        .sum::<DVec3>()
        .normalize_or(DVec3::Z);

    // The control polygon winds about the apex at least as much as its curve does.
    let faces = |curve: &Bezier<DVec4>, apex: DVec3| {
        let points = curve.map(|point| DVec3::project(point) - apex);
        points
            .points()
            .windows(2)
            .all(|leg| leg[0].cross(leg[1]).dot(normal) >= -1e-12 * leg[0].length_squared())
    };
    let from_middle = outline.iter().map(|curve| fan(curve, middle)).collect();
    if outline.iter().all(|curve| faces(curve, middle)) {
        return from_middle;
    }
    let (x, y) = normal.any_orthonormal_pair();
    let mut best = None;
    for _ in 0..MAX_ROUNDS {
        let mut corners = Vec::<usize>::new();
        let count = outline.len();
        earcut::Earcut::new().earcut(
            outline
                .iter()
                .map(|curve| [start(curve).dot(x), start(curve).dot(y)]),
            &[],
            &mut corners,
        );
        let mut fans = Vec::new();
        let mut sound = vec![false; count];
        for triangle in corners.as_chunks_mut::<3>().0 {
            triangle.sort_unstable();
            let apex = triangle
                .iter()
                .map(|&corner| start(&outline[corner]))
                .sum::<DVec3>()
                / 3.0;
            for (from, to) in (0..3).map(|k| (triangle[k], triangle[(k + 1) % 3])) {
                if to == (from + 1) % count {
                    sound[from] = faces(&outline[from], apex);
                    fans.push(fan(&outline[from], apex));
                } else {
                    let ends = [from, to].map(|corner| start(&outline[corner]).extend(1.0));
                    fans.push(fan(&Bezier::from_points(ends), apex));
                }
            }
        }
        if count > 2 && corners.len() == 3 * (count - 2) {
            best = Some(fans);
        }
        if !sound.contains(&false) {
            break;
        }
        let halve = |(curve, sound): (Bezier<DVec4>, bool)| {
            if sound || curve.degree() == 1 {
                vec![curve]
            } else {
                curve.split(0.5).into()
            }
        };
        outline = outline.into_iter().zip(sound).flat_map(halve).collect();
    }
    best.unwrap_or(from_middle)
}

/// Straight lines from `apex` to every point of `curve`.
fn fan(curve: &Bezier<DVec4>, apex: DVec3) -> BezierPatch<DVec4> {
    BezierPatch::from_fn([curve.degree(), 1], |i, j| match j {
        0 => curve.points()[i],
        _ => apex.lift(curve.points()[i].w),
    })
}

/// Lays fans side by side in texture space.
pub(super) fn tiles(fans: impl Iterator<Item = BezierPatch<DVec4>>) -> Vec<Tile<DVec4>> {
    fans.zip(0u32..)
        .map(|(net, k)| Tile {
            ranges: [[k.into(), (k + 1).into()], [0.0, 1.0]],
            net,
        })
        .collect()
}

/// What to do about the openings at the ends of a swept surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// Leave them.
    Open,
    /// Close them with flat caps, which makes the surface that of a solid.
    Capped,
}
