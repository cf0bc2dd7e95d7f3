//! A scene on the GPU. Each of its surfaces is made when it is first shown, and then follows its changes.

use std::collections::BTreeSet;
use std::time::Duration;

use glam::DVec3;

use super::cutting::Cutter;
use super::gpu_objects::GpuObjects;
use super::overlay_buffers::OverlayBuffers;
use super::scene_state::Changes;
use super::section::gpu::GpuCaps;
use super::shadow::GroundShadow;
use super::solids::choice::Policy;
use super::solids::gpu::GpuSolids;
use super::{Clock, Gpu, Processor, RenderError, SceneState, Shading, Style};
use crate::scene::patches::Patches;
use crate::scene::tessellable::Tessellable;
use crate::scene::{Axis, Base, MaterialTable, Shape, Surface};
use crate::spline::Bounds;
use crate::tessellate::gpu::batch::check_budget;
use crate::tessellate::{Detail, InstanceId, ObjectId, Options, Statistics, Streams, TriangleMesh};
use crate::time::Instant;

/// What it took to bring a model up to date.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub tessellated: bool,
    /// The control points of patches that were uploaded because they had moved.
    pub control_points: usize,
    /// The bytes of overlays that were uploaded.
    pub line_bytes: usize,
}

/// One of an object's surfaces, as the GPU's scene has it.
struct Part {
    id: ObjectId,
    form: Form,
    /// In the order of the object's.
    instances: Vec<InstanceId>,
}

/// What kind of [`Surface`] a part was made of. It can follow the changes of no other kind.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// They may be joined into faces.
    Patches {
        is_joined: bool,
    },
    Limit,
    Displaced,
    Polygons,
}

#[derive(Default)]
struct Parts {
    patches: Option<Part>,
    mesh: Option<Part>,
    /// Whether joining the patches into faces is no longer worth a try.
    stays_apart: bool,
}

impl Parts {
    fn of(&mut self, surface: Surface) -> &mut Option<Part> {
        if is_of_patches(surface) {
            &mut self.patches
        } else {
            &mut self.mesh
        }
    }
}

fn is_of_patches(surface: Surface) -> bool {
    matches!(surface.base(), Some(Base::Patches(_)))
}

pub(crate) struct GpuModel {
    /// Never [`Processor::Auto`] again once it has fallen back.
    pub processor: Processor,
    /// Why it has fallen back to the CPU, until someone takes this to tell the user.
    pub note: Option<String>,
    pub objects: GpuObjects,
    /// Whether frames leave the solids' missing levels of detail to [`SceneState::lod_maker`].
    pub defers_lods: bool,
    /// By object.
    parts: Vec<Parts>,
    pub(super) solids: GpuSolids,
    pub(super) cutter: Cutter,
    pub(super) caps: GpuCaps,
    pub(super) overlays: OverlayBuffers,
    pub(super) shadow: GroundShadow,
    /// The model's box when it was made. The grid stays with it.
    pub(super) home: Bounds,
    clock: Clock,
    /// How long the newest tessellation took, unless the GPU did some of it.
    cpu_time: Option<Duration>,
}

impl GpuModel {
    pub fn new(gpu: &Gpu, scene: &mut SceneState, processor: Processor) -> Self {
        scene.changes = Changes::default();
        let mut model = Self {
            processor,
            note: None,
            objects: GpuObjects::new(gpu),
            defers_lods: false,
            parts: Vec::new(),
            solids: GpuSolids::default(),
            cutter: Cutter::default(),
            caps: GpuCaps::default(),
            overlays: OverlayBuffers::new(scene.bounds().center()),
            shadow: GroundShadow::default(),
            home: scene.bounds(),
            clock: Clock::new(gpu),
            cpu_time: Some(Duration::ZERO),
        };
        model.switch_to(processor);
        model.parts.resize_with(scene.objects.len(), Parts::default);
        model
    }

    /// Has the triangles made by `processor` from now on.
    pub fn switch_to(&mut self, processor: Processor) {
        self.processor = processor;
        self.objects.scene.set_processor(processor);
        // Whether a cage's patch trees are small enough depends on that.
        for object in 0..self.parts.len() {
            let smooth = self.parts[object]
                .mesh
                .take_if(|part| part.form != Form::Polygons);
            self.remove(smooth);
        }
    }

    /// Frees the scene's patches as soon as the model has its own form of them. Afterwards
    /// only the camera may change.
    pub fn take_patches(
        &mut self,
        scene: &mut SceneState,
        options: &Options,
        up: Axis,
        style: &Style,
    ) -> Result<(), RenderError> {
        // Each pose makes the overlays again, and they need the patches, as caps do.
        if !scene.graph().clips().is_empty() || style.section.is_some() {
            return Ok(());
        }
        self.overlays.update(&self.objects.gpu, scene, style);
        self.update_shadow(scene, up, style);
        for object in 0..self.parts.len() {
            let mut surfaces = scene.object(object).surfaces(false);
            if let Some(patches) = surfaces.find(|&surface| is_of_patches(surface)) {
                self.update_part(scene, object, patches, options, &mut None)?;
            }
            drop(surfaces);
            let shape = &mut scene.object_mut(object).shape;
            for part in shape.parts_mut() {
                match part {
                    Shape::Patches(_) => *part = Shape::Compound(Vec::new()),
                    Shape::Trimmed(trimmed) => trimmed.patches = None,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Follows the scene, and records what brings the triangles up to date for a camera at `eye`.
    /// A mesh is shown smooth only once the scene has its limit surface.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &mut SceneState,
        options: &Options,
        eye: DVec3,
        style: &Style,
    ) -> Result<Work, RenderError> {
        match self.try_update(encoder, scene, options, eye, style) {
            Err(RenderError::Tessellate(limit))
                if self.processor == Processor::Auto && limit.may_be_a_device_limit() =>
            {
                self.switch_to(Processor::Cpu);
                let outcome = self.try_update(encoder, scene, options, eye, style);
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
            outcome => outcome,
        }
    }

    /// Brings the shadow on the ground up to date, after [`GpuModel::update`].
    pub fn update_shadow(&mut self, scene: &mut SceneState, up: Axis, style: &Style) {
        self.shadow.update(&self.objects.gpu, scene, up, style);
    }

    fn try_update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &mut SceneState,
        options: &Options,
        eye: DVec3,
        style: &Style,
    ) -> Result<Work, RenderError> {
        if self.processor == Processor::Auto {
            check_budget(&self.objects.gpu.device, options)?;
        }
        let mut work = Work {
            line_bytes: self.overlays.update(&self.objects.gpu, scene, style),
            ..Work::default()
        };
        for &object in &scene.changes.shapes {
            let old = std::mem::take(&mut self.parts[object]);
            self.remove(old.patches);
            self.remove(old.mesh);
        }
        for object in 0..self.parts.len() {
            // A cage that the GPU has needs only its new positions, and not the CPU's limit surface.
            let mesh = self.parts[object].mesh.as_ref();
            if mesh.is_none_or(|part| part.form == Form::Polygons) {
                scene.posed_object(object, style.smooth);
            }
            let mut triangles = scene.objects[object].triangles.take();
            for surface in scene.object(object).surfaces(style.smooth) {
                work.control_points +=
                    self.update_part(scene, object, surface, options, &mut triangles)?;
            }
        }
        for &instance in &scene.changes.instances {
            self.update_instance(scene, instance)?;
        }
        let start = Instant::now();
        let is_for_inspection = matches!(style.shading, Shading::Zebra | Shading::Curvature);
        let policy = Policy {
            prefers_patches: self.processor == Processor::Gpu || is_for_inspection,
            defers: self.defers_lods,
        };
        let has_new_lods = self
            .solids
            .update(&mut self.objects, scene, options, policy)?;
        work.line_bytes += self.solids.edges.upload(&self.objects.gpu);
        if self.cutter.update(scene, style, options) {
            self.caps
                .set(&self.objects.gpu, &scene.caps, self.overlays.origin);
        }
        self.shadow.follow(&scene.changes);
        // The changes are kept until all have been followed.
        scene.changes = Changes::default();

        let is_by_face = self
            .objects
            .material_tables
            .values()
            .any(|table| table.is_by_face);
        let mut streams = Streams::default();
        if is_by_face || style.shading == Shading::Patch {
            streams = streams.with_sites();
        }
        self.objects.scene.set_streams(streams)?;

        let mut options = *options;
        let taken = u32::try_from(self.solids.choice.mesh_triangles).unwrap_or(u32::MAX);
        options.max_triangles = options.max_triangles.map(|all| all.saturating_sub(taken));
        let tessellated =
            self.objects
                .scene
                .record_timed(encoder, &options, eye, self.clock.compute_pass())?;
        if tessellated.on_gpu {
            self.clock.request(encoder);
            self.cpu_time = None;
        } else if tessellated.on_cpu || has_new_lods {
            self.cpu_time = Some(start.elapsed());
        }
        work.tessellated = tessellated.on_gpu || tessellated.on_cpu || has_new_lods;
        Ok(work)
    }

    /// Brings the part for one `surface` of an object up to date, or makes it. `triangles` are any that
    /// were made ahead. Returns the control points that were uploaded because they had moved.
    fn update_part(
        &mut self,
        scene: &SceneState,
        number: usize,
        surface: Surface,
        options: &Options,
        triangles: &mut Option<(TriangleMesh, MaterialTable)>,
    ) -> Result<usize, RenderError> {
        let object = scene.object(number);
        let changes = &scene.changes;
        let unchanged = BTreeSet::new();
        let moved = changes.patches.get(&number).unwrap_or(&unchanged);
        let has_moved = match is_of_patches(surface) {
            true => !moved.is_empty(),
            false => changes.meshes.contains(&number),
        };
        let parts = &mut self.parts[number];
        // An edit may take the smoothness out of a face.
        parts.stays_apart |= !moved.is_empty();
        let may_join = !parts.stays_apart && !matches!(options.detail, Detail::Level(_));
        let current = parts.of(surface).as_ref().map(|part| (part.form, part.id));
        match (surface, current) {
            (Surface::Solid(_), _) => {}
            (Surface::Patches(Patches { set, .. }), Some((Form::Patches { is_joined }, id)))
                if is_joined == may_join =>
            {
                self.objects.scene.update(id, set, moved.iter().copied())?;
                return Ok(moved
                    .iter()
                    .map(|&patch| set.patches()[patch].points().len())
                    .sum());
            }
            (Surface::Displaced(base), Some((Form::Displaced, id))) => {
                if changes.displacement {
                    let table = object.displacement_table(&[]);
                    self.objects
                        .scene
                        .set_displacements(id, table.displacements)?;
                }
                match base {
                    Base::Patches(patches) => {
                        (self.objects.scene).update(id, &patches.set, moved.iter().copied())?
                    }
                    Base::Limit(_) if has_moved => {
                        self.objects.scene.move_cage(id, object.shape.vertices())?
                    }
                    Base::Limit(_) => {}
                }
            }
            (Surface::Limit(_), Some((Form::Limit, _)))
            | (Surface::Polygons(_), Some((Form::Polygons, _)))
                if !has_moved => {}
            (Surface::Limit(_), Some((Form::Limit, id))) => {
                self.objects.scene.move_cage(id, object.shape.vertices())?
            }
            // A rig keeps its vertices, and so their colours.
            (Surface::Polygons(_), Some((Form::Polygons, id))) if let Some(rig) = &object.rig => {
                let triangles = rig.skinned()?;
                self.objects
                    .material_tables
                    .entry(id)
                    .and_modify(|gpu_table| gpu_table.find_runs(&triangles));
                self.objects.scene.replace_mesh(id, triangles)?;
            }
            _ => self.replace_part(scene, number, surface, may_join, triangles)?,
        }
        Ok(0)
    }

    fn replace_part(
        &mut self,
        scene: &SceneState,
        number: usize,
        surface: Surface,
        may_join: bool,
        triangles: &mut Option<(TriangleMesh, MaterialTable)>,
    ) -> Result<(), RenderError> {
        let old = self.parts[number].of(surface).take();
        self.remove(old);
        let object = scene.object(number);
        let (tessellable, table) = match triangles.take_if(|_| surface.base().is_none()) {
            Some((mesh, table)) => (Tessellable::Triangles(mesh), table),
            None => Tessellable::new(object, surface, may_join)?,
        };
        // The checker gets fewer squares on patches, each of which often spans the whole texture.
        let (form, squares) = match &tessellable {
            Tessellable::Patches(packed) => {
                let is_joined = packed.frames.is_empty();
                self.parts[number].stays_apart |= may_join && !is_joined;
                (Form::Patches { is_joined }, 8)
            }
            Tessellable::Limit(_) => (Form::Limit, 32),
            Tessellable::DisplacedPatches(..) => (Form::Displaced, 8),
            Tessellable::DisplacedLimit(..) => (Form::Displaced, 32),
            Tessellable::Triangles(_) => (Form::Polygons, 32),
        };
        let id = self
            .objects
            .add(tessellable, &object.materials, &table, squares)?;
        let place = |&instance: &usize| self.objects.place(id, scene, instance);
        let instances = scene
            .instances_of(number)
            .iter()
            .map(place)
            .collect::<Result<_, _>>()?;
        *self.parts[number].of(surface) = Some(Part {
            id,
            form,
            instances,
        });
        Ok(())
    }

    fn remove(&mut self, part: Option<Part>) {
        if let Some(part) = part {
            self.objects.remove(part.id);
        }
    }

    fn update_instance(&mut self, scene: &SceneState, number: usize) -> Result<(), RenderError> {
        let instance = &scene.graph().instances[number];
        let place = scene
            .instances_of(instance.object)
            .partition_point(|&other| other < number);
        let parts = &self.parts[instance.object];
        for part in parts.patches.iter().chain(&parts.mesh) {
            self.objects
                .scene
                .set_transform(part.instances[place], instance.transform)?;
            self.objects
                .scene
                .set_hidden(part.instances[place], !scene.is_shown(number))?;
        }
        Ok(())
    }

    /// Gives the instance at this `place` among those of a smooth `object` a pose of its own.
    pub fn set_pose(
        &mut self,
        object: usize,
        place: usize,
        positions: &[DVec3],
    ) -> Result<(), RenderError> {
        if let Some(part) = &self.parts[object].mesh {
            self.objects
                .scene
                .set_pose(part.instances[place], Some(positions))?;
        }
        Ok(())
    }

    /// Of all that is shown. See [`GpuScene::statistics`].
    pub fn statistics(&mut self) -> Option<Statistics> {
        let mut statistics = self.objects.scene.statistics()?;
        statistics.coarsened |= self.solids.choice.is_coarsened;
        Some(statistics)
    }

    /// Of all instances that are not hidden. The faces of a solid that is drawn from a mesh count as patches.
    pub fn patch_count(&self, scene: &SceneState) -> usize {
        self.objects.scene.patch_count() + self.solids.face_count(scene)
    }

    /// How long the newest tessellation took, if that is known.
    pub fn compute_time(&self) -> Option<Duration> {
        self.cpu_time.or_else(|| self.clock.latest())
    }

    /// The bytes of its buffers and textures.
    pub fn memory(&self) -> u64 {
        self.objects.memory()
            + self.overlays.memory()
            + self.solids.edges.memory()
            + self.caps.memory()
    }
}
