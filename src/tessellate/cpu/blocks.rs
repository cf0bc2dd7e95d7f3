//! Tries to cut a face into a few equal *blocks* that are each nearly flat, in place of following
//! its profile. The twin of `blocks.wgsl`, which says why.

use glam::{BVec4A, Mat4, UVec2, Vec2, Vec3A, Vec4};

use super::face::Face;
use super::march::Marked;
use super::net::{Net, euclidean};
use crate::patch::layout::Rectangle;
use crate::tessellate::records::{Bound, Plan, UNBOUNDED, block_border, first_even_zone};
use crate::tessellate::ruler::Ruler;
use crate::tessellate::settings::Metric;
use crate::tessellate::tables::Kernel;

/// The numbers of blocks in u and v that are tried, fewest first.
const CHOICES: [[u32; 2]; 20] = [
    [1, 1],
    [2, 1],
    [1, 2],
    [3, 1],
    [1, 3],
    [2, 2],
    [4, 1],
    [1, 4],
    [3, 2],
    [2, 3],
    [4, 2],
    [2, 4],
    [3, 3],
    [4, 3],
    [3, 4],
    [4, 4],
    [6, 4],
    [4, 6],
    [6, 6],
    [8, 8],
];
/// Blocks put marks on their seams that a neighbour may not need, so they must save this factor.
const SAVING: f32 = 1.15;
/// The search is given up after so many steps.
const MAX_EFFORT: u32 = 30_000;

/// Replaces the `plans` and the `rulers` of a visible face, if blocks take fewer triangles.
pub(super) fn simplify(
    face: &Face,
    bound: &Bound,
    metric: &Metric,
    plans: &mut [Plan; 2],
    rulers: &mut [Marked; 2],
) {
    let Some(depth) = metric.box_depth(bound, 1.0) else {
        return;
    };
    // Blocks cannot follow the normal.
    if plans.iter().any(|plan| plan.feature_width > 0.0) {
        return;
    }
    let cells = (rulers[0].ruler.wanted() * rulers[1].ruler.wanted()) as f32;
    let least_rate = face.info.least_rate;
    let mut search = Search {
        face,
        allowed: metric.allowed(bound, depth) * metric.unit,
        effort: 0,
    };
    let tries_several =
        face.info.has_caps() && face.info.kernel() == Kernel::Cubic && plans[0].zone_count == 0;
    let choices = if tries_several {
        &CHOICES[..]
    } else {
        &CHOICES[..1]
    };
    for &counts in choices {
        let rates = counts.map(|count| count * least_rate.div_ceil(count));
        if SAVING * (rates[0] * rates[1]) as f32 > cells {
            return;
        }
        let Some(error) = search.error(UVec2::from(counts)) else {
            continue;
        };
        for axis in 0..2 {
            let plan = &mut plans[axis];
            if counts == [1, 1] {
                plan.allowed = UNBOUNDED;
                plan.allowed_on_seams = UNBOUNDED;
                plan.error = metric.seen_error(bound, error / metric.unit, depth);
            } else if plan.allowed < UNBOUNDED {
                // What the profile allows is still needed, should the budget take blocks away.
                plan.allowed *= rulers[axis].ruler.tightening;
            }
            plan.first_zone = first_even_zone(counts[axis]);
            plan.zone_count = counts[axis];
            plan.is_dense = (rates[axis] > 1).into();
            rulers[axis] = Marked::bare(Ruler::new(rates[axis], least_rate));
        }
        return;
    }
}

struct Search<'a> {
    face: &'a Face<'a>,
    /// In the mesh's units.
    allowed: f32,
    effort: u32,
}

impl Search<'_> {
    /// The error of so many blocks, if it is allowed.
    fn error(&mut self, counts: UVec2) -> Option<f32> {
        let border = |index: UVec2| {
            let x = block_border(index.x, counts.x);
            UVec2::new(x, block_border(index.y, counts.y))
        };
        let mut worst = 0f32;
        for block in 0..counts.element_product() {
            let index = UVec2::new(block % counts.x, block / counts.x);
            worst = worst.max(self.block_error(Rectangle {
                low: border(index),
                high: border(index + 1),
            })?);
        }
        Some(worst)
    }

    fn block_error(&mut self, block: Rectangle) -> Option<f32> {
        let pieces = &self.face.layout.pieces;
        self.effort += 200 + pieces.len() as u32;
        let mut slab = Slab::new(
            block
                .corners()
                .map(|corner| self.face.position(corner).into()),
        )?;
        // This one point is enough to turn most curved blocks down.
        let center = Vec3A::from(self.face.position((block.low + block.high) / 2));
        if slab.axes[2].dot(center - slab.origin).abs() > self.allowed {
            return None;
        }
        for (index, &area) in pieces.iter().enumerate() {
            let shared = Rectangle {
                low: area.low.max(block.low),
                high: area.high.min(block.high),
            };
            if shared.low.cmpge(shared.high).any() {
                continue;
            }
            let net = self.face.net(index);
            if self.face.info.kernel() == Kernel::General {
                self.effort += net.points.len() as u32;
                slab.add(&net, net.points, block, shared);
            } else {
                // The hull of a half is much closer to the surface than that of the whole.
                let halves = UVec2::select(
                    (2 * (shared.high - shared.low)).cmpgt(block.high - block.low),
                    UVec2::splat(2),
                    UVec2::ONE,
                );
                let size = (shared.high - shared.low) / halves;
                for half in 0..halves.element_product() {
                    let index = UVec2::new(half % halves.x, half / halves.x);
                    let part = Rectangle {
                        low: shared.low + index * size,
                        high: shared.high - (halves - 1 - index) * size,
                    };
                    self.effort += 20;
                    if part == area {
                        slab.add(&net, net.points, block, part);
                    } else {
                        let own = segment(&net, area.local(part.low), area.local(part.high));
                        slab.add(&net, &own, block, part);
                    }
                }
            }
            if slab.error() > self.allowed || self.effort > MAX_EFFORT {
                return None;
            }
        }
        Some(slab.error())
    }
}

/// The weights of a cubic's control points in those of its stretch from `a` to `b`.
fn segment_weights(a: f32, b: f32) -> Mat4 {
    let blossom = |x: f32, y: f32, z: f32| {
        let [p, q, r] = [1.0 - x, 1.0 - y, 1.0 - z];
        Vec4::new(
            p * q * r,
            x * q * r + p * y * r + p * q * z,
            p * y * z + x * q * z + x * y * r,
            x * y * z,
        )
    };
    Mat4::from_cols(
        blossom(a, a, a),
        blossom(a, a, b),
        blossom(a, b, b),
        blossom(b, b, b),
    )
}

/// The net of a bicubic piece between two of its points.
fn segment(net: &Net, low: Vec2, high: Vec2) -> [Vec4; 16] {
    let along_u = segment_weights(low.x, high.x);
    let along_v = segment_weights(low.y, high.y);
    let rows: [Mat4; 4] = std::array::from_fn(|j| {
        Mat4::from_cols(
            net.point(0, j),
            net.point(1, j),
            net.point(2, j),
            net.point(3, j),
        ) * along_u
    });
    let columns: [Mat4; 4] = std::array::from_fn(|i| {
        Mat4::from_cols(
            rows[0].col(i),
            rows[1].col(i),
            rows[2].col(i),
            rows[3].col(i),
        ) * along_v
    });
    std::array::from_fn(|k| columns[k % 4].col(k / 4))
}

/// A convex quadrilateral in a plane, and how far some points are from it. Each lane is a side.
struct Slab {
    origin: Vec3A,
    /// The plane's x and y, and its normal.
    axes: [Vec3A; 3],
    /// The x and the y of each side's start, and of its unit direction.
    starts: [Vec4; 2],
    directions: [Vec4; 2],
    lengths: Vec4,
    lowest: f32,
    highest: f32,
    squared_outside: f32,
    /// How far the surface's own sides sag into the quadrilateral.
    inward: f32,
}

impl Slab {
    fn new(corners: [Vec3A; 4]) -> Option<Self> {
        let origin = corners[0];
        let [first, second] = [0, 1].map(|k| (corners[k + 2] - corners[k]).normalize_or_zero());
        let across = first.cross(second);
        let normal = across.normalize_or_zero();
        let axes = [first, normal.cross(first), normal];
        let starts =
            [0, 1].map(|axis| Vec4::from(corners.map(|corner| axes[axis].dot(corner - origin))));
        let next = |v: Vec4| Vec4::new(v.y, v.z, v.w, v.x);
        let [x, y] = starts.map(|start| next(start) - start);
        let lengths = (x * x + y * y).map(f32::sqrt);
        let directions = [x, y].map(|step| step / lengths.max(Vec4::splat(1e-30)));
        let is_convex =
            across.length_squared() > 1e-12 && (x * next(y) - y * next(x)).min_element() >= 0.0;
        is_convex.then_some(Self {
            origin,
            axes,
            starts,
            directions,
            lengths,
            lowest: 0.0,
            highest: 0.0,
            squared_outside: 0.0,
            inward: 0.0,
        })
    }

    /// Takes in the control `points` of the `part` of `block` that `net` covers.
    fn add(&mut self, net: &Net, points: &[Vec4], block: Rectangle, part: Rectangle) {
        let [m, n] = net.info.degree();
        let offset = Vec3A::from(net.anchor) - self.origin;
        let is_first = part.low.cmpeq(block.low);
        let is_last = part.high.cmpeq(block.high);
        for (j, row) in points.chunks_exact(m + 1).enumerate() {
            for (i, &point) in row.iter().enumerate() {
                let point = offset + net.scale * euclidean(point);
                let [x, y, height] = self.axes.map(|axis| axis.dot(point));
                self.lowest = self.lowest.min(height);
                self.highest = self.highest.max(height);
                let [dx, dy] = [x - self.starts[0], y - self.starts[1]];
                let inside = dy * self.directions[0] - dx * self.directions[1];
                let on_sides = BVec4A::new(
                    j == 0 && is_first.y,
                    i == m && is_last.x,
                    j == n && is_last.y,
                    i == 0 && is_first.x,
                );
                if on_sides.any() || inside.min_element() < 0.0 {
                    let along = (dx * self.directions[0] + dy * self.directions[1])
                        .clamp(Vec4::ZERO, self.lengths);
                    let [ex, ey] = [
                        dx - along * self.directions[0],
                        dy - along * self.directions[1],
                    ];
                    let squares = ex * ex + ey * ey;
                    if inside.min_element() < 0.0 {
                        self.squared_outside = self.squared_outside.max(squares.min_element());
                    }
                    let sagging =
                        Vec4::select(on_sides & inside.cmpge(Vec4::ZERO), squares, Vec4::ZERO);
                    self.inward = self.inward.max(sagging.max_element().sqrt());
                }
            }
        }
    }

    fn error(&self) -> f32 {
        let outside = self.squared_outside.sqrt() + self.inward;
        Vec2::new(self.highest - self.lowest, outside).length()
    }
}
