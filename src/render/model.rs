//! A scene on the GPU, tessellated there or on the CPU.

use glam::{DVec3, Vec3};
use wgpu::util::DeviceExt;

use super::lines::Lines;
use super::{Gpu, RenderError};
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
    Cpu { surface: Box<CpuSurface>, batches: Vec<Batch>, made: Option<Box<(Options, Statistics)>> },
}

pub(crate) struct Model {
    gpu: Gpu,
    pub scene: Scene,
    surface: Surface,
    /// The point that everything on the GPU is measured from.
    pub(super) origin: DVec3,
    pub(super) colors: wgpu::Buffer,
    pub(super) curves: Option<Lines>,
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
        let origin = match &surface {
            Surface::None => scene.bounds().center(),
            Surface::Gpu(surface) => surface.origin(),
            Surface::Cpu { surface, .. } => surface.precision.origin,
        };
        let pack = |color: &Option<Vec3>| {
            color.map_or([0; 4], |color| (color.extend(1.0) * 255.0).round().to_array().map(|channel| channel as u8))
        };
        // One more, because a binding cannot be empty.
        let colors: Vec<[u8; 4]> = scene.patch_colors.iter().chain([&None]).map(pack).collect();
        let (contents, usage) = (colors.as_flattened(), wgpu::BufferUsages::STORAGE);
        let colors =
            gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: Some("colors"), contents, usage });
        let curves = (!scene.curves.is_empty()).then(|| Lines::curves(&gpu.device, &scene, origin));
        Ok(Self { gpu: gpu.clone(), scene, surface, origin, colors, curves, control_net: None })
    }

    /// Brings the triangles up to date, and returns whether they had to be made again.
    pub fn tessellate(&mut self, encoder: &mut wgpu::CommandEncoder, options: &Options) -> Result<bool, RenderError> {
        match &mut self.surface {
            Surface::Gpu(surface) => Ok(surface.record(encoder, options)?),
            Surface::Cpu { surface, batches, made } if made.as_ref().is_none_or(|made| made.0 != *options) => {
                let budget = options.max_triangles.unwrap_or(Options::default_budget(self.scene.patch_count()));
                let (pattern, statistics) = surface.plan(&options.with_max_triangles(budget))?;
                surface.evaluate(&pattern);
                surface.triangulate(&pattern);
                *batches =
                    Batch::upload(&self.gpu.device, &self.gpu.queue, &pattern, &surface.vertices, &surface.triangles)?;
                *made = Some(Box::new((*options, statistics)));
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
            Surface::Cpu { made, .. } => made.as_ref().map(|made| made.1),
        }
    }

    pub(super) fn batches(&self) -> &[Batch] {
        match &self.surface {
            Surface::None => &[],
            Surface::Gpu(surface) => surface.batches(),
            Surface::Cpu { batches, .. } => batches,
        }
    }

    pub(super) fn control_net(&mut self) -> &Lines {
        self.control_net.get_or_insert_with(|| Lines::control_net(&self.gpu.device, &self.scene, self.origin))
    }
}
