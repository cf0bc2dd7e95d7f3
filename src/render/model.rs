//! A scene on the GPU. Each of its parts is made when it is first shown.

use glam::{DVec3, Vec4};

use super::lines::Lines;
use super::materials::{Colors, Materials};
use super::part::Part;
use super::{Gpu, RenderError};
use crate::mesh::FaceId;
use crate::patch::LimitSurface;
use crate::scene::Scene;
use crate::spline::Bounds;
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

/// A time in a clip, or with no clip the rest pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub clip: Option<usize>,
    pub time: f64,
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
    /// The pose, once one has been set, and whether each of the two meshes is still in an earlier one.
    moment: Option<Moment>,
    behind: [bool; 2],
    bounds: Bounds,
    /// The point that lines are measured from.
    pub(super) origin: DVec3,
    curves: Option<Lines>,
    control_nets: [Option<Lines>; 2],
    skeleton: Option<Lines>,
}

impl Model {
    pub fn new(gpu: &Gpu, scene: Scene, processor: Processor) -> Result<Self, RenderError> {
        let (materials, bounds) = (Materials::new(gpu, &scene.materials), scene.bounds());
        let origin = bounds.center();
        let part = |set| {
            Part::of_patches(
                gpu,
                set,
                processor,
                materials.colors(gpu, scene.patch_materials.iter().map(|&number| (number, None))),
            )
        };
        let patches = scene.patches.as_ref().map(part).transpose()?;
        let curves = (!scene.curves.is_empty()).then(|| Lines::curves(&gpu.device, &scene, origin));
        let (meshes, control_nets) = Default::default();
        Ok(Self {
            gpu: gpu.clone(),
            bounds,
            scene,
            processor,
            materials,
            patches,
            meshes,
            smooth: false,
            moment: None,
            behind: [false; 2],
            skeleton: None,
            origin,
            curves,
            control_nets,
        })
    }

    /// Poses the figure, if there is one, and returns the box around the model. The next tessellation follows.
    pub fn set_moment(&mut self, moment: Moment) -> Result<Bounds, RenderError> {
        if self.scene.figure.is_some() && self.moment != Some(moment) {
            self.scene.set_time(moment.clip, moment.time)?;
            (self.moment, self.behind, self.control_nets, self.skeleton) =
                (Some(moment), [true; 2], [None, None], None);
            // A pose may shrink the model to a point, which gives the camera no scale.
            self.bounds = Some(self.scene.bounds()).filter(|bounds| bounds.diagonal() > 0.0).unwrap_or(self.bounds);
        }
        Ok(self.bounds)
    }

    /// Brings the triangles up to date, and returns whether any had to be made again.
    pub fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        smooth: bool,
    ) -> Result<bool, RenderError> {
        let (shown, Scene { figure, mesh, .. }) = (usize::from(smooth), &mut self.scene);
        match (&mut self.meshes[shown], figure.as_mut().zip(mesh.as_ref()).filter(|_| self.behind[shown])) {
            (None, _) => self.meshes[shown] = if smooth { self.limit_surface(options)? } else { self.polygons()? },
            (Some(part), Some((_, cage))) if smooth => part.move_cage(cage.positions())?,
            (Some(part), Some((figure, _))) => part.rewrite(&self.gpu, figure.triangles()?)?,
            (Some(_), None) => {}
        }
        self.behind[shown] = false;
        let mut parts = self.patches.iter_mut().chain(&mut self.meshes[shown]);
        let changed = parts.try_fold(false, |changed, part| {
            Ok::<_, RenderError>(part.tessellate(&self.gpu, encoder, options)? || changed)
        })?;
        self.smooth = smooth;
        Ok(changed)
    }

    fn polygons(&mut self) -> Result<Option<Part>, RenderError> {
        if let Some(figure) = &mut self.scene.figure {
            let colors = if figure.colors[0].is_empty() {
                self.materials.colors(&self.gpu, figure.pieces.iter().map(|piece| (piece.material, None)))
            } else {
                let numbers = figure.pieces.iter().flat_map(|piece| piece.vertices.clone().map(|_| piece.material));
                let colors = self.materials.colors(&self.gpu, numbers.zip(figure.colors[0].iter().copied().map(Some)));
                colors.map(|colors| Colors { by_vertex: true, ..colors })
            };
            return Part::of_mesh(&self.gpu, figure.triangles()?, colors).map(Some);
        }
        let Some(mesh) = &self.scene.mesh else { return Ok(None) };
        let (triangles, materials) = TriangleMesh::with_materials(mesh, self.scene.shading_angle);
        let colors = self.materials.colors(&self.gpu, materials.into_iter().map(|number| (number, None)));
        Part::of_mesh(&self.gpu, &triangles, colors).map(Some)
    }

    fn limit_surface(&self, options: &Options) -> Result<Option<Part>, RenderError> {
        let Some(cage) = self.scene.cage() else { return Ok(None) };
        let tolerance = if let Detail::Tolerance(tolerance) = options.detail { Some(tolerance) } else { None };
        let surface = LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, tolerance))?;
        // A patch has one colour: the mean of its face's vertices.
        let tints = self.scene.figure.as_ref().map(|figure| &figure.colors[1]).filter(|tints| !tints.is_empty());
        let tint = |face: FaceId| {
            let corners = cage.topology().face_vertices(face);
            let sum = tints.map(|tints| corners.map(|vertex| tints[vertex.index()].extend(1.0)).sum::<Vec4>());
            sum.map(|sum| sum.truncate() / sum.w)
        };
        let colors =
            self.materials.colors(&self.gpu, surface.faces().iter().map(|&face| (cage.material(face), tint(face))));
        match self.scene.figure {
            Some(_) => Part::of_moving_cage(&self.gpu, surface, self.processor, colors).map(Some),
            None => Part::of_patches(&self.gpu, surface.patches(), self.processor, colors).map(Some),
        }
    }

    /// Of all that is shown. See [`GpuSurface::statistics`](crate::GpuSurface::statistics).
    pub fn statistics(&mut self) -> Option<Statistics> {
        let parts = self.patches.iter_mut().chain(&mut self.meshes[usize::from(self.smooth)]);
        parts.map(Part::statistics).try_fold(Statistics::default(), |total, part| Some(total.and(part?)))
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.patches.iter().chain(&self.meshes[usize::from(self.smooth)])
    }

    pub(super) fn skeleton(&mut self) -> Option<&Lines> {
        let figure = self.scene.figure.as_ref()?;
        Some(self.skeleton.get_or_insert_with(|| Lines::skeleton(&self.gpu.device, figure, self.origin)))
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
