use std::ops::Range;

use glam::DVec3;

/// One term of a weighted sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub point: u32,
    pub weight: f64,
}

/// A list of points that starts with a cage's vertices. Each later one is a weighted sum of points of earlier stages.
///
/// Sums that went all the way back to the cage would each be as long as a vertex's valence. By stages they stay short.
#[derive(Clone, Debug)]
pub(crate) struct Stencils {
    pub inputs: usize,
    /// For each later point, where its terms end.
    pub ends: Vec<u32>,
    pub terms: Vec<Term>,
    /// The later points of each stage, counted from the first of them.
    pub stages: Vec<Range<usize>>,
}

impl Stencils {
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs,
            ends: Vec::new(),
            terms: Vec::new(),
            stages: Vec::new(),
        }
    }

    /// Adds a point, and returns its number. `terms` may name a point more than once, and is left empty.
    pub fn push(&mut self, terms: &mut Vec<(u32, f64)>) -> u32 {
        terms.sort_unstable_by_key(|&(point, _)| point);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|same| Term {
            point: same[0].0,
            weight: same.iter().map(|term| term.1).sum(),
        });
        self.terms.extend(sums.filter(|term| term.weight != 0.0));
        self.ends.push(self.terms.len() as u32);
        terms.clear();
        (self.inputs + self.ends.len() - 1) as u32
    }

    /// Makes a stage of the points that were added since the last.
    pub fn end_stage(&mut self) {
        self.stages
            .push(self.stages.last().map_or(0, |last| last.end)..self.ends.len());
    }

    /// Adds the points of `rows` as a stage, and returns the number of the first.
    pub fn append(&mut self, rows: Self) -> u32 {
        let first = self.inputs + self.ends.len();
        let offset = self.terms.len() as u32;
        self.ends.extend(rows.ends.iter().map(|end| end + offset));
        self.terms.extend(rows.terms);
        self.end_stage();
        first as u32
    }

    /// All points, from the cage's.
    pub fn apply(&self, cage: &[DVec3]) -> Vec<DVec3> {
        let mut points = cage.to_vec();
        let mut start = 0;
        for &end in &self.ends {
            let terms = &self.terms[std::mem::replace(&mut start, end as usize)..end as usize];
            points.push(
                terms
                    .iter()
                    .map(|term| points[term.point as usize] * term.weight)
                    .sum(),
            );
        }
        points
    }
}
