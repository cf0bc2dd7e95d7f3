//! From the survey of a tile to the cells that keep its triangles near the surface.
//! docs/error-bound.md explains the estimate.

use glam::{BVec2, BVec4A, Vec2, Vec2Swizzles, Vec4, Vec4Swizzles};

use super::fours::by_axis;
use super::survey::{Arcs, Survey};

/// Errors are taken to be so much greater than the samples show.
const SAFETY: f32 = 1.2;
/// Samples are too far apart if the skew between two is over this share of the allowed error.
const MOST_SKEW: f32 = 0.8;
/// The surface may fold over between two samples if the cosine between their normals is less.
const LEAST_AGREEMENT: f32 = 0.5;
/// The surface goes on beyond a smooth seam for at least this share of its derivative across it.
const LEEWAY: f32 = 0.06;

/// Which sides of a tile lie on those of its face.
#[derive(Clone, Copy)]
pub(super) struct Rim {
    pub is_outer: BVec4A,
    /// Those of them at which the surface ends, or may turn sharply.
    pub is_edge: BVec4A,
}

/// The error of triangles that reach h of a tile's u and k of its v is the greatest of `edges.x` h²,
/// `edges.y` k², and for each quarter
///
/// ```text
/// max(|a + c|, |a|, |c|) + twist · h k,    where a = along[0] · h² and c = along[1] · k².
/// ```
pub(super) struct Bend {
    edges: Vec2,
    along: [Vec4; 2],
    twist: Vec4,
    /// Of the longest row in each direction.
    pub lengths: Vec2,
    /// About the angle by which the normals of a row deviate from turning evenly.
    pub unevenness: Vec2,
    /// The least cosine between neighbouring normals on a row.
    pub agreement: Vec2,
    /// The directions in which the samples are too far apart to trust.
    pub is_rough: BVec2,
    /// Whether the tile may fold over, so that sliding counts too.
    pub is_wild: bool,
}

/// How far to extrapolate from the halves of rows, whose greatest bends are `most`, to their most
/// bent segments. That is 1 for two segments, and 2 for very many.
#[inline(always)]
fn spreads(most: Vec4, allowed: f32, least: f32) -> Vec4 {
    (2.0 - 2.0 * (allowed / (most + 1e-30)).sqrt()).max(Vec4::splat(least))
}

/// The bend of the most bent segment of each row, if bends change evenly along it.
#[inline(always)]
fn greatest([first, second]: [Arcs; 2], spreads: Vec4) -> Vec4 {
    ((first.bends + second.bends).abs() + spreads * (first.bends - second.bends).abs()) / 2.0
}

impl Bend {
    /// For cells whose error is about `allowed`.
    #[inline(always)]
    pub fn new(survey: &Survey, rim: Rim, allowed: f32) -> Self {
        let sides = survey.sides();
        let middle_rows = survey.middle_rows();
        let halves = [sides[0], sides[1], middle_rows[0], middle_rows[1]];
        let most = |[a, b, c, d]: [Vec4; 4]| by_axis(a.max(b).max(c.max(d)));
        let agreement = -most(halves.map(|arcs| -arcs.agreements));
        let is_wild = agreement.cmplt(Vec2::splat(LEAST_AGREEMENT));
        let length = |[first, second]: [Arcs; 2]| first.lengths + second.lengths;
        let mut bend = Self {
            edges: Vec2::ZERO,
            along: [Vec4::ZERO; 2],
            twist: Vec4::ZERO,
            lengths: by_axis(length(sides).max(length(middle_rows))),
            unevenness: 3.0 * most(halves.map(|arcs| arcs.skews / (arcs.lengths + 1e-30))),
            agreement,
            is_rough: is_wild,
            is_wild: is_wild.any(),
        };
        if bend.is_wild {
            let sizes = survey.second_derivatives() * (SAFETY / 8.0);
            bend.along = [Vec4::splat(sizes.x), Vec4::splat(sizes.y)];
            bend.twist = Vec4::splat(2.0 * sizes.z);
            return bend;
        }

        // A whole face may be one cell, which evens its halves out. Other cells may end anywhere in a tile.
        let least_spread = if rim.is_outer.all() { 0.4 } else { 1.0 };
        let most_bends = most(halves.map(|arcs| arcs.bends.abs())).xyxy();
        let spread = spreads(most_bends, allowed, least_spread);

        // On a smooth seam, bending within the surface does no harm until it carries triangles past the next
        // face. Where a side is concave, the long diagonals of slanted cells cut across it too.
        let (within, widths, slants) = survey.sides_within();
        let is_smooth = !rim.is_edge & BVec4A::splat(!survey.is_degenerate);
        let leeways = Vec4::select(is_smooth, LEEWAY * widths, Vec4::ZERO);
        let is_concave = (within[0].bends + within[1].bends).cmpgt(Vec4::ZERO);
        let reaches = 1.0 + Vec4::select(is_concave, slants.min(Vec4::ONE), Vec4::ZERO);
        let weights = reaches * reaches * allowed / (allowed + leeways);
        let weights = Vec4::select(rim.is_outer, weights, Vec4::ZERO);
        let most_within = weights * within[0].bends.abs().max(within[1].bends.abs());
        let sideways = weights * greatest(within, spreads(most_within, allowed, least_spread));
        let upward = greatest(sides, spread);
        let of_sides = (sideways * sideways + upward * upward).sqrt();

        // A bend is over half of the tile, and falls short of its arc's as the normal turns.
        let scale = SAFETY / 2.0 * (1.5 - 0.5 * agreement.min_element());
        let extrapolated = |quarters: Vec4| {
            let mean = quarters.element_sum() / 4.0;
            scale * (mean + spread.max_element() * (quarters - mean))
        };
        let leaving = (sides[0].bends + middle_rows[0].bends) / 2.0;
        let arriving = (sides[1].bends + middle_rows[1].bends).wxyz() / 2.0;
        let leaves_along_u = BVec4A::new(true, false, true, false);
        let [radial, across] = survey.diagonals();
        bend.edges = scale * by_axis(of_sides.max(greatest(middle_rows, spread)));
        bend.along = [
            extrapolated(Vec4::select(leaves_along_u, leaving, arriving)),
            extrapolated(Vec4::select(leaves_along_u, arriving, leaving)),
        ];
        bend.twist =
            extrapolated((radial.bends - across.bends) * Vec4::new(0.5, -0.5, 0.5, -0.5)).abs();

        let skews = most(halves.map(|arcs| arcs.skews));
        let of_twist = radial.skews.max(across.skews).max_element() - skews.element_sum();
        let of_sides = by_axis(weights * within[0].skews.max(within[1].skews));
        let skews = skews.max(of_sides).max(Vec2::splat(of_twist));
        bend.is_rough = skews.cmpgt(Vec2::splat(MOST_SKEW * allowed));
        bend
    }

    /// The error of a mesh with so many segments over the tile.
    #[inline(always)]
    pub fn error_at(&self, rates: Vec2) -> f32 {
        let step = rates.recip();
        let squares = step * step;
        let [u, v] = [self.along[0] * squares.x, self.along[1] * squares.y];
        let diagonals =
            (u + v).abs().max(u.abs().max(v.abs())) + self.twist * step.element_product();
        diagonals.max((self.edges * squares).xyxy()).max_element()
    }

    /// The fewest segments along `axis` whose error is `allowed`, with so many `across` it.
    #[inline(always)]
    fn rate_along(&self, axis: usize, across: f32, allowed: f32) -> f32 {
        let own = self.along[axis];
        // Bends add only if they have the same sign.
        let other = (self.along[1 - axis] * own.signum()).max(Vec4::ZERO) / (across * across);
        let left = |taken: Vec4| (allowed - taken).max(Vec4::splat(1e-6 * allowed));
        let linear = self.twist / across;
        let together = linear + (linear * linear + 4.0 * own.abs() * left(other)).sqrt();
        let alone = linear / left(self.along[1 - axis].abs() / (across * across));
        let of_quarters = (together / (2.0 * left(other))).max(alone).max_element();
        of_quarters.max((self.edges[axis] / allowed).sqrt())
    }

    /// Few segments over a tile of this `size` in its face, whose error is `allowed`. They are whole
    /// numbers only for a whole face.
    #[inline(always)]
    pub fn rates(&self, allowed: f32, size: Vec2) -> Vec2 {
        if self.error_at(size) <= allowed {
            return size;
        }
        // Cells are fewest if both directions have the same error, which grows as the square of a step.
        let of_quarters = Vec2::from(self.along.map(|along| along.abs().max_element()));
        let sizes = self.edges.max(of_quarters) + 0.05 * self.twist.max_element();
        let ratio = (sizes / sizes.max_element() + 1e-8).sqrt();
        let balanced = ratio * (self.error_at(ratio) / allowed).sqrt();

        // What rounding up gives to the direction with fewer segments, the other can use.
        let axis = usize::from(balanced.y * size.x < balanced.x * size.y);
        let with = |few: f32| {
            let mut rates = Vec2::splat(self.rate_along(1 - axis, few, allowed));
            rates[axis] = few;
            rates.max(size)
        };
        let is_whole = size == Vec2::ONE;
        let few = if is_whole {
            balanced[axis].ceil()
        } else {
            balanced[axis]
        }
        .max(size[axis]);
        let mut best = with(few);
        best[1 - axis] = best[1 - axis].min(balanced[1 - axis].max(size[1 - axis]));
        if !is_whole {
            return best;
        }
        // It may also take a segment off it.
        let other = with((few - 1.0).max(1.0)).ceil();
        let cost = |rates: Vec2| (rates + 0.3).element_product();
        if cost(other) < cost(best.ceil()) && self.error_at(other) <= allowed {
            other
        } else {
            best.ceil()
        }
    }
}
