//! Curves through or near points.

use super::error::{check_count, check_finite};
use super::tangents::{self, Chain};
use super::{Bezier, Curve, Euclidean, Knots, Nurbs, Point, Span, SplineError};

/// What sort of curve to make of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Straight lines from point to point.
    Linear,
    /// One Bézier curve, with the points as its control points (at most 128).
    Bezier,
    /// Cubics through the points that overshoot them in no coordinate.
    Hermite,
    /// Cubics through the points, each tangent set by the two neighbours.
    #[default]
    CatmullRom,
    /// Cubics through the points, with continuous curvature.
    Natural,
    /// A cubic B-spline, with the points as its control points.
    BSpline,
    /// One polynomial through the points (at most 24).
    Lagrange,
}

/// How much parameter lies between two points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spacing {
    /// One unit.
    Uniform,
    /// The square root of their distance, which keeps Catmull-Rom segments from looping.
    #[default]
    Centripetal,
    /// Their distance.
    Chord,
}

/// How to make a curve of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fit {
    /// What sort of curve.
    pub kind: Kind,
    /// How much parameter lies between two points.
    pub spacing: Spacing,
    /// Whether the curve returns to its first point. A single polynomial does so at an angle, the rest smoothly.
    pub closed: bool,
}

impl Fit {
    /// An open curve with centripetal spacing.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            ..Self::default()
        }
    }

    /// Sets [`Fit::closed`](#structfield.closed).
    #[must_use]
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Sets [`Fit::spacing`](#structfield.spacing).
    #[must_use]
    pub fn spacing(self, spacing: Spacing) -> Self {
        Self { spacing, ..self }
    }
}

impl Spacing {
    fn interval(self, distance: f64) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::Centripetal => distance.sqrt(),
            Self::Chord => distance,
        }
    }

    /// The parameter of each point, from 0.
    pub fn parameters<P: Point>(self, points: &[P]) -> Vec<f64> {
        let steps = points.windows(2).scan(0.0, |t, pair| {
            *t += self.interval((pair[1] - pair[0]).length());
            Some(*t)
        });
        let start = points.first().map(|_| 0.0);
        start.into_iter().chain(steps).collect()
    }
}

impl<P: Euclidean> Curve<P> {
    /// A curve through or near `points`. One that passes through them does so at [`Spacing::parameters`].
    ///
    /// A point that repeats the one before is left out where it would get no parameter of its own,
    /// and so is the last point of a closed curve if it repeats the first.
    ///
    /// # Errors
    /// If a point is not finite, or there are too few or too many for the kind.
    pub fn fit(points: &[P], fit: Fit) -> Result<Self, SplineError> {
        check_finite(points)?;
        let size =
            super::Bounds::around(points.iter().copied()).map_or(0.0, |bounds| bounds.diagonal());
        let same = |a: &P, b: &P| (*a - *b).length() <= 1e-9 * size;
        let mut points = points.to_vec();
        while fit.closed && points.len() > 1 && same(&points[0], &points[points.len() - 1]) {
            points.pop();
        }
        let mut distinct = points.clone();
        distinct.dedup_by(|a, b| same(a, b));
        let needed = 2 + usize::from(fit.closed);
        let found = distinct.len();
        if found < needed {
            return Err(SplineError::TooFewPoints { needed, found });
        }
        if fit.spacing != Spacing::Uniform && !matches!(fit.kind, Kind::Bezier | Kind::BSpline) {
            points = distinct;
        }
        points.extend(fit.closed.then_some(points[0]));
        let chain = Chain {
            parameters: fit.spacing.parameters(&points),
            points,
            closed: fit.closed,
        };
        match fit.kind {
            Kind::Linear => Self::through(&chain, |k, _| {
                Bezier::from_points([chain.points[k], chain.points[k + 1]])
            }),
            Kind::Hermite => Self::with_tangents(&chain, &tangents::monotone(&chain)),
            Kind::CatmullRom => Self::with_tangents(&chain, &tangents::catmull_rom(&chain)),
            Kind::Natural => Self::with_tangents(&chain, &tangents::natural(&chain)),
            Kind::BSpline => b_spline(&chain),
            Kind::Bezier => Self::new([Bezier::from_points(at_most(
                Knots::MAX_DEGREE + 1,
                chain.points,
            )?)]),
            Kind::Lagrange => lagrange(chain),
        }
    }

    /// Cubics through `points` with these derivatives, one for each unit of parameter.
    /// To close the curve, repeat the first of each at the end.
    ///
    /// # Errors
    /// If there are fewer than two points, not a tangent for each, or a number is not finite.
    pub fn hermite(points: &[P], tangents: &[P]) -> Result<Self, SplineError> {
        check_count("tangents", points.len(), tangents.len())?;
        check_finite(points).and(check_finite(tangents))?;
        if points.len() < 2 {
            return Err(SplineError::TooFewPoints {
                needed: 2,
                found: points.len(),
            });
        }
        Self::with_tangents(
            &Chain {
                points: points.to_vec(),
                parameters: Spacing::Uniform.parameters(points),
                closed: false,
            },
            tangents,
        )
    }

    fn with_tangents(chain: &Chain<P>, tangents: &[P]) -> Result<Self, SplineError> {
        Self::through(chain, |k, width| {
            let start = chain.points[k];
            let end = chain.points[k + 1];
            let leaving = tangents[k] * (width / 3.0);
            let arriving = tangents[k + 1] * (width / 3.0);
            Bezier::from_points([start, start + leaving, end - arriving, end])
        })
    }

    /// A segment from each point to the next, given its index and its width in parameter.
    fn through(
        chain: &Chain<P>,
        segment: impl Fn(usize, f64) -> Bezier<P>,
    ) -> Result<Self, SplineError> {
        let span = |(k, &range): (usize, &[f64; 2])| Span {
            range,
            curve: segment(k, range[1] - range[0]).map(|point| point.lift(1.0)),
        };
        let ranges = chain.parameters.array_windows();
        Self::from_spans(ranges.enumerate().map(span).collect())
    }
}

fn at_most<P>(most: usize, points: Vec<P>) -> Result<Vec<P>, SplineError> {
    if points.len() <= most {
        Ok(points)
    } else {
        Err(SplineError::TooManyPoints {
            most,
            found: points.len(),
        })
    }
}

/// Each span takes its width from the leg of the control polygon that it runs beside.
fn b_spline<P: Euclidean>(chain: &Chain<P>) -> Result<Curve<P>, SplineError> {
    let legs = chain.points.len() - 1;
    let points = &chain.points;
    // A repeated point is meant to sharpen the curve, and must not lose its span.
    let least = 1e-3 * chain.parameters[legs] / legs as f64;
    let numbered = chain.parameters.iter().zip(0..);
    let breaks: Vec<f64> = numbered.map(|(t, k)| t + least * f64::from(k)).collect();
    let nurbs = match (chain.closed, legs) {
        (true, _) => Nurbs::new(
            Knots::periodic(3, &breaks)?,
            (0..legs + 3).map(|k| points[(k + legs - 1) % legs]),
        ),
        (false, ..3) => Nurbs::new(Knots::clamped(legs, &[0.0, 1.0])?, points.iter().copied()),
        (false, _) => Nurbs::new(Knots::clamped(3, &breaks[1..legs])?, points.iter().copied()),
    };
    nurbs?.to_curve()
}

/// Neville's scheme, on whole Bézier curves: each round mixes two interpolants with a linear function.
fn lagrange<P: Euclidean>(chain: Chain<P>) -> Result<Curve<P>, SplineError> {
    /// With more, the swings between the points are too large for the digits of `f64`.
    const MAX_POINTS: usize = 24;
    let mut curves: Vec<Vec<P>> = at_most(MAX_POINTS, chain.points)?
        .into_iter()
        .map(|point| vec![point])
        .collect();
    let end = chain.parameters[curves.len() - 1];
    for degree in 1..curves.len() {
        let mix = |k: usize| {
            let low = chain.parameters[k];
            let high = chain.parameters[k + degree];
            let at =
                |i: usize, t: f64| curves[k][i].mix(curves[k + 1][i], (t - low) / (high - low));
            (0..=degree)
                .map(|i| {
                    at(i.min(degree - 1), 0.0)
                        .mix(at(i.saturating_sub(1), end), i as f64 / degree as f64)
                })
                .collect()
        };
        curves = (0..curves.len() - 1).map(mix).collect();
    }
    Curve::from_spans(vec![Span {
        range: [0.0, end],
        curve: Bezier::from_points(curves[0].iter().map(|point| point.lift(1.0))),
    }])
}
