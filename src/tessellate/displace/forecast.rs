//! Tells how large a tree of cells would grow, without growing it.
//!
//! This is Knuth's estimate of the size of a search tree. A *probe* goes down from one leaf by
//! random choices, and each cell on its way stands for as many as one over the chance of getting there.

use super::surface::Sampler;
use super::tree::{Leaf, Tree};
use crate::order::sort_by_number;
use crate::parallel;
use crate::tessellate::TessellateError;
use crate::tessellate::{Detail, Options};
use crate::words::rounded_up;

const PROBES_TO_A_JOB: usize = 8;
/// A tolerance is named if it is likely to take this share of the room. The rest is for the error of the estimate.
const NAMED_SHARE: f64 = 0.7;

/// Some cells that a tree has yet to halve.
#[derive(Clone, Copy, Debug)]
struct Splits {
    /// They are halved if less than so many times the error is allowed.
    error_ratio: f32,
    count: f64,
}

#[derive(Debug)]
pub(crate) struct Forecast {
    /// The cells that have been halved, and the worst error ratio of those that are left.
    done: u64,
    worst: f32,
    /// The worst first.
    to_come: Vec<Splits>,
}

impl Forecast {
    /// About how many cells are halved if `slack` times the error is allowed.
    pub fn split_count(&self, slack: f32) -> f64 {
        let needed = self.to_come.iter().filter(|own| own.error_ratio > slack);
        self.done as f64 + needed.map(|own| own.count).sum::<f64>()
    }

    /// The least slack, from 1 up, at which about so many cells are halved.
    pub fn slack_for(&self, split_count: f64) -> f32 {
        let mut total = self.done as f64;
        if total > split_count {
            return self.worst.max(1.0);
        }
        for splits in &self.to_come {
            total += splits.count;
            if total > split_count {
                return splits.error_ratio;
            }
        }
        1.0
    }
}

/// How often a leaf is worth a probe, beside others.
fn importance(leaf: &Leaf) -> f64 {
    match leaf.is_over(1.0) {
        true => f64::from(leaf.error_ratio.min(1e6)).sqrt(),
        false => 0.0,
    }
}

/// The same numbers from 0 to 1 in every run, by a linear congruential generator.
struct Random(u64);

impl Random {
    fn next(&mut self) -> f64 {
        self.0 = (self.0.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        (self.0 >> 32) as f64 / 2f64.powi(32)
    }
}

impl Tree<'_> {
    /// From so many `probes`, which are spread evenly over its leaves by their importance.
    pub fn forecast(&self, probes: usize) -> Forecast {
        let spacing = self.leaves.iter().map(importance).sum::<f64>() / probes as f64;
        let mut starts: Vec<&Leaf> = Vec::with_capacity(probes);
        let mut total = 0.0;
        for leaf in &self.leaves {
            total += importance(leaf);
            while (starts.len() as f64 + 0.5) * spacing < total {
                starts.push(leaf);
            }
        }
        let mut to_come = parallel::map_runs(&starts, PROBES_TO_A_JOB, |first, leaves| {
            let sampler = &mut self.surface.sampler();
            let mut found = Vec::new();
            for (number, &leaf) in (first as u64 + 1..).zip(leaves) {
                let random = Random(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
                found.extend(self.probe(sampler, *leaf, spacing / importance(leaf), random));
            }
            found
        });
        sort_by_number(&mut to_come, |splits| -f64::from(splits.error_ratio));
        let ratios = self.leaves.iter().map(|leaf| leaf.error_ratio);
        Forecast {
            done: self.split_count,
            worst: ratios.fold(0.0, f32::max),
            to_come,
        }
    }

    /// Goes down from a `leaf` that stands for `count` cells.
    fn probe(
        &self,
        sampler: &mut Sampler,
        mut leaf: Leaf,
        mut count: f64,
        mut random: Random,
    ) -> Vec<Splits> {
        let mut found = Vec::new();
        let mut error_ratio = f32::MAX;
        loop {
            // A cell is there only if all above it have been halved.
            error_ratio = error_ratio.min(leaf.error_ratio);
            found.push(Splits { error_ratio, count });
            let halves = leaf.halves(sampler, self.demand);
            let weights = halves.each_ref().map(importance);
            let total = weights[0] + weights[1];
            if total == 0.0 {
                return found;
            }
            let chosen = usize::from(random.next() * total >= weights[0]);
            count *= total / weights[chosen];
            leaf = halves[chosen];
        }
    }

    /// Grows it far enough for a good forecast. Refuses a tolerance that is binding, if `f32` cannot meet
    /// it or it takes more than `most_splits`, and names one that works.
    pub fn survey(&mut self, most_splits: u64) -> Result<Forecast, TessellateError> {
        const FIRST_SPLITS: u64 = 1 << 14;
        const PROBES: usize = 1 << 12;
        self.grow_in_budget(FIRST_SPLITS.min(most_splits));
        let forecast = self.forecast(PROBES);
        if self.demand.is_binding() {
            let fits = forecast.split_count(1.0) <= most_splits as f64;
            let slack = match fits {
                true => 1.0,
                false => forecast.slack_for(NAMED_SHARE * most_splits as f64),
            };
            let Options { detail, .. } = self.demand.options;
            if let (Detail::Tolerance(asked), Some(used)) = (detail, self.demand.tolerance)
                && (asked < used || !fits)
            {
                let allowed = slack * self.demand.goal.metric.tolerance;
                return Err(TessellateError::Tolerance {
                    tolerance: asked,
                    smallest: rounded_up(used.max(1.01 * self.demand.goal.error(allowed))),
                });
            }
        }
        Ok(forecast)
    }
}
