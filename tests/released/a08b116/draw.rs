//! A wgpu program that brings its own device, encoder and pipeline. It raises a bump in a sheet, frame by frame,
//! and draws it into a texture.
//!
//!     cargo run --example draw --no-default-features

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_at_mat4};
use teaset::glam::{DVec3, dvec3};
use teaset::{GpuTessellator, Options, Patch, PatchSet, Vertex, View};
use wgpu::util::DeviceExt;

const SIZE: u32 = 512;
const SHADER: &str = "
    @group(0) @binding(0) var<uniform> clip_from_model: mat4x4f;
    struct Point { @builtin(position) clip: vec4f, @location(0) normal: vec3f }
    @vertex fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Point {
        return Point(clip_from_model * vec4f(position, 1.0), normal);
    }
    @fragment fn fragment(point: Point) -> @location(0) vec4f { return vec4f(0.5 + 0.5 * point.normal, 1.0); }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let camera = perspective(0.6, 1.0, 0.1, 100.0)
        * look_at_mat4(dvec3(5.0, -6.0, 4.0), dvec3(1.5, 1.5, 0.5), DVec3::Z);
    let (pipeline, bindings, target) = set_up_drawing(&device, camera.as_mat4());

    let grid = (0..16).map(|k| dvec3(f64::from(k / 4), f64::from(k % 4), 0.0));
    let mut patches = PatchSet::new([Patch::new([3, 3], grid)?])?;
    let mut surface = GpuTessellator::new(&device, &queue)?.upload(&patches)?;
    let options =
        Options::pixel_error(0.5, View::new(camera, [SIZE; 2])).with_max_triangles(50_000);

    for height in [0.0, 1.0, 4.0, 9.0] {
        let changed = patches.move_point(0, 5, dvec3(1.0, 1.0, height))?;
        surface.update(&patches, changed)?;

        let mut encoder = device.create_command_encoder(&Default::default());
        surface.record(&mut encoder, &options)?;
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        surface.draw(&mut pass);
        drop(pass);
        queue.submit([encoder.finish()]);

        // Only to print this very frame's figures. A real program would not wait.
        device.poll(wgpu::PollType::wait_indefinitely())?;
        println!(
            "height {height}: {:?}",
            surface.statistics().ok_or("no statistics")?
        );
    }
    Ok(())
}

/// Ordinary wgpu. All that teaset asks for is [`Vertex::LAYOUT`].
fn set_up_drawing(
    device: &wgpu::Device,
    camera: teaset::glam::Mat4,
) -> (wgpu::RenderPipeline, wgpu::BindGroup, wgpu::TextureView) {
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(Vertex::LAYOUT)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let contents = bytemuck::bytes_of(&camera);
    let uniform = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage: wgpu::BufferUsages::UNIFORM,
    });
    let entries = &[wgpu::BindGroupEntry {
        binding: 0,
        resource: uniform.as_entire_binding(),
    }];
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries,
    });
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: SIZE,
            height: SIZE,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    (pipeline, bindings, target.create_view(&Default::default()))
}
