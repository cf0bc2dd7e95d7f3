//! Which patches meet, from where their sides lie on the cage.
//!
//! Every edge at any level is a stretch of a *line*: an edge of the cage, or a spoke that some step added.
//! Patches on the two sides of a line are cut wherever either has a corner, and the pieces are glued.

use crate::mesh::Gluing;
use crate::patch::{Side, SidePart};

/// A stretch of a line, in the direction of a directed edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    line: u32,
    ends: [u32; 2],
}

impl Track {
    pub fn whole(line: u32) -> Self {
        Self {
            line,
            ends: [0, 1 << 30],
        }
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
    pub fn half(mut self, which: usize) -> Self {
        self.ends[1 - which] = self.ends[0].midpoint(self.ends[1]);
        self
    }
}

/// The parts of the patches whose sides lie on `tracks`, and their twins.
pub(super) fn glue(tracks: &[[Track; 4]]) -> (Vec<SidePart>, Gluing) {
    let mut cuts: Vec<(u32, u32)> = tracks
        .as_flattened()
        .iter()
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
        for (
            side,
            &Track {
                line,
                ends: [start, end],
            },
        ) in Side::ALL.into_iter().zip(sides)
        {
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
