//! Surfaces that a map or a function displaces.

use std::f64::consts::PI;

use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::{
    Displacement, LimitSurface, Options, PatchSet, TessellateError, TriangleMesh, formats,
};

use crate::support::cages;
use crate::support::devices::{ON_GL, gpu};
use crate::support::measure::{farthest, normal, open_edges, volume};
use crate::support::program::Folder;
use crate::support::shapes::{self, Random};

const SIDE: usize = 512;

fn square() -> PatchSet {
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

fn noise() -> Displacement {
    let random = &mut Random(7);
    let mut noise =
        Displacement::map([9, 7], (0..63).map(|_| random.unit() as f32).collect()).unwrap();
    noise.scale = 0.1;
    noise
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
fn an_exr_map_keeps_values_past_one_and_is_placed_like_a_texture() {
    let folder = Folder::new();
    let heights =
        |x: usize, y: usize| (if (x, y) == (3, 0) { 2.5f32 } else { 0.0 }, 0.0f32, 0.0f32);
    exr::prelude::write_rgb_file(folder.path("map.exr"), 4, 4, heights).unwrap();
    folder.write(
        "square.bpt",
        crate::support::program::bpt(square().patches()),
    );
    folder.json("export square.bpt --displace map.exr --displace-scale 0.1 --displace-midlevel 0 -o out.ply");
    let mesh = formats::read(folder.path("out.ply")).unwrap().mesh.unwrap();
    let top = mesh
        .positions()
        .iter()
        .max_by(|a, b| a.z.total_cmp(&b.z))
        .unwrap();
    assert!(top.distance(dvec3(0.875, 0.875, 0.25)) < 0.01, "{top}");
}

#[test]
fn the_rope_looks_the_same_from_each_device_and_unlike_its_plain_cage() {
    let line = format!(
        "render {}/models/rope.obj --smooth --resolution 320x180 --max-triangles 200000",
        env!("CARGO_MANIFEST_DIR")
    );
    let folder = Folder::new();
    let (cpu, report) = folder.render(&format!("{line} --device cpu"));
    assert!(report["error"].as_f64().unwrap() <= 0.5);
    for backend in ["", ON_GL] {
        assert!(
            folder
                .render(&format!("{backend} {line} --device gpu"))
                .0
                .difference(&cpu)
                < 0.01
        );
    }
    assert!(
        folder
            .render(&format!("{line} --displace-scale 0"))
            .0
            .difference(&cpu)
            > 0.05
    );
}
