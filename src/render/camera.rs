//! A camera that orbits a point, in `f64` and in the file's coordinates.

use std::f64::consts::FRAC_PI_2;

use glam::dcamera::rh::proj::directx as projection;
use glam::{DMat3, DMat4, DVec2, DVec3};

use crate::scene::Axis;
use crate::spline::Bounds;
use crate::tessellate::View;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub target: DVec3,
    pub distance: f64,
    /// Radians around the up axis from the front, and above the horizon.
    pub azimuth: f64,
    pub elevation: f64,
    pub up: Axis,
    pub orthographic: bool,
    /// In pixels.
    pub size: [u32; 2],
    /// What the clipping planes follow.
    pub bounds: Bounds,
}

impl Camera {
    /// The tangent of half the vertical field of view, which is 30°.
    const HALF_VIEW: f64 = 0.267_949_192_431_122_7;

    /// Frames `bounds` from the front right, a little above.
    pub fn framing(bounds: Bounds, up: Axis, size: [u32; 2]) -> Self {
        let azimuth = 25f64.to_radians();
        let elevation = 22f64.to_radians();
        let mut camera = Self {
            target: DVec3::ZERO,
            distance: 1.0,
            azimuth,
            elevation,
            up,
            orthographic: false,
            size,
            bounds,
        };
        camera.frame();
        camera
    }

    /// Backs off from the middle of the model until all of its box is in view.
    pub fn frame(&mut self) {
        let half = (self.bounds.max - self.bounds.min) / 2.0;
        let rotation = self.rotation();
        let needed = |corner: u8| {
            let signs =
                DVec3::from([1, 2, 4].map(|bit| if corner & bit == 0 { -1.0 } else { 1.0 }));
            let point = rotation.transpose() * (half * signs);
            point.z + (point.truncate().abs() / self.half_view()).max_element() * 1.02
        };
        self.distance = (0..8)
            .map(needed)
            .fold(0.51 * self.bounds.diagonal(), f64::max);
        self.target = self.bounds.center();
    }

    /// Whether `eye` is far enough from the target to give a direction.
    pub fn can_look_from(&self, eye: DVec3) -> bool {
        eye.distance(self.target) > 1e-9 * self.bounds.diagonal()
    }

    /// Moves the eye to `eye`, which must [differ from the target](Camera::can_look_from).
    pub fn look_from(&mut self, eye: DVec3) {
        let offset = self.ground().transpose() * (eye - self.target);
        self.distance = offset.length();
        self.elevation = offset.y.atan2(offset.x.hypot(offset.z));
        self.azimuth = (offset.x + 0.0).atan2(offset.z + 0.0);
    }

    /// Turns the model along with a drag of `pixels`.
    pub fn orbit(&mut self, pixels: DVec2) {
        let angle = pixels * 4.0 / f64::from(self.size[1]);
        self.azimuth -= angle.x;
        self.elevation = (self.elevation + angle.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Slides the model so that the target follows a drag of `pixels`.
    pub fn pan(&mut self, pixels: DVec2) {
        let step = pixels * self.pixel_size(self.distance);
        self.target += self.rotation() * DVec3::new(-step.x, step.y, 0.0);
    }

    /// Moves toward `anchor` by `steps` of a wheel. It stays where it is on screen.
    pub fn zoom(&mut self, steps: f64, anchor: DVec3) {
        let diagonal = self.bounds.diagonal();
        let range = (1e-5 * diagonal).min(self.distance)..(1e4 * diagonal).max(self.distance);
        let distance = (self.distance * 0.87f64.powf(steps)).clamp(range.start, range.end);
        self.target = anchor + (self.target - anchor) * (distance / self.distance);
        self.distance = distance;
    }

    /// Slides the view so that `point` is in its middle, and orbits that from now on.
    pub fn center_on(&mut self, point: DVec3) {
        self.distance = if self.orthographic {
            self.distance
        } else {
            self.depth(point).max(1e-5 * self.bounds.diagonal())
        };
        self.target = point;
    }

    /// Takes a new size. If it framed the model, it still does.
    pub fn resize(&mut self, size: [u32; 2]) {
        let mut framed = *self;
        framed.frame();
        let was_framed = framed == *self;
        self.size = size.map(|pixels| pixels.max(1));
        if was_framed {
            self.frame();
        }
    }

    /// How far `point` is in front of the eye.
    pub fn depth(&self, point: DVec3) -> f64 {
        self.rotation().z_axis.dot(self.eye() - point)
    }

    /// The length that one pixel covers at `depth`.
    pub fn pixel_size(&self, depth: f64) -> f64 {
        2.0 * Self::HALF_VIEW
            * if self.orthographic {
                self.distance
            } else {
                depth
            }
            / f64::from(self.size[1])
    }

    /// The point at `depth` that is seen at `pixel`, which counts from the top left.
    pub fn unproject(&self, pixel: DVec2, depth: f64) -> DVec3 {
        let offset = (pixel - DVec2::from(self.size.map(f64::from)) / 2.0) * self.pixel_size(depth);
        self.eye() + self.rotation() * DVec3::new(offset.x, -offset.y, -depth)
    }

    /// The pixel at which `point` is seen.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let offset = self.rotation().transpose() * (point - self.eye());
        DVec2::new(offset.x, -offset.y) / self.pixel_size(-offset.z)
            + DVec2::from(self.size.map(f64::from)) / 2.0
    }

    pub fn eye(&self) -> DVec3 {
        self.target + self.rotation().z_axis * self.distance
    }

    /// The camera's right, up and backward, in the model.
    pub fn rotation(&self) -> DMat3 {
        self.ground()
            * DMat3::from_rotation_y(self.azimuth)
            * DMat3::from_rotation_x(-self.elevation)
    }

    /// The same for the view from the front.
    fn ground(&self) -> DMat3 {
        match self.up {
            Axis::X => DMat3::from_cols(DVec3::Z, DVec3::X, DVec3::Y),
            Axis::Y => DMat3::IDENTITY,
            Axis::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        }
    }

    fn half_view(&self) -> DVec2 {
        DVec2::new(f64::from(self.size[0]) / f64::from(self.size[1]), 1.0) * Self::HALF_VIEW
    }

    /// Depth is reversed, which spreads a float's precision evenly, and the planes follow the model at any scale.
    pub fn clip_from_view(&self) -> DMat4 {
        let eye = self.eye();
        let diagonal = self.bounds.diagonal();
        let half = self.half_view();
        if self.orthographic {
            let half = half * self.distance;
            let middle = self.rotation().z_axis.dot(eye - self.bounds.center());
            return projection::orthographic(
                -half.x,
                half.x,
                -half.y,
                half.y,
                middle + 1.5 * diagonal,
                middle - 1.5 * diagonal,
            );
        }
        let clearance = eye.distance(eye.clamp(self.bounds.min, self.bounds.max));
        // That leaves room for the grid, which reaches out from the model.
        let near = (0.1 * clearance / half.extend(1.0).length())
            .max((2e-5 * diagonal).min(0.1 * self.distance));
        projection::perspective_infinite_reverse(2.0 * half.y.atan(), half.x / half.y, near)
    }

    /// The view matrix for positions that are measured from `origin`.
    pub fn view_from(&self, origin: DVec3) -> DMat4 {
        DMat4::from_mat3(self.rotation().transpose()) * DMat4::from_translation(origin - self.eye())
    }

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
