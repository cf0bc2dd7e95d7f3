use glam::DVec4;

use super::point::project_derivatives;
use super::{Bezier, Bounds, Euclidean, Join, Span, SplineError};

/// A chain of Bézier segments, rational or not: the form that every kind of curve here can take exactly.
///
/// All its weights are positive, so each segment lies in the hull of its control points.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<P: Euclidean> {
    /// Never empty.
    segments: Vec<Bezier<P::Homogeneous>>,
    /// Rising, and one more than the segments.
    breaks: Vec<f64>,
}

impl<P: Euclidean> Curve<P> {
    /// Polynomial segments, one for each unit of parameter.
    ///
    /// # Errors
    /// If there are none.
    pub fn new(segments: impl IntoIterator<Item = Bezier<P>>) -> Result<Self, SplineError> {
        let span = |(segment, k): (Bezier<P>, u32)| Span {
            range: [k.into(), (k + 1).into()],
            curve: segment.elevated_to(1).map(|point| point.lift(1.0)),
        };
        Self::from_spans(segments.into_iter().zip(0..).map(span).collect())
    }

    /// Halves segments until their weights are positive.
    pub(crate) fn from_spans(spans: Vec<Span<P::Homogeneous>>) -> Result<Self, SplineError> {
        const MAX_HALVINGS: u32 = 6;
        let mut curve = Self {
            segments: Vec::new(),
            breaks: vec![spans.first().ok_or(SplineError::EmptyDomain)?.range[0]],
        };
        let mut pending: Vec<_> = spans.into_iter().rev().map(|span| (span, 0)).collect();
        while let Some((
            Span {
                range: [start, end],
                curve: segment,
            },
            depth,
        )) = pending.pop()
        {
            let sign = P::separate(segment.points()[0]).1.signum();
            if segment.points().iter().all(|&point| {
                sign * P::separate(point).1 > 0.0 && P::project(point).length().is_finite()
            }) {
                curve.segments.push(segment.map(|point| point * sign));
                curve.breaks.push(end);
            } else if depth < MAX_HALVINGS {
                let [before, after] = segment.split(0.5);
                let middle = start.midpoint(end);
                pending.push((
                    Span {
                        range: [middle, end],
                        curve: after,
                    },
                    depth + 1,
                ));
                pending.push((
                    Span {
                        range: [start, middle],
                        curve: before,
                    },
                    depth + 1,
                ));
            } else {
                return Err(SplineError::Infinite);
            }
        }
        Ok(curve)
    }

    /// The segments, in homogeneous coordinates.
    pub fn segments(&self) -> &[Bezier<P::Homogeneous>] {
        &self.segments
    }

    /// The parameter at which each segment starts, and then that of the end.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// The parameters of the start and of the end.
    pub fn domain(&self) -> [f64; 2] {
        [self.breaks[0], self.breaks[self.segments.len()]]
    }

    /// The point at `t`. Outside the domain it extrapolates.
    pub fn at(&self, t: f64) -> P {
        let (segment, local) = self.locate(t);
        P::project(self.segments[segment].at(local))
    }

    /// The point at `t` with its first and second derivatives. At a break they are those of the segment after it.
    pub fn derivatives(&self, t: f64) -> [P; 3] {
        let (segment, local) = self.locate(t);
        self.segment_derivatives(segment, local)
    }

    fn locate(&self, t: f64) -> (usize, f64) {
        let segment = self.breaks[1..self.segments.len()].partition_point(|&start| start <= t);
        (
            segment,
            (t - self.breaks[segment]) / (self.breaks[segment + 1] - self.breaks[segment]),
        )
    }

    fn segment_derivatives(&self, segment: usize, local: f64) -> [P; 3] {
        let [point, first, second] =
            project_derivatives::<P>(self.segments[segment].derivatives(local));
        let width = self.breaks[segment + 1] - self.breaks[segment];
        [point, first * width.recip(), second * width.powi(-2)]
    }

    /// The control points of every segment, in order, with the one at each break only once.
    pub fn control_polygon(&self) -> Vec<P> {
        let weighted = self.segments.iter().flat_map(Bezier::points);
        let mut points: Vec<P> = weighted.map(|&point| P::project(point)).collect();
        points.dedup();
        points
    }

    /// A box around the control points, and so around the curve.
    pub fn hull(&self) -> Bounds<P> {
        Bounds::around(self.control_polygon()).expect("a curve has a point")
    }

    /// Whether it ends where it starts, to a billionth of its size.
    pub fn is_closed(&self) -> bool {
        let [start, end] = self.domain();
        (self.at(start) - self.at(end)).length() <= 1e-9 * self.hull().diagonal()
    }

    /// How smoothly each segment follows the one before, and last, on a closed curve, the first follows the last.
    /// `tolerance` is as for [`Join::between`].
    pub fn joins(&self, tolerance: f64) -> Vec<Join> {
        let count = self.segments.len();
        let join = |k: usize| {
            let after = self.segment_derivatives((k + 1) % count, 0.0);
            Join::between(self.segment_derivatives(k, 1.0), after, tolerance)
        };
        (0..count - usize::from(!self.is_closed()))
            .map(join)
            .collect()
    }

    /// The curve on the images of the control points, which is its image if `map` is affine.
    pub fn map<Q: Euclidean>(&self, map: impl Fn(P) -> Q) -> Curve<Q> {
        let lifted = |point: P::Homogeneous| map(P::project(point)).lift(P::separate(point).1);
        let segments = self.segments.iter().map(|segment| segment.map(lifted));
        Curve {
            segments: segments.collect(),
            breaks: self.breaks.clone(),
        }
    }
}

impl Curve<glam::DVec3> {
    #[must_use]
    pub(crate) fn placed(&self, transform: &glam::DAffine3) -> Self {
        let matrix = glam::DMat4::from(*transform);
        let place = |segment: &Bezier<DVec4>| segment.map(|point| matrix * point);
        Self {
            segments: self.segments.iter().map(place).collect(),
            breaks: self.breaks.clone(),
        }
    }
}
