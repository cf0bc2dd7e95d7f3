//! What the camera sees of a face, and the error that it allows. The twin of `shared/view.wgsl`.

use glam::{Vec3, Vec4};

use crate::tessellate::records::{Bound, UNBOUNDED};
use crate::tessellate::settings::Metric;

impl Metric {
    /// The least depth of a convex shape, or `None` if it is outside the view.
    /// `support` gives the greatest value that a linear function takes on the shape.
    #[inline]
    fn least_depth(&self, support: impl Fn(Vec4) -> f32) -> Option<f32> {
        let is_visible = self
            .planes
            .iter()
            .all(|&plane| support(plane) >= -8.0 * self.least_tolerance);
        is_visible.then(|| (-support(-self.depth)).max(self.nearest_depth))
    }

    /// The least depth of a face's box. With `sign` −1: its greatest depth, if all of it is inside
    /// the view.
    pub fn box_depth(&self, bound: &Bound, sign: f32) -> Option<f32> {
        let center = bound.low.midpoint(bound.high);
        let half = sign * ((bound.high - bound.low) / 2.0 + bound.error_bound * self.unit);
        let depth = self.least_depth(|plane| {
            plane.dot(center.extend(1.0)) + plane.truncate().abs().dot(half)
        })?;
        Some(self.turned_toward(depth, || [bound.low, bound.high]))
    }

    /// For a view that sees all around, the least `depth` of a box if the camera turned toward it.
    #[inline]
    fn turned_toward(&self, depth: f32, corners: impl Fn() -> [Vec3; 2]) -> f32 {
        if self.sees_all_around == 0 {
            return depth;
        }
        let ([low, high], eye) = (corners(), self.eye.truncate());
        depth.max(eye.distance(eye.max(low).min(high)) * self.eye.w)
    }

    /// The least depth of what can be seen within `margin` of the hull of `corners`.
    pub(in crate::tessellate) fn cell_depth(&self, corners: [Vec3; 4], margin: f32) -> Option<f32> {
        let depth = self.least_depth(|plane| {
            let farthest = corners
                .iter()
                .map(|corner| plane.dot(corner.extend(1.0)))
                .fold(f32::MIN, f32::max);
            farthest + margin * plane.truncate().length()
        })?;
        let depth = self.turned_toward(depth, || {
            let low = corners.into_iter().fold(Vec3::MAX, Vec3::min);
            let high = corners.into_iter().fold(Vec3::MIN, Vec3::max);
            [low - margin, high + margin]
        });
        // A cell that passes close under the camera reaches behind it, where depth says nothing.
        // What is visible of it is still as far from the eye as its plane is.
        let [a, b] = [0, 1].map(|k| (corners[k + 2] - corners[k]).normalize_or(Vec3::Z));
        let normal = a.cross(b).normalize_or(Vec3::Z);
        let heights = Vec4::from(corners.map(|corner| normal.dot(corner - self.eye.truncate())));
        Some(depth.max((heights.min_element().max(-heights.max_element()) - margin) * self.eye.w))
    }

    /// Whether the hull of `corners` is all in view, and less than twice as deep as `depth`.
    pub(super) fn sees_evenly(&self, corners: [Vec3; 4], depth: f32) -> bool {
        corners.into_iter().all(|corner| {
            let is_inside = |plane: &Vec4| plane.dot(corner.extend(1.0)) >= 0.0;
            self.planes.iter().all(is_inside) && self.depth.dot(corner.extend(1.0)) <= 2.0 * depth
        })
    }

    /// The error that is allowed at `depth`, in the bounds' unit.
    #[inline]
    pub fn tolerance_at(&self, depth: f32) -> f32 {
        ((self.tolerance * depth).max(self.least_tolerance) / self.unit).min(UNBOUNDED / 2.0)
    }

    /// The error that is left for a face's triangles at `depth`, in the bounds' unit.
    pub fn allowed(&self, bound: &Bound, depth: f32) -> f32 {
        let total = self.tolerance_at(depth);
        (total - bound.error_bound).max(total / 8.0)
    }

    /// The error over depth of a face whose triangles have this `error`.
    pub(super) fn seen_error(&self, bound: &Bound, error: f32, depth: f32) -> f32 {
        (error + bound.error_bound) * self.unit / depth
    }
}
