//! How a face's (u, v) lie on a patch: wound like its neighbours, and with a collapsed side at v = 0.

use glam::{DVec2, DVec3, DVec4};

use super::{Patch, PatchSet, Side};
use crate::spline::BezierPatch;

#[derive(Clone, Copy, Debug)]
pub(crate) struct UvFrame {
    pub flipped: bool,
    quarter_turns: u8,
}

impl UvFrame {
    /// The frame of each patch.
    pub fn all(set: &PatchSet) -> Vec<Self> {
        (0..set.patches().len())
            .map(|patch| Self::of(set, patch))
            .collect()
    }

    fn of(set: &PatchSet, patch: usize) -> Self {
        let collapsed = set.collapsed(patch);
        let turned = |quarter_turns: u8| Self {
            flipped: set.is_flipped(patch),
            quarter_turns,
        };
        (0..4)
            .map(turned)
            .find(|frame| collapsed[frame.side(0).index()])
            .unwrap_or(turned(0))
    }

    /// The patch's own side under side `k` of the frame.
    pub fn side(self, k: u32) -> Side {
        let turned = (k as u8 + self.quarter_turns) % 4;
        Side(if self.flipped { 3 - turned } else { turned })
    }

    /// The patch's own corner under corner `k` of the frame.
    pub fn corner(self, k: usize) -> usize {
        (self.side(k as u32).index() + usize::from(self.flipped)) % 4
    }

    /// The texture coordinates at corner `k` of the frame.
    pub fn uv(self, patch: &Patch, k: usize) -> DVec2 {
        patch.uvs()[self.corner(k)]
    }

    pub fn degree(self, patch: &Patch) -> [usize; 2] {
        [0, 1].map(|side| patch.degree()[self.side(side).index() % 2])
    }

    /// The index in `patch` of the frame's control point (i, j).
    pub fn point_index(self, patch: &Patch, i: usize, j: usize) -> usize {
        let [du, dv] = patch.degree();
        let corners = [0, du * (dv + 1), du * (dv + 1) + dv, dv];
        let [origin, end_u, end_v] = [0, 1, 3].map(|k| corners[self.corner(k)]);
        let [m, n] = self.degree(patch);
        (origin * (m - i) + end_u * i) / m + (origin * (n - j) + end_v * j) / n - origin
    }

    /// The homogeneous net in this frame, measured from `origin`.
    pub fn net(self, patch: &Patch, origin: DVec3) -> BezierPatch<DVec4> {
        BezierPatch::from_fn(self.degree(patch), |i, j| {
            patch.homogeneous_point(self.point_index(patch, i, j), origin)
        })
    }
}
