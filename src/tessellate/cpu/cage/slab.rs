//! Compares a tile with a flat quadrilateral, which bounds the error of any triangles that fill it.
//!
//! That is far less strict than its bend where the surface is flat but its parameters are not, as
//! around an extraordinary vertex.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use glam::{BVec4A, Mat3A, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::bicubic::CORNERS;
use super::trees::Net;
use crate::simd::larger;

/// The control points along each side of a net, and those inside it.
const SIDES: [[usize; 4]; 4] = [
    [0, 1, 2, 3],
    [3, 7, 11, 15],
    [15, 14, 13, 12],
    [12, 8, 4, 0],
];
const INNER: [usize; 4] = [5, 6, 9, 10];

/// A convex quadrilateral in a plane.
pub(super) struct Slab {
    level: Level,
    origin: Vec3A,
    axes: Mat3A,
    /// With an entry for each side: the x and the y of its start and of its unit direction.
    starts: [Vec4; 2],
    directions: [Vec4; 2],
    lengths: Vec4,
}

/// How far a surface reaches above a slab's plane, below it, and outside its sides. The last is how
/// far the surface's own sides sag into it.
pub(super) type Reach = Vec4;

#[inline]
pub(super) fn error_of(reach: Reach) -> f32 {
    Vec2::new(reach.x + reach.y, reach.z + reach.w).length()
}

impl Slab {
    /// On the corners of `net`, unless they are not convex in these `axes`.
    pub fn new(level: Level, net: &Net, axes: Mat3A) -> Option<Self> {
        let corners = CORNERS.map(|k| axes * net.point(k));
        let starts = [0, 1].map(|axis| Vec4::from(corners.map(|corner| corner[axis])));
        let [x, y] = starts.map(|start| start.yzwx() - start);
        let lengths = (x * x + y * y).sqrt();
        (x * y.yzwx()).cmpgt(y * x.yzwx()).all().then(|| Self {
            level,
            origin: net.anchor,
            axes,
            starts,
            directions: [x / lengths, y / lengths],
            lengths,
        })
    }

    /// The reach of `net`, which lies `on_sides` of the tile, and what its residual may add.
    pub fn reach(&self, net: &Net, on_sides: BVec4A) -> [Reach; 2] {
        let own = dispatch!(self.level, simd => self.reach_of_points(simd, net, on_sides));
        let residual = net.residual(self.axes);
        let sideways = residual.truncate().length();
        [own, Vec4::new(residual.z, residual.z, sideways, sideways)]
    }

    /// With a control point in each lane.
    #[inline(always)]
    fn reach_of_points<S: Simd>(&self, simd: S, net: &Net, on_sides: BVec4A) -> Reach {
        let offset = net.anchor - self.origin;
        let zero = f32x16::splat(simd, 0.0);
        let mut turned = [zero; 3];
        for axis in 0..3 {
            let own = f32x16::from_slice(simd, &net.coordinates[axis]) + offset[axis];
            for (row, sum) in turned.iter_mut().enumerate() {
                *sum = own.mul_add(self.axes.col(axis)[row], *sum);
            }
        }
        let [x, y, z] = turned;

        let mut least_inside = f32x16::splat(simd, f32::MAX);
        let mut least_square = least_inside;
        let mut sag = 0.0;
        for (side, [start, a, b, end]) in SIDES.into_iter().enumerate() {
            let (x, y) = (x - self.starts[0][side], y - self.starts[1][side]);
            let (along_x, along_y) = (self.directions[0][side], self.directions[1][side]);
            let inside = y * along_x - x * along_y;
            let along = x * along_x + y * along_y;
            let past = along - along.max(zero).min(self.lengths[side]);
            least_inside = least_inside.min(inside);
            least_square = least_square.min(inside.mul_add(inside, past * past));
            if on_sides.test(side) {
                let ends = larger(inside[start], inside[end]);
                let between = larger(inside[a], inside[b]);
                sag = larger(sag, larger(ends, 0.25 * ends + 0.75 * between));
            }
        }
        let outside = least_inside.simd_ge(zero).select(zero, least_square.sqrt());

        // A cubic gives its two inner control points at most three quarters of the weight.
        let reach = |k: usize| Vec3A::new(z[k], -z[k], outside[k]);
        let [mut corner, mut border, mut inner] = [Vec3A::MIN; 3];
        for ([start, a, b, _], within) in SIDES.into_iter().zip(INNER) {
            corner = corner.max(reach(start));
            border = border.max(reach(a).max(reach(b)));
            inner = inner.max(reach(within));
        }
        let on_border = corner.max(0.25 * corner + 0.75 * border);
        on_border
            .max(0.0625 * corner + 0.375 * border + 0.5625 * inner)
            .extend(sag)
    }
}
