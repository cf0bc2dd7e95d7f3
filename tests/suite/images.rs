//! Pictures, against the references in tests/images.
//!
//! To accept new pictures, run the tests with `TEASET_UPDATE_IMAGES=1`, and look at each before committing it.

use std::path::Path;

use crate::support::devices::ON_GL;
use crate::support::program::{Folder, Picture, bpt};
use crate::support::shapes;

const RENDER: &str = "render --resolution 320x180";

fn assert_looks_like(name: &str, picture: &Picture) {
    let reference = Picture::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/images/{name}.png")),
    );
    assert!(
        picture.difference(&reference) < 0.004,
        "{name} differs in {:.2}% of its pixels",
        100.0 * picture.difference(&reference)
    );
}

#[test]
fn each_style_matches_its_reference_on_both_back_ends_and_from_the_cpu() {
    let styles = [
        ("lit", ""),
        ("edges", "--level 3 --wireframe --shading patch"),
        ("net", "--control-net --orthographic --no-background"),
        (
            "density",
            "--shading density --camera-position 2.5,-3,3 --camera-target 1,0,2",
        ),
        ("zebra", "--shading zebra --grid --axes"),
        ("checker", "--shading checker"),
        ("seams", "--shading seams"),
    ];
    let folder = Folder::new();
    for (name, options) in styles {
        if std::env::var_os("TEASET_UPDATE_IMAGES").is_some() {
            folder.render(&format!("{RENDER} {options}"));
            std::fs::copy(
                folder.path("picture.png"),
                format!("{}/tests/images/{name}.png", env!("CARGO_MANIFEST_DIR")),
            )
            .unwrap();
        }
        for (backend, device) in [("", "gpu"), ("", "cpu"), (ON_GL, "gpu")] {
            assert_looks_like(
                name,
                &folder
                    .render(&format!("{backend} {RENDER} {options} --device {device}"))
                    .0,
            );
        }
    }
}

#[test]
fn normals_and_curvature_have_the_colours_that_geometry_gives_them() {
    let folder = Folder::new();
    let models = concat!(env!("CARGO_MANIFEST_DIR"), "/models");
    let middle = |line: &str| {
        folder
            .render(&format!("render --resolution 65x65 {line}"))
            .0
            .pixels[32 * 65 + 32]
    };
    let assert_near = |found: [u8; 4], color: [f64; 3]| {
        assert!(
            color
                .iter()
                .zip(found)
                .all(|(a, b)| (255.0 * a - f64::from(b)).abs() < 5.0),
            "{found:?} {color:?}"
        );
    };
    for backend in ["", ON_GL] {
        let sphere = format!("{models}/sphere.obj --camera-position 2,-4,4 --tolerance 0.0002");
        let render = |shading: &str| {
            folder
                .render(&format!(
                    "{backend} render --resolution 65x65 {sphere} -m {shading}"
                ))
                .0
                .pixels[32 * 65 + 32]
        };
        assert_near(
            render("normals"),
            [1.0, -2.0, 2.0].map(|x| 0.5 + 0.5 * x / 3.0),
        );
        // The mean curvature is 1 and the diagonal √12, on a scale that is logarithmic up to 50.
        let t = 2.0 * (1.0 + 12f64.sqrt() / 2.0).ln() / 26f64.ln();
        assert_near(
            render("curvature"),
            [0.98, 0.66, 0.36].map(|warm| 0.94 + (warm - 0.94) * t),
        );
    }
    // The inside of a torus with radii 3 and 1 bends by 1 one way, and by a half the other.
    let [red, _, blue, _] = middle(&format!(
        "{models}/torus.obj --camera-position 0,0,0 --camera-target 2,0,0 -m curvature"
    ));
    assert!(red > blue + 20);
}

#[test]
fn the_teapot_looks_the_same_tiny_huge_and_far_from_the_origin() {
    let folder = Folder::new();
    for (scale, offset) in [(1e-4, 0.0), (1e4, 0.0), (1.0, 1e6)] {
        folder.write(
            "pot.bpt",
            bpt(shapes::mapped(&shapes::teapot(), |point| point * scale + offset).patches()),
        );
        assert_looks_like("lit", &folder.render(&format!("{RENDER} pot.bpt")).0);
    }
}

#[test]
fn the_teapot_renders_at_level_512_in_several_batches() {
    let (picture, summary) = Folder::new().render(&format!("{RENDER} --level 512"));
    assert_eq!(
        [&summary["vertices"], &summary["triangles"]],
        [32 * 513 * 513, 64 * 512 * 512 - 8 * 512]
    );
    assert_looks_like("lit", &picture);
}
