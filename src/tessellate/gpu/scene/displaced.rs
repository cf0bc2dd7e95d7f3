//! The displaced objects of a scene. Each is an object of patches or a cage, with a table of displacements.

use std::sync::Arc;

use super::frame::{FramePlan, Order};
use super::groups::Group;
use super::meshes::Mesh;
use super::object::{Object, Shape, Smooth};
use super::{GpuScene, ObjectId, Processor};
use crate::limit::LimitSurface;
use crate::patch::PatchSet;
use crate::tessellate::displace::{Displacement, DisplacementTable};
use crate::tessellate::gpu::displace::{Displaced, DisplacedRequest};
use crate::tessellate::gpu::geometry::Geometry;
use crate::tessellate::gpu::roster::{Selected, Source};
use crate::tessellate::packed::Packed;
use crate::tessellate::{Detail, TessellateError};

impl GpuScene {
    /// Adds patches that are displaced for each view. Their mesh is kept from frame to frame, and only what
    /// the view asks for is split or merged.
    ///
    /// # Errors
    /// If the surface or the map does not fit on the device, or a function is not valid.
    pub fn add_displaced(
        &mut self,
        patches: &PatchSet,
        displacement: &Displacement,
    ) -> Result<ObjectId, TessellateError> {
        let table = DisplacementTable::uniform(displacement);
        self.add_displaced_packed(Packed::of_patches(patches, None), table)
    }

    /// Like [`add_displaced`](Self::add_displaced), for a limit surface. It is posed like one from
    /// [`add_limit`](Self::add_limit). Without texture coordinates, each face has the whole map.
    ///
    /// # Errors
    /// As for those two.
    pub fn add_displaced_limit(
        &mut self,
        surface: &LimitSurface,
        displacement: &Displacement,
    ) -> Result<ObjectId, TessellateError> {
        let object = self.add_limit(surface)?;
        self.displace(object, DisplacementTable::uniform(displacement))
    }

    /// No face of `packed` is a grid of patches.
    pub(crate) fn add_displaced_packed(
        &mut self,
        packed: Packed,
        table: DisplacementTable,
    ) -> Result<ObjectId, TessellateError> {
        let object = self.add(Shape::Smooth(Smooth::new(Geometry::new(packed)).into()));
        self.displace(object, table)
    }

    /// Displaces an object that has just been added, or removes it again.
    pub(crate) fn displace(
        &mut self,
        id: ObjectId,
        table: DisplacementTable,
    ) -> Result<ObjectId, TessellateError> {
        let object = &self.objects[id.0];
        let source = source_of(object).expect("it has patches or a cage");
        let mut displaced = Displaced::new(source, table);
        if let Some(pipelines) = &self.pipelines
            && self.processor != Processor::Cpu
            && let Err(error) = displaced.upload(pipelines)
        {
            self.remove_object(id);
            return Err(error);
        }
        let object = self.object(id)?;
        object.displaced = Some(displaced);
        object.bounds = object.around(object.shape.bounds());
        Ok(id)
    }

    /// Gives a displaced object another displacement. That uploads nothing if it is a clone with
    /// another scale, midlevel or parameters. Only other parameters keep the mesh.
    ///
    /// # Errors
    /// If there is no such displaced object.
    pub fn set_displacement(
        &mut self,
        object: ObjectId,
        displacement: &Displacement,
    ) -> Result<(), TessellateError> {
        self.set_displacements(object, vec![Some(displacement.clone())])
    }

    /// One for each of its materials.
    pub(crate) fn set_displacements(
        &mut self,
        id: ObjectId,
        displacements: Vec<Option<Displacement>>,
    ) -> Result<(), TessellateError> {
        let object = (self.objects.get_mut(id.0)).ok_or(TessellateError::NotInScene)?;
        let displaced = (object.displaced.as_mut()).ok_or(TessellateError::NotInScene)?;
        self.history.past.note_displaced(id.0, displaced);
        displaced.set_displacements(displacements);
        self.follow(id)
    }

    /// Gives a displaced object with pieces those that it has now.
    pub(super) fn follow_pieces(&mut self, id: ObjectId) {
        let object = self.objects.get_mut(id.0);
        if let Some(object) = object.filter(|object| object.displaced.is_some())
            && let (Some(source), Some(displaced)) = (source_of(object), &mut object.displaced)
        {
            self.history.past.note_displaced(id.0, displaced);
            displaced.source = source;
        }
    }

    pub(super) fn is_displaced(&self, group: &Group) -> bool {
        self.objects[group.key.object].displaced.is_some()
    }

    /// Their triangles are not known beforehand, so the displaced groups share by how large they look:
    /// all of `budget`, or half if there are others. Returns what is left.
    pub(super) fn share_among_displaced(
        &mut self,
        groups: &[Group],
        detail: Detail,
        budget: f64,
        frame: &mut FramePlan,
    ) -> Result<f64, TessellateError> {
        let mut claims = Vec::new();
        for group in groups {
            let object = &self.objects[group.key.object];
            if let Some(displaced) = &object.displaced {
                let largest = detail.view().map_or(f64::MAX, |view| view.diagonal());
                let size = (group.gain * object.bounds.diagonal()).clamp(1e-100, largest);
                claims.push((group, displaced.coarsest as f64, size.min(1e100)));
            }
        }
        if claims.is_empty() {
            return Ok(budget);
        }
        let copies = |group: &Group| group.members.len() as f64;
        let least: f64 = claims.iter().map(|own| copies(own.0) * own.1).sum();
        let sizes: f64 = claims.iter().map(|own| copies(own.0) * own.2).sum();
        if least > budget && !matches!(detail, Detail::Level(_)) {
            return Err(TessellateError::Budget {
                budget: budget as u32,
                coarsest: least as u64,
            });
        }
        let spare = (budget - least).max(0.0);
        let has_others = groups.iter().any(|group| self.cost_of(group).is_some());
        let rest = if has_others { spare / 2.0 } else { 0.0 };
        for (group, coarsest, size) in claims {
            let share = coarsest + (spare - rest) * (size / sizes);
            let options = group.options.with_max_triangles(share as u32);
            if self.processor == Processor::Cpu {
                self.make_on_cpu(group, &options)?;
            } else {
                let order = self.order(group, options, frame);
                frame.displaced.push(order);
            }
        }
        Ok(rest)
    }

    /// Gets the mesh for `order` ready to be recorded. Returns whether it is due.
    pub(super) fn prepare_displaced(&mut self, index: usize) -> Result<bool, TessellateError> {
        let Order {
            key,
            options,
            extras,
            instances,
            ..
        } = &self.frame.displaced[index];
        let pipelines = (self.pipelines.as_deref()).ok_or(TessellateError::Unsupported)?;
        let object = (self.objects.get_mut(key.object)).ok_or(TessellateError::NotInScene)?;
        let pose = self.instances.pose_for(*key, object);
        let displaced = (object.displaced.as_mut()).ok_or(TessellateError::NotInScene)?;
        displaced.upload(pipelines)?;
        let mut previous = self.frame.were_displaced.get(&key.object).cloned();
        if let Some(previous) = &mut previous {
            previous.upload(pipelines)?;
        }
        let request = DisplacedRequest {
            displaced: displaced.clone(),
            previous,
            pose,
            bounds: object.bounds,
            options: *options,
            extras: extras.clone(),
            is_mirrored: key.is_mirrored,
            instances: *instances,
        };
        let (mesher, pool) = self.meshes.displaced(*key);
        mesher.prepare(pipelines, pool, request)
    }

    /// Forgets the displaced meshes of the GPU, which were prepared for a frame that has been refused.
    pub(super) fn forget_displaced(&mut self) {
        (self.meshes.held).retain(|_, (mesh, _)| !matches!(mesh, Mesh::Displaced(_)));
    }
}

/// `None` unless it has patches or a cage.
fn source_of(object: &Object) -> Option<Source> {
    if let Some(cage) = object.cage() {
        return Some(Source::Cage(cage.tables.clone()));
    }
    let geometry = &object.smooth()?.geometry;
    let faces = 0..geometry.packed.tables.faces.len() as u32;
    Some(Source::Patches(Arc::new(Selected {
        packed: geometry.packed.chunk(faces.collect()).0,
        coarsest: geometry.coarsest,
    })))
}
