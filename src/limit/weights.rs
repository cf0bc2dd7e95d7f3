//! Dense stencils: points as weighted sums of the supports of one neighbourhood.

use glam::{DMat4, DVec4};

use super::Stencils;

/// A matrix with a row for each point, and a column for each support.
#[derive(Clone, Debug)]
pub(super) struct Weights {
    columns: usize,
    values: Vec<f64>,
}

impl Weights {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self {
            columns,
            values: vec![0.0; rows * columns],
        }
    }

    /// The supports themselves.
    pub fn identity(count: usize) -> Self {
        let mut weights = Self::zeros(count, count);
        for k in 0..count {
            weights.row_mut(k)[k] = 1.0;
        }
        weights
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.columns)
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f64> {
        self.values.chunks_exact_mut(self.columns)
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.columns..][..self.columns]
    }

    /// The points that `stencils` make of these.
    #[must_use]
    pub fn then(&self, stencils: &Stencils) -> Self {
        let mut made = Self::zeros(stencils.ends.len(), self.columns);
        for (number, row) in (0..).zip(made.rows_mut()) {
            for term in stencils.terms_of(number) {
                add_scaled(row, term.weight, self.row(term.point as usize));
            }
        }
        made
    }

    /// The same points in terms of other supports. `supports` makes the present ones from those.
    #[must_use]
    pub fn of(&self, supports: &Self) -> Self {
        let mut made = Self::zeros(self.rows().len(), supports.columns);
        for (row, own) in made.rows_mut().zip(self.rows()) {
            for (&weight, support) in own.iter().zip(supports.rows()) {
                if weight != 0.0 {
                    add_scaled(row, weight, support);
                }
            }
        }
        made
    }

    /// Transforms a 4 × 4 net, u fastest, along each axis. Column k of a matrix has the weights of
    /// the new point k.
    #[must_use]
    pub fn transformed(&self, along_u: DMat4, along_v: DMat4) -> Self {
        let mut net = self.clone();
        for (matrix, stride) in [(along_u, 1), (along_v, 4)] {
            let mut made = Self::zeros(16, self.columns);
            for (point, row) in made.rows_mut().enumerate() {
                let k = point / stride % 4;
                for (source, weight) in matrix.col(k).to_array().into_iter().enumerate() {
                    add_scaled(row, weight, net.row(point - k * stride + source * stride));
                }
            }
            net = made;
        }
        net
    }

    pub fn subtract(&mut self, other: &Self) {
        add_scaled(&mut self.values, -1.0, &other.values);
    }

    /// No point is farther from point `center` than this many times the radius of the supports.
    pub fn radius_around(&self, center: usize) -> f64 {
        let distance = |row: &[f64]| {
            let pairs = row.iter().zip(self.row(center));
            pairs.map(|(a, b)| (a - b).abs()).sum::<f64>()
        };
        self.rows().map(distance).fold(0.0, f64::max)
    }
}

#[inline]
pub(super) fn add_scaled(sum: &mut [f64], factor: f64, row: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(row) {
        *sum += factor * value;
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums at once need not wait for each other.
    let (fours, rest) = a.as_chunks();
    let pairs = fours.iter().zip(b.as_chunks().0);
    let sums: DVec4 = pairs.map(|(&a, &b)| DVec4::from(a) * DVec4::from(b)).sum();
    let others = rest.iter().zip(&b[4 * fours.len()..]);
    sums.element_sum() + others.map(|(a, b)| a * b).sum::<f64>()
}

/// The sum of the sizes of the weights. If they add up to 0, the vector that they make is at most
/// this many times as long as the radius of the supports.
pub(super) fn total_size(row: &[f64]) -> f64 {
    row.iter().map(|weight| weight.abs()).sum()
}
