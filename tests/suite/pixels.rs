//! The pixel error, measured by projecting the mesh and the surface.

use proptest::prelude::*;
use teaset::glam::dcamera::rh::proj::directx as projection;
use teaset::glam::dcamera::rh::view::look_at_mat4;
use teaset::glam::{DMat4, DVec2, DVec3, dvec3};
use teaset::{Options, PatchSet, TessellateError, TriangleMesh, View};

use crate::support::devices::Device;
use crate::support::measure::{self, Pair};
use crate::support::program::{Folder, Picture};
use crate::support::seeded;
use crate::support::shapes::{self, Random, alone};

const SIZE: [u32; 2] = [800, 600];

fn perspective(eye: DVec3, target: DVec3) -> DMat4 {
    projection::perspective_infinite_reverse(0.7, 4.0 / 3.0, 1e-4)
        * look_at_mat4(eye, target, dvec3(0.01, 0.02, 1.0))
}

/// Asserts that what is on screen is within the reported error.
fn checked_mesh(
    device: Device,
    set: &PatchSet,
    camera: DMat4,
    pixels: f64,
    budget: u32,
) -> TriangleMesh {
    let mesh = device.mesh(
        set,
        &Options::pixel_error(pixels, View::new(camera, SIZE)).with_max_triangles(budget),
    );
    let reported = mesh.statistics.error.unwrap();
    let on_screen = |point: DVec3| {
        let clip = camera * point.extend(1.0);
        clip.x.abs() <= clip.w && clip.y.abs() <= clip.w && (0.0..=clip.w).contains(&clip.z)
    };
    let to_pixels = |point: DVec3| {
        camera.project_point3(point).truncate() * DVec2::from(SIZE.map(f64::from)) / 2.0
    };
    // The promise leaves out the rounding of a vertex to f32, which only shows when the camera almost touches it.
    let rounding = 2e-7 * set.bounds().diagonal();
    let error = |pair: &Pair| {
        to_pixels(pair.from).distance(to_pixels(pair.to.move_towards(pair.from, rounding)))
    };
    for pair in measure::pairs(set, &mesh, on_screen, |pair| error(pair) <= reported) {
        assert!(
            error(&pair) <= reported,
            "{device:?}: {} px at {}, reported {reported}",
            error(&pair),
            pair.from
        );
    }
    assert!(mesh.triangles.len() <= budget as usize);
    mesh
}

#[test]
fn a_camera_that_almost_touches_the_teapot_keeps_the_error_with_few_triangles() {
    let set = shapes::teapot();
    // The belly, a seam, and the pole of the lid; each head-on and at a grazing angle.
    for (index, u, v) in [(4, 0.6, 0.3), (8, 0.4, 0.0), (20, 0.0, 0.0)] {
        let point = set.patches()[index].position(u, v);
        let normal = -set.patches()[index].normal(u, v);
        for (height, forward) in [(0.1, 0.0), (0.003, 0.0), (0.003, 1.0)] {
            let camera = perspective(
                point + normal * height,
                point + normal.any_orthonormal_vector() * forward,
            );
            for device in Device::ALL {
                let mesh = checked_mesh(device, &set, camera, 0.5, 400_000);
                assert!(
                    mesh.statistics.error.unwrap() <= 0.5 && mesh.triangles.len() < 120_000,
                    "{device:?}: {:?}",
                    mesh.statistics
                );
            }
        }
    }
}

#[test]
fn what_is_behind_the_camera_gets_no_triangles() {
    for device in Device::ALL {
        let mesh = checked_mesh(
            device,
            &shapes::teapot(),
            perspective(DVec3::X * 9.0, DVec3::X * 20.0),
            0.5,
            1000,
        );
        assert_eq!(
            (mesh.triangles.len(), mesh.statistics.visible_patches),
            (0, 0)
        );
    }
}

#[test]
fn an_orthographic_pixel_is_a_fixed_distance() {
    // 600 pixels for 6 units.
    let camera = projection::orthographic(-4.0, 4.0, -3.0, 3.0, -9.0, 9.0);
    for device in Device::ALL {
        let by_pixels = checked_mesh(device, &shapes::sphere(), camera, 0.5, 9_000);
        assert_eq!(
            by_pixels.triangles,
            device
                .mesh(&shapes::sphere(), &Options::tolerance(0.005))
                .triangles
        );
    }
}

#[test]
fn a_close_up_over_budget_reports_the_error_that_it_has() {
    let camera = perspective(dvec3(1.01, 0.0, 0.1), dvec3(0.9, 1.0, 0.1));
    for (device, budget) in Device::ALL
        .into_iter()
        .flat_map(|device| [8, 300, 2_000].map(|budget| (device, budget)))
    {
        let statistics = checked_mesh(device, &shapes::sphere(), camera, 0.1, budget).statistics;
        assert!(
            statistics.coarsened && statistics.error > Some(0.1),
            "{device:?}: {statistics:?}"
        );
    }
}

#[test]
fn a_view_or_an_error_that_makes_no_sense_is_refused() {
    let mesh = |pixels: f64, view: View| {
        Device::Cpu.try_mesh(&shapes::sphere(), &Options::pixel_error(pixels, view))
    };
    assert_eq!(
        mesh(-1.0, View::new(DMat4::IDENTITY, SIZE)),
        Err(TessellateError::PixelError(-1.0))
    );
    for view in [
        View::new(DMat4::ZERO, SIZE),
        View::new(DMat4::NAN, SIZE),
        View::new(DMat4::IDENTITY, [0, 1]),
    ] {
        assert_eq!(mesh(1.0, view), Err(TessellateError::View));
    }
}

/// Whether every pixel that `a` covers is covered by `b`, or next to one that is, and the same for the uncovered.
fn is_within_a_pixel(a: &Picture, b: &Picture) -> bool {
    let covered =
        |picture: &Picture, index: usize| picture.pixels.get(index).map(|pixel| pixel[3] > 127);
    (0..a.pixels.len()).all(|index| {
        let around = [
            index,
            index + 1,
            index.wrapping_sub(1),
            index + a.width,
            index.wrapping_sub(a.width),
        ];
        around
            .into_iter()
            .any(|other| covered(b, other) == covered(a, index))
    })
}

#[test]
fn the_silhouette_is_within_a_pixel_of_level_256() {
    let folder = Folder::new();
    for (position, target) in [
        ("20,-35,12", "0,0,1.5"),
        ("3.6,-1.2,2.9", "3,0,2.2"),
        ("0.1,-2.02,0.9", "1,-1.8,1"),
    ] {
        let camera = format!(
            "render --no-background --resolution 640x360 --camera-position {position} --camera-target {target}"
        );
        let [adaptive, fine] = ["--pixel-error 0.5", "--level 256"]
            .map(|detail| folder.render(&format!("{camera} {detail}")).0);
        assert!((0.005..0.95).contains(&fine.coverage()));
        assert!(
            is_within_a_pixel(&adaptive, &fine) && is_within_a_pixel(&fine, &adaptive),
            "from {position}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_surface_keeps_its_pixel_error_from_any_distance(seed: u64, decades in -1.0..2.5f64, pixels in 0.3..3.0) {
        let random = &mut Random(seed);
        let set = if random.chance(0.5) { alone(shapes::random_patch(random)) } else { PatchSet::new(shapes::random_closed(random)).unwrap() };
        let point = set.patches()[0].position(random.unit(), random.unit());
        let offset = random.vector().normalize() * 10f64.powf(-decades) * set.bounds().diagonal();
        let camera = perspective(point + offset, point + random.vector() * 0.3 * offset.length());
        for device in Device::ALL {
            let mesh = checked_mesh(device, &set, camera, pixels, 150_000);
            prop_assert!(mesh.statistics.visible_patches > 0);
            if set.patches().len() > 1 {
                let open = measure::open_edges(&mesh);
                prop_assert!(open == 0 || mesh.statistics.visible_patches < set.patches().len());
            }
        }
    }
}
