use super::error::check_finite;
use super::point::sum;
use super::{Bounds, Point, SplineError};

/// A Bézier curve of any degree, over `0 ≤ t ≤ 1`. Outside that range every method extrapolates.
#[derive(Clone, Debug, PartialEq)]
pub struct Bezier<P> {
    /// Never empty.
    points: Vec<P>,
}

impl<P: Point> Bezier<P> {
    /// The curve on these control points.
    ///
    /// # Errors
    /// If there are none, or one is not finite.
    pub fn new(points: impl IntoIterator<Item = P>) -> Result<Self, SplineError> {
        let points: Vec<P> = points.into_iter().collect();
        check_finite(&points)?;
        if points.is_empty() {
            Err(SplineError::TooFewPoints {
                needed: 1,
                found: 0,
            })
        } else {
            Ok(Self { points })
        }
    }

    pub(crate) fn from_points(points: impl IntoIterator<Item = P>) -> Self {
        let points: Vec<P> = points.into_iter().collect();
        debug_assert!(!points.is_empty());
        Self { points }
    }

    /// The control points.
    pub fn points(&self) -> &[P] {
        &self.points
    }

    pub(super) fn points_mut(&mut self) -> &mut [P] {
        &mut self.points
    }

    /// One less than the number of control points.
    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// The point at `t`, by de Casteljau's algorithm, which is the most accurate of the three ways.
    pub fn at(&self, t: f64) -> P {
        de_casteljau(self.points.iter().copied(), |_| t)
    }

    /// The point at `t`, as the sum of the control points times the Bernstein polynomials.
    pub fn bernstein_at(&self, t: f64) -> P {
        sum(self
            .points
            .iter()
            .zip(bernstein(self.degree(), t))
            .map(|(&point, weight)| point * weight))
    }

    /// The point at `t`, as powers of `t` times the basis matrix times the control points.
    /// It loses digits at high degrees.
    pub fn matrix_at(&self, t: f64) -> P {
        let coefficients = (0..=self.degree()).map(|power| {
            let term = |(i, &point): (usize, &P)| point * basis_matrix(self.degree(), power, i);
            sum(self.points.iter().enumerate().map(term))
        });
        coefficients.rfold(P::default(), |higher, coefficient| higher * t + coefficient)
    }

    /// The point at `t` with its first and second derivatives.
    pub fn derivatives(&self, t: f64) -> [P; 3] {
        derivatives(self.points.iter().copied(), t)
    }

    /// The blossom (polar form): symmetric and affine in each of its parameters, and the curve where all are equal.
    /// `None` unless there are as many as the degree.
    pub fn blossom(&self, parameters: &[f64]) -> Option<P> {
        (parameters.len() == self.degree())
            .then(|| de_casteljau(self.points.iter().copied(), |k| parameters[k]))
    }

    /// The curve of first derivatives (the hodograph).
    #[must_use]
    pub fn derivative(&self) -> Self {
        match self.degree() {
            0 => Self::from_points([P::default()]),
            n => Self::from_points(
                self.points
                    .windows(2)
                    .map(|pair| (pair[1] - pair[0]) * n as f64),
            ),
        }
    }

    /// The pieces before and after `t`, each as a curve of its own. They meet exactly.
    pub fn split(&self, t: f64) -> [Self; 2] {
        let mut before = Vec::with_capacity(self.points.len());
        let mut after = self.points.clone();
        for remaining in (0..after.len()).rev() {
            before.push(after[0]);
            for i in 0..remaining {
                after[i] = after[i].mix(after[i + 1], t);
            }
        }
        [Self { points: before }, Self { points: after }]
    }

    /// The piece from `start` to `end` as a curve of its own. It runs backward if `end < start`.
    #[must_use]
    pub fn segment(&self, start: f64, end: f64) -> Self {
        let blossom = |ends: usize| {
            de_casteljau(self.points.iter().copied(), |k| {
                if k < ends { end } else { start }
            })
        };
        Self::from_points((0..=self.degree()).map(blossom))
    }

    /// The same curve with `degree + 1` control points, or unchanged if it has that many already.
    #[must_use]
    pub fn elevated_to(&self, degree: usize) -> Self {
        let mut points = self.points.clone();
        for n in points.len()..=degree {
            points.push(points[n - 1]);
            for i in (1..n).rev() {
                // Written as a difference, so that equal points stay exactly equal.
                points[i] = points[i] + (points[i - 1] - points[i]) * (i as f64 / n as f64);
            }
        }
        Self { points }
    }

    /// A box around the control points, and so around the curve over `0..=1`.
    pub fn hull(&self) -> Bounds<P> {
        Bounds::around(self.points.iter().copied()).expect("a curve has a point")
    }

    /// The curve on the images of the control points.
    pub fn map<Q: Point>(&self, map: impl FnMut(P) -> Q) -> Bezier<Q> {
        Bezier {
            points: self.points.iter().copied().map(map).collect(),
        }
    }
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}

/// The Bernstein polynomials of `degree` at `t`.
pub(super) fn bernstein(degree: usize, t: f64) -> impl Iterator<Item = f64> {
    (0..=degree)
        .map(move |i| binomial(degree, i) * t.powi(i as i32) * (1.0 - t).powi((degree - i) as i32))
}

/// The coefficient of `t^power` in Bernstein polynomial `i`.
fn basis_matrix(degree: usize, power: usize, i: usize) -> f64 {
    match power.checked_sub(i) {
        Some(steps) => {
            binomial(degree, power) * binomial(power, i) * if steps % 2 == 0 { 1.0 } else { -1.0 }
        }
        None => 0.0,
    }
}

/// Runs `work` on a copy of `points`, which for the usual degrees lies on the stack.
fn with_copy<P: Point, R>(
    points: impl ExactSizeIterator<Item = P>,
    work: impl FnOnce(&mut [P]) -> R,
) -> R {
    let mut stack = [P::default(); 8];
    let mut heap = Vec::new();
    let count = points.len();
    let row = stack.get_mut(..count).unwrap_or_else(|| {
        heap.resize(count, P::default());
        &mut heap
    });
    for (slot, point) in row.iter_mut().zip(points) {
        *slot = point;
    }
    work(row)
}

/// Mixes neighbours until one point is left. Round `k` mixes at `parameter(k)`.
pub(super) fn de_casteljau<P: Point>(
    points: impl ExactSizeIterator<Item = P>,
    parameter: impl Fn(usize) -> f64,
) -> P {
    with_copy(points, |row| {
        for round in 0..row.len() - 1 {
            let t = parameter(round);
            for i in 0..row.len() - 1 - round {
                row[i] = row[i].mix(row[i + 1], t);
            }
        }
        row[0]
    })
}

/// The value and two derivatives at `t`. Differences are taken first, so that equal points give exactly zero.
pub(super) fn derivatives<P: Point>(points: impl ExactSizeIterator<Item = P>, t: f64) -> [P; 3] {
    with_copy(points, |mut row| {
        let mut results = [P::default(); 3];
        for result in results.iter_mut().take(row.len()) {
            *result = de_casteljau(row.iter().copied(), |_| t);
            let degree = row.len() - 1;
            for i in 0..degree {
                row[i] = (row[i + 1] - row[i]) * degree as f64;
            }
            row = &mut row[..degree];
        }
        results
    })
}
