//! One displaced mesh on the GPU: when it is due, and what its reports tell the next frame.

use super::kept::{KeptMesh, PlannedFrame, Work};
use super::records::{MAX_ROUNDS, OUT_OF_ROUNDS};
use super::request::DisplacedRequest;
use super::rounds::RoundCount;
use super::shape::Displaced;
use super::sizing::{Capacity, Sizing};
use crate::tessellate::displace::demand::Demand;
use crate::tessellate::displace::{Forecast, Tree};
use crate::tessellate::gpu::Batch;
use crate::tessellate::gpu::buffers::{Buffers, Counters};
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::readback::Reports;
use crate::tessellate::gpu::store::Store;
use crate::tessellate::{Statistics, TessellateError};

/// In each frame: [`prepare`](Self::prepare), then if there is work [`clear`](Self::clear) and
/// [`record`](Self::record), then [`request_report`](Self::request_report).
#[derive(Debug, Default)]
pub(in crate::tessellate::gpu) struct DisplacedMesher {
    /// Made for the first request, and again whenever the faces are others.
    kept: Option<KeptMesh>,
    sizing: Sizing,
    rounds: RoundCount,
    reports: Option<Reports>,
    /// The frames that have been recorded, and the first whose report can still tell what to change.
    frame: u64,
    first_telling_frame: u64,
    /// Set while it is prepared for a frame that has not been recorded.
    work: Option<Work>,
    batches: Vec<Batch>,
}

impl DisplacedMesher {
    /// Makes the buffers and writes the settings. Returns whether there is anything to record.
    pub fn prepare(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        request: DisplacedRequest,
    ) -> Result<bool, TessellateError> {
        self.prepare_with(pipelines, pool, request, None)
    }

    /// A `forecast` for `request` spares making one.
    pub(super) fn prepare_with(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        request: DisplacedRequest,
        forecast: Option<Forecast>,
    ) -> Result<bool, TessellateError> {
        let last = self.kept.as_ref().map(|kept| kept.request.clone());
        let is_new = last.as_ref().is_none_or(|last| !request.repeats(last));
        if is_new {
            self.sizing.note_new_request();
        }
        if !self.follow_report() && !is_new {
            return Ok(self.work.is_some());
        }
        let tables = &request.displaced.source.packed().tables;
        let capacity = Capacity::new(tables, &pipelines.device, pool)?;
        let demand = demand_of(&request, &capacity)?;
        if last.is_none() {
            self.sizing = Sizing::new(capacity);
        }
        let is_cut = last.is_none_or(|last| request.is_cut_from(&last));
        if is_cut {
            let forecast = forecast.or_else(|| quick_forecast(&request, &demand));
            self.sizing.follow_forecast(forecast.as_ref(), &demand);
            self.first_telling_frame = self.frame + 1;
        }
        let frame = PlannedFrame {
            number: self.frame + 1,
            rounds: if is_cut {
                MAX_ROUNDS
            } else {
                self.rounds.get()
            },
            starts_again: self.would_pass_budget(&demand),
            sizing: &self.sizing,
        };
        if let Some(mut old) = self.kept.take_if(|kept| !kept.serves(&request)) {
            old.buffers.give_back(pool);
        }
        let kept = match &mut self.kept {
            Some(kept) => kept,
            none => none.insert(KeptMesh::new(pipelines, pool, &request, &demand)?),
        };
        self.work = Some(kept.prepare(pipelines, pool, request, demand, frame)?);
        self.batches = vec![Batch::of(&kept.buffers.main, None)];
        (self.reports).get_or_insert_with(|| Reports::new(&pipelines.device));
        Ok(true)
    }

    /// Whether the cells that it has may come to more triangles than a budget that has been lowered.
    fn would_pass_budget(&self, demand: &Demand) -> bool {
        let is_lower = (self.kept.as_ref()).is_some_and(|kept| demand.budget < kept.demand.budget);
        let report = self.reports.as_ref().and_then(Reports::latest_counters);
        is_lower && report.is_none_or(|(_, own)| u64::from(own.unculled_triangles) > demand.budget)
    }

    /// Learns from the newest report, once. Returns whether another frame would come nearer to what is asked.
    fn follow_report(&mut self) -> bool {
        let Some(reports) = &mut self.reports else {
            return false;
        };
        reports.collect();
        match reports.latest_counters() {
            Some((frame, counters)) if frame >= self.first_telling_frame => {
                self.first_telling_frame = frame + 1;
                self.follow_counters(&counters)
            }
            _ => false,
        }
    }

    /// Those of a frame that had the present room and slack.
    fn follow_counters(&mut self, counters: &Counters) -> bool {
        let Some(KeptMesh { demand, .. }) = &self.kept else {
            return false;
        };
        let has_run_out = counters.shortages & OUT_OF_ROUNDS != 0;
        self.rounds.follow(self.frame, counters.rounds, has_run_out);
        let asked = demand.goal.error(demand.goal.metric.tolerance) as f32;
        let before = (self.sizing.room, self.sizing.slack);
        let is_unsettled = (self.sizing).follow_report(counters, counters.error / asked, demand);
        if before != (self.sizing.room, self.sizing.slack) {
            self.first_telling_frame = self.frame + 1;
        }
        is_unsettled
    }

    /// Must come before the pass.
    pub fn clear(&mut self, encoder: &mut wgpu::CommandEncoder) {
        if let Some(kept) = &mut self.kept {
            kept.buffers.clear(encoder);
        }
    }

    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass) {
        if let (Some(kept), Some(work)) = (&mut self.kept, self.work.take()) {
            kept.record(pipelines, pass, work);
            self.frame += 1;
        }
    }

    /// Asks for the statistics of the last mesh that was recorded.
    pub fn request_report(&mut self, encoder: &mut wgpu::CommandEncoder) {
        if let (Some(reports), Some(kept)) = (&mut self.reports, &self.kept) {
            reports.request(encoder, &[&kept.buffers.main], self.frame);
        }
    }

    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    pub(super) fn buffers(&self) -> Option<&Buffers> {
        Some(&self.kept.as_ref()?.buffers.main)
    }

    /// Of one instance, in the newest frame that is known. The device must have been polled.
    pub fn statistics(&mut self) -> Option<Statistics> {
        let statistics = self.reports.as_mut()?.collect()?;
        let is_level = self.kept.as_ref()?.demand.spacing > 0;
        Some(Statistics {
            error: statistics.error.filter(|_| !is_level),
            ..statistics
        })
    }

    pub fn give_back(self, pool: &mut Pool) {
        if let Some(mut kept) = self.kept {
            kept.buffers.give_back(pool);
        }
    }

    pub fn stores(&self) -> Vec<Store> {
        let of = |kept: &KeptMesh| {
            kept.roster
                .stores()
                .chain(kept.buffers.main.all())
                .collect()
        };
        self.kept.as_ref().map(of).unwrap_or_default()
    }
}

pub(super) fn demand_of(
    request: &DisplacedRequest,
    capacity: &Capacity,
) -> Result<Demand, TessellateError> {
    let Displaced { source, table, .. } = &request.displaced;
    table.check()?;
    let precision = table.precision(&request.base_precision());
    let (tables, views) = (&source.packed().tables, &request.extras.views);
    Demand::new(
        tables,
        &precision,
        &request.options,
        views,
        capacity.most_pairs,
    )
}

/// From some thousands of cells. There is none for a pose that only the GPU has.
fn quick_forecast(request: &DisplacedRequest, demand: &Demand) -> Option<Forecast> {
    const FIRST_SPLITS: u64 = 512;
    const PROBES: usize = 192;
    let pose = request.pose.as_deref();
    if pose.is_some_and(|pose| pose.in_buffer.is_some()) {
        return None;
    }
    let surface = request.displaced.on_cpu(pose);
    let mut tree = Tree::new(&surface, demand);
    tree.grow(FIRST_SPLITS.min(demand.splits_in_budget() / 2));
    Some(tree.forecast(PROBES))
}
