//! teaset as the tessellation stage of a small engine, whose pipelines are all its own.
//!
//!     cargo run --release --example engine
//!
//! It skins a crowd in a compute pass, tessellates that once for the camera and the sun, and draws a shadow map and
//! a picture with motion vectors. `engine.png` shows the last frame, with those vectors as colours beside it.

#[path = "engine/character.rs"]
mod character;
#[path = "engine/passes.rs"]
mod passes;
mod plumbing;
#[path = "engine/skinning.rs"]
mod skinning;

use teaset::glam::dcamera::rh::proj::directx::{orthographic, perspective};
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DAffine3, DMat4, DVec3, dvec3};
use teaset::{
    Attribute, GpuScene, GpuTessellator, InstanceId, Options, Patch, PatchSet, Streams, View,
};

use self::character::Character;
use self::passes::{Frame, Passes, SHADOW_SIZE, SIZE};
use self::plumbing::Gpu;
use self::skinning::Skinning;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const ROWS: u32 = 7;
const FRAMES: u32 = 4;
const TOWARD_SUN: DVec3 = dvec3(-0.66, 0.6, 0.45);
/// The tag of the ground. The characters have their numbers.
const GROUND: u32 = u32::MAX;

fn main() -> Outcome {
    let gpu = Gpu::new()?;
    let mut character = Character::new()?;

    let mut scene = GpuTessellator::new(&gpu.device, &gpu.queue)?.scene();
    let streams = Streams::default().with_sites().with_tangents();
    scene.set_streams(streams.with_motion().with_attributes(1))?;
    add_ground(&mut scene)?;
    let crowd = add_crowd(&mut scene, &character)?;
    let sun = orthographic(-36.0, 36.0, -28.0, 28.0, 0.0, 120.0)
        * look_at_mat4(60.0 * TOWARD_SUN, DVec3::ZERO, DVec3::Y);
    // What only the sun sees is kept for its shadow. That is blurred, so half the size will do.
    scene.set_other_views(&[View::new(sun, [SHADOW_SIZE / 2; 2])]);
    scene.warm_up();

    let skinning = Skinning::new(&gpu, character.figure.cage_skin(), crowd.len());
    let passes = Passes::new(&gpu, &scene.layouts(), &character.materials);
    let mut last_clip_from_eye = None;
    for number in 0..FRAMES {
        let time = f64::from(number) / 30.0;
        let eye = dvec3(7.0 - time, 9.0, 27.0);
        let lens = perspective(0.6, f64::from(SIZE[0]) / f64::from(SIZE[1]), 0.5, 300.0);
        let camera = lens * look_at_mat4(eye, dvec3(3.0, 2.0, 9.0), DVec3::Y);

        // The CPU poses only the skeletons. Their vertices never leave the GPU.
        for (member, &instance) in crowd.iter().enumerate() {
            let bounds = character.pose(time + 0.83 * member as f64)?;
            skinning.set_pose(&gpu, member, &character.figure);
            scene.set_pose_from(instance, skinning.positions_of(member), bounds)?;
        }
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        skinning.run(&mut encoder);
        let options = Options::pixel_error(0.5, View::new(camera, SIZE));
        scene.record(&mut encoder, &options, eye)?;

        // Each frame's vertices are measured from its own eye.
        let from_eye = |matrix: DMat4| (matrix * DMat4::from_translation(eye)).as_mat4();
        let clip_from_eye = from_eye(camera);
        let frame = Frame {
            clip_from_eye,
            last_clip_from_eye: (last_clip_from_eye.replace(clip_from_eye))
                .unwrap_or(clip_from_eye),
            shadow_from_eye: from_eye(sun),
            toward_sun: TOWARD_SUN.normalize().as_vec3().extend(0.0),
        };
        passes.draw(&gpu, &mut encoder, &scene, &frame);
        gpu.queue.submit([encoder.finish()]);
    }

    gpu.write_png(&passes.picture, "engine.png")?;
    let triangles = scene.statistics().ok_or("no statistics")?.triangles;
    println!(
        "wrote engine.png: {} characters, {triangles} triangles",
        crowd.len()
    );
    Ok(())
}

fn add_ground(scene: &mut GpuScene) -> Outcome {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
    let square = Patch::new([1, 1], corners.map(|[x, z]| 150.0 * dvec3(x, 0.0, z)))?;
    let object = scene.add_patches(&PatchSet::new([square])?)?;
    let ground = scene.add_instance(object, DAffine3::from_translation(0.5 * DVec3::Y))?;
    Ok(scene.set_tag(ground, GROUND)?)
}

fn add_crowd(scene: &mut GpuScene, character: &Character) -> Outcome<Vec<InstanceId>> {
    let object = scene.add_limit(&character.surface)?;
    scene.set_attributes(object, &[Attribute::PerPoint(&character.colors)])?;
    let mut crowd = Vec::new();
    for member in 0..ROWS * ROWS {
        let [column, row] =
            [member % ROWS, member / ROWS].map(|k| f64::from(k) - f64::from(ROWS / 2));
        let place = DAffine3::from_translation(5.5 * dvec3(column, 0.0, row));
        let instance = scene.add_instance(
            object,
            place * DAffine3::from_rotation_y(row + 0.7 * column),
        )?;
        scene.set_tag(instance, member)?;
        crowd.push(instance);
    }
    Ok(crowd)
}
