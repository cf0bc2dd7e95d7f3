//! From a patch's bound to the error of a cell size, and back. The twin of `shared/error.wgsl`.

use glam::{Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, Vec4Swizzles};

use super::Bound;
use crate::tessellate::tables::PatchInfo;

/// Stands for infinity, and survives being squared.
pub(super) const UNBOUNDED: f32 = 1e15;

/// One way to bound the error of triangles inside cells of size (x, y): by (a x² + 2 b x y + c y²) / 8.
#[derive(Clone, Copy)]
struct Estimate {
    /// (a, b, c) for small cells. They grow with the cell where the surface's speed drifts.
    curvature: Vec3,
    /// The drift of the speed in x along x, of the speed in y along y, and of the speed in x along y.
    drift: Vec3,
    /// How fast a falls to zero at a collapsed side, relative to a.
    pole: f32,
}

impl Estimate {
    fn curvature_at(&self, h: Vec2) -> Vec3 {
        // At least 2 (e^z − 1 − z) / z², for z up to 4.
        let growth = |z: f32| 1.0 + z * (1.0 / 3.0 + z / 4.0);
        let z = self.drift * h.xyy();
        let k = z.x + z.z + (self.pole * h.y).ln_1p();
        self.curvature
            * Vec3::new(
                growth(z.x) * (1.0 + k * k / 4.0),
                (z.x + z.z).exp(),
                growth(z.y / 2.0),
            )
    }

    fn error(&self, h: Vec2) -> f32 {
        quadratic(self.curvature_at(h), h) / 8.0
    }

    fn rates(&self, error: f32) -> Vec2 {
        let rates_for = |h: Vec2| (0.99999 / h).ceil();
        // No cell will be larger than the first guess, so the curvature at that size holds for all that follow.
        let limit = largest_step(self.curvature, error);
        let curvature = self.curvature_at(limit);
        let rates = rates_for(largest_step(curvature, error).min(limit));
        // Rounding one rate up leaves some error for the other to spend.
        let h = rates.recip().min(limit);
        let spent = Vec2::new(
            longest_y(curvature.zyx(), h.y, error),
            longest_y(curvature, h.x, error),
        );
        let spent = rates_for(spent.min(limit));
        fewer(fewer(rates, rates.with_y(spent.y)), rates.with_x(spent.x))
    }
}

fn quadratic(curvature: Vec3, h: Vec2) -> f32 {
    curvature.dot(Vec3::new(1.0, 2.0, 1.0) * h.xxy() * h.xyy())
}

/// The largest y, up to 1, that keeps the error with this x.
fn longest_y(curvature: Vec3, x: f32, error: f32) -> f32 {
    let left = (8.0 * error - curvature.x * x * x).max(0.0);
    let twist = curvature.y * x;
    (left / (twist + (twist * twist + curvature.z * left).sqrt()).max(1e-30)).clamp(1e-6, 1.0)
}

/// The cell of the largest area that keeps the error: the two squares take equal shares.
fn largest_step(curvature: Vec3, error: f32) -> Vec2 {
    let roots = curvature
        .xz()
        .max(Vec2::splat(curvature.y / 100.0 + 1e-12))
        .map(f32::sqrt);
    let shape = Vec2::new(roots.y / roots.x, 1.0);
    let h = (shape * (8.0 * error / (quadratic(curvature, shape) + 1e-30)).sqrt())
        .max(Vec2::splat(1e-6));
    if h.x >= h.y.max(1.0) {
        Vec2::new(1.0, longest_y(curvature, 1.0, error))
    } else if h.y >= 1.0 {
        Vec2::new(longest_y(curvature.zyx(), 1.0, error), 1.0)
    } else {
        h
    }
}

fn fewer(a: Vec2, b: Vec2) -> Vec2 {
    if b.element_product() < a.element_product() {
        b
    } else {
        a
    }
}

/// What is known about one rectangle of a patch, with the rectangle as the unit square.
pub(super) struct Cell {
    plain: Estimate,
    slide_u: Estimate,
    /// With x and y exchanged.
    slide_v: Estimate,
    flatness: f32,
    /// How far the surface strays from the hull of the rectangle's corners.
    pub bulge: f32,
}

impl Cell {
    pub fn new(bound: &Bound, info: &PatchInfo, low: Vec2, high: Vec2) -> Self {
        let size = high - low;
        let squares = size.xxy() * size.xyy();
        let distance = |side: usize, distance: f32| if info.is_pole(side) { distance } else { 1.0 };
        let from_pole = distance(0, high.y).min(distance(2, 1.0 - low.y));
        let most_uu = if bound.pole_slope > 0.0 {
            bound.pole_slope * from_pole
        } else {
            UNBOUNDED
        };
        let uu = bound.sliding.x.min(most_uu).max(1e-12);
        let sliding = bound.sliding.with_x(uu);
        let drift = bound.drift * size.xyyx();
        Self {
            plain: Estimate {
                curvature: bound.plain * squares,
                drift: Vec3::ZERO,
                pole: 0.0,
            },
            slide_u: Estimate {
                curvature: sliding.xzy() * squares,
                drift: drift.xyz(),
                pole: bound.pole_slope * size.y / uu,
            },
            slide_v: Estimate {
                curvature: sliding.ywx() * squares.zyx(),
                drift: drift.yxw(),
                pole: 0.0,
            },
            flatness: bound.flatness,
            bulge: (bound.plain.x.min(most_uu) * squares.x + bound.plain.z * squares.z) / 8.0,
        }
    }

    /// The error when the cell is cut at `rates`.
    pub fn error(&self, rates: Vec2) -> f32 {
        let h = rates.recip();
        self.plain
            .error(h)
            .min(self.slide_u.error(h))
            .min(self.slide_v.error(h.yx()))
            .min(self.flatness)
    }

    /// The rates with the fewest triangles that keep the cell within `error`.
    pub fn rates(&self, error: f32) -> Vec2 {
        if self.flatness <= error {
            return Vec2::ONE;
        }
        fewer(
            self.plain.rates(error),
            fewer(self.slide_u.rates(error), self.slide_v.rates(error).yx()),
        )
    }
}
