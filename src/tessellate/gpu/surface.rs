//! One surface and its mesh.

use std::sync::Arc;

use glam::DVec3;

use super::Batch;
use super::geometry::Geometry;
use super::mesher::{Mesher, Workshop};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::readback::block_on;
use crate::patch::PatchSet;
use crate::tessellate::{Options, Statistics, TessellateError, TriangleMesh};

/// A patch set or a limit surface on the GPU, and the triangles last made from it.
///
/// In each frame: [`update`](Self::update) the patches that moved, [`record`](Self::record) the compute pass,
/// and [`draw`](Self::draw) in a render pass of your own.
#[derive(Debug)]
pub struct GpuSurface {
    pub(super) pipelines: Arc<Pipelines>,
    pub(super) geometry: Geometry,
    pub(super) mesher: Mesher,
}

impl GpuSurface {
    pub(super) fn new(pipelines: Arc<Pipelines>, geometry: Geometry) -> Self {
        Self {
            pipelines,
            geometry,
            mesher: Mesher::default(),
        }
    }

    /// The point that vertex positions are measured from: zero, unless the model lies more than eight times its size
    /// from there. Add it to your model matrix in `f64`, and a far-off model draws as cleanly as any other.
    pub fn origin(&self) -> DVec3 {
        self.geometry.packed.precision.origin
    }

    /// Uploads the control points of the `changed` patches. `patches` is the set that was uploaded,
    /// after [`PatchSet::move_point`] or [`PatchSet::map_points`].
    ///
    /// # Errors
    /// If it is another set, or has no such patch.
    pub fn update(
        &mut self,
        patches: &PatchSet,
        changed: impl IntoIterator<Item = usize>,
    ) -> Result<(), TessellateError> {
        let changed: Vec<usize> = changed.into_iter().collect();
        self.geometry.update(patches, &changed)
    }

    /// Uploads those vertices of a limit surface's cage that have moved. The next recording makes the patches from them.
    ///
    /// # Errors
    /// Unless the surface came from [`upload_limit`](super::GpuTessellator::upload_limit), and there is one position
    /// within range for each vertex.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), TessellateError> {
        self.geometry.move_cage(positions)
    }

    pub(crate) fn mark_moved(&mut self) {
        self.geometry.pose += 1;
    }

    /// Records the compute pass that brings the triangles up to date, and returns whether there was anything to do.
    ///
    /// It never waits for the GPU. It creates buffers only when the mesh may outgrow those that it has,
    /// or when other parts of a large surface come into view.
    /// Submit `encoder` before recording this surface again: the options are written through the queue.
    ///
    /// # Errors
    /// If the options are out of range, or not even the coarsest mesh fits. The last triangles stay as they are.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        self.record_timed(encoder, options, None)
    }

    pub(crate) fn record_timed(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<bool, TessellateError> {
        let mut shop = Workshop {
            geometry: &mut self.geometry,
            pipelines: &self.pipelines,
            pool: &mut Pool::default(),
        };
        let is_due = self.mesher.prepare(&mut shop, options)?;
        if is_due {
            self.mesher.clear(encoder);
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("teaset"),
                timestamp_writes: timestamps,
            });
            self.mesher
                .record(&mut self.geometry, &self.pipelines, &mut pass);
        }
        self.mesher.request_report(encoder);
        Ok(is_due)
    }

    /// The buffers to draw. Ask again after each [`record`](Self::record), which may replace them.
    pub fn batches(&self) -> &[Batch] {
        &self.mesher.batches
    }

    /// Draws every batch. See [`Batch::draw`].
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for batch in self.batches() {
            batch.draw(pass);
        }
    }

    /// The size and error of the newest mesh that the GPU has finished. It does not wait, so in an adaptive mode
    /// the answer is a frame or two old, and `None` at first.
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.pipelines.device.poll(wgpu::PollType::Poll).ok()?;
        self.mesher.statistics(&self.geometry)
    }

    /// Waits for the GPU, and copies the triangles to main memory. Submit the last recording first.
    ///
    /// # Errors
    /// If nothing has been recorded, or the device fails.
    pub fn read_mesh(&self) -> Result<TriangleMesh, TessellateError> {
        block_on(self.read_mesh_async())
    }

    /// The same without blocking, as a browser needs. Any executor will do.
    ///
    /// # Errors
    /// As for [`read_mesh`](Self::read_mesh).
    pub async fn read_mesh_async(&self) -> Result<TriangleMesh, TessellateError> {
        self.mesher.read_mesh(&self.geometry, &self.pipelines).await
    }

    /// A mesh of any size, for one reading.
    pub(crate) async fn into_mesh(
        mut self,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let mut shop = Workshop {
            geometry: &mut self.geometry,
            pipelines: &self.pipelines,
            pool: &mut Pool::default(),
        };
        self.mesher.into_mesh(&mut shop, options).await
    }
}
