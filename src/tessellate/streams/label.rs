//! What the caller knows a face or a piece as. The twin of `streams/labels.wgsl` and `streams/sites.wgsl`.

use glam::{UVec2, Vec2, Vec3};

use crate::limit::Analysis;
use crate::mesh::Scheme;
use crate::patch::Patch;
use crate::patch::frame::UvFrame;

/// One patch, or one face of a limit surface. The fields are described in the shader.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub face: u32,
    pub domain: u32,
    pub form: u32,
    /// Of a patch, in its own u and v. Its net may have been raised to a higher one.
    pub degree: [u8; 2],
}

impl Label {
    /// The bits of [`Label::form`].
    pub const IS_TRIANGLE: u32 = 1 << 8;
    pub const IS_QUARTER: u32 = 1 << 9;
    pub const QUARTER_SHIFT: u32 = 10;

    /// For the patch with this `number`, on which the tessellator lays `frame`.
    pub fn of_patch(number: u32, patch: &Patch, frame: UvFrame) -> Self {
        Self {
            face: number,
            domain: number,
            form: form_of_corners([0, 1, 2, 3].map(|corner| frame.corner(corner))),
            degree: patch.degree().map(|degree| degree as u8),
        }
    }

    /// One for each root.
    pub fn of_roots(analysis: &Analysis) -> Vec<Self> {
        let mut labels = Vec::with_capacity(analysis.roots.len());
        for roots in analysis.roots.chunk_by(|a, b| a.polygon == b.polygon) {
            for (corner, root) in (0..).zip(roots) {
                let form = if analysis.scheme() == Scheme::Loop {
                    Self::IS_TRIANGLE
                } else if root.is_quarter() {
                    Self::IS_QUARTER | corner << Self::QUARTER_SHIFT
                } else {
                    form_of_corners([0, 1, 2, 3])
                };
                labels.push(Self {
                    face: root.polygon.index() as u32,
                    domain: labels.len() as u32,
                    form,
                    degree: [0; 2],
                });
            }
        }
        labels
    }

    /// The caller's (u, v) at a corner of the tessellator's.
    pub fn corner(self, corner: u32) -> UVec2 {
        (UVec2::splat(self.form) >> (2 * corner + UVec2::Y)) & 1
    }

    /// The caller's (u, v) and face at the tessellator's (u, v).
    pub fn site(self, at: Vec2) -> Vec3 {
        let parameters = if self.form & Self::IS_TRIANGLE != 0 {
            Vec2::new(at.x, 1.0 - at.x) * at.y
        } else if self.form & Self::IS_QUARTER != 0 {
            // A whole number would be the start of the next quarter.
            let first = (self.form >> Self::QUARTER_SHIFT) as f32;
            at.with_x((first + at.x).min((first + 1.0).next_down()))
        } else {
            let [origin, end_u, end_v] = [0, 1, 3].map(|corner| self.corner(corner).as_vec2());
            origin + (end_u - origin) * at.x + (end_v - origin) * at.y
        };
        parameters.extend(self.face as f32)
    }
}

/// `corners` are the caller's under each of the tessellator's.
fn form_of_corners(corners: [usize; 4]) -> u32 {
    /// With u in the low bit, and v in the next.
    const BITS: [u32; 4] = [0b00, 0b01, 0b11, 0b10];
    (0..4).map(|k| BITS[corners[k]] << (2 * k)).sum()
}
