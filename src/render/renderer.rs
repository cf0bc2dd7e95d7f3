//! The render pass: what is drawn, in which order.

use std::collections::HashMap;

use glam::{DVec3, Mat4, Vec3};
use wgpu::{BindingResource, TextureUsages};

use super::curvature::Curvature;
use super::lines::Lines;
use super::model::Overlay;
use super::pipelines::{COLOR_FORMAT, DEPTH_FORMAT, Frame, Pipeline, SAMPLES, SOURCE};
use super::{Camera, Clock, Gpu, Model, Shading, Style, guides};

const BACKGROUND: wgpu::Color = wgpu::Color {
    r: 0.017,
    g: 0.021,
    b: 0.03,
    a: 1.0,
};

/// There is a [`Frame`] for the lines, for the axes, and for each of two parts, because each has its own origin.
const LINES: usize = 0;
const AXES: usize = 1;
const PARTS: usize = 2;
const FRAMES: usize = 4;

pub(crate) struct Renderer {
    pub(super) gpu: Gpu,
    module: wgpu::ShaderModule,
    frames: [wgpu::Buffer; FRAMES],
    /// Each pipeline that has been needed, with its binding of each frame.
    pipelines: HashMap<Pipeline, (wgpu::RenderPipeline, [wgpu::BindGroup; FRAMES])>,
    /// The multisampled colour and depth, and the picture.
    targets: Option<[wgpu::TextureView; 3]>,
    curvature: Option<Curvature>,
    guides: [Lines; 2],
    /// Of the render pass.
    pub clock: Clock,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let frames = std::array::from_fn(|_| gpu.buffer("frame", size_of::<Frame>(), usage));
        let module = gpu.shader("render", SOURCE);
        let clock = Clock::new(gpu);
        Self {
            gpu: gpu.clone(),
            module,
            frames,
            pipelines: HashMap::new(),
            targets: None,
            curvature: None,
            guides: Default::default(),
            clock,
        }
    }

    /// Draws the model's last triangles, and returns the picture: sRGB, premultiplied, and of the camera's size.
    /// It is the renderer's own, and the next call overwrites it.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        model: &Model,
        camera: &Camera,
        style: &Style,
    ) -> wgpu::TextureView {
        self.curvature
            .take_if(|_| style.shading != Shading::Curvature);
        if style.shading == Shading::Curvature {
            let curvature = &mut self.curvature;
            let batches = model.parts().flat_map(|part| part.batches());
            let curvature = curvature.get_or_insert_with(|| Curvature::new(&self.gpu));
            curvature.record(&self.gpu, encoder, batches, model.home.diagonal());
        }
        let [color, depth, picture] = self.targets(camera.size);
        let background = if style.background {
            BACKGROUND
        } else {
            wgpu::Color::TRANSPARENT
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: Some(&picture),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(background),
                    store: wgpu::StoreOp::Discard,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            timestamp_writes: self.clock.render_pass(),
            ..Default::default()
        });
        self.draw_surfaces(&mut pass, model, camera, style);
        self.draw_lines(&mut pass, model, camera, style);
        drop(pass);
        self.clock.request(encoder);
        picture
    }

    fn draw_surfaces(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &Model,
        camera: &Camera,
        style: &Style,
    ) {
        let mut curvatures = self
            .curvature
            .as_ref()
            .map_or(Vec::new(), |curvature| curvature.sums.clone())
            .into_iter();
        for (slot, part) in (PARTS..).zip(model.parts()) {
            let colored = part
                .materials
                .as_ref()
                .map_or(0, |colors| 1 + u32::from(colors.by_vertex));
            // A patch often spans the whole texture, and a face only a little of it.
            let squares = if slot == PARTS && model.has_patches() {
                8.0
            } else {
                32.0
            };
            self.write_frame(
                slot,
                Frame {
                    colored,
                    squares,
                    ..frame(model, part.origin(), camera, style)
                },
            );
            if !style.edges && style.shading == Shading::Lit && colored == 0 {
                self.select(pass, Pipeline::Plain, slot);
                for batch in part.batches() {
                    batch.draw(pass);
                }
                continue;
            }
            let layout = self
                .select(pass, Pipeline::Inspect(style.shading), slot)
                .get_bind_group_layout(1);
            for batch in part.batches() {
                let [page, offsets] = &batch.patch_tables;
                let curvature = curvatures.next();
                // If there are no values, any buffer will do for them: it is not read.
                let values = curvature
                    .as_ref()
                    .or(part.materials.as_ref().map(|colors| &colors.records));
                let buffers = [
                    &batch.vertices,
                    &batch.indices,
                    page,
                    offsets,
                    values.unwrap_or(offsets),
                ];
                let textures = [
                    BindingResource::TextureView(&model.materials.textures),
                    BindingResource::Sampler(&model.materials.sampler),
                ];
                let resources = buffers
                    .map(wgpu::Buffer::as_entire_binding)
                    .into_iter()
                    .chain(textures);
                pass.set_bind_group(1, &self.gpu.bind(&layout, resources), &[]);
                // The arguments of an indexed draw start like those of a plain one.
                pass.draw_indirect(&batch.indirect, 0);
            }
        }
    }

    fn draw_lines(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &Model,
        camera: &Camera,
        style: &Style,
    ) {
        let frame = frame(model, model.home.center(), camera, style);
        self.write_frame(LINES, frame);
        if style.grid {
            self.guides[0].set(&self.gpu, guides::grid(model.home, camera.up));
            self.select(pass, Pipeline::Grid, LINES);
            self.guides[0].draw(pass);
        }
        let layers = [
            (Overlay::Seams, Pipeline::VisibleLines),
            (Overlay::Curves, Pipeline::HiddenLines),
            (Overlay::Curves, Pipeline::VisibleLines),
            (Overlay::ControlNet, Pipeline::HiddenLines),
            (Overlay::ControlNet, Pipeline::VisibleLines),
            (Overlay::Skeleton, Pipeline::TopLines),
        ];
        for (overlay, pipeline) in layers {
            if let Some(lines) = model.overlay(overlay, style) {
                self.select(pass, pipeline, LINES);
                lines.draw(pass);
            }
        }
        if style.axes {
            let [x, y] = frame.size.map(|pixels| 2.0 * style.pixel_scale / pixels);
            let from_pixels = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.5))
                * Mat4::from_scale(Vec3::new(x, y, 0.0));
            self.write_frame(
                AXES,
                Frame {
                    clip_from_relative: from_pixels,
                    eye: Vec3::ZERO,
                    ..frame
                },
            );
            self.guides[1].set(&self.gpu, guides::axes(camera));
            self.select(pass, Pipeline::TopLines, AXES);
            self.guides[1].draw(pass);
        }
    }

    /// The bytes of its targets and buffers.
    pub fn memory(&self) -> u64 {
        let bytes = |target: &wgpu::Texture| {
            4 * u64::from(target.width() * target.height()) * u64::from(target.sample_count())
        };
        let targets = self
            .targets
            .iter()
            .flatten()
            .map(|view| bytes(view.texture()));
        targets
            .chain(
                self.curvature
                    .iter()
                    .flat_map(|curvature| &curvature.sums)
                    .map(wgpu::Buffer::size),
            )
            .sum()
    }

    fn write_frame(&self, slot: usize, frame: Frame) {
        self.gpu
            .queue
            .write_buffer(&self.frames[slot], 0, bytemuck::bytes_of(&frame));
    }

    fn targets(&mut self, [width, height]: [u32; 2]) -> [wgpu::TextureView; 3] {
        let size = wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        };
        self.targets
            .take_if(|[color, ..]| color.texture().size() != size);
        let create = |(format, sample_count, usage): (wgpu::TextureFormat, u32, TextureUsages)| {
            let texture = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("picture"),
                size,
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: usage | TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        };
        let none = TextureUsages::empty();
        let read = TextureUsages::COPY_SRC | TextureUsages::TEXTURE_BINDING;
        let kinds = [
            (COLOR_FORMAT, SAMPLES, none),
            (DEPTH_FORMAT, SAMPLES, none),
            (COLOR_FORMAT, 1, read),
        ];
        self.targets
            .get_or_insert_with(|| kinds.map(create))
            .clone()
    }

    /// Sets a pipeline, which is compiled when it is first needed, with the frame in `slot`.
    fn select(
        &mut self,
        pass: &mut wgpu::RenderPass,
        which: Pipeline,
        slot: usize,
    ) -> &wgpu::RenderPipeline {
        let (pipeline, groups) = self.pipelines.entry(which).or_insert_with(|| {
            let pipeline = which.compile(&self.gpu, &self.module);
            let layout = pipeline.get_bind_group_layout(0);
            (
                pipeline,
                self.frames
                    .each_ref()
                    .map(|frame| self.gpu.bind(&layout, [frame.as_entire_binding()])),
            )
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &groups[slot], &[]);
        pipeline
    }
}

/// The frame for positions that are measured from `origin`.
fn frame(model: &Model, origin: DVec3, camera: &Camera, style: &Style) -> Frame {
    // What rounding the eye to f32 loses goes into the matrices.
    let eye = (camera.eye() - origin).as_vec3();
    let view_from_relative = camera.view_from(origin + eye.as_dvec3());
    Frame {
        clip_from_relative: (camera.clip_from_view() * view_from_relative).as_mat4(),
        view_from_relative: view_from_relative.as_mat4(),
        eye,
        perspective: (!camera.orthographic).into(),
        size: camera.size.map(|size| size as f32),
        pixel_scale: style.pixel_scale,
        edges: style.edges.into(),
        colored: 0,
        diagonal: model.home.diagonal() as f32,
        squares: 0.0,
        unused: 0,
    }
}
