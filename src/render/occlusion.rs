//! Darkens the hollows of a picture. The driver of `render/occlusion.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec4, Mat4};
use wgpu::{BindingResource, BindingType, ShaderStages, TextureFormat};

use super::layouts::{bind_group_layout, uniform};
use super::pipelines::Target;
use super::{Camera, Gpu};

/// The shader, for depths with so many `samples`.
pub(super) fn source(samples: u32) -> String {
    let kind = if samples > 1 {
        "texture_multisampled_2d"
    } else {
        "texture_2d"
    };
    let shader = include_str!("../../shaders/render/occlusion.wgsl");
    format!(
        "alias Depths = {kind}<f32>;\nconst LAST_SAMPLE = {};\n{shader}",
        samples - 1
    )
}

/// How many samples the depths may have that it reads. wgpu's GL back end cannot bind a texture with several.
pub(super) fn readable_samples(gpu: &Gpu) -> u32 {
    match gpu.device.adapter_info().backend {
        wgpu::Backend::Gl => 1,
        _ => Target::OWN.samples,
    }
}

/// The radius of the search, as a share of the model's diagonal. In a close-up it is a share of the picture's height.
const OF_MODEL: f64 = 0.1;
const OF_PICTURE: f64 = 0.15;
/// A larger picture is searched at every other pixel.
const MOST_PIXELS_IN_FULL: u32 = 1 << 17;
const COARSE_FORMAT: TextureFormat = TextureFormat::Rg32Uint;

/// The fields are described in the shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Search {
    pub view_from_clip: Mat4,
    pub stride: u32,
    pub most_pixels: f32,
    pub unused: [u32; 2],
}

pub(super) struct Occlusion {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    /// To search, to blur and to darken.
    pipelines: [wgpu::RenderPipeline; 3],
    settings: wgpu::Buffer,
    /// Before and after the blur.
    coarse: Option<[wgpu::TextureView; 2]>,
}

impl Occlusion {
    pub fn new(gpu: &Gpu) -> Self {
        let samples = readable_samples(gpu);
        let texture =
            |sample_type: wgpu::TextureSampleType, multisampled: bool| BindingType::Texture {
                sample_type,
                view_dimension: wgpu::TextureViewDimension::D2,
                multisampled,
            };
        let bindings = [
            uniform(),
            texture(
                wgpu::TextureSampleType::Float { filterable: false },
                samples > 1,
            ),
            texture(wgpu::TextureSampleType::Uint, false),
        ]
        .map(|ty| (ShaderStages::FRAGMENT, ty));
        let layout = bind_group_layout(gpu, &bindings);
        let module = gpu.shader("occlusion", &source(samples));
        let multiply = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::Zero,
            dst_factor: wgpu::BlendFactor::Src,
            operation: wgpu::BlendOperation::Add,
        };
        let picture = wgpu::ColorTargetState {
            blend: Some(wgpu::BlendState {
                color: multiply,
                alpha: multiply,
            }),
            ..Target::OWN.color.into()
        };
        let pipelines = [
            ("search", COARSE_FORMAT.into(), 1),
            ("blur", COARSE_FORMAT.into(), 1),
            ("darken", picture, Target::OWN.samples),
        ];
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        Self {
            gpu: gpu.clone(),
            pipelines: pipelines.map(|(entry, target, samples)| {
                compile(gpu, &module, &layout, entry, target, samples)
            }),
            layout,
            settings: gpu.buffer("occlusion", size_of::<Search>(), usage),
            coarse: None,
        }
    }

    /// Darkens `color` by what `depth` holds. Both were drawn for `camera`.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        [color, depth]: [&wgpu::TextureView; 2],
        camera: &Camera,
    ) {
        let [width, height] = camera.size;
        let stride = if width.saturating_mul(height) > MOST_PIXELS_IN_FULL {
            2
        } else {
            1
        };
        let in_view = camera.pixel_size(camera.distance) * f64::from(height);
        let radius = (OF_MODEL * camera.bounds.diagonal()).min(OF_PICTURE * in_view);
        let mut view_from_clip =
            DMat4::from_diagonal(DVec4::ONE.with_w(radius)) * camera.clip_from_view().inverse();
        // The model's own unit could take the entries out of the range of f32.
        view_from_clip *= view_from_clip.y_axis.y.recip();
        let settings = Search {
            view_from_clip: view_from_clip.as_mat4(),
            stride,
            most_pixels: (OF_PICTURE * f64::from(height)) as f32,
            unused: [0; 2],
        };
        self.gpu
            .queue
            .write_buffer(&self.settings, 0, bytemuck::bytes_of(&settings));

        let [raw, blurred] = &self.coarse_textures(camera.size.map(|side| side.div_ceil(stride)));
        // The search reads no coarse texture, but must be given one.
        let passes = [(blurred, raw), (raw, blurred), (blurred, color)];
        for (pipeline, (source, target)) in self.pipelines.iter().zip(passes) {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: target,
                    depth_slice: None,
                    resolve_target: None,
                    ops: wgpu::Operations {
                        load: wgpu::LoadOp::Load,
                        store: wgpu::StoreOp::Store,
                    },
                })],
                ..Default::default()
            });
            let resources = [
                self.settings.as_entire_binding(),
                BindingResource::TextureView(depth),
                BindingResource::TextureView(source),
            ];
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &self.gpu.bind(&self.layout, resources), &[]);
            pass.draw(0..3, 0..1);
        }
    }

    fn coarse_textures(&mut self, size: [u32; 2]) -> [wgpu::TextureView; 2] {
        self.coarse
            .take_if(|[first, _]| [first.texture().width(), first.texture().height()] != size);
        let create = |_| {
            self.gpu.attachment(
                "occlusion",
                size,
                COARSE_FORMAT,
                1,
                wgpu::TextureUsages::TEXTURE_BINDING,
            )
        };
        self.coarse
            .get_or_insert_with(|| std::array::from_fn(create))
            .clone()
    }

    /// In bytes.
    pub fn memory(&self) -> u64 {
        let textures = self.coarse.iter().flatten().map(wgpu::TextureView::texture);
        textures
            .map(|texture| 8 * u64::from(texture.width() * texture.height()))
            .sum()
    }
}

fn compile(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    layout: &wgpu::BindGroupLayout,
    entry: &str,
    target: wgpu::ColorTargetState,
    samples: u32,
) -> wgpu::RenderPipeline {
    gpu.device
        .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(entry),
            layout: Some(&gpu.pipeline_layout(&[Some(layout)])),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: wgpu::MultisampleState {
                count: samples,
                ..Default::default()
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                targets: &[Some(target)],
            }),
            multiview_mask: None,
            cache: None,
        })
}
