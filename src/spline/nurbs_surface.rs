use glam::{DVec3, DVec4};

use super::error::{check_count, check_finite};
use super::tensor::{Rule, Tile, tiles};
use super::{BezierPatch, Jet, Knots, SplineError};

/// A B-spline surface, rational or not. [`construct::nurbs`](crate::construct::nurbs) makes patches of it.
///
/// The control net is a list of rows: u picks the row, and v runs along it.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsSurface {
    knots: [Knots; 2],
    points: Vec<DVec4>,
}

impl NurbsSurface {
    /// A polynomial surface, with knots in u and in v.
    ///
    /// # Errors
    /// If the number of points does not fit the knots, or one is not finite.
    pub fn new(
        knots: [Knots; 2],
        points: impl IntoIterator<Item = DVec3>,
    ) -> Result<Self, SplineError> {
        Self::homogeneous(knots, points.into_iter().map(|point| point.extend(1.0)))
    }

    /// A rational surface, on points (w·x, w·y, w·z, w).
    ///
    /// # Errors
    /// As for [`NurbsSurface::new`].
    pub fn homogeneous(
        knots: [Knots; 2],
        points: impl IntoIterator<Item = DVec4>,
    ) -> Result<Self, SplineError> {
        let points: Vec<DVec4> = points.into_iter().collect();
        check_count(
            "control points for these knots",
            knots[0].point_count() * knots[1].point_count(),
            points.len(),
        )?;
        check_finite(&points).map(|()| Self { knots, points })
    }

    /// The knots in u and in v.
    pub fn knots(&self) -> &[Knots; 2] {
        &self.knots
    }

    /// The homogeneous control points, row after row.
    pub fn points(&self) -> &[DVec4] {
        &self.points
    }

    /// The point at `(u, v)`.
    pub fn at(&self, u: f64, v: f64) -> DVec3 {
        self.jet(u, v).point
    }

    /// The point at `(u, v)` with its derivatives.
    pub fn jet(&self, u: f64, v: f64) -> Jet {
        let [across, along] = &self.knots;
        let span_u = across.span(u);
        let span_v = along.span(v);
        let range_u = across.span_range(span_u);
        let range_v = along.span_range(span_v);
        let first = span_u - across.degree();
        let rows: Vec<_> = (first..=span_u)
            .map(|i| along.bezier(span_v, range_v, |j| self.point(i, j)))
            .collect();
        let columns: Vec<_> = (0..=along.degree())
            .map(|j| across.bezier(span_u, range_u, |i| rows[i - first].points()[j]))
            .collect();
        let net = BezierPatch::from_fn([across.degree(), along.degree()], |i, j| {
            columns[j].points()[i]
        });

        let width = range_u[1] - range_u[0];
        let height = range_v[1] - range_v[0];
        let Jet {
            point,
            u,
            v,
            uu,
            uv,
            vv,
        } = net
            .jet((u - range_u[0]) / width, (v - range_v[0]) / height)
            .project();
        Jet {
            point,
            u: u / width,
            v: v / height,
            uu: uu / (width * width),
            uv: uv / (width * height),
            vv: vv / (height * height),
        }
    }

    /// The same surface with one more knot in u, and one more row.
    ///
    /// # Errors
    /// If `u` is outside the domain.
    pub fn with_knot_u(&self, u: f64) -> Result<Self, SplineError> {
        let knots = [self.knots[0].with(u)?, self.knots[1].clone()];
        Ok(Self::from_fn(knots, |i, j| {
            self.knots[0].point_after_inserting(u, i, |k| self.point(k, j))
        }))
    }

    /// The same surface with one more knot in v, and one more column.
    ///
    /// # Errors
    /// If `v` is outside the domain.
    pub fn with_knot_v(&self, v: f64) -> Result<Self, SplineError> {
        let knots = [self.knots[0].clone(), self.knots[1].with(v)?];
        Ok(Self::from_fn(knots, |i, j| {
            self.knots[1].point_after_inserting(v, j, |k| self.point(i, k))
        }))
    }

    fn from_fn(knots: [Knots; 2], point: impl Fn(usize, usize) -> DVec4) -> Self {
        let [rows, columns] = knots.each_ref().map(Knots::point_count);
        let points = (0..rows * columns).map(|k| point(k / columns, k % columns));
        Self {
            knots,
            points: points.collect(),
        }
    }

    fn point(&self, i: usize, j: usize) -> DVec4 {
        self.points[i * self.knots[1].point_count() + j]
    }

    pub(crate) fn tiles(&self) -> Vec<Tile<DVec4>> {
        let rules = self
            .knots
            .each_ref()
            .map(|knots| Rule::Spline(knots.clone(), knots.domain()));
        let counts = self.knots.each_ref().map(Knots::point_count);
        tiles(counts, &rules, |i, j| self.point(i, j))
    }
}
