//! A camera that orbits a point, in `f64` and in the file's coordinates.

use std::f64::consts::FRAC_PI_2;

use glam::dcamera::rh::proj::directx as projection;
use glam::{DMat3, DMat4, DVec2, DVec3};

use super::SceneState;
use crate::scene::Axis;
use crate::spline::Bounds;
use crate::tessellate::View;

/// Where a picture is taken from, with a vertical field of view of 30°. Get one from
/// [`Renderer::camera`](super::Renderer::camera).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(crate) target: DVec3,
    pub(crate) distance: f64,
    /// Radians around the up axis from the front, and above the horizon.
    pub(crate) azimuth: f64,
    pub(crate) elevation: f64,
    pub(crate) up: Axis,
    /// Whether the model is, so that the picture is mirrored.
    pub(crate) is_left_handed: bool,
    pub(crate) orthographic: bool,
    /// In pixels.
    pub(crate) size: [u32; 2],
    /// What the clipping planes follow.
    pub(crate) bounds: Bounds,
    /// The size of the smallest thing that has been framed, which is what limits a zoom.
    pub(crate) smallest: f64,
}

impl Camera {
    /// The tangent of half the vertical field of view, which is 30°.
    const HALF_VIEW: f64 = 0.267_949_192_431_122_7;

    /// Frames `bounds` from the front right, a little above.
    pub(crate) fn framing(bounds: Bounds, up: Axis, size: [u32; 2]) -> Self {
        let azimuth = 25f64.to_radians();
        let elevation = 22f64.to_radians();
        let mut camera = Self {
            target: DVec3::ZERO,
            distance: 1.0,
            azimuth,
            elevation,
            up,
            is_left_handed: false,
            orthographic: false,
            size,
            bounds,
            smallest: f64::INFINITY,
        };
        camera.frame_box(bounds);
        camera
    }

    /// A camera that frames the box of `scene`, in its handedness.
    pub(crate) fn of(scene: &SceneState, up: Axis, size: [u32; 2]) -> Self {
        let mut camera = Self {
            is_left_handed: scene.graph().is_left_handed,
            ..Self::framing(scene.bounds(), up, size)
        };
        camera.frame_box(scene.bounds());
        camera
    }

    /// Backs off from the middle of a box until all of it is in view.
    pub(crate) fn frame_box(&mut self, bounds: Bounds) {
        let to_view = self.rotation().transpose();
        let needed = |corner: DVec3| {
            let point = to_view * (corner - bounds.center());
            point.z + (point.truncate().abs() / self.half_view()).max_element() * 1.02
        };
        self.distance = bounds
            .corners()
            .into_iter()
            .map(needed)
            .fold(0.51 * bounds.diagonal(), f64::max);
        self.target = bounds.center();
    }

    /// Moves, without turning, to where `points` fill the picture but for a margin, as benchmarks want it.
    pub(crate) fn frame(&mut self, points: &[DVec3]) {
        const FILL: f64 = 0.9;
        let Some(bounds) =
            Bounds::around(points.iter().copied()).filter(|bounds| bounds.diagonal() > 0.0)
        else {
            return;
        };
        let slopes = FILL * self.half_view();
        let to_view = self.rotation().transpose();
        // How far out each side of the view must be, where it passes the middle of the points.
        let mut high = DVec2::MIN;
        let mut low = DVec2::MAX;
        let mut nearest = 0.0;
        for &point in points {
            let point = to_view * (point - bounds.center());
            let widening = if self.orthographic {
                DVec2::ZERO
            } else {
                slopes * point.z
            };
            high = high.max(point.truncate() + widening);
            low = low.min(point.truncate() - widening);
            nearest = point.z.max(nearest);
        }
        let distance = ((high - low) / (2.0 * slopes)).max_element();
        self.distance = distance.max(nearest + 0.05 * bounds.diagonal());
        self.target = bounds.center() + self.rotation() * high.midpoint(low).extend(0.0);
        self.smallest = self.smallest.min(bounds.diagonal());
    }

    /// Moves, without turning, to where `points` stay in the picture however the camera orbits.
    pub(crate) fn frame_for_orbit(&mut self, points: &[DVec3]) {
        const FILL: f64 = 0.97;
        let Some(bounds) =
            Bounds::around(points.iter().copied()).filter(|bounds| bounds.diagonal() > 0.0)
        else {
            return;
        };
        let distances = points.iter().map(|point| point.distance(bounds.center()));
        let slope = FILL * self.half_view().min_element();
        // The sides of the view touch the sphere around the points. It is smaller still without perspective.
        self.distance = distances.fold(0.0, f64::max) * slope.hypot(1.0) / slope;
        self.target = bounds.center();
        self.smallest = self.smallest.min(bounds.diagonal());
    }

    /// The size that the limits of a close-up are relative to.
    pub(crate) fn scale(&self) -> f64 {
        self.bounds.diagonal().min(self.smallest)
    }

    /// The same camera at `eye`, looking at `target`. If the two are one point, it is unchanged.
    #[must_use]
    pub fn looking(self, eye: DVec3, target: DVec3) -> Self {
        let mut camera = Self { target, ..self };
        if !(eye - target).length().is_normal() {
            return self;
        }
        camera.look_from(eye);
        camera
    }

    /// The same camera with or without perspective.
    #[must_use]
    pub fn with_orthographic(self, orthographic: bool) -> Self {
        Self {
            orthographic,
            ..self
        }
    }

    /// Moves the eye to `eye`, which must differ from the target.
    pub(crate) fn look_from(&mut self, eye: DVec3) {
        let offset = self.upright_axes().transpose() * (eye - self.target);
        self.distance = offset.length();
        self.elevation = offset.y.atan2(offset.x.hypot(offset.z));
        self.azimuth = (offset.x + 0.0).atan2(offset.z + 0.0);
    }

    /// Turns the model along with a drag of `pixels`.
    pub(crate) fn orbit(&mut self, pixels: DVec2) {
        let angle = pixels * 4.0 / f64::from(self.size[1]);
        self.azimuth -= angle.x;
        self.elevation = (self.elevation + angle.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Slides the model so that the target follows a drag of `pixels`.
    pub(crate) fn pan(&mut self, pixels: DVec2) {
        let step = pixels * self.pixel_size(self.distance);
        self.target += self.rotation() * DVec3::new(-step.x, step.y, 0.0);
    }

    /// Moves toward `anchor` by `steps` of a wheel. It stays where it is on screen.
    pub(crate) fn zoom(&mut self, steps: f64, anchor: DVec3) {
        let diagonal = self.bounds.diagonal();
        let range = (1e-5 * self.scale()).min(self.distance)..(1e4 * diagonal).max(self.distance);
        let distance = (self.distance * 0.87f64.powf(steps)).clamp(range.start, range.end);
        self.target = anchor + (self.target - anchor) * (distance / self.distance);
        self.distance = distance;
    }

    /// Slides the view so that `point` is in its middle, and orbits that from now on.
    pub(crate) fn center_on(&mut self, point: DVec3) {
        self.distance = if self.orthographic {
            self.distance
        } else {
            self.depth(point).max(1e-5 * self.scale())
        };
        self.target = point;
    }

    /// How far `point` is in front of the eye.
    pub(crate) fn depth(&self, point: DVec3) -> f64 {
        self.rotation().z_axis.dot(self.eye() - point)
    }

    /// Whether `point` has a place in the picture's plane.
    pub(crate) fn is_before_eye(&self, point: DVec3) -> bool {
        self.orthographic || self.depth(point) > 1e-6 * self.distance
    }

    /// The length that one pixel covers at `depth`.
    pub(crate) fn pixel_size(&self, depth: f64) -> f64 {
        2.0 * Self::HALF_VIEW
            * if self.orthographic {
                self.distance
            } else {
                depth
            }
            / f64::from(self.size[1])
    }

    /// The point at `depth` that is seen at `pixel`, which counts from the top left.
    pub(crate) fn unproject(&self, pixel: DVec2, depth: f64) -> DVec3 {
        let offset = (pixel - DVec2::from(self.size.map(f64::from)) / 2.0) * self.pixel_size(depth);
        self.eye() + self.rotation() * DVec3::new(offset.x, -offset.y, -depth)
    }

    /// The pixel at which `point` is seen.
    pub(crate) fn project(&self, point: DVec3) -> DVec2 {
        let offset = self.rotation().transpose() * (point - self.eye());
        DVec2::new(offset.x, -offset.y) / self.pixel_size(-offset.z)
            + DVec2::from(self.size.map(f64::from)) / 2.0
    }

    /// Where it is.
    pub fn eye(&self) -> DVec3 {
        self.target + self.rotation().z_axis * self.distance
    }

    /// The camera's right, up and backward, in the model.
    pub(crate) fn rotation(&self) -> DMat3 {
        self.upright_axes()
            * DMat3::from_rotation_y(self.azimuth)
            * DMat3::from_rotation_x(-self.elevation)
    }

    /// Right, up and backward in the model, for the view from the front.
    fn upright_axes(&self) -> DMat3 {
        self.up.frame(self.is_left_handed)
    }

    fn half_view(&self) -> DVec2 {
        DVec2::new(f64::from(self.size[0]) / f64::from(self.size[1]), 1.0) * Self::HALF_VIEW
    }

    /// Depth is reversed, which spreads a float's precision evenly, and the planes follow the model at any scale.
    pub(crate) fn clip_from_view(&self) -> DMat4 {
        let eye = self.eye();
        let diagonal = self.bounds.diagonal();
        let half = self.half_view();
        if self.orthographic {
            let half = half * self.distance;
            let middle = self.rotation().z_axis.dot(eye - self.bounds.center());
            let far = middle + 1.5 * diagonal;
            let near = middle - 1.5 * diagonal;
            return projection::orthographic(-half.x, half.x, -half.y, half.y, far, near);
        }
        let clearance = eye.distance(eye.clamp(self.bounds.min, self.bounds.max));
        // That leaves room for the grid, which reaches out from the model.
        let near = (0.1 * clearance / half.extend(1.0).length())
            .max((2e-5 * diagonal).min(0.1 * self.distance));
        projection::perspective_infinite_reverse(2.0 * half.y.atan(), half.x / half.y, near)
    }

    /// The view matrix for positions that are measured from `origin`.
    pub(crate) fn view_from(&self, origin: DVec3) -> DMat4 {
        DMat4::from_mat3(self.rotation().transpose()) * DMat4::from_translation(origin - self.eye())
    }

    /// For [`Options::pixel_error`](crate::Options::pixel_error).
    pub fn view(&self) -> View {
        View::new(
            self.clip_from_view() * self.view_from(DVec3::ZERO),
            self.size,
        )
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    const BOX: Bounds = Bounds {
        min: dvec3(1.0, 2.0, 3.0),
        max: dvec3(7.0, 4.0, 4.0),
    };

    fn project(camera: &Camera, point: DVec3) -> DVec3 {
        (camera.clip_from_view() * camera.view_from(DVec3::ZERO)).project_point3(point)
    }

    #[test]
    fn framing_shows_every_corner_in_any_window() {
        for (up, size) in [
            (Axis::X, [100, 900]),
            (Axis::Y, [900, 100]),
            (Axis::Z, [1, 1]),
        ] {
            for orthographic in [false, true] {
                let camera = Camera {
                    orthographic,
                    ..Camera::framing(BOX, up, size)
                };
                for corner in 0..8 {
                    let mask = glam::BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
                    let image = project(&camera, DVec3::select(mask, BOX.min, BOX.max));
                    assert!(
                        image.truncate().abs().max_element() < 1.0 && (0.0..1.0).contains(&image.z),
                        "{image}"
                    );
                }
            }
        }
    }

    #[test]
    fn framed_points_reach_both_margins_one_way_and_pass_none() {
        let points = [
            dvec3(1.0, 2.0, 3.0),
            dvec3(7.0, 2.5, 4.0),
            dvec3(3.0, 4.0, 3.5),
        ];
        for size in [[100, 900], [900, 100]] {
            for orthographic in [false, true] {
                let mut camera =
                    Camera::framing(BOX, Axis::Y, size).with_orthographic(orthographic);
                camera.frame(&points);
                let image =
                    Bounds::around(points.map(|point| project(&camera, point).truncate())).unwrap();
                assert!(((image.max - image.min).max_element() - 1.8).abs() < 1e-9);
                assert!(image.max.max(-image.min).max_element() < 0.9 + 1e-9);
            }
        }
    }

    #[test]
    fn points_that_are_framed_for_an_orbit_stay_in_the_picture_from_every_side() {
        for (size, orthographic) in [([100, 900], false), ([900, 100], false), ([500, 500], true)] {
            let mut camera = Camera::framing(BOX, Axis::Y, size).with_orthographic(orthographic);
            camera.frame_for_orbit(&BOX.corners());
            let mut farthest: f64 = 0.0;
            for step in 0..2000 {
                (camera.azimuth, camera.elevation) =
                    (f64::from(step), (0.37 * f64::from(step)).sin().asin());
                let reaches = BOX
                    .corners()
                    .map(|corner| project(&camera, corner).truncate().abs().max_element());
                farthest = reaches.into_iter().fold(farthest, f64::max);
            }
            assert!((0.9..1.0).contains(&farthest), "{farthest}");
        }
    }

    #[test]
    fn the_eye_goes_where_it_is_put_even_straight_above() {
        for up in [Axis::X, Axis::Y, Axis::Z] {
            for offset in [dvec3(3.0, -4.0, 5.0), DVec3::X, DVec3::Y, DVec3::NEG_Z] {
                let mut camera = Camera::framing(BOX, up, [640, 480]);
                camera.look_from(camera.target + offset);
                assert!(camera.eye().distance(camera.target + offset) < 1e-12);
            }
        }
    }

    #[test]
    fn zooming_keeps_its_anchor_under_the_pointer_as_the_matrices_see_it() {
        for orthographic in [false, true] {
            let mut camera = Camera {
                orthographic,
                ..Camera::framing(BOX, Axis::Y, [400, 200])
            };
            let anchor = camera.unproject(DVec2::new(300.0, 150.0), 0.9 * camera.distance);
            camera.zoom(7.0, anchor);
            assert!(
                project(&camera, anchor)
                    .truncate()
                    .distance(DVec2::new(0.5, -0.5))
                    < 1e-12
            );
            assert!(camera.project(anchor).distance(DVec2::new(300.0, 150.0)) < 1e-9);
        }
    }

    #[test]
    fn panning_keeps_the_target_under_the_pointer() {
        let mut camera = Camera::framing(BOX, Axis::Z, [400, 200]);
        let grabbed = camera.target;
        camera.pan(DVec2::new(100.0, 50.0));
        assert!(
            project(&camera, grabbed)
                .truncate()
                .distance(DVec2::new(0.5, -0.5))
                < 1e-12
        );
    }
}
