//! Finds all seams, and among them the T-junctions: sides that coincide with only a stretch of another.
//!
//! Where two open pieces leave a point along the same curve, the longer is cut at the end of the shorter.
//! What is left of it is open again, and is looked at in turn.
//!
//! ```text
//!   o───────────────o        o───────o───────o
//!   o───────o───────o   →    o═══════o───────o
//! ```

use std::collections::VecDeque;

use glam::DVec3;

use super::seams::{HalfSeam, Search};
use super::{Patch, SidePart};
use crate::hashed::HashMap;
use crate::mesh::{Gluing, Welder};
use crate::spline::{Bounds, Euclidean};

/// Points where more open pieces meet are passed over, which keeps the time linear.
const MAX_VALENCE: usize = 32;
/// No piece is shorter than this fraction of its side, which bounds a shader's walk around a patch.
const MIN_LENGTH: f64 = 1.0 / 1500.0;

/// A piece, and which of its ends is meant.
type End = (usize, usize);

fn join(search: &mut Search) {
    let mut open: HashMap<u32, Vec<End>> = HashMap::default();
    let mut queue = VecDeque::new();
    for (index, piece) in search
        .pieces
        .iter()
        .enumerate()
        .filter(|(_, piece)| piece.twin.is_none())
    {
        for (end, &point) in piece.ends.iter().enumerate() {
            let ends = open.entry(point).or_default();
            if ends.is_empty() {
                queue.push_back(point);
            }
            ends.push((index, end));
        }
    }
    while let Some(point) = queue.pop_front() {
        let mut ends = open.remove(&point).unwrap_or_default();
        ends.retain(|&(piece, _)| search.pieces[piece].twin.is_none());
        if ends.len() > MAX_VALENCE {
            continue;
        }
        for (&long, &short) in ends
            .iter()
            .flat_map(|long| ends.iter().map(move |short| (long, short)))
        {
            if let Some(cut) = try_cut(search, long, short) {
                open.entry(cut).or_default().push(long);
                queue.push_back(cut);
                break;
            }
        }
        // A cut moves an end elsewhere; what stays may still pair up among itself.
        let before = ends.len();
        ends.retain(|&(piece, end)| {
            search.pieces[piece].twin.is_none() && search.pieces[piece].ends[end] == point
        });
        if ends.len() < before {
            queue.push_back(point);
        }
        open.entry(point).or_default().extend(ends);
    }
}

/// Joins `short` to all of `long`, or to a new piece cut from its end. Returns the point of the cut, if any.
fn try_cut(search: &mut Search, long: End, short: End) -> Option<u32> {
    let host = search.pieces[long.0];
    let guest = search.pieces[short.0];
    if long.0 == short.0
        || host.twin.is_some()
        || guest.twin.is_some()
        || search.try_join(long.0, short.0)
    {
        return None;
    }
    let leaving = |piece: HalfSeam, end: usize| match end {
        0 => piece.part,
        _ => piece.part.reversed(),
    };
    let along = leaving(host, long.1);
    let prefix = leaving(guest, short.1);
    let cut = along.parameter(fraction_covered(search, along, prefix)?);
    if along.range.iter().any(|end| (end - cut).abs() < MIN_LENGTH) {
        return None;
    }
    let mut joined = host;
    let mut rest = host;
    let point = guest.ends[1 - short.1];
    joined.part.range[1 - long.1] = cut;
    joined.ends[1 - long.1] = point;
    rest.part.range[long.1] = cut;
    rest.ends[long.1] = point;
    let added = search.pieces.len();
    search.pieces.push(joined);
    if !search.try_join(added, short.0) {
        search.pieces.pop();
        return None;
    }
    search.pieces[long.0] = rest;
    Some(point)
}

/// The fraction of `along` at which it passes the end of `prefix`, if it does. Both leave the same point.
fn fraction_covered(search: &Search, along: SidePart, prefix: SidePart) -> Option<f64> {
    let origin = along.position(search.patches, 0.0);
    let [curve, prefix] = [along, prefix].map(|part| part.curve(search.patches, origin));
    let goal = DVec3::project(prefix.at(1.0));
    // Most pairs part ways at once: the goal is not even in the box around the curve.
    let hull = Bounds::around(curve.points().iter().map(|&point| DVec3::project(point)))?;
    if goal.clamp(hull.min, hull.max).distance(goal) > search.tolerance {
        return None;
    }
    let miss = |t: f64| DVec3::project(curve.at(t)) - goal;
    let samples = 4 * curve.degree();
    let starts = (0..samples).map(|k| (k as f64 + 0.5) / samples as f64);
    let mut t = starts.min_by(|&a, &b| miss(a).length().total_cmp(&miss(b).length()))?;
    let derivative = curve.derivative();
    for _ in 0..16 {
        let value = curve.at(t);
        let slope = derivative.at(t);
        let tangent = (slope.truncate() - DVec3::project(value) * slope.w) / value.w;
        t = (t - miss(t).dot(tangent) / tangent.length_squared()).clamp(0.0, 1.0);
    }
    (miss(t).length() <= search.tolerance).then_some(t)
}

/// Cuts the sides of `patches` into parts that each meet at most one other, and says which.
///
/// Parts come patch by patch, counter-clockwise. A collapsed side has none.
pub(super) fn find_seams(
    patches: &[Patch],
    tolerance: f64,
    near: DVec3,
) -> (Vec<SidePart>, Gluing) {
    let mut search = Search {
        patches,
        tolerance,
        pieces: Vec::with_capacity(4 * patches.len()),
    };
    search.join_whole_sides(Welder::new(tolerance, near));
    join(&mut search);
    search.into_gluing()
}
