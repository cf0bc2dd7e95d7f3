use super::{Curve, Euclidean};

/// Distances along a curve. They are estimates by Gauss-Legendre quadrature, good to about a billionth of its length.
#[derive(Clone, Debug)]
pub struct ArcLength<'a, P: Euclidean> {
    curve: &'a Curve<P>,
    /// Parameters and their distances from the start, close enough for one quadrature to span the way between them.
    marks: Vec<(f64, f64)>,
}

impl<P: Euclidean> Curve<P> {
    /// Measures the curve.
    pub fn arc_length(&self) -> ArcLength<'_, P> {
        const DEPTHS: std::ops::Range<u32> = 2..30;
        let mut table = ArcLength {
            curve: self,
            marks: vec![(self.domain()[0], 0.0)],
        };
        let tolerance = 1e-11 * self.hull().diagonal();
        let mut total = 0.0;
        let breaks = self.breaks().windows(2).rev();
        let mut pending: Vec<(f64, f64, u32)> = breaks.map(|pair| (pair[0], pair[1], 0)).collect();
        while let Some((start, end, depth)) = pending.pop() {
            let middle = start.midpoint(end);
            let halves = table.between(start, middle) + table.between(middle, end);
            if depth < DEPTHS.start
                || depth < DEPTHS.end && (table.between(start, end) - halves).abs() > tolerance
            {
                pending.extend([(middle, end, depth + 1), (start, middle, depth + 1)]);
            } else {
                total += halves;
                table.marks.push((end, total));
            }
        }
        table
    }
}

impl<P: Euclidean> ArcLength<'_, P> {
    /// The length of the whole curve.
    pub fn total(&self) -> f64 {
        self.marks[self.marks.len() - 1].1
    }

    /// The distance along the curve from its start to parameter `t`.
    pub fn distance_at(&self, t: f64) -> f64 {
        let (start, distance) = self.marks[self
            .marks
            .partition_point(|mark| mark.0 <= t)
            .saturating_sub(1)];
        distance + self.between(start, t)
    }

    /// The parameter at `distance` along the curve, which is kept between 0 and the total.
    pub fn parameter_at(&self, distance: f64) -> f64 {
        let index = self
            .marks
            .partition_point(|mark| mark.1 <= distance)
            .clamp(1, self.marks.len() - 1);
        let (start, before) = self.marks[index - 1];
        let (end, after) = self.marks[index];
        if distance <= before || distance >= after {
            return if distance <= before { start } else { end };
        }
        // Newton's method, which falls back on bisection where the speed vanishes.
        let mut low = start;
        let mut high = end;
        let mut t = start.midpoint(end);
        for _ in 0..60 {
            let excess = before + self.between(start, t) - distance;
            if excess.abs() <= 1e-13 * self.total() {
                break;
            }
            (low, high) = if excess > 0.0 { (low, t) } else { (t, high) };
            t = Some(t - excess / self.speed(t))
                .filter(|next| (low..high).contains(next))
                .unwrap_or(low.midpoint(high));
        }
        t
    }

    /// `steps + 1` points at equal distances along the curve, from its start to its end.
    pub fn evenly_spaced(&self, steps: usize) -> impl Iterator<Item = P> {
        (0..=steps).map(move |k| {
            self.curve
                .at(self.parameter_at(self.total() * k as f64 / steps.max(1) as f64))
        })
    }

    fn speed(&self, t: f64) -> f64 {
        self.curve.derivatives(t)[1].length()
    }

    /// The five-point rule, whose nodes and weights have closed forms.
    fn between(&self, start: f64, end: f64) -> f64 {
        let middle = start.midpoint(end);
        let half = (end - start) / 2.0;
        let pair = |sign: f64| {
            let node = half * (5.0 + sign * 2.0 * (10.0f64 / 7.0).sqrt()).sqrt() / 3.0;
            (322.0 - sign * 13.0 * 70f64.sqrt()) / 900.0
                * (self.speed(middle - node) + self.speed(middle + node))
        };
        half * (128.0 / 225.0 * self.speed(middle) + pair(1.0) + pair(-1.0))
    }
}
