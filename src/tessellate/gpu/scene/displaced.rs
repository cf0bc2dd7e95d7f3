//! The displaced objects of a scene.

use super::mesh_key::MeshKey;
use super::meshes::Mesh;
use super::object::Shape;
use super::{GpuScene, ObjectId};
use crate::patch::PatchSet;
use crate::tessellate::displace::{BaseSurface, Displacement};
use crate::tessellate::gpu::buffers::Launch;
use crate::tessellate::gpu::displace::{Displaced, Displacer};
use crate::tessellate::{Options, TessellateError};

impl GpuScene {
    /// Adds patches that are displaced anew for each view. Its buffers take 180 bytes for each
    /// triangle of its share of the budget, so give the scene a budget that suits it.
    ///
    /// # Errors
    /// If the surface or the map does not fit in a buffer, or a function is not valid.
    pub fn add_displaced(
        &mut self,
        patches: &PatchSet,
        displacement: &Displacement,
    ) -> Result<ObjectId, TessellateError> {
        let mut displaced =
            Displaced::new(BaseSurface::new(patches, |_| true), displacement.clone());
        let pipelines = self.pipelines.as_ref();
        displaced.upload(pipelines.ok_or(TessellateError::Unsupported)?)?;
        Ok(self.add(Shape::Displaced(displaced.into())))
    }

    pub(crate) fn add_base(&mut self, base: BaseSurface, displacement: &Displacement) -> ObjectId {
        self.add(Shape::Displaced(
            Displaced::new(base, displacement.clone()).into(),
        ))
    }

    /// Gives a displaced object another displacement. That uploads nothing if it is a clone with
    /// another scale, midlevel or parameters.
    ///
    /// # Errors
    /// If there is no such displaced object.
    pub fn set_displacement(
        &mut self,
        object: ObjectId,
        displacement: &Displacement,
    ) -> Result<(), TessellateError> {
        self.displaced(object)?.set_displacement(displacement);
        self.follow(object)
    }

    pub(crate) fn set_base(
        &mut self,
        object: ObjectId,
        base: BaseSurface,
    ) -> Result<(), TessellateError> {
        self.displaced(object)?.set_base(base);
        self.follow(object)
    }

    pub(super) fn displaced(
        &mut self,
        object: ObjectId,
    ) -> Result<&mut Displaced, TessellateError> {
        match &mut self.object(object)?.shape {
            Shape::Displaced(displaced) => Ok(displaced),
            _ => Err(TessellateError::NotInScene),
        }
    }

    /// Records the mesh for `key`, unless it is up to date. Returns whether it was due.
    pub(super) fn record_displaced(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        key: MeshKey,
        options: &Options,
        instances: u32,
    ) -> Result<bool, TessellateError> {
        let pipelines = self
            .pipelines
            .as_deref()
            .ok_or(TessellateError::Unsupported)?;
        let object = self
            .objects
            .get_mut(key.object)
            .ok_or(TessellateError::NotInScene)?;
        let Shape::Displaced(surface) = &mut object.shape else {
            return Ok(false);
        };
        let streams = self.meshes.pool.streams;
        let mut demand = Displacer::demand(pipelines, surface, options, streams)?;
        demand.is_mirrored = key.is_mirrored.into();
        let (mut displacer, made_for) = match self.meshes.held.remove(&key) {
            Some((Mesh::Displaced(displacer, made_for), _)) if displacer.serves(&demand) => {
                (displacer, Some(made_for))
            }
            _ => (Displacer::new(pipelines, &demand, streams)?.into(), None),
        };
        let wanted = (object.version, *options);
        let is_due = made_for != Some(wanted);
        if is_due {
            displacer.record(pipelines, encoder, surface, &demand)?;
            displacer.request_report(
                &pipelines.device,
                encoder,
                surface.base.statistics(options, 0, 1.0, false),
            );
        }
        pipelines.queue.write_buffer(
            &displacer.batch.indirect,
            Launch::INSTANCE_COUNT,
            &instances.to_le_bytes(),
        );
        self.meshes.put(key, Mesh::Displaced(displacer, wanted));
        Ok(is_due)
    }
}
