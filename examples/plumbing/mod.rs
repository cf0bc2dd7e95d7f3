//! Ordinary wgpu, with nothing of teaset's.

use teaset::glam::{Vec2, Vec4, uvec2};
use wgpu::TextureUsages;
use wgpu::util::DeviceExt;

use crate::Outcome;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Gpu {
    pub fn new() -> Outcome<Self> {
        let instance = wgpu::Instance::default();
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        Ok(Self { device, queue })
    }

    pub fn shader(&self, wgsl: &str) -> wgpu::ShaderModule {
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(wgsl.into()),
            })
    }

    pub fn buffer<T: bytemuck::Pod>(
        &self,
        contents: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(contents),
                usage,
            })
    }

    pub fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> wgpu::TextureView {
        let mut usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        if samples == 1 && format.has_color_aspect() {
            usage |= TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        }
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }

    /// A square texture with a `color` for each place from 0 to 1.
    pub fn image(&self, size: u32, color: fn(Vec2) -> Vec4) -> wgpu::TextureView {
        let mut texels = Vec::new();
        for index in 0..size * size {
            let place = (uvec2(index % size, index / size).as_vec2() + 0.5) / size as f32;
            texels.extend(
                color(place)
                    .to_array()
                    .map(|share| (255.0 * share).round() as u8),
            );
        }
        let view = self.texture([size; 2], wgpu::TextureFormat::Rgba8Unorm, 1);
        let texture = view.texture();
        self.queue.write_texture(
            texture.as_image_copy(),
            &texels,
            rows_of(texture),
            texture.size(),
        );
        view
    }

    pub fn sampler(&self, compare: Option<wgpu::CompareFunction>) -> wgpu::Sampler {
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            address_mode_v: wgpu::AddressMode::Repeat,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare,
            ..Default::default()
        })
    }

    /// Binds `resources` in their order.
    pub fn bind<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &Vec::from_iter((0..).zip(resources).map(entry)),
        })
    }

    /// It waits for the GPU. The width of `texture` must be a multiple of 64.
    pub fn write_png(&self, texture: &wgpu::Texture, path: &str) -> Outcome {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let buffer = &self.buffer(
            &vec![0u32; (texture.width() * texture.height()) as usize],
            usage,
        );
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let layout = rows_of(texture);
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            texture.size(),
        );
        encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., |_| {});
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;

        let mut png = png::Encoder::new(
            std::fs::File::create(path)?,
            texture.width(),
            texture.height(),
        );
        png.set_color(png::ColorType::Rgba);
        let mut writer = png.write_header()?;
        writer.write_image_data(&buffer.get_mapped_range(..)?)?;
        Ok(writer.finish()?)
    }
}

fn rows_of(texture: &wgpu::Texture) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(4 * texture.width()),
        ..Default::default()
    }
}

/// What a pass draws into.
pub struct Target {
    /// Each with the texture that its samples are resolved into, if it has several.
    pub colors: Vec<(wgpu::TextureView, Option<wgpu::TextureView>)>,
    pub depth: Option<wgpu::TextureView>,
}

/// A render pass with one pipeline.
pub struct Pass {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    target: Target,
    /// What its colours are cleared to. It starts as transparent.
    pub background: wgpu::Color,
}

impl Pass {
    /// `vertex` and `fragment` name its shaders in `module`.
    pub fn new<const N: usize>(
        gpu: &Gpu,
        module: &wgpu::ShaderModule,
        (vertex, fragment): (&str, Option<&str>),
        buffers: &[Option<wgpu::VertexBufferLayout>],
        target: Target,
        resources: [wgpu::BindingResource; N],
    ) -> Self {
        let colors = target.colors.iter().map(|(color, _)| color.texture());
        let formats = Vec::from_iter(colors.clone().map(|color| Some(color.format().into())));
        let pipeline = gpu
            .device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(vertex),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: fragment.map(|name| wgpu::FragmentState {
                    module,
                    entry_point: Some(name),
                    compilation_options: Default::default(),
                    targets: &formats,
                }),
                primitive: Default::default(),
                depth_stencil: target.depth.as_ref().map(|depth| wgpu::DepthStencilState {
                    format: depth.texture().format(),
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Less),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: colors.map(wgpu::Texture::sample_count).max().unwrap_or(1),
                    ..Default::default()
                },
                multiview_mask: None,
                cache: None,
            });
        Self {
            bindings: gpu.bind(&pipeline.get_bind_group_layout(0), resources),
            pipeline,
            target,
            background: wgpu::Color::TRANSPARENT,
        }
    }

    /// Clears its target, and sets its pipeline.
    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let colors = self.target.colors.iter().map(|(view, resolved)| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: resolved.as_ref(),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(self.background),
                    store: wgpu::StoreOp::Store,
                },
            })
        });
        let depth = |view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: None,
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &Vec::from_iter(colors),
            depth_stencil_attachment: self.target.depth.as_ref().map(depth),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass
    }
}
