//! Which control points must follow one that is moved, so that seams stay closed, and smooth if that is wanted.
//!
//! Each point moves by a *share* of the same step. A seam is a set of linear conditions on the shares, whatever the
//! degrees, the weights and the T-junctions of its sides, and the pull is the smallest that meets them all.
//! There always is one: any condition holds if every share is 1.

use glam::DVec3;

use super::set::PointId;
use super::{Patch, PatchError, PatchSet, Side, SidePart};
use crate::hashed::HashMap;
use crate::mesh::{EdgeId, FaceId};
use crate::spline::Bezier;

/// A weighted sum of control points.
type Sum<Id = PointId> = Vec<(Id, f64)>;

/// How far points may be out of line, or a condition of smoothness from met. It allows for numbers with five digits.
const SLACK: f64 = 2e-3;

/// A control point that has been taken hold of.
#[derive(Clone, Debug)]
pub(crate) struct Pull {
    /// Each point that moves, with where it starts and its share. The one that is held comes first.
    points: Vec<(PointId, DVec3, f64)>,
}

impl Pull {
    /// `held` must exist. With `keep_smooth`, control points that lie in line across a seam stay in line.
    pub fn new(set: &PatchSet, held: PointId, keep_smooth: bool) -> Self {
        let System { points, conditions } = System::around(set, held, keep_smooth);
        let all: Vec<&Sum<usize>> = conditions.iter().map(|condition| &condition.sum).collect();
        let closing: Vec<&Sum<usize>> = conditions
            .iter()
            .filter(|condition| condition.closes)
            .map(|condition| &condition.sum)
            .collect();
        let solve = |is_free: &dyn Fn(PointId) -> bool| {
            let free: Vec<bool> = points
                .iter()
                .map(|&point| point != held && is_free(point))
                .collect();
            let mut shares: Vec<f64> = points
                .iter()
                .map(|&point| f64::from(point == held))
                .collect();
            // Smoothness holds only as well as it did in the file, but closure must be exact.
            let met = settle(&all, &free, &mut shares) < SLACK
                && settle(&closing, &free, &mut shares) < 1e-9;
            met.then_some(shares)
        };
        // If it can, a point beside a seam leaves the seam alone, and a point on a side leaves the corners.
        let shares = solve(&|point| sides_through(set, point) <= sides_through(set, held))
            .or_else(|| solve(&|_| true))
            .unwrap_or_else(|| vec![1.0; points.len()]);
        // Rounding gives twins exactly the same share, and none to a point that only noise would move.
        let rounded = shares
            .into_iter()
            .map(|share| (share * 2f64.powi(32)).round() / 2f64.powi(32));
        let moving = points
            .into_iter()
            .zip(rounded)
            .filter(|&(_, share)| share != 0.0);
        Self {
            points: moving
                .map(|(point, share)| (point, position(set, point), share))
                .collect(),
        }
    }

    /// Where each point goes if the one that is held goes to `goal`.
    pub fn to(&self, goal: DVec3) -> Vec<(PointId, DVec3)> {
        let from = self.points[0].1;
        let moved = |start: DVec3, share: f64| {
            if (start, share) == (from, 1.0) {
                goal
            } else {
                start + (goal - from) * share
            }
        };
        self.points
            .iter()
            .map(|&(point, start, share)| (point, moved(start, share)))
            .collect()
    }
}

/// A sum of shares that must be zero.
struct Condition<Id> {
    sum: Sum<Id>,
    /// Whether it keeps a seam closed, or only smooth.
    closes: bool,
}

/// The points that conditions tie to the first, and those conditions.
struct System {
    points: Vec<PointId>,
    conditions: Vec<Condition<usize>>,
}

impl System {
    fn around(set: &PatchSet, first: PointId, keep_smooth: bool) -> Self {
        let mut points = vec![first];
        let mut conditions = Vec::new();
        let mut next = 0;
        let mut numbers = HashMap::from_iter([(first, 0)]);
        let mut unused = HashMap::default();
        while let Some(&point) = points.get(next) {
            let near = unused
                .entry(point.0)
                .or_insert_with(|| conditions_of(set, point.0, keep_smooth));
            for Condition { sum, closes } in
                near.extract_if(.., |near| near.sum.iter().any(|term| term.0 == point))
            {
                let mut number = |point: PointId| {
                    *numbers.entry(point).or_insert_with(|| {
                        points.push(point);
                        points.len() - 1
                    })
                };
                conditions.push(Condition {
                    sum: sum.iter().map(|&(id, k)| (number(id), k)).collect(),
                    closes,
                });
            }
            next += 1;
        }
        Self { points, conditions }
    }
}

/// The conditions on the seams and poles of `patch`.
fn conditions_of(set: &PatchSet, patch: usize, keep_smooth: bool) -> Vec<Condition<PointId>> {
    let seams = set
        .topology()
        .face_edges(FaceId::new(patch))
        .filter_map(|edge| seam(set, edge.edge(), keep_smooth));
    let mut conditions: Vec<_> = seams.flatten().collect();
    let net = &set.patches()[patch];
    for (side, _) in Side::ALL
        .into_iter()
        .zip(set.collapsed(patch))
        .filter(|&(_, collapsed)| collapsed)
    {
        // A pole stays a point, and stays smooth by taking the ring around it along.
        let rows = 1 + usize::from(keep_smooth && degree_across(net, side) > 1);
        let points =
            (0..rows).flat_map(|depth| row(net, side, depth).map(move |point| (point, depth == 0)));
        let pole = row(net, side, 0).next().unwrap_or_default();
        conditions.extend(points.skip(1).map(|(point, closes)| Condition {
            sum: vec![((patch, pole), 1.0), ((patch, point), -1.0)],
            closes,
        }));
    }
    conditions
}

/// The conditions along an edge, unless it is open.
///
/// ```text
///   a ───── b ──── c      b is the same on both sides, and b − a stays the same multiple of c − b
/// ```
fn seam(set: &PatchSet, edge: EdgeId, keep_smooth: bool) -> Option<Vec<Condition<PointId>>> {
    let parts = [
        set.part(edge.forward())?,
        set.part(edge.forward().reversed())?.reversed(),
    ];
    let net = |part: SidePart| &set.patches()[part.patch as usize];
    let degree = parts
        .map(|part| part.side.point_indices(net(part)).len() - 1)
        .into_iter()
        .max()?;
    let [b, twins] = parts.map(|part| control_points(set, part, 0, degree));
    let closed = b.iter().zip(&twins).map(|(b, twin)| Condition {
        sum: combined(&[(b, 1.0), (twin, -1.0)]),
        closes: true,
    });
    let mut conditions: Vec<_> = closed.collect();
    if keep_smooth
        && parts
            .iter()
            .all(|&part| degree_across(net(part), part.side) > 1)
    {
        let [a, c] = parts.map(|part| control_points(set, part, 1, degree));
        let at = |sum: &Sum| {
            sum.iter()
                .map(|&(point, weight)| position(set, point) * weight)
                .sum::<DVec3>()
        };
        let mut lines = Vec::new();
        for ((a, b), c) in a.iter().zip(&b).zip(&c) {
            let before = at(b) - at(a);
            let after = at(c) - at(b);
            let Some((arriving, leaving)) = before.try_normalize().zip(after.try_normalize())
            else {
                continue;
            };
            if arriving.distance(leaving) > SLACK {
                return Some(conditions);
            }
            let t = before.length() / (before.length() + after.length());
            lines.push(Condition {
                sum: combined(&[(a, 1.0 - t), (c, t), (b, -1.0)]),
                closes: false,
            });
        }
        conditions.extend(lines);
    }
    Some(conditions)
}

/// The control points of `part` as a curve of `degree`, in terms of its patch's. With a `depth`, of a row farther in.
fn control_points(set: &PatchSet, part: SidePart, depth: usize, degree: usize) -> Vec<Sum> {
    let net = &set.patches()[part.patch as usize];
    let mut sums = vec![Sum::new(); degree + 1];
    for point in row(net, part.side, depth) {
        let weight = net.weights().map_or(1.0, |weights| weights[point]);
        let alone = Bezier::from_points(
            row(net, part.side, depth).map(|other| if other == point { weight } else { 0.0 }),
        );
        let spread = alone
            .segment(part.range[0], part.range[1])
            .elevated_to(degree);
        for (sum, &weight) in sums
            .iter_mut()
            .zip(spread.points())
            .filter(|(_, weight)| **weight != 0.0)
        {
            sum.push(((part.patch as usize, point), weight));
        }
    }
    for sum in &mut sums {
        let total: f64 = sum.iter().map(|term| term.1).sum();
        for term in sum.iter_mut() {
            term.1 /= total;
        }
    }
    sums
}

fn row(net: &Patch, side: Side, depth: usize) -> impl Iterator<Item = usize> + use<> {
    let across = net.degree()[1] as isize + 1;
    let step = [1, -across, -1, across][side.index()] * depth as isize;
    side.point_indices(net)
        .map(move |point| point.strict_add_signed(step))
}

fn degree_across(net: &Patch, side: Side) -> usize {
    net.degree()[1 - side.index() % 2]
}

fn sides_through(set: &PatchSet, (patch, point): PointId) -> usize {
    let [m, n] = set.patches()[patch].degree();
    usize::from((point / (n + 1)).is_multiple_of(m))
        + usize::from((point % (n + 1)).is_multiple_of(n))
}

fn position(set: &PatchSet, (patch, point): PointId) -> DVec3 {
    set.patches()[patch].points()[point]
}

fn combined(sums: &[(&Sum, f64)]) -> Sum {
    sums.iter()
        .flat_map(|&(sum, factor)| {
            sum.iter()
                .map(move |&(point, weight)| (point, weight * factor))
        })
        .collect()
}

/// Changes the `free` shares as little as will bring `sums` nearest to zero, by conjugate gradients on the normal
/// equations. Returns the largest sum that is left.
fn settle(sums: &[&Sum<usize>], free: &[bool], shares: &mut [f64]) -> f64 {
    let value = |sum: &Sum<usize>, shares: &[f64]| -> f64 {
        sum.iter()
            .map(|&(point, weight)| shares[point] * weight)
            .sum()
    };
    let values = |shares: &[f64]| Vec::from_iter(sums.iter().map(|sum| value(sum, shares)));
    let square = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>();
    let mut direction = vec![0.0; shares.len()];
    let mut last = f64::INFINITY;
    for _ in 0..(50 + 20 * shares.len()).min(5000) {
        let mut downhill = vec![0.0; shares.len()];
        for (sum, value) in sums.iter().zip(values(shares)) {
            for &(point, weight) in sum.iter().filter(|term| free[term.0]) {
                downhill[point] -= weight * value;
            }
        }
        let slope = square(&downhill);
        if slope < 1e-28 {
            break;
        }
        for (old, new) in direction.iter_mut().zip(downhill) {
            *old = new + *old * slope / last;
        }
        let step = slope / square(&values(&direction));
        for (share, change) in shares.iter_mut().zip(&direction) {
            *share += step * change;
        }
        last = slope;
    }
    let sizes = values(shares).into_iter().map(f64::abs);
    sizes.max_by(f64::total_cmp).unwrap_or(0.0)
}

impl PatchSet {
    /// Moves one control point, and with it those that must follow for the seams and poles to stay closed: its twins on
    /// other patches, and at a T-junction more. Returns the patches that changed, in order.
    ///
    /// # Errors
    /// If there is no such point, or a coordinate is out of range.
    pub fn move_point(
        &mut self,
        patch: usize,
        point: usize,
        to: DVec3,
    ) -> Result<Vec<usize>, PatchError> {
        let exists = self
            .patches
            .get(patch)
            .is_some_and(|patch| point < patch.points().len());
        let held = exists
            .then_some((patch, point))
            .ok_or(PatchError::NoSuchPoint { patch, point })?;
        self.swap_points(&mut Pull::new(self, held, false).to(to))
    }
}
