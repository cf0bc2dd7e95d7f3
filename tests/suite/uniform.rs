//! Evaluation at a level: GPU against CPU against `f64`.

use proptest::prelude::*;
use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::{GpuTessellator, Options, PatchSet, TessellateError, TriangleMesh, Tuning};

use crate::support::devices::{Device, gpu};
use crate::support::shapes::{self, Random, alone, patch};
use crate::support::{measure, seeded};

/// Asserts that every normal is within 0.1° of `expected`, which takes the position and the (u, v).
fn assert_normals(mesh: &TriangleMesh, expected: impl Fn(u32) -> DVec3) {
    for vertex in 0..mesh.vertices.len() as u32 {
        let found = measure::normal(mesh, vertex);
        let expected = expected(vertex).normalize();
        assert!(
            found.distance(expected) < 0.1f64.to_radians(),
            "{found} for {expected} at {}",
            measure::uv(mesh, vertex)
        );
    }
}

#[test]
fn the_teapot_has_the_triangles_and_open_edges_that_its_level_calls_for() {
    for device in Device::ALL {
        assert_eq!(
            device
                .mesh(&shapes::teapot(), &Options::level(1))
                .triangles
                .len(),
            56
        );
        for level in [3, 4, 17, 66] {
            let mesh = device.mesh(&shapes::teapot(), &Options::level(level as u32));
            assert_eq!(
                (mesh.triangles.len(), measure::open_edges(&mesh)),
                (64 * level * level - 8 * level, 16 * level),
                "{device:?}"
            );
        }
    }
}

#[test]
fn with_the_tuning_for_hardware_the_gpu_writes_the_triangles_that_the_cpu_does() {
    let gpu = gpu();
    let tessellator =
        GpuTessellator::with_tuning(&gpu.device, &gpu.queue, Tuning::Hardware).unwrap();
    for level in [1, 2, 7, 40] {
        let options = Options::level(level);
        let on_gpu = pollster::block_on(tessellator.tessellate_async(&shapes::teapot(), &options));
        let on_cpu = Device::Cpu.mesh(&shapes::teapot(), &options);
        assert!(
            on_gpu.unwrap().triangles == on_cpu.triangles,
            "level {level}"
        );
    }
}

#[test]
fn the_teapot_matches_the_reference_at_any_scale() {
    for scale in [1.0, 1e-4, 1e4] {
        let set = shapes::mapped(&shapes::teapot(), |point| point * scale);
        for (device, level) in Device::ALL
            .into_iter()
            .flat_map(|device| [(device, 8), (device, 63)])
        {
            let (distance, angle) =
                measure::vertex_errors(&set, &device.mesh(&set, &Options::level(level)));
            assert!(
                distance < 1e-6 * set.bounds().diagonal() && angle < 0.1,
                "{device:?} at {scale}: {distance}, {angle}°"
            );
        }
    }
}

#[test]
fn a_rational_sphere_has_radius_1_and_radial_normals_up_to_its_poles() {
    for (device, scale) in Device::ALL
        .into_iter()
        .flat_map(|device| [1.0, 1e-4, 1e4].map(|scale| (device, scale)))
    {
        let mesh = device.mesh(
            &shapes::mapped(&shapes::sphere(), |point| point * scale),
            &Options::level(40),
        );
        assert!(
            (0..mesh.vertices.len() as u32)
                .all(|vertex| (mesh.position(vertex).length() / scale - 1.0).abs() < 5e-7)
        );
        assert_normals(&mesh, |vertex| mesh.position(vertex));
        assert_eq!(measure::open_edges(&mesh), 0);
    }
}

#[test]
fn the_tip_of_a_cone_has_the_normal_of_the_line_that_leads_to_it() {
    for (device, scale) in Device::ALL
        .into_iter()
        .flat_map(|device| [1.0, 1e-4, 1e4].map(|scale| (device, scale)))
    {
        let [tip, rim, middle] =
            [dvec2(0.0, 2.0), DVec2::X, DVec2::ZERO].map(|point| (point * scale, 1.0));
        let set = PatchSet::new(
            [
                shapes::revolved(&[tip, rim]),
                shapes::revolved(&[rim, middle]),
            ]
            .concat(),
        )
        .unwrap();
        let mesh = device.mesh(&set, &Options::level(9));
        assert_normals(&mesh, |vertex| match measure::patch_of(&mesh, vertex) {
            side @ 0..4 => {
                2.0 * set.patches()[side].position(1.0, measure::uv(&mesh, vertex).y)
                    + DVec3::Z * scale
            }
            _ => DVec3::NEG_Z,
        });
    }
}

#[test]
fn a_flat_patch_has_one_normal_however_its_tangents_vanish() {
    let tilt = |x: f64, y: f64| dvec3(x, y, 0.3 * x - 0.2 * y);
    let shapes = [
        // Two collapsed rows; handles of no length; a corner with parallel tangents; two collapsed sides.
        patch([3, 3], |i, j| {
            tilt(
                [0.0, 0.0, 1.0, 2.0][i],
                [0.0, 0.0, 1.0, 2.0][i] * j as f64 / 3.0,
            )
        }),
        patch([3, 3], |i, j| {
            tilt([0.0, 0.0, 3.0, 3.0][i], [0.0, 0.0, 3.0, 3.0][j])
        }),
        patch([2, 2], |i, j| {
            if i + j == 0 {
                tilt(0.5, 0.5)
            } else {
                tilt(i as f64, j as f64)
            }
        }),
        patch([5, 2], |i, j| {
            tilt(i as f64, if i % 5 == 0 { 1.0 } else { j as f64 })
        }),
    ];
    for (shape, device) in shapes
        .iter()
        .flat_map(|shape| Device::ALL.map(|device| (shape, device)))
    {
        for level in [1, 5, 300] {
            assert_normals(
                &device.mesh(&alone(shape.clone()), &Options::level(level)),
                |_| dvec3(-0.3, 0.2, 1.0),
            );
        }
    }
}

#[test]
fn patches_with_no_area_get_unit_normals_and_can_be_removed() {
    let set = PatchSet::new([
        patch([3, 3], |_, _| DVec3::ONE),
        patch([15, 15], |i, _| DVec3::X * i as f64),
    ])
    .unwrap();
    for device in Device::ALL {
        let mut mesh = device.mesh(&set, &Options::level(70));
        assert!(
            (0..mesh.vertices.len() as u32)
                .all(|vertex| measure::normal(&mesh, vertex).is_normalized())
        );
        mesh.remove_degenerate_triangles();
        assert!(
            mesh.triangles
                .iter()
                .all(|triangle| measure::patch_of(&mesh, triangle[0]) == 1)
        );
    }
}

#[test]
fn the_highest_degree_at_the_highest_level_stays_under_the_loop_limit_of_software_adapters() {
    let set = alone(patch([15, 15], |i, j| {
        dvec3(
            i as f64,
            (i * j) as f64 / 15.0,
            (i as f64).sin() * (i.min(1) as f64 * j as f64).cos(),
        )
    }));
    for device in Device::ALL {
        let mesh = device.mesh(&set, &Options::level(512));
        let (distance, angle) = measure::vertex_errors(&set, &mesh);
        assert!(
            distance < 1e-5 * set.bounds().diagonal() && angle < 0.1,
            "{device:?}: {distance}, {angle}°"
        );
        assert!(mesh.vertices.iter().all(|vertex| vertex.normal != [0.0; 3]));
    }
}

#[test]
fn a_mesh_larger_than_one_binding_has_no_crack_between_its_batches() {
    let set = shapes::teapot();
    let mesh = Device::Native.mesh(&set, &Options::level(384));
    assert!(size_of_val(&*mesh.vertices) > 128 << 20);
    let first: Vec<u32> = mesh.distinct_positions().collect();
    assert!(mesh.vertices.iter().zip(&mesh.position_ids).all(
        |(vertex, &id)| vertex.position == mesh.vertices[first[id as usize] as usize].position
    ));
    assert!(measure::vertex_errors(&set, &mesh).0 < 1e-5);
    assert!(
        mesh.triangles
            .iter()
            .all(|&[a, b, _]| mesh.position(a).distance(mesh.position(b)) < 0.03)
    );
}

#[test]
fn a_level_out_of_range_or_too_large_is_refused() {
    let large = PatchSet::new(shapes::sheet(32, 32)).unwrap();
    for device in Device::ALL {
        for level in [0, 513] {
            assert_eq!(
                device.try_mesh(&large, &Options::level(level)),
                Err(TessellateError::Level(level))
            );
        }
        // 1024 patches of 256² vertices are 2²⁶.
        assert!(matches!(
            device.try_mesh(&large, &Options::level(512)),
            Err(TessellateError::LevelTooHigh { highest: 255, .. })
        ));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_patch_matches_the_reference(seed: u64, level in 1..40u32) {
        let set = alone(shapes::random_patch(&mut Random(seed)));
        for device in Device::ALL {
            let (distance, angle) = measure::vertex_errors(&set, &device.mesh(&set, &Options::level(level)));
            prop_assert!(distance < 1e-5 * set.bounds().diagonal() && angle < 0.1, "{device:?}: {distance}, {angle}°");
        }
    }

    #[test]
    fn any_closed_surface_is_a_closed_mesh_that_faces_outward(seed: u64, level in 3..12u32) {
        let set = PatchSet::new(shapes::random_closed(&mut Random(seed))).unwrap();
        for device in Device::ALL {
            let mesh = device.mesh(&set, &Options::level(level));
            prop_assert_eq!(measure::open_edges(&mesh), 0);
            prop_assert!(measure::volume(&mesh) > 0.0);
            prop_assert!(measure::vertex_errors(&set, &mesh).0 < 1e-5 * set.bounds().diagonal());
        }
    }
}
