//! A pipeline like an engine's, which draws each pixel's site and motion vector.

use teaset::glam::{DMat4, DVec2, DVec3, Vec4};
use teaset::{Placement, Streams};
use wgpu::TextureFormat::{Depth32Float, Rgba32Uint};

use super::devices::Gpu;
use super::stage::Stage;

/// Of its pictures, which are square.
pub const SIZE: u32 = 256;

const SHADER: &str = "
    @group(0) @binding(0) var<uniform> cameras: array<mat4x4f, 2>;
    struct Point { @builtin(position) clip: vec4f, @location(0) site: vec4f, @location(1) now: vec4f, @location(2) before: vec4f }
    fn point(now: vec3f, before: vec3f, site: vec3f, tag: u32) -> Point {
        let clip = cameras[0] * vec4f(now, 1.0);
        return Point(clip, vec4f(site, f32(tag + 1u)), clip, cameras[1] * vec4f(before, 1.0));
    }
    @vertex fn surface(@location(0) position: vec3f, @location(8) site: vec3f, @location(10) before: vec3f) -> Point {
        return point(position, before, site, 0u);
    }
    @vertex fn scene(@location(0) position: vec3f, @location(8) site: vec3f, @location(10) before: vec3f,
                     placement: Placement, previous: PreviousPlacement) -> Point {
        return point(place(placement, position), place_previous(placement, previous, before), site, placement.tag);
    }
    struct Pixel { @location(0) site: vec4u, @location(1) motion: vec4u }
    @fragment fn fragment(point: Point) -> Pixel {
        let motion = point.now.xy / point.now.w - point.before.xy / point.before.w;
        return Pixel(bitcast<vec4u>(point.site), bitcast<vec4u>(vec4f(motion, 0.0, 0.0)));
    }";

#[derive(Clone, Copy, Debug)]
pub struct Pixel {
    pub uv: DVec2,
    pub face: usize,
    pub tag: usize,
    /// In pixels, with y up.
    pub motion: DVec2,
}

/// Those that a stage needs for a [`picture`].
pub fn streams() -> Streams {
    Streams::default().with_sites().with_motion()
}

/// In pixels from the middle of a picture, with y up.
pub fn on_screen(camera: DMat4, point: DVec3) -> DVec2 {
    camera.project_point3(point).truncate() * f64::from(SIZE / 2)
}

/// The last frame of `stage`, row after row. `cameras` are its matrix and that of the frame before.
pub fn picture(gpu: &Gpu, stage: &Stage, cameras: [DMat4; 2]) -> Vec<Option<Pixel>> {
    let pipeline = pipeline(&gpu.device, stage);
    let uniform = gpu.buffer(
        &cameras.map(|camera| camera.as_mat4()),
        wgpu::BufferUsages::UNIFORM,
    );
    let bindings = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry {
            binding: 0,
            resource: uniform.as_entire_binding(),
        }],
    });
    let [sites, motions, depth] =
        [Rgba32Uint, Rgba32Uint, Depth32Float].map(|format| gpu.target(SIZE, format));
    gpu.run(|encoder| {
        let mut pass = clear(encoder, &[&sites, &motions], &depth, 1.0);
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        match stage {
            Stage::Surface(surface) => surface.draw(&mut pass),
            Stage::Scene(scene, _) => scene.draw(&mut pass),
        }
    });
    let pixel = |(site, motion): (Vec4, Vec4)| {
        (site.w > 0.5).then(|| Pixel {
            uv: site.truncate().truncate().as_dvec2(),
            face: site.z.round() as usize,
            tag: site.w.round() as usize - 1,
            motion: motion.truncate().truncate().as_dvec2() * f64::from(SIZE / 2),
        })
    };
    let both = gpu
        .read_texture(&sites)
        .into_iter()
        .zip(gpu.read_texture(&motions));
    both.map(pixel).collect()
}

/// Begins a pass that clears `colors` to zero, and `depth` to `far`.
pub fn clear<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colors: &[&wgpu::Texture],
    depth: &wgpu::Texture,
    far: f32,
) -> wgpu::RenderPass<'a> {
    let views = Vec::from_iter(
        colors
            .iter()
            .map(|color| color.create_view(&Default::default())),
    );
    let attachments = views.iter().map(|view| {
        Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &Vec::from_iter(attachments),
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth.create_view(&Default::default()),
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(far),
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn pipeline(device: &wgpu::Device, stage: &Stage) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl([Placement::WGSL, Streams::WGSL, SHADER].concat().into()),
    });
    let (entry_point, layouts) = match stage {
        Stage::Surface(surface) => ("surface", surface.layouts()),
        Stage::Scene(scene, _) => ("scene", scene.layouts()),
    };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            buffers: &layouts,
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(Rgba32Uint.into()), Some(Rgba32Uint.into())],
        }),
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
