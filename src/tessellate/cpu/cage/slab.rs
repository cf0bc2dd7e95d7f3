//! Compares a tile with a flat quadrilateral, which bounds the error of any triangles that fill it.
//!
//! That is far less strict than its bend where the surface is flat but its parameters are not, as
//! around an extraordinary vertex.

use fearless_simd::{f32x16, prelude::*};
use glam::{BVec4A, Mat3A, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::bicubic::CORNERS;
use super::trees::Net;
use crate::patch::limit::{MODE_COUNT, NET_ROWS};

/// Where the directions of a slab start among the lanes: out of each side, out of the corner at the
/// end of each side, and then up and down.
const SIDES: usize = 0;
const TIPS: usize = 4;
const HEIGHTS: usize = 8;

/// A convex quadrilateral in a plane.
pub(super) struct Slab {
    origin: Vec3A,
    /// The x, the y and the z of each direction.
    directions: [[f32; 16]; 3],
    /// How far the slab reaches from the origin in each.
    extents: [f32; 16],
    /// How far its corners may be from the surface's.
    corner_error: f32,
}

/// How far a surface reaches from a slab.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    /// Above its plane, and below it.
    heights: Vec2,
    /// For each side: outside it, past the corner at its end, and how far the surface's own side
    /// sags into the slab.
    outside: Vec4,
    past_corners: Vec4,
    sag: Vec4,
}

impl Reach {
    #[inline(always)]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self {
            heights: self.heights.max(other.heights),
            outside: self.outside.max(other.outside),
            past_corners: self.past_corners.max(other.past_corners),
            sag: self.sag.max(other.sag),
        }
    }
}

/// No value of a cubic is greater. Its two inner control points have at most three quarters of the weight.
#[inline(always)]
fn peak<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> f32x16<S> {
    let ends = a.max(d);
    ends.max(b.max(c).mul_add(0.75, ends * 0.25))
}

#[inline(always)]
fn four<S: Simd>(lanes: f32x16<S>, first: usize) -> Vec4 {
    Vec4::from_slice(&lanes.as_slice()[first..])
}

impl Slab {
    /// On the corners of `net`, unless they are not convex in these `axes`.
    #[inline(always)]
    pub fn new(net: &Net, axes: Mat3A) -> Option<Self> {
        let [mut start_x, mut start_y] = [Vec4::ZERO; 2];
        for (side, corner) in CORNERS.into_iter().enumerate() {
            let start = axes * net.point(corner);
            (start_x[side], start_y[side]) = (start.x, start.y);
        }
        let (end_x, end_y) = (start_x.yzwx(), start_y.yzwx());
        let (x, y) = (end_x - start_x, end_y - start_y);
        if !(x * y.yzwx()).cmpgt(y * x.yzwx()).all() {
            return None;
        }
        let (x, y) = normalized(x, y);
        // The sum of two normals and the difference of two sides both halve the angle, and one is long.
        let (tip_x, tip_y) = normalized(y + y.yzwx() + x - x.yzwx(), y - y.yzwx() - x - x.yzwx());
        let mut directions = [[0.0; 16]; 3];
        for (axis, own) in directions.iter_mut().enumerate() {
            let turned = axes.col(axis);
            (y * turned.x - x * turned.y).write_to_slice(&mut own[SIDES..]);
            (tip_x * turned.x + tip_y * turned.y).write_to_slice(&mut own[TIPS..]);
            Vec4::new(turned.z, -turned.z, 0.0, 0.0).write_to_slice(&mut own[HEIGHTS..]);
        }
        let mut extents = [0.0; 16];
        (y * start_x - x * start_y).write_to_slice(&mut extents[SIDES..]);
        (tip_x * end_x + tip_y * end_y).write_to_slice(&mut extents[TIPS..]);
        Some(Self {
            origin: net.anchor,
            directions,
            extents,
            corner_error: net.corner_error,
        })
    }

    /// How far apart a surface with this `reach` and its triangles can be.
    #[inline(always)]
    pub fn error(&self, reach: Reach) -> f32 {
        let (beside, past) = (reach.outside.max(reach.outside.yzwx()), reach.past_corners);
        let at_corners = (beside * beside + past * past).sqrt() + self.corner_error;
        let sideways = at_corners.max(reach.outside + reach.sag).max_element();
        Vec2::new(reach.heights.element_sum(), sideways).length()
    }

    /// Measures a vector in each direction.
    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, x: f32, y: f32, z: f32) -> f32x16<S> {
        let [along_x, along_y, along_z] = &self.directions;
        let sum = f32x16::from_slice(simd, along_x) * x;
        let sum = f32x16::from_slice(simd, along_y).mul_add(y, sum);
        f32x16::from_slice(simd, along_z).mul_add(z, sum)
    }

    /// The reach of `net`, which lies `on_sides` of the tile: without its residual, and with it.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S, net: &Net, on_sides: BVec4A) -> [Reach; 2] {
        let zero = f32x16::splat(simd, 0.0);
        let [x, y, z] = &net.coordinates;
        let mut p = [zero; NET_ROWS];
        for k in 0..NET_ROWS {
            p[k] = self.measure(simd, x[k], y[k], z[k]);
        }
        let farthest = peak([
            peak([p[0], p[1], p[2], p[3]]),
            peak([p[4], p[5], p[6], p[7]]),
            peak([p[8], p[9], p[10], p[11]]),
            peak([p[12], p[13], p[14], p[15]]),
        ]);
        let deepest = Vec4::new(
            peak([-p[0], -p[1], -p[2], -p[3]])[SIDES],
            peak([-p[3], -p[7], -p[11], -p[15]])[SIDES + 1],
            peak([-p[12], -p[13], -p[14], -p[15]])[SIDES + 2],
            peak([-p[0], -p[4], -p[8], -p[12]])[SIDES + 3],
        );
        let [x, y, z] = &net.modes;
        let mut squares = zero;
        for k in 0..MODE_COUNT {
            let mode = self.measure(simd, x[k], y[k], z[k]);
            squares = mode.mul_add(mode, squares);
        }

        let anchor = net.anchor - self.origin;
        let anchor = self.measure(simd, anchor.x, anchor.y, anchor.z)
            - f32x16::from_slice(simd, &self.extents);
        let mut reaches = [Reach::default(); 2];
        for (reach, margin) in reaches.iter_mut().zip([zero, squares.sqrt() + net.tail]) {
            let farthest = anchor + farthest + margin;
            let sag = deepest + four(margin - anchor, SIDES);
            *reach = Reach {
                heights: four(farthest, HEIGHTS).xy(),
                outside: four(farthest, SIDES),
                past_corners: four(farthest, TIPS),
                sag: Vec4::select(on_sides, sag, Vec4::ZERO),
            };
        }
        reaches
    }
}

/// Four vectors of the plane, each with a length of 1.
#[inline(always)]
fn normalized(x: Vec4, y: Vec4) -> (Vec4, Vec4) {
    let inverses = (x * x + y * y).max(Vec4::splat(1e-36)).sqrt().recip();
    (x * inverses, y * inverses)
}
