//! The tessellators under test. A missing adapter fails the test.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;
use teaset::glam::DVec3;
use teaset::{
    GpuScene, GpuSurface, GpuTessellator, LimitSurface, Options, PatchSet, Statistics,
    TessellateError, TriangleMesh, Tuning, tessellate,
};
use wgpu::util::DeviceExt;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// With the tuning that suits the adapter, and with the other.
    pub tessellator: GpuTessellator,
    pub other_tessellator: GpuTessellator,
}

impl Gpu {
    /// With WebGPU's default limits and no features.
    fn open(backends: wgpu::Backends) -> Mutex<Self> {
        Mutex::new(Self::with_limits(backends, wgpu::Limits::default()))
    }

    pub fn with_limits(backends: wgpu::Backends, required_limits: wgpu::Limits) -> Self {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()));
        let adapter = adapter.unwrap_or_else(|error| {
            panic!("no adapter for {backends:?}; scripts/test installs one: {error}")
        });
        let descriptor = wgpu::DeviceDescriptor {
            required_limits,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        let tessellator = GpuTessellator::new(&device, &queue).unwrap();
        let is_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        let other = if is_software {
            Tuning::Hardware
        } else {
            Tuning::Software
        };
        let other_tessellator = GpuTessellator::with_tuning(&device, &queue, other).unwrap();
        Self {
            device,
            queue,
            tessellator,
            other_tessellator,
        }
    }

    /// Submits what `record` records, and waits for it.
    pub fn run<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let recorded = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        let wait = wgpu::PollType::wait_indefinitely();
        self.device.poll(wait).unwrap();
        recorded
    }

    pub fn buffer<T: Pod>(&self, contents: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(contents),
                usage,
            })
    }

    /// A square one, to draw into and to read.
    pub fn target(&self, size: u32, format: wgpu::TextureFormat) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: size,
                height: size,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    }

    /// What `copy` puts into a buffer of `size` bytes.
    fn fetch<T: Pod>(
        &self,
        size: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Vec<T> {
        let staging = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.run(|encoder| {
            copy(encoder, &staging);
            encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., Result::unwrap);
        });
        bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap()[..])
    }

    pub fn read<T: Pod>(&self, buffer: &wgpu::Buffer) -> Vec<T> {
        self.fetch(buffer.size(), |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, None);
        })
    }

    /// Its rows must be multiples of 256 bytes.
    pub fn read_texture<T: Pod>(&self, texture: &wgpu::Texture) -> Vec<T> {
        let row = texture.width() * size_of::<T>() as u32;
        self.fetch((row * texture.height()).into(), |encoder, buffer| {
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(row),
                ..Default::default()
            };
            let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        })
    }

    /// Records and submits a frame of `scene`.
    pub fn scene_frame(&self, scene: &mut GpuScene, options: &Options) -> Statistics {
        self.run(|encoder| scene.record(encoder, options, DVec3::ZERO).unwrap());
        scene.statistics().unwrap()
    }

    /// Records and submits a frame. Returns whether there was anything to do.
    pub fn frame(
        &self,
        surface: &mut GpuSurface,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        self.run(|encoder| surface.record(encoder, options))
    }
}

static NATIVE: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Gpu::open(wgpu::Backends::PRIMARY));
static GL: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Gpu::open(wgpu::Backends::GL));

/// Whether the system can be expected to have a GL driver: scripts/test installs one on Linux.
const HAS_GL: bool = cfg!(target_os = "linux");

/// What makes the program use GL, or nothing where there is no such driver.
pub const ON_GL: &str = if HAS_GL { "WGPU_BACKEND=gl" } else { "" };

/// Vulkan, Metal or DirectX 12.
pub fn gpu() -> MutexGuard<'static, Gpu> {
    NATIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Without a GL driver, the same as [`gpu`].
pub fn gl() -> MutexGuard<'static, Gpu> {
    let own = if HAS_GL { &GL } else { &NATIVE };
    own.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Device {
    Cpu,
    Native,
    /// The same with the other tuning. On a software adapter that is the one for hardware.
    Retuned,
    /// Without a GL driver, the same as [`Device::Native`].
    Gl,
}

impl Device {
    pub const ALL: [Self; 4] = [Self::Cpu, Self::Native, Self::Retuned, Self::Gl];

    /// What a frame draws, read back.
    fn drawn(
        self,
        upload: impl Fn(&GpuTessellator) -> Result<GpuSurface, TessellateError>,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let gpu = if self == Self::Gl { gl() } else { gpu() };
        let mut surface = upload(if self == Self::Retuned {
            &gpu.other_tessellator
        } else {
            &gpu.tessellator
        })?;
        gpu.frame(&mut surface, options)?;
        surface.read_mesh()
    }

    pub fn try_mesh(
        self,
        set: &PatchSet,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        match self {
            Self::Cpu => tessellate(set, options),
            _ => self.drawn(|tessellator| tessellator.upload(set), options),
        }
    }

    pub fn limit_mesh(self, surface: &LimitSurface, options: &Options) -> TriangleMesh {
        let mesh = match self {
            Self::Cpu => surface.tessellate(options),
            _ => self.drawn(|tessellator| tessellator.upload_limit(surface), options),
        };
        mesh.unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }

    pub fn mesh(self, set: &PatchSet, options: &Options) -> TriangleMesh {
        self.try_mesh(set, options)
            .unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}
