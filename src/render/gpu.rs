//! Finds an adapter and opens a device on it.

use std::sync::{Arc, OnceLock};

use super::Processor;
use super::RenderError;
use crate::tessellate::gpu::block_on;
use crate::tessellate::{GpuScene, GpuTessellator, TessellateError};

/// The storage buffers that the shaders for drawing bind.
const BUFFERS_TO_DRAW: u32 = 4;

/// A device within WebGPU's default limits, so that what works here works on every back end.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    /// `None` for a device that a caller has opened.
    pub adapter: Option<wgpu::Adapter>,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// `None` on a device that can draw, but not tessellate.
    tessellator: Option<GpuTessellator>,
    /// The first thing that went wrong. wgpu would otherwise panic.
    failure: Arc<OnceLock<String>>,
}

impl Gpu {
    /// A device with no window. `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` choose among adapters.
    pub fn headless() -> Result<Self, RenderError> {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        wait_for(Self::new(&wgpu::Instance::new(descriptor), None))
    }

    /// A device that can present to `surface`.
    pub async fn new(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, RenderError> {
        let adapter = choose_adapter(instance, surface).await?;
        let descriptor = wgpu::DeviceDescriptor {
            // Small blocks go back to the system once a large upload is over.
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::defaults()
                .using_resolution(adapter.limits())
                .or_worse_values_from(&adapter.limits()),
            ..Default::default()
        };
        let opened = adapter.request_device(&descriptor).await;
        let (device, queue) = opened.map_err(|error| RenderError::Device(error.to_string()))?;
        let failure = Arc::new(OnceLock::new());
        let on_error = failure.clone();
        let on_loss = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            drop(on_error.set(error.to_string()));
        }));
        device.set_device_lost_callback(move |reason, message| {
            let cause = if message.is_empty() {
                format!("{reason:?}")
            } else {
                message
            };
            drop(on_loss.set(format!("the device was lost ({cause})")));
        });
        Ok(Self {
            tessellator: GpuTessellator::new(&device, &queue).ok(),
            adapter: Some(adapter),
            device,
            queue,
            failure,
        })
    }

    /// A caller's device, whose errors go to its own handlers.
    pub fn borrowed(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            adapter: None,
            device: device.clone(),
            queue: queue.clone(),
            tessellator: GpuTessellator::new(device, queue).ok(),
            failure: Arc::default(),
        }
    }

    pub fn scene(&self) -> GpuScene {
        GpuScene::new(&self.device, &self.queue, self.tessellator.as_ref())
    }

    pub fn tessellator(&self) -> Result<&GpuTessellator, TessellateError> {
        self.tessellator
            .as_ref()
            .ok_or(TessellateError::Unsupported)
    }

    /// Fails if anything on the device has.
    pub fn check(&self) -> Result<(), RenderError> {
        let one_line = |message: &String| message.split_whitespace().collect::<Vec<_>>().join(" ");
        self.failure.get().map_or(Ok(()), |message| {
            Err(RenderError::Device(one_line(message)))
        })
    }

    /// Loses the device, as a driver's reset does.
    pub fn destroy(&self) {
        self.device.destroy();
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// A buffer of zeros.
    pub fn buffer(&self, label: &str, size: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor = wgpu::BufferDescriptor {
            label: Some(label),
            size: size as u64,
            usage,
            mapped_at_creation: false,
        };
        self.device.create_buffer(&descriptor)
    }

    pub fn filled<T: bytemuck::Pod>(
        &self,
        label: &str,
        records: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        let buffer = self.buffer(
            label,
            size_of_val(records),
            usage | wgpu::BufferUsages::COPY_DST,
        );
        self.queue
            .write_buffer(&buffer, 0, bytemuck::cast_slice(records));
        buffer
    }

    /// A texture to draw into, which has this `usage` too.
    pub fn attachment(
        &self,
        label: &str,
        size: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureView {
        let descriptor = wgpu::TextureDescriptor {
            sample_count,
            usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
            ..image_descriptor(label, size, format)
        };
        self.device
            .create_texture(&descriptor)
            .create_view(&Default::default())
    }

    /// A texture for shaders to read.
    pub fn image(
        &self,
        label: &str,
        size: [u32; 2],
        mip_level_count: u32,
        format: wgpu::TextureFormat,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            mip_level_count,
            ..image_descriptor(label, size, format)
        })
    }

    /// Fills one level of it with `texels`, row after row.
    pub fn write_image<T: bytemuck::Pod>(
        &self,
        texture: &wgpu::Texture,
        mip_level: u32,
        texels: &[T],
    ) {
        let size = texture
            .size()
            .mip_level_size(mip_level, wgpu::TextureDimension::D2);
        let place = wgpu::TexelCopyTextureInfo {
            mip_level,
            ..texture.as_image_copy()
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size_of::<T>() as u32 * size.width),
            ..Default::default()
        };
        self.queue
            .write_texture(place, bytemuck::cast_slice(texels), layout, size);
    }

    pub fn pipeline_layout(
        &self,
        groups: &[Option<&wgpu::BindGroupLayout>],
    ) -> wgpu::PipelineLayout {
        self.device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: groups,
                immediate_size: 0,
            })
    }

    pub fn shader(&self, label: &str, wgsl: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(label),
                source,
            })
    }

    /// A group with `resources` as its bindings from 0 on.
    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    /// Submits `encoder` and waits until its work is done.
    pub fn finish(&self, encoder: wgpu::CommandEncoder) -> Result<(), RenderError> {
        self.queue.submit([encoder.finish()]);
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited
            .map(drop)
            .map_err(|error| RenderError::Device(error.to_string()))
    }

    /// Settles [`Processor::Auto`] for the CPU if the adapter itself runs on that, and so is slower.
    pub fn quicker(&self, processor: Processor) -> Processor {
        if processor == Processor::Auto && self.is_software() {
            Processor::Cpu
        } else {
            processor
        }
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn name(&self) -> String {
        describe(self.device.adapter_info())
    }
}

fn image_descriptor(
    label: &str,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    }
}

/// Waits for the device on this thread. In a browser that is an error.
pub(super) fn wait_for<T>(
    work: impl Future<Output = Result<T, RenderError>>,
) -> Result<T, RenderError> {
    block_on(async { Ok(work.await) })?
}

fn describe(info: wgpu::AdapterInfo) -> String {
    match (info.name.as_str(), info.device_type) {
        // A browser need not tell.
        ("", wgpu::DeviceType::Cpu) => "WebGPU, in software".into(),
        ("", _) => "WebGPU".into(),
        (name, _) => format!("{name} ({:?})", info.backend),
    }
}

/// The fastest kind of adapter that can do the job, and among equals the first back end.
async fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter, RenderError> {
    use wgpu::{DeviceType, DownlevelFlags};
    let adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    let wanted = std::env::var("WGPU_ADAPTER_NAME")
        .unwrap_or_default()
        .to_lowercase();
    let needs = DownlevelFlags::COMPUTE_SHADERS
        | DownlevelFlags::INDIRECT_EXECUTION
        | DownlevelFlags::VERTEX_STORAGE;
    let suitable = adapters.iter().filter(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(needs)
            && adapter.limits().max_storage_buffers_per_shader_stage >= BUFFERS_TO_DRAW
            && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
            && adapter.get_info().name.to_lowercase().contains(&wanted)
    });
    let rank = |adapter: &&wgpu::Adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    };
    suitable.min_by_key(rank).cloned().ok_or_else(|| {
        let infos = adapters.iter().map(wgpu::Adapter::get_info);
        let names = infos.map(describe).collect::<Vec<_>>().join(", ");
        RenderError::NoAdapter {
            found: if names.is_empty() {
                names
            } else {
                format!(" that suits, only {names}")
            },
        }
    })
}
