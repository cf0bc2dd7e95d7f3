//! Compares a tile with a flat quadrilateral, which bounds the error of any triangles that fill it.
//!
//! That is far less strict than its bend where the surface is flat but its parameters are not, as
//! around an extraordinary vertex.

use glam::{BVec4A, Mat3A, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::bicubic::CORNERS;
use super::trees::Net;

/// The two control points inside each side of a net, and those inside the net.
const SIDES: [[usize; 2]; 4] = [[1, 2], [7, 11], [13, 14], [4, 8]];
const INNER: [usize; 4] = [5, 6, 9, 10];

/// A convex quadrilateral in a plane.
pub(super) struct Slab {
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
    pub fn new(net: &Net, axes: Mat3A) -> Option<Self> {
        let corners = CORNERS.map(|k| axes * net.points[k]);
        let starts = [0, 1].map(|axis| Vec4::from(corners.map(|corner| corner[axis])));
        let [x, y] = starts.map(|start| start.yzwx() - start);
        let lengths = (x * x + y * y).sqrt();
        (x * y.yzwx()).cmpgt(y * x.yzwx()).all().then(|| Self {
            origin: net.anchor,
            axes,
            starts,
            directions: [x / lengths, y / lengths],
            lengths,
        })
    }

    /// The reach of a point, with how far it is inside each side in place of the sag.
    #[inline]
    fn measure(&self, point: Vec3A) -> (Vec3A, Vec4) {
        let [along_x, along_y] = self.directions;
        let x = point.x - self.starts[0];
        let y = point.y - self.starts[1];
        let inside = y * along_x - x * along_y;
        let along = x * along_x + y * along_y;
        let past = along - along.clamp(Vec4::ZERO, self.lengths);
        let outside = match inside.cmpge(Vec4::ZERO).all() {
            true => 0.0,
            false => (inside * inside + past * past).min_element().sqrt(),
        };
        (Vec3A::new(point.z, -point.z, outside), inside)
    }

    /// The reach of `net`, which lies `on_sides` of the tile, and what its residual may add.
    ///
    /// A cubic gives its two inner control points at most three quarters of the weight.
    pub fn reach(&self, net: &Net, on_sides: BVec4A) -> [Reach; 2] {
        let offset = net.anchor - self.origin;
        let measure = |k: usize| self.measure(self.axes * (offset + net.points[k]));
        let corners = CORNERS.map(measure);
        let [mut corner, mut border, mut inner] = [Vec3A::MIN; 3];
        let mut sags = [0.0; 4];
        for side in 0..4 {
            let [a, b] = SIDES[side].map(measure);
            corner = corner.max(corners[side].0);
            border = border.max(a.0.max(b.0));
            inner = inner.max(measure(INNER[side]).0);
            let ends = corners[side].1[side].max(corners[(side + 1) % 4].1[side]);
            sags[side] = ends.max(0.25 * ends + 0.75 * a.1[side].max(b.1[side]));
        }
        let on_border = corner.max(0.25 * corner + 0.75 * border);
        let peak = on_border.max(0.0625 * corner + 0.375 * border + 0.5625 * inner);
        let sag = Vec4::select(on_sides, sags.into(), Vec4::ZERO).max_element();

        let residual = net.residual(self.axes);
        let sideways = residual.truncate().length();
        [
            peak.extend(sag),
            Vec4::new(residual.z, residual.z, sideways, sideways),
        ]
    }
}
