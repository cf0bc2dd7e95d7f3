//! From the second derivatives over a tile to the cells that it needs.

use glam::{Mat3A, UVec2, Vec2, Vec3A};

use super::zones::MAX_SEGMENTS;

/// A box around each second derivative over a tile, in the tile's own parameters and axes. The
/// boxes hold zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Bend {
    /// How far S_uu and S_vv reach above zero, and how far below.
    above: [Vec3A; 2],
    below: [Vec3A; 2],
    /// How far S_uv reaches either way.
    twist: Vec3A,
    /// How far the polynomials that these are of may be from the surface.
    pub residual: Vec3A,
}

impl Bend {
    /// Takes in a control point of the second derivative along `axis`.
    #[inline]
    pub fn add(&mut self, axis: usize, derivative: Vec3A) {
        self.above[axis] = self.above[axis].max(derivative);
        self.below[axis] = self.below[axis].max(-derivative);
    }

    #[inline]
    pub fn add_twist(&mut self, derivative: Vec3A) {
        self.twist = self.twist.max(derivative.abs());
    }

    /// How far the polynomials are from any triangle on them that reaches no further than `step`.
    #[inline]
    fn gap(&self, step: Vec2) -> Vec3A {
        let squares = step * step;
        let [above, below] = [self.above, self.below].map(|[u, v]| u * squares.x + v * squares.y);
        above.max(below) / 8.0 + self.twist * (step.x * step.y / 4.0)
    }

    /// The error of a mesh with so many segments. Its vertices are on the surface, so the residual
    /// counts once for them and once for the surface.
    #[inline]
    pub fn error_at(&self, rates: UVec2) -> f32 {
        (self.gap(rates.as_vec2().recip()) + 2.0 * self.residual).length()
    }

    /// Few segments in u and v whose error is `allowed`, which is more than twice the residual.
    /// Past [`MAX_SEGMENTS`], that is not met.
    pub fn rates(&self, allowed: f32) -> UVec2 {
        if self.error_at(UVec2::ONE) <= allowed {
            return UVec2::ONE;
        }
        // Cells are fewest if both directions have the same error, which grows as the square of a step.
        let size = |axis: usize| self.above[axis].max(self.below[axis]).length();
        let sizes = Vec2::new(size(0), size(1)) + 0.1 * self.twist.length();
        let ratio = (sizes / sizes.max_element() + 1e-8).map(f32::sqrt);
        let left = allowed - 2.0 * self.residual.length();
        let exact = ratio * (self.gap(ratio.recip()).length() / left).sqrt();
        let mut best = exact
            .ceil()
            .min(Vec2::splat(MAX_SEGMENTS as f32))
            .as_uvec2();

        // What rounding up gives to the direction with fewer segments, the other can use. That one
        // may also take a segment off it.
        let is_swapped = best.x > best.y;
        let oriented = |few: u32, many: u32| match is_swapped {
            false => UVec2::new(few, many),
            true => UVec2::new(many, few),
        };
        let cost = |rates: UVec2| (rates.as_vec2() + 0.3).element_product();
        let (few, many) = (best.min_element(), best.max_element());
        for few in few.max(2) - 1..=few {
            let (mut low, mut high) = (1, (2 * many).min(MAX_SEGMENTS) + 1);
            let failure = high;
            while low < high {
                let middle = low.midpoint(high);
                if self.error_at(oriented(few, middle)) <= allowed {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            if low < failure && cost(oriented(few, low)) < cost(best) {
                best = oriented(few, low);
            }
        }
        best
    }
}

/// The matrix that takes vectors to axes in which a tile with these `corners` lies nearly flat,
/// with its u along x. They are orthonormal for any corners.
#[inline]
pub(super) fn axes_of(corners: [Vec3A; 4]) -> Mat3A {
    let along_u = corners[1] + corners[2] - corners[0] - corners[3];
    let along_v = corners[2] + corners[3] - corners[0] - corners[1];
    let x = along_u.normalize_or(Vec3A::X);
    let across = x.cross(along_v.normalize_or_zero());
    let z = if across.length_squared() > 1e-8 {
        across.normalize()
    } else {
        x.any_orthonormal_vector()
    };
    Mat3A::from_cols(x, z.cross(x), z).transpose()
}
