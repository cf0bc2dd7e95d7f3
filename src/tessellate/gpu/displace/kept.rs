//! What a displaced mesh keeps from frame to frame, and how that is got ready for the next.

use super::cells::CellBuffers;
use super::records::{self, MAX_ROUNDS};
use super::request::DisplacedRequest;
use super::sizing::Sizing;
use super::stages::Stages;
use crate::tessellate::TessellateError;
use crate::tessellate::displace::demand::Demand;
use crate::tessellate::gpu::buffers::Buffers;
use crate::tessellate::gpu::extras::{Extras, Motion};
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::roster::Roster;
use crate::tessellate::gpu::settings::{Member, Settings};
use crate::tessellate::gpu::slot::Slot;
use crate::tessellate::gpu::stream_tables::FieldTables;

#[derive(Debug)]
pub(super) struct KeptMesh {
    pub roster: Roster,
    pub buffers: CellBuffers,
    fields: FieldTables,
    pub stages: Stages,
    /// What it was last prepared for.
    pub request: DisplacedRequest,
    pub demand: Demand,
    /// Whether the pose has changed since some of the cells were measured.
    has_base_moved: bool,
}

/// What becomes of the vertices that a frame starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OldVertices {
    Stay,
    /// They keep their heights in another pose.
    Follow,
    AreMadeAgain,
}

/// What a frame has to do beside splitting and merging.
#[derive(Debug)]
pub(super) struct Work {
    pub rounds: u32,
    pub old_vertices: OldVertices,
    /// Whether all vertices get their streams again.
    pub remakes_streams: bool,
    /// The buffers that make the vertices as they were in the last frame, if that was otherwise.
    pub previous: Option<Buffers>,
}

/// What the reports and the forecast ask of the next frame.
pub(super) struct PlannedFrame<'a> {
    /// From 1 on.
    pub number: u64,
    pub sizing: &'a Sizing,
    /// Unless it starts again.
    pub rounds: u32,
    /// Whether to drop all cells first.
    pub starts_again: bool,
}

impl KeptMesh {
    pub fn new(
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

    /// Whether it has the faces of `request`, and room for its views.
    pub fn serves(&self, request: &DisplacedRequest) -> bool {
        let source = std::slice::from_ref(&request.displaced.source);
        (self.roster.assign(source, request.extras.views.len())).is_some()
    }

    /// Gets it ready for `request`, whose options make this `demand`.
    pub fn prepare(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        request: DisplacedRequest,
        demand: Demand,
        frame: PlannedFrame,
    ) -> Result<Work, TessellateError> {
        let Sizing { room, capacity, .. } = frame.sizing;
        let last = std::mem::replace(&mut self.request, request);
        self.demand = demand;
        let request = &self.request;
        let is_first = self.buffers.lookup_size == 0;
        let starts_again = is_first
            || frame.starts_again
            || *room < self.buffers.room
            || !request.can_keep_cells_of(&last);
        let has_other_room = is_first || *room != self.buffers.room;
        let has_changed = request.displaced != last.displaced;
        let has_moved = !request.has_pose_of(&last);

        if has_other_room {
            self.buffers.make_room(*room, capacity, pool)?;
        }
        if starts_again {
            self.buffers
                .start_again(&request.displaced.source.packed().tables);
            self.has_base_moved = false;
            self.stages.is_moving = false;
        } else if self.demand.spacing == 0 {
            self.has_base_moved |= has_moved;
            self.stages.is_moving |= has_moved || has_changed;
        }
        if starts_again || has_changed {
            self.buffers.set_displacements(&request.displaced)?;
        }
        let old_vertices = if starts_again || has_other_room || has_changed {
            OldVertices::AreMadeAgain
        } else if has_moved {
            OldVertices::Follow
        } else {
            OldVertices::Stay
        };
        let remakes_streams =
            old_vertices != OldVertices::Stay || !request.can_keep_streams_of(&last);
        let rounds = if starts_again {
            MAX_ROUNDS
        } else {
            frame.rounds
        };
        self.write_settings(pipelines, pool, frame.sizing, rounds, frame.number)?;
        Ok(Work {
            rounds,
            old_vertices,
            remakes_streams,
            previous: self.previous_buffers(pipelines)?,
        })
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
}
