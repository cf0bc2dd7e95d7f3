//! Cages that move, which take the quick way to their rates, and crowds of them.

use proptest::prelude::*;
use teaset::glam::dcamera::rh::proj::directx as projection;
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, dvec3};
use teaset::mesh::{PolygonMesh, Polygons, Scheme};
use teaset::render::Renderer;
use teaset::{LimitSurface, Options, TessellateError, TriangleMesh, Vertex, View, formats};

use crate::support::cages::{self, cube, fan, strays, surface_of, tidy, torus};
use crate::support::devices::{Device, Gpu, gpu};
use crate::support::distance::strays_both_ways;
use crate::support::program::Folder;
use crate::support::shapes::{Random, teapot};
use crate::support::{measure, seeded};

/// Twisted and shaken, so that it is far from the pose that the surface was made in.
fn jump(points: &[DVec3], random: &mut Random) -> Vec<DVec3> {
    let twist = random.between(-0.6, 0.6);
    let moved = |&point: &DVec3| {
        DQuat::from_rotation_z(twist * point.z) * point * dvec3(1.0, 0.6, 1.5)
            + 0.3 * random.vector()
    };
    points.iter().map(moved).collect()
}

/// A mesh of `cage` in `pose`, made as an export would be. It shares nothing with the quick way
/// but the analysis of the cage.
fn fine_mesh(cage: &PolygonMesh, scheme: Scheme, pose: &[DVec3], tolerance: f64) -> TriangleMesh {
    let mut posed = cage.clone();
    posed.positions_mut().copy_from_slice(pose);
    let surface = surface_of(&posed, scheme);
    surface.tessellate(&Options::tolerance(tolerance)).unwrap()
}

/// Asserts that every device keeps `tolerance` both ways after a jump, and leaves no crack.
fn assert_true_after_a_jump(cage: &PolygonMesh, scheme: Scheme, tolerance: f64, seed: u64) {
    assert_true_in(
        cage,
        scheme,
        &jump(cage.positions(), &mut Random(seed)),
        tolerance,
    );
}

fn assert_true_in(cage: &PolygonMesh, scheme: Scheme, pose: &[DVec3], tolerance: f64) {
    let mut surface = surface_of(cage, scheme);
    surface.move_cage(pose).unwrap();
    let fine = fine_mesh(cage, scheme, pose, tolerance / 8.0);
    for device in Device::ALL {
        let options = Options::tolerance(tolerance).with_max_triangles(200_000);
        let mesh = device.limit_mesh(&surface, &options);
        let error = mesh.statistics.error.unwrap();
        assert!(error <= tolerance, "{device:?}: {error} for {tolerance}");
        assert_eq!(strays_both_ways(&mesh, &fine, error), [0, 0], "{device:?}");
        assert_eq!(
            measure::open_edges(&mesh) == 0,
            cage.topology().boundary_loops().is_empty(),
            "{device:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_cage_keeps_its_tolerance_after_a_jump(seed: u64, tolerance in 0.01..0.08) {
        let cage = cages::random(&mut Random(seed));
        assert_true_after_a_jump(&cage, Scheme::CatmullClark, tolerance, seed);
    }

    /// Its tiles are flat, have sharp corners and fold over, so all the error is sideways.
    #[test]
    fn a_cage_that_is_pressed_flat_keeps_its_outline(seed: u64, shear in -4.0..4.0, tolerance in 0.01..0.08) {
        let cage = cages::random(&mut Random(seed));
        let pressed = |point: &DVec3| dvec3(point.x + shear * point.y, 0.4 * (point.y + point.z), 0.0);
        let pose = Vec::from_iter(cage.positions().iter().map(pressed));
        assert_true_in(&cage, Scheme::CatmullClark, &pose, tolerance);
    }

    #[test]
    fn a_moved_cage_has_the_vertices_of_one_that_was_made_so(seed: u64) {
        let cage = cages::random(&mut Random(seed));
        // Between just two faces, the surface has no normal to agree on.
        let topology = cage.topology();
        let has_normal = |vertex| topology.is_boundary_vertex(vertex) || topology.vertex_edges(vertex).count() > 2;
        prop_assume!(topology.vertices().all(has_normal));
        assert_same_vertices(&with_texture(&cage), Scheme::CatmullClark);
    }
}

/// With coordinates that follow the positions, and a seam around every third face.
fn with_texture(cage: &PolygonMesh) -> PolygonMesh {
    let mut tables = cage.to_polygons();
    for (number, face) in tables.faces.iter().enumerate() {
        let shift = f64::from(number % 3 == 0);
        let uv = |&vertex: &u32| {
            let point = tables.positions[vertex as usize];
            0.2 * point.truncate() + 0.1 * point.z + shift
        };
        tables.uvs.extend(face.iter().map(uv));
    }
    tidy(&tables)
}

/// Asserts that each vertex of either mesh has a twin in the other, in position, normal and texture.
fn assert_twins(mesh: &TriangleMesh, other: &TriangleMesh, label: &str) {
    for (own, other) in [(mesh, other), (other, mesh)] {
        for (id, vertex) in (0..).zip(&own.vertices) {
            let is_twin = |(other_id, twin): (u32, &Vertex)| {
                own.position(id).distance(other.position(other_id)) < 1e-4
                    && Vec3::from(vertex.normal).distance(twin.normal.into()) < 0.02
                    && Vec2::from(vertex.uv).distance(twin.uv.into()) < 1e-4
            };
            assert!(
                (0..).zip(&other.vertices).any(is_twin),
                "{label}: {vertex:?}"
            );
        }
    }
}

/// Compares the quick way with the tight one, in which each face finds its own normals.
fn assert_same_vertices(cage: &PolygonMesh, scheme: Scheme) {
    let options = Options::level(4);
    let mut surface = LimitSurface::with_scheme(cage, scheme, 1e-6).unwrap();
    let tight = surface.tessellate(&options).unwrap();
    surface.move_cage(cage.positions()).unwrap();
    for device in Device::ALL {
        let mesh = device.limit_mesh(&surface, &options);
        assert_twins(&mesh, &tight, &format!("{device:?}"));
    }
}

#[test]
fn a_moved_loop_cage_has_the_vertices_of_one_that_was_made_so() {
    let mut tables = tidy(&torus(5, [1, 0])).triangulated().to_polygons();
    tables.creases = vec![([6, 7], 10.0), ([7, 8], 10.0), ([11, 12], 1.5)];
    assert_same_vertices(&with_texture(&tidy(&tables)), Scheme::Loop);
}

#[test]
fn three_rows_of_points_in_one_place_make_a_crease() {
    let point = |k: i32| dvec3((k % 7).into(), (k / 7).into(), 0.0);
    let quad = |first: u32| [first, first + 1, first + 8, first + 7];
    let firsts = (0..21).filter(|first| first % 7 < 6);
    let mut cage = tidy(&Polygons::new((0..28).map(point), firsts.map(quad)));
    for point in cage.positions_mut() {
        *point = dvec3(point.x.min(2.0), point.y, point.x.max(4.0));
    }
    assert_same_vertices(&cage, Scheme::CatmullClark);
}

pub fn gpu_with_buffers_of(bytes: u64) -> Gpu {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: bytes,
        ..Default::default()
    };
    Gpu::with_limits(wgpu::Backends::PRIMARY, limits)
}

#[test]
fn a_level_of_a_moved_cage_may_take_several_batches() {
    let gpu = gpu_with_buffers_of(1 << 16);
    let mut surface = surface_of(&tidy(&torus(6, [0, 0])), Scheme::CatmullClark);
    let pose = jump(surface.cage(), &mut Random(9));
    surface.move_cage(&pose).unwrap();
    let options = Options::level(11);
    let mut uploaded = gpu.tessellator.upload_limit(&surface).unwrap();
    gpu.frame(&mut uploaded, &options).unwrap();
    assert!(uploaded.batches().len() > 2);
    let mesh = uploaded.read_mesh().unwrap();
    assert_eq!(measure::open_edges(&mesh), 0);
    assert_twins(&mesh, &surface.tessellate(&options).unwrap(), "in batches");
}

#[test]
fn a_renderer_leaves_a_cage_to_the_cpu_if_its_trees_do_not_fit_the_device() {
    let gpu = gpu_with_buffers_of(1 << 18);
    let model = formats::parse(include_bytes!("../../models/anvil.obj"), "anvil.obj").unwrap();

    let surface = surface_of(model.mesh.as_ref().unwrap(), Scheme::CatmullClark);
    let mut scene = gpu.tessellator.scene();
    let object = scene.add_limit(&surface).unwrap();
    let instance = scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    let outcome = scene.set_pose(instance, Some(surface.cage()));
    assert_eq!(outcome, Err(TessellateError::OwnPose), "the trees fit");

    let statistics = |mut renderer: Renderer| {
        renderer.set_smooth(true).unwrap();
        let camera = renderer.camera([200; 2]);
        let options = Options::pixel_error(0.5, camera.view());
        renderer.image(&camera, &options).unwrap();
        renderer.statistics().unwrap()
    };
    assert_eq!(
        statistics(Renderer::new(&gpu.device, &gpu.queue, model.clone()).unwrap()),
        statistics(Renderer::headless(model).unwrap())
    );
}

#[test]
fn a_loop_cage_keeps_its_tolerance_after_a_jump() {
    let cube = cube();
    let halves = |face: &[u32]| [[face[0], face[1], face[2]], [face[0], face[2], face[3]]];
    let mut closed = Polygons::new(cube.positions.clone(), cube.faces.iter().flat_map(halves));
    closed.creases = vec![([0, 1], 10.0), ([1, 3], 1.5)];
    for (seed, tables) in [(1, closed), (2, fan(7))] {
        assert_true_after_a_jump(&tidy(&tables), Scheme::Loop, 0.02, seed);
    }
}

#[test]
fn a_pole_of_high_valence_keeps_its_tolerance_after_a_jump() {
    assert_true_after_a_jump(&tidy(&fan(40)), Scheme::CatmullClark, 0.03, 3);
}

#[test]
fn over_budget_a_moved_cage_is_coarser_and_states_its_error() {
    let cage = tidy(&torus(6, [0, 0]));
    let mut surface = surface_of(&cage, Scheme::CatmullClark);
    let pose = jump(surface.cage(), &mut Random(4));
    surface.move_cage(&pose).unwrap();
    let fine = fine_mesh(&cage, Scheme::CatmullClark, &pose, 0.002);
    for device in Device::ALL {
        let mesh = device.limit_mesh(&surface, &Options::tolerance(1e-4).with_max_triangles(3000));
        assert!(mesh.statistics.coarsened, "{device:?}");
        assert!((1000..=3000).contains(&mesh.triangles.len()), "{device:?}");
        assert_eq!(measure::open_edges(&mesh), 0);
        let error = mesh.statistics.error.unwrap();
        assert_eq!(strays_both_ways(&mesh, &fine, error), [0, 0], "{device:?}");
    }
}

#[test]
fn a_level_of_a_moved_cage_lies_on_its_new_surface() {
    let cage = cages::random(&mut Random(11));
    let mut surface = surface_of(&cage, Scheme::CatmullClark);
    let pose = jump(surface.cage(), &mut Random(5));
    surface.move_cage(&pose).unwrap();
    let fine = fine_mesh(&cage, Scheme::CatmullClark, &pose, 0.001);
    for device in Device::ALL {
        let mesh = device.limit_mesh(&surface, &Options::level(6));
        let vertices = Vec::from_iter(mesh.distinct_positions().map(|id| mesh.position(id)));
        assert_eq!(strays(&vertices, &fine, 0.0011), 0, "{device:?}");
    }
}

fn from_above() -> Options {
    let camera = projection::perspective_infinite_reverse(0.7, 1.0, 0.01)
        * look_at_mat4(dvec3(0.0, -4.0, 14.0), DVec3::ZERO, DVec3::Y);
    Options::pixel_error(0.5, View::new(camera, [512; 2]))
}

#[test]
fn an_instance_in_its_own_pose_is_meshed_like_an_object_in_that_pose() {
    let gpu = gpu();
    let surface = surface_of(&tidy(&torus(6, [0, 0])), Scheme::CatmullClark);
    let poses = [6, 7].map(|seed| jump(surface.cage(), &mut Random(seed)));
    let alone = poses.each_ref().map(|pose| {
        let mut scene = gpu.tessellator.scene();
        let object = scene.add_limit(&surface).unwrap();
        scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        scene.move_cage(object, pose).unwrap();
        gpu.scene_frame(&mut scene, &from_above()).triangles
    });
    assert_ne!(alone[0], alone[1]);

    let mut scene = gpu.tessellator.scene();
    let object = scene.add_limit(&surface).unwrap();
    let instances = [0, 1].map(|_| scene.add_instance(object, DAffine3::IDENTITY).unwrap());
    let at_rest = gpu
        .scene_frame(&mut scene, &Options::tolerance(0.01))
        .triangles;
    for (instance, pose) in instances.into_iter().zip(&poses) {
        scene.set_pose(instance, Some(pose)).unwrap();
    }
    let together = gpu.scene_frame(&mut scene, &from_above()).triangles;
    assert_eq!(together, alone[0] + alone[1]);

    // Neither a refused pose nor a move of the object changes them.
    let refused = scene.set_pose(instances[1], Some(&poses[0][1..]));
    assert!(matches!(refused, Err(TessellateError::Cage)));
    scene.move_cage(object, surface.cage()).unwrap();
    assert_eq!(
        gpu.scene_frame(&mut scene, &from_above()).triangles,
        together
    );

    for instance in instances {
        scene.set_pose(instance, None).unwrap();
    }
    let following = gpu.scene_frame(&mut scene, &Options::tolerance(0.01));
    assert_eq!(following.triangles, at_rest);
}

#[test]
fn patches_take_no_pose() {
    let gpu = gpu();
    let mut scene = gpu.tessellator.scene();
    let object = scene.add_patches(&teapot()).unwrap();
    let instance = scene.add_instance(object, DAffine3::IDENTITY).unwrap();
    let refused = scene.set_pose(instance, Some(&[DVec3::ZERO]));
    assert!(matches!(refused, Err(TessellateError::Cage)));
}

#[test]
fn objects_of_one_surface_share_its_tables() {
    let gpu = gpu();
    // Creases of many sharpnesses make its tables large beside its mesh.
    let mut tables = torus(12, [0, 0]);
    let mut random = Random(8);
    for face in tables.faces.clone().iter() {
        let sharpness = random.between(0.5, 4.0) as f32;
        tables.creases.push(([face[0], face[1]], sharpness));
    }
    let surface = surface_of(&tidy(&tables), Scheme::CatmullClark);
    let [one, eight] = [1, 8].map(|count| {
        let mut scene = gpu.tessellator.scene();
        for _ in 0..count {
            let object = scene.add_limit(&surface).unwrap();
            scene.add_instance(object, DAffine3::IDENTITY).unwrap();
            let pose = jump(surface.cage(), &mut random);
            scene.move_cage(object, &pose).unwrap();
        }
        let statistics = gpu.scene_frame(&mut scene, &Options::level(2));
        assert_eq!(statistics.triangles, count * 144 * 8);
        scene.memory()
    });
    assert!(eight < 2 * one, "{eight} bytes beside {one}");
}

#[test]
fn a_crowd_takes_as_many_dispatches_as_one_character() {
    let model = concat!(env!("CARGO_MANIFEST_DIR"), "/models/tentacle.glb");
    let [one, crowd] = [1, 70].map(|count| {
        let command =
            format!("bench {model} --smooth --pixel-error 1 --resolution 160x90 --crowd {count}");
        let report = Folder::new().json(&command);
        let mut results = report["results"].as_array().unwrap().iter();
        let frame = results
            .find(|result| result["name"] == "gpu-frame")
            .unwrap();
        ["dispatches", "bytes"].map(|key| frame[key].as_u64().unwrap())
    });
    assert!(
        (1..=40).contains(&one[0]) && (1..=40).contains(&crowd[0]),
        "{one:?} {crowd:?}"
    );
    assert!(crowd[1] < 40 << 20, "{crowd:?}");
}
