//! The render pass. The driver of the shaders in `shaders/render/`.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Mat4, Vec3};
use wgpu::BindingResource;

use super::lines::Line;
use super::materials::Colors;
use super::{Camera, Gpu, Model};
use crate::tessellate::Vertex;

pub(crate) const SOURCE: &str = concat!(
    include_str!("../../shaders/render/frame.wgsl"),
    include_str!("../../shaders/render/surface.wgsl"),
    include_str!("../../shaders/render/lines.wgsl"),
);

const SAMPLES: u32 = 4;
const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const BACKGROUND: wgpu::Color = wgpu::Color { r: 0.017, g: 0.021, b: 0.03, a: 1.0 };

/// What colours the surface. The numbers match `surface.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Shading {
    /// The model's own colour
    #[default]
    Lit,
    /// A colour for each patch
    Patch,
    /// The size of triangles on screen, from red (1 pixel) to blue (4,096)
    Density,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub shading: Shading,
    pub edges: bool,
    pub control_net: bool,
    pub skeleton: bool,
    /// Whether a polygon mesh is shown as its limit surface.
    pub smooth: bool,
    pub background: bool,
    /// Physical pixels to a logical one.
    pub pixel_scale: f32,
}

/// The fields are described in `frame.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Frame {
    pub clip_from_relative: Mat4,
    pub view_from_relative: Mat4,
    pub eye: Vec3,
    pub perspective: f32,
    pub size: [f32; 2],
    pub pixel_scale: f32,
    pub edges: u32,
    pub shading: u32,
    pub colored: u32,
    pub unused: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Pipeline {
    Plain,
    Inspect,
    VisibleLines,
    HiddenLines,
    /// Lines in front of everything.
    Overlay,
}

pub(crate) struct Renderer {
    pub(super) gpu: Gpu,
    format: wgpu::TextureFormat,
    module: wgpu::ShaderModule,
    /// One for the lines and one for each part, because each has its own origin.
    frames: [wgpu::Buffer; 3],
    /// Each pipeline that has been needed, with its binding of each frame.
    pipelines: HashMap<Pipeline, (wgpu::RenderPipeline, [wgpu::BindGroup; 3])>,
    /// The multisampled colour and depth.
    targets: Option<[wgpu::TextureView; 2]>,
}

impl Renderer {
    /// A renderer for targets of `format`, which must be an sRGB one.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let source = wgpu::ShaderSource::Wgsl(SOURCE.into());
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("render"), source });
        let descriptor = wgpu::BufferDescriptor {
            label: Some("frame"),
            size: size_of::<Frame>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        };
        let frames = [(); 3].map(|()| gpu.device.create_buffer(&descriptor));
        Self { gpu: gpu.clone(), format, module, frames, pipelines: HashMap::new(), targets: None }
    }

    /// Draws the model's last triangles into `target`, which has the camera's size. Colours are premultiplied.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        model: &mut Model,
        camera: &Camera,
        style: &Style,
    ) {
        let [color, depth] = self.targets(camera.size);
        let background = if style.background { BACKGROUND } else { wgpu::Color::TRANSPARENT };
        let pass = &mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: Some(target),
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(background), store: wgpu::StoreOp::Discard },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        for (slot, part) in (1..).zip(model.parts()) {
            self.write_frame(slot, part.origin, camera, style, part.materials.as_ref());
            if !(style.edges || style.shading != Shading::Lit || part.materials.is_some()) {
                self.select(pass, Pipeline::Plain, slot);
                part.batches().iter().for_each(|batch| batch.draw(pass));
                continue;
            }
            let layout = self.select(pass, Pipeline::Inspect, slot).get_bind_group_layout(1);
            for batch in part.batches() {
                let [page, offsets] = &batch.patch_tables;
                // Without materials, any buffer will do for them: it is not read.
                let buffers = [
                    &batch.vertices,
                    &batch.indices,
                    page,
                    offsets,
                    part.materials.as_ref().map_or(offsets, |colors| &colors.records),
                ];
                let textures = [
                    BindingResource::TextureView(&model.materials.textures),
                    BindingResource::Sampler(&model.materials.sampler),
                ];
                pass.set_bind_group(
                    1,
                    &self.bind(&layout, buffers.map(wgpu::Buffer::as_entire_binding).into_iter().chain(textures)),
                    &[],
                );
                // The arguments of an indexed draw start like those of a plain one.
                pass.draw_indirect(&batch.indirect, 0);
            }
        }
        self.write_frame(0, model.origin, camera, style, None);
        for lines in model.lines(style.control_net) {
            for pipeline in [Pipeline::HiddenLines, Pipeline::VisibleLines] {
                self.select(pass, pipeline, 0);
                lines.draw(pass);
            }
        }
        if let Some(bones) = style.skeleton.then(|| model.skeleton()).flatten() {
            self.select(pass, Pipeline::Overlay, 0);
            bones.draw(pass);
        }
    }

    fn write_frame(&self, slot: usize, origin: DVec3, camera: &Camera, style: &Style, colors: Option<&Colors>) {
        // What rounding the eye to f32 loses goes into the matrices.
        let eye = (camera.eye() - origin).as_vec3();
        let view_from_relative = camera.view_from(origin + eye.as_dvec3());
        let frame = Frame {
            clip_from_relative: (camera.clip_from_view() * view_from_relative).as_mat4(),
            view_from_relative: view_from_relative.as_mat4(),
            eye,
            perspective: (!camera.orthographic).into(),
            size: camera.size.map(|size| size as f32),
            pixel_scale: style.pixel_scale,
            edges: style.edges.into(),
            shading: style.shading as u32,
            colored: colors.map_or(0, |colors| 1 + u32::from(colors.by_vertex)),
            unused: [0; 2],
        };
        self.gpu.queue.write_buffer(&self.frames[slot], 0, bytemuck::bytes_of(&frame));
    }

    fn targets(&mut self, [width, height]: [u32; 2]) -> [wgpu::TextureView; 2] {
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        self.targets.take_if(|[color, _]| color.texture().size() != size);
        let create = |format: wgpu::TextureFormat| {
            let texture = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("multisampled"),
                size,
                mip_level_count: 1,
                sample_count: SAMPLES,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        };
        self.targets.get_or_insert_with(|| [self.format, DEPTH_FORMAT].map(create)).clone()
    }

    /// Sets a pipeline, which is compiled when it is first needed, with the frame in `slot`.
    fn select(&mut self, pass: &mut wgpu::RenderPass, which: Pipeline, slot: usize) -> &wgpu::RenderPipeline {
        if !self.pipelines.contains_key(&which) {
            let pipeline = self.compile(which);
            let layout = pipeline.get_bind_group_layout(0);
            let groups = self.frames.each_ref().map(|frame| self.bind(&layout, [frame.as_entire_binding()]));
            self.pipelines.insert(which, (pipeline, groups));
        }
        let (pipeline, groups) = &self.pipelines[&which];
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &groups[slot], &[]);
        pipeline
    }

    fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries = (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    fn compile(&self, which: Pipeline) -> wgpu::RenderPipeline {
        use wgpu::{CompareFunction, PrimitiveTopology};
        let (entry, buffers) = match which {
            Pipeline::Plain => ("plain", &[Some(Vertex::LAYOUT)][..]),
            Pipeline::Inspect => ("inspect", &[][..]),
            Pipeline::VisibleLines | Pipeline::HiddenLines | Pipeline::Overlay => ("line", &[Some(Line::LAYOUT)][..]),
        };
        let (lines, hidden) = (entry == "line", which == Pipeline::HiddenLines);
        let constants = [("OPACITY", if hidden { 0.1 } else { 1.0 })];
        let compilation_options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let blend = lines.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(entry),
            layout: None,
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(&format!("{entry}_vertex")),
                compilation_options: compilation_options.clone(),
                buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology: if lines { PrimitiveTopology::TriangleStrip } else { PrimitiveTopology::TriangleList },
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(!lines),
                depth_compare: Some(match which {
                    Pipeline::HiddenLines => CompareFunction::Less,
                    Pipeline::Overlay => CompareFunction::Always,
                    _ => CompareFunction::GreaterEqual,
                }),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(&format!("{entry}_fragment")),
                compilation_options,
                targets: &[Some(wgpu::ColorTargetState {
                    format: self.format,
                    blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
