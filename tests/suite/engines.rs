//! Frames as an engine makes them: with several views, motion vectors, its own encoders and its own depth buffer.

use teaset::formats::{parse_assembly, read_assembly};
use teaset::glam::dcamera::rh::proj::directx::{
    orthographic, perspective, perspective_infinite_reverse,
};
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DAffine3, DMat4, DVec3, dvec3};
use teaset::mesh::{PolygonMesh, Scheme};
use teaset::render::{RenderError, Renderer};
use teaset::{Assembly, Axis, Options, Streams, TessellateError, View};
use wgpu::TextureFormat::{Depth32Float, Rgba8Unorm};

use crate::rigs::TENTACLE;
use crate::support::cages::{cube, surface_of, tidy, torus};
use crate::support::devices::{Gpu, gpu};
use crate::support::probe::{self, Pixel, SIZE, clear, on_screen, picture};
use crate::support::shapes::{sphere, teapot};
use crate::support::stage::{Stage, Subject, drawn};

fn camera(eye: DVec3, target: DVec3) -> DMat4 {
    perspective(0.7, 1.0, 0.1, 100.0) * look_at_mat4(eye, target, DVec3::Z)
}

fn view(camera: DMat4) -> View {
    View::new(camera, [SIZE; 2])
}

fn shadow(gpu: &Gpu, stage: &Stage, light: DMat4) -> Vec<bool> {
    Vec::from_iter(picture(gpu, stage, [light; 2]).iter().map(Option::is_some))
}

/// The pixels in which `found` is wrong, but for those on the outline of the `right` shadow.
fn wrong_pixels(found: &[bool], right: &[bool]) -> usize {
    let row = SIZE as usize;
    let is_wrong = |&k: &usize| {
        [k, k - 1, k + 1, k - row, k + row]
            .iter()
            .all(|&near| right[near] != found[k])
    };
    (row..right.len() - row).filter(is_wrong).count()
}

#[test]
fn a_caster_out_of_view_casts_its_whole_shadow() {
    let gpu = gpu();
    let light = orthographic(-4.5, 4.5, -4.5, 4.5, 1.0, 40.0)
        * look_at_mat4(dvec3(3.0, -8.0, 12.0), DVec3::ZERO, DVec3::Z);
    let eye = dvec3(0.0, -7.0, 1.0);
    let cameras = [camera(eye, 2.0 * eye), camera(eye, dvec3(5.5, 0.0, 1.0))];
    let limit = surface_of(&tidy(&torus(6, [0, 0])), Scheme::CatmullClark);
    for subject in [Subject::Patches(&teapot()), Subject::Cage(&limit)] {
        for (name, mut stage) in Stage::all(&gpu, subject, probe::streams()) {
            stage.frame(&gpu, &Options::level(24));
            let right = shadow(&gpu, &stage, light);
            assert!(right.iter().filter(|&&is_dark| is_dark).count() > 5000);

            // It looks away from the caster, and then sees only its edge.
            for (camera, is_away) in cameras.into_iter().zip([true, false]) {
                let options = Options::pixel_error(0.5, view(camera));
                let wrong = |stage: &mut Stage| {
                    stage.frame(&gpu, &options);
                    wrong_pixels(&shadow(&gpu, stage, light), &right)
                };
                assert!(!is_away || wrong(&mut stage) > 5000, "{name}");
                stage.set_other_views(&[view(light)]);
                assert_eq!(wrong(&mut stage), 0, "{name}");
                stage.set_other_views(&[]);
                stage.set_culling(false);
                assert_eq!(wrong(&mut stage), 0, "{name}, with no culling");
                stage.set_culling(true);
            }
        }
    }
}

#[test]
fn a_mesh_is_fine_enough_for_the_nearest_of_its_views() {
    let gpu = gpu();
    let far = camera(dvec3(0.0, -60.0, 0.0), DVec3::ZERO);
    let near = camera(dvec3(3.2, 0.0, 0.0), DVec3::ZERO);
    let limit = surface_of(&tidy(&cube()), Scheme::CatmullClark);
    for subject in [Subject::Patches(&sphere()), Subject::Cage(&limit)] {
        for (name, mut stage) in Stage::all(&gpu, subject, probe::streams()) {
            stage.frame(&gpu, &Options::level(32));
            let right = shadow(&gpu, &stage, near);
            let options = Options::pixel_error(0.5, view(far));
            stage.frame(&gpu, &options);
            assert!(
                wrong_pixels(&shadow(&gpu, &stage, near), &right) > 0,
                "{name}"
            );
            stage.set_other_views(&[view(far), view(near)]);
            stage.frame(&gpu, &options);
            assert_eq!(
                wrong_pixels(&shadow(&gpu, &stage, near), &right),
                0,
                "{name}"
            );
        }
    }
}

#[test]
fn motion_vectors_are_right_to_a_tenth_of_a_pixel_across_a_change_of_rates() {
    let gpu = gpu();
    let rest = tidy(&cube());
    let limit = surface_of(&rest, Scheme::CatmullClark);
    let cage_at = |time: f64| -> PolygonMesh {
        let mut cage = rest.clone();
        for point in cage.positions_mut() {
            *point += 0.08 * time * dvec3(point.y * point.z, point.x * point.z + 1.0, -point.z);
        }
        cage
    };
    let camera_at = |time: f64| camera(dvec3(0.1 * time, -4.0 + 0.1 * time, 1.5), DVec3::ZERO);
    for (name, mut stage) in Stage::all(&gpu, Subject::Cage(&limit), probe::streams()) {
        // In a scene a second instance, which is mirrored, also flies past.
        let flight = |time: f64| {
            DAffine3::from_translation(dvec3(0.5 + 0.05 * time, -1.3, 0.8))
                * DAffine3::from_rotation_z(0.05 * time)
                * DAffine3::from_scale(dvec3(-0.3, 0.3, 0.4))
        };
        let mut flier = None;
        if let Stage::Scene(scene, object) = &mut stage {
            flier = scene.add_instance(*object, flight(0.0)).ok();
            scene.set_tag(flier.unwrap(), 1).unwrap();
        }
        let mut counts = Vec::new();
        for (time, pixels) in [(0.0, 0.25), (1.0, 1.0), (2.0, 0.1), (3.0, 0.5)] {
            stage.move_cage(cage_at(time).positions());
            if let (Stage::Scene(scene, _), Some(flier)) = (&mut stage, flier) {
                scene.set_transform(flier, flight(time)).unwrap();
            }
            let options = Options::pixel_error(pixels, view(camera_at(time)));
            stage.frame(&gpu, &options.with_true_normals(false));
            counts.push(stage.drawn(&gpu).len());
            if time == 0.0 {
                continue;
            }
            let times = [time, time - 1.0];
            let cages = times.map(cage_at);
            let true_motion = |pixel: &Pixel| {
                let face = rest.topology().faces().nth(pixel.face).unwrap();
                let uv = pixel.uv.map(|share| share.clamp(0.0, 1.0));
                let [now, before] = [0, 1].map(|k| {
                    let point = cages[k].limit_at(face, uv.x, uv.y).unwrap().0;
                    let placed = [point, flight(times[k]).transform_point3(point)][pixel.tag];
                    on_screen(camera_at(times[k]), placed)
                });
                now - before
            };
            let pixels = picture(&gpu, &stage, times.map(camera_at));
            let (mut fastest, mut most) = (0f64, 0f64);
            for pixel in pixels.iter().flatten().step_by(37) {
                fastest = fastest.max(pixel.motion.length());
                most = most.max(pixel.motion.distance(true_motion(pixel)));
            }
            assert!(
                fastest > 3.0 && most < 0.1,
                "{name}, at {time}: {most} of {fastest}"
            );
        }
        let changes = counts
            .array_windows()
            .map(|&[a, b]| a.max(b) as f64 / a.min(b) as f64);
        assert!(changes.fold(f64::MAX, f64::min) > 1.5, "{name}: {counts:?}");
    }
}

#[test]
fn a_second_recording_before_the_first_is_submitted_is_refused_and_a_dropped_one_is_made_again() {
    let gpu = gpu();
    let limit = surface_of(&tidy(&cube()), Scheme::CatmullClark);
    let [near, far] = [4.0, 30.0].map(|distance| camera(dvec3(0.0, -distance, 1.0), DVec3::ZERO));
    let pairs = [
        [Options::level(5), Options::level(2)],
        [near, far].map(|camera| Options::pixel_error(0.5, view(camera))),
    ];
    let positions =
        |stage: &Stage| Vec::from_iter(stage.drawn(&gpu).iter().map(|own| own.position()));
    for subject in [Subject::Patches(&sphere()), Subject::Cage(&limit)] {
        for make in [Stage::surface, Stage::scene] {
            for [first, second] in &pairs {
                let fresh = || make(&gpu.tessellator, subject, Streams::default());
                let mut stage = fresh();
                stage.frame(&gpu, first);
                let right = positions(&stage);

                let mut stage = fresh();
                gpu.run(|encoder| {
                    assert!(stage.record(encoder, first).unwrap());
                    assert!(!stage.record(encoder, first).unwrap());
                    let refusal = stage.record(encoder, second);
                    assert!(
                        matches!(refusal, Err(TessellateError::Unsubmitted)),
                        "{refusal:?}"
                    );
                });
                assert_eq!(positions(&stage), right);

                for before in [None, Some(second)] {
                    let mut stage = fresh();
                    before.inspect(|options| stage.frame(&gpu, options));
                    let mut dropped = gpu.device.create_command_encoder(&Default::default());
                    stage.record(&mut dropped, first).unwrap();
                    drop(dropped);
                    stage.frame(&gpu, first);
                    assert_eq!(positions(&stage), right);
                }
            }
        }
    }
}

#[test]
fn one_call_puts_an_assembly_into_a_scene_with_the_material_of_each_face() {
    let gpu = gpu();
    let rib = b"WorldBegin
        ObjectBegin 1 Sphere 1 -1 1 360 ObjectEnd
        ObjectInstance 1 Translate 5 0 0 ObjectInstance 1
        Color [1 0 0] Polygon \"P\" [0 0 9  1 0 9  0 1 9]
        Color [0 0 1] Polygon \"P\" [0 0 -9  1 0 -9  0 1 -9]
        WorldEnd";
    let mut assembly = parse_assembly(rib, "parts.rib").unwrap();
    let mut scene = gpu.tessellator.scene();
    scene.set_streams(Streams::default().with_sites()).unwrap();
    let added = scene.add_assembly(&mut assembly, false).unwrap();
    gpu.scene_frame(&mut scene, &Options::level(4));
    let mut colored = 0;
    for draw in scene.draws() {
        let own = added.iter().find(|own| own.id == draw.object).unwrap();
        for placement in draw.placements {
            let instance = &assembly.instances()[placement.tag() as usize];
            assert_eq!(instance.object, own.object);
            assert!(
                placement
                    .matrix()
                    .abs_diff_eq(DMat4::from(instance.transform).as_mat4(), 1e-5)
            );
        }
        let materials = &assembly.objects()[own.object].scene.materials;
        for vertex in drawn(&gpu, &draw.batches[0]) {
            let color = materials[own.materials[vertex.site.z as usize] as usize].color;
            if vertex.position().z.abs() == 9.0 {
                assert_eq!(color.unwrap().x > 0.5, vertex.position().z > 0.0);
                colored += 1;
            }
        }
    }
    assert_eq!(colored, 6);
    assert_eq!(
        scene
            .draws()
            .map(|draw| draw.placements.len())
            .sum::<usize>(),
        assembly.instances().len()
    );

    let mut counts = Vec::new();
    for smooth in [false, true] {
        let mut scene = gpu.tessellator.scene();
        scene
            .add_assembly(&mut read_assembly(TENTACLE).unwrap(), smooth)
            .unwrap();
        counts.push(gpu.scene_frame(&mut scene, &Options::level(4)).triangles);
    }
    assert_eq!(counts[1], 16 * counts[0]);
}

#[test]
fn the_renderer_tests_and_writes_the_callers_depth() {
    let gpu = gpu();
    let mut assembly = Assembly::new(Axis::Z);
    let object = assembly.add_object("sphere", sphere());
    assembly
        .add_instance("", object, DAffine3::IDENTITY)
        .unwrap();
    let mut renderer = Renderer::new(&gpu.device, &gpu.queue, assembly).unwrap();
    let view_from_model = look_at_mat4(dvec3(0.0, -5.0, 0.0), DVec3::ZERO, DVec3::Z);
    let [color, depth] = [Rgba8Unorm, Depth32Float].map(|format| gpu.target(SIZE, format));
    for lens in [
        perspective(0.7, 1.0, 1.0, 20.0),
        perspective_infinite_reverse(0.7, 1.0, 1.0),
    ] {
        // The caller has drawn a wall, which cuts a cap 0.2 deep off the sphere.
        let depth_at = |distance: f64| lens.project_point3(DVec3::NEG_Z * distance).z as f32;
        let options = Options::pixel_error(0.1, view(lens * view_from_model));
        gpu.run(|encoder| {
            drop(clear(encoder, &[&color], &depth, depth_at(4.2)));
            renderer
                .draw_into(encoder, &color, &depth, view_from_model, lens, &options)
                .unwrap();
        });
        let depths: Vec<f32> = gpu.read_texture(&depth);
        let middle = (SIZE * SIZE / 2 + SIZE / 2) as usize;
        assert!(
            (depths[middle] - depth_at(4.0)).abs() < 2e-4,
            "{}",
            depths[middle]
        );
        let radius = on_screen(lens, dvec3(0.6, 0.0, -4.2)).x;
        let colors: Vec<[u8; 4]> = gpu.read_texture(&color);
        let covered = colors.iter().filter(|pixel| pixel[3] > 0).count() as f64;
        assert!(
            (covered / (std::f64::consts::PI * radius * radius) - 1.0).abs() < 0.02,
            "{covered}"
        );
    }
    let small = gpu.target(64, Depth32Float);
    let refusal = gpu.run(|encoder| {
        renderer.draw_into(
            encoder,
            &color,
            &small,
            view_from_model,
            DMat4::IDENTITY,
            &Options::level(2),
        )
    });
    assert!(matches!(refusal, Err(RenderError::Attachments)));
}
