//! The control points of a piece, and one point of it at a time.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3, Vec3A, Vec4};

use super::lanes::{Floats, bernstein};
use crate::patch::Patch;
use crate::simd::{Vectors, vectors};
use crate::tessellate::tables::{FaceInfo, Kernel, NET_HEADER};

pub(super) const MAX_ORDER: usize = Patch::MAX_DEGREE + 1;

/// One piece's entry in the table of nets.
pub(super) struct Net<'a> {
    pub info: &'a FaceInfo,
    pub anchor: Vec3,
    pub scale: f32,
    /// The texture coordinates at u = 0 and at u = 1, each for v = 0 and v = 1.
    pub texture: [Vec4; 2],
    /// Homogeneous, with u fastest.
    pub points: &'a [Vec4],
}

impl<'a> Net<'a> {
    #[inline]
    pub fn new(entry: &'a [Vec4], info: &'a FaceInfo) -> Self {
        let (header, rest) = entry.split_at(NET_HEADER);
        Self {
            info,
            anchor: header[0].truncate(),
            scale: header[0].w,
            texture: [header[1], header[2]],
            points: &rest[..rest.len() - usize::from(info.has_caps())],
        }
    }

    #[inline]
    pub fn point(&self, i: usize, j: usize) -> Vec4 {
        self.points[j * (self.info.degree_u as usize + 1) + i]
    }

    /// The points of a piece of degree 3 both ways.
    #[inline]
    pub fn bicubic(&self) -> &'a [Vec4; 16] {
        self.points.first_chunk().expect("the piece is bicubic")
    }

    /// Those of them along a side, counter-clockwise, or so many rows `inward` of it.
    #[inline(always)]
    pub fn bicubic_side(&self, side: usize, inward: usize) -> [Vec4; 4] {
        // Steps wrap around, so 15 is one point back and 12 one row back.
        static STEPS: [usize; 4] = [1, 4, 15, 12];
        static CORNERS: [usize; 4] = [0, 3, 15, 12];
        let step = STEPS[side % 4];
        let first = CORNERS[side % 4] + inward * STEPS[(side + 1) % 4];
        let points = self.bicubic();
        [
            points[first % 16],
            points[(first + step) % 16],
            points[(first + 2 * step) % 16],
            points[(first + 3 * step) % 16],
        ]
    }

    /// From the net's units to the mesh's.
    #[inline]
    pub fn place(&self, position: Vec3A) -> Vec3 {
        self.anchor + self.scale * Vec3::from(position)
    }

    /// From a homogeneous point in the net's units to a position in the mesh's.
    #[inline]
    pub fn project(&self, point: Vec4) -> Vec3 {
        self.place(if self.info.kernel() == Kernel::Cubic {
            Vec3A::from_vec4(point)
        } else {
            euclidean(point)
        })
    }

    /// In the mesh's units.
    pub fn position(&self, at: Vec2) -> Vec3 {
        let [m, n] = self.info.degree();
        self.project(curve_at(n, at.y, |j| {
            curve_at(m, at.x, |i| self.point(i, j))
        }))
    }
}

/// A point of the Bézier curve whose control points `point` gives.
#[inline]
pub(super) fn curve_at(degree: usize, t: f32, point: impl Fn(usize) -> Vec4) -> Vec4 {
    let s = 1.0 - t;
    if degree == 3 {
        return s * s * (s * point(0) + 3.0 * t * point(1))
            + t * t * (3.0 * s * point(2) + t * point(3));
    }
    let (weights, _) = bernstein::<f32, MAX_ORDER>(degree, t, s, 1.0);
    (0..=degree).map(|k| weights[k] * point(k)).sum()
}

#[inline]
pub(super) fn euclidean(point: Vec4) -> Vec3A {
    Vec3A::from_vec4(point) / point.w
}

/// From the net's units to the mesh's.
#[inline(always)]
pub(super) fn place<S: Simd>(net: &Net, position: Vectors<Floats<S>>) -> Vectors<Floats<S>> {
    vectors(
        position.x.mul_add(net.scale, net.anchor.x),
        position.y.mul_add(net.scale, net.anchor.y),
        position.z.mul_add(net.scale, net.anchor.z),
    )
}
