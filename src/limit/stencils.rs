use crate::spline::Point;

/// One term of a weighted sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub point: u32,
    pub weight: f64,
}

/// Makes one list of points from another. Each *stencil* is a sum whose weights add up to 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stencils {
    /// Where the terms of each stencil end.
    pub ends: Vec<u32>,
    pub terms: Vec<Term>,
}

impl Stencils {
    /// Those of a linear `function` of so many `inputs`, found by giving it each on its own.
    pub fn of_function(inputs: usize, mut function: impl FnMut(&[f64]) -> Vec<f64>) -> Self {
        let mut rows: Vec<Vec<(u32, f64)>> = Vec::new();
        for point in 0..inputs {
            let outputs = function(&impulse(inputs, point));
            rows.resize(outputs.len(), Vec::new());
            for (row, weight) in rows.iter_mut().zip(outputs) {
                row.push((point as u32, weight));
            }
        }
        let mut stencils = Self::default();
        for row in &mut rows {
            stencils.push(row);
        }
        stencils
    }

    /// The terms of one stencil.
    pub fn terms_of(&self, number: u32) -> &[Term] {
        let start = self.ends[..number as usize].last().copied().unwrap_or(0);
        &self.terms[start as usize..self.ends[number as usize] as usize]
    }

    /// Those of its stencils that have these `numbers`, in that order.
    pub fn selection(&self, numbers: impl ExactSizeIterator<Item = u32> + Clone) -> Self {
        let term_count = numbers
            .clone()
            .map(|number| self.terms_of(number).len())
            .sum();
        let mut chosen = Self {
            ends: Vec::with_capacity(numbers.len()),
            terms: Vec::with_capacity(term_count),
        };
        for number in numbers {
            chosen.terms.extend_from_slice(self.terms_of(number));
            chosen.ends.push(chosen.terms.len() as u32);
        }
        chosen
    }

    /// Adds a stencil. `terms` may name a point more than once, and is left empty.
    pub fn push(&mut self, terms: &mut Vec<(u32, f64)>) {
        terms.sort_unstable_by_key(|&(point, _)| point);
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let weight: f64 = same.iter().map(|term| term.1).sum();
            if weight.abs() > 1e-13 {
                self.terms.push(Term {
                    point: same[0].0,
                    weight,
                });
            }
        }
        self.ends.push(self.terms.len() as u32);
        terms.clear();
    }

    /// Appends the points that it makes from `inputs` to `outputs`.
    pub fn apply_into<P: Point>(&self, inputs: &[P], outputs: &mut Vec<P>) {
        let mut start = 0;
        for &end in &self.ends {
            let mut sum = P::default();
            for term in &self.terms[start..end as usize] {
                sum = sum + inputs[term.point as usize] * term.weight;
            }
            outputs.push(sum);
            start = end as usize;
        }
    }

    pub fn apply<P: Point>(&self, inputs: &[P]) -> Vec<P> {
        let mut outputs = Vec::with_capacity(self.ends.len());
        self.apply_into(inputs, &mut outputs);
        outputs
    }
}

/// `count` zeros, but for a 1 at `index`.
pub(super) fn impulse(count: usize, index: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    values[index] = 1.0;
    values
}
