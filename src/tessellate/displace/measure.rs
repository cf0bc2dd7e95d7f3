//! How far a triangle is from the displaced surface, and which of its sides to split.

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::base::{NONE, Triangle};
use super::split::{self, Marks};
use super::surface::{DisplacedSurface, Sample};

fn distance_to_line(point: Vec3, start: Vec3, end: Vec3) -> f32 {
    (point - start)
        .reject_from_normalized((end - start).normalize_or_zero())
        .length()
}

impl DisplacedSurface<'_> {
    /// Measures the triangles that are new, and returns the sides that they want split.
    pub fn mark(&self, triangles: &mut [Triangle], round: u32) -> Marks {
        let wishes = |triangle: &mut Triangle| {
            let sides = match self.demand.even_rounds {
                NONE => self.measure(triangle),
                rounds => [round < rounds; 3],
            };
            let keys = [0, 1, 2].map(|side| sides[side].then(|| split::key(triangle, side)));
            keys.into_iter().flatten()
        };
        let new = triangles
            .par_iter_mut()
            .filter(|triangle| triangle.error_ratio < 0.0);
        new.flat_map_iter(wishes).collect()
    }

    /// How far the surface would be from the triangle if its heights were those of a plane.
    fn sag(&self, triangle: &Triangle, corners: &[Sample; 3]) -> f32 {
        let tile = &self.base.tiles[triangle.tile as usize];
        let positions = corners.map(|corner| corner.displaced());
        // A point of that surface, and what the bending of texture coordinates adds to its height.
        let probe = |weights: [f32; 3]| {
            let place: Vec2 = (0..3).map(|k| weights[k] * triangle.points[k].place).sum();
            let uv: Vec2 = (0..3).map(|k| weights[k] * corners[k].uv).sum();
            let height: f32 = (0..3).map(|k| weights[k] * corners[k].height).sum();
            let sample = self.sample(triangle.tile, place);
            (
                sample.base + height * sample.normal,
                (sample.height - self.height(tile, uv)).abs(),
            )
        };
        let [a, b, c] = positions;
        let (middle, slip) = probe([1.0 / 3.0; 3]);
        let mut worst = (middle - a)
            .dot((b - a).cross(c - a).normalize_or_zero())
            .abs()
            + slip;
        for side in 0..3 {
            for share in [1.0 / 3.0, 2.0 / 3.0] {
                let mut weights = [0.0; 3];
                weights[side] = 1.0 - share;
                weights[(side + 1) % 3] = share;
                let (point, slip) = probe(weights);
                worst = worst.max(
                    distance_to_line(point, positions[side], positions[(side + 1) % 3]) + slip,
                );
            }
        }
        // A parabola is 9/8 as high in its middle.
        1.2 * worst
    }

    /// Sets the triangle's error ratio, and returns which of its sides to split.
    fn measure(&self, triangle: &mut Triangle) -> [bool; 3] {
        let demand = self.demand;
        let tile = &self.base.tiles[triangle.tile as usize];
        let corners = triangle
            .points
            .map(|point| self.sample(triangle.tile, point.place));
        let positions = corners.map(|corner| corner.displaced());
        let depth = positions
            .map(|position| demand.depth.dot(position.extend(1.0)))
            .into_iter()
            .fold(f32::MAX, f32::min);
        let gain = (tile.share * demand.scale).abs();
        let places = corners.map(|corner| self.map.place(corner.uv));
        let error_bound = gain
            * self
                .map
                .error_bound(places, 0.25 * demand.allowed(depth) / gain.max(1e-30));
        let sag = self.sag(triangle, &corners);
        let mut error = sag + error_bound;

        let mut jump: f32 = 0.0;
        for (&point, own) in triangle
            .points
            .iter()
            .zip(&corners)
            .filter(|(point, _)| point.border != NONE)
        {
            jump = jump.max(
                (self.position(triangle.tile, point) - own.displaced())
                    .dot(own.normal)
                    .abs(),
            );
        }
        let is_outside = |plane: &Vec4| {
            positions
                .iter()
                .all(|position| plane.dot(position.extend(1.0)) < -2.0 * (error + jump))
        };
        if demand.planes.iter().any(is_outside) {
            triangle.error_ratio = 0.0;
            return [false; 3];
        }
        let allowed = demand.allowed(depth - error * demand.depth.truncate().length());
        let floor = tile.gap + demand.rounding;
        let is_step = jump > 0.5 * allowed;
        error += if is_step { floor } else { floor.max(jump) };
        triangle.error_ratio = error / allowed;

        let side = |k: usize| [corners[k], corners[(k + 1) % 3]];
        let in_space = [0, 1, 2].map(side).map(|[from, to]| {
            from.base.distance(to.base)
                + from.height.abs().min(to.height.abs()) * from.normal.distance(to.normal)
        });
        let longest = |lengths: [f32; 3]| lengths.into_iter().fold(0.0, f32::max);
        let goal = allowed.max(1.5 * floor.max(if is_step { 0.0 } else { jump }));
        let is_wanted = error > goal || is_step && longest(in_space) > 16.0 * jump.max(floor);
        // Sides are measured where the error comes from. Near a pole the two differ widely.
        let in_map = [0, 1, 2]
            .map(side)
            .map(|[from, to]| ((to.uv - from.uv) * demand.map_size.as_vec2()).length());
        let lengths = if error_bound > sag && error > goal {
            in_map
        } else {
            in_space
        };
        let least = if error > 4.0 * goal { 0.6 } else { 0.999 } * longest(lengths);
        [0, 1, 2].map(|side| {
            let span = triangle.points[side]
                .place
                .distance(triangle.points[(side + 1) % 3].place);
            is_wanted && lengths[side] >= least && span > 1e-6
        })
    }
}
