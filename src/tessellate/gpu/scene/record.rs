//! Records a frame of a scene, if its last one has been submitted.

use glam::DVec3;

use super::GpuScene;
use super::chains::Chains;
use super::frame::FramePlan;
use super::meshes::Mesh;
use crate::tessellate::gpu::submission::Fate;
use crate::tessellate::{Options, TessellateError};

/// Who had to tessellate for a frame.
#[derive(Default)]
pub(crate) struct Tessellated {
    pub on_cpu: bool,
    pub on_gpu: bool,
}

impl GpuScene {
    /// Records the compute pass that brings every mesh up to date, and returns whether anything was
    /// tessellated. It never waits for the GPU. Submit `encoder` before recording another frame of this scene, or
    /// drop it: the next recording then does its work again.
    ///
    /// A tolerance is in the scene's units, and a view is of the scene. The budget is for all that
    /// is drawn. Vertices will be measured from `origin`, for which the camera's position is best.
    ///
    /// # Errors
    /// If the options are out of range, or not even the coarsest meshes fit the budget. Also if anything has
    /// changed while the last recording waits to be submitted.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        origin: DVec3,
    ) -> Result<bool, TessellateError> {
        self.record_timed(encoder, options, origin, None)
            .map(|work| work.on_cpu || work.on_gpu)
    }

    pub(crate) fn record_timed(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        origin: DVec3,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<Tessellated, TessellateError> {
        if !origin.is_finite() {
            return Err(TessellateError::Transform);
        }
        let wanted = Some((*options, origin));
        match self.submission.take_fate() {
            Fate::Submitted => {}
            Fate::Pending if self.planned_for == wanted => return Ok(Tessellated::default()),
            Fate::Pending => return Err(TessellateError::Unsubmitted),
            Fate::Dropped => self.undo_frame(),
        }
        // What has moved in the last frame and is still now needs other motion vectors.
        let is_new = self.planned_for.take() != wanted || self.frame.has_motion;
        if is_new {
            self.frame = FramePlan::default();
            self.frame = self.plan(options, origin)?;
        }
        let on_gpu = self.record_meshes(encoder, timestamps).inspect_err(|_| {
            self.frame = FramePlan::default();
            self.forget_displaced();
        })?;
        if is_new {
            self.meshes.end_frame();
        }
        self.planned_for = wanted;
        self.has_recorded_work = on_gpu;
        self.history.end_frame();
        self.history.past.origin = self.streams().has_motion.then_some(origin);
        self.submission.watch(&self.meshes.device, encoder);
        Ok(Tessellated {
            on_cpu: std::mem::take(&mut self.meshes.has_worked),
            on_gpu,
        })
    }

    /// Forgets what the last recording was to make, because its encoder has been dropped.
    fn undo_frame(&mut self) {
        self.history.undo_frame();
        self.pose_copies.undo_frame();
        if self.has_recorded_work {
            self.chains = Chains::default();
            (self.meshes.held).retain(|_, (mesh, _)| matches!(mesh, Mesh::Cpu(_)));
            self.planned_for = None;
        }
    }
}
