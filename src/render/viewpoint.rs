//! A camera as matrices, whether it is ours or a caller's.

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::Camera;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Viewpoint {
    pub eye: DVec3,
    /// Into a space in which it looks along −z.
    pub view_from_eye: DMat3,
    pub clip_from_view: DMat4,
    /// In pixels.
    pub size: [u32; 2],
}

impl Viewpoint {
    pub fn of_camera(camera: &Camera) -> Self {
        Self {
            eye: camera.eye(),
            view_from_eye: camera.rotation().transpose(),
            clip_from_view: camera.clip_from_view(),
            size: camera.size,
        }
    }

    /// `None` unless both can be inverted.
    pub fn of_matrices(
        view_from_model: DMat4,
        clip_from_view: DMat4,
        size: [u32; 2],
    ) -> Option<Self> {
        let mut own = Self {
            eye: view_from_model.inverse().w_axis.truncate(),
            view_from_eye: DMat3::from_mat4(view_from_model),
            clip_from_view,
            size,
        };
        // A left-handed perspective looks along +z.
        if clip_from_view.z_axis.w > 0.0 {
            own.view_from_eye =
                DMat3::from_diagonal(DVec3::new(1.0, 1.0, -1.0)) * own.view_from_eye;
            own.clip_from_view.z_axis *= -1.0;
        }
        (own.eye.is_finite() && clip_from_view.inverse().is_finite()).then_some(own)
    }

    /// The view matrix for positions that are measured from `origin`.
    pub fn view_from(&self, origin: DVec3) -> DMat4 {
        DMat4::from_mat3(self.view_from_eye) * DMat4::from_translation(origin - self.eye)
    }

    /// Toward the eye, in the model.
    pub fn backward(&self) -> DVec3 {
        self.view_from_eye.row(2)
    }

    pub fn has_perspective(&self) -> bool {
        self.clip_from_view.z_axis.w != 0.0
    }

    /// Whether it sees a mirror image, in which triangles wind the other way.
    pub fn is_mirrored(&self) -> bool {
        let DMat4 { x_axis, y_axis, .. } = self.clip_from_view;
        self.view_from_eye.determinant() * (x_axis.x * y_axis.y - x_axis.y * y_axis.x) < 0.0
    }

    /// Whether what is nearer has the greater depth.
    pub fn is_depth_reversed(&self) -> bool {
        let DMat4 { z_axis, w_axis, .. } = self.clip_from_view;
        z_axis.z * w_axis.w > w_axis.z * z_axis.w
    }

    #[must_use]
    pub fn with_reversed_depth(self) -> Self {
        if self.is_depth_reversed() {
            return self;
        }
        let reverse = DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::NEG_Z, DVec4::Z + DVec4::W);
        Self {
            clip_from_view: reverse * self.clip_from_view,
            ..self
        }
    }
}
