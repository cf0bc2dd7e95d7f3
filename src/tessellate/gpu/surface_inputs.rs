//! What an engine can ask of a [`GpuSurface`], and give it. A scene has the same in `scene/inputs.rs`.

use super::GpuSurface;
use super::history::{History, OldShape};
use super::pose_copies::needs_trees;
use crate::spline::Bounds;
use crate::tessellate::streams::field::Field;
use crate::tessellate::{Attribute, Streams, TessellateError, View};

impl GpuSurface {
    /// Chooses what each vertex gets beside its [`Vertex`](crate::Vertex). If that is a change, there are no
    /// triangles until the next [`record`](Self::record).
    ///
    /// # Errors
    /// If there are too many attributes, or the device cannot make buffers with such usages.
    pub fn set_streams(&mut self, streams: Streams) -> Result<(), TessellateError> {
        streams.check(self.pipelines.device.features())?;
        if streams != self.streams {
            self.streams = streams;
            self.history = History::starting_with(OldShape::Absent);
            self.forget_mesh();
        }
        Ok(())
    }

    /// The vertex buffers of a pipeline that takes all that [`draw`](Self::draw) binds. A pipeline that
    /// needs less can have `None` in place of any.
    pub fn layouts(&self) -> Vec<Option<wgpu::VertexBufferLayout<'static>>> {
        self.streams.layouts()
    }

    /// Gives it values of your own, for [`Streams::with_attributes`]. That takes about as long as
    /// making the surface did, so it is not for every frame.
    ///
    /// # Errors
    /// Unless each has one finite value for each point, or for each corner.
    pub fn set_attributes(&mut self, attributes: &[Attribute]) -> Result<(), TessellateError> {
        let field = match (&self.cage, &self.tight) {
            _ if attributes.is_empty() => None,
            (Some(cage), _) => Some(Field::on_limit(&cage.surface, attributes)?),
            (None, Some(tight)) => Some(Field::on_patches(&tight.geometry.packed, attributes)?),
            (None, None) => None,
        };
        self.attributes = field.map(Into::into);
        self.recorded_for = None;
        Ok(())
    }

    /// Has a pixel error hold in these `views` too, such as those of lights or of a second eye. Only what none of
    /// them shows is culled. Give a view a smaller size where a coarser mesh will do.
    pub fn set_other_views(&mut self, views: &[View]) {
        if views != self.other_views.views {
            self.other_views.views = views.to_vec();
            self.recorded_for = None;
        }
    }

    /// Without culling, a pixel error leaves nothing out, as reflections and rays need. What is out of view is
    /// then about as fine as if the camera turned toward it.
    pub fn set_culling(&mut self, culls: bool) {
        if culls == self.other_views.is_unculled {
            self.other_views.is_unculled = !culls;
            self.recorded_for = None;
        }
    }

    /// Like [`move_cage`](Self::move_cage), with `positions` that you make on the GPU. Nothing is read back.
    ///
    /// The slice has an equal share for each vertex, which starts with three `f32` that are measured from
    /// [`origin`](Self::origin). An `array<vec3f>` is such a slice. It is copied where the next recording stands in its
    /// encoder, so write it before that. `bounds` is a box around the positions, in the model's coordinates.
    ///
    /// # Errors
    /// Unless the surface is a cage, the buffer has the usage `COPY_SRC`, the slice divides among the vertices, and
    /// the box has a size. Also for those few cages that give [`TessellateError::OwnPose`] in a scene.
    pub fn move_cage_from(
        &mut self,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<(), TessellateError> {
        let origin = self.origin();
        let cage = self.cage.as_mut().ok_or(TessellateError::Cage)?;
        let quick = cage.quick.as_mut().ok_or_else(needs_trees)?;
        let device = &self.pipelines.device;
        let pose = (self.pose_copies).pose(device, &quick.tables, origin, positions, bounds)?;
        let old = std::mem::replace(&mut quick.pose, pose);
        self.note_change(Some(OldShape::Pose(old)));
        Ok(())
    }
}
