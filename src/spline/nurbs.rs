use std::f64::consts::{FRAC_PI_2, TAU};

use super::angles;
use super::error::{check_count, check_finite};
use super::point::project_derivatives;
use super::{Curve, Euclidean, Knots, SplineError};

/// A B-spline curve, rational or not. Outside its domain it extrapolates its first or last span.
#[derive(Clone, Debug, PartialEq)]
pub struct Nurbs<P: Euclidean> {
    knots: Knots,
    points: Vec<P::Homogeneous>,
}

impl<P: Euclidean> Nurbs<P> {
    /// A polynomial B-spline.
    ///
    /// # Errors
    /// If the number of points does not fit the knots, or one is not finite.
    pub fn new(knots: Knots, points: impl IntoIterator<Item = P>) -> Result<Self, SplineError> {
        Self::homogeneous(knots, points.into_iter().map(|point| point.lift(1.0)))
    }

    /// A rational B-spline, on points that [`Euclidean::lift`] has given weights.
    ///
    /// # Errors
    /// As for [`Nurbs::new`].
    pub fn homogeneous(
        knots: Knots,
        points: impl IntoIterator<Item = P::Homogeneous>,
    ) -> Result<Self, SplineError> {
        let points: Vec<P::Homogeneous> = points.into_iter().collect();
        let expected = knots.point_count();
        check_count("control points for these knots", expected, points.len())?;
        check_finite(&points).map(|()| Self { knots, points })
    }

    /// The exact arc `center + x cos θ + y sin θ`, for θ from 0 to `angle`, over the parameters 0 to 1.
    /// It is circular if `x` and `y` are perpendicular and equally long.
    ///
    /// # Errors
    /// If the angle is zero or more than a full turn, or a number is not finite.
    pub fn arc(center: P, x: P, y: P, angle: f64) -> Result<Self, SplineError> {
        if angle == 0.0 || angle.abs() > TAU {
            return Err(SplineError::OutsideDomain(angle));
        }
        let spans = (angle.abs() / FRAC_PI_2).ceil().max(1.0) as usize;
        let half = angle / (2 * spans) as f64;
        // Quarter turns come out exact, so that a full circle closes.
        let snap = |value: f64| {
            if (value - value.round()).abs() < 1e-15 {
                value.round() + 0.0
            } else {
                value
            }
        };
        let point = |k: usize| {
            let weight = if k.is_multiple_of(2) {
                1.0
            } else {
                angles::cos(half)
            };
            let [cos, sin] = angles::direction(k as f64 * half).to_array();
            (center + x * snap(cos / weight) + y * snap(sin / weight)).lift(weight)
        };
        let breaks: Vec<f64> = (1..=2 * spans)
            .map(|k| (k / 2) as f64 / spans as f64)
            .collect();
        Self::homogeneous(Knots::clamped(2, &breaks)?, (0..=2 * spans).map(point))
    }

    /// A full turn of [`Nurbs::arc`], in four quarters.
    ///
    /// # Errors
    /// If a number is not finite.
    pub fn circle(center: P, x: P, y: P) -> Result<Self, SplineError> {
        Self::arc(center, x, y, TAU)
    }

    /// The knots.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    /// The control points, each times its weight and followed by it.
    pub fn points(&self) -> &[P::Homogeneous] {
        &self.points
    }

    /// The point at `t`.
    pub fn at(&self, t: f64) -> P {
        self.derivatives(t)[0]
    }

    /// The point at `t` with its first and second derivatives. At a knot they are those of the span that starts there.
    pub fn derivatives(&self, t: f64) -> [P; 3] {
        let span = self.knots.span(t);
        let range @ [start, end] = self.knots.span_range(span);
        let [point, first, second] = self
            .knots
            .bezier(span, range, |i| self.points[i])
            .derivatives((t - start) / (end - start));
        project_derivatives([
            point,
            first * (end - start).recip(),
            second * (end - start).powi(-2),
        ])
    }

    /// The same curve with one more knot and control point.
    ///
    /// # Errors
    /// If `t` is outside the domain.
    pub fn with_knot(&self, t: f64) -> Result<Self, SplineError> {
        let knots = self.knots.with(t)?;
        let points = (0..knots.point_count())
            .map(|i| self.knots.point_after_inserting(t, i, |k| self.points[k]))
            .collect();
        Ok(Self { knots, points })
    }

    /// The same curve as Bézier segments, with the same parameters.
    ///
    /// # Errors
    /// If the weights make it pass through infinity.
    pub fn to_curve(&self) -> Result<Curve<P>, SplineError> {
        Curve::from_spans(self.knots.spans(&self.points, self.knots.domain()))
    }
}
