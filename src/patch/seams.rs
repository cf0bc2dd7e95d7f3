//! Finds which sides of which patches coincide, by position, in linear expected time.

use super::{Patch, Side, SidePart};
use crate::hashed::HashMap;
use crate::mesh::{Gluing, Twin, Welder};

/// A stretch of a side, with the one that it coincides with.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfSeam {
    pub part: SidePart,
    /// The welded points at its start and end.
    pub ends: [u32; 2],
    pub twin: Option<Twin>,
}

/// The search for seams among the pieces of every side that is not collapsed.
pub(super) struct Search<'a> {
    pub patches: &'a [Patch],
    pub tolerance: f64,
    pub pieces: Vec<HalfSeam>,
}

impl Search<'_> {
    /// Sides can only coincide if their ends and middles do, so those make a key to look each other up by.
    pub(super) fn join_whole_sides(&mut self, mut welder: Welder) {
        /// Keeps the time linear when many different curves share a key.
        const MAX_CANDIDATES: usize = 8;
        let mut waiting: HashMap<[u32; 3], Vec<usize>> = HashMap::default();
        let patches = self.patches;
        let tolerance = self.tolerance;
        for (index, patch) in patches.iter().enumerate() {
            let corners =
                Side::ALL.map(|side| welder.weld(side.points(patch).next().unwrap_or_default()));
            for side in Side::ALL
                .into_iter()
                .filter(|side| side.extent(patch) > tolerance)
            {
                let part = SidePart {
                    patch: index as u32,
                    side,
                    range: [0.0, 1.0],
                };
                let ends = [corners[side.index()], corners[(side.index() + 1) % 4]];
                let piece = self.pieces.len();
                self.pieces.push(HalfSeam {
                    part,
                    ends,
                    twin: None,
                });

                let key = [
                    ends[0].min(ends[1]),
                    ends[0].max(ends[1]),
                    welder.weld(part.position(self.patches, 0.5)),
                ];
                let mut candidates = waiting.remove(&key).unwrap_or_default();
                let found = candidates
                    .iter()
                    .rev()
                    .take(MAX_CANDIDATES)
                    .position(|&other| self.try_join(piece, other));
                match found {
                    Some(from_end) => drop(candidates.remove(candidates.len() - 1 - from_end)),
                    None => candidates.push(piece),
                }
                if !candidates.is_empty() {
                    waiting.insert(key, candidates);
                }
            }
        }
    }

    /// Makes twins of two pieces if they coincide, in either direction.
    pub fn try_join(&mut self, a: usize, b: usize) -> bool {
        let first = self.pieces[a];
        let second = self.pieces[b];
        let coincide = |opposed: bool| {
            let [start, end] = second.ends;
            let (part, ends) = if opposed {
                (second.part.reversed(), [end, start])
            } else {
                (second.part, [start, end])
            };
            ends == first.ends && first.part.gap(part, self.patches) <= self.tolerance
        };
        let Some(opposed) = [true, false].into_iter().find(|&opposed| coincide(opposed)) else {
            return false;
        };
        self.pieces[a].twin = Some(Twin {
            side: b as u32,
            opposed,
        });
        self.pieces[b].twin = Some(Twin {
            side: a as u32,
            opposed,
        });
        true
    }

    pub(super) fn into_gluing(self) -> (Vec<SidePart>, Gluing) {
        let mut order: Vec<usize> = (0..self.pieces.len()).collect();
        // Only pieces cut at junctions are out of place.
        let key = |&piece: &usize| {
            let part = self.pieces[piece].part;
            (part.patch, part.side, part.range[0].to_bits(), piece)
        };
        if !order.is_sorted_by_key(key) {
            crate::order::sort_few_by_key(&mut order, key);
        }
        let mut places = vec![0; order.len()];
        let mut face_starts = vec![0; self.patches.len() + 1];
        for (place, &piece) in order.iter().enumerate() {
            places[piece] = place as u32;
            face_starts[self.pieces[piece].part.patch as usize + 1] += 1;
        }
        for face in 0..self.patches.len() {
            face_starts[face + 1] += face_starts[face];
        }
        let placed = |twin: Twin| Twin {
            side: places[twin.side as usize],
            ..twin
        };
        let (parts, twins) = order
            .iter()
            .map(|&k| (self.pieces[k].part, self.pieces[k].twin.map(placed)))
            .unzip();
        (parts, Gluing { face_starts, twins })
    }
}
