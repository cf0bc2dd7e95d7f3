//! Three ways from a curve to a polyline. Each has the ends of every segment among its points.

use super::{Bezier, Curve, Euclidean, Point, SplineError};

/// No polyline is made with more points.
const MAX_POINTS: usize = 1 << 24;

impl<P: Euclidean> Curve<P> {
    /// `steps` equal steps of parameter in each segment, and at least one.
    pub fn flatten_in_steps(&self, steps: usize) -> Vec<P> {
        let steps = steps.max(1);
        let after_start = self
            .segments()
            .iter()
            .flat_map(|segment| (1..=steps).map(move |k| segment.at(k as f64 / steps as f64)));
        std::iter::once(self.segments()[0].points()[0])
            .chain(after_start)
            .map(P::project)
            .collect()
    }

    /// A polyline in which no line stands for more than `length` of the curve. This is guaranteed.
    ///
    /// # Errors
    /// If `length` is not positive, or would take more than 16 million points.
    pub fn flatten_by_length(&self, length: f64) -> Result<Vec<P>, SplineError> {
        // A control polygon is never shorter than its curve.
        self.halve_until(length, 1e-7, |points| {
            let legs = points.windows(2).map(|pair| (pair[1] - pair[0]).length());
            legs.sum()
        })
    }

    /// A polyline that is nowhere farther than `tolerance` from the curve, nor the curve from it. This is guaranteed.
    ///
    /// # Errors
    /// If `tolerance` is not positive, or would take more than 16 million points.
    pub fn flatten(&self, tolerance: f64) -> Result<Vec<P>, SplineError> {
        self.halve_until(tolerance, 1e-12, distance_from_chord)
    }

    /// Halves each segment until `measure` of its control points is within `limit`,
    /// which must be at least `finest` times the curve's size.
    fn halve_until(
        &self,
        limit: f64,
        finest: f64,
        measure: impl Fn(&[P]) -> f64,
    ) -> Result<Vec<P>, SplineError> {
        if !(limit > 0.0 && limit >= finest * self.hull().diagonal()) {
            return Err(SplineError::Length(limit));
        }
        let mut polyline = vec![P::project(self.segments()[0].points()[0])];
        let backward = self.segments().iter().rev();
        let mut pending: Vec<(Bezier<P::Homogeneous>, u32)> =
            backward.map(|segment| (segment.clone(), 0)).collect();
        while let Some((piece, depth)) = pending.pop() {
            let points = piece.map(P::project);
            if measure(points.points()) <= limit {
                polyline.push(points.points()[piece.degree()]);
            } else if polyline.len() < MAX_POINTS && depth < f64::MANTISSA_DIGITS {
                let [first, second] = piece.split(0.5);
                pending.extend([(second, depth + 1), (first, depth + 1)]);
            } else {
                return Err(SplineError::Length(limit));
            }
        }
        Ok(polyline)
    }
}

/// How far `points` deviate from the straight line between the first and the last.
fn distance_from_chord<P: Point>(points: &[P]) -> f64 {
    let start = points[0];
    let chord = points[points.len() - 1] - points[0];
    let distance = |point: &P| {
        let along = (*point - start).dot(chord) / chord.dot(chord).max(f64::MIN_POSITIVE);
        (*point - start - chord * along.clamp(0.0, 1.0)).length()
    };
    points.iter().map(distance).fold(0.0, f64::max)
}
