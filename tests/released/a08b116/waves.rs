//! A sea that a WGSL function displaces, in every frame anew. See `scene.rs` for the drawing.
//!
//!     cargo run --example waves --no-default-features

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_at_mat4};
use teaset::glam::{DAffine3, DVec3, dvec3};
use teaset::{Displacement, GpuTessellator, Options, Patch, PatchSet, View};

/// Two waves. `parameters.x` is the time.
const WAVES: &str = "
    fn height(uv: vec2f, parameters: vec4f) -> f32 {
        return 0.8 * sin(dot(uv, vec2f(30.0, 40.0)) - parameters.x)
            + 0.2 * sin(dot(uv, vec2f(-120.0, 50.0)) - 1.6 * parameters.x);
    }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    // The second derivative of a sin(k · uv) is at most a |k|².
    let curvature = 0.8 * 50.0 * 50.0 + 0.2 * 130.0 * 130.0;
    let mut waves = Displacement::function(WAVES, 1.0, curvature)?;
    waves.scale = 0.7;
    let corners = [(0.0, 0.0), (0.0, 100.0), (100.0, 0.0), (100.0, 100.0)];
    let square = Patch::new([1, 1], corners.map(|(x, y)| dvec3(x, y, 0.0)))?;
    let mut scene = GpuTessellator::new(&device, &queue)?.scene();
    let sea = scene.add_displaced(&PatchSet::new([square])?, &waves)?;
    scene.add_instance(sea, DAffine3::IDENTITY)?;

    for (time, altitude) in [(0.0, 200.0), (0.5, 30.0), (1.0, 3.0)] {
        waves.parameters.x = time;
        scene.set_displacement(sea, &waves)?;
        let eye = dvec3(10.0, 10.0, altitude);
        let camera = perspective(0.6, 1.0, 0.1, 1000.0)
            * look_at_mat4(eye, dvec3(50.0, 50.0, 0.0), DVec3::Z);
        let options =
            Options::pixel_error(0.5, View::new(camera, [512; 2])).with_max_triangles(200_000);

        let mut encoder = device.create_command_encoder(&Default::default());
        scene.record(&mut encoder, &options, eye)?;
        queue.submit([encoder.finish()]);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        let statistics = scene.statistics().ok_or("the GPU did not report")?;
        let error = statistics.error.unwrap_or_default();
        println!(
            "from {altitude} up: {} triangles, within {error:.2} pixels",
            statistics.triangles
        );
    }
    Ok(())
}
