//! The contenders on the GPU.

use std::time::Instant;

use super::{Contender, Entry, Timing, check};
use crate::cli::{Failure, Outcome};
use crate::patch::PatchSet;
use crate::render::{Clock, Gpu};
use crate::tessellate::gpu::baselines::Baseline;
use crate::tessellate::{Detail, GpuSurface, Options, Vertex};

pub(super) fn entries<'a>(
    gpu: &'a Gpu,
    [set, rational]: [&'a PatchSet; 2],
    level: u32,
    adaptive: Option<Options>,
) -> Outcome<Vec<Entry<'a>>> {
    let tessellator = gpu.tessellator()?;
    let for_baselines = tessellator.for_baselines();
    let entry = |name: &'static str,
                 set: &'a PatchSet,
                 options: Options,
                 baseline: Option<Baseline>| {
        let mut surface = match baseline {
            None => tessellator.upload(set)?,
            Some(_) => for_baselines.upload(set)?,
        };
        let mut encoder = gpu.encoder();
        surface.record(&mut encoder, &options)?;
        // Whatever is checked at the end must have been written by a timed run.
        for batch in surface.batches() {
            encoder.clear_buffer(&batch.vertices, 0, None);
        }
        gpu.finish(encoder)?;
        if surface
            .statistics()
            .is_some_and(|statistics| statistics.coarsened)
        {
            return Err(Failure::new(
                "at this tolerance the mesh is larger than a frame's buffers can be; choose a larger one",
            ));
        }
        let contender = Box::new(MovingFrame {
            gpu,
            set,
            surface,
            options,
            baseline,
            clock: Clock::new(gpu),
        });
        Ok(Entry {
            name,
            level: matches!(options.detail, Detail::Level(_)).then_some(level),
            contender,
        })
    };
    let uniform = Options::level(level);
    let entries = [
        entry("gpu", set, uniform, None),
        entry("gpu-rational", rational, uniform, None),
        entry("gpu-naive", set, uniform, Some(Baseline::Naive)),
        entry("gpu-store-only", set, uniform, Some(Baseline::StoreOnly)),
    ];
    entries
        .into_iter()
        .chain(adaptive.map(|options| entry("gpu-adaptive", set, options, None)))
        .collect()
}

/// A frame in which every control point has moved, or a baseline in its place.
struct MovingFrame<'a> {
    gpu: &'a Gpu,
    set: &'a PatchSet,
    surface: GpuSurface,
    options: Options,
    baseline: Option<Baseline>,
    clock: Clock,
}

impl Contender for MovingFrame<'_> {
    fn run(&mut self) -> Outcome<Timing> {
        let begun = Instant::now();
        let mut encoder = self.gpu.encoder();
        let is_adaptive = !matches!(self.options.detail, Detail::Level(_));
        let timestamp_writes = self.clock.compute_pass();
        if let Some(baseline) = self.baseline {
            let pass = &mut encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes,
            });
            self.surface.record_baseline(pass, baseline);
        } else {
            if is_adaptive {
                self.surface.update(self.set, 0..self.set.patches().len())?;
            } else {
                self.surface.mark_moved();
            }
            self.surface
                .record_timed(&mut encoder, &self.options, timestamp_writes)?;
        }
        // The adaptive chain is timed with all that moved points cost: packing, uploading and recording.
        let start = if is_adaptive { begun } else { Instant::now() };
        self.gpu.finish(encoder)?;
        let wall = start.elapsed();
        let mut encoder = self.gpu.encoder();
        self.clock.request(&mut encoder);
        self.gpu.finish(encoder)?;
        Ok(Timing {
            wall,
            gpu: self.clock.latest(),
        })
    }

    fn check(&mut self) -> Outcome<usize> {
        let mesh = self.surface.read_mesh()?;
        match (self.baseline, self.options.detail) {
            (Some(Baseline::StoreOnly), _) => check::marks(&mesh.vertices),
            // The naive kernel knows no T-junctions, so its grids may fill less than the buffer.
            (Some(Baseline::Naive), Detail::Level(level))
                if mesh.vertices.len()
                    != self.set.patches().len() * (level as usize + 1).pow(2) =>
            {
                let is_written = |vertex: &&Vertex| vertex.normal != [0.0; 3];
                Ok(mesh.vertices.iter().filter(is_written).count())
            }
            _ => check::vertices(self.set, mesh.origin, &mesh.vertices, |vertex| {
                check::patch_of(&mesh.patch_starts, |&start| start, vertex)
            }),
        }
    }
}
