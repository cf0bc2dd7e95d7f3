//! A subject on the GPU. Each of its parts and overlays is made when it is first shown, and then follows its changes.

use std::collections::BTreeSet;
use std::time::Duration;

use glam::Vec4;

use super::lines::{Line, Lines};
use super::materials::Materials;
use super::part::Part;
use super::subject::{Changes, Smooth};
use super::{Gpu, RenderError, Shading, Style, Subject, overlays};
use crate::mesh::FaceId;
use crate::patch::join::find_grids;
use crate::scene::Scene;
use crate::spline::Bounds;
use crate::tessellate::gpu::check_budget;
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::FaceInfo;
use crate::tessellate::{Detail, Options, Statistics, TriangleMesh};

/// Where to tessellate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Processor {
    /// The GPU, until one of its limits is passed.
    Auto,
    Gpu,
    Cpu,
}

impl Processor {
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto | Self::Gpu => "gpu",
            Self::Cpu => "cpu",
        }
    }
}

/// What it took to bring a model up to date.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub tessellated: bool,
    /// The control points of patches that were uploaded because they had moved.
    pub control_points: usize,
    /// The bytes of overlays that were uploaded.
    pub line_bytes: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Overlay {
    Curves,
    Seams,
    ControlNet,
    Skeleton,
}

pub(crate) struct Model {
    gpu: Gpu,
    /// Never [`Processor::Auto`] again once it has fallen back.
    pub processor: Processor,
    /// Why it has fallen back to the CPU, until someone takes this to tell the user.
    pub note: Option<String>,
    pub(super) materials: Materials,
    patches: Option<Part>,
    /// Whether those are joined into faces, and whether any may be.
    is_joined: bool,
    can_join: bool,
    /// The polygon mesh as it is and smooth, and whether each is behind the subject.
    meshes: [(Option<Part>, bool); 2],
    /// Which of those is shown.
    smooth: bool,
    /// Each [`Overlay`], and whether it is up to date.
    overlays: [(Lines, bool); 4],
    /// The model's box when it was made. The grid stays with it, and lines are measured from its middle.
    pub(super) home: Bounds,
}

impl Model {
    pub fn new(gpu: &Gpu, subject: &mut Subject, processor: Processor) -> Self {
        subject.changes = Changes::default();
        Self {
            gpu: gpu.clone(),
            processor,
            note: None,
            materials: Materials::new(gpu, &subject.scene().materials),
            patches: None,
            is_joined: false,
            can_join: true,
            meshes: Default::default(),
            smooth: false,
            overlays: Default::default(),
            home: subject.bounds(),
        }
    }

    /// Has the triangles made by `processor` from now on.
    pub fn switch_to(&mut self, processor: Processor) {
        self.processor = processor;
        self.patches = None;
        self.meshes[1] = (None, false);
    }

    /// Follows the subject, and records what brings the triangles up to date.
    /// A mesh is shown smooth only once the subject has its limit surface.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        subject: &mut Subject,
        options: &Options,
        style: &Style,
    ) -> Result<Work, RenderError> {
        let outcome = self.try_update(encoder, subject, options, style);
        match outcome {
            Err(RenderError::Tessellate(limit))
                if self.processor == Processor::Auto && limit.may_be_a_device_limit() =>
            {
                self.switch_to(Processor::Cpu);
                let outcome = self.try_update(encoder, subject, options, style);
                if outcome.is_ok() {
                    self.note = Some(format!(
                        "using the CPU, because on the GPU {}",
                        limit.cause()
                    ));
                } else {
                    self.switch_to(Processor::Auto);
                }
                outcome
            }
            _ => outcome,
        }
    }

    fn try_update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        subject: &mut Subject,
        options: &Options,
        style: &Style,
    ) -> Result<Work, RenderError> {
        if self.processor == Processor::Auto {
            check_budget(&self.gpu.device, options)?;
        }
        let mut work = Work::default();
        let smooth = style.smooth && subject.smooth.is_some();
        if subject.has_changed() || smooth != self.smooth {
            for (_, fresh) in &mut self.overlays[Overlay::Seams as usize..] {
                *fresh = false;
            }
        }
        let changes = std::mem::take(&mut subject.changes);
        for (_, behind) in &mut self.meshes {
            *behind |= changes.mesh;
        }
        work.control_points = self.update_patches(subject.scene(), &changes.patches, options)?;
        match std::mem::take(&mut self.meshes[usize::from(smooth)]) {
            (Some(part), false) => self.meshes[usize::from(smooth)].0 = Some(part),
            (part, _) if smooth => self.meshes[1].0 = self.limit_surface(subject, part)?,
            (part, _) => self.meshes[0].0 = self.polygons(subject, part)?,
        }
        self.smooth = smooth;
        work.line_bytes = self.update_overlays(subject, style);
        for part in self
            .patches
            .iter_mut()
            .chain(&mut self.meshes[usize::from(smooth)].0)
        {
            work.tessellated |= part.tessellate(encoder, options)?;
        }
        Ok(work)
    }

    /// Returns the control points that were uploaded because they had moved.
    fn update_patches(
        &mut self,
        scene: &Scene,
        changed: &BTreeSet<usize>,
        options: &Options,
    ) -> Result<usize, RenderError> {
        let Some(set) = &scene.patches else {
            return Ok(0);
        };
        // An edit may take the smoothness out of a face.
        self.can_join &= changed.is_empty();
        let may_join = self.can_join && !matches!(options.detail, Detail::Level(_));
        if let Some(part) = self.patches.as_mut().filter(|_| self.is_joined == may_join) {
            return part.move_patches(set, changed);
        }
        let grids = may_join.then(|| find_grids(set, &scene.patch_materials));
        let packed = Packed::of_patches(set, grids.as_deref());
        let material = |info: &FaceInfo| {
            (
                scene
                    .patch_materials
                    .get(info.first_patch as usize)
                    .copied()
                    .unwrap_or(0),
                None,
            )
        };
        let faces = if scene.patch_materials.is_empty() {
            &[][..]
        } else {
            &packed.tables.faces
        };
        let colors = self.materials.colors(&self.gpu, faces.iter().map(material));
        let is_joined = packed.frames.is_empty();
        self.patches = Some(Part::of_faces(&self.gpu, packed, self.processor, colors)?);
        self.is_joined = is_joined;
        if may_join {
            self.can_join = is_joined;
        }
        Ok(0)
    }

    /// The mesh as it is, in the part that it had if there is one.
    fn polygons(
        &self,
        subject: &mut Subject,
        old: Option<Part>,
    ) -> Result<Option<Part>, RenderError> {
        let gpu = &self.gpu;
        let scene = &mut subject.scene;
        let (triangles, colors) = match (&mut scene.figure, &scene.mesh) {
            (Some(figure), _) => {
                let colors = old.is_none().then(|| self.materials.of_figure(gpu, figure));
                (figure.triangles()?.clone(), colors)
            }
            (None, Some(mesh)) => {
                let made = subject.triangles.take();
                let (triangles, numbers) =
                    made.unwrap_or_else(|| TriangleMesh::with_materials(mesh, scene.shading_angle));
                let uses = numbers.into_iter().map(|number| (number, None));
                (
                    triangles,
                    old.is_none().then(|| self.materials.colors(gpu, uses)),
                )
            }
            (None, None) => return Ok(None),
        };
        match old {
            Some(mut part) => part.rewrite(triangles).map(|()| Some(part)),
            None => Part::of_mesh(gpu, triangles, colors.flatten()).map(Some),
        }
    }

    /// Likewise for the limit surface. Its stencils go to the GPU only once it is known to move.
    fn limit_surface(
        &self,
        subject: &mut Subject,
        mut old: Option<Part>,
    ) -> Result<Option<Part>, RenderError> {
        let (scene, Some(Smooth { cage, limit })) = (subject.scene(), &subject.smooth) else {
            return Ok(None);
        };
        let positions = scene.mesh.as_ref().map_or(&[][..], |mesh| mesh.positions());
        if old.as_mut().is_some_and(|part| part.move_cage(positions)) {
            return Ok(old);
        }
        // A face has one colour: the mean of its face's vertices.
        let tints = scene
            .figure
            .as_ref()
            .map(|figure| &figure.colors[1])
            .filter(|tints| !tints.is_empty());
        let tint = |face: FaceId| {
            let corners = cage.topology().face_vertices(face);
            let sum = tints.map(|tints| {
                corners
                    .map(|vertex| tints[vertex.index()].extend(1.0))
                    .sum::<Vec4>()
            });
            sum.map(|sum| sum.truncate() / sum.w)
        };
        let uses = limit
            .analysis
            .roots
            .iter()
            .map(|root| (cage.material(root.polygon), tint(root.polygon)));
        let moves = self.processor != Processor::Cpu && (old.is_some() || scene.figure.is_some());
        let colors = old.map_or_else(
            || self.materials.colors(&self.gpu, uses),
            |part| part.materials,
        );
        let Some(Smooth { limit, .. }) = subject.smooth_now() else {
            return Ok(None);
        };
        // Stencils that are too large for the device stay on the CPU.
        if moves && let Ok(surface) = self.gpu.tessellator()?.upload_limit(limit) {
            return Ok(Some(Part::of_surface(&self.gpu, surface, colors)));
        }
        let packed = Packed::of_limit(limit, &limit.unfolded_for_frames());
        Part::of_faces(&self.gpu, packed, self.processor, colors).map(Some)
    }

    fn update_overlays(&mut self, subject: &mut Subject, style: &Style) -> usize {
        let mut sent = 0;
        for overlay in [
            Overlay::Curves,
            Overlay::Seams,
            Overlay::ControlNet,
            Overlay::Skeleton,
        ] {
            if overlay.is_shown(style) && !self.overlays[overlay as usize].1 {
                let lines = self.lines(overlay, subject);
                let (buffers, fresh) = &mut self.overlays[overlay as usize];
                sent += buffers.set(&self.gpu, lines);
                *fresh = true;
            }
        }
        sent
    }

    fn lines(&self, overlay: Overlay, subject: &mut Subject) -> Vec<Line> {
        let scene = subject.scene();
        let origin = self.home.center();
        match overlay {
            Overlay::Curves => overlays::curves(scene, origin),
            Overlay::Skeleton => scene
                .figure
                .as_ref()
                .map_or(Vec::new(), |figure| overlays::skeleton(figure, origin)),
            Overlay::ControlNet => {
                let paired = subject
                    .smooth
                    .as_ref()
                    .filter(|_| self.smooth)
                    .map(|smooth| &smooth.cage);
                overlays::control_net(scene, paired.or(scene.mesh.as_ref()), origin)
            }
            Overlay::Seams => {
                let patches = scene
                    .patches
                    .as_ref()
                    .map(|set| overlays::patch_seams(set, origin));
                let mesh = if self.smooth {
                    subject
                        .smooth_now()
                        .map(|smooth| overlays::limit_seams(smooth, origin))
                } else {
                    scene
                        .mesh
                        .as_ref()
                        .map(|mesh| overlays::mesh_seams(mesh, scene.shading_angle, origin))
                };
                patches.into_iter().chain(mesh).flatten().collect()
            }
        }
    }

    /// Of all that is shown. See [`GpuSurface::statistics`](crate::GpuSurface::statistics).
    pub fn statistics(&mut self) -> Option<Statistics> {
        let parts = self
            .patches
            .iter_mut()
            .chain(&mut self.meshes[usize::from(self.smooth)].0);
        parts
            .map(Part::statistics)
            .try_fold(Statistics::default(), |total, part| Some(total.and(part?)))
    }

    /// The patches that are shown, in view or not.
    pub fn patch_count(&self) -> usize {
        self.parts().map(|part| part.patch_count).sum()
    }

    /// How long the newest tessellation of each part took, if that is known.
    pub fn compute_time(&self) -> Option<Duration> {
        self.parts().map(Part::time).sum()
    }

    /// The bytes of its buffers and textures.
    pub fn memory(&self) -> u64 {
        let parts = self
            .patches
            .iter()
            .chain(self.meshes.iter().flat_map(|(part, _)| part));
        let lines = self.overlays.iter().map(|(lines, _)| lines.memory());
        parts.map(Part::memory).chain(lines).sum::<u64>() + self.materials.memory()
    }

    /// Whether the first part is of patches.
    pub(super) fn has_patches(&self) -> bool {
        self.patches.is_some()
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.patches
            .iter()
            .chain(&self.meshes[usize::from(self.smooth)].0)
    }

    /// The lines of `overlay`, if there are any to show.
    pub(super) fn overlay(&self, overlay: Overlay, style: &Style) -> Option<&Lines> {
        Some(&self.overlays[overlay as usize].0)
            .filter(|lines| overlay.is_shown(style) && !lines.is_empty())
    }
}

impl Overlay {
    fn is_shown(self, style: &Style) -> bool {
        match self {
            Self::Curves => true,
            Self::Seams => style.shading == Shading::Seams,
            Self::ControlNet => style.control_net,
            Self::Skeleton => style.skeleton,
        }
    }
}
