//! A subject on the GPU. Each of its surfaces is made when it is first shown, and then follows its changes.

use std::collections::BTreeSet;
use std::time::Duration;

use glam::DVec3;

use super::coat::{Coat, packed};
use super::looks::Looks;
use super::markings::Markings;
use super::subject::Changes;
use super::{Clock, Gpu, Processor, RenderError, Style, Subject};
use crate::hashed::HashMap;
use crate::scene::{Paint, Relief, srgb};
use crate::spline::Bounds;
use crate::tessellate::gpu::check_budget;
use crate::tessellate::{Detail, GpuScene, InstanceId, ObjectId, Options, Statistics};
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

/// One source of triangles in an object: its patches, its polygons, or their limit surface.
struct Part {
    id: ObjectId,
    /// In the order of the object's.
    instances: Vec<InstanceId>,
}

#[derive(Default)]
struct Parts {
    patches: Option<Part>,
    /// Whether those are joined into faces, and whether that is no longer worth a try.
    is_joined: bool,
    stays_apart: bool,
    mesh: Option<Part>,
    is_smooth: bool,
}

pub(crate) struct Model {
    gpu: Gpu,
    /// Never [`Processor::Auto`] again once it has fallen back.
    pub processor: Processor,
    /// Why it has fallen back to the CPU, until someone takes this to tell the user.
    pub note: Option<String>,
    pub(super) scene: GpuScene,
    /// By object.
    parts: Vec<Parts>,
    pub(super) looks: Looks,
    pub(super) coats: HashMap<ObjectId, Coat>,
    pub(super) markings: Markings,
    /// The model's box when it was made. The grid stays with it.
    pub(super) home: Bounds,
    clock: Clock,
    /// How long the newest tessellation took, unless the GPU did some of it.
    cpu_time: Option<Duration>,
}

impl Model {
    pub fn new(gpu: &Gpu, subject: &mut Subject, processor: Processor) -> Self {
        subject.changes = Changes::default();
        let mut model = Self {
            gpu: gpu.clone(),
            processor,
            note: None,
            scene: gpu.scene(),
            parts: Vec::new(),
            looks: Looks::new(gpu),
            coats: HashMap::default(),
            markings: Markings::new(subject.bounds().center()),
            home: subject.bounds(),
            clock: Clock::new(gpu),
            cpu_time: Some(Duration::ZERO),
        };
        model.switch_to(processor);
        model
            .parts
            .resize_with(subject.objects.len(), Parts::default);
        model
    }

    /// Has the triangles made by `processor` from now on.
    pub fn switch_to(&mut self, processor: Processor) {
        self.processor = processor;
        self.scene.set_processor(processor);
        // Whether a cage's patch trees are small enough depends on that.
        for object in 0..self.parts.len() {
            if self.parts[object].is_smooth {
                let old = self.parts[object].mesh.take();
                self.remove(old);
            }
        }
    }

    /// Frees the subject's patches as soon as the model has its own form of them. Afterwards
    /// only the camera may change.
    pub fn take_patches(
        &mut self,
        subject: &mut Subject,
        options: &Options,
        style: &Style,
    ) -> Result<(), RenderError> {
        // Each pose makes the overlays again, and they need the patches.
        if subject.assembly.lead().is_some() {
            return Ok(());
        }
        self.markings.update(&self.gpu, subject, style);
        for object in 0..self.parts.len() {
            self.update_patches(subject, object, &BTreeSet::new(), options)?;
            subject.assembly.objects[object].scene.patches = None;
        }
        Ok(())
    }

    /// Follows the subject, and records what brings the triangles up to date for a camera at `eye`.
    /// A mesh is shown smooth only once the subject has its limit surface.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        subject: &mut Subject,
        options: &Options,
        eye: DVec3,
        style: &Style,
    ) -> Result<Work, RenderError> {
        match self.try_update(encoder, subject, options, eye, style) {
            Err(RenderError::Tessellate(limit))
                if self.processor == Processor::Auto && limit.may_be_a_device_limit() =>
            {
                self.switch_to(Processor::Cpu);
                let outcome = self.try_update(encoder, subject, options, eye, style);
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

    fn try_update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        subject: &mut Subject,
        options: &Options,
        eye: DVec3,
        style: &Style,
    ) -> Result<Work, RenderError> {
        if self.processor == Processor::Auto {
            check_budget(&self.gpu.device, options)?;
        }
        let mut work = Work {
            line_bytes: self.markings.update(&self.gpu, subject, style),
            ..Work::default()
        };
        // The changes are kept until all have been followed.
        let changes = subject.changes.clone();
        let unchanged = BTreeSet::new();
        for object in 0..self.parts.len() {
            let moved = changes.patches.get(&object).unwrap_or(&unchanged);
            work.control_points += self.update_patches(subject, object, moved, options)?;
            self.update_mesh(subject, object, changes.meshes.contains(&object), style)?;
            if changes.displacement {
                self.update_displacement(subject, object)?;
            }
        }
        for &instance in &changes.instances {
            self.update_instance(subject, instance)?;
        }
        subject.changes = Changes::default();

        let start = Instant::now();
        let tessellated =
            self.scene
                .record_timed(encoder, options, eye, self.clock.compute_pass())?;
        if tessellated.on_gpu {
            self.clock.request(encoder);
            self.cpu_time = None;
        } else if tessellated.on_cpu {
            self.cpu_time = Some(start.elapsed());
        }
        work.tessellated = tessellated.on_gpu || tessellated.on_cpu;
        Ok(work)
    }

    /// Returns the control points that were uploaded because they had moved.
    fn update_patches(
        &mut self,
        subject: &Subject,
        object: usize,
        moved: &BTreeSet<usize>,
        options: &Options,
    ) -> Result<usize, RenderError> {
        let scene = subject.scene(object);
        let Some(set) = &scene.patches else {
            return Ok(0);
        };
        if scene.displacement().is_some() {
            let current = self.parts[object].patches.as_ref().map(|part| part.id);
            let relief =
                (current.is_none() || !moved.is_empty()).then(|| scene.relief_of_patches());
            match (current, relief.flatten()) {
                (Some(id), Some(relief)) => self.scene.set_ground(id, relief.ground)?,
                (None, Some(relief)) => {
                    let id = self.add_relief(relief, subject, object);
                    self.parts[object].patches = Some(self.place(id, subject, object)?);
                }
                (_, None) => {}
            }
            return Ok(0);
        }
        let parts = &mut self.parts[object];
        // An edit may take the smoothness out of a face.
        parts.stays_apart |= !moved.is_empty();
        let may_join = !parts.stays_apart && !matches!(options.detail, Detail::Level(_));
        if let Some(part) = parts
            .patches
            .as_ref()
            .filter(|_| parts.is_joined == may_join)
        {
            self.scene.update(part.id, set, moved.iter().copied())?;
            return Ok(moved
                .iter()
                .map(|&patch| set.patches()[patch].points().len())
                .sum());
        }

        let Some((packed, paint)) = scene.packed_patches(may_join) else {
            return Ok(0);
        };
        parts.is_joined = packed.frames.is_empty();
        parts.stays_apart |= may_join && !parts.is_joined;
        let old = parts.patches.take();
        self.remove(old);
        let id = self.scene.add_packed(packed)?;
        // A patch often spans the whole texture, and a face only a little of it.
        self.paint(id, subject, object, &paint, 8);
        self.parts[object].patches = Some(self.place(id, subject, object)?);
        Ok(0)
    }

    fn update_mesh(
        &mut self,
        subject: &mut Subject,
        object: usize,
        has_moved: bool,
        style: &Style,
    ) -> Result<(), RenderError> {
        let is_smooth = subject.shows_smooth(object, style.smooth);
        let parts = &mut self.parts[object];
        let Some(mesh) = &subject.scene(object).mesh else {
            return Ok(());
        };
        let current = parts
            .mesh
            .as_ref()
            .filter(|_| parts.is_smooth == is_smooth)
            .map(|part| part.id);
        match current {
            Some(_) if !has_moved => return Ok(()),
            Some(id) if is_smooth && subject.scene(object).displacement().is_some() => {
                if let Some(relief) = subject.relief_of_limit(object) {
                    self.scene.set_ground(id, relief.ground)?;
                }
                return Ok(());
            }
            Some(id) if is_smooth => return Ok(self.scene.move_cage(id, mesh.positions())?),
            // A figure keeps its vertices, and so their colours.
            Some(id) if !is_smooth && subject.scene(object).figure.is_some() => {
                if let Some(figure) = &mut subject.assembly.objects[object].scene.figure {
                    let triangles = figure.triangles()?.clone();
                    self.coats
                        .entry(id)
                        .and_modify(|coat| coat.find_runs(&triangles));
                    self.scene.replace_mesh(id, triangles)?;
                }
                return Ok(());
            }
            _ => {}
        }

        parts.is_smooth = is_smooth;
        let old = parts.mesh.take();
        self.remove(old);
        let id = match is_smooth {
            true => self.add_limit_surface(subject, object)?,
            false => self.add_polygons(subject, object)?,
        };
        self.parts[object].mesh = id.map(|id| self.place(id, subject, object)).transpose()?;
        Ok(())
    }

    fn add_polygons(
        &mut self,
        subject: &mut Subject,
        object: usize,
    ) -> Result<Option<ObjectId>, RenderError> {
        let made = match subject.objects[object].triangles.take() {
            None => subject.assembly.objects[object].scene.triangles()?,
            made => made,
        };
        let Some((triangles, paint)) = made else {
            return Ok(None);
        };
        let mut coat = Coat::new(
            &self.gpu,
            &mut self.looks,
            &subject.scene(object).materials,
            &paint,
            32,
        );
        coat.find_runs(&triangles);
        let id = self.scene.add_mesh(triangles);
        self.coats.insert(id, coat);
        Ok(Some(id))
    }

    fn add_limit_surface(
        &mut self,
        subject: &mut Subject,
        object: usize,
    ) -> Result<Option<ObjectId>, RenderError> {
        if let Some(relief) = subject.relief_of_limit(object) {
            return Ok(Some(self.add_relief(relief, subject, object)));
        }
        let Some(smooth) = subject.smooth_now(object) else {
            return Ok(None);
        };
        let id = self.scene.add_limit(&smooth.limit)?;
        let paint = smooth.paint();
        self.paint(id, subject, object, &paint, 32);
        Ok(Some(id))
    }

    fn add_relief(&mut self, relief: Relief, subject: &Subject, object: usize) -> ObjectId {
        let id = self.scene.add_ground(relief.ground, &relief.displacement);
        let paint = Paint {
            materials: relief.materials,
            ..Paint::default()
        };
        self.paint(id, subject, object, &paint, 8);
        id
    }

    fn update_displacement(&mut self, subject: &Subject, object: usize) -> Result<(), RenderError> {
        let parts = &self.parts[object];
        if let Some(displacement) = subject.scene(object).displacement() {
            for part in parts
                .patches
                .iter()
                .chain(parts.mesh.iter().filter(|_| parts.is_smooth))
            {
                self.scene.set_displacement(part.id, displacement)?;
            }
        }
        Ok(())
    }

    fn paint(
        &mut self,
        id: ObjectId,
        subject: &Subject,
        object: usize,
        paint: &Paint,
        squares: u32,
    ) {
        let coat = Coat::new(
            &self.gpu,
            &mut self.looks,
            &subject.scene(object).materials,
            paint,
            squares,
        );
        self.coats.insert(id, coat);
    }

    /// Gives `id` the instances of `object`.
    fn place(
        &mut self,
        id: ObjectId,
        subject: &Subject,
        object: usize,
    ) -> Result<Part, RenderError> {
        let mut instances = Vec::new();
        for &number in subject.instances_of(object) {
            let instance = &subject.assembly.instances[number];
            let own = self.scene.add_instance(id, instance.transform)?;
            self.scene.set_hidden(own, subject.is_hidden(number))?;
            if let Some(color) = instance.color {
                self.scene
                    .set_tag(own, packed(srgb::to_linear(color).extend(1.0)))?;
            }
            instances.push(own);
        }
        Ok(Part { id, instances })
    }

    fn remove(&mut self, part: Option<Part>) {
        if let Some(part) = part {
            self.scene.remove_object(part.id);
            self.coats.remove(&part.id);
        }
    }

    fn update_instance(&mut self, subject: &Subject, number: usize) -> Result<(), RenderError> {
        let instance = &subject.assembly.instances[number];
        let place = subject
            .instances_of(instance.object)
            .partition_point(|&other| other < number);
        let parts = &self.parts[instance.object];
        for part in parts.patches.iter().chain(&parts.mesh) {
            self.scene
                .set_transform(part.instances[place], instance.transform)?;
            self.scene
                .set_hidden(part.instances[place], subject.is_hidden(number))?;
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
            self.scene
                .set_pose(part.instances[place], Some(positions))?;
        }
        Ok(())
    }

    /// See [`GpuScene::warm_up`].
    pub fn warm_up(&self) {
        self.scene.warm_up();
    }

    /// Of all that is shown. See [`GpuScene::statistics`].
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.scene.statistics()
    }

    /// The patches that are shown, in view or not.
    pub fn patch_count(&self) -> usize {
        self.scene.patch_count()
    }

    /// How long the newest tessellation took, if that is known.
    pub fn compute_time(&self) -> Option<Duration> {
        self.cpu_time.or_else(|| self.clock.latest())
    }

    /// The bytes that the tessellator has for it.
    pub fn scene_memory(&self) -> u64 {
        self.scene.memory()
    }

    /// The bytes of its buffers and textures.
    pub fn memory(&self) -> u64 {
        let coats: u64 = self.coats.values().map(|coat| coat.records.size()).sum();
        self.scene.memory() + coats + self.markings.memory() + self.looks.memory()
    }
}
