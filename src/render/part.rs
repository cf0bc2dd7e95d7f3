//! One source of triangles in a scene: its patches, its polygons, or their limit surface.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use glam::DVec3;

use super::materials::Colors;
use super::{Clock, Gpu, Processor, RenderError};
use crate::patch::PatchSet;
use crate::tessellate::cpu::CpuSurface;
use crate::tessellate::gpu::write_changes;
use crate::tessellate::packed::Packed;
use crate::tessellate::{Batch, GpuSurface, Options, Statistics, TriangleMesh};

enum Source {
    Gpu(Box<GpuSurface>, Clock),
    /// With the options of the last mesh, and the time that it took.
    Cpu(Box<CpuSurface>, Option<Box<(Options, Duration)>>),
    /// What the batches hold.
    Fixed(Box<TriangleMesh>),
}

pub(super) struct Part {
    gpu: Gpu,
    source: Source,
    /// Unless the GPU keeps them.
    batches: Vec<Batch>,
    statistics: Option<Statistics>,
    pub patch_count: usize,
    /// Unless all of it has the default material.
    pub materials: Option<Colors>,
}

impl Part {
    fn new(gpu: &Gpu, source: Source, patch_count: usize, materials: Option<Colors>) -> Self {
        Self {
            gpu: gpu.clone(),
            source,
            batches: Vec::new(),
            statistics: None,
            patch_count,
            materials,
        }
    }

    pub fn of_faces(
        gpu: &Gpu,
        packed: Packed,
        processor: Processor,
        materials: Option<Colors>,
    ) -> Result<Self, RenderError> {
        if processor != Processor::Cpu {
            return Ok(Self::of_surface(
                gpu,
                gpu.tessellator()?.upload_packed(packed)?,
                materials,
            ));
        }
        let patch_count = packed.tables.patch_count;
        Ok(Self::new(
            gpu,
            Source::Cpu(CpuSurface::new(packed).into(), None),
            patch_count,
            materials,
        ))
    }

    pub fn of_surface(gpu: &Gpu, surface: GpuSurface, materials: Option<Colors>) -> Self {
        let patch_count = surface.tables().patch_count;
        Self::new(
            gpu,
            Source::Gpu(surface.into(), Clock::new(gpu)),
            patch_count,
            materials,
        )
    }

    pub fn of_mesh(
        gpu: &Gpu,
        mesh: TriangleMesh,
        materials: Option<Colors>,
    ) -> Result<Self, RenderError> {
        let mut part = Self::new(gpu, Source::Fixed(Box::default()), 0, materials);
        part.rewrite(mesh).map(|()| part)
    }

    /// Follows the `changed` patches of the set that it was made of, with each patch as a face.
    /// Returns the control points that were taken over.
    pub fn move_patches(
        &mut self,
        set: &PatchSet,
        changed: &BTreeSet<usize>,
    ) -> Result<usize, RenderError> {
        match &mut self.source {
            Source::Gpu(surface, _) => surface.update(set, changed.iter().copied())?,
            Source::Cpu(surface, made) if !changed.is_empty() => {
                surface.update(set, changed.iter().copied());
                *made = None;
            }
            _ => {}
        }
        Ok(changed
            .iter()
            .map(|&patch| set.patches()[patch].points().len())
            .sum())
    }

    /// Returns whether it has the stencils to follow.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> bool {
        if let Source::Gpu(surface, _) = &mut self.source {
            surface.move_cage(positions).is_ok()
        } else {
            false
        }
    }

    /// Takes another shape of the same mesh.
    pub fn rewrite(&mut self, mesh: TriangleMesh) -> Result<(), RenderError> {
        let Gpu { device, queue, .. } = &self.gpu;
        match (&self.source, &self.batches[..]) {
            (Source::Fixed(old), [batch])
                if old.patch_starts == mesh.patch_starts
                    && old.triangles.len() == mesh.triangles.len() =>
            {
                write_changes(queue, &batch.vertices, &old.vertices, &mesh.vertices);
                write_changes(queue, &batch.indices, &old.triangles, &mesh.triangles);
            }
            _ => {
                let first_triangle = |start: u32| {
                    mesh.triangles
                        .partition_point(|triangle| triangle[0] < start) as u32
                };
                let offsets: Vec<_> = mesh
                    .patch_starts
                    .iter()
                    .map(|&start| [start, first_triangle(start), 0, 0])
                    .collect();
                self.batches =
                    Batch::upload(device, queue, &offsets, &mesh.vertices, &mesh.triangles)?;
            }
        }
        self.statistics = Some(mesh.statistics);
        self.source = Source::Fixed(mesh.into());
        Ok(())
    }

    /// Brings the triangles up to date, and returns whether they had to be made again.
    pub fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<bool, RenderError> {
        match &mut self.source {
            Source::Gpu(surface, clock) => {
                let recorded = surface.record_timed(encoder, options, clock.compute_pass())?;
                if recorded {
                    clock.request(encoder);
                }
                Ok(recorded)
            }
            Source::Cpu(surface, made) if made.as_ref().is_none_or(|made| made.0 != *options) => {
                let start = Instant::now();
                let Gpu { device, queue, .. } = &self.gpu;
                let budget = options
                    .max_triangles
                    .unwrap_or(Options::default_budget(surface.packed.tables.faces.len()));
                let (pattern, statistics) = surface.plan(&options.with_max_triangles(budget))?;
                surface.evaluate(&pattern);
                surface.triangulate(&pattern);
                self.batches = Batch::upload(
                    device,
                    queue,
                    pattern.face_offsets(),
                    &surface.vertices,
                    &surface.triangles,
                )?;
                *made = Some(Box::new((*options, start.elapsed())));
                self.statistics = Some(statistics);
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// The point that vertices are measured from.
    pub fn origin(&self) -> DVec3 {
        match &self.source {
            Source::Gpu(surface, _) => surface.origin(),
            Source::Cpu(surface, _) => surface.packed.precision.origin,
            Source::Fixed(mesh) => mesh.origin,
        }
    }

    /// See [`GpuSurface::statistics`].
    pub fn statistics(&mut self) -> Option<Statistics> {
        if let Source::Gpu(surface, _) = &mut self.source {
            surface.statistics()
        } else {
            self.statistics
        }
    }

    pub fn time(&self) -> Option<Duration> {
        match &self.source {
            Source::Gpu(_, clock) => clock.latest(),
            Source::Cpu(_, made) => made.as_ref().map(|made| made.1),
            Source::Fixed(_) => Some(Duration::ZERO),
        }
    }

    pub fn memory(&self) -> u64 {
        let own = self
            .batches
            .iter()
            .map(|batch| batch.vertices.size() + batch.indices.size())
            .sum();
        if let Source::Gpu(surface, _) = &self.source {
            surface.memory()
        } else {
            own
        }
    }

    pub fn batches(&self) -> &[Batch] {
        if let Source::Gpu(surface, _) = &self.source {
            surface.batches()
        } else {
            &self.batches
        }
    }
}
