//! Displaced meshes that a scene keeps from frame to frame.

use std::collections::HashMap;

use teaset::glam::dcamera::rh::{proj::directx::perspective, view::look_to_mat4};
use teaset::glam::{DAffine3, DMat4, DVec2, DVec3, Vec3, Vec4, dvec3};
use teaset::mesh::Scheme;
use teaset::{
    Attribute, Displacement, GpuScene, GpuTessellator, ObjectId, Options, PatchSet, Statistics,
    Streams, TriangleMesh, Vertex, View,
};

use crate::displacement::{constant, noise};
use crate::moving::gpu_with_buffers_of;
use crate::streams::{jolted, on_cage, on_patches, worst};
use crate::support::cages::{self, strays_from_surface, surface_of, tidy};
use crate::support::devices::{Gpu, gl, gpu};
use crate::support::measure::{farthest, open_edges, volume};
use crate::support::shapes::{self, Random};
use crate::support::stage::Stage;

const SIZE: [u32; 2] = [320, 180];
const TEXELS: i64 = 128;
const SIDE: f64 = 256.0;

fn texel(x: i64, y: i64) -> f64 {
    let [x, y] = [x, y].map(|at| at.rem_euclid(TEXELS) as f64 * std::f64::consts::TAU / 128.0);
    6.0 * (2.0 * x).sin() * (3.0 * y).cos() + 0.4 * (17.0 * x + 11.0 * y).sin()
}

fn height_under(point: DVec3) -> f64 {
    let place = point.truncate() / SIDE * TEXELS as f64 - 0.5;
    let [x, y] = place.floor().to_array().map(|whole| whole as i64);
    let share = place - place.floor();
    let row = |y| (1.0 - share.x) * texel(x, y) + share.x * texel(x + 1, y);
    (1.0 - share.y) * row(y) + share.y * row(y + 1)
}

fn scene_of(
    tessellator: &GpuTessellator,
    set: &PatchSet,
    map: &Displacement,
) -> (GpuScene, ObjectId) {
    let mut scene = tessellator.scene();
    let object = scene.add_displaced(set, map).unwrap();
    scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    (scene, object)
}

fn hills(tessellator: &GpuTessellator) -> GpuScene {
    let value = |k: i64| texel(k % TEXELS, TEXELS - 1 - k / TEXELS) as f32;
    let values = (0..TEXELS * TEXELS).map(value).collect();
    let mut map = Displacement::map([TEXELS as u32; 2], values).unwrap();
    map.midlevel = 0.0;
    let ground = shapes::patch([1, 1], |i, j| SIDE * dvec3(i as f64, j as f64, 0.0));
    scene_of(tessellator, &shapes::alone(ground), &map).0
}

fn camera(eye: DVec3, ahead: DVec3) -> DMat4 {
    perspective(0.8, 16.0 / 9.0, 0.1, 1000.0) * look_to_mat4(eye, ahead.normalize(), DVec3::Z)
}

fn seen_by(camera: DMat4) -> Options {
    Options::pixel_error(0.5, View::new(camera, SIZE))
}

/// What the scene's first draw call draws. Vertices are twins if their positions are the very same.
fn drawn_mesh(gpu: &Gpu, scene: &GpuScene) -> TriangleMesh {
    let batch = &scene.draws().next().unwrap().batches[0];
    let count = gpu.read::<u32>(&batch.indirect)[0] as usize;
    let vertices: Vec<Vertex> = gpu.read(&batch.vertices);
    let mut mesh = TriangleMesh::default();
    let (mut numbers, mut ids) = (HashMap::new(), HashMap::new());
    for triangle in gpu.read::<u32>(&batch.indices)[..count].chunks(3) {
        let corners = [0, 1, 2].map(|corner| {
            *numbers.entry(triangle[corner]).or_insert_with(|| {
                let vertex = vertices[triangle[corner] as usize];
                let next = ids.len() as u32;
                let id = ids.entry(vertex.position.map(f32::to_bits)).or_insert(next);
                mesh.position_ids.push(*id);
                mesh.vertices.push(vertex);
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(corners);
    }
    mesh
}

/// The most pixels that a point of the hills in view is above or below its true place.
fn pixels_off(mesh: &TriangleMesh, camera: DMat4) -> f64 {
    let half = DVec2::from(SIZE.map(f64::from)) / 2.0;
    farthest(mesh, |point| {
        let [drawn, exact] =
            [point, point.with_z(height_under(point))].map(|own| camera * own.extend(1.0));
        let [drawn, exact] = [drawn, exact].map(|clip| clip.truncate() / clip.w);
        let is_in_view = exact.abs().max_element() <= 1.0 && exact.z >= 0.0;
        f64::from(is_in_view) * ((drawn - exact).truncate() * half).length()
    })
}

fn assert_alike(kept: Statistics, fresh: Statistics, share: f64) {
    let ratio = kept.triangles as f64 / fresh.triangles as f64;
    assert!((ratio - 1.0).abs() <= share, "{kept:?} beside {fresh:?}");
}

#[test]
fn each_frame_of_a_flight_keeps_the_bound_with_the_triangles_of_a_new_mesh() {
    let check = |gpu: &Gpu, tessellator: &GpuTessellator| {
        let mut scene = hills(tessellator);
        let mut most_triangles = 0;
        for frame in 0..16 {
            // It cuts to another place half way.
            let (t, is_after_cut) = (f64::from(frame), frame >= 8);
            let start = dvec3(20.0, 30.0, 9.0) + f64::from(is_after_cut) * dvec3(190.0, 170.0, 0.0);
            let heading = 0.7 + 0.04 * t + 3.0 * f64::from(is_after_cut);
            let camera = camera(
                start + 0.5 * t * DVec3::X,
                DVec2::from_angle(heading).extend(-0.3),
            );
            let statistics = gpu.scene_frame(&mut scene, &seen_by(camera));
            let mesh = drawn_mesh(gpu, &scene);
            let off = pixels_off(&mesh, camera);
            assert!(
                off <= statistics.error.unwrap() + 0.01,
                "{off} in {statistics:?}"
            );
            assert!(statistics.error <= Some(0.5) && !statistics.coarsened);
            assert_eq!(mesh.triangles.len(), statistics.triangles);
            assert!(10 * statistics.vertices < 6 * statistics.triangles);
            if frame % 8 == 7 {
                let fresh = gpu.scene_frame(&mut hills(tessellator), &seen_by(camera));
                assert_alike(statistics, fresh, 0.002);
            }
            // The budget is for two million.
            most_triangles = most_triangles.max(statistics.triangles as u64);
            assert!(scene.memory() < 400 * most_triangles + (1 << 20));
        }
    };
    let native = gpu();
    check(&native, &native.tessellator);
    check(&native, &native.other_tessellator);
    drop(native);
    let gl = gl();
    check(&gl, &gl.tessellator);
}

#[test]
fn a_closed_surface_stays_closed_while_it_splits_merges_and_outgrows_its_room() {
    let gpu = gpu();
    for seed in 0..3 {
        let set = PatchSet::new(shapes::random_closed(&mut Random(seed))).unwrap();
        let (center, size) = (set.bounds().center(), set.bounds().diagonal());
        let mut map = noise();
        map.scale = 0.01 * size;
        let (mut scene, _) = scene_of(&gpu.tessellator, &set, &map);
        scene.set_culling(false);
        let mut counts = Vec::new();
        for step in (0..12).chain((0..12).rev()) {
            let eye = center + 30.0 * size * 0.76f64.powi(step) * dvec3(0.6, 0.8, 0.0);
            let statistics = gpu.scene_frame(&mut scene, &seen_by(camera(eye, center - eye)));
            assert_eq!(open_edges(&drawn_mesh(&gpu, &scene)), 0, "{seed} {step}");
            counts.push(statistics.triangles);
        }
        assert!(counts[11] > 4 * counts[0], "{counts:?}");
        assert!(
            counts[23].abs_diff(counts[0]) < counts[0] / 10,
            "{counts:?}"
        );
    }
}

/// Hills and hollows that fall to the same height on all four sides, so that no seam jumps.
fn dimples() -> Displacement {
    let wave = |texel: u32| (std::f32::consts::TAU * texel as f32 / 15.0).sin();
    let values = (0..256)
        .map(|k| 0.5 + wave(k % 16) * wave(k / 16))
        .collect();
    let mut map = Displacement::map([16, 16], values).unwrap();
    map.scale = 0.03;
    map
}

#[test]
fn vertices_that_follow_a_pose_are_those_that_it_would_be_given_anew() {
    let gpu = gpu();
    let cage = tidy(&cages::cube());
    let pose = jolted(&cage, &mut Random(5));
    let options = Options::level(8);
    let [followed, fresh] = [true, false].map(|has_earlier_frame| {
        let mut scene = gpu.tessellator.scene();
        let surface = surface_of(&cage, Scheme::CatmullClark);
        let object = scene.add_displaced_limit(&surface, &dimples()).unwrap();
        scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        while has_earlier_frame
            && gpu.run(|encoder| scene.record(encoder, &options, DVec3::ZERO).unwrap())
        {}
        scene.move_cage(object, pose.positions()).unwrap();
        gpu.scene_frame(&mut scene, &options);
        drawn_mesh(&gpu, &scene).vertices
    });
    assert_eq!(followed.len(), 6 * 9 * 9);
    let apart = |a: [f32; 3], b: [f32; 3]| Vec3::from(a).distance(b.into());
    for own in &followed {
        assert!(fresh.iter().any(|other| own.uv == other.uv
            && apart(own.position, other.position) < 1e-5
            && apart(own.normal, other.normal) < 0.005));
    }
}

#[test]
fn a_moving_cage_is_closed_and_within_the_tolerance_in_every_pose() {
    const TOLERANCE: f64 = 0.004;
    let gpu = gpu();
    let mut creased = cages::cube();
    creased.creases = vec![([0, 1], 4.0), ([1, 3], 4.0), ([3, 2], 4.0)];
    let cages = [
        (tidy(&creased), Scheme::CatmullClark, constant(0.02)),
        (tidy(&cages::cube()), Scheme::CatmullClark, dimples()),
        (
            tidy(&cages::cube()).triangulated(),
            Scheme::Loop,
            constant(0.02),
        ),
    ];
    for (cage, scheme, map) in cages {
        let mut surface = surface_of(&cage, scheme);
        let mut scene = gpu.tessellator.scene();
        let object = scene.add_displaced_limit(&surface, &map).unwrap();
        scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        let random = &mut Random(3);
        let targets = [jolted(&cage, random), jolted(&cage, random)];
        // Small steps toward one pose, and then a cut to another.
        let steps = (0..=8).map(|step| (&targets[0], f64::from(step) / 4.0));
        for (target, share) in steps.chain([(&targets[1], 1.5)]) {
            let pairs = cage.positions().iter().zip(target.positions());
            let pose = Vec::from_iter(pairs.map(|(rest, &moved)| rest.lerp(moved, share)));
            scene.move_cage(object, &pose).unwrap();
            surface.move_cage(&pose).unwrap();
            let options = Options::tolerance(TOLERANCE);
            let statistics = gpu.scene_frame(&mut scene, &options);
            let mesh = drawn_mesh(&gpu, &scene);
            assert_eq!(open_edges(&mesh), 0);
            assert!(statistics.error <= Some(TOLERANCE), "{statistics:?}");
            let fine = surface
                .displaced(&map, &Options::tolerance(TOLERANCE / 12.0))
                .unwrap();
            assert_eq!(strays_from_surface(&mesh, &fine, TOLERANCE), 0, "{share}");
            assert_alike(
                statistics,
                surface.displaced(&map, &options).unwrap().statistics,
                0.35,
            );
        }
    }
}

#[test]
fn a_budget_holds_in_every_frame_and_a_still_camera_comes_to_rest_near_it() {
    let gpu = gpu();
    let mut scene = hills(&gpu.tessellator);
    let camera = camera(dvec3(20.0, 30.0, 9.0), dvec3(1.0, 1.0, -0.3));
    let wanted = gpu.scene_frame(&mut scene, &seen_by(camera)).triangles;
    for budget in [wanted / 8, wanted / 2] {
        let options = seen_by(camera).with_max_triangles(budget as u32);
        let mut frames = 0;
        while gpu.run(|encoder| scene.record(encoder, &options, DVec3::ZERO).unwrap()) {
            let statistics = scene.statistics().unwrap();
            assert!(statistics.coarsened && statistics.triangles <= budget);
            assert!(pixels_off(&drawn_mesh(&gpu, &scene), camera) <= statistics.error.unwrap());
            frames += 1;
            assert!(frames < 12);
        }
        let statistics = scene.statistics().unwrap();
        assert!(
            statistics.triangles > budget / 2,
            "{statistics:?} of {budget}"
        );
    }
    let options = seen_by(camera).with_max_triangles(wanted as u32 * 5 / 4);
    while gpu.run(|encoder| scene.record(encoder, &options, DVec3::ZERO).unwrap()) {}
    assert!(!scene.statistics().unwrap().coarsened);
}

#[test]
fn a_frame_that_fills_the_device_says_what_it_achieved() {
    let gpu = gpu_with_buffers_of(1 << 20);
    let mut scene = hills(&gpu.tessellator);
    let camera = camera(dvec3(20.0, 30.0, 9.0), dvec3(1.0, 1.0, -0.3));
    let statistics = gpu.scene_frame(
        &mut scene,
        &Options::pixel_error(0.05, View::new(camera, SIZE)),
    );
    assert!(statistics.coarsened && statistics.triangles > 5000);
    assert!(pixels_off(&drawn_mesh(&gpu, &scene), camera) <= statistics.error.unwrap());
}

#[test]
fn motion_follows_heights_poses_and_patches_and_attributes_stay_with_the_base() {
    let gpu = gpu();
    let streams = Streams::default()
        .with_sites()
        .with_motion()
        .with_attributes(1);
    let ball = shapes::sphere();
    let code = "fn height(uv: vec2f, parameters: vec4f) -> f32 { return parameters.x; }";
    let mut lift = Displacement::function(code, 1.0, 0.0).unwrap();
    let (mut scene, object) = scene_of(&gpu.tessellator, &ball, &lift);
    scene.set_streams(streams).unwrap();
    let mut stage = Stage::Scene(scene.into(), object);
    let mut before = 1.0;
    for (radius, height, tolerance) in [
        (1.0, 0.0, 0.1),
        (1.0, 0.5, 0.01),
        (1.0, 0.5, 0.003),
        (2.0, 0.25, 0.02),
    ] {
        lift.parameters.x = height as f32;
        if radius != 1.0 {
            stage.update(&shapes::mapped(&ball, |point| radius * point));
        }
        let Stage::Scene(scene, _) = &mut stage else {
            unreachable!()
        };
        scene.set_displacement(object, &lift).unwrap();
        stage.frame(&gpu, &Options::tolerance(tolerance));
        let most = worst(&stage.drawn(&gpu), |own| {
            let way = on_patches(&ball, own.site);
            own.position().distance((radius + height) * way) + own.previous.distance(before * way)
        });
        assert!(most < 2e-3, "{radius} {height}: {most}");
        before = radius + height;
    }

    let cage = tidy(&cages::torus(4, [0, 0]));
    let mut scene = gpu.tessellator.scene();
    scene.set_streams(streams).unwrap();
    let surface = surface_of(&cage, Scheme::CatmullClark);
    let object = scene.add_displaced_limit(&surface, &noise()).unwrap();
    scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    let values: Vec<Vec4> = cage
        .positions()
        .iter()
        .map(|point| point.as_vec3().extend(0.0))
        .collect();
    let mut stage = Stage::Scene(scene.into(), object);
    stage
        .set_attributes(&[Attribute::PerPoint(&values)])
        .unwrap();
    stage.frame(&gpu, &Options::tolerance(0.1));
    let shift = dvec3(0.3, -0.2, 0.1);
    stage.move_cage(&Vec::from_iter(
        cage.positions().iter().map(|point| point + shift),
    ));
    stage.frame(&gpu, &Options::tolerance(0.02));
    let most = worst(&stage.drawn(&gpu), |own| {
        let attribute = own.attributes[0].truncate().as_dvec3();
        own.previous.distance(own.position() - shift) + attribute.distance(on_cage(&cage, own.site))
    });
    assert!(most < 2e-3, "{most}");
}

#[test]
fn near_instances_get_a_mesh_of_their_own_and_far_and_mirrored_ones_share() {
    let gpu = gpu();
    let (mut scene, object) = scene_of(&gpu.tessellator, &shapes::sphere(), &constant(0.25));
    for k in 1..200 {
        let place = DAffine3::from_translation(dvec3(4.0 * f64::from(k), f64::from(k % 3), 0.0));
        scene.add_instance(object, place).unwrap();
    }
    let options = seen_by(camera(dvec3(-2.0, 0.0, 0.0), DVec3::X));
    let statistics = gpu.scene_frame(&mut scene, &options);
    assert!(
        statistics.error <= Some(0.5) && statistics.triangles < 200 * 200,
        "{statistics:?}"
    );
    assert!((3..16).contains(&scene.draws().count()));

    let mut scene = gpu.tessellator.scene();
    let object = scene
        .add_displaced(&shapes::sphere(), &constant(0.25))
        .unwrap();
    scene
        .add_instance(object, DAffine3::from_scale(dvec3(1.0, -1.0, 1.0)))
        .unwrap();
    gpu.scene_frame(&mut scene, &Options::level(8));
    assert!(
        volume(&drawn_mesh(&gpu, &scene)) < -8.0,
        "it is wound for the mirror"
    );
}

#[test]
fn a_dropped_frame_is_made_again() {
    let gpu = gpu();
    let mut scene = hills(&gpu.tessellator);
    let [first, second] = [1.0, 1.2].map(|y| camera(dvec3(20.0, 30.0, 9.0), dvec3(1.0, y, -0.3)));
    gpu.scene_frame(&mut scene, &seen_by(first));
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    scene
        .record(&mut encoder, &seen_by(second), DVec3::ZERO)
        .unwrap();
    drop(encoder);
    let statistics = gpu.scene_frame(&mut scene, &seen_by(second));
    assert_alike(
        statistics,
        gpu.scene_frame(&mut hills(&gpu.tessellator), &seen_by(second)),
        0.002,
    );
}
