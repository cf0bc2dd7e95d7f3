//! Subdivision, and the limit surface that it tends to.

use proptest::prelude::*;
use teaset::glam::{DVec3, dvec2, dvec3};
use teaset::mesh::{
    FaceId, INFINITELY_SHARP, MeshError, PolygonMesh, Polygons, Scheme, implicit_cage,
};
use teaset::spline::Bounds;
use teaset::{LimitSurface, Options, TriangleMesh, tessellate};

use crate::support::cages::{self, cube, fan, strays, tidy, torus};
use crate::support::devices::{Device, gpu};
use crate::support::shapes::Random;
use crate::support::{measure, seeded};
use crate::topology::census;

fn near(a: DVec3, b: DVec3) -> bool {
    a.distance(b) < 1e-9
}

/// Subdivides, smooths and meshes, and finds nothing but numbers.
pub fn assert_sound(mesh: &PolygonMesh) {
    for scheme in [Scheme::CatmullClark, Scheme::Loop] {
        let refined = mesh.subdivided(scheme, 1).unwrap();
        refined.topology().validate().unwrap();
        assert!(refined.positions().iter().all(|point| point.is_finite()));
    }
    let size = mesh.bounds().diagonal();
    let smooth = |scheme: Scheme| {
        LimitSurface::with_scheme(mesh, scheme, 0.005 * size)
            .unwrap()
            .tessellate(&Options::tolerance(0.03 * size))
            .unwrap()
    };
    for triangles in [
        smooth(Scheme::CatmullClark),
        smooth(Scheme::Loop),
        TriangleMesh::from_polygons(mesh, 0.7),
    ] {
        let numbers = triangles
            .vertices
            .iter()
            .flat_map(|vertex| vertex.position.into_iter().chain(vertex.normal));
        assert!(numbers.into_iter().all(f32::is_finite));
    }
}

#[test]
fn a_cube_follows_catmull_and_clarks_rules_to_its_known_limit() {
    let cube = tidy(&cube());
    let expected = [DVec3::splat(5.0 / 9.0), dvec3(0.75, 0.75, 0.0), DVec3::X];
    assert!(
        cages::gap(
            &expected,
            cube.subdivided(Scheme::CatmullClark, 1)
                .unwrap()
                .positions(),
            1e-12
        ) < 1e-12
    );
    // The limit mask at valence n is (n², 4, 1) / (n (n + 5)).
    let (corner, normal) = cube.limit_at(FaceId::new(0), 0.0, 0.0).unwrap();
    assert!(
        near(corner, DVec3::splat(-0.5)) && normal.distance(corner.normalize()) < 1e-6,
        "{corner} {normal}"
    );
    let (center, normal) = cube.limit_at(FaceId::new(1), 0.5, 0.5).unwrap();
    assert!(
        near(center, DVec3::Z * 68.0 / 81.0) && near(normal, DVec3::Z),
        "{center} {normal}"
    );
    assert_eq!(cube.limit_at(FaceId::new(0), 1.5, 0.0), None);
}

#[test]
fn loops_weights_hold_at_any_valence() {
    for (valence, own) in [(3, 7.0 / 16.0), (4, 33.0 / 64.0), (6, 5.0 / 8.0)] {
        let refined = tidy(&fan(valence)).subdivided(Scheme::Loop, 1).unwrap();
        assert!(near(refined.positions()[0], own * DVec3::Z), "{valence}");
    }
}

#[test]
fn a_cube_creased_by_angle_stays_a_cube_and_a_half_sharp_corner_goes_half_way() {
    let mut sharp = tidy(&cube());
    sharp.crease_by_angle(1.0);
    assert!(
        sharp
            .topology()
            .edges()
            .all(|edge| sharp.edge_sharpness(edge) == INFINITELY_SHARP)
    );
    let mesh = tessellate(
        LimitSurface::new(&sharp, 1e-4).unwrap().patches(),
        &Options::tolerance(1e-3),
    )
    .unwrap();
    assert!((measure::volume(&mesh) - 8.0).abs() < 1e-5 && measure::open_edges(&mesh) == 0);

    let mut tables = cube();
    tables.corners.push((7, 0.5));
    assert!(near(
        tidy(&tables)
            .subdivided(Scheme::CatmullClark, 1)
            .unwrap()
            .positions()[7],
        DVec3::splat(7.0 / 9.0)
    ));
}

#[test]
fn a_hole_shapes_its_neighbours_but_is_not_drawn() {
    let mut tables = cube();
    tables.holes.push(1);
    let [open, closed] = [tidy(&tables), tidy(&cube())]
        .map(|mesh| mesh.subdivided(Scheme::CatmullClark, 2).unwrap());
    assert_eq!(open.positions(), closed.positions());
    assert_eq!(
        TriangleMesh::from_polygons(&open, 1.0).triangles.len(),
        5 * 16 * 2
    );
    assert!(
        !LimitSurface::new(&tidy(&tables), 1e-3)
            .unwrap()
            .faces()
            .contains(&FaceId::new(1))
    );
}

#[test]
fn each_island_of_texture_coordinates_keeps_to_itself() {
    let mut tables = cube();
    let square = [
        dvec2(0.0, 0.0),
        dvec2(1.0, 0.0),
        dvec2(1.0, 1.0),
        dvec2(0.0, 1.0),
    ];
    tables.uvs = (0..6)
        .flat_map(|face| square.map(|uv| uv + dvec2(2.0 * f64::from(face), 0.0)))
        .collect();
    tables.materials = (0..6).collect();
    let refined = tidy(&tables).subdivided(Scheme::CatmullClark, 2).unwrap();
    assert_eq!(census(refined.topology()), (2, 1, 0, 0));
    for face in refined.topology().faces() {
        let uvs = Vec::from_iter(
            refined
                .topology()
                .face_edges(face)
                .map(|edge| refined.uv(edge).unwrap()),
        );
        assert!(
            uvs.iter()
                .all(|uv| (0.0..=1.0).contains(&(uv.x - 2.0 * f64::from(refined.material(face)))))
        );
        assert!(((uvs[1] - uvs[0]).perp_dot(uvs[3] - uvs[0]) - 1.0 / 16.0).abs() < 1e-12);
    }
}

#[test]
fn the_smallest_meshes_and_the_largest_valence_subdivide() {
    let corners = [DVec3::ZERO, DVec3::X, dvec3(1.0, 1.0, 0.5), DVec3::Y];
    let pillow = Polygons::new(corners, [[0, 1, 2, 3], [3, 2, 1, 0]]);
    for tables in [
        Polygons::new(corners, [[0, 1, 2]]),
        Polygons::new(corners, [[0, 1, 2, 3]]),
        pillow,
        fan(360),
    ] {
        assert_sound(&tidy(&tables));
    }
    // With its corners pinned, one quad is the bilinear patch.
    let (middle, _) = tidy(&Polygons::new(corners, [[0, 1, 2, 3]]))
        .limit_at(FaceId::new(0), 0.3, 0.6)
        .unwrap();
    assert!(near(middle, dvec3(0.3, 0.6, 0.5 * 0.3 * 0.6)));
}

#[test]
fn too_many_steps_are_refused_with_the_most_that_fit() {
    // 6 × 4¹⁰ is the last count below 2²⁴.
    let refusal = tidy(&cube()).subdivided(Scheme::CatmullClark, 15);
    assert!(matches!(
        refusal,
        Err(MeshError::TooManySteps { most: 10, .. })
    ));
}

#[test]
fn a_regular_cage_is_one_patch_for_each_face() {
    assert_eq!(
        LimitSurface::new(&tidy(&torus(5, [0, 0])), 1e-9)
            .unwrap()
            .patches()
            .patches()
            .len(),
        25
    );
}

#[test]
fn an_implicit_torus_gives_a_closed_cage_of_quads_whose_limit_is_close_to_it() {
    let field = |point: DVec3| (point.truncate().length() - 1.0).hypot(point.z) - 0.4;
    let cage = implicit_cage(
        field,
        Bounds {
            min: DVec3::splat(-1.6),
            max: DVec3::splat(1.6),
        },
        24,
    )
    .unwrap();
    assert_eq!(census(cage.topology()), (0, 1, 1, 0));
    assert!(
        cage.topology()
            .faces()
            .all(|face| cage.topology().face_edges(face).count() == 4)
    );
    let mesh = tessellate(
        LimitSurface::new(&cage, 1e-3).unwrap().patches(),
        &Options::tolerance(4e-3),
    )
    .unwrap();
    let volume = 2.0 * std::f64::consts::PI.powi(2) * 0.16;
    assert!(
        measure::farthest(&mesh, field) < 0.02
            && (measure::volume(&mesh) / volume - 1.0).abs() < 0.06
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn subdivision_keeps_the_euler_characteristic(seed: u64, steps in 1..3u32) {
        let cage = cages::random(&mut Random(seed));
        for scheme in [Scheme::CatmullClark, Scheme::Loop] {
            prop_assert_eq!(census(cage.subdivided(scheme, steps).unwrap().topology()), census(cage.topology()));
        }
    }

    #[test]
    fn any_heap_of_faces_becomes_a_mesh_that_subdivides(
        faces in prop::collection::vec(prop::collection::vec(0..7u32, 3..6), 1..9),
    ) {
        let mut random = Random(3);
        let (mesh, _) = PolygonMesh::new(&Polygons::new((0..7).map(|_| random.vector()), faces.clone())).unwrap();
        mesh.topology().validate().unwrap();
        prop_assert_eq!(mesh.topology().faces().len(), faces.len());
        prop_assume!(mesh.bounds().diagonal() > 0.0);
        assert_sound(&mesh);
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_patches_hold_the_exact_points_and_deep_subdivision_tends_to_them(seed: u64) {
        let mut random = Random(seed);
        let cage = cages::random(&mut random);
        let tolerance = 1e-3 * cage.bounds().diagonal();
        let surface = LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, Some(tolerance))).unwrap();
        let mut points = Vec::new();
        for face in cage.topology().faces() {
            let sides = cage.topology().face_edges(face).count();
            let u = random.unit() * if sides == 4 { 1.0 } else { sides as f64 };
            let places = [(0.0, 0.0), (0.01, 0.02), (1.0, 1.0), (u, random.unit())];
            points.extend(places.map(|(u, v)| cage.limit_at(face, u, v).unwrap().0));
        }
        let deep = cage.subdivided(Scheme::CatmullClark, 6).unwrap();
        for device in Device::ALL {
            let mesh = device.mesh(surface.patches(), &Options::tolerance(tolerance).with_max_triangles(200_000));
            prop_assert_eq!(strays(&points, &mesh, tolerance), 0);
            prop_assert_eq!(strays(&Vec::from_iter(deep.positions().iter().step_by(17).copied()), &mesh, 2.0 * tolerance), 0);
            prop_assert_eq!(measure::open_edges(&mesh) == 0, cage.topology().boundary_loops().is_empty());
        }
    }

    #[test]
    fn moving_the_cage_moves_the_surface_alike_on_both_devices(seed: u64) {
        let mut random = Random(seed);
let mut cage = cages::random(&mut random);
let gpu = gpu();
let mut surface = LimitSurface::new(&cage, 1e-3).unwrap();
let options = Options::tolerance(0.02);
        let mut uploaded = gpu.tessellator.upload_limit(&surface).unwrap();
        gpu.frame(&mut uploaded, &options).unwrap();

        for point in cage.positions_mut().iter_mut() {*point = 1.5 * *point + 0.2 * random.vector();}
        surface.move_cage(cage.positions()).unwrap();
        uploaded.move_cage(cage.positions()).unwrap();
        prop_assert!(uploaded.move_cage(&[]).is_err() && surface.move_cage(&[]).is_err());
        prop_assert!(gpu.frame(&mut uploaded, &options).unwrap() && !gpu.frame(&mut uploaded, &options).unwrap());

        let points = Vec::from_iter(cage.topology().faces().map(|face| cage.limit_at(face, 0.3, 0.6).unwrap().0));
        for mesh in [uploaded.read_mesh().unwrap(), tessellate(surface.patches(), &options).unwrap()] {
            prop_assert_eq!(strays(&points, &mesh, 0.02), 0);
            prop_assert_eq!(measure::open_edges(&mesh) == 0, cage.topology().boundary_loops().is_empty());
        }
    }
}
