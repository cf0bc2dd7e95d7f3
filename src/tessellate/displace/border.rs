//! Points on the borders of faces, and where the other faces have them. The twin of `displace/border.wgsl`.

use glam::UVec2;

use super::halving::{along, middle};
use crate::patch::layout::ONE;
use crate::tessellate::cpu::side_point;
use crate::tessellate::tables::{NONE, Part, Tables};

/// A face, and a (u, v) on it. It names a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub face: u32,
    pub at: UVec2,
}

impl Location {
    /// Where `part` starts.
    pub fn of_part(part: &Part) -> Self {
        Self {
            face: part.face,
            at: side_point(part.side, part.start),
        }
    }

    /// Where `part` ends.
    pub fn after_part(part: &Part) -> Self {
        Self {
            face: part.face,
            at: side_point(part.side, part.end),
        }
    }

    /// Orders them face by face, and row by row.
    pub fn key(&self) -> u128 {
        u128::from(self.face) << 64 | u128::from(self.at.y) << 32 | u128::from(self.at.x)
    }
}

/// What a point of a face shares with others.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sharing {
    /// It is inside its face, or on an open border.
    Alone,
    /// It is inside a seam.
    Seam { twin: Location, is_owner: bool },
    /// It is at the corner with this number, or on a side that is collapsed into that.
    Corner(u32),
}

/// The part that a point of the border lies on. A corner counts as on the part that it starts.
pub(super) fn part_under(tables: &Tables, location: Location) -> Option<&Part> {
    let UVec2 { x, y } = location.at;
    let is_on = [
        y == 0 && x < ONE,
        x == ONE && y < ONE,
        y == ONE && x > 0,
        x == 0,
    ];
    let side = (0..4).find(|&side| is_on[side as usize])?;
    let has_begun = |part: &&Part| part.side == side && part.start <= along(side, location.at);
    (tables.parts_of(location.face as usize).iter()).rfind(has_begun)
}

pub(super) fn sharing(tables: &Tables, location: Location) -> Sharing {
    let Some(part) = part_under(tables, location) else {
        return Sharing::Alone;
    };
    if part.seam == NONE || location == Location::of_part(part) {
        return Sharing::Corner(part.corner);
    }
    let other = tables.other_part(part);
    match other.and_then(|other| twin(tables, part, other, location.at)) {
        Some(twin) => Sharing::Seam {
            twin,
            is_owner: part.reversed == 0,
        },
        None => Sharing::Alone,
    }
}

/// The location whose height a point takes.
pub(super) fn owner(tables: &Tables, location: Location) -> Location {
    match sharing(tables, location) {
        Sharing::Seam { twin, is_owner } if !is_owner => twin,
        Sharing::Corner(corner) => {
            Location::of_part(&tables.parts[tables.corners[corner as usize] as usize])
        }
        _ => location,
    }
}

/// Halves the two parts of a seam in step, until the first gets to `at`. There is no twin if the
/// other runs out of digits first.
fn twin(tables: &Tables, own: &Part, other: &Part, at: UVec2) -> Option<Location> {
    let mut ends = [own.start, own.end].map(|along| side_point(own.side, along));
    let mut other_ends = [other.end, other.start].map(|along| side_point(other.side, along));
    let has_room = |[a, b]: [UVec2; 2]| (a.max(b) - a.min(b)).max_element() >= 2;
    while has_room(ends) && has_room(other_ends) {
        let mean = middle(tables, own.face, ends[0], ends[1]);
        let other_mean = middle(tables, other.face, other_ends[0], other_ends[1]);
        if mean == at {
            return Some(Location {
                face: other.face,
                at: other_mean,
            });
        }
        let dropped = usize::from(along(own.side, at) < along(own.side, mean));
        ends[dropped] = mean;
        other_ends[dropped] = other_mean;
    }
    None
}
