//! The order of the stages in a frame of a displaced mesh.

use std::mem::offset_of;

use super::cells::CellBuffers;
use super::kept::{KeptMesh, OldVertices, Work};
use super::records::{Occupancy, REVIEW};
use super::shape::Displaced;
use super::stages::{self, Stages};
use crate::tessellate::gpu::buffers::{Buffers, Jobs};
use crate::tessellate::gpu::output::Recorder;
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::slot::Slot;
use crate::tessellate::gpu::stage::{Spacing, Stage};
use crate::tessellate::gpu::upload::Entry;

const CELLS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, cells));
const CELL_RUNS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, cell_runs));
const VERTEX_RUNS: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, vertex_runs));
const ALL_VERTICES: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, all_vertices));
const NEW_VERTICES: Jobs = Jobs::Launched(Slot::Occupancy, offset_of!(Occupancy, new_vertices));

/// The cells of one round, or those to review.
fn queued_for(launch: u32) -> Jobs {
    Jobs::Launched(Slot::Rounds, (1 + launch as usize) * size_of::<Entry>())
}

impl KeptMesh {
    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass, mut work: Work) {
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
        if work.old_vertices != OldVertices::Stay && request.pose.is_some() {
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
        let all = &mut buffers.all_vertices;
        match work.old_vertices {
            OldVertices::Stay => {}
            OldVertices::Follow => {
                runner.run(all, stages.follow(), ALL_VERTICES);
                runner.run(all, stages::WELD, ALL_VERTICES);
            }
            OldVertices::AreMadeAgain => runner.make_vertices(all, ALL_VERTICES),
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
        self.run(&mut buffers.odd_rounds, stages::JUDGE, CELLS);
        if self.stages.is_moving {
            self.run(&mut buffers.main, self.stages.review(), queued_for(REVIEW));
        }
        self.run(&mut buffers.odd_rounds, stages::PRUNE, CELL_RUNS);
        self.run(&mut buffers.main, stages::SWEEP, VERTEX_RUNS);
        for round in 0..rounds {
            let own = match round % 2 {
                0 => &mut buffers.main,
                _ => &mut buffers.odd_rounds,
            };
            self.run(own, self.stages.split(), queued_for(round));
        }
        self.run(&mut buffers.main, stages::SETTLE, Jobs::Known(1));
        self.run(&mut buffers.main, stages::ENLIST, NEW_VERTICES);
        self.run(&mut buffers.main, stages::ADOPT, NEW_VERTICES);
    }
}
