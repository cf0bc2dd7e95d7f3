//! Pictures, against the references in tests/images.
//!
//! To accept new pictures, run the tests with `TEASET_UPDATE_IMAGES=1`, and look at each before committing it.

use std::path::Path;

use crate::support::program::{Folder, Picture, bpt};
use crate::support::shapes;

const RENDER: &str = "render --resolution 320x180";

fn assert_looks_like(name: &str, picture: &Picture) {
    let reference = Picture::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/images/{name}.png")));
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
        ("density", "--shading density --camera-position 2.5,-3,3 --camera-target 1,0,2"),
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
        for (backend, device) in [("", "gpu"), ("", "cpu"), ("WGPU_BACKEND=gl", "gpu")] {
            assert_looks_like(name, &folder.render(&format!("{backend} {RENDER} {options} --device {device}")).0);
        }
    }
}

#[test]
fn the_teapot_looks_the_same_tiny_huge_and_far_from_the_origin() {
    let folder = Folder::new();
    for (scale, offset) in [(1e-4, 0.0), (1e4, 0.0), (1.0, 1e6)] {
        folder.write("pot.bpt", bpt(shapes::mapped(&shapes::teapot(), |point| point * scale + offset).patches()));
        assert_looks_like("lit", &folder.render(&format!("{RENDER} pot.bpt")).0);
    }
}

#[test]
fn the_teapot_renders_at_level_512_in_several_batches() {
    let (picture, summary) = Folder::new().render(&format!("{RENDER} --level 512"));
    assert_eq!([&summary["vertices"], &summary["triangles"]], [32 * 513 * 513, 64 * 512 * 512 - 8 * 512]);
    assert_looks_like("lit", &picture);
}
