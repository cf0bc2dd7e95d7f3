//! One mesh of a surface, which the GPU makes again whenever the options or the points change.

use glam::Vec4;

use super::Batch;
use super::buffers::Buffers;
use super::chunk::Chunk;
use super::extras::Extras;
use super::geometry::Geometry;
use super::output::{Fixed, Output, Phase};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::room::{self, Feedback};
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::store::{Store, binding_limit};
use super::stream_tables::FieldTables;
use crate::tessellate::clusters::Selection;
use crate::tessellate::pattern::{Pattern, Size};
use crate::tessellate::settings::{Goal, Metric};
use crate::tessellate::{Detail, Options, Statistics, TessellateError};

/// What a mesher works with.
pub(super) struct Context<'a> {
    pub geometry: &'a mut Geometry,
    pub pipelines: &'a Pipelines,
    pub pool: &'a mut Pool,
    pub extras: &'a Extras,
}

/// In each frame: [`prepare`](Self::prepare), then if there is work [`clear`](Self::clear) and
/// [`record`](Self::record), then [`request_report`](Self::request_report).
#[derive(Debug, Default)]
pub(super) struct GpuMesher {
    is_mirrored: bool,
    pub chunks: Vec<Chunk>,
    selection: Option<Selection>,
    /// Those of the geometry when the chunks were last prepared.
    pose: u64,
    pub form: u64,
    options: Option<Options>,
    extras: Extras,
    /// How many other views its chunks have room for.
    view_room: usize,
    fields: FieldTables,
    /// Unless the options ask for a level.
    pub goal: Option<Goal>,
    pub batches: Vec<Batch>,
    /// Whether it is prepared for a mesh that has not been recorded.
    is_due: bool,
    feedback: Feedback,
}

impl GpuMesher {
    /// With the triangles wound the other way if `is_mirrored`.
    pub fn new(is_mirrored: bool) -> Self {
        Self {
            is_mirrored,
            ..Self::default()
        }
    }

    /// Makes the buffers and writes the settings. Returns whether there is anything to record.
    pub fn prepare(
        &mut self,
        context: &mut Context,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        let has_moved = self.pose != context.geometry.pose;
        let is_new = self.options != Some(*options) || self.extras != *context.extras;
        if self.feedback.was_cramped() || has_moved || is_new {
            let extras = [context.extras].into_iter();
            (self.fields).provide(context.pipelines, context.pool.streams, extras)?;
            match options.detail {
                Detail::Level(level) => self.prepare_level(context, level)?,
                _ => self.prepare_adaptive(context, options)?,
            }
            self.options = Some(*options);
            self.extras = context.extras.clone();
            for chunk in &mut self.chunks {
                self.fields.bind(&mut chunk.output);
            }
            let outputs = self.chunks.iter().map(|chunk| &chunk.output);
            self.batches = outputs.flat_map(Output::batches).collect();
            self.is_due = true;
        }
        Ok(self.is_due)
    }

    /// Brings the chunks up to date with the geometry, and with what `detail` can see of it.
    pub(super) fn select(
        &mut self,
        context: &mut Context,
        detail: Detail,
    ) -> Result<(), TessellateError> {
        let geometry = &mut *context.geometry;
        geometry.upload_changes();
        let views = context.extras.all_views(detail);
        let selection =
            (geometry.clusters).select(&geometry.packed, &views, self.selection.as_ref());
        let has_moved = self.pose != geometry.pose;
        let has_copies = self.chunks.iter().any(|chunk| chunk.subset.is_some());
        if self.selection.as_ref() != Some(&selection)
            || self.form != geometry.form
            || has_moved && has_copies
            || context.extras.views.len() > self.view_room
        {
            let mut chunks = Chunk::all(
                geometry,
                context.pipelines,
                &selection,
                context.pool.streams,
            )?;
            let view_room = self.view_room.max(context.extras.views.len());
            for chunk in &mut chunks {
                (chunk.model).reserve::<Member>(Slot::Members, 1 + view_room)?;
            }
            self.view_room = view_room;
            for old in std::mem::replace(&mut self.chunks, chunks) {
                old.output.give_back(context.pool);
            }
            self.selection = Some(selection);
            self.options = None;
        }
        for chunk in &mut self.chunks {
            if let Output::Adaptive(adaptive) = &mut chunk.output {
                adaptive.is_bounded &= !has_moved;
            }
        }
        self.pose = geometry.pose;
        self.form = geometry.form;
        Ok(())
    }

    fn prepare_level(&mut self, context: &mut Context, level: u32) -> Result<(), TessellateError> {
        let detail = Detail::Level(level);
        let jobs = context
            .pipelines
            .jobs
            .fitted_to(&context.geometry.packed.tables.summary());
        let is_whole = matches!(&self.chunks[..], [Chunk { subset: None, .. }]);
        if !is_whole {
            // A level that is refused must leave the last triangles as they are.
            Pattern::uniform(&context.geometry.packed.tables, level, jobs, u64::MAX)?;
        }
        self.select(context, detail)?;
        let goal = Goal::unbounded(&context.geometry.packed.precision);
        if self.options.is_some_and(|options| options.detail == detail) {
            for index in (0..self.chunks.len()).filter(|_| self.extras != *context.extras) {
                self.write_settings(index, &goal, &[], context.extras);
            }
            return Ok(());
        }
        let seam_points = binding_limit(&context.pipelines.device) / size_of::<Vec4>() as u64;
        let mut patterns = Vec::new();
        for chunk in &self.chunks {
            let tables = chunk.tables(context.geometry);
            patterns.push(Pattern::uniform(tables, level, jobs, seam_points)?);
        }
        for (index, pattern) in patterns.into_iter().enumerate() {
            self.write_settings(index, &goal, &[], context.extras);
            let chunk = &mut self.chunks[index];
            let tables = chunk.tables(context.geometry);
            let source = &chunk.model;
            let fixed = Fixed::new(context.pipelines, source, tables, pattern, context.pool)?;
            chunk.output = Output::Fixed(fixed);
        }
        self.goal = None;
        self.feedback.forget();
        Ok(())
    }

    fn prepare_adaptive(
        &mut self,
        context: &mut Context,
        options: &Options,
    ) -> Result<(), TessellateError> {
        let packed = &context.geometry.packed;
        let budget = options
            .max_triangles
            .unwrap_or(Options::default_budget(packed.tables.faces.len()));
        let options = options.with_max_triangles(budget);
        let goal = Goal::new(&packed.precision, context.geometry.coarsest, &options)?;
        let metrics = goal.metrics(&context.extras.views, packed.precision.origin)?;
        self.select(context, options.detail)?;

        let estimates = self.estimates(context, &metrics, options.detail);
        let shares = self.shares(goal.budget.triangles, &estimates);
        let capacity = context.pool.capacity(&context.pipelines.device);
        let mut is_thrifty = false;
        let mut has_grown = false;
        for (index, (share, estimate)) in shares.into_iter().zip(estimates).enumerate() {
            let chunk = &mut self.chunks[index];
            let size_for = |triangles: u64| {
                room::size_for(triangles, chunk.summary.drawn_count, chunk.coarsest).min(capacity)
            };
            let held = chunk
                .adaptive()
                .map_or(Size::default(), |adaptive| adaptive.room);
            let allowed = size_for(share);
            let room = room::choose(size_for(estimate as u64), chunk.coarsest, allowed, held);
            let mut own = goal;
            own.limit(allowed, chunk.coarsest)?;
            own.limit(room, chunk.coarsest)?;
            is_thrifty |= !allowed.fits(room);
            has_grown |= room != held;
            chunk.make_adaptive(Some(room), context.pool)?;
            self.write_settings(index, &own, &metrics[1..], context.extras);
        }
        self.feedback
            .note_room(&context.pipelines.device, is_thrifty, has_grown);
        self.goal = Some(goal);
        Ok(())
    }

    /// For each chunk, more triangles than it is likely to take.
    pub(super) fn estimates(
        &self,
        context: &Context,
        metrics: &[Metric],
        detail: Detail,
    ) -> Vec<f64> {
        let Geometry {
            packed, clusters, ..
        } = &*context.geometry;
        let factor = self.feedback.caution();
        let estimate = |chunk: &Chunk| {
            let seen = match &chunk.subset {
                Some(subset) => &subset.clusters,
                None => &clusters.seen(packed, &context.extras.all_views(detail)),
            };
            factor * clusters.ample_triangles(packed, seen, metrics, detail)
        };
        self.chunks.iter().map(estimate).collect()
    }

    /// Gives each chunk its coarsest mesh, and the rest of `budget` by their `estimates`.
    pub(super) fn shares(&self, budget: u64, estimates: &[f64]) -> Vec<u64> {
        let least = |chunk: &Chunk| chunk.coarsest.triangles;
        let rest = budget.saturating_sub(self.chunks.iter().map(least).sum());
        let total: f64 = estimates.iter().map(|estimate| estimate + 1.0).sum();
        let share = |(chunk, estimate): (&Chunk, &f64)| {
            least(chunk) + (rest as f64 * ((estimate + 1.0) / total)) as u64
        };
        self.chunks.iter().zip(estimates).map(share).collect()
    }

    /// For a level, only the metric's unit counts. `views` are the metrics of those in `extras`.
    pub(super) fn write_settings(
        &self,
        chunk: usize,
        goal: &Goal,
        views: &[Metric],
        extras: &Extras,
    ) {
        let chunk = &self.chunks[chunk];
        let settings = Settings {
            is_alone: (self.chunks.len() == 1).into(),
            ..Settings::new(&chunk.summary, goal.budget, goal.budget.triangles)
        };
        let member = Member {
            is_mirrored: self.is_mirrored.into(),
            end_face: chunk.summary.drawn_count as u32,
            ..Member::new(goal)
        };
        let mut members = vec![self.fields.described(member, extras)];
        Member::add_views(&mut members, 0, views);
        chunk.model.write(Slot::Settings, 0, &[settings]);
        chunk.model.write(Slot::Members, 0, &members);
    }

    /// Must come before the pass.
    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        for chunk in &self.chunks {
            if let Some(adaptive) = chunk.adaptive() {
                adaptive.clear(encoder, &chunk.summary);
            }
        }
    }

    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass) {
        self.record_phases(pipelines, pass, &self.plan());
        self.record_phases(pipelines, pass, &[Phase::Marks, Phase::Fill]);
        self.is_due = false;
        self.feedback.count_frame();
    }

    pub(super) fn plan(&self) -> [Phase; 5] {
        Phase::plan(self.chunks.len() == 1 && self.goal.is_some_and(|goal| goal.has_view))
    }

    pub(super) fn record_phases(
        &mut self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass,
        phases: &[Phase],
    ) {
        for &phase in phases {
            for chunk in &mut self.chunks {
                chunk.record(pipelines, pass, phase, !self.extras.views.is_empty());
            }
        }
    }

    /// Asks for the statistics of the last mesh that was recorded.
    pub fn request_report(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let adaptive = self.chunks.iter().filter_map(Chunk::adaptive);
        let chunks: Vec<&Buffers> = adaptive.map(|adaptive| &adaptive.buffers).collect();
        self.feedback.request(encoder, &chunks);
    }

    /// Of the newest mesh that is known. The device must have been polled.
    pub fn statistics(&mut self, geometry: &Geometry) -> Option<Statistics> {
        self.fixed_statistics(geometry)
            .or_else(|| self.feedback.statistics())
    }

    pub(super) fn fixed_statistics(&self, geometry: &Geometry) -> Option<Statistics> {
        let statistics = self.chunks.iter().filter_map(|chunk| match &chunk.output {
            Output::Fixed(fixed) => Some(fixed.pattern.statistics(chunk.tables(geometry), None)),
            _ => None,
        });
        statistics.reduce(Statistics::and)
    }

    pub fn give_back(self, pool: &mut Pool) {
        for chunk in self.chunks {
            chunk.output.give_back(pool);
        }
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        self.chunks.iter().flat_map(Chunk::stores)
    }
}
