//! The tessellators under test. A missing adapter fails the test.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use teaset::{
    GpuSurface, GpuTessellator, Options, PatchSet, TessellateError, TriangleMesh, tessellate,
};

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub tessellator: GpuTessellator,
}

impl Gpu {
    /// With WebGPU's default limits and no features.
    fn open(backends: wgpu::Backends) -> Mutex<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()));
        let adapter = adapter.unwrap_or_else(|error| {
            panic!("no adapter for {backends:?}; scripts/test installs one: {error}")
        });
        let (device, queue) =
            pollster::block_on(adapter.request_device(&Default::default())).unwrap();
        let tessellator = GpuTessellator::new(&device, &queue).unwrap();
        Mutex::new(Self {
            device,
            queue,
            tessellator,
        })
    }

    /// Records and submits a frame. Returns whether there was anything to do.
    pub fn frame(
        &self,
        surface: &mut GpuSurface,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let recorded = surface.record(&mut encoder, options);
        self.queue.submit([encoder.finish()]);
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
        recorded
    }
}

static NATIVE: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Gpu::open(wgpu::Backends::PRIMARY));
static GL: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Gpu::open(wgpu::Backends::GL));

/// Vulkan, on Linux.
pub fn gpu() -> MutexGuard<'static, Gpu> {
    NATIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Device {
    Cpu,
    Vulkan,
    Gl,
}

impl Device {
    pub const ALL: [Self; 3] = [Self::Cpu, Self::Vulkan, Self::Gl];

    /// On a GPU this is what a frame draws, read back.
    pub fn try_mesh(
        self,
        set: &PatchSet,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let gpu = match self {
            Self::Cpu => return tessellate(set, options),
            Self::Vulkan => gpu(),
            Self::Gl => GL.lock().unwrap_or_else(PoisonError::into_inner),
        };
        let mut surface = gpu.tessellator.upload(set)?;
        gpu.frame(&mut surface, options)?;
        surface.read_mesh()
    }

    pub fn mesh(self, set: &PatchSet, options: &Options) -> TriangleMesh {
        self.try_mesh(set, options)
            .unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}
