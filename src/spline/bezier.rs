use super::Point;

/// A Bézier curve of any degree, over `0 ≤ t ≤ 1`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bezier<P> {
    /// Never empty.
    points: Vec<P>,
}

impl<P: Point> Bezier<P> {
    pub(crate) fn from_points(points: impl IntoIterator<Item = P>) -> Self {
        let points: Vec<P> = points.into_iter().collect();
        debug_assert!(!points.is_empty());
        Self { points }
    }

    /// The control points.
    pub fn points(&self) -> &[P] {
        &self.points
    }

    /// One less than the number of control points.
    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// The point at `t`, by de Casteljau's algorithm. Outside `0..=1` it extrapolates.
    pub fn at(&self, t: f64) -> P {
        de_casteljau(self.points.iter().copied(), |_| t)
    }

    /// The curve of first derivatives (the hodograph).
    #[must_use]
    pub fn derivative(&self) -> Self {
        match self.degree() {
            0 => Self::from_points([P::default()]),
            n => Self::from_points(self.points.windows(2).map(|pair| (pair[1] - pair[0]) * n as f64)),
        }
    }

    /// The piece from `start` to `end` as a curve of its own. It runs backward if `end < start`,
    /// and extrapolates where either is outside `0..=1`.
    #[must_use]
    pub fn segment(&self, start: f64, end: f64) -> Self {
        let blossom = |ends: usize| de_casteljau(self.points.iter().copied(), |k| if k < ends { end } else { start });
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
}

/// Mixes neighbours until one point is left. Round `k` mixes at `parameter(k)`.
pub(super) fn de_casteljau<P: Point>(points: impl ExactSizeIterator<Item = P>, parameter: impl Fn(usize) -> f64) -> P {
    let count = points.len();
    let (mut stack, mut heap) = ([P::default(); 16], Vec::new());
    let row = stack.get_mut(..count).unwrap_or_else(|| {
        heap.resize(count, P::default());
        &mut heap
    });
    row.iter_mut().zip(points).for_each(|(slot, point)| *slot = point);
    for round in 0..count - 1 {
        let t = parameter(round);
        for i in 0..count - 1 - round {
            row[i] = row[i].mix(row[i + 1], t);
        }
    }
    row[0]
}
