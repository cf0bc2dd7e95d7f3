//! One source of triangles in a scene: its patches, its polygons, or their limit surface.

use glam::DVec3;

use super::materials::Colors;
use super::{Gpu, Processor, RenderError};
use crate::patch::{LimitSurface, PatchSet};
use crate::tessellate::cpu::CpuSurface;
use crate::tessellate::{Batch, GpuSurface, GpuTessellator, Options, Statistics, TriangleMesh};

enum Source {
    Gpu(Box<GpuSurface>),
    /// With the options of the last mesh.
    Cpu(Box<CpuSurface>, Option<Box<Options>>),
    Fixed,
}

pub(super) struct Part {
    source: Source,
    /// Unless the GPU keeps them.
    batches: Vec<Batch>,
    statistics: Option<Statistics>,
    /// The point that vertices are measured from.
    pub origin: DVec3,
    /// The stencils of a cage that moves, unless the GPU keeps them.
    limit: Option<LimitSurface>,
    /// Unless all of it has the default material.
    pub materials: Option<Colors>,
}

impl Part {
    pub fn of_patches(
        gpu: &Gpu,
        set: &PatchSet,
        processor: Processor,
        materials: Option<Colors>,
    ) -> Result<Self, RenderError> {
        let (origin, source) = match processor {
            Processor::Gpu => {
                let surface = GpuTessellator::new(&gpu.device, &gpu.queue)?.upload(set)?;
                (surface.origin(), Source::Gpu(surface.into()))
            }
            Processor::Cpu => {
                let surface = CpuSurface::new(set);
                (surface.precision.origin, Source::Cpu(surface.into(), None))
            }
        };
        Ok(Self::new(source, origin, materials))
    }

    fn new(source: Source, origin: DVec3, materials: Option<Colors>) -> Self {
        Self { source, batches: Vec::new(), statistics: None, origin, limit: None, materials }
    }

    pub fn of_moving_cage(
        gpu: &Gpu,
        limit: LimitSurface,
        processor: Processor,
        materials: Option<Colors>,
    ) -> Result<Self, RenderError> {
        if processor == Processor::Cpu {
            let part = Self::of_patches(gpu, limit.patches(), processor, materials)?;
            return Ok(Self { limit: Some(limit), ..part });
        }
        let surface = GpuTessellator::new(&gpu.device, &gpu.queue)?.upload_limit(&limit)?;
        let origin = surface.origin();
        Ok(Self::new(Source::Gpu(surface.into()), origin, materials))
    }

    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), RenderError> {
        if let Some(limit) = &mut self.limit {
            limit.move_cage(positions)?;
            let surface = CpuSurface::new(limit.patches());
            (self.origin, self.source) = (surface.precision.origin, Source::Cpu(surface.into(), None));
        } else if let Source::Gpu(surface) = &mut self.source {
            surface.move_cage(positions)?;
        }
        Ok(())
    }

    pub fn of_mesh(gpu: &Gpu, mesh: &TriangleMesh, materials: Option<Colors>) -> Result<Self, RenderError> {
        let mut part = Self { statistics: Some(mesh.statistics), ..Self::new(Source::Fixed, mesh.origin, materials) };
        part.rewrite(gpu, mesh).map(|()| part)
    }

    /// Takes another pose of the same mesh.
    pub fn rewrite(&mut self, gpu: &Gpu, mesh: &TriangleMesh) -> Result<(), RenderError> {
        if let [batch] = &self.batches[..] {
            gpu.queue.write_buffer(&batch.vertices, 0, bytemuck::cast_slice(&mesh.vertices));
            gpu.queue.write_buffer(&batch.indices, 0, bytemuck::cast_slice(&mesh.triangles));
            return Ok(());
        }
        let offset =
            |&start: &u32| [start, mesh.triangles.partition_point(|triangle| triangle[0] < start) as u32, 0, 0];
        let offsets: Vec<[u32; 4]> = mesh.patch_starts.iter().map(offset).collect();
        self.batches = Batch::upload(&gpu.device, &gpu.queue, &offsets, &mesh.vertices, &mesh.triangles)?;
        Ok(())
    }

    /// Brings the triangles up to date, and returns whether they had to be made again.
    pub fn tessellate(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<bool, RenderError> {
        match &mut self.source {
            Source::Gpu(surface) => Ok(surface.record(encoder, options)?),
            Source::Cpu(surface, made_for) if made_for.as_deref() != Some(options) => {
                let budget = options.max_triangles.unwrap_or(Options::default_budget(surface.patch_count()));
                let (pattern, statistics) = surface.plan(&options.with_max_triangles(budget))?;
                surface.evaluate(&pattern);
                surface.triangulate(&pattern);
                self.batches = Batch::upload(
                    &gpu.device,
                    &gpu.queue,
                    pattern.patch_offsets(),
                    &surface.vertices,
                    &surface.triangles,
                )?;
                (*made_for, self.statistics) = (Some(Box::new(*options)), Some(statistics));
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// See [`GpuSurface::statistics`].
    pub fn statistics(&mut self) -> Option<Statistics> {
        if let Source::Gpu(surface) = &mut self.source { surface.statistics() } else { self.statistics }
    }

    pub fn batches(&self) -> &[Batch] {
        if let Source::Gpu(surface) = &self.source { surface.batches() } else { &self.batches }
    }
}
