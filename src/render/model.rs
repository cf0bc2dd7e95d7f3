//! A scene on the GPU, tessellated there or on the CPU.

use glam::DVec3;

use super::lines::Lines;
use super::{Gpu, RenderError};
use crate::patch::PatchSet;
use crate::scene::Scene;
use crate::tessellate::cpu::CpuSurface;
use crate::tessellate::{Batch, GpuSurface, GpuTessellator, Options, Statistics};

/// Where to tessellate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Processor {
    Gpu,
    Cpu,
}

impl Processor {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
        }
    }
}

enum Surface {
    None,
    Gpu(Box<GpuSurface>),
    Cpu { surface: Box<CpuSurface>, batches: Vec<Batch>, made: Option<(Options, Statistics)> },
}

pub(crate) struct Model {
    gpu: Gpu,
    pub scene: Scene,
    surface: Surface,
    /// Made when it is first shown, because a large model's is larger than its mesh.
    control_net: Option<Lines>,
}

impl Model {
    pub fn new(gpu: &Gpu, scene: Scene, processor: Processor) -> Result<Self, RenderError> {
        let surface = match (&scene.patches, processor) {
            (None, _) => Surface::None,
            (Some(patches), Processor::Gpu) => {
                Surface::Gpu(GpuTessellator::new(&gpu.device, &gpu.queue)?.upload(patches)?.into())
            }
            (Some(patches), Processor::Cpu) => {
                Surface::Cpu { surface: CpuSurface::new(patches).into(), batches: Vec::new(), made: None }
            }
        };
        Ok(Self { gpu: gpu.clone(), scene, surface, control_net: None })
    }

    /// Brings the triangles up to date, and returns whether they had to be made again.
    pub fn tessellate(&mut self, encoder: &mut wgpu::CommandEncoder, options: &Options) -> Result<bool, RenderError> {
        match &mut self.surface {
            Surface::Gpu(surface) => Ok(surface.record(encoder, options)?),
            Surface::Cpu { surface, batches, made } if made.is_none_or(|(made_for, _)| made_for != *options) => {
                let budget = options.max_triangles.unwrap_or(Options::default_budget(self.scene.patch_count()));
                let (pattern, statistics) = surface.plan(&options.with_max_triangles(budget))?;
                surface.evaluate(&pattern);
                surface.triangulate(&pattern);
                *batches =
                    Batch::upload(&self.gpu.device, &self.gpu.queue, &pattern, &surface.vertices, &surface.triangles)?;
                *made = Some((*options, statistics));
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// See [`GpuSurface::statistics`].
    pub fn statistics(&mut self) -> Option<Statistics> {
        match &mut self.surface {
            Surface::None => Some(Statistics::default()),
            Surface::Gpu(surface) => surface.statistics(),
            Surface::Cpu { made, .. } => made.map(|(_, statistics)| statistics),
        }
    }

    pub(super) fn batches(&self) -> &[Batch] {
        match &self.surface {
            Surface::None => &[],
            Surface::Gpu(surface) => surface.batches(),
            Surface::Cpu { batches, .. } => batches,
        }
    }

    /// The point that everything on the GPU is measured from.
    pub(super) fn origin(&self) -> DVec3 {
        match &self.surface {
            Surface::None => self.scene.bounds().center(),
            Surface::Gpu(surface) => surface.origin(),
            Surface::Cpu { surface, .. } => surface.precision.origin,
        }
    }

    pub(super) fn control_net(&mut self) -> &Lines {
        let (origin, patches) = (self.origin(), self.scene.patches.as_ref().map_or(&[][..], PatchSet::patches));
        self.control_net.get_or_insert_with(|| Lines::control_net(&self.gpu.device, patches, origin))
    }
}
