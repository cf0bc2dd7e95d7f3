//! Bounds on the derivatives of a piece up to the fourth. The twin of `shared/derivatives.wgsl`.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Vec2, Vec3A, Vec4};

use super::jets;
use super::lanes::{Floats, LANES, gather};
use super::net::{MAX_ORDER, Net, euclidean};
use crate::simd::square;
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::tables::{FaceInfo, Kernel};

/// The cells each way in which a rational piece is sampled. Very unequal weights get the second.
const CELLS: [usize; 2] = [16, 64];

/// A number for each derivative up to the fourth, by its order in u and in v.
pub(super) type ByOrder<T> = [[T; 5]; 5];

/// Each derivative after those of lower order.
fn orders() -> impl Iterator<Item = (usize, usize)> {
    (0..=4).flat_map(|a| (0..=4 - a).map(move |b| (a, b)))
}

pub(super) struct Derivatives {
    /// Of the surface itself.
    pub surface: ByOrder<f32>,
    /// Of its homogeneous x and w.
    homogeneous: ByOrder<Vec2>,
    least_weight: f32,
}

impl Derivatives {
    pub fn of(net: &Net) -> Self {
        if net.info.kernel() == Kernel::Cubic {
            return Self::of_bicubic(net.points);
        }
        let mut whole = Self::from_points(net.points.to_vec(), net.info.degree());
        // Those bounds grow with the size of the patch, which is far too much for a long thin one. With separable weights,
        // taking the side at v = 0 away from the surface changes no derivative in v, and the side at u = 0 none in u.
        let row = net.info.degree()[0] + 1;
        for along_v in [true, false]
            .into_iter()
            .filter(|_| net.info.flags & FaceInfo::SEPARABLE != 0)
        {
            let side =
                |k: usize| euclidean(net.points[if along_v { k % row } else { k - k % row }]);
            let rest = net
                .points
                .iter()
                .enumerate()
                .map(|(k, &point)| point - (point.w * side(k)).extend(0.0));
            let rest = Self::from_points(rest.collect(), net.info.degree());
            for (a, b) in orders().filter(|&(a, b)| if along_v { b > 0 } else { a > 0 }) {
                whole.surface[a][b] = whole.surface[a][b].min(rest.surface[a][b]);
            }
        }
        if net.points.iter().any(|point| point.w != 1.0) {
            whole.tighten(net);
        }
        whole
    }

    /// With no weights, the derivatives are those of the net. This is [`differences`] for the
    /// commonest piece, with fixed sizes and no allocation.
    fn of_bicubic(points: &[Vec4]) -> Self {
        let mut rows: [Vec3A; 16] = std::array::from_fn(|k| Vec3A::from_vec4(points[k]));
        let mut surface = [[0.0; 5]; 5];
        for (a, by_order) in surface.iter_mut().enumerate().take(4) {
            let mut grid = rows;
            for (b, bound) in by_order.iter_mut().enumerate().take(4.min(5 - a)) {
                let mut squared = 0f32;
                for j in 0..4 - b {
                    for i in 0..4 - a {
                        squared = squared.max(grid[4 * j + i].length_squared());
                        if j + b < 3 {
                            grid[4 * j + i] =
                                (grid[4 * j + 4 + i] - grid[4 * j + i]) * (3 - b) as f32;
                        }
                    }
                }
                *bound = squared.sqrt();
            }
            for k in 0..15 {
                rows[k] = (rows[k + 1] - rows[k]) * (3 - a) as f32;
            }
        }
        Self {
            surface,
            homogeneous: Default::default(),
            least_weight: 1.0,
        }
    }

    fn from_points(points: Vec<Vec4>, degree: [usize; 2]) -> Self {
        let least_weight = points.iter().map(|point| point.w).fold(UNBOUNDED, f32::min);
        let radius = points
            .iter()
            .map(|&point| euclidean(point).length())
            .fold(0.0, f32::max);
        let homogeneous = differences(points, degree);

        let mut bounds = Self {
            surface: [[radius; 5]; 5],
            homogeneous,
            least_weight,
        };
        for (a, b) in orders().skip(1) {
            bounds.surface[a][b] = bounds.leibniz(a, b);
        }
        bounds
    }

    /// Leibniz's rule for x = w · s, solved for the highest derivative of s.
    fn leibniz(&self, a: usize, b: usize) -> f32 {
        const BINOMIAL: [&[f32]; 5] = [
            &[1.0],
            &[1.0, 1.0],
            &[1.0, 2.0, 1.0],
            &[1.0, 3.0, 3.0, 1.0],
            &[1.0, 4.0, 6.0, 4.0, 1.0],
        ];
        let lower = (0..=a).flat_map(|i| (0..=b).map(move |j| (i, j))).skip(1);
        let terms = lower.map(|(i, j)| {
            BINOMIAL[a][i] * BINOMIAL[b][j] * self.homogeneous[i][j].y * self.surface[a - i][b - j]
        });
        ((self.homogeneous[a][b].x + terms.sum::<f32>()) / self.least_weight).min(UNBOUNDED)
    }

    /// How far a derivative deviates from its bilinear interpolant between samples so many `steps` apart.
    fn between_samples(&self, a: usize, b: usize, steps: Vec2) -> f32 {
        Vec2::new(self.surface[a + 2][b], self.surface[a][b + 2]).dot(steps * steps) / 8.0
    }

    /// The quotient rule multiplies its slack with every order. Samples take the slack out of the
    /// low orders, which improves the high ones, which in turn say more about what lies between the
    /// samples.
    fn tighten(&mut self, net: &Net) {
        let cells = CELLS
            [usize::from(net.info.kernel() == Kernel::RationalCubic && self.least_weight < 0.3)];
        let step = 1.0 / cells as f32;
        let (squares, weight) = dispatch!(Level::new(), simd => sample(simd, net, cells));
        let dip = (self.homogeneous[2][0].y + self.homogeneous[0][2].y) * step * step / 8.0;
        self.least_weight = self.least_weight.max(weight - dip);
        for (a, b) in (0..3).flat_map(|_| orders()) {
            if a + b <= 2 {
                let by_samples =
                    squares[a][b].sqrt() + self.between_samples(a, b, Vec2::splat(step));
                self.surface[a][b] = self.surface[a][b].min(by_samples);
            }
            self.surface[a][b] = self.surface[a][b].min(self.leibniz(a, b));
        }
    }
}

/// The largest squared lengths of the derivatives up to the second, by their orders, and the least weight, where the
/// lines between so many `cells` cross.
#[inline(always)]
fn sample<S: Simd>(simd: S, net: &Net, cells: usize) -> ([[f32; 3]; 3], f32) {
    let lines: Vec<f32> = (0..=cells).map(|line| line as f32 / cells as f32).collect();
    let mut most = [[Floats::splat(simd, 0.0); 3]; 3];
    let mut weight = Floats::splat(simd, UNBOUNDED);
    let mut found = Vec::new();
    for columns in lines.chunks(LANES) {
        jets::sample(net, 0, gather(simd, columns, |&u| u), &lines, &mut found);
        for jet in &found {
            most[0][0] = most[0][0].max(square(jet.position));
            most[1][0] = most[1][0].max(square(jet.u));
            most[0][1] = most[0][1].max(square(jet.v));
            most[2][0] = most[2][0].max(square(jet.uu));
            most[1][1] = most[1][1].max(square(jet.uv));
            most[0][2] = most[0][2].max(square(jet.vv));
            weight = weight.min(jet.weight);
        }
    }
    let mut squares = [[0.0; 3]; 3];
    for (square, lanes) in squares
        .as_flattened_mut()
        .iter_mut()
        .zip(most.as_flattened())
    {
        *square = lanes.reduce_max();
    }
    (squares, weight.reduce_min())
}

/// Bounds on the derivatives of the homogeneous x and w: each lies in the hull of the differences of the net.
fn differences(mut rows: Vec<Vec4>, [m, n]: [usize; 2]) -> ByOrder<Vec2> {
    /// Replaces the points of a curve by those of its derivative.
    fn differentiate(curve: &mut [Vec4]) {
        let degree = curve.len() - 1;
        for k in 0..degree {
            curve[k] = (curve[k + 1] - curve[k]) * degree as f32;
        }
    }

    let mut squares = [[Vec2::ZERO; 5]; 5];
    for a in 0..=m.min(4) {
        for i in 0..=m - a {
            let mut column = [Vec4::ZERO; MAX_ORDER];
            for j in 0..=n {
                column[j] = rows[j * (m + 1) + i];
            }
            for b in 0..=n.min(4 - a) {
                let curve = &mut column[..=n - b];
                let sizes = curve
                    .iter()
                    .map(|&p| Vec2::new(Vec3A::from_vec4(p).length_squared(), p.w * p.w));
                squares[a][b] = sizes.fold(squares[a][b], Vec2::max);
                differentiate(curve);
            }
        }
        for row in rows.chunks_exact_mut(m + 1) {
            differentiate(&mut row[..=m - a]);
        }
    }
    squares.map(|row| row.map(|squares| squares.map(f32::sqrt)))
}
