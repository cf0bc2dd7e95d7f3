//! The tessellator on the GPU: the driver of the compute shaders in `shaders/`.

pub(crate) mod baselines;
pub(crate) mod batch;
mod buffers;
mod chain;
mod changes;
mod chunk;
mod displace;
mod displace_shader;
mod download;
mod estimate;
mod extras;
mod geometry;
mod history;
mod host_mesh;
mod map_table;
mod mesher;
mod output;
mod pipelines;
mod pool;
mod pose_copies;
mod poses;
pub(crate) mod readback;
mod request;
mod room;
mod roster;
pub(crate) mod scene;
mod settings;
mod slot;
mod stage;
mod store;
mod stream_tables;
pub(crate) mod submission;
mod surface;
mod surface_inputs;
mod tree_table;
mod trees;
mod upload;
mod wait;

use std::sync::Arc;
use std::sync::atomic::Ordering;

pub use self::batch::Batch;
pub(crate) use self::changes::write_changes;
use self::geometry::Geometry;
use self::pipelines::Pipelines;
pub use self::scene::{Draw, GpuScene, InstanceId, ObjectId, Placement};
use self::store::Storage;
pub use self::surface::GpuSurface;
pub(crate) use self::wait::block_on;
use super::packed::Packed;
use super::pattern::JobSize;
use super::{Options, TessellateError, TriangleMesh};
use crate::limit::LimitSurface;
use crate::patch::PatchSet;

/// How work is shared among shader invocations. It changes the speed, and the order of vertices and
/// triangles, but not the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tuning {
    /// Many small jobs, for a real GPU.
    Hardware,
    /// Few large jobs, for an adapter that runs on the CPU. On llvmpipe, tables are kept in textures.
    Software,
}

/// The compute pipelines for one device. Make one, and [upload](GpuTessellator::upload) any number of surfaces with it.
///
/// Each pipeline is compiled when it is first needed, or by [`GpuSurface::warm_up`] or
/// [`GpuScene::warm_up`]. Clones share them.
#[derive(Clone, Debug)]
pub struct GpuTessellator {
    pipelines: Arc<Pipelines>,
}

impl GpuTessellator {
    /// Prepares to tessellate on `device`. WebGPU's default limits are enough, and no feature is needed.
    ///
    /// # Errors
    /// If the device has no compute shaders.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, TessellateError> {
        let software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        let tuning = if software {
            Tuning::Software
        } else {
            Tuning::Hardware
        };
        Self::with_tuning(device, queue, tuning)
    }

    /// [`GpuTessellator::new`] with a tuning of your choice in place of the one that suits the adapter.
    ///
    /// # Errors
    /// As for [`GpuTessellator::new`].
    pub fn with_tuning(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        tuning: Tuning,
    ) -> Result<Self, TessellateError> {
        let (jobs, storage) = match tuning {
            Tuning::Hardware => (JobSize::HARDWARE, Storage::Buffers),
            Tuning::Software => (JobSize::SOFTWARE, Storage::for_software(device)),
        };
        let limits = device.limits();
        if limits.max_storage_buffers_per_shader_stage < 8
            || limits.max_compute_workgroup_size_x < stage::WORKGROUP
        {
            return Err(TessellateError::Unsupported);
        }
        Ok(Self {
            pipelines: Arc::new(Pipelines::new(device, queue, jobs, storage)),
        })
    }

    /// A tessellator that compiles its pipelines through `cache`, which must be of the same device. It
    /// shares none with this one.
    #[must_use]
    pub fn with_pipeline_cache(&self, cache: &wgpu::PipelineCache) -> Self {
        let own = &self.pipelines;
        let mut pipelines = Pipelines::new(&own.device, &own.queue, own.jobs, own.storage);
        pipelines.cache = Some(cache.clone());
        Self {
            pipelines: pipelines.into(),
        }
    }

    /// How many dispatches have been recorded with it and its clones.
    pub(crate) fn dispatch_count(&self) -> u64 {
        self.pipelines.dispatches.load(Ordering::Relaxed)
    }

    /// Copies `patches` to the GPU. Of a set that is larger than a buffer, what a view needs is
    /// copied when it is recorded.
    ///
    /// # Errors
    /// If a single face is too large for the device.
    pub fn upload(&self, patches: &PatchSet) -> Result<GpuSurface, TessellateError> {
        self.upload_packed(Packed::of_patches(patches, patches.grids()))
    }

    pub(crate) fn upload_packed(&self, packed: Packed) -> Result<GpuSurface, TessellateError> {
        let geometry = Geometry::uploaded(packed, &self.pipelines)?;
        Ok(GpuSurface::new(self.pipelines.clone(), geometry))
    }

    /// Copies a limit surface to the GPU, so that [`GpuSurface::move_cage`] can animate it.
    /// It is meshed as by [`LimitSurface::tessellate`]. Surfaces from clones of it share their tables.
    ///
    /// # Errors
    /// If its tables do not fit in a buffer.
    pub fn upload_limit(&self, surface: &LimitSurface) -> Result<GpuSurface, TessellateError> {
        GpuSurface::of_limit(self.pipelines.clone(), surface)
    }

    /// Makes a mesh on the GPU and waits for it, like [`tessellate`](super::tessellate) on the CPU.
    /// The mesh may be larger than any one buffer.
    ///
    /// # Errors
    /// If the options are out of range, the mesh would be too large, or the device fails.
    pub fn tessellate(
        &self,
        patches: &PatchSet,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        block_on(self.tessellate_async(patches, options))
    }

    /// [`GpuTessellator::tessellate`] without blocking, as a browser needs. Any executor will do.
    ///
    /// # Errors
    /// As for [`tessellate`](Self::tessellate).
    pub async fn tessellate_async(
        &self,
        patches: &PatchSet,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        self.upload(patches)?.into_mesh(options).await
    }
}

#[cfg(test)]
mod tests;
#[cfg(test)]
mod work_tests;
