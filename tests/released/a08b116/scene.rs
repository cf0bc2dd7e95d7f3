//! A thousand instances of one patch, in a wgpu program with its own pipeline. The camera flies
//! toward them, while one of them rises.
//!
//!     cargo run --example scene --no-default-features

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_at_mat4};
use teaset::glam::{DAffine3, DMat4, DVec3, dvec3};
use teaset::{GpuTessellator, Options, Patch, PatchSet, Placement, Vertex, View};

const SIZE: u32 = 512;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const SHADER: &str = "
    @group(0) @binding(0) var<uniform> clip_from_eye: mat4x4f;
    struct Point { @builtin(position) clip: vec4f, @location(0) normal: vec3f }
    @vertex fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f, placement: Placement) -> Point {
        return Point(clip_from_eye * vec4f(place(placement, position), 1.0), place_normal(placement, normal));
    }
    @fragment fn fragment(point: Point) -> @location(0) vec4f { return vec4f(0.5 + 0.5 * point.normal, 1.0); }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let canvas = Canvas::new(&device);

    let height = |k: i32| if k == 4 { 3.0 } else { 0.0 };
    let bump = (0..9).map(|k| dvec3(f64::from(k / 3), f64::from(k % 3), height(k)));
    let mut scene = GpuTessellator::new(&device, &queue)?.scene();
    let object = scene.add_patches(&PatchSet::new([Patch::new([2, 2], bump)?])?)?;
    let mut instances = Vec::new();
    for k in 0..1000 {
        let place = 3.0 * dvec3(f64::from(k % 32), f64::from(k / 32), 0.0);
        instances.push(scene.add_instance(object, DAffine3::from_translation(place))?);
    }

    for distance in [100.0, 20.0, 4.0] {
        let lift = DAffine3::from_translation(DVec3::Z / distance);
        scene.set_transform(instances[0], lift)?;
        let eye = distance * dvec3(-1.0, -1.0, 0.7);
        let camera = perspective(0.6, 1.0, 0.1, 1000.0) * look_at_mat4(eye, DVec3::ZERO, DVec3::Z);
        let options = Options::pixel_error(0.5, View::new(camera, [SIZE; 2]));

        let mut encoder = device.create_command_encoder(&Default::default());
        scene.record(&mut encoder, &options, eye)?;
        // Placements are measured from the eye, so that `f32` is enough however far that is.
        let clip_from_eye = (camera * DMat4::from_translation(eye)).as_mat4();
        queue.write_buffer(&canvas.uniform, 0, bytemuck::bytes_of(&clip_from_eye));
        scene.draw(&mut canvas.begin(&mut encoder));
        queue.submit([encoder.finish()]);

        // Only to print this very frame's figures. A real program would not wait.
        device.poll(wgpu::PollType::wait_indefinitely())?;
        let statistics = scene.statistics().ok_or("no statistics")?;
        println!("distance {distance}: {statistics:?}");
    }
    Ok(())
}

/// Ordinary wgpu. All that teaset asks for is the two layouts, and [`Placement::WGSL`].
struct Canvas {
    pipeline: wgpu::RenderPipeline,
    uniform: wgpu::Buffer,
    bindings: wgpu::BindGroup,
    target: wgpu::TextureView,
}

impl Canvas {
    fn new(device: &wgpu::Device) -> Self {
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl([Placement::WGSL, SHADER].concat().into()),
        });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(Vertex::LAYOUT), Some(Placement::LAYOUT)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMAT.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });

        let uniform = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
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
            format: FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });

        Self {
            pipeline,
            uniform,
            bindings,
            target: target.create_view(&Default::default()),
        }
    }

    fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let attachment = wgpu::RenderPassColorAttachment {
            view: &self.target,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);

        pass
    }
}
