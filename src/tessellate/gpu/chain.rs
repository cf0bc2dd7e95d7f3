//! One chain of dispatches that makes any number of meshes, into one pair of buffers.

use glam::{DVec3, Vec4};

use super::Batch;
use super::batch::Window;
use super::buffers::DrawArguments;
use super::download::{merge, nothing_recorded, read_output, read_statistics};
use super::estimate::Estimate;
use super::output::{Adaptive, Fixed, Output, Phase, Recorder};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::request::Request;
use super::room::{self, Feedback};
use super::roster::{Roster, Source};
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::stage::Spacing;
use super::store::{Store, binding_limit};
use super::stream_tables::FieldTables;
use crate::tessellate::cpu::cage::count::ROUNDS;
use crate::tessellate::pattern::{Pattern, Size, TRIANGLES, VERTICES};
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::settings::{Goal, Metric};
use crate::tessellate::{Detail, Statistics, TessellateError, TriangleMesh};

/// In each frame: [`prepare`](Self::prepare), then if there is work [`clear`](Self::clear) and
/// [`record`](Self::record), then [`request_report`](Self::request_report).
#[derive(Debug, Default)]
pub(super) struct Chain {
    roster: Option<Roster>,
    output: Output,
    fields: FieldTables,
    /// What it was last prepared for, with the seat and the batches of each request.
    requests: Vec<Request>,
    budget: u64,
    seats: Vec<usize>,
    batches: Vec<Vec<Batch>>,
    /// The most times that its cages are planned.
    rounds: u32,
    /// Whether it is prepared for meshes that have not been recorded.
    is_due: bool,
    feedback: Feedback,
}

impl Chain {
    /// Makes the buffers and writes the settings. Returns whether there is anything to record.
    ///
    /// There is at least one request. All are for patches, or for cages of one scheme, and all for
    /// one level or for none. `budget` is for the triangles of all their instances.
    pub fn prepare(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        requests: Vec<Request>,
        budget: u64,
    ) -> Result<bool, TessellateError> {
        let repeats = requests.len() == self.requests.len()
            && requests
                .iter()
                .zip(&self.requests)
                .all(|(new, old)| new.repeats(old));
        if self.feedback.was_cramped() || !repeats || budget != self.budget {
            let extras = requests.iter().map(|request| &request.extras);
            self.fields.provide(pipelines, pool.streams, extras)?;
            match requests[0].options.detail {
                Detail::Level(level) => self.prepare_level(pipelines, pool, &requests, level)?,
                _ => self.prepare_adaptive(pipelines, pool, &requests, budget)?,
            }
            self.fields.bind(&mut self.output);
            self.requests = requests;
            self.budget = budget;
            self.is_due = true;
        }
        Ok(self.is_due)
    }

    /// Gives `sources` a roster of just their own seats, each with room for so many other `views`.
    fn reseat(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        sources: Vec<Source>,
        views: usize,
    ) -> Result<(), TessellateError> {
        let seats = (0..sources.len()).collect();
        self.roster = Some(Roster::new(pipelines, sources, pool.streams, views)?);
        self.seats = seats;
        self.requests.clear();
        self.batches.clear();
        std::mem::take(&mut self.output).give_back(pool);
        Ok(())
    }

    /// A level plans nothing. Its pattern and its indices last until other meshes are asked for.
    fn prepare_level(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        requests: &[Request],
        level: u32,
    ) -> Result<(), TessellateError> {
        let is_alike = |(new, old): (&Request, &Request)| {
            new.source == old.source
                && (new.options.detail, new.is_mirrored) == (old.options.detail, old.is_mirrored)
        };
        if requests.len() != self.requests.len()
            || !requests.iter().zip(&self.requests).all(is_alike)
        {
            let sources: Vec<Source> = requests
                .iter()
                .map(|request| request.source.clone())
                .collect();
            let tables = Roster::tables(&sources);
            let jobs = pipelines.jobs.fitted_to(&tables.summary());
            let seam_points = binding_limit(&pipelines.device) / size_of::<Vec4>() as u64;
            let pattern = Pattern::uniform(&tables, level, jobs, seam_points)?;
            self.reseat(pipelines, pool, sources, 0)?;
            let model = &self.roster.as_ref().expect("it has just been made").model;
            let fixed = Fixed::new(pipelines, model, &tables, pattern, pool)?;
            self.output = Output::Fixed(fixed);
            self.batches = self.fixed_batches();
            self.feedback.forget();
        }
        let goals: Vec<Goal> = requests
            .iter()
            .map(|request| Goal::unbounded(request.precision()))
            .collect();
        self.write_members(requests, &goals, &[], Size::default(), 0);
        Ok(())
    }

    fn prepare_adaptive(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        requests: &[Request],
        budget: u64,
    ) -> Result<(), TessellateError> {
        let mut goals = Vec::with_capacity(requests.len());
        let mut metrics = Vec::with_capacity(requests.len());
        let mut coarsest = Size::default();
        let mut drawn = Size::default();
        for request in requests {
            let own = request.source.coarsest();
            let goal = Goal::new(request.precision(), own, &request.options)?;
            metrics.push(goal.metrics(&request.extras.views, request.precision().origin)?);
            goals.push(goal);
            coarsest = coarsest + own;
            drawn.triangles += own.triangles * u64::from(request.instances);
        }
        let sources: Vec<Source> = requests
            .iter()
            .map(|request| request.source.clone())
            .collect();
        let faces = sources.iter().map(Source::face_count).sum();
        let allowed = room::size_for(budget, faces, coarsest).min(pool.capacity(&pipelines.device));
        drawn.check_budget(Size {
            triangles: budget,
            ..allowed
        })?;
        coarsest.check_budget(allowed)?;

        let views = requests.iter().map(|request| request.extras.views.len());
        let views = views.max().unwrap_or(0);
        match self
            .roster
            .as_ref()
            .and_then(|roster| roster.assign(&sources, views))
        {
            Some(seats) => self.seats = seats,
            None => self.reseat(pipelines, pool, sources, views)?,
        }
        let roster = self.roster.as_ref().expect("it has just been made");
        if self.output.adaptive().is_none() {
            let adaptive = Adaptive::new(&roster.model, &roster.summary, roster.seats.len())?;
            std::mem::replace(&mut self.output, Output::Adaptive(adaptive)).give_back(pool);
        }
        let Output::Adaptive(adaptive) = &mut self.output else {
            unreachable!("it has just been made so");
        };
        let estimate = Estimate::new(requests, &metrics);
        let expected = estimate.ample.times(self.feedback.caution());
        let room = room::choose(expected, coarsest, allowed, adaptive.room);
        // With so much to spare, rounds that look for a mesh which just fits would never run. Where
        // only the room may be short, one guess will do, because the next frame gets more.
        let is_far_within =
            |limit: Size| estimate.drawn.times(8.0).fits(limit) && self.feedback.caution() == 1.0;
        self.rounds = match [room.min(allowed), allowed].map(is_far_within) {
            [true, _] => 2,
            [_, true] => 3,
            _ => ROUNDS,
        };
        let has_changed = room != adaptive.room;
        if has_changed {
            self.requests.clear();
            adaptive.make_room(&roster.summary, room, pool)?;
        }
        (self.feedback).note_room(&pipelines.device, !allowed.fits(room), has_changed);

        let whole = Batch {
            indirect: adaptive.buffers.get(Slot::Draws).clone(),
            ..Batch::of(&adaptive.buffers, None)
        };
        let batch = |(&seat, triangles): (&usize, f64)| {
            let window = Some(Window {
                arguments: (seat * size_of::<DrawArguments>()) as u64,
                first_index: 0,
                expected_triangles: (triangles as u64).min(room.triangles),
            });
            vec![Batch {
                window,
                ..whole.clone()
            }]
        };
        self.batches = self.seats.iter().zip(estimate.each).map(batch).collect();
        self.write_members(requests, &goals, &metrics, room, budget);
        Ok(())
    }

    /// For each seat of a fixed output, its share of each page.
    fn fixed_batches(&self) -> Vec<Vec<Batch>> {
        let (Output::Fixed(fixed), Some(roster)) = (&self.output, &self.roster) else {
            return Vec::new();
        };
        let pages = fixed.batches();
        let share = |member: &Member, page: &Batch| {
            let [start, end] = [member.first_face, member.end_face]
                .map(|face| fixed.pattern.offsets[face as usize][TRIANGLES]);
            let held = page.triangles.clone()?;
            let own = start.max(held.start)..end.min(held.end);
            (!own.is_empty()).then(|| Batch {
                window: Some(Window {
                    first_index: 3 * (own.start - held.start),
                    ..Window::default()
                }),
                triangles: Some(own),
                ..page.clone()
            })
        };
        let of_seat = |member: &Member| {
            pages
                .iter()
                .filter_map(|page| share(member, page))
                .collect()
        };
        let members = roster.seats.iter().map(|seat| &seat.member);
        members.map(of_seat).collect()
    }

    /// Each request has a goal, and unless they ask for a level, the `metrics` of all its views.
    fn write_members(
        &mut self,
        requests: &[Request],
        goals: &[Goal],
        metrics: &[Vec<Metric>],
        room: Size,
        budget: u64,
    ) {
        let Some(roster) = &mut self.roster else {
            return;
        };
        let mut members = Vec::with_capacity(roster.seats.len());
        for seat in &roster.seats {
            // An empty seat sees nothing. Its faces are still bounded, for whoever takes it later.
            let mut member = seat.member;
            member.metric = Goal::unbounded(&seat.source.packed().precision).metric;
            member.metric.planes[0] = Vec4::NEG_W * UNBOUNDED * UNBOUNDED;
            members.push(member);
        }
        for ((request, goal), &seat) in requests.iter().zip(goals).zip(&self.seats) {
            let member = Member {
                metric: goal.metric,
                gain: (goal.gain * request.gain) as f32,
                noise: (goal.noise * request.gain) as f32,
                instances: request.instances,
                is_mirrored: request.is_mirrored.into(),
                ..members[seat]
            };
            members[seat] = self.fields.described(member, &request.extras);
            let unit = request.precision().unit;
            if let Some(pose) = &request.pose {
                roster.poses.load(seat, member.first_vertex, pose, unit);
            }
            let previous = (roster.previous_poses.as_mut()).zip(request.extras.motion.pose());
            if let Some((poses, pose)) = previous {
                poses.load(seat, member.first_vertex, pose, unit);
            }
        }
        for (metrics, &seat) in metrics.iter().zip(&self.seats) {
            Member::add_views(&mut members, seat, &metrics[1..]);
        }
        let settings = Settings {
            member_count: roster.seats.len() as u32,
            point_count: roster.point_count,
            rounds: self.rounds,
            ..Settings::new(&roster.summary, room, budget)
        };
        roster.model.write(Slot::Settings, 0, &[settings]);
        roster.model.write(Slot::Members, 0, &members);
    }

    /// Must come before the pass.
    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        if let Some((adaptive, roster)) = self.output.adaptive().zip(self.roster.as_ref()) {
            adaptive.clear(encoder, &roster.summary);
        }
    }

    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass) {
        let Some(roster) = &mut self.roster else {
            return;
        };
        let any = |holds: fn(&Request) -> bool| self.requests.iter().any(holds);
        let recorder = &mut Recorder {
            pass,
            pipelines,
            summary: &roster.summary,
            spacing: match self.output {
                Output::Adaptive(_) => Spacing::for_views(any(|own| !own.extras.views.is_empty())),
                _ => Spacing::Even,
            },
        };
        roster.poses.record(recorder);
        if let Some(previous) = &mut roster.previous_poses
            && any(|request| !request.extras.motion.is_still())
        {
            previous.record(recorder);
        }
        match &mut self.output {
            Output::None => {}
            Output::Fixed(fixed) => fixed.record(recorder),
            Output::Adaptive(adaptive) if roster.summary.has_trees() => {
                adaptive.record_cages(recorder, self.rounds)
            }
            Output::Adaptive(adaptive) => {
                let has_views = any(|request| request.options.detail.view().is_some());
                for phase in Phase::plan(has_views)
                    .into_iter()
                    .chain([Phase::Marks, Phase::Fill])
                {
                    adaptive.record(recorder, phase);
                }
            }
        }
        self.is_due = false;
        self.feedback.count_frame();
    }

    /// Asks for the statistics of the last meshes that were recorded.
    pub fn request_report(&mut self, encoder: &mut wgpu::CommandEncoder) {
        if let Some(adaptive) = self.output.adaptive() {
            self.feedback.request(encoder, &[&adaptive.buffers]);
        }
    }

    /// Those of the request with this number.
    pub fn batches(&self, request: usize) -> &[Batch] {
        self.batches.get(request).map_or(&[], Vec::as_slice)
    }

    /// Of the newest meshes that are known, with every instance counted. The device must have been
    /// polled.
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.fixed_statistics()
            .or_else(|| self.feedback.statistics())
    }

    fn fixed_statistics(&self) -> Option<Statistics> {
        let Output::Fixed(fixed) = &self.output else {
            return None;
        };
        let seats = self.roster.as_ref()?.seats.iter().zip(&self.requests);
        let each = seats.map(|(seat, request)| {
            let [start, end] = [seat.member.first_face, seat.member.end_face]
                .map(|face| fixed.pattern.offsets[face as usize]);
            let one = Statistics {
                vertices: (end[VERTICES] - start[VERTICES]) as usize,
                triangles: (end[TRIANGLES] - start[TRIANGLES]) as usize,
                visible_patches: seat.source.packed().tables.patch_count,
                ..Statistics::default()
            };
            one.of_copies(request.instances as usize, 1.0)
        });
        each.reduce(Statistics::and)
    }

    /// The last mesh that was recorded and submitted, of a chain with one cage.
    pub async fn read_mesh(
        &self,
        pipelines: &Pipelines,
        origin: DVec3,
    ) -> Result<TriangleMesh, TessellateError> {
        let request = self.requests.first();
        let cage = request
            .and_then(|request| request.source.cage())
            .ok_or_else(nothing_recorded)?;
        let (packed, sources) = cage.in_lanes();
        let statistics = match self.output.adaptive() {
            Some(adaptive) => read_statistics(pipelines, &[adaptive]).await?,
            None => self.fixed_statistics(),
        };
        let mesh = read_output(&self.output, &packed.tables, pipelines).await?;
        let ((pattern, mesh), statistics) = mesh.zip(statistics).ok_or_else(nothing_recorded)?;
        let whole = &cage.packed.tables;
        let (pattern, mesh) = merge(whole, pipelines, vec![(sources, pattern, mesh)]);
        Ok(pattern.mesh(whole, origin, mesh.vertices, mesh.triangles, statistics))
    }

    pub fn give_back(self, pool: &mut Pool) {
        self.output.give_back(pool);
    }

    pub fn stores(&self) -> Vec<Store> {
        let model = self.roster.iter().flat_map(Roster::stores);
        model.chain(self.output.stores()).collect()
    }
}
