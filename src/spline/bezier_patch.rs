use glam::{DVec3, DVec4};

use super::bezier::{bernstein, de_casteljau, derivatives};
use super::error::{check_count, check_finite};
use super::point::{project_derivatives, sum};
use super::{Bezier, Bounds, Point, SplineError};

/// A tensor-product Bézier patch of any degrees, over the unit square. Outside it every method extrapolates.
///
/// The control net is a list of rows: u picks the row, and v runs along it.
#[derive(Clone, Debug, PartialEq)]
pub struct BezierPatch<P> {
    degree: [usize; 2],
    points: Vec<P>,
}

/// A point of a surface with its first and second derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Jet<P = DVec3> {
    pub point: P,
    pub u: P,
    pub v: P,
    pub uu: P,
    pub uv: P,
    pub vv: P,
}

impl Jet<DVec4> {
    /// The jet of the rational surface that this is the homogeneous form of.
    pub fn project(&self) -> Jet {
        let [point, u, uu] = project_derivatives::<DVec3>([self.point, self.u, self.uu]);
        let [_, v, vv] = project_derivatives::<DVec3>([self.point, self.v, self.vv]);
        let uv =
            (self.uv.truncate() - v * self.u.w - u * self.v.w - point * self.uv.w) / self.point.w;
        Jet {
            point,
            u,
            v,
            uu,
            uv,
            vv,
        }
    }
}

impl<P: Point> BezierPatch<P> {
    /// The patch with these degrees in u and v, on `du + 1` rows of `dv + 1` control points.
    ///
    /// # Errors
    /// If the number of points does not fit the degrees, or one is not finite.
    pub fn new(
        degree: [usize; 2],
        points: impl IntoIterator<Item = P>,
    ) -> Result<Self, SplineError> {
        let points: Vec<P> = points.into_iter().collect();
        let [rows, columns] = degree.map(|degree| degree.saturating_add(1));
        check_count("control points", rows.saturating_mul(columns), points.len())?;
        check_finite(&points).map(|()| Self { degree, points })
    }

    /// The patch whose control point in row `i` and column `j` is `point(i, j)`.
    pub fn from_fn(degree: [usize; 2], point: impl Fn(usize, usize) -> P) -> Self {
        let mut points = Vec::with_capacity((degree[0] + 1) * (degree[1] + 1));
        for i in 0..=degree[0] {
            points.extend((0..degree[1] + 1).map(|j| point(i, j)));
        }
        Self { degree, points }
    }

    /// The degrees in u and v.
    pub fn degree(&self) -> [usize; 2] {
        self.degree
    }

    /// The control points, row after row.
    pub fn points(&self) -> &[P] {
        &self.points
    }

    /// The point at `(u, v)`, by de Casteljau's algorithm along each row and then across the rows.
    pub fn at(&self, u: f64, v: f64) -> P {
        let along_v = |row: &[P]| de_casteljau(row.iter().copied(), |_| v);
        de_casteljau(self.rows().map(along_v), |_| u)
    }

    /// The point at `(u, v)`, as the sum of the control points times products of Bernstein polynomials.
    pub fn bernstein_at(&self, u: f64, v: f64) -> P {
        let weights = bernstein(self.degree[0], u)
            .flat_map(|across| bernstein(self.degree[1], v).map(move |along| across * along));
        let terms = self.points.iter().zip(weights);
        sum(terms.map(|(&point, weight)| point * weight))
    }

    /// The point at `(u, v)`, as U M G Mᵀ Vᵀ: powers of the parameters, basis matrices and the control net.
    pub fn matrix_at(&self, u: f64, v: f64) -> P {
        Bezier::from_points(
            self.rows()
                .map(|row| Bezier::from_points(row.iter().copied()).matrix_at(v)),
        )
        .matrix_at(u)
    }

    /// The point at `(u, v)`, by halving the patch `depth` times each way, and taking the piece that holds it to be
    /// bilinear. Each step divides the error by four.
    pub fn subdivision_at(&self, u: f64, v: f64, depth: u32) -> P {
        let half = |t: f64| {
            if t < 0.5 {
                ([0.0, 0.5], 2.0 * t)
            } else {
                ([0.5, 1.0], 2.0 * t - 1.0)
            }
        };
        let (piece, u, v) = (0..depth).fold((self.clone(), u, v), |(piece, u, v), _| {
            let (range_u, u) = half(u);
            let (range_v, v) = half(v);
            (piece.segment(range_u, range_v), u, v)
        });
        piece
            .at(0.0, 0.0)
            .mix(piece.at(0.0, 1.0), v)
            .mix(piece.at(1.0, 0.0).mix(piece.at(1.0, 1.0), v), u)
    }

    /// The point at `(u, v)` with its derivatives.
    pub fn jet(&self, u: f64, v: f64) -> Jet<P> {
        let rows: Vec<[P; 3]> = self
            .rows()
            .map(|row| derivatives(row.iter().copied(), v))
            .collect();
        let [[point, u, uu], [v, uv, _], [vv, ..]] =
            [0, 1, 2].map(|order| derivatives(rows.iter().map(|row| row[order]), u));
        Jet {
            point,
            u,
            v,
            uu,
            uv,
            vv,
        }
    }

    /// The blossom. `None` unless there are as many parameters in each direction as its degree.
    pub fn blossom(&self, us: &[f64], vs: &[f64]) -> Option<P> {
        let along = |row: &[P]| de_casteljau(row.iter().copied(), |k| vs[k]);
        ([us.len(), vs.len()] == self.degree)
            .then(|| de_casteljau(self.rows().map(along), |k| us[k]))
    }

    /// The patch of first derivatives in u.
    #[must_use]
    pub fn derivative_u(&self) -> Self {
        self.map_u(Bezier::derivative)
    }

    /// The patch of first derivatives in v.
    #[must_use]
    pub fn derivative_v(&self) -> Self {
        self.map_v(Bezier::derivative)
    }

    /// The piece over `u[0]..u[1]` and `v[0]..v[1]` as a patch of its own.
    #[must_use]
    pub fn segment(&self, u: [f64; 2], v: [f64; 2]) -> Self {
        self.map_u(|curve| curve.segment(u[0], u[1]))
            .map_v(|curve| curve.segment(v[0], v[1]))
    }

    /// The four pieces around `(u, v)`, by u and then by v.
    pub fn split(&self, u: f64, v: f64) -> [[Self; 2]; 2] {
        [[0.0, u], [u, 1.0]].map(|u| [[0.0, v], [v, 1.0]].map(|v| self.segment(u, v)))
    }

    /// The same surface with at least these degrees.
    #[must_use]
    pub fn elevated_to(&self, degree: [usize; 2]) -> Self {
        self.map_u(|curve| curve.elevated_to(degree[0]))
            .map_v(|curve| curve.elevated_to(degree[1]))
    }

    /// The same surface with u and v exchanged, which turns its normal over.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let [du, dv] = self.degree;
        Self::from_fn([dv, du], |j, i| self.points[i * (dv + 1) + j])
    }

    /// A box around the control points, and so around the patch.
    pub fn hull(&self) -> Bounds<P> {
        Bounds::around(self.points.iter().copied()).expect("a patch has a point")
    }

    /// The patch on the images of the control points.
    pub fn map<Q: Point>(&self, map: impl FnMut(P) -> Q) -> BezierPatch<Q> {
        BezierPatch {
            degree: self.degree,
            points: self.points.iter().copied().map(map).collect(),
        }
    }

    fn rows(&self) -> impl ExactSizeIterator<Item = &[P]> {
        self.points.chunks_exact(self.degree[1] + 1)
    }

    fn map_u(&self, map: impl Fn(&Bezier<P>) -> Bezier<P>) -> Self {
        self.transposed().map_v(map).transposed()
    }

    fn map_v(&self, map: impl Fn(&Bezier<P>) -> Bezier<P>) -> Self {
        let mut points = Vec::with_capacity(self.points.len());
        for row in self.rows() {
            points.extend_from_slice(map(&Bezier::from_points(row.iter().copied())).points());
        }
        Self {
            degree: [self.degree[0], points.len() / (self.degree[0] + 1) - 1],
            points,
        }
    }
}
