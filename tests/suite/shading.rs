//! The normals that triangles blend, and the triangles that extraordinary vertices take.

use std::f64::consts::TAU;

use teaset::glam::dcamera::rh::proj::directx as projection;
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DVec3, dvec3};
use teaset::mesh::{FaceId, PolygonMesh, Polygons, Scheme};
use teaset::{LimitSurface, Options, TriangleMesh, View};

use crate::support::cages::{cube, fan, surface_of, tidy, torus};
use crate::support::devices::Device;
use crate::support::distance::{nearest_on_triangle, strays_both_ways};
use crate::support::measure;
use crate::support::program::Folder;
use crate::support::shapes::{alone, patch, teapot};

/// The width of a pixel in [`picture`].
const PIXEL: f64 = 0.01;

fn picture() -> Options {
    let camera = projection::orthographic(-2.5, 2.5, -2.5, 2.5, 0.1, 20.0)
        * look_at_mat4(dvec3(5.0, 4.0, 3.0), DVec3::ZERO, DVec3::Z);
    Options::pixel_error(0.5, View::new(camera, [500; 2]))
}

/// The normal that `mesh` is shaded with where it is nearest to `point`.
fn blended_normal(mesh: &TriangleMesh, point: DVec3) -> DVec3 {
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.position(vertex));
    let distance =
        |triangle: &[u32; 3]| nearest_on_triangle(corners(triangle), point).distance(point);
    let with_distance = mesh
        .triangles
        .iter()
        .map(|triangle| (distance(triangle), triangle));
    let (_, triangle) = with_distance.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let foot = nearest_on_triangle(corners(triangle), point);
    let [a, b, c] = corners(triangle).map(|corner| corner - foot);
    let weights = [b.cross(c), c.cross(a), a.cross(b)].map(DVec3::length);
    let terms = (0..3).map(|k| weights[k] * measure::normal(mesh, triangle[k]));
    terms.sum::<DVec3>().normalize()
}

/// The most degrees by which the normals of `mesh` are off, along a `line` of points with their true
/// normals. One may stand for any within a pixel and a half, and the ends of the line are left out so far.
fn worst_degrees(mesh: &TriangleMesh, line: &[(DVec3, DVec3)]) -> f64 {
    let is_near = |a: DVec3, b: DVec3| a.distance(b) <= 1.5 * PIXEL;
    let ends = [line[0].0, line[line.len() - 1].0];
    let inner = line
        .iter()
        .filter(|(point, _)| !ends.iter().any(|&end| is_near(end, *point)));
    let degrees = |&(point, _): &(DVec3, DVec3)| {
        let found = blended_normal(mesh, point);
        let near = line.iter().filter(|(other, _)| is_near(point, *other));
        let angles = near.map(|(_, normal)| normal.angle_between(found).to_degrees());
        angles.fold(f64::MAX, f64::min)
    };
    inner.map(degrees).reduce(f64::max).unwrap()
}

/// From 0 to 1, and ever closer together toward both.
fn parameters() -> impl Iterator<Item = f64> {
    (0..=80).map(|step| 0.5 - 0.5 * (TAU * f64::from(step) / 160.0).cos())
}

fn line_across(cage: &PolygonMesh, face: usize) -> Vec<(DVec3, DVec3)> {
    let point = |u: f64| cage.limit_at(FaceId::new(face), u, 0.4).unwrap();
    parameters().map(point).collect()
}

fn creased(mut tables: Polygons, sharpness: f32) -> PolygonMesh {
    for face in tables.faces.clone().iter() {
        for (k, &vertex) in face.iter().enumerate() {
            tables
                .creases
                .push(([vertex, face[(k + 1) % face.len()]], sharpness));
        }
    }
    tidy(&tables)
}

/// A sheet that turns down by a right angle, with a line of points `gap` from the bend on each side.
fn bevel(gap: f64) -> PolygonMesh {
    let profile = [
        (-1.0, 1.0),
        (1.0 - gap, 1.0),
        (1.0, 1.0),
        (1.0, 1.0 - gap),
        (1.0, -1.0),
    ];
    let points = [-1.0, 1.0].map(|y| profile.map(|(x, z)| dvec3(x, y, z)));
    tidy(&Polygons::new(
        points.concat(),
        (0..4).map(|k| [k, k + 1, k + 6, k + 5]),
    ))
}

/// A prism of 16 sides, with sharp rims.
fn cylinder() -> PolygonMesh {
    let point = |k: u32| {
        let (y, x) = (TAU * f64::from(k % 16) / 16.0).sin_cos();
        dvec3(x, y, (k / 16).into())
    };
    let mut faces =
        Vec::from_iter((0..16).map(|k| vec![k, (k + 1) % 16, (k + 1) % 16 + 16, k + 16]));
    faces.extend([(0..16).rev().collect(), (16..32).collect()]);
    let mut cage = tidy(&Polygons::new((0..32).map(point), faces));
    cage.crease_by_angle(40f64.to_radians());
    cage
}

#[test]
fn creases_of_any_width_and_bevels_are_shaded_truly() {
    let cubes = [2.0, 3.5, 5.0, 6.5, 9.0].map(|sharpness| (creased(cube(), sharpness), 0));
    let bevels = [0.002, 0.01, 0.05].map(|gap| (bevel(gap), 1));
    for (number, (cage, face)) in cubes.iter().chain(&bevels).enumerate() {
        let line = line_across(cage, *face);
        let mut surface = surface_of(cage, Scheme::CatmullClark);
        surface.move_cage(cage.positions()).unwrap();
        for device in Device::ALL {
            let degrees = worst_degrees(&device.limit_mesh(&surface, &picture()), &line);
            assert!(degrees < 5.0, "cage {number} on {device:?}: {degrees}");
        }
    }
}

#[test]
fn a_crease_that_is_narrower_than_the_error_is_shaded_as_sharp_for_no_triangles() {
    // Beyond the roundings, a side of the cube is flat.
    let line = Vec::from_iter(parameters().map(|t| (dvec3(1.9 * t - 0.95, 0.3, 1.0), DVec3::Z)));
    for scheme in [Scheme::CatmullClark, Scheme::Loop] {
        let [rounded, sharp] =
            [9.0, 10.0].map(|sharpness| surface_of(&creased(cube(), sharpness), scheme));
        for (device, true_normals) in Device::ALL
            .into_iter()
            .flat_map(|device| [(device, false), (device, true)])
        {
            // The pieces of such creases in Loop's scheme are too many for the tight way on a software adapter.
            if scheme == Scheme::Loop && !true_normals && device != Device::Cpu {
                continue;
            }
            let options = Options::tolerance(0.4).with_true_normals(true_normals);
            let mesh = device.limit_mesh(&rounded, &options);
            let label = format!("{scheme:?} on {device:?}, {true_normals}");
            let degrees = worst_degrees(&mesh, &line);
            assert!(degrees < 1.0, "{label}: {degrees}");
            if scheme == Scheme::CatmullClark {
                let least = device.limit_mesh(&sharp, &options).triangles.len();
                assert_eq!(mesh.triangles.len(), least, "{label}");
            }
        }
    }
}

#[test]
fn a_level_keeps_the_normals_of_the_surface_itself() {
    let surface = surface_of(&creased(cube(), 6.0), Scheme::CatmullClark);
    for device in Device::ALL {
        let mesh = device.limit_mesh(&surface, &Options::level(1));
        for vertex in 0..mesh.vertices.len() as u32 {
            let outward = mesh.position(vertex).normalize();
            assert!(
                measure::normal(&mesh, vertex).distance(outward) < 1e-2,
                "{device:?}"
            );
        }
    }
}

#[test]
fn a_patch_that_turns_in_its_last_pixels_is_shaded_truly() {
    let profile = [(-1.0, 0.0), (1.0 - 0.004, 0.0), (1.0, 0.0), (1.0, -0.004)];
    let bent = patch([3, 1], |i, j| dvec3(profile[i].0, j as f64, profile[i].1));
    let line = Vec::from_iter(parameters().map(|u| (bent.position(u, 0.5), bent.normal(u, 0.5))));
    let set = alone(bent);
    for device in Device::ALL {
        let [melted, true_to_it] = [false, true].map(|true_normals| {
            worst_degrees(
                &device.mesh(&set, &picture().with_true_normals(true_normals)),
                &line,
            )
        });
        assert!(
            melted > 20.0 && true_to_it < 5.0,
            "{device:?}: {melted}, {true_to_it}"
        );
    }
}

/// The triangles of the smallest level that meets `tolerance`.
fn triangles_of_best_level(surface: &LimitSurface, fine: &TriangleMesh, tolerance: f64) -> usize {
    let mut meshes = (1..).map(|level| surface.tessellate(&Options::level(level)).unwrap());
    let best = meshes.find(|mesh| strays_both_ways(mesh, fine, tolerance) == [0, 0]);
    best.unwrap().triangles.len()
}

#[test]
fn poles_and_flat_caps_take_about_the_triangles_of_the_best_level() {
    let tolerance = 0.003;
    for (cage, scheme) in [
        (cylinder(), Scheme::CatmullClark),
        (tidy(&fan(48)), Scheme::CatmullClark),
        (tidy(&fan(24)), Scheme::Loop),
        (tidy(&cube()), Scheme::Loop),
    ] {
        let surface = LimitSurface::with_scheme(&cage, scheme, tolerance / 100.0).unwrap();
        let fine = surface
            .tessellate(&Options::tolerance(tolerance / 4.0))
            .unwrap();
        let most = 2 * triangles_of_best_level(&surface, &fine, tolerance);
        for device in Device::ALL {
            let mesh = device.limit_mesh(
                &surface,
                &Options::tolerance(tolerance).with_true_normals(true),
            );
            assert_eq!(strays_both_ways(&mesh, &fine, tolerance), [0, 0]);
            assert!(
                mesh.triangles.len() <= most,
                "{scheme:?} on {device:?}: {} of {most}",
                mesh.triangles.len()
            );
        }
    }
}

fn write_obj(folder: &Folder, cage: &PolygonMesh) {
    let tables = cage.to_polygons();
    let mut text = String::new();
    for point in &tables.positions {
        text += &format!("v {} {} {}\n", point.x, point.y, point.z);
    }
    for face in tables.faces.iter() {
        let numbers = Vec::from_iter(face.iter().map(|vertex| (vertex + 1).to_string()));
        text += &format!("f {}\n", numbers.join(" "));
    }
    folder.write("cage.obj", text);
}

#[test]
fn an_export_wastes_no_triangles_on_flat_caps() {
    let folder = Folder::new();
    write_obj(&folder, &cylinder());
    for options in [
        "",
        "--tolerance 0.003",
        "--device gpu",
        "--tolerance 0.003 --device gpu",
    ] {
        let report = folder.json(&format!(
            "export cage.obj --smooth --crease-angle 40 -o out.stl {options}"
        ));
        // A circle takes 41 segments at this tolerance, and each has four triangles at the least.
        let triangles = report["triangles"].as_u64().unwrap();
        assert!((160..1000).contains(&triangles), "{options}: {triangles}");
    }
}

#[test]
fn an_angle_divides_a_cage_in_a_picture() {
    let folder = Folder::new();
    write_obj(&folder, &cylinder());
    for device in ["cpu", "gpu"] {
        let [free, limited] = ["", "--angle 2"].map(|angle| {
            let line = format!("render cage.obj --smooth --crease-angle 40 --pixel-error 20 --device {device} {angle}");
            folder.render(&line).1["triangles"].as_u64().unwrap()
        });
        // Each of 180 steps around it has two triangles on the side, and one on each cap.
        assert!(
            free < 4 * 180 && limited >= 4 * 180,
            "{device}: {free}, {limited}"
        );
    }
}

#[test]
fn over_budget_the_stated_error_is_near_the_true_one() {
    let cage = surface_of(&creased(cube(), 1.5), Scheme::CatmullClark);
    let patches = teapot();
    for is_cage in [false, true] {
        let mesh_on = |device: Device, options: &Options| match is_cage {
            true => device.limit_mesh(&cage, options),
            false => device.mesh(&patches, options),
        };
        let fine = mesh_on(Device::Cpu, &Options::tolerance(3e-4));
        let options = Options::tolerance(0.002).with_true_normals(true);
        let needed = mesh_on(Device::Cpu, &options).triangles.len() as u32;
        for device in Device::ALL {
            let mesh = mesh_on(device, &options.with_max_triangles(needed * 7 / 10));
            let error = mesh.statistics.error.unwrap();
            assert!(
                mesh.statistics.coarsened && error < 0.008,
                "{is_cage} on {device:?}: {error}"
            );
            assert_eq!(strays_both_ways(&mesh, &fine, error), [0, 0], "{device:?}");
            assert_ne!(
                strays_both_ways(&mesh, &fine, error / 2.0),
                [0, 0],
                "{device:?}"
            );
        }
    }
}

#[test]
fn a_scan_too_dense_to_tessellate_is_drawn_like_its_limit_surface() {
    const SIZE: usize = 420;
    let mut cage = torus(SIZE as u32, [0, 0]);
    let obj = |cage: &Polygons| {
        let points = cage.positions.iter();
        let points =
            points.map(|point| format!("v {:.5} {:.5} {:.5}\n", point.x, point.y, point.z));
        let halves = cage
            .faces
            .iter()
            .flat_map(|quad| [[0, 1, 2], [0, 2, 3]].map(|half| half.map(|k| quad[k] + 1)));
        let faces = halves.map(|[a, b, c]| format!("f {a} {b} {c}\n"));
        points.chain(faces).collect::<String>()
    };
    let folder = Folder::new();
    folder.write("clean.obj", obj(&cage));
    // Ridges three faces wide, which show in the polygons. Subdivision takes most of their height.
    for (k, position) in cage.positions.iter_mut().enumerate() {
        position.z += 0.004 * [1.0, -1.0, 0.0][k % 3];
    }
    folder.write("scan.obj", obj(&cage));

    let render = |words: &str| folder.render(&format!("render {words} --resolution 800x600"));
    let (clean, _) = render("clean.obj");
    let (rough, _) = render("scan.obj");
    let (smooth, summary) = render("scan.obj --smooth --keep-triangles");
    assert_eq!(summary["triangles"], 2 * SIZE * SIZE);
    let differences = [&smooth, &rough].map(|picture| picture.difference(&clean));
    assert!(differences[0] < 0.5 * differences[1], "{differences:?}");
}
