//! Finds the piece under a point of a face. The twin of `shared/face.wgsl`.

use std::ops::Range;

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::net::Net;
use crate::patch::layout::{Layout, ONE, Rectangle};
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::FaceInfo;

#[derive(Clone, Copy)]
pub(super) struct Face<'a> {
    pub info: &'a FaceInfo,
    pub layout: &'a Layout,
    nets: &'a [Vec4],
}

impl<'a> Face<'a> {
    #[inline]
    pub fn new(packed: &'a Packed, info: &'a FaceInfo) -> Self {
        Self {
            info,
            layout: packed.tables.layout(info),
            nets: &packed.nets,
        }
    }

    #[inline]
    pub fn is_lone(&self) -> bool {
        self.layout.forks.is_empty()
    }

    #[inline]
    pub fn net(&self, piece: usize) -> Net<'a> {
        Net::new(&self.nets[self.info.net_range(piece)], self.info)
    }

    /// How far its caps may be from the true surface.
    pub fn error_bound(&self) -> f32 {
        let pieces = if self.info.has_caps() {
            self.layout.pieces.len()
        } else {
            0
        };
        (0..pieces)
            .map(|piece| self.nets[self.info.net_range(piece).end - 1].x)
            .fold(0.0, f32::max)
    }

    /// The net under `at`, and the parameters that it covers.
    #[inline]
    pub fn piece_at(&self, at: UVec2) -> (Net<'a>, Rectangle) {
        let piece = self.layout.locate(at);
        (self.net(piece), self.layout.pieces[piece])
    }

    pub fn position(&self, at: UVec2) -> Vec3 {
        let (net, area) = self.piece_at(at);
        net.position(area.local(at))
    }

    /// Where the lines of one axis are among the face's own, and the spans that follow them.
    pub fn lines(&self, axis: usize) -> Range<usize> {
        let first = axis * self.layout.lattice[0].len();
        first..first + self.layout.lattice[axis].len()
    }
}

/// In the face's parameters.
pub(super) fn size_of_area(area: Rectangle) -> Vec2 {
    (area.high - area.low).as_vec2() / ONE as f32
}

/// The point at `along` on `axis`, and at `across` on the other.
#[inline]
pub(super) fn point_on(axis: usize, along: u32, across: u32) -> UVec2 {
    if axis == 0 {
        UVec2::new(along, across)
    } else {
        UVec2::new(across, along)
    }
}

/// The point that lies so far `along` a side.
#[inline]
pub(in crate::tessellate) fn side_point(side: u32, along: u32) -> UVec2 {
    match side {
        0 => UVec2::new(along, 0),
        1 => UVec2::new(ONE, along),
        2 => UVec2::new(ONE - along, ONE),
        _ => UVec2::new(0, ONE - along),
    }
}
