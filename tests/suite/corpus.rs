//! Public models, in the folder that `TEASET_CORPUS` names. Without it, these tests have nothing to look at.

use std::path::{Path, PathBuf};

use teaset::{Options, PatchSet, formats};

use crate::support::devices::Device;
use crate::support::{measure, shapes};

fn corpus() -> Option<PathBuf> {
    std::env::var_os("TEASET_CORPUS").map(PathBuf::from)
}

fn files(folder: PathBuf) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    files
}

fn load(path: &Path) -> PatchSet {
    formats::read(path).unwrap_or_else(|error| panic!("{error}")).patches.unwrap()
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
        assert!(load(&corpus.join("patches").join(name)).patches() == shapes::teapot().patches(), "{name}");
    }
}

#[test]
fn every_bpt_and_newell_file_is_within_its_tolerance_on_every_device() {
    let Some(corpus) = corpus() else { return };
    for path in ["bpt", "newell"].into_iter().flat_map(|folder| files(corpus.join("patches").join(folder))) {
        let set = load(&path);
        let tolerance = 1e-3 * set.bounds().diagonal();
        for device in Device::ALL {
            let mesh = device.mesh(&set, &Options::tolerance(tolerance).with_max_triangles(100_000));
            assert!(measure::distance(&set, &mesh, tolerance) <= tolerance, "{} on {device:?}", path.display());
            assert_eq!(measure::open_edges(&mesh) == 0, set.open_edges() == 0);
        }
    }
}

#[test]
fn the_sphere_is_closed_and_faces_outward() {
    let Some(corpus) = corpus() else { return };
    let mesh = Device::Vulkan.mesh(&load(&corpus.join("patches/bpt/geonum_sphere.bpt")), &Options::level(32));
    assert_eq!(measure::open_edges(&mesh), 0);
    assert!((measure::volume(&mesh) - 4.0 / 3.0 * std::f64::consts::PI).abs() < 0.01);
}
