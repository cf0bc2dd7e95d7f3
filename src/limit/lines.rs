//! Which faces or pieces meet, from where their sides lie on the cage.
//!
//! Every side is a stretch of a *line*: an edge of the cage, or a cut through a polygon. Those on
//! the two sides of a line are cut wherever either has a corner, and the parts are glued.

use crate::mesh::{DirectedEdge, EdgeId, Gluing, WingedEdge};
use crate::patch::layout::ONE;
use crate::patch::{Side, SidePart};

/// A stretch of a line, in the direction of a side.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    pub line: u32,
    pub ends: [u32; 2],
}

impl Track {
    pub fn whole(line: u32) -> Self {
        Self {
            line,
            ends: [0, ONE],
        }
    }

    pub fn of_edge(edge: DirectedEdge) -> Self {
        let track = Self::whole(edge.edge().index() as u32);
        if edge.is_forward() {
            track
        } else {
            track.reversed()
        }
    }

    /// The edge of `cage` that it runs along, unless it cuts through a polygon.
    pub fn edge(self, cage: &WingedEdge) -> Option<DirectedEdge> {
        let line = self.line as usize;
        let edge = (line < cage.edges().len()).then(|| EdgeId::new(line).forward())?;
        let is_forward = self.ends[0] < self.ends[1];
        Some(if is_forward { edge } else { edge.reversed() })
    }

    pub fn starts_at_end_of_line(self) -> bool {
        self.ends[0] == 0 || self.ends[0] == ONE
    }

    #[must_use]
    pub fn reversed(self) -> Self {
        Self {
            ends: [self.ends[1], self.ends[0]],
            ..self
        }
    }

    /// The first or the second half.
    #[must_use]
    pub fn half(self, which: u32) -> Self {
        self.part([which * ONE / 2, (which + 1) * (ONE / 2)])
    }

    /// 0 or 1, if it is the first or the second half of its line.
    pub fn which_half(self) -> Option<u32> {
        let [start, end] = self.ends;
        (start.abs_diff(end) == ONE / 2).then_some(start.min(end) / (ONE / 2))
    }

    /// The stretch between two fixed-point fractions of it.
    #[must_use]
    pub fn part(self, fractions: [u32; 2]) -> Self {
        let [start, end] = self.ends.map(i64::from);
        let ends = fractions
            .map(|fraction| (start + (end - start) * i64::from(fraction) / i64::from(ONE)) as u32);
        Self { ends, ..self }
    }
}

/// The parts of the faces whose sides lie on `tracks`, and their twins. A collapsed side has none.
pub(super) fn glue(tracks: &[[Option<Track>; 4]]) -> (Vec<SidePart>, Gluing) {
    let all = tracks.as_flattened().iter().flatten();
    let mut cuts: Vec<(u32, u32)> = all
        .flat_map(|track| track.ends.map(|end| (track.line, end)))
        .collect();
    cuts.sort_unstable();
    cuts.dedup();
    // By cut: the part that was first to cover the stretch from it to the next.
    let mut first_parts: Vec<Option<u32>> = vec![None; cuts.len()];
    let mut parts = Vec::new();
    let mut gluing = Gluing {
        face_starts: vec![0],
        twins: Vec::new(),
    };
    for (patch, sides) in (0..).zip(tracks) {
        for (side, track) in Side::ALL.into_iter().zip(sides) {
            let Some(Track {
                line,
                ends: [start, end],
            }) = *track
            else {
                continue;
            };
            let [mut cut, last] =
                [start, end].map(|end| cuts.partition_point(|&cut| cut < (line, end)));
            let along = |cut: usize| {
                f64::from(cuts[cut].1.abs_diff(start)) / f64::from(end.abs_diff(start))
            };
            while cut != last {
                let next = if last > cut { cut + 1 } else { cut - 1 };
                let part = parts.len() as u32;
                parts.push(SidePart {
                    patch,
                    side,
                    range: [along(cut), along(next)],
                });
                gluing.twins.push(None);
                if let Some(twin) = first_parts[cut.min(next)].replace(part) {
                    gluing.join(twin, part, true);
                }
                cut = next;
            }
        }
        gluing.face_starts.push(parts.len() as u32);
    }
    (parts, gluing)
}
