//! Flies over two kilometres of displaced ground, and times each frame's tessellation beside its drawing.
//!
//!     cargo run --release --example terrain [FRAMES]
//!
//! The mesh is kept from frame to frame, so only the first frame and the one after a cut cost much.
//! `terrain.png` shows the end of the flight.

#[path = "terrain/land.rs"]
mod land;
#[expect(dead_code, reason = "another example uses the rest")]
mod plumbing;

use std::time::Instant;

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_to_mat4};
use teaset::glam::{DAffine3, DMat4, DVec2, DVec3, Mat4};
use teaset::{GpuScene, GpuTessellator, Options, Placement, Statistics, View};

use self::plumbing::{Gpu, Pass, Target};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const SIZE: [u32; 2] = [1280, 720];
const PIXEL_ERROR: f64 = 0.5;
/// In metres: how far the camera moves in each frame, and how high it is over the highest ground on its way.
const STEP: f64 = 0.5;
const CLEARANCE: f64 = 90.0;
/// In radians for each frame.
const TURN: f64 = 0.002;

/// What one frame took, in milliseconds.
struct Frame {
    tessellating: f64,
    drawing: f64,
    statistics: Statistics,
}

struct Flight {
    gpu: Gpu,
    scene: GpuScene,
    pass: Pass,
    camera: wgpu::Buffer,
    picture: wgpu::TextureView,
}

impl Flight {
    fn new() -> Outcome<Self> {
        let gpu = Gpu::new()?;
        let (ground, map) = land::make()?;
        let mut scene = GpuTessellator::new(&gpu.device, &gpu.queue)?.scene();
        let object = scene.add_displaced(&ground, &map)?;
        scene.add_instance(object, DAffine3::IDENTITY)?;
        scene.warm_up();

        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let camera = gpu.buffer(&[Mat4::IDENTITY], usage);
        let picture = gpu.texture(SIZE, wgpu::TextureFormat::Rgba8Unorm, 1);
        let target = Target {
            colors: vec![(picture.clone(), None)],
            depth: Some(gpu.texture(SIZE, wgpu::TextureFormat::Depth32Float, 1)),
        };
        let mut pass = Pass::new(
            &gpu,
            &gpu.shader(&[Placement::WGSL, include_str!("terrain/draw.wgsl")].concat()),
            ("vertex", Some("fragment")),
            &scene.layouts(),
            target,
            [camera.as_entire_binding()],
        );
        let [r, g, b, a] = [0.72, 0.8, 0.9, 1.0];
        pass.background = wgpu::Color { r, g, b, a };
        Ok(Self {
            gpu,
            scene,
            pass,
            camera,
            picture,
        })
    }

    /// A real program records both passes into one encoder, and waits for neither.
    fn frame(&mut self, eye: DVec3, heading: f64) -> Outcome<Frame> {
        let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
        let ahead = DVec2::from_angle(heading).extend(-0.25).normalize();
        let camera = perspective(0.8, aspect, 0.5, 4000.0) * look_to_mat4(eye, ahead, DVec3::Z);
        let options = Options::pixel_error(PIXEL_ERROR, View::new(camera, SIZE));
        let tessellating = time(&self.gpu, |encoder| {
            self.scene.record(encoder, &options, eye)?;
            Ok(())
        })?;

        let clip_from_eye = (camera * DMat4::from_translation(eye)).as_mat4();
        (self.gpu.queue).write_buffer(&self.camera, 0, bytemuck::bytes_of(&clip_from_eye));
        let drawing = time(&self.gpu, |encoder| {
            self.scene.draw(&mut self.pass.begin(encoder));
            Ok(())
        })?;
        Ok(Frame {
            tessellating,
            drawing,
            statistics: self.scene.statistics().ok_or("the GPU did not report")?,
        })
    }
}

/// The milliseconds that it takes to `record` some work, and to have that done.
fn time(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder) -> Outcome) -> Outcome<f64> {
    let start = Instant::now();
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    record(&mut encoder)?;
    gpu.queue.submit([encoder.finish()]);
    gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(1e3 * start.elapsed().as_secs_f64())
}

/// The eye and the heading in each frame: a level turn to the left.
fn course(frames: usize) -> Vec<(DVec3, f64)> {
    let mut place = DVec2::splat(-0.42 * land::SIDE);
    let mut course = Vec::with_capacity(frames);
    for frame in 0..frames {
        let heading = 0.6 + TURN * frame as f64;
        course.push((place, heading));
        place += STEP * DVec2::from_angle(heading);
    }
    let heights = course.iter().map(|&(place, _)| land::height_under(place));
    let altitude = heights.fold(0.0, f64::max) + CLEARANCE;
    let raised = |(place, heading): (DVec2, f64)| (place.extend(altitude), heading);
    course.into_iter().map(raised).collect()
}

/// Prints the medians of `frames`, and their worst error.
fn print_row(name: &str, frames: &[Frame]) {
    let median = |figure: fn(&Frame) -> f64| {
        let mut all: Vec<f64> = frames.iter().map(figure).collect();
        all.sort_by(f64::total_cmp);
        all[all.len() / 2]
    };
    let errors = frames.iter().filter_map(|frame| frame.statistics.error);
    println!(
        "| {name} | {:.1} | {:.1} | {:.2} | {} | {:.2} | {:.2} |",
        median(|frame| frame.tessellating),
        median(|frame| frame.drawing),
        median(|frame| frame.tessellating / frame.drawing),
        median(|frame| frame.statistics.triangles as f64),
        median(|frame| frame.statistics.vertices as f64 / frame.statistics.triangles as f64),
        errors.fold(0.0, f64::max),
    );
}

fn main() -> Outcome {
    let count: usize = std::env::args()
        .nth(1)
        .map_or(Ok(200), |text| text.parse())?;
    let course = course(count.max(2));
    let mut flight = Flight::new()?;
    let mut frames = Vec::new();
    for &(eye, heading) in &course {
        frames.push(flight.frame(eye, heading)?);
    }
    flight
        .gpu
        .write_png(flight.picture.texture(), "terrain.png")?;
    let megabytes = flight.scene.memory() >> 20;
    let elsewhere = DVec2::splat(0.3 * land::SIDE);
    let cut = flight.frame(
        elsewhere.extend(land::height_under(elsewhere) + CLEARANCE),
        3.5,
    )?;

    println!(
        "{}, {megabytes} MB\n",
        flight.gpu.device.adapter_info().name
    );
    println!(
        "| Frames | Tessellating, ms | Drawing, ms | Ratio | Triangles | Vertices for each | Worst error, px |"
    );
    println!("|---|---|---|---|---|---|---|");
    print_row("The first", &frames[..1]);
    print_row("In flight", &frames[1..]);
    print_row("After a cut", &[cut]);
    Ok(())
}
