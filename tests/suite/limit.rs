//! Meshes of limit surfaces, whose faces are those of the cage.

use std::f64::consts::PI;

use proptest::prelude::*;
use teaset::glam::dcamera::rh::proj::directx as projection;
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DVec3, dvec2, dvec3};
use teaset::mesh::{FaceId, PolygonMesh, Polygons, Scheme};
use teaset::{Options, TriangleMesh, View};

use crate::support::cages::{
    self, cube, gap, strays, strays_from_surface, surface_of, tidy, torus,
};
use crate::support::devices::{Device, gpu};
use crate::support::shapes::Random;
use crate::support::{measure, seeded};

const ROOM: u32 = 200_000;

/// Exact points of every face: anywhere, on its sides, and ever closer to its corners.
fn samples(cage: &PolygonMesh, random: &mut Random) -> Vec<DVec3> {
    let mut points = Vec::new();
    for face in cage.topology().faces() {
        let sides = cage.topology().face_edges(face).count();
        for k in 0..16 {
            let corner = if sides == 4 { 0 } else { random.below(sides) };
            let reach = [1.0, 1.0, 0.1, 0.003][k % 4];
            let u = corner as f64 + reach * random.unit();
            let v = if k % 5 == 0 {
                0.0
            } else {
                reach * random.unit()
            };
            points.push(cage.limit_at(face, u, v).unwrap().0);
        }
    }
    points
}

/// A finer mesh of `cage` than `tolerance` asks for.
fn finer(cage: &PolygonMesh, scheme: Scheme, tolerance: f64) -> TriangleMesh {
    let options = Options::tolerance(tolerance / 6.0).with_max_triangles(3 * ROOM);
    surface_of(cage, scheme).tessellate(&options).unwrap()
}

/// Asserts that `mesh` is within the error that it states both ways: of the exact `points`, and of the
/// `fine` mesh. It must be closed if `cage` is.
fn assert_true_to(
    cage: &PolygonMesh,
    (points, fine): (&[DVec3], &TriangleMesh),
    mesh: &TriangleMesh,
    tolerance: f64,
) {
    let error = mesh.statistics.error.unwrap();
    assert!(
        error <= tolerance || mesh.statistics.coarsened,
        "{error} for {tolerance}"
    );
    assert_eq!(strays(points, mesh, error), 0);
    assert_eq!(strays_from_surface(mesh, fine, error), 0);
    assert_eq!(
        measure::open_edges(mesh) == 0,
        cage.topology().boundary_loops().is_empty()
    );
}

/// The limit of each vertex of a closed mesh of triangles with no creases, by Loop's formula.
fn loop_limits(mesh: &Polygons) -> Vec<DVec3> {
    let mut rings = vec![Vec::new(); mesh.positions.len()];
    for face in mesh.faces.iter() {
        for k in 0..3 {
            rings[face[k] as usize].push(mesh.positions[face[(k + 1) % 3] as usize]);
        }
    }
    let limit = |(&point, ring): (&DVec3, &Vec<DVec3>)| {
        let valence = ring.len() as f64;
        let pull = 5.0 / 8.0 - (3.0 / 8.0 + (2.0 * PI / valence).cos() / 4.0).powi(2);
        point.lerp(
            ring.iter().sum::<DVec3>() / valence,
            pull / (pull + 3.0 / 8.0),
        )
    };
    mesh.positions.iter().zip(&rings).map(limit).collect()
}

#[test]
fn a_level_is_so_many_segments_on_each_edge_of_the_cage() {
    let cage = tidy(&cube());
    let surface = surface_of(&cage, Scheme::CatmullClark);
    let grid =
        |face: FaceId| (0..36).map(move |k| (face, f64::from(k / 6) / 5.0, f64::from(k % 6) / 5.0));
    let places = cage.topology().faces().flat_map(grid);
    let expected = Vec::from_iter(places.map(|(face, u, v)| cage.limit_at(face, u, v).unwrap().0));
    for device in Device::ALL {
        let mesh = device.limit_mesh(&surface, &Options::level(5));
        let found = Vec::from_iter(
            mesh.distinct_positions()
                .map(|vertex| mesh.position(vertex)),
        );
        assert_eq!(
            (mesh.triangles.len(), measure::open_edges(&mesh)),
            (6 * 2 * 25, 0)
        );
        assert!(gap(&expected, &found, 1e-5) < 1e-5, "{device:?}");
    }
}

#[test]
fn a_small_picture_of_a_creased_cage_takes_at_most_four_triangles_a_face() {
    let mut tables = torus(20, [0, 0]);
    let mut random = Random(5);
    for face in tables.faces.clone().iter() {
        if random.chance(0.3) {
            tables
                .creases
                .push(([face[0], face[1]], random.between(1.5, 6.0) as f32));
        }
    }
    let surface = surface_of(&tidy(&tables), Scheme::CatmullClark);
    let camera = projection::perspective_infinite_reverse(0.7, 1.0, 0.01)
        * look_at_mat4(dvec3(7.0, 3.0, 6.0), DVec3::ZERO, DVec3::Z);
    for device in Device::ALL {
        let mesh = device.limit_mesh(
            &surface,
            &Options::pixel_error(0.5, View::new(camera, [32, 32])),
        );
        assert!(
            mesh.triangles.len() <= 4 * 400,
            "{device:?}: {}",
            mesh.triangles.len()
        );
    }
}

#[test]
fn a_close_up_of_an_extraordinary_vertex_keeps_its_pixel_error() {
    let cage = tidy(&cube());
    let surface = surface_of(&cage, Scheme::CatmullClark);
    let corner = DVec3::splat(-0.5);
    let eye = corner + dvec3(-0.02, -0.01, 0.005);
    let camera = projection::perspective_infinite_reverse(0.7, 1.0, 1e-4)
        * look_at_mat4(eye, corner, DVec3::Z);
    let places = (0..100).map(|k| [k / 10, k % 10].map(|step| 0.003 * 0.5f64.powi(step)));
    let points =
        Vec::from_iter(places.map(|[u, v]| cage.limit_at(FaceId::new(0), u, v).unwrap().0));
    // Half a pixel at the depth of the farthest.
    let depth = points
        .iter()
        .map(|point| point.distance(eye))
        .fold(0.0, f64::max);
    let reach = 0.5 * depth * 0.35f64.tan() / 400.0;
    for device in Device::ALL {
        let mesh = device.limit_mesh(
            &surface,
            &Options::pixel_error(0.5, View::new(camera, [800, 800])),
        );
        assert!(
            mesh.statistics.error.unwrap() <= 0.5,
            "{device:?}: {:?}",
            mesh.statistics
        );
        assert_eq!(strays(&points, &mesh, reach), 0, "{device:?}");
    }
}

#[test]
fn earlier_frames_of_a_cage_cost_neither_accuracy_nor_triangles() {
    let surface = surface_of(&tidy(&cube()), Scheme::CatmullClark);
    let gpu = gpu();
    for tessellator in [&gpu.tessellator, &gpu.other_tessellator] {
        let mut used = tessellator.upload_limit(&surface).unwrap();
        for height in [0.01, 2.0, 0.01] {
            let mut cage = tidy(&cube());
            for point in cage.positions_mut() {
                *point *= dvec3(2.0, 2.0, height);
            }
            let points = samples(&cage, &mut Random(3));
            used.move_cage(cage.positions()).unwrap();
            for tolerance in [0.02, 0.003, 0.3, 0.05] {
                let mut fresh = tessellator.upload_limit(&surface).unwrap();
                fresh.move_cage(cage.positions()).unwrap();
                let [later, first] = [&mut used, &mut fresh].map(|uploaded| {
                    gpu.frame(uploaded, &Options::tolerance(tolerance)).unwrap();
                    uploaded.read_mesh().unwrap()
                });
                let fine = finer(&cage, Scheme::CatmullClark, tolerance);
                assert_true_to(&cage, (&points, &fine), &later, tolerance);
                assert!(
                    later.triangles.len() <= first.triangles.len(),
                    "{height} at {tolerance}"
                );
            }
        }
    }
}

#[test]
fn texture_coordinates_keep_to_their_islands_and_cost_no_triangles() {
    let plain = cube();
    let mut textured = cube();
    let square = [
        dvec2(0.0, 0.0),
        dvec2(1.0, 0.0),
        dvec2(1.0, 1.0),
        dvec2(0.0, 1.0),
    ];
    textured.uvs = (0..6)
        .flat_map(|face| square.map(|uv| uv + dvec2(2.0 * f64::from(face), 0.0)))
        .collect();
    let cage = tidy(&textured);
    for device in Device::ALL {
        let mesh_of = |cage: &PolygonMesh| {
            device.limit_mesh(
                &surface_of(cage, Scheme::CatmullClark),
                &Options::tolerance(0.003),
            )
        };
        let mesh = mesh_of(&cage);
        assert_eq!(mesh.triangles.len(), mesh_of(&tidy(&plain)).triangles.len());
        // An island of one quad is mapped linearly, so a vertex's coordinates say where it is.
        for vertex in 0..mesh.vertices.len() as u32 {
            let uv = measure::uv(&mesh, vertex);
            let face = ((uv.x + 0.5) / 2.0).floor();
            let [u, v] = [uv.x - 2.0 * face, uv.y].map(|t| t.clamp(0.0, 1.0));
            let (point, _) = cage.limit_at(FaceId::new(face as usize), u, v).unwrap();
            assert!(
                point.distance(mesh.position(vertex)) < 1e-3,
                "{device:?} at {uv}"
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn any_creased_cage_has_no_crack_and_is_within_any_tolerance(seed: u64, decades in 1.0..4.0f64) {
        let mut random = Random(seed);
        let cage = cages::random(&mut random);
        let tolerance = 10f64.powf(-decades) * cage.bounds().diagonal();
        let surface = surface_of(&cage, Scheme::CatmullClark);
        let points = samples(&cage, &mut random);
        let fine = finer(&cage, Scheme::CatmullClark, tolerance);
        for device in Device::ALL {
            let mesh = device.limit_mesh(&surface, &Options::tolerance(tolerance).with_max_triangles(ROOM));
            assert_true_to(&cage, (&points, &fine), &mesh, tolerance);
        }
    }

    #[test]
    fn the_bound_holds_in_a_pose_far_from_the_one_that_was_analysed(seed: u64) {
        let mut random = Random(seed);
        let mut cage = cages::random(&mut random);
        let mut surface = surface_of(&cage, Scheme::CatmullClark);
        let gpu = gpu();
        let mut uploaded = gpu.tessellator.upload_limit(&surface).unwrap();
        for point in cage.positions_mut() {
            *point = *point * dvec3(9.0, 1.0, 3.0) + 2.0 * random.vector();
        }
        surface.move_cage(cage.positions()).unwrap();
        uploaded.move_cage(cage.positions()).unwrap();
        let options = Options::tolerance(0.02).with_max_triangles(ROOM);
        gpu.frame(&mut uploaded, &options).unwrap();
        let points = samples(&cage, &mut random);
        let fine = finer(&cage, Scheme::CatmullClark, 0.02);
        for mesh in [uploaded.read_mesh().unwrap(), surface.tessellate(&options).unwrap()] {
            assert_true_to(&cage, (&points, &fine), &mesh, 0.02);
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn loops_limit_holds_the_limits_of_the_refined_vertices(seed: u64, decades in 2.0..3.5f64) {
        let mut random = Random(seed);
        let mut tables = [cube(), torus(4, [0, 0])][random.below(2)].clone();
        for point in &mut tables.positions {
            *point += 0.3 * random.vector();
        }
        let cage = tidy(&tables).triangulated();
        let points = loop_limits(&cage.subdivided(Scheme::Loop, 4).unwrap().to_polygons());
        let tolerance = 10f64.powf(-decades) * cage.bounds().diagonal();
        let surface = surface_of(&cage, Scheme::Loop);
        let fine = finer(&cage, Scheme::Loop, tolerance);
        for device in Device::ALL {
            let mesh = device.limit_mesh(&surface, &Options::tolerance(tolerance).with_max_triangles(ROOM));
            assert_true_to(&cage, (&points, &fine), &mesh, tolerance);
        }
    }

    #[test]
    fn loops_limit_of_any_creased_cage_is_what_refining_tends_to(seed: u64) {
        let cage = cages::random(&mut Random(seed)).triangulated();
        let tolerance = 2e-3 * cage.bounds().diagonal();
        let deep = cage.subdivided(Scheme::Loop, 6).unwrap();
        let points = Vec::from_iter(deep.positions().iter().step_by(23).copied());
        for device in [Device::Cpu, Device::Native] {
            let options = Options::tolerance(tolerance).with_max_triangles(ROOM);
            let mesh = device.limit_mesh(&surface_of(&cage, Scheme::Loop), &options);
            prop_assert_eq!(strays(&points, &mesh, 1.5 * tolerance), 0);
            prop_assert_eq!(measure::open_edges(&mesh) == 0, cage.topology().boundary_loops().is_empty());
        }
    }
}
