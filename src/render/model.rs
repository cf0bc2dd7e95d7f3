//! A scene on the GPU. Each of its parts is made when it is first shown.

use glam::DVec3;

use super::lines::Lines;
use super::materials::Materials;
use super::part::Part;
use super::{Gpu, RenderError};
use crate::patch::LimitSurface;
use crate::scene::Scene;
use crate::tessellate::{Detail, Options, Statistics, TriangleMesh};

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

pub(crate) struct Model {
    gpu: Gpu,
    scene: Scene,
    processor: Processor,
    pub(super) materials: Materials,
    patches: Option<Part>,
    /// The polygon mesh as it is and smooth, and which of the two is shown.
    meshes: [Option<Part>; 2],
    smooth: bool,
    /// The point that lines are measured from.
    pub(super) origin: DVec3,
    curves: Option<Lines>,
    control_nets: [Option<Lines>; 2],
}

impl Model {
    pub fn new(gpu: &Gpu, scene: Scene, processor: Processor) -> Result<Self, RenderError> {
        let (materials, origin) = (Materials::new(gpu, &scene.materials), scene.bounds().center());
        let part = |set| {
            Part::of_patches(gpu, set, processor, materials.for_patches(gpu, scene.patch_materials.iter().copied()))
        };
        let patches = scene.patches.as_ref().map(part).transpose()?;
        let curves = (!scene.curves.is_empty()).then(|| Lines::curves(&gpu.device, &scene, origin));
        let (meshes, control_nets) = Default::default();
        Ok(Self {
            gpu: gpu.clone(),
            scene,
            processor,
            materials,
            patches,
            meshes,
            smooth: false,
            origin,
            curves,
            control_nets,
        })
    }

    /// Brings the triangles up to date, and returns whether any had to be made again.
    pub fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        smooth: bool,
    ) -> Result<bool, RenderError> {
        if self.meshes[usize::from(smooth)].is_none() {
            self.meshes[usize::from(smooth)] = if smooth { self.limit_surface(options)? } else { self.polygons()? };
        }
        let mut parts = self.patches.iter_mut().chain(&mut self.meshes[usize::from(smooth)]);
        let changed = parts.try_fold(false, |changed, part| {
            Ok::<_, RenderError>(part.tessellate(&self.gpu, encoder, options)? || changed)
        })?;
        self.smooth = smooth;
        Ok(changed)
    }

    fn polygons(&self) -> Result<Option<Part>, RenderError> {
        let Some(mesh) = &self.scene.mesh else { return Ok(None) };
        let (triangles, materials) = TriangleMesh::with_materials(mesh, self.scene.shading_angle);
        Part::of_mesh(&self.gpu, &triangles, self.materials.for_patches(&self.gpu, materials.into_iter())).map(Some)
    }

    fn limit_surface(&self, options: &Options) -> Result<Option<Part>, RenderError> {
        let Some(cage) = self.scene.cage() else { return Ok(None) };
        let tolerance = if let Detail::Tolerance(tolerance) = options.detail { Some(tolerance) } else { None };
        let surface = LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, tolerance))?;
        let materials = self.materials.for_patches(&self.gpu, surface.faces().iter().map(|&face| cage.material(face)));
        Part::of_patches(&self.gpu, surface.patches(), self.processor, materials).map(Some)
    }

    /// Of all that is shown. See [`GpuSurface::statistics`](crate::GpuSurface::statistics).
    pub fn statistics(&mut self) -> Option<Statistics> {
        let parts = self.patches.iter_mut().chain(&mut self.meshes[usize::from(self.smooth)]);
        parts.map(Part::statistics).try_fold(Statistics::default(), |total, part| Some(total.and(part?)))
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.patches.iter().chain(&self.meshes[usize::from(self.smooth)])
    }

    /// The curves and, if wanted, the control net.
    pub(super) fn lines(&mut self, control_net: bool) -> impl Iterator<Item = &Lines> {
        let net = &mut self.control_nets[usize::from(self.smooth)];
        if control_net && net.is_none() {
            let paired = self.smooth.then(|| self.scene.cage()).flatten();
            *net = Some(Lines::control_net(
                &self.gpu.device,
                &self.scene,
                paired.as_deref().or(self.scene.mesh.as_ref()),
                self.origin,
            ));
        }
        self.curves.iter().chain(net.iter().filter(move |_| control_net))
    }
}
