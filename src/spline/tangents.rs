//! Three ways to choose the derivative at each point of a cubic spline.

use super::Point;

/// Points with rising parameters. A closed chain repeats its first point at the end.
pub(super) struct Chain<P> {
    pub points: Vec<P>,
    pub parameters: Vec<f64>,
    pub closed: bool,
}

/// The step from one point to the next.
#[derive(Clone, Copy)]
struct Leg<P> {
    width: f64,
    slope: P,
}

impl<P: Point> Chain<P> {
    fn leg(&self, k: usize) -> Leg<P> {
        let width = self.parameters[k + 1] - self.parameters[k];
        Leg {
            width,
            slope: (self.points[k + 1] - self.points[k]) * width.recip(),
        }
    }

    /// The legs before and after each point. An open end has its one leg on both sides.
    fn legs_around(&self) -> impl Iterator<Item = [Leg<P>; 2]> {
        let last = self.points.len() - 2;
        let (before_first, after_last) = if self.closed { (last, 0) } else { (0, last) };
        (0..=last + 1).map(move |k| {
            let before = k.checked_sub(1).unwrap_or(before_first);
            let after = if k > last { after_last } else { k };
            [self.leg(before), self.leg(after)]
        })
    }
}

/// The slope of the parabola through each point and its neighbours.
pub(super) fn catmull_rom<P: Point>(chain: &Chain<P>) -> Vec<P> {
    let tangent = |[before, after]: [Leg<P>; 2]| {
        let share = before.width / (before.width + after.width);
        before.slope.mix(after.slope, share)
    };
    chain.legs_around().map(tangent).collect()
}

/// Catmull-Rom's slopes, limited in each coordinate to what keeps a cubic monotone: none where the points turn,
/// and elsewhere at most three times the gentler leg's.
pub(super) fn monotone<P: Point>(chain: &Chain<P>) -> Vec<P> {
    let limit = |(slope, [before, after]): (P, [Leg<P>; 2])| {
        let highest = before.slope.min(after.slope).max(P::default()) * 3.0;
        let lowest = before.slope.max(after.slope).min(P::default()) * 3.0;
        slope.min(highest).max(lowest)
    };
    let tangents = catmull_rom(chain).into_iter();
    tangents.zip(chain.legs_around()).map(limit).collect()
}

/// The slopes that make the second derivative continuous, and zero at open ends. It takes linear time.
pub(super) fn natural<P: Point>(chain: &Chain<P>) -> Vec<P> {
    // Row k reads: below · m[k − 1] + 2 · m[k] + above · m[k + 1] = right, where below + above = 1.
    let mut belows: Vec<f64> = chain
        .legs_around()
        .map(|[before, after]| after.width / (before.width + after.width))
        .collect();
    let rights: Vec<P> = catmull_rom(chain)
        .into_iter()
        .map(|slope| slope * 3.0)
        .collect();
    let last = belows.len() - 1;
    if !chain.closed {
        belows[0] = 0.0;
        belows[last] = 1.0;
        return solve(&belows, rights);
    }
    // With m[0] known the rest is an open system, so solve it for m[0] = 0 and for the effect of m[0] = 1.
    let mut coupling = vec![0.0; last - 1];
    coupling[0] -= belows[1];
    coupling[last - 2] -= 1.0 - belows[last - 1];
    let base = solve(&belows[1..last], rights[1..last].to_vec());
    let effect = solve(&belows[1..last], coupling);
    let first = (rights[0] - base[0].mix(base[last - 2], belows[0]))
        * (2.0 + effect[0].mix(effect[last - 2], belows[0])).recip();
    let inner = base
        .into_iter()
        .zip(effect)
        .map(|(base, effect)| base + first * effect);
    std::iter::once(first).chain(inner).chain([first]).collect()
}

/// Thomas's algorithm for the rows of [`natural`]. They are diagonally dominant, so it needs no pivoting.
fn solve<P: Point>(belows: &[f64], mut values: Vec<P>) -> Vec<P> {
    let mut aboves = vec![0.0; values.len()];
    for k in 0..values.len() {
        let (above, value) = k.checked_sub(1).map_or((0.0, P::default()), |before| {
            (aboves[before], values[before])
        });
        let pivot = 2.0 - belows[k] * above;
        aboves[k] = (1.0 - belows[k]) / pivot;
        values[k] = (values[k] - value * belows[k]) * pivot.recip();
    }
    for k in (1..values.len()).rev() {
        values[k - 1] = values[k - 1] - values[k] * aboves[k - 1];
    }
    values
}
