//! How much room a displaced mesh has, and how much coarser than asked it must be to fit its budget.
//! A forecast on the CPU says so for a view that is new, and after that the reports of its frames.

use super::records::{Cell, Lifted, MOST_CELLS, OUT_OF_BUDGET, OUT_OF_ROOM, OUT_OF_ROUNDS};
use crate::tessellate::TessellateError;
use crate::tessellate::displace::Forecast;
use crate::tessellate::displace::demand::{Demand, MOST_TRIANGLES_OF_A_SPLIT};
use crate::tessellate::gpu::buffers::Counters;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::store::binding_limit;
use crate::tessellate::pattern::Size;
use crate::tessellate::tables::Tables;

/// The least room, in pairs of cells.
const LEAST_ROOM: u64 = 2048;
/// The room is so many times what is needed, when it is chosen.
const HEADROOM: f64 = 1.5;
/// Over budget, the slack is chosen to fill this share of it.
const AIM: f64 = 0.9;
const NEARLY_FULL: f64 = 0.97;

/// What the buffers of a mesh with some faces hold, by the pairs of cells that they do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Capacity {
    faces: u64,
    parts: u64,
    /// The most pairs that the device has room for.
    pub most_pairs: u64,
}

impl Capacity {
    pub fn new(
        tables: &Tables,
        device: &wgpu::Device,
        pool: &Pool,
    ) -> Result<Self, TessellateError> {
        let mut capacity = Self {
            faces: tables.faces.len() as u64,
            parts: tables.parts.len() as u64,
            most_pairs: 0,
        };
        let limit = binding_limit(device);
        let cells = (limit / size_of::<Cell>() as u64).min(MOST_CELLS);
        let mut largest = pool.capacity(device);
        largest.vertices =
            (largest.vertices.min(limit / size_of::<Lifted>() as u64)).min(MOST_CELLS);
        let fits =
            |pairs: u64| capacity.cells(pairs) <= cells && capacity.size(pairs).fits(largest);
        if !fits(0) {
            return Err(TessellateError::TooLargeForDevice {
                what: "the faces of a displaced surface",
                bytes: (capacity.faces * size_of::<Cell>() as u64).max(limit + 1),
                limit,
            });
        }
        let bits = (0..=MOST_CELLS.ilog2()).rev().map(|bit| 1 << bit);
        capacity.most_pairs =
            bits.fold(0, |sum, bit| if fits(sum + bit) { sum + bit } else { sum });
        Ok(capacity)
    }

    pub fn cells(&self, pairs: u64) -> u64 {
        self.faces + 2 * pairs
    }

    /// A cut has a vertex at each end until doubles are found, and on a seam also their twins.
    pub fn size(&self, pairs: u64) -> Size {
        let twins = (2 * pairs).min(16 * self.parts + pairs / 4);
        Size {
            vertices: self.parts + 2 * pairs + twins,
            triangles: self.parts + MOST_TRIANGLES_OF_A_SPLIT * pairs,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Sizing {
    pub capacity: Capacity,
    /// The pairs of cells that the next frame is to have room for.
    pub room: u64,
    /// So many times the error is allowed. It is at least 1.
    pub slack: f32,
    /// Whether the slack has been raised since the request last changed. Then it is not lowered again,
    /// so that a still camera comes to rest.
    has_been_raised: bool,
}

impl Sizing {
    pub fn new(capacity: Capacity) -> Self {
        Self {
            capacity,
            slack: 1.0,
            ..Self::default()
        }
    }

    /// Enough for `needed` pairs, with some to spare. More than the budget's triangles would be of no use.
    fn room_for(&self, needed: f64, demand: &Demand) -> u64 {
        let ample = (HEADROOM * needed) as u64;
        let most = (demand.budget / 2).min(self.capacity.most_pairs);
        ample.saturating_add(LEAST_ROOM).min(most)
    }

    /// For a view that is unlike the last. Without a `forecast`, it guesses.
    pub fn follow_forecast(&mut self, forecast: Option<&Forecast>, demand: &Demand) {
        const GUESS: u64 = 1 << 15;
        let mut needed = (GUESS + 4 * self.capacity.faces) as f64;
        if let Some(forecast) = forecast {
            let most = demand.splits_in_budget().min(self.capacity.most_pairs) as f64;
            let fits = forecast.split_count(1.0) <= most || demand.spacing > 0;
            self.slack = if fits {
                1.0
            } else {
                forecast.slack_for(AIM * most)
            };
            needed = forecast.split_count(self.slack);
        }
        let room = self.room_for(needed, demand);
        if room > self.room || room < self.room / 4 {
            self.room = room;
        }
    }

    pub fn note_new_request(&mut self) {
        self.has_been_raised = false;
    }

    /// Learns from a frame that had the present room and slack, and `error_ratio` as its worst. Returns whether
    /// another frame would come nearer to what is asked.
    pub fn follow_report(&mut self, report: &Counters, error_ratio: f32, demand: &Demand) -> bool {
        let splits = f64::from(report.split_count);
        let of_budget = f64::from(report.unculled_triangles) / demand.budget as f64;
        let is_at_limit = self.room >= self.room_for(f64::MAX, demand);
        let fullness = of_budget.max(splits / self.capacity.most_pairs.max(1) as f64);
        let lacks = |shortage: u32| report.shortages & shortage != 0;

        if lacks(OUT_OF_ROOM) && !is_at_limit {
            self.room = self.room_for(2.0 * self.room as f64, demand);
            return true;
        }
        // Cells count against the budget with the most triangles that they may add, so one that was not
        // nearly full has room for more in the next frame.
        if lacks(OUT_OF_ROOM)
            || of_budget
                > if lacks(OUT_OF_BUDGET) {
                    NEARLY_FULL
                } else {
                    1.0
                }
        {
            let halfway = (error_ratio / self.slack).sqrt().clamp(1.1, 4.0);
            let can_help = demand.spacing == 0 && self.slack < 1e12;
            self.slack *= if can_help { halfway } else { 1.0 };
            self.has_been_raised = true;
            return can_help;
        }
        if splits > 0.85 * self.room as f64 || splits < 0.1 * self.room as f64 - LEAST_ROOM as f64 {
            self.room = self.room_for(splits, demand);
        }
        if lacks(OUT_OF_ROUNDS | OUT_OF_BUDGET) {
            return true;
        }
        if self.slack > 1.0 && !self.has_been_raised {
            // Triangles grow as one over the slack, or for a rough map as its square.
            if fullness * f64::from(self.slack).powi(2) < NEARLY_FULL {
                self.slack = 1.0;
                return true;
            }
            if fullness < AIM - 0.05 {
                self.slack = (self.slack * (fullness / AIM).sqrt().max(0.25) as f32).max(1.0);
                return true;
            }
        }
        false
    }
}
