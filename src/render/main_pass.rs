//! The render pass: what is drawn, in which order.

use glam::{DVec3, Mat4, Vec3};

use super::Environment;
use super::blit::attachment_of;
use super::curvature::Curvature;
use super::environment::GpuEnvironment;
use super::layouts::Layouts;
use super::lines::Lines;
use super::material_groups::Stage;
use super::occlusion::Occlusion;
use super::overlay_buffers::Overlay;
use super::pipelines::{FrameUniforms, Pipeline, SOURCE, Target};
use super::surfaces::{self, Call};
use super::targets::{Place, Targets};
use super::viewpoint::Viewpoint;
use super::{Camera, Clock, Gpu, GpuModel, Plane, Shading, Style, guides};
use crate::hashed::HashMap;
use crate::scene::srgb;

/// Each of these has a [`FrameUniforms`], because each has its own origin.
const SURFACES: usize = 0;
const LINES: usize = 1;
const SELECTION: usize = 2;
const AXES: usize = 3;
const EDGES: usize = 4;
const OUTLINES: usize = 5;
const FRAMES: usize = 6;

/// A software adapter may hold all triangles of a pass in memory, at about 100 bytes each.
const MOST_TRIANGLES_IN_SOFTWARE: u64 = 1 << 19;

pub(crate) struct MainPass {
    pub(super) gpu: Gpu,
    module: wgpu::ShaderModule,
    layouts: Layouts,
    frames: [(wgpu::Buffer, wgpu::BindGroup); FRAMES],
    /// Each that has been needed.
    pipelines: HashMap<(Pipeline, Target), wgpu::RenderPipeline>,
    /// What is being drawn into.
    target: Target,
    /// A uniform for each vertex that some batch has started at.
    first_vertices: HashMap<u32, wgpu::Buffer>,
    targets: Option<Targets>,
    curvature: Option<Curvature>,
    environment: GpuEnvironment,
    occlusion: Option<Occlusion>,
    /// The grid, the axes, and the brackets around the selection.
    guides: [Lines; 3],
    /// On hardware a picture is one pass, however many it has.
    pub(super) most_triangles_in_a_pass: u64,
    /// Of all passes of a picture.
    pub clock: Clock,
}

impl MainPass {
    pub fn new(gpu: &Gpu) -> Self {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let layouts = Layouts::new(gpu);
        let environment = Environment::default().upload(gpu);
        let frames = std::array::from_fn(|_| {
            let buffer = gpu.buffer("frame", size_of::<FrameUniforms>(), usage);
            let group = bind_frame(gpu, &layouts, &buffer, &environment);
            (buffer, group)
        });
        let module = gpu.shader("render", SOURCE);
        let clock = Clock::new(gpu);
        Self {
            gpu: gpu.clone(),
            module,
            layouts,
            frames,
            pipelines: HashMap::default(),
            target: Target::OWN,
            first_vertices: HashMap::default(),
            targets: None,
            curvature: None,
            environment,
            occlusion: None,
            guides: Default::default(),
            most_triangles_in_a_pass: if gpu.is_software() {
                MOST_TRIANGLES_IN_SOFTWARE
            } else {
                u64::MAX
            },
            clock,
        }
    }

    /// Lights the pictures from now on.
    pub fn set_environment(&mut self, environment: &Environment) {
        if self.environment.source != *environment {
            self.environment = environment.upload(&self.gpu);
            for (buffer, group) in &mut self.frames {
                *group = bind_frame(&self.gpu, &self.layouts, buffer, &self.environment);
            }
        }
    }

    /// Draws the model's last triangles, and returns the picture: sRGB, premultiplied, and of the camera's size.
    /// It is the pass's own, and the next call overwrites it.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        model: &GpuModel,
        camera: &Camera,
        style: &Style,
    ) -> wgpu::TextureView {
        self.curvature
            .take_if(|_| style.shading != Shading::Curvature);
        if style.shading == Shading::Curvature {
            let curvature = &mut self.curvature;
            let batches = model
                .objects
                .scene
                .draws()
                .flat_map(|draw| draw.batches.iter().map(move |batch| (batch, draw.diagonal)));
            let curvature = curvature.get_or_insert_with(|| Curvature::new(&self.gpu));
            curvature.record(&self.gpu, encoder, batches);
        }
        let targets = self.targets(camera.size);
        let viewpoint = &Viewpoint::of_camera(camera);
        self.target = Target {
            is_cut: style.section.is_some(),
            ..Target::OWN
        };
        let mut of_surfaces = frame(model, viewpoint.eye, viewpoint, style);
        if !self.environment.source.is_studio() {
            let upright = camera.up.frame(camera.is_left_handed).transpose();
            of_surfaces.environment_from_view =
                Mat4::from_mat3((upright * camera.rotation()).as_mat3());
        }
        self.write_frame(SURFACES, of_surfaces);

        let mut calls = surfaces::calls(model, viewpoint, style);
        let mut passes = Vec::new();
        if style.has_occlusion() {
            let later = calls.split_off(calls.partition_point(|call| call.stage == Stage::Opaque));
            passes = surfaces::passes(
                std::mem::replace(&mut calls, later),
                self.most_triangles_in_a_pass,
            );
        }
        let occluded_passes = passes.len();
        passes.extend(surfaces::passes(calls, self.most_triangles_in_a_pass));
        for (number, calls) in passes.iter().enumerate() {
            if number == occluded_passes && number > 0 {
                self.occlude(encoder, &targets, model, &passes[..number], camera);
            }
            let place = Place {
                is_first: number == 0,
                is_last: number + 1 == passes.len(),
            };
            let times = self.clock.render_pass(place.is_first, place.is_last);
            let attachments = [&targets.color, &targets.depth];
            let mut pass = place.begin(
                encoder,
                attachments,
                Some(&targets.picture),
                background(style),
                times,
            );
            if place.is_first {
                self.draw_shadow(&mut pass, model, viewpoint, style);
                self.draw_caps(&mut pass, model);
            }
            self.draw_surfaces(&mut pass, model, calls);
            if place.is_last {
                self.draw_grid(&mut pass, model, camera, style);
                self.draw_overlays(&mut pass, model, viewpoint, style);
                self.draw_guides(&mut pass, model, camera, style);
            }
        }
        self.clock.request(encoder);
        targets.picture
    }

    /// Draws the model's last triangles and its overlays over what `color` and `depth` hold.
    pub(super) fn draw_into(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        [color, depth]: [&wgpu::Texture; 2],
        model: &GpuModel,
        viewpoint: &Viewpoint,
        style: &Style,
    ) {
        fn kept<T>() -> wgpu::Operations<T> {
            wgpu::Operations {
                load: wgpu::LoadOp::Load,
                store: wgpu::StoreOp::Store,
            }
        }
        self.target = Target {
            color: color.format(),
            depth: depth.format(),
            samples: color.sample_count(),
            is_depth_reversed: viewpoint.is_depth_reversed(),
            is_cut: style.section.is_some(),
        };
        self.write_frame(SURFACES, frame(model, viewpoint.eye, viewpoint, style));
        let calls = surfaces::calls(model, viewpoint, style);
        let passes = surfaces::passes(calls, self.most_triangles_in_a_pass);
        for (number, calls) in passes.iter().enumerate() {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: &attachment_of(color),
                    depth_slice: None,
                    resolve_target: None,
                    ops: kept(),
                })],
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &attachment_of(depth),
                    depth_ops: Some(kept()),
                    stencil_ops: None,
                }),
                ..Default::default()
            });
            if number == 0 {
                self.draw_caps(&mut pass, model);
            }
            self.draw_surfaces(&mut pass, model, calls);
            if number + 1 == passes.len() {
                self.draw_overlays(&mut pass, model, viewpoint, style);
            }
        }
    }

    /// Darkens the hollows of what the `opaque` passes have drawn.
    fn occlude(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &Targets,
        model: &GpuModel,
        opaque: &[Vec<Call>],
        camera: &Camera,
    ) {
        let mut depth = &targets.depth;
        if let Some(copy @ [_, own_depth]) = &targets.single_sampled {
            let target = self.target;
            self.target.samples = 1;
            for (number, calls) in opaque.iter().enumerate() {
                let place = Place {
                    is_first: number == 0,
                    is_last: false,
                };
                let mut pass =
                    place.begin(encoder, copy.each_ref(), None, wgpu::Color::BLACK, None);
                if place.is_first {
                    self.draw_caps(&mut pass, model);
                }
                self.draw_surfaces(&mut pass, model, calls);
            }
            (self.target, depth) = (target, own_depth);
        }
        let occlusion = self
            .occlusion
            .get_or_insert_with(|| Occlusion::new(&self.gpu));
        occlusion.record(encoder, [&targets.color, depth], camera);
    }

    fn draw_surfaces(&mut self, pass: &mut wgpu::RenderPass, model: &GpuModel, calls: &[Call]) {
        let mut groups: HashMap<usize, wgpu::BindGroup> = HashMap::default();
        for call in calls {
            self.select(pass, call.pipeline, SURFACES);
            if call.pipeline != Pipeline::Plain {
                let group = groups.entry(call.batch_number).or_insert_with(|| {
                    let batch = call.batch;
                    // Without sites, no shader reads them.
                    let sites = batch.sites.as_ref().unwrap_or(&batch.vertices);
                    let first_vertex = self
                        .first_vertices
                        .entry(batch.first_vertex)
                        .or_insert_with(|| {
                            let usage = wgpu::BufferUsages::UNIFORM;
                            self.gpu
                                .filled("first vertex", &[batch.first_vertex; 4], usage)
                        });
                    let gpu_table = match &self.curvature {
                        Some(curvature) => &curvature.sums[call.batch_number],
                        None => &model.objects.material_tables[&call.draw.object].records,
                    };
                    let buffers = [
                        &batch.vertices,
                        &batch.indices,
                        sites,
                        gpu_table,
                        first_vertex,
                    ];
                    self.gpu.bind(
                        &self.layouts.batch,
                        buffers.map(wgpu::Buffer::as_entire_binding),
                    )
                });
                pass.set_bind_group(1, &*group, &[]);
                pass.set_bind_group(
                    2,
                    &model.objects.material_groups.groups[call.group as usize],
                    &[],
                );
            }
            call.issue(pass);
        }
    }

    fn draw_shadow(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &GpuModel,
        viewpoint: &Viewpoint,
        style: &Style,
    ) {
        if style.has_shadow()
            && let Some(group) = model.shadow.bind_group(&self.gpu, viewpoint.eye)
        {
            self.select(pass, Pipeline::Shadow, SURFACES);
            pass.set_bind_group(1, group, &[]);
            pass.draw(0..4, 0..1);
        }
    }

    /// They have the frame that the overlays write.
    fn draw_caps(&mut self, pass: &mut wgpu::RenderPass, model: &GpuModel) {
        for pipeline in [Pipeline::CapColors, Pipeline::CapDepths]
            .into_iter()
            .filter(|_| !model.caps.is_empty())
        {
            self.select(pass, pipeline, LINES);
            model.caps.draw(pass);
        }
    }

    fn draw_edges(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &GpuModel,
        viewpoint: &Viewpoint,
        style: &Style,
    ) {
        let is_wanted = model.overlays.shows_face_edges(style) || style.shading == Shading::Seams;
        let Some(buffer) = model.solids.edges.buffer.as_ref().filter(|_| is_wanted) else {
            return;
        };
        self.write_frame(EDGES, frame(model, viewpoint.eye, viewpoint, style));
        self.select(pass, Pipeline::Edges(style.shading), EDGES);
        pass.set_bind_group(
            1,
            &self
                .gpu
                .bind(&self.layouts.edges, [buffer.as_entire_binding()]),
            &[],
        );
        for draw in model.objects.scene.draws() {
            if let Some(chords) = model.solids.edges_of.get(&draw.object) {
                pass.set_vertex_buffer(0, draw.placements_from(0));
                pass.draw(
                    6 * chords.start..6 * chords.end,
                    0..draw.placements.len() as u32,
                );
            }
        }
    }

    /// It has the frame that the overlays write.
    fn draw_grid(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &GpuModel,
        camera: &Camera,
        style: &Style,
    ) {
        if style.grid {
            let height = model
                .shadow
                .ground_height(camera.up)
                .unwrap_or(model.home.min[camera.up as usize]);
            let lines = guides::grid(model.home, camera.up, height, style.background_color);
            self.guides[0].set(&self.gpu, lines);
            self.select(pass, Pipeline::Grid, LINES);
            self.guides[0].draw(pass);
        }
    }

    fn draw_overlays(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &GpuModel,
        viewpoint: &Viewpoint,
        style: &Style,
    ) {
        let viewpoint = &viewpoint.with_reversed_depth();
        self.draw_edges(pass, model, viewpoint, style);
        let of_lines = frame(model, model.overlays.origin, viewpoint, style);
        self.write_frame(LINES, of_lines);
        if !model.caps.outlines.is_empty() {
            self.write_frame(OUTLINES, of_lines.without_section());
            self.select(pass, Pipeline::VisibleLines, OUTLINES);
            model.caps.outlines.draw(pass);
        }
        let layers = [
            (Overlay::FaceEdges, Pipeline::VisibleLines),
            (Overlay::Seams, Pipeline::VisibleLines),
            (Overlay::Curves, Pipeline::HiddenLines),
            (Overlay::Curves, Pipeline::VisibleLines),
            (Overlay::ControlNet, Pipeline::HiddenLines),
            (Overlay::ControlNet, Pipeline::VisibleLines),
            (Overlay::Skeleton, Pipeline::TopLines),
        ];
        for (overlay, pipeline) in layers {
            if let Some(lines) = model.overlays.get(overlay, style) {
                self.select(pass, pipeline, LINES);
                lines.draw(pass);
            }
        }
    }

    /// The brackets around the selection, and the axes.
    fn draw_guides(
        &mut self,
        pass: &mut wgpu::RenderPass,
        model: &GpuModel,
        camera: &Camera,
        style: &Style,
    ) {
        let from = |origin: DVec3| {
            frame(model, origin, &Viewpoint::of_camera(camera), style).without_section()
        };
        if let Some(bounds) = style.selection {
            self.write_frame(SELECTION, from(bounds.center()));
            self.guides[2].set(&self.gpu, guides::brackets(bounds, bounds.center()));
            for pipeline in [Pipeline::HiddenLines, Pipeline::VisibleLines] {
                self.select(pass, pipeline, SELECTION);
                self.guides[2].draw(pass);
            }
        }
        if style.axes {
            let frame = from(model.overlays.origin);
            let [x, y] = frame.size.map(|pixels| 2.0 * style.pixel_scale / pixels);
            let from_pixels = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.5))
                * Mat4::from_scale(Vec3::new(x, y, 0.0));
            self.write_frame(
                AXES,
                FrameUniforms {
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
        let targets = self.targets.iter().map(Targets::memory);
        let sums = self.curvature.iter().flat_map(|curvature| &curvature.sums);
        let occlusion = self.occlusion.as_ref().map(Occlusion::memory);
        targets
            .chain(sums.map(wgpu::Buffer::size))
            .chain(occlusion)
            .sum()
    }

    fn write_frame(&self, slot: usize, frame: FrameUniforms) {
        self.gpu
            .queue
            .write_buffer(&self.frames[slot].0, 0, bytemuck::bytes_of(&frame));
    }

    fn targets(&mut self, size: [u32; 2]) -> Targets {
        self.targets.take_if(|targets| targets.size() != size);
        self.targets
            .get_or_insert_with(|| Targets::new(&self.gpu, size))
            .clone()
    }

    /// Sets a pipeline, which is compiled when it is first needed, with the frame in `slot`.
    fn select(&mut self, pass: &mut wgpu::RenderPass, which: Pipeline, slot: usize) {
        let compile = || which.compile(&self.gpu, &self.module, &self.layouts, self.target);
        pass.set_pipeline(
            self.pipelines
                .entry((which, self.target))
                .or_insert_with(compile),
        );
        pass.set_bind_group(0, &self.frames[slot].1, &[]);
    }
}

fn background(style: &Style) -> wgpu::Color {
    let [r, g, b] = srgb::to_linear(style.background_color)
        .as_dvec3()
        .to_array();
    if style.background {
        wgpu::Color { r, g, b, a: 1.0 }
    } else {
        wgpu::Color::TRANSPARENT
    }
}

fn bind_frame(
    gpu: &Gpu,
    layouts: &Layouts,
    uniforms: &wgpu::Buffer,
    environment: &GpuEnvironment,
) -> wgpu::BindGroup {
    let resources = [uniforms.as_entire_binding()]
        .into_iter()
        .chain(environment.resources());
    gpu.bind(&layouts.frame, resources)
}

/// The frame for positions that are measured from `origin`.
fn frame(model: &GpuModel, origin: DVec3, viewpoint: &Viewpoint, style: &Style) -> FrameUniforms {
    // What rounding the eye to f32 loses goes into the matrices.
    let eye = (viewpoint.eye - origin).as_vec3();
    let view_from_relative = viewpoint.view_from(origin + eye.as_dvec3());
    let in_view = |plane: Plane| {
        let normal = viewpoint.view_from_eye.inverse().transpose() * plane.normal;
        normal.extend(plane.height(viewpoint.eye)).as_vec4()
    };
    FrameUniforms {
        section: model.cutter.plane.map(in_view).unwrap_or_default(),
        clip_from_relative: (viewpoint.clip_from_view * view_from_relative).as_mat4(),
        view_from_relative: view_from_relative.as_mat4(),
        eye,
        perspective: viewpoint.has_perspective().into(),
        size: viewpoint.size.map(|size| size as f32),
        pixel_scale: style.pixel_scale,
        edges: style.edges.into(),
        is_mirrored: viewpoint.is_mirrored().into(),
        diagonal: model.home.diagonal() as f32,
        environment_from_view: Mat4::IDENTITY,
        exposure: style.exposure.exp2(),
        unused: 0,
    }
}
