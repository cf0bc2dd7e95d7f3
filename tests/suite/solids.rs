//! Trimmed faces and solids, made through the library.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::spline::{Knots, Nurbs, NurbsSurface};
use teaset::{EdgeUse, Options, PatchError, Solid, TrimmedFace};

use crate::support::devices::Device;
use crate::support::measure::{area, farthest, normal, open_edges, volume};
use crate::support::seeded;
use crate::support::shapes::Random;

/// The square from −1.5 to 1.5 at this height. Its parameters are x and y.
fn plane(z: f64) -> NurbsSurface {
    let knots = Knots::clamped(1, &[-1.5, 1.5]).unwrap();
    let corners = [(-1.5, -1.5), (-1.5, 1.5), (1.5, -1.5), (1.5, 1.5)];
    NurbsSurface::new([knots.clone(), knots], corners.map(|(x, y)| dvec3(x, y, z))).unwrap()
}

fn rim(z: f64) -> Nurbs<DVec3> {
    Nurbs::circle(z * DVec3::Z, DVec3::X, DVec3::Y).unwrap()
}

/// Of radius 1, from z = 0 to 2.
fn wall() -> NurbsSurface {
    let [low, high] = [rim(0.0), rim(2.0)];
    let points = low
        .points()
        .iter()
        .zip(high.points())
        .flat_map(|(&a, &b)| [a, b]);
    NurbsSurface::homogeneous(
        [low.knots().clone(), Knots::clamped(1, &[0.0, 2.0]).unwrap()],
        points,
    )
    .unwrap()
}

fn circle(center: DVec2, radius: f64, start: f64) -> Nurbs<DVec2> {
    let spoke = radius * DVec2::from_angle(start);
    Nurbs::circle(center, spoke, spoke.perp()).unwrap()
}

/// Bumps of random heights on a grid, with a flat border. Its parameters are x and y, from 1 to `count` − 2.
fn terrain(count: usize, random: &mut Random) -> NurbsSurface {
    let knots = Knots::new(3, (0..count + 4).map(|k| k as f64 - 2.0)).unwrap();
    let is_inner = |k: usize| (3..count - 3).contains(&k);
    let points = (0..count * count).map(|k| {
        let [i, j] = [k / count, k % count];
        let height = random.between(-1.0, 1.0) * f64::from(is_inner(i) && is_inner(j));
        dvec3(i as f64, j as f64, height)
    });
    NurbsSurface::new([knots.clone(), knots], points).unwrap()
}

/// To a point of the `terrain` near the foot, so it is never too small.
fn distance_to(terrain: &NurbsSurface, point: DVec3) -> f64 {
    let [start, end] = terrain.knots()[0].domain();
    let mut foot = point;
    let mut least = f64::MAX;
    for _ in 0..4 {
        let jet = terrain.jet(foot.x.clamp(start, end), foot.y.clamp(start, end));
        least = least.min(point.distance(jet.point));
        foot = point - (point - jet.point).project_onto(jet.u.cross(jet.v));
    }
    least
}

fn can_of_shared_edges() -> Solid {
    let step = |edge, is_forward| vec![EdgeUse { edge, is_forward }];
    let faces = [
        (wall(), vec![step(0, true), step(1, false)]),
        (plane(0.0), vec![step(0, true)]),
        (plane(2.0), vec![step(1, true)]),
    ];
    Solid::new([rim(0.0), rim(2.0)], faces).unwrap()
}

#[test]
fn faces_that_share_edges_are_a_closed_mesh_on_every_device() {
    let can = can_of_shared_edges();
    let patches = can.patches().unwrap();
    let mut meshes = vec![can.tessellate(0.001, None).unwrap()];
    meshes.extend(Device::ALL.map(|device| device.mesh(&patches, &Options::tolerance(0.001))));
    for mesh in meshes {
        assert_eq!(open_edges(&mesh), 0);
        assert!((volume(&mesh) - TAU).abs() < 0.001 * 4.0 * PI);
        let from_can = |point: DVec3| {
            (point.truncate().length() - 1.0)
                .max((point.z - 1.0).abs() - 1.0)
                .abs()
        };
        assert!(farthest(&mesh, from_can) <= 0.001);
    }
}

#[test]
fn an_angle_limits_how_far_the_normal_turns_along_an_edge() {
    let mesh = can_of_shared_edges().tessellate(1.0, Some(0.1)).unwrap();
    let turn = |[a, b]: [u32; 2]| normal(&mesh, a).angle_between(normal(&mesh, b));
    let edges = mesh
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    assert!((0.05..0.101).contains(&edges.map(turn).fold(0.0, f64::max)));
}

#[test]
fn an_edge_that_is_not_there_is_an_error() {
    let stray = EdgeUse {
        edge: 3,
        is_forward: true,
    };
    let outcome = Solid::new([rim(0.0)], [(plane(0.0), vec![vec![stray]])]);
    assert_eq!(outcome.unwrap_err(), PatchError::NoSuchEdge(3));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn loose_faces_are_sewn_wherever_their_loops_start(starts in [0.0..TAU, 0.0..TAU]) {
        let cap = |z, start| TrimmedFace::new(plane(z), &[circle(DVec2::ZERO, 1.0, start)], &[]).unwrap();
        let can = Solid::sewn([cap(0.0, starts[0]), TrimmedFace::new(wall(), &[], &[]).unwrap(), cap(2.0, starts[1])]);
        prop_assert_eq!(can.open_edges(), 0);
        let mesh = can.tessellate(0.001, None).unwrap();
        prop_assert_eq!(open_edges(&mesh), 0);
        prop_assert!((volume(&mesh) - TAU).abs() < 0.001 * 4.0 * PI);
    }

    #[test]
    fn a_face_of_many_bumps_is_within_its_tolerance(seed: u64, count in 20..36usize, tolerance in 0.02..0.06) {
        let surface = terrain(count, &mut Random(seed));
        let hole = vec![circle(DVec2::splat(count as f64 / 2.0), 4.0, 0.0)];
        let face = TrimmedFace::new(surface.clone(), &[], &[hole]).unwrap();
        let mesh = Solid::sewn([face]).tessellate(tolerance, None).unwrap();
        prop_assert!(mesh.statistics.error.unwrap() <= tolerance);
        prop_assert!(farthest(&mesh, |point| distance_to(&surface, point)) <= tolerance);
    }

    #[test]
    fn a_hole_that_nearly_touches_its_rim_stays_a_hole(
        radius in 0.01..0.9,
        angle in 0.0..TAU,
        exponent in 1..5,
    ) {
        let center = (1.0 - radius - 0.1f64.powi(exponent)) * DVec2::from_angle(angle);
        let hole = vec![circle(center, radius, 1.0)];
        let face = TrimmedFace::new(plane(0.0), &[circle(dvec2(0.0, 0.0), 1.0, 0.0)], &[hole]).unwrap();
        let mesh = Solid::sewn([face]).tessellate(0.01, None).unwrap();
        prop_assert!((area(&mesh) - PI * (1.0 - radius * radius)).abs() < 0.01 * TAU);
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.position(vertex));
            prop_assert!((b - a).cross(c - a).z > 0.0);
        }
    }
}
