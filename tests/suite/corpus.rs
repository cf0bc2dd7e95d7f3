//! Public models, in the folder that `TEASET_CORPUS` names. Without it, these tests say that they are skipped.

use std::io::Write;
use std::path::{Path, PathBuf};

use teaset::{Options, PatchSet, formats};

use crate::support::devices::Device;
use crate::support::{measure, shapes};

pub fn corpus() -> Option<PathBuf> {
    let folder = std::env::var_os("TEASET_CORPUS");
    if folder.is_none() {
        // The harness would hide what `eprintln!` prints in a test that passes.
        let test = std::thread::current();
        let name = test.name().unwrap_or_default();
        let note = format!("skipped {name}: TEASET_CORPUS is not set\n");
        std::io::stderr().write_all(note.as_bytes()).unwrap();
    }
    folder.map(PathBuf::from)
}

pub fn files(folder: PathBuf) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!files.is_empty());
    files
}

fn load(path: &Path) -> PatchSet {
    formats::read(path)
        .unwrap_or_else(|error| panic!("{error}"))
        .patches
        .unwrap()
}

#[test]
fn the_built_in_teapot_is_newells() {
    let Some(corpus) = corpus() else { return };
    for name in [
        "newell/teapot",
        "bpt/cgjs_teapot.bpt",
        "bpt/geonum_teapot.bpt",
        "bpt/keeter_teapot.bpt",
        "bpt/yzcs_teapot.bpt",
    ] {
        assert!(
            load(&corpus.join("patches").join(name)).patches() == shapes::teapot().patches(),
            "{name}"
        );
    }
}

#[test]
fn every_bpt_and_newell_file_is_within_its_tolerance_on_every_device() {
    let Some(corpus) = corpus() else { return };
    for path in ["bpt", "newell"]
        .into_iter()
        .flat_map(|folder| files(corpus.join("patches").join(folder)))
    {
        let set = load(&path);
        let tolerance = 1e-3 * set.bounds().diagonal();
        for device in Device::ALL {
            let mesh = device.mesh(
                &set,
                &Options::tolerance(tolerance).with_max_triangles(100_000),
            );
            assert!(
                measure::distance(&set, &mesh, tolerance) <= tolerance,
                "{} on {device:?}",
                path.display()
            );
            assert_eq!(measure::open_edges(&mesh) == 0, set.open_edges() == 0);
        }
    }
}

#[test]
fn the_sphere_is_closed_and_faces_outward() {
    let Some(corpus) = corpus() else { return };
    let mesh = Device::Native.mesh(
        &load(&corpus.join("patches/bpt/geonum_sphere.bpt")),
        &Options::level(32),
    );
    assert_eq!(measure::open_edges(&mesh), 0);
    assert!((measure::volume(&mesh) - 4.0 / 3.0 * std::f64::consts::PI).abs() < 0.01);
}

#[test]
fn every_patch_file_opens_with_the_count_in_the_manifest_or_names_what_is_wrong() {
    let Some(corpus) = corpus() else { return };
    let damaged = [
        ("shyu_cube.bez", "merge conflict"),
        ("zackm_shape.bez", "ends inside patch 2"),
        ("nomospline_3.obj", "must not decrease"),
        ("spec_bspline_typo.obj", "`8surf`"),
        ("spec_trimmed_nurb.obj", "no parameters"),
        ("headerless_torus.bez", "keyword"),
    ];
    let manifest = std::fs::read_to_string(corpus.join("MANIFEST.tsv")).unwrap();
    let mut counted = 0;
    for row in manifest.lines().filter(|row| row.starts_with("patches/")) {
        let name = row.split('\t').next().unwrap();
        let contents = row.rsplit('\t').next().unwrap();
        let scene = formats::read(corpus.join(name));
        if let Some((_, cause)) = damaged.iter().find(|(file, _)| name.ends_with(file)) {
            assert!(scene.unwrap_err().to_string().contains(cause), "{name}");
            continue;
        }
        let scene = scene.unwrap_or_else(|error| panic!("{error}"));
        let words: Vec<&str> = contents
            .split([' ', ',', ';', '{', '}'])
            .filter(|word| !word.is_empty())
            .collect();
        let is_count = |pair: &&[&str]| {
            pair[1] == "patches"
                || pair[1] == "bbox"
                || pair[1] == "Patch" && !name.ends_with("Archive.rib")
        };
        if let Some(count) = words
            .windows(2)
            .filter(is_count)
            .find_map(|pair| pair[0].parse::<usize>().ok())
        {
            assert_eq!(scene.patch_count(), count, "{name}");
            counted += 1;
        }
    }
    assert!(counted > 30);
}

#[test]
fn the_teapot_is_the_same_surface_in_berkeleys_dialect() {
    let Some(corpus) = corpus() else { return };
    let teapot = shapes::teapot();
    for name in [
        "cs184/thet_teapot.bez",
        "cs184/zackm_teapot.bez",
        "variants/nodegree_teapot.txt",
    ] {
        let other = load(&corpus.join("patches").join(name));
        for (a, b) in other.patches().iter().zip(teapot.patches()) {
            // These files round to three decimals, and some exchange u and v.
            let gap = |u: f64, v: f64| a.position(0.3, 0.8).distance(b.position(u, v));
            assert!(gap(0.3, 0.8).min(gap(0.8, 0.3)) < 1e-3, "{name}");
        }
    }
}

#[test]
fn geomviews_torus_with_its_zero_weights_is_closed_and_within_tolerance() {
    let Some(corpus) = corpus() else { return };
    for device in Device::ALL {
        let mesh = device.mesh(
            &load(&corpus.join("patches/geomview/torus.bez")),
            &Options::tolerance(1e-3).with_max_triangles(200_000),
        );
        let error = measure::farthest(&mesh, |point| {
            (point.x.hypot(point.z) - 1.0).hypot(point.y) - 0.5
        });
        assert!(
            measure::open_edges(&mesh) == 0 && error <= 1e-3,
            "{device:?}: {error}"
        );
    }
}
