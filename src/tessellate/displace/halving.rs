//! Where the side of a cell is halved. The twin of `displace/halving.wgsl`.
//!
//! That depends on nothing but the side, so the cells on both sides of it agree, also across a seam.
//! It is the middle, but for two cases:
//!
//! ```text
//!   |-------o-------------|      a T-junction of the face comes first
//!   |-o-------------------|      the end of a narrow rounding spares halving all the way down to it
//! ```

use glam::UVec2;

use crate::patch::layout::ONE;
use crate::tessellate::cpu::side_point;
use crate::tessellate::creases::Creases;
use crate::tessellate::tables::{Part, Tables};

/// The side of their face that two different points both lie on.
pub(super) fn side_between(a: UVec2, b: UVec2) -> Option<u32> {
    let (low, high) = (a.min(b), a.max(b));
    let is_on = [high.y == 0, low.x == ONE, low.y == ONE, high.x == 0];
    (0..4).find(|&side| is_on[side as usize])
}

/// How far along `side` a point of it is.
pub(super) fn along(side: u32, at: UVec2) -> u32 {
    [at.x, at.y, ONE - at.x, ONE - at.y][side as usize]
}

pub(super) fn middle(tables: &Tables, face: u32, a: UVec2, b: UVec2) -> UVec2 {
    let info = &tables.faces[face as usize];
    let mean = (a + b) >> 1;
    let special = if info.part_count > 4 {
        junction_between(tables, face, a, b)
    } else if info.creases != 0 {
        rounding_between(roundings(tables, face as usize), a, b)
    } else {
        None
    };
    special.unwrap_or(mean)
}

/// The one that is nearest to the middle.
fn junction_between(tables: &Tables, face: u32, a: UVec2, b: UVec2) -> Option<UVec2> {
    let side = side_between(a, b)?;
    let [first, last] = [a, b].map(|end| along(side, end));
    let is_between = |part: &&Part| {
        part.side == side && first.min(last) < part.start && part.start < first.max(last)
    };
    let junctions = tables.parts_of(face as usize).iter().filter(is_between);
    let nearest = junctions.min_by_key(|part| part.start.abs_diff(first.midpoint(last)))?;
    Some(side_point(side, nearest.start))
}

/// Four bits for the start and for the end of each side of a face: the sharpness of a narrow
/// rounding that crosses the side there, and goes on in the face beyond it. Otherwise 0.
pub(crate) fn roundings(tables: &Tables, face: usize) -> u32 {
    /// A softer crease is reached soon enough by halving.
    const LEAST_SHARPNESS: u32 = 3;
    let at_ends = |part: &Part| {
        let info = &tables.faces[part.face as usize];
        let sharpness = Creases(info.creases).roundings_of_sides();
        let is_plain_quad = info.part_count == 4 && info.poles == 0;
        [3, 1].map(|turn| sharpness[(part.side as usize + turn) % 4] * u32::from(is_plain_quad))
    };
    let mut bits = 0;
    for part in tables.parts_of(face) {
        let [start, end] = at_ends(part);
        let other = tables.other_part(part);
        let [other_start, other_end] = other.map_or([end, start], at_ends);
        for (index, sharpness) in (0..).zip([start.min(other_end), end.min(other_start)]) {
            if sharpness >= LEAST_SHARPNESS {
                bits |= sharpness << (4 * (2 * part.side + index));
            }
        }
    }
    bits
}

/// The end of a rounding that lies at just one end of a line of constant u or v, and is narrow beside that.
fn rounding_between(roundings: u32, a: UVec2, b: UVec2) -> Option<UVec2> {
    let (low, high) = (a.min(b), a.max(b));
    let axis = usize::from(low.x == high.x);
    if low[1 - axis] != high[1 - axis] {
        return None;
    }
    // At the low end and the high end of the two sides that run along the axis.
    let code = |index: usize| roundings >> (4 * (index + 2 * axis)) & 15;
    let [forward, backward] = [UVec2::new(code(0), code(1)), UVec2::new(code(5), code(4))];
    let codes = match side_between(a, b) {
        Some(0 | 1) => forward,
        Some(_) => backward,
        None => forward.min(backward),
    };
    let length = high[axis] - low[axis];
    let is_narrow = |code: u32| code > 0 && 4 * (ONE >> code) <= length;
    let mut end = low;
    end[axis] = match (
        low[axis] == 0 && is_narrow(codes.x),
        high[axis] == ONE && is_narrow(codes.y),
    ) {
        (true, false) => ONE >> codes.x,
        (false, true) => ONE - (ONE >> codes.y),
        _ => return None,
    };
    Some(end)
}
