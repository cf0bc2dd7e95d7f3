//! Times whole frames of twenty smooth characters in different poses, with drawing.
//! `cargo bench --bench crowd -- MODEL.glb CLIP`
//!
//! The rival is the plain way: the cage is subdivided twice beforehand, and in each frame the CPU
//! skins that mesh and uploads it. The contenders take turns, and each figure is a median of rounds.

use std::error::Error;
use std::time::Instant;

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_at_mat4};
use teaset::glam::{DAffine3, DMat4, DQuat, DVec3, Vec3};
use teaset::mesh::{PolygonMesh, Scheme};
use teaset::rig::{Joint, Skin, SkinVertex};
use teaset::{
    Attribute, Figure, GpuScene, GpuTessellator, InstanceId, LimitSurface, Options, Placement,
    Streams, Vertex, View,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZE: [u32; 2] = [1280, 720];
const COLUMNS: usize = 5;
const ROWS: usize = 4;
const COUNT: usize = COLUMNS * ROWS;
const ROUNDS: usize = 5;
const FRAMES: usize = 30;

const COLOR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SHADER: &str = "
    @group(0) @binding(0) var<uniform> clip_from_scene: mat4x4f;
    struct Point { @builtin(position) clip: vec4f, @location(0) normal: vec3f }
    @vertex fn placed(@location(0) position: vec3f, @location(1) normal: vec3f, placement: Placement) -> Point {
        return Point(clip_from_scene * vec4f(place(placement, position), 1.0), place_normal(placement, normal));
    }
    @vertex fn plain(@location(0) position: vec3f, @location(1) normal: vec3f) -> Point {
        return Point(clip_from_scene * vec4f(position, 1.0), normal);
    }
    @fragment fn fragment(point: Point) -> @location(0) vec4f {
        return vec4f(0.5 + 0.5 * normalize(point.normal), 1.0);
    }";

/// A character that plays a clip, and where each of its copies stands.
struct Cast {
    figure: Figure,
    clip: usize,
    places: Vec<DAffine3>,
    time: f64,
}

impl Cast {
    /// Takes the pose that one copy has now.
    fn pose(&mut self, copy: usize) -> Result<()> {
        let duration = self.figure.clips[self.clip].duration();
        let time = (self.time + duration * copy as f64 / COUNT as f64) % duration;
        Ok(self.figure.set_time(Some(self.clip), time)?)
    }
}

/// A picture, and the two pipelines that draw into it.
struct Canvas {
    device: wgpu::Device,
    queue: wgpu::Queue,
    targets: [wgpu::TextureView; 2],
    placed: (wgpu::RenderPipeline, wgpu::BindGroup),
    plain: (wgpu::RenderPipeline, wgpu::BindGroup),
}

fn buffer(device: &wgpu::Device, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: bytes as u64,
        usage: usage | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    })
}

impl Canvas {
    fn new(camera: DMat4) -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl([Placement::WGSL, SHADER].concat().into()),
        });
        let uniform = buffer(&device, 64, wgpu::BufferUsages::UNIFORM);
        queue.write_buffer(&uniform, 0, bytemuck::bytes_of(&camera.as_mat4()));
        let pipeline = |entry: &str, buffers: &[Option<wgpu::VertexBufferLayout>]| {
            let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets: &[Some(COLOR.into())],
                }),
                primitive: wgpu::PrimitiveState {
                    cull_mode: Some(wgpu::Face::Back),
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Less),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            });
            let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &[wgpu::BindGroupEntry {
                    binding: 0,
                    resource: uniform.as_entire_binding(),
                }],
            });
            (pipeline, bindings)
        };
        let target = |format: wgpu::TextureFormat| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d {
                    width: SIZE[0],
                    height: SIZE[1],
                    depth_or_array_layers: 1,
                },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        };
        let skinned = wgpu::VertexBufferLayout {
            array_stride: size_of::<SkinVertex>() as u64,
            attributes: &Vertex::LAYOUT.attributes[..2],
            ..Vertex::LAYOUT
        };
        Ok(Self {
            targets: [COLOR, DEPTH].map(target),
            placed: pipeline("placed", &[Some(Vertex::LAYOUT), Some(Placement::LAYOUT)]),
            plain: pipeline("plain", &[Some(skinned)]),
            device,
            queue,
        })
    }

    /// Draws after what `encoder` has, and waits for the picture.
    fn finish(
        &self,
        mut encoder: wgpu::CommandEncoder,
        (pipeline, bindings): &(wgpu::RenderPipeline, wgpu::BindGroup),
        draw: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Result<()> {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.targets[0],
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.targets[1],
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        draw(&mut pass);
        drop(pass);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(())
    }
}

/// The rival.
struct Plain {
    skin: Skin,
    posed: Vec<SkinVertex>,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl Plain {
    /// Each vertex follows the four joints that are nearest to it at rest.
    fn new(canvas: &Canvas, cage: &PolygonMesh, figure: &Figure) -> Result<Self> {
        let mesh = cage
            .subdivided(Scheme::CatmullClark, 2)?
            .triangulated()
            .to_polygons();
        let mut rest = vec![SkinVertex::default(); mesh.positions.len()];
        for face in mesh.faces.iter() {
            let [a, b, c] = [0, 1, 2].map(|k| mesh.positions[face[k] as usize].as_vec3());
            for (&vertex, position) in face.iter().zip([a, b, c]) {
                rest[vertex as usize].position = position;
                rest[vertex as usize].normal += (b - a).cross(c - a);
            }
        }
        let pose = figure.skeleton.rest_pose();
        let mut influences = Vec::new();
        for vertex in &mut rest {
            vertex.normal = vertex.normal.normalize_or(Vec3::Z);
            let weight = |&node: &usize| {
                pose.position(node)
                    .as_vec3()
                    .distance(vertex.position)
                    .powi(-4)
            };
            let mut own: Vec<(u32, f32)> = (0..).zip(figure.joints.iter().map(weight)).collect();
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            own.resize(4, (0, 0.0));
            influences.extend(own);
        }
        let joint = |&node: &usize| Joint {
            node,
            inverse_bind: pose.worlds()[node].inverse(),
        };
        let corners = bytemuck::cast_slice(mesh.faces.corners());
        let indices = buffer(&canvas.device, corners.len(), wgpu::BufferUsages::INDEX);
        canvas.queue.write_buffer(&indices, 0, corners);
        Ok(Self {
            skin: Skin::new(
                figure.joints.iter().map(joint).collect(),
                &rest,
                &influences,
            )?,
            vertices: buffer(
                &canvas.device,
                COUNT * size_of_val(&rest[..]),
                wgpu::BufferUsages::VERTEX,
            ),
            posed: rest,
            indices,
        })
    }

    fn frame(&mut self, canvas: &Canvas, cast: &mut Cast) -> Result<()> {
        let bytes = size_of_val(&self.posed[..]) as u64;
        for copy in 0..COUNT {
            cast.pose(copy)?;
            self.skin.apply(&cast.figure.pose, &mut self.posed)?;
            let place = cast.places[copy].as_affine3a();
            for vertex in &mut self.posed {
                vertex.position = place.transform_point3(vertex.position);
            }
            (canvas.queue).write_buffer(
                &self.vertices,
                copy as u64 * bytes,
                bytemuck::cast_slice(&self.posed),
            );
        }
        let encoder = canvas.device.create_command_encoder(&Default::default());
        canvas.finish(encoder, &canvas.plain, |pass| {
            pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
            for copy in 0..COUNT as u64 {
                pass.set_vertex_buffer(0, self.vertices.slice(copy * bytes..));
                pass.draw_indexed(0..self.indices.size() as u32 / 4, 0, 0..1);
            }
        })
    }
}

struct Smooth {
    scene: GpuScene,
    instances: Vec<InstanceId>,
    options: Options,
}

impl Smooth {
    fn new(
        tessellator: &GpuTessellator,
        surface: &LimitSurface,
        cast: &Cast,
        options: Options,
        streams: Streams,
    ) -> Result<Self> {
        let mut scene = tessellator.scene();
        scene.set_streams(streams)?;
        let object = scene.add_limit(surface)?;
        if streams == streams.with_attributes(1) {
            let values = surface
                .cage()
                .iter()
                .map(|point| point.as_vec3().extend(1.0));
            scene.set_attributes(object, &[Attribute::PerPoint(&Vec::from_iter(values))])?;
        }
        let instances = cast
            .places
            .iter()
            .map(|&place| scene.add_instance(object, place));
        Ok(Self {
            instances: instances.collect::<std::result::Result<_, _>>()?,
            scene,
            options,
        })
    }

    fn frame(&mut self, canvas: &Canvas, cast: &mut Cast) -> Result<()> {
        for (copy, &instance) in self.instances.iter().enumerate() {
            cast.pose(copy)?;
            self.scene.set_pose(instance, Some(cast.figure.cage()?))?;
        }
        let mut encoder = canvas.device.create_command_encoder(&Default::default());
        self.scene
            .record(&mut encoder, &self.options, DVec3::ZERO)?;
        canvas.finish(encoder, &canvas.placed, |pass| self.scene.draw(pass))
    }
}

/// The mean milliseconds of a frame.
fn frame_time(cast: &mut Cast, mut frame: impl FnMut(&mut Cast) -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    for number in 0..FRAMES {
        cast.time = number as f64 / 60.0;
        frame(cast)?;
    }
    Ok(1e3 * start.elapsed().as_secs_f64() / FRAMES as f64)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Rows and columns of copies, seen from their side, and a camera that they fill the view of.
fn stage(cage: &PolygonMesh) -> (Vec<DAffine3>, DMat4) {
    let bounds = cage.bounds();
    let size = bounds.max - bounds.min;
    let cell = DVec3::new(size.x.max(size.z), 1.05 * size.y, 0.0);
    let turn = DAffine3::from_quat(DQuat::from_rotation_y(1.2))
        * DAffine3::from_translation(-bounds.center());
    let middle = DVec3::new((COLUMNS - 1) as f64, (ROWS - 1) as f64, 0.0) / 2.0;
    let place = |copy: usize| {
        let at = DVec3::new((copy % COLUMNS) as f64, (copy / COLUMNS) as f64, 0.0);
        DAffine3::from_translation((at - middle) * cell) * turn
    };
    let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
    let height = (ROWS as f64 * cell.y).max(COLUMNS as f64 * cell.x / aspect);
    let distance = 0.52 * height / 0.3f64.tan();
    let camera = perspective(0.6, aspect, 0.1 * distance, 10.0 * distance)
        * look_at_mat4(DVec3::Z * distance, DVec3::ZERO, DVec3::Y);
    ((0..COUNT).map(place).collect(), camera)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let [path, clip] = arguments.as_slice() else {
        return Err("name a model and one of its clips".into());
    };
    let model = teaset::formats::read(path)?;
    let cage = model.cage().ok_or("the file has no faces")?.into_owned();
    let figure = model.figure.ok_or("the file has no rig")?;
    let (places, camera) = stage(&cage);
    let mut cast = Cast {
        clip: (figure.clips.iter().position(|own| own.name == *clip))
            .ok_or("there is no such clip")?,
        figure,
        places,
        time: 0.0,
    };
    let canvas = Canvas::new(camera)?;
    let tessellator = GpuTessellator::new(&canvas.device, &canvas.queue)?;
    let surface = LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, None))?;
    let mut plain = Plain::new(&canvas, &cage, &cast.figure)?;
    let pixels = Options::pixel_error(0.5, View::new(camera, SIZE));
    let none = Streams::default();
    let kinds = [
        ("level 4", Options::level(4), none),
        ("half a pixel", pixels, none),
        ("  with sites", pixels, none.with_sites()),
        ("  with tangents", pixels, none.with_tangents()),
        ("  with motion", pixels, none.with_motion()),
        ("  with an attribute", pixels, none.with_attributes(1)),
    ];
    let mut ours = Vec::new();
    for (_, options, streams) in kinds {
        ours.push(Smooth::new(
            &tessellator,
            &surface,
            &cast,
            options,
            streams,
        )?);
    }

    // The first round compiles the pipelines, and does not count.
    let mut rounds = Vec::new();
    for _ in 0..=ROUNDS {
        let mut times = vec![frame_time(&mut cast, |cast| plain.frame(&canvas, cast))?];
        for smooth in &mut ours {
            times.push(frame_time(&mut cast, |cast| smooth.frame(&canvas, cast))?);
        }
        rounds.push(times);
    }
    let rounds = || rounds[1..].iter();
    println!(
        "{COUNT} characters at {} × {}, whole frames",
        SIZE[0], SIZE[1]
    );
    let triangles = COUNT as u64 * plain.indices.size() / 12;
    let time = median(rounds().map(|times| times[0]));
    println!("  subdivided twice, skinned on the CPU {time:7.1} ms        {triangles:7} triangles");
    for (column, (name, smooth)) in (1..).zip(kinds.map(|(name, ..)| name).iter().zip(&mut ours)) {
        let statistics = smooth.scene.statistics().ok_or("the GPU did not report")?;
        if statistics.coarsened || statistics.error.is_some_and(|error| error > 0.5) {
            return Err(format!("the frame misses its error: {statistics:?}").into());
        }
        println!(
            "  {name:36} {:7.1} ms {:5.2}× {:7} triangles, {:.0} MB",
            median(rounds().map(|times| times[column])),
            median(rounds().map(|times| times[column] / times[0])),
            statistics.triangles,
            smooth.scene.memory() as f64 / 1e6,
        );
    }
    Ok(())
}
