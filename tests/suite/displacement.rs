//! Surfaces that a map or a function displaces.

use std::f64::consts::PI;

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::mesh::Scheme;
use teaset::{Displacement, LimitSurface, Options, PatchSet, TessellateError, TriangleMesh};

use crate::moving::gpu_with_buffers_of;
use crate::support::cages::{self, surface_of};
use crate::support::devices::gpu;
use crate::support::distance::strays_both_ways;
use crate::support::measure::{farthest, normal, open_edges, volume};
use crate::support::shapes::{self, Random};

const SIDE: usize = 512;

pub fn square() -> PatchSet {
    shapes::alone(shapes::patch([1, 1], |i, j| dvec3(i as f64, j as f64, 0.0)))
}

/// From the CPU, and from the GPU.
fn meshes(set: &PatchSet, displacement: &Displacement, tolerance: f64) -> [TriangleMesh; 2] {
    let options = Options::tolerance(tolerance);
    [
        set.displaced(displacement, &options),
        gpu().tessellator.displace(set, displacement, &options),
    ]
    .map(Result::unwrap)
}

/// A smooth hill and one bright texel. Rows count from the bottom.
fn texel(x: i64, y: i64) -> f64 {
    let from_hill = dvec2(x as f64, y as f64).distance(dvec2(180.0, 300.0)) / 120.0;
    match (x, y) {
        (401, 77) => 1.0,
        _ => 0.4 * (1.0 + (PI * from_hill.min(1.0)).cos()),
    }
}

fn filtered(uv: DVec2) -> f64 {
    let place = uv * SIDE as f64 - 0.5;
    let [x, y] = place.floor().to_array().map(|whole| whole as i64);
    let share = place - place.floor();
    let row = |y| (1.0 - share.x) * texel(x, y) + share.x * texel(x + 1, y);
    (1.0 - share.y) * row(y) + share.y * row(y + 1)
}

fn hill_values() -> Vec<f32> {
    (0..SIDE * SIDE)
        .map(|k| texel((k % SIDE) as i64, (SIDE - 1 - k / SIDE) as i64) as f32)
        .collect()
}

pub fn noise() -> Displacement {
    let random = &mut Random(7);
    let mut noise =
        Displacement::map([9, 7], (0..63).map(|_| random.unit() as f32).collect()).unwrap();
    noise.scale = 0.1;
    noise
}

/// It raises every point by `height`.
pub fn constant(height: f64) -> Displacement {
    let mut map = Displacement::map([1, 1], vec![1.5]).unwrap();
    map.scale = height;
    map
}

#[test]
fn a_hill_and_one_bright_texel_are_within_the_tolerance_in_few_triangles() {
    let mut map = Displacement::map([SIDE as u32; 2], hill_values()).unwrap();
    map.scale = 0.1;
    for mesh in meshes(&square(), &map, 0.0005) {
        assert!(mesh.triangles.len() <= 50_000, "{}", mesh.triangles.len());
        assert!(
            farthest(&mesh, |point| (point.z
                - 0.1 * (filtered(point.truncate()) - 0.5))
                .abs())
                <= 0.0005
        );
        let top = mesh
            .vertices
            .iter()
            .map(|vertex| vertex.position[2])
            .fold(0.0, f32::max);
        assert!((top - 0.05).abs() <= 0.0005, "the bright texel is there");
        assert!(mesh.statistics.error.unwrap() <= 0.0005);
    }
}

#[test]
fn a_constant_map_makes_a_sphere_as_large_as_geometry_says() {
    let mut map = Displacement::map([1, 1], vec![1.0]).unwrap();
    map.scale = 0.5;
    for mesh in meshes(&shapes::sphere(), &map, 0.002) {
        assert_eq!(open_edges(&mesh), 0);
        assert!(farthest(&mesh, |point| (point.length() - 1.25).abs()) <= 0.002);
        assert!(
            (volume(&mesh) / (4.0 / 3.0 * PI * 1.25f64.powi(3)) - 1.0).abs() < 3.0 * 0.002 / 1.25
        );
    }
}

#[test]
fn noise_meets_its_tolerance_at_poles() {
    for mesh in meshes(&shapes::sphere(), &noise(), 0.004) {
        assert!(mesh.statistics.error.unwrap() <= 0.004 && mesh.triangles.len() < 50_000);
        assert_eq!(open_edges(&mesh), 0);
    }
}

#[test]
fn a_creased_cube_stays_closed_under_noise_and_a_sharp_one_grows_evenly() {
    let cube = |sharpness: f32, count: usize| {
        let mut tables = cages::cube();
        let edges = tables.faces.iter().flat_map(|face| {
            [
                [face[0], face[1]],
                [face[1], face[2]],
                [face[2], face[3]],
                [face[3], face[0]],
            ]
        });
        tables.creases = edges.take(count).map(|edge| (edge, sharpness)).collect();
        LimitSurface::new(&cages::tidy(&tables), 1e-3).unwrap()
    };
    for mesh in meshes(&cube(2.0, 6).textured_patches(), &noise(), 0.01) {
        assert_eq!(open_edges(&mesh), 0);
    }
    let sharp = cube(10.0, 24);
    let side = sharp.patches().bounds().diagonal() / 3f64.sqrt();
    for mesh in meshes(
        sharp.patches(),
        &Displacement::map([1, 1], vec![0.75]).unwrap(),
        0.01,
    ) {
        assert!((volume(&mesh) / (side + 0.5).powi(3) - 1.0).abs() < 0.002);
    }
}

#[test]
fn a_function_keeps_the_tolerance_and_gives_its_own_normals() {
    let code =
        "fn height(uv: vec2f, parameters: vec4f) -> f32 { return sin(parameters.x * uv.x); }";
    let mut wave = Displacement::function(code, 1.0, 100.0).unwrap();
    wave.scale = 0.05;
    wave.parameters.x = 10.0;
    let mesh = gpu()
        .tessellator
        .displace(&square(), &wave, &Options::tolerance(0.001))
        .unwrap();
    assert!(
        farthest(&mesh, |point| (point.z - 0.05 * (10.0 * point.x).sin())
            .abs())
            <= 0.001
    );
    for vertex in 0..mesh.vertices.len() as u32 {
        let slope = 0.5 * (10.0 * mesh.position(vertex).x).cos();
        assert!(normal(&mesh, vertex).angle_between(DVec3::Z - slope * DVec3::X) < 0.01);
    }
}

#[test]
fn what_cannot_displace_is_an_error() {
    let is_refused = |outcome: Result<(), TessellateError>| {
        matches!(outcome, Err(TessellateError::Displacement(_)))
    };
    let broken = Displacement::function("fn height() {", 1.0, 1.0).unwrap();
    let options = Options::tolerance(0.1);
    assert!(is_refused(
        Displacement::map([2, 2], vec![0.0; 3]).map(drop)
    ));
    assert!(is_refused(
        Displacement::map([1, 1], vec![f32::NAN]).map(drop)
    ));
    assert!(is_refused(square().displaced(&broken, &options).map(drop)));
    assert!(is_refused(
        gpu()
            .tessellator
            .displace(&square(), &broken, &options)
            .map(drop)
    ));
}

#[test]
fn over_budget_a_mesh_is_coarser_and_still_closed() {
    let options = Options::tolerance(1e-5).with_max_triangles(3000);
    let sphere = shapes::sphere();
    for mesh in [
        sphere.displaced(&noise(), &options),
        gpu().tessellator.displace(&sphere, &noise(), &options),
    ]
    .map(Result::unwrap)
    {
        assert!(
            mesh.statistics.coarsened
                && mesh.triangles.len() <= 3000
                && mesh.statistics.error > Some(1e-5)
        );
        assert_eq!(open_edges(&mesh), 0);
    }
}

#[test]
fn a_flat_cell_joins_a_thousand_fine_ones_without_a_crack() {
    let random = &mut Random(5);
    let value = |k: usize| f32::from(k / 1024 == 5) * random.unit() as f32;
    let mut strip = Displacement::map([1024, 8], (0..8 * 1024).map(value).collect()).unwrap();
    strip.scale = 0.001;
    for mesh in meshes(&square(), &strip, 2e-4) {
        let is_on_rim = |vertex: &&teaset::Vertex| vertex.uv.iter().any(|&t| t == 0.0 || t == 1.0);
        assert_eq!(
            open_edges(&mesh),
            mesh.vertices.iter().filter(is_on_rim).count()
        );
        assert!(mesh.triangles.len() > 2000);
    }
}

#[test]
fn a_function_may_use_names_that_the_shaders_have_too() {
    let code = "
        const ONE = 1.0;
        struct Cell { unit: f32 }
        fn unit(cell: Cell) -> f32 { return ONE * cell.unit; }
        fn height(uv: vec2f, parameters: vec4f) -> f32 { return unit(Cell(uv.x)); }";
    let ramp = Displacement::function(code, 1.0, 0.0).unwrap();
    let mesh = gpu()
        .tessellator
        .displace(&square(), &ramp, &Options::level(2));
    assert!(farthest(&mesh.unwrap(), |point| point.z - point.x) < 1e-6);
}

#[test]
fn a_tolerance_that_cannot_be_met_names_one_that_can_and_that_fills_the_room() {
    let gpu = gpu_with_buffers_of(8 << 20);
    let mesh = |tolerance: f64| {
        let options = Options::tolerance(tolerance);
        gpu.tessellator
            .displace(&shapes::sphere(), &noise(), &options)
    };
    for asked in [1e-4, 1e-12] {
        let Err(TessellateError::Tolerance { smallest, .. }) = mesh(asked) else {
            panic!("{asked} was not refused");
        };
        let statistics = mesh(smallest).unwrap().statistics;
        // A cell takes 96 bytes, and there is about one for each triangle.
        assert!(statistics.error <= Some(smallest) && statistics.triangles > (4 << 20) / 96);
    }
}

#[test]
fn a_map_of_no_height_adds_at_most_half_to_the_triangles_of_a_cage() {
    let bevelled = |sharpness: f32| {
        let mut tables = cages::cube();
        let edges = (0..8).flat_map(|k: u32| [1, 2, 4].map(|bit| [k, k | bit]));
        let edges = edges.filter(|[start, end]| start != end);
        tables.creases = edges.map(|edge| (edge, sharpness)).collect();
        tables
    };
    let tables = [
        cages::torus(6, [0, 0]),
        cages::fan(40),
        bevelled(0.0),
        bevelled(3.0),
        bevelled(7.0),
    ];
    for (number, tables) in tables.iter().enumerate() {
        let surface = surface_of(&cages::tidy(tables), Scheme::CatmullClark);
        for true_normals in [false, true] {
            let options = Options::tolerance(0.003).with_true_normals(true_normals);
            let plain = surface.tessellate(&options).unwrap().triangles.len();
            let displaced = surface
                .displaced(&constant(0.0), &options)
                .unwrap()
                .triangles
                .len();
            assert!(
                2 * displaced <= 3 * plain,
                "{number}: {displaced} for {plain}"
            );
        }
    }
}

proptest! {
    #![proptest_config(crate::support::seeded(12))]

    #[test]
    fn any_closed_patches_stay_closed_under_noise_on_both_devices(seed: u64, decades in 1.0..2.7f64) {
        let set = PatchSet::new(shapes::random_closed(&mut Random(seed))).unwrap();
        let size = set.bounds().diagonal();
        let mut map = noise();
        map.scale = 0.01 * size;
        let [on_cpu, on_gpu] = meshes(&set, &map, size * 10f64.powf(-decades));
        prop_assert_eq!([open_edges(&on_cpu), open_edges(&on_gpu)], [0, 0]);
        prop_assert!(on_cpu.triangles.len().abs_diff(on_gpu.triangles.len()) <= on_cpu.triangles.len() / 20);
    }

    #[test]
    fn any_cage_under_a_map_of_no_height_is_within_the_tolerance_of_its_limit(seed: u64, decades in 1.5..3.0f64) {
        let cage = cages::random(&mut Random(seed));
        let tolerance = cage.bounds().diagonal() * 10f64.powf(-decades);
        let surface = surface_of(&cage, Scheme::CatmullClark);
        let fine = surface.tessellate(&Options::tolerance(tolerance / 12.0)).unwrap();
        let mesh = surface.displaced(&constant(0.0), &Options::tolerance(tolerance)).unwrap();
        prop_assert_eq!(strays_both_ways(&mesh, &fine, tolerance), [0, 0]);
        prop_assert_eq!(open_edges(&mesh) == 0, open_edges(&fine) == 0);
    }
}
