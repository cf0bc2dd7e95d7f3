//! What an engine can ask of a [`GpuScene`], and give it. A lone surface has the same in `surface_inputs.rs`.

use std::sync::Arc;

use super::chains::Chains;
use super::frame::FramePlan;
use super::meshes::Meshes;
use super::object::Shape;
use super::placement::{Placement, PreviousPlacement};
use super::{GpuScene, InstanceId, ObjectId};
use crate::spline::Bounds;
use crate::tessellate::cage::CagePose;
use crate::tessellate::gpu::history::History;
use crate::tessellate::gpu::pose_copies::needs_trees;
use crate::tessellate::streams::field::Field;
use crate::tessellate::{Attribute, Streams, TessellateError, View};

impl GpuScene {
    /// Like [`GpuSurface::set_streams`](crate::GpuSurface::set_streams), for all objects.
    ///
    /// Motion covers the transforms of instances, poses, moved patches and changes of a displacement.
    ///
    /// # Errors
    /// As there.
    pub fn set_streams(&mut self, streams: Streams) -> Result<(), TessellateError> {
        streams.check(self.meshes.device.features())?;
        if streams != self.streams() {
            self.meshes = Meshes::new(&self.meshes.device, &self.meshes.queue, streams);
            self.chains = Chains::default();
            self.frame = FramePlan::default();
            self.previous_placements = None;
            self.history = History::default();
            self.planned_for = None;
        }
        Ok(())
    }

    pub(super) fn streams(&self) -> Streams {
        self.meshes.pool.streams
    }

    /// The vertex buffers of a pipeline that takes all that [`draw`](Self::draw) binds. A pipeline that
    /// needs less can have `None` in place of any.
    pub fn layouts(&self) -> Vec<Option<wgpu::VertexBufferLayout<'static>>> {
        let mut layouts = self.streams().layouts();
        layouts[1] = Some(Placement::LAYOUT);
        layouts.push(
            self.streams()
                .has_motion
                .then_some(PreviousPlacement::LAYOUT),
        );
        layouts
    }

    /// Like [`GpuSurface::set_attributes`](crate::GpuSurface::set_attributes), for all instances of `object`.
    ///
    /// # Errors
    /// As there, or if there is no such object.
    pub fn set_attributes(
        &mut self,
        object: ObjectId,
        attributes: &[Attribute],
    ) -> Result<(), TessellateError> {
        let own = self.object(object)?;
        match &own.shape {
            Shape::Mesh(mesh) => {
                own.vertex_attributes = Attribute::of_vertices(attributes, mesh.vertices.len())?;
            }
            _ if attributes.is_empty() => own.attributes = None,
            Shape::Cage(cage) => {
                own.attributes = Some(Field::on_limit(&cage.surface, attributes)?.into());
            }
            Shape::Smooth(smooth) => {
                let field = match &smooth.limit {
                    Some(limit) => Field::on_limit(limit, attributes)?,
                    None => Field::on_patches(&smooth.geometry.packed, attributes)?,
                };
                own.attributes = Some(field.into());
            }
        }
        self.follow(object)
    }

    /// Like [`GpuSurface::set_other_views`](crate::GpuSurface::set_other_views). The `views` are of the scene.
    pub fn set_other_views(&mut self, views: &[View]) {
        if views != self.other_views.views {
            self.other_views.views = views.to_vec();
            self.planned_for = None;
        }
    }

    /// Like [`GpuSurface::set_culling`](crate::GpuSurface::set_culling), for instances and their faces alike.
    pub fn set_culling(&mut self, culls: bool) {
        if culls == self.other_views.is_unculled {
            self.other_views.is_unculled = !culls;
            self.planned_for = None;
        }
    }

    /// Like [`move_cage`](Self::move_cage), with `positions` that you make on the GPU. See
    /// [`GpuSurface::move_cage_from`](crate::GpuSurface::move_cage_from). They are in the object's coordinates.
    ///
    /// # Errors
    /// As there, or if there is no such object.
    pub fn move_cage_from(
        &mut self,
        object: ObjectId,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<(), TessellateError> {
        let pose = self.pose_in_buffer(object, positions, bounds)?;
        self.pose_object(object, pose)
    }

    /// Like [`set_pose`](Self::set_pose), with `positions` as for [`move_cage_from`](Self::move_cage_from). A crowd
    /// whose poses follow each other in one buffer takes one copy and one dispatch.
    ///
    /// # Errors
    /// As there, or if there is no such instance.
    pub fn set_pose_from(
        &mut self,
        instance: InstanceId,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<(), TessellateError> {
        let object = ObjectId(self.instance(instance)?.object);
        let pose = self.pose_in_buffer(object, positions, bounds)?;
        self.pose_instance(instance, Some(pose))
    }

    fn pose_in_buffer(
        &mut self,
        object: ObjectId,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<Arc<CagePose>, TessellateError> {
        let object = (self.objects.get(object.0)).ok_or(TessellateError::NotInScene)?;
        let cage = match &object.shape {
            Shape::Cage(cage) => &cage.tables,
            Shape::Smooth(smooth) if smooth.limit.is_some() => return Err(needs_trees()),
            _ => return Err(TessellateError::Cage),
        };
        let device = &self.meshes.device;
        (self.pose_copies).pose(device, cage, object.origin(), positions, bounds)
    }
}
