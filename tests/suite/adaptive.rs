//! Tolerances and budgets.

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::{Options, PatchSet, TessellateError, TriangleMesh};

use crate::support::devices::{Device, gpu};
use crate::support::shapes::{self, Random, alone, patch};
use crate::support::{measure, seeded};

/// Keeps a GPU's buffers small, so that tests stay quick.
const ROOM: u32 = 400_000;

/// Asserts that the true error is within the reported one, and that within the tolerance unless the budget is spent.
fn checked_mesh(device: Device, set: &PatchSet, tolerance: f64, budget: u32) -> TriangleMesh {
    let mesh = device.mesh(
        set,
        &Options::tolerance(tolerance).with_max_triangles(budget),
    );
    let reported = mesh.statistics.error.unwrap();
    let measured = measure::distance(set, &mesh, reported);
    assert!(
        measured <= reported,
        "{device:?}: measured {measured}, reported {reported}"
    );
    assert!(
        reported <= tolerance || mesh.statistics.coarsened,
        "{device:?}: reported {reported} for {tolerance}"
    );
    assert!(
        mesh.triangles.len() <= budget as usize
            && mesh.triangles.len() == mesh.statistics.triangles
    );
    mesh
}

#[test]
fn the_teapot_takes_fewer_triangles_than_four_fifths_of_open_cascades() {
    for device in Device::ALL {
        for (tolerance, most) in [(0.01, 7_000), (0.001, 75_000)] {
            let mesh = checked_mesh(device, &shapes::teapot(), tolerance, ROOM);
            assert!(
                mesh.triangles.len() <= most,
                "{device:?}: {}",
                mesh.triangles.len()
            );
        }
    }
}

#[test]
fn a_mesh_of_the_unit_sphere_is_closed_and_sinks_no_deeper_than_the_tolerance() {
    for (device, tolerance) in Device::ALL
        .into_iter()
        .flat_map(|device| [1e-1, 1e-2, 1e-3, 1e-4].map(|tolerance| (device, tolerance)))
    {
        let mesh = device.mesh(
            &shapes::sphere(),
            &Options::tolerance(tolerance).with_max_triangles(ROOM),
        );
        let depth = |triangle: &[u32; 3]| {
            1.0 - measure::nearest_on_triangle(triangle.map(|k| mesh.position(k)), DVec3::ZERO)
                .length()
        };
        let deepest = mesh.triangles.iter().map(depth).fold(0.0, f64::max);
        assert!(
            (0.3 * tolerance..=tolerance).contains(&deepest),
            "{device:?}: {deepest} for {tolerance}"
        );
        assert_eq!(measure::open_edges(&mesh), 0);
    }
}

#[test]
fn a_flat_quadrilateral_takes_two_triangles_however_its_points_are_spaced() {
    let uneven = [0.0, 0.1, 0.3, 1.0];
    let flat = patch([3, 3], |i, j| {
        dvec3(
            uneven[i] * (1.0 + uneven[j]),
            uneven[j] * (2.0 - uneven[i]),
            0.0,
        )
    });
    for device in Device::ALL {
        assert_eq!(
            checked_mesh(device, &alone(flat.clone()), 1e-5, ROOM)
                .triangles
                .len(),
            2
        );
    }
}

#[test]
fn a_bump_inside_a_flat_border_is_not_missed() {
    let bump = alone(patch([4, 4], |i, j| {
        dvec3(i as f64, j as f64, f64::from(i == 2 && j == 2))
    }));
    for device in Device::ALL {
        let mesh = checked_mesh(device, &bump, 1e-3, ROOM);
        let top = mesh
            .vertices
            .iter()
            .map(|vertex| vertex.position[2])
            .fold(0.0, f32::max);
        assert!(
            (top - 9.0 / 64.0).abs() < 1e-3,
            "the middle Bernstein polynomial of degree 4 reaches 3/8"
        );
    }
}

#[test]
fn a_long_thin_tube_is_cut_around_but_not_along() {
    let tube = PatchSet::new(shapes::revolved(&[
        (DVec2::X, 1.0),
        (dvec2(1.0, 200.0), 1.0),
    ]))
    .unwrap();
    for device in Device::ALL {
        let mesh = checked_mesh(device, &tube, 1e-3, ROOM);
        assert!(
            mesh.vertices
                .iter()
                .all(|vertex| vertex.uv[0] == 0.0 || vertex.uv[0] == 1.0),
            "{device:?}"
        );
        // A polygon within 0.001 of the unit circle has at least π / √0.002 = 71 sides.
        assert!(
            (2 * 71..2 * 100).contains(&mesh.triangles.len()),
            "{device:?}: {}",
            mesh.triangles.len()
        );
    }
}

#[test]
fn over_budget_the_mesh_stays_closed_gets_coarser_and_uses_most_of_the_budget() {
    for (device, budget) in Device::ALL
        .into_iter()
        .flat_map(|device| [8, 130, 3_000, 50_000].map(|budget| (device, budget)))
    {
        let mesh = checked_mesh(device, &shapes::sphere(), 1e-5, budget);
        assert!(mesh.statistics.coarsened && mesh.statistics.visible_patches == 8);
        assert!(
            mesh.triangles.len() as u32 > budget * 2 / 3,
            "{device:?}: {} of {budget}",
            mesh.triangles.len()
        );
        assert_eq!(measure::open_edges(&mesh), 0);
    }
}

#[test]
fn a_budget_under_the_coarsest_mesh_is_refused() {
    for device in Device::ALL {
        let refusal = device.try_mesh(
            &shapes::sphere(),
            &Options::tolerance(0.1).with_max_triangles(7),
        );
        assert!(matches!(
            refusal,
            Err(TessellateError::Budget {
                budget: 7,
                coarsest: 8,
                ..
            })
        ));
    }
}

#[test]
fn an_impossible_tolerance_is_refused_with_one_that_works() {
    let gentle = alone(patch([2, 1], |i, j| {
        dvec3(i as f64, j as f64, 0.01 * (i % 2) as f64)
    }));
    for (device, tolerance) in Device::ALL
        .into_iter()
        .flat_map(|device| [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-9].map(|t| (device, t)))
    {
        let Err(TessellateError::Tolerance { smallest, .. }) =
            device.try_mesh(&gentle, &Options::tolerance(tolerance))
        else {
            panic!("{device:?} accepted {tolerance}");
        };
        assert!(
            smallest < 1e-5
                && !checked_mesh(device, &gentle, smallest, ROOM)
                    .statistics
                    .coarsened
        );
    }
}

#[test]
fn a_tolerance_that_needs_more_than_the_highest_rate_is_refused_rather_than_missed() {
    let jagged = alone(patch([15, 1], |i, j| {
        dvec3(i as f64 / 15.0, j as f64, (i % 2) as f64)
    }));
    let on_gpu = |options: &Options| gpu().tessellator.tessellate(&jagged, options);
    for tessellate in [&on_gpu as &dyn Fn(&Options) -> _, &|options| {
        teaset::tessellate(&jagged, options)
    }] {
        let mut tolerance = 0.0;
        let mesh = (0..3).find_map(|_| match tessellate(&Options::tolerance(tolerance)) {
            Err(TessellateError::Tolerance { smallest, .. }) => {
                tolerance = smallest;
                None
            }
            outcome => Some(outcome.unwrap()),
        });
        assert!(measure::distance(&jagged, &mesh.unwrap(), tolerance) <= tolerance);
    }
}

#[test]
fn a_model_far_from_the_origin_keeps_its_tolerance() {
    let far = shapes::mapped(&shapes::teapot(), |point| point + dvec3(1e6, -1e6, 1e6));
    for device in Device::ALL {
        assert!(checked_mesh(device, &far, 1e-3, ROOM).origin.length() > 1e6);
    }
}

#[test]
fn every_run_gives_the_same_mesh() {
    let set = PatchSet::new(shapes::sheet(40, 30)).unwrap();
    for (device, budget) in Device::ALL
        .into_iter()
        .flat_map(|device| [(device, ROOM), (device, 9_000)])
    {
        let first = checked_mesh(device, &set, 1e-4, budget);
        assert!(
            first == device.mesh(&set, &Options::tolerance(1e-4).with_max_triangles(budget)),
            "{device:?}"
        );
        // A disc has V − E + F = 1, so only its border is open.
        assert_eq!(
            2 * first.distinct_positions().count(),
            first.triangles.len() + measure::open_edges(&first) + 2
        );
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_patch_is_within_any_tolerance(seed: u64, decades in 1.0..5.0f64) {
        let set = alone(shapes::random_patch(&mut Random(seed)));
        for device in Device::ALL {
            checked_mesh(device, &set, 10f64.powf(-decades) * set.bounds().diagonal(), 100_000);
        }
    }

    #[test]
    fn any_closed_surface_is_closed_and_within_any_tolerance(seed: u64, decades in 0.0..4.5f64) {
        let set = PatchSet::new(shapes::random_closed(&mut Random(seed))).unwrap();
        for device in Device::ALL {
            let mesh = checked_mesh(device, &set, 10f64.powf(-decades) * set.bounds().diagonal(), 60_000);
            prop_assert_eq!(measure::open_edges(&mesh), 0);
        }
    }
}
