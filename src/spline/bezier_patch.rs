use super::bezier::de_casteljau;
use super::{Bezier, Point};

/// A tensor-product Bézier patch of any degrees, over the unit square.
///
/// The control net is a list of rows: u picks the row, and v runs along it.
#[derive(Clone, Debug, PartialEq)]
pub struct BezierPatch<P> {
    degree: [usize; 2],
    points: Vec<P>,
}

impl<P: Point> BezierPatch<P> {
    /// The patch whose control point in row `i` and column `j` is `point(i, j)`.
    pub fn from_fn(degree: [usize; 2], point: impl Fn(usize, usize) -> P) -> Self {
        let row = degree[1] + 1;
        Self { degree, points: (0..(degree[0] + 1) * row).map(|k| point(k / row, k % row)).collect() }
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
        de_casteljau(self.rows().map(|row| de_casteljau(row.iter().copied(), |_| v)), |_| u)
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
        self.map_u(|curve| curve.segment(u[0], u[1])).map_v(|curve| curve.segment(v[0], v[1]))
    }

    /// The same surface with at least these degrees.
    #[must_use]
    pub fn elevated_to(&self, degree: [usize; 2]) -> Self {
        self.map_u(|curve| curve.elevated_to(degree[0])).map_v(|curve| curve.elevated_to(degree[1]))
    }

    /// The same surface with u and v exchanged, which turns its normal over.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let [du, dv] = self.degree;
        Self::from_fn([dv, du], |j, i| self.points[i * (dv + 1) + j])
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
        Self { degree: [self.degree[0], points.len() / (self.degree[0] + 1) - 1], points }
    }
}
