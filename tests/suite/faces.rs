//! Faces of many patches: triangles span the patches, and the promises hold.

use std::f64::consts::TAU;
use std::fmt::Write;

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, DVec4, dvec2, dvec3};
use teaset::{Options, Patch, PatchSet, formats};

use crate::support::cages::strays;
use crate::support::devices::Device;
use crate::support::program::Folder;
use crate::support::shapes::{self, Random, patch};
use crate::support::{measure, seeded};

/// An OBJ file of one clamped bicubic B-spline surface, with these inner knots each way.
fn surface_file(inner: &[f64], point: impl Fn(usize, usize) -> DVec3) -> String {
    let count = inner.len() + 4;
    let mut text = String::new();
    for k in 0..count * count {
        let DVec3 { x, y, z } = point(k % count, k / count);
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    let points: String = (1..=count * count).map(|k| format!(" {k}")).collect();
    let knots: String = inner.iter().map(|knot| format!(" {knot}")).collect();
    let knots = format!("0 0 0 0{knots} 1 1 1 1");
    text + &format!(
        "cstype bspline\ndeg 3 3\nsurf 0 1 0 1{points}\nparm u {knots}\nparm v {knots}\nend\n"
    )
}

fn joined(text: &str) -> PatchSet {
    let folder = Folder::new();
    folder.write("surface.obj", text);
    formats::read(folder.path("surface.obj"))
        .unwrap()
        .patches
        .unwrap()
        .joined()
}

/// A closed uniform B-spline surface on a torus whose control points are shaken, perhaps with weights.
fn bumpy_torus(random: &mut Random) -> Vec<Patch> {
    const TO_BEZIER: [[f64; 4]; 4] = [
        [1., 4., 1., 0.],
        [0., 4., 2., 0.],
        [0., 2., 4., 0.],
        [0., 1., 4., 1.],
    ];
    let [around, across] = [5 + random.below(8), 4 + random.below(4)];
    let roughness = random.between(0.0, 0.5);
    let spread = if random.chance(0.3) { 0.5 } else { 0.0 };
    let points = Vec::from_iter((0..around * across).map(|k| {
        let a = TAU * (k / across) as f64 / around as f64;
        let b = TAU * (k % across) as f64 / across as f64;
        let radius = 3.0 + b.cos();
        let point =
            dvec3(radius * a.cos(), radius * a.sin(), b.sin()) + roughness * random.vector();
        point.extend(1.0) * (spread * random.unit()).exp()
    }));
    let piece = |k: usize| {
        let control = |i: usize, j: usize| -> DVec4 {
            let term = |m: usize| {
                let point = points[(k / across + m / 4) % around * across + (k + m % 4) % across];
                point * TO_BEZIER[i][m / 4] * TO_BEZIER[j][m % 4] / 36.0
            };
            (0..16).map(term).sum()
        };
        let corner = dvec2((k / across) as f64, (k % across) as f64);
        let uvs = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|offset| corner + offset);
        let plain = patch([3, 3], |i, j| control(i, j).truncate() / control(i, j).w).with_uvs(uvs);
        if spread == 0.0 {
            return plain;
        }
        plain
            .with_weights((0..16).map(|m| control(m / 4, m % 4).w))
            .unwrap()
    };
    (0..around * across).map(piece).collect()
}

/// Asserts that points all over the patches are within `tolerance` of a closed mesh.
fn assert_closed_and_within(set: &PatchSet, tolerance: f64, random: &mut Random) {
    let mut points = Vec::new();
    for patch in set.patches() {
        points.extend((0..60).map(|_| patch.position(random.unit(), random.unit())));
    }
    for device in Device::ALL {
        let mesh = device.mesh(
            set,
            &Options::tolerance(tolerance).with_max_triangles(100_000),
        );
        let has_joined = mesh.patch_starts.windows(2).any(|pair| pair[0] == pair[1]);
        assert!(has_joined, "{device:?}");
        let error = mesh.statistics.error.unwrap();
        assert!(
            error <= tolerance || mesh.statistics.coarsened,
            "{device:?}"
        );
        assert_eq!(strays(&points, &mesh, error), 0, "{device:?}");
        assert_eq!(measure::open_edges(&mesh), 0, "{device:?}");
    }
}

#[test]
fn a_flat_surface_of_ten_thousand_spans_takes_few_triangles() {
    let knots = Vec::from_iter((1..100).map(|k| f64::from(k) / 100.0));
    let set = joined(&surface_file(&knots, |i, j| {
        dvec3(i as f64, (j * j) as f64 / 100.0, 0.0)
    }));
    assert_eq!(set.patches().len(), 10_000);
    for device in Device::ALL {
        let mesh = device.mesh(&set, &Options::tolerance(0.01));
        assert!(
            mesh.triangles.len() < 100,
            "{device:?}: {}",
            mesh.triangles.len()
        );
    }
}

#[test]
fn a_triple_knot_stays_a_sharp_ridge() {
    let roof = |i: usize, j: usize| dvec3(i as f64, j as f64, 3.0 - (i as f64 - 3.0).abs());
    let set = joined(&surface_file(&[0.5; 3], roof));
    for device in Device::ALL {
        let mesh = device.mesh(&set, &Options::tolerance(0.01));
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.position(vertex));
            let plane = (b - a).cross(c - a).normalize();
            assert!((plane.x.abs() - 0.5f64.sqrt()).abs() < 1e-5, "{device:?}");
            assert!(
                triangle
                    .iter()
                    .all(|&vertex| measure::normal(&mesh, vertex).distance(plane) < 1e-4)
            );
        }
    }
}

#[test]
fn joining_costs_a_sphere_or_a_torus_no_triangles() {
    for name in ["sphere.obj", "torus.obj"] {
        let count = |set: &PatchSet| {
            Device::Cpu
                .mesh(set, &Options::tolerance(0.003))
                .triangles
                .len()
        };
        assert!(
            count(&shapes::model(name).joined()) <= count(&shapes::model(name)),
            "{name}"
        );
    }
}

#[test]
fn the_teapot_takes_half_of_open_cascades_triangles() {
    let set = shapes::teapot().joined();
    for device in Device::ALL {
        let count = device.mesh(&set, &Options::tolerance(0.01)).triangles.len();
        assert!(count <= 4_396, "{device:?}: {count}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_bumpy_torus_is_closed_and_within_any_tolerance(seed: u64, decades in 0.5..3.0f64) {
        let mut random = Random(seed);
        let set = PatchSet::new(bumpy_torus(&mut random)).unwrap().joined();
        assert_closed_and_within(&set, 10f64.powf(-decades), &mut random);
    }


}
