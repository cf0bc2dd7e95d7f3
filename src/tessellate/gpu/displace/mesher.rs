//! One displaced mesh on the GPU, which is kept from frame to frame.

use std::mem::offset_of;

use super::cells::CellBuffers;
use super::records::{self, MAX_ROUNDS, OUT_OF_ROUNDS, Occupancy};
use super::request::DisplacedRequest;
use super::shape::Displaced;
use super::sizing::{Capacity, Sizing};
use super::stages::{self, Stages};
use crate::tessellate::displace::demand::Demand;
use crate::tessellate::displace::{Forecast, Tree};
use crate::tessellate::gpu::Batch;
use crate::tessellate::gpu::buffers::{Buffers, Counters, Jobs};
use crate::tessellate::gpu::extras::{Extras, Motion};
use crate::tessellate::gpu::output::Recorder;
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::readback::Reports;
use crate::tessellate::gpu::roster::Roster;
use crate::tessellate::gpu::settings::{Member, Settings};
use crate::tessellate::gpu::slot::Slot;
use crate::tessellate::gpu::stage::{Spacing, Stage};
use crate::tessellate::gpu::store::Store;
use crate::tessellate::gpu::stream_tables::FieldTables;
use crate::tessellate::gpu::upload::Entry;
use crate::tessellate::{Statistics, TessellateError};

/// The rounds of a frame whose view is like the last. A cell can become 2¹² times as small each way in those.
const USUAL_ROUNDS: u32 = 25;
/// After a frame for which those were too few, so many get all rounds.
const CAUTIOUS_FRAMES: u64 = 120;

/// In each frame: [`prepare`](Self::prepare), then if there is work [`clear`](Self::clear) and
/// [`record`](Self::record), then [`request_report`](Self::request_report).
#[derive(Debug, Default)]
pub(in crate::tessellate::gpu) struct DisplacedMesher {
    /// Made for the first request, and again whenever the faces are others.
    kept: Option<Kept>,
    sizing: Sizing,
    reports: Option<Reports>,
    /// The frames that have been recorded, and the first whose report can still tell what to change.
    frame: u64,
    first_telling_frame: u64,
    /// The frames up to this one get all rounds.
    last_cautious_frame: u64,
    /// Set while it is prepared for a frame that has not been recorded.
    work: Option<Work>,
    batches: Vec<Batch>,
}

#[derive(Debug)]
struct Kept {
    roster: Roster,
    buffers: CellBuffers,
    fields: FieldTables,
    stages: Stages,
    /// What it was last prepared for.
    request: DisplacedRequest,
    demand: Demand,
    /// Whether the pose has changed since some of the cells were measured.
    has_base_moved: bool,
}

/// What a frame has to do beside splitting and merging.
#[derive(Debug)]
struct Work {
    rounds: u32,
    /// Whether all vertices are made again, and whether all get their streams again.
    remakes_vertices: bool,
    remakes_streams: bool,
    /// The buffers that make the vertices as they were in the last frame, if that was otherwise.
    previous: Option<Buffers>,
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
        let is_cut = last.as_ref().is_none_or(|last| request.is_cut_from(last));
        if last.is_none() {
            self.sizing = Sizing::new(capacity);
        }
        if is_cut {
            let forecast = forecast.or_else(|| quick_forecast(&request, &demand));
            self.sizing.follow_forecast(forecast.as_ref(), &demand);
            self.first_telling_frame = self.frame + 1;
        }
        let is_over_budget = self.would_pass_budget(&demand);
        let mut kept = match self.kept.take() {
            Some(kept) if kept.serves(&request) => kept,
            old => {
                if let Some(mut old) = old {
                    old.buffers.give_back(pool);
                }
                Kept::new(pipelines, pool, &request, &demand)?
            }
        };

        let has_cells = kept.buffers.lookup_size > 0;
        let starts_again = !has_cells
            || is_over_budget
            || self.sizing.room < kept.buffers.room
            || !request.can_keep_cells_of(&kept.request);
        let has_other_room = !has_cells || self.sizing.room != kept.buffers.room;
        if has_other_room {
            (kept.buffers).make_room(self.sizing.room, &capacity, pool)?;
        }
        let has_changed = request.displaced != kept.request.displaced;
        let has_moved = !request.has_pose_of(&kept.request);
        kept.has_base_moved = !starts_again && (kept.has_base_moved || has_moved);
        let is_moving = !starts_again && (kept.stages.is_moving || has_moved || has_changed);
        kept.stages.is_moving = is_moving && demand.spacing == 0;
        if starts_again {
            kept.buffers.start_again(tables);
        }
        if starts_again || has_changed {
            kept.buffers.set_displacements(&request.displaced)?;
        }
        let remakes_vertices = starts_again || has_other_room || has_changed || has_moved;
        let has_other_streams = kept.request.has_motion()
            || request.has_motion()
            || request
                .extras
                .attributes
                .as_ref()
                .map(std::sync::Arc::as_ptr)
                != kept
                    .request
                    .extras
                    .attributes
                    .as_ref()
                    .map(std::sync::Arc::as_ptr);
        (kept.request, kept.demand) = (request, demand);

        let rounds = if starts_again || is_cut || self.frame < self.last_cautious_frame {
            MAX_ROUNDS
        } else {
            USUAL_ROUNDS
        };
        kept.write_settings(pipelines, pool, &self.sizing, rounds, self.frame + 1)?;
        self.work = Some(Work {
            rounds,
            remakes_vertices,
            remakes_streams: remakes_vertices || has_other_streams,
            previous: kept.previous_buffers(pipelines)?,
        });
        self.batches = vec![Batch::of(&kept.buffers.main, None)];
        self.kept = Some(kept);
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
        let Some(Kept { demand, .. }) = &self.kept else {
            return false;
        };
        if counters.shortages & OUT_OF_ROUNDS != 0 {
            self.last_cautious_frame = self.frame + CAUTIOUS_FRAMES;
        }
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
        let of = |kept: &Kept| {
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

impl Kept {
    fn new(
        pipelines: &Pipelines,
        pool: &Pool,
        request: &DisplacedRequest,
        demand: &Demand,
    ) -> Result<Self, TessellateError> {
        let sources = vec![request.displaced.source.clone()];
        let roster = Roster::new(pipelines, sources, pool.streams, request.extras.views.len())?;
        Ok(Self {
            buffers: CellBuffers::new(pipelines, &roster, &request.displaced)?,
            fields: FieldTables::default(),
            stages: Stages::new(&roster.summary),
            roster,
            request: request.clone(),
            demand: demand.clone(),
            has_base_moved: false,
        })
    }

    fn serves(&self, request: &DisplacedRequest) -> bool {
        let source = std::slice::from_ref(&request.displaced.source);
        (self.roster.assign(source, request.extras.views.len())).is_some()
    }

    /// For the frame with this `stamp`.
    fn write_settings(
        &mut self,
        pipelines: &Pipelines,
        pool: &Pool,
        sizing: &Sizing,
        rounds: u32,
        stamp: u64,
    ) -> Result<(), TessellateError> {
        let Self {
            roster,
            request,
            demand,
            ..
        } = self;
        // Old positions are made by the stages that make the new ones, and not from a field.
        let extras = Extras {
            motion: Motion::Still,
            ..request.extras.clone()
        };
        (self.fields).provide(pipelines, pool.streams, [&extras].into_iter())?;
        for (slot, store) in self.fields.stores() {
            self.buffers.share(slot, store);
        }
        let member = Member {
            metric: demand.goal.metric,
            gain: demand.goal.gain as f32,
            noise: demand.goal.noise as f32,
            instances: request.instances,
            is_mirrored: request.is_mirrored.into(),
            ..roster.seats[0].member
        };
        let mut members = vec![self.fields.described(member, &extras)];
        Member::add_views(&mut members, 0, &demand.metrics[1..]);
        self.stages.has_other_views = members.len() > 1;

        let unit = request.base_precision().unit;
        if let Some(pose) = &request.pose {
            roster.poses.load(0, 0, pose, unit);
        }
        if let (Some(poses), Some(pose)) =
            (&mut roster.previous_poses, request.extras.motion.pose())
        {
            poses.load(0, 0, pose, unit);
        }
        let settings = Settings {
            point_count: roster.point_count,
            rounds,
            ..Settings::new(
                &roster.summary,
                sizing.capacity.size(sizing.room),
                demand.budget,
            )
        };
        let own = records::Demand {
            pair_room: sizing.room as u32,
            lookup_mask: self.buffers.lookup_size as u32 - 1,
            slack: sizing.slack,
            spacing: demand.spacing,
            stamp: stamp as u32,
            has_base_moved: self.has_base_moved.into(),
            run_length: self.buffers.run_length,
            unused: 0,
        };
        let buffers = &self.buffers.main;
        buffers.write(Slot::Settings, 0, &[settings]);
        buffers.write(Slot::Members, 0, &members);
        buffers.write(Slot::Demand, 0, &[own]);
        Ok(())
    }

    fn previous_buffers(&self, pipelines: &Pipelines) -> Result<Option<Buffers>, TessellateError> {
        let request = &self.request;
        if !request.has_motion() || !self.buffers.main.has(Slot::PreviousPositions) {
            return Ok(None);
        }
        let has_moved = request.extras.motion.pose().is_some();
        let previous = request.previous.as_ref();
        let buffers =
            (self.buffers).previous(pipelines, &request.displaced, previous, has_moved)?;
        Ok(Some(buffers))
    }

    fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass, mut work: Work) {
        let Self {
            roster,
            buffers,
            request,
            stages,
            ..
        } = self;
        let recorder = &mut Recorder {
            pass,
            pipelines,
            summary: &roster.summary,
            spacing: Spacing::Even,
        };
        if work.remakes_vertices && request.pose.is_some() {
            roster.poses.record(recorder);
        }
        if let (Some(poses), Some(_)) = (&mut roster.previous_poses, request.extras.motion.pose()) {
            poses.record(recorder);
        }
        let runner = &mut Runner {
            recorder,
            stages,
            displaced: &request.displaced,
        };
        if work.remakes_vertices {
            runner.make_vertices(&mut buffers.all_vertices, ALL_VERTICES);
        }
        runner.split_and_merge(buffers, work.rounds);

        if let Some(previous) = &mut work.previous {
            runner.displaced = request.previous.as_ref().unwrap_or(&request.displaced);
            runner.make_vertices(previous, ALL_VERTICES);
            runner.run(previous, stages::MOTION, ALL_VERTICES);
            runner.displaced = &request.displaced;
            runner.make_vertices(&mut buffers.all_vertices, ALL_VERTICES);
        } else {
            runner.make_vertices(&mut buffers.main, NEW_VERTICES);
        }
        let (due, jobs) = match work.remakes_streams {
            true => (&mut buffers.all_vertices, ALL_VERTICES),
            false => (&mut buffers.main, NEW_VERTICES),
        };
        for (slot, stage) in Slot::STREAMS.into_iter().zip(stages.of_streams()) {
            if due.has(slot) && !(stage == stages::MOTION && work.previous.is_some()) {
                runner.run(due, stage, jobs);
            }
        }
        runner.run(&mut buffers.main, stages::STITCH, CELL_RUNS);
        runner.run(&mut buffers.main, stages::PUBLISH, Jobs::Known(1));
    }
}

const CELLS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, cells));
const CELL_RUNS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, cell_runs));
const VERTEX_RUNS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, vertex_runs));
const ALL_VERTICES: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, all_vertices));
const NEW_VERTICES: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, new_vertices));

/// Runs the stages for one surface.
struct Runner<'a, 'recorder, 'pass> {
    recorder: &'a mut Recorder<'recorder, 'pass>,
    stages: &'a Stages,
    displaced: &'a Displaced,
}

impl Runner<'_, '_, '_> {
    fn run(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        let Recorder {
            pass, pipelines, ..
        } = self.recorder;
        for variant in self.stages.variants(stage) {
            let pipeline = self.displaced.pipeline(pipelines, stage, variant);
            buffers.dispatch_with(pass, pipelines, stage, &pipeline, jobs);
        }
    }

    fn make_vertices(&mut self, buffers: &mut Buffers, jobs: Jobs) {
        self.run(buffers, self.stages.lift(), jobs);
        self.run(buffers, stages::WELD, jobs);
    }

    /// Brings the cells up to date, and says which vertices there are.
    fn split_and_merge(&mut self, buffers: &mut CellBuffers, rounds: u32) {
        self.run(&mut buffers.main, stages::JUDGE, CELLS);
        self.run(&mut buffers.odd_rounds, stages::PRUNE, CELL_RUNS);
        self.run(&mut buffers.main, stages::SWEEP, VERTEX_RUNS);
        for round in 0..rounds as usize {
            let own = match round % 2 {
                0 => &mut buffers.main,
                _ => &mut buffers.odd_rounds,
            };
            let jobs = Jobs::Launched(Slot::Rounds, (1 + round) * size_of::<Entry>());
            self.run(own, self.stages.split(), jobs);
        }
        self.run(&mut buffers.main, stages::SETTLE, Jobs::Known(1));
        self.run(&mut buffers.main, stages::ENLIST, NEW_VERTICES);
        self.run(&mut buffers.main, stages::ADOPT, NEW_VERTICES);
    }
}
