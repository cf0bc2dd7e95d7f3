//! The public cages in `TEASET_CORPUS`, against what other programs make of them.

use std::path::{Path, PathBuf};

use teaset::glam::DVec3;
use teaset::mesh::{Boundary, PolygonMesh, Scheme};
use teaset::{LimitSurface, Options, formats};

use crate::corpus::{corpus, files};
use crate::subdivision::assert_sound;
use crate::support::cages::{gap, strays, tidy};
use crate::support::devices::Device;
use crate::support::measure;

fn load(path: &Path) -> PolygonMesh {
    formats::read(path)
        .unwrap_or_else(|error| panic!("{error}"))
        .mesh
        .unwrap()
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// The points on the lines that start with `prefix`, read without teaset.
pub fn points(path: &Path, prefix: &str) -> Vec<DVec3> {
    let numbers =
        |line: &str| Vec::from_iter(line.split_whitespace().map(|word| word.parse().unwrap()));
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.strip_prefix(prefix));
    lines
        .map(|line| DVec3::from_slice(&numbers(line)))
        .collect()
}

fn matches(mesh: &PolygonMesh, reference: &Path, reach: f64) -> bool {
    let ours = mesh.positions();
    let theirs = points(reference, "v ");
    ours.len() == theirs.len() && gap(ours, &theirs, reach).max(gap(&theirs, ours, reach)) <= reach
}

fn cages(corpus: &Path) -> Vec<PathBuf> {
    let folders = ["blub", "messy", "misc", "opensubdiv/shapes", "spot"];
    let files = folders
        .into_iter()
        .flat_map(|folder| files(corpus.join("cages").join(folder)));
    files
        .filter(|path| path.extension().unwrap() != "png")
        .collect()
}

#[test]
fn spot_and_blub_refine_to_their_published_meshes() {
    let Some(corpus) = corpus() else { return };
    for (name, steps) in [("spot", 2), ("blub", 3)] {
        let path = |kind: &str| corpus.join(format!("cages/{name}/{name}_{kind}.obj"));
        let refined = load(&path("control_mesh"))
            .subdivided(Scheme::CatmullClark, steps)
            .unwrap();
        assert!(matches(&refined, &path("quadrangulated"), 1e-5), "{name}");
    }
    let triangulated = formats::read(corpus.join("cages/spot/spot_triangulated.obj")).unwrap();
    assert_eq!(triangulated.cage().unwrap().topology().faces().len(), 2928);
}

#[test]
fn opensubdivs_baselines_match() {
    let Some(corpus) = corpus() else { return };
    let mut different = Vec::new();
    for baseline in files(corpus.join("cages/opensubdiv/baseline")) {
        let (name, level) = stem(&baseline).rsplit_once("_level").unwrap();
        let mut cage = load(&corpus.join(format!("cages/opensubdiv/shapes/{name}.obj")));
        if name.contains("flap") {
            // These have no boundary tag, and their baselines leave the corners free.
            let mut tables = cage.to_polygons();
            tables.rules.boundary = Boundary::Edges;
            cage = tidy(&tables);
        }
        let scheme = if name.starts_with("loop") {
            Scheme::Loop
        } else {
            Scheme::CatmullClark
        };
        let refined = cage
            .subdivided(scheme, level.parse::<u32>().unwrap() + 1)
            .unwrap();
        if !matches(&refined, &baseline, 1e-4 * refined.bounds().diagonal()) {
            different.push(stem(&baseline).to_owned());
        }
    }
    // OpenSubdiv 3.5 differs from these too, and by as much: it agrees with teaset.
    different.sort();
    assert_eq!(
        different,
        [
            "catmark_chaikin1_level1",
            "catmark_chaikin1_level2",
            "loop_chaikin1_level1",
            "loop_chaikin1_level2"
        ]
    );
}

#[test]
fn limit_surfaces_pass_through_opensubdivs_points() {
    let Some(corpus) = corpus() else { return };
    for expected in files(corpus.join("expected/limit")) {
        let cage = load(
            &cages(&corpus)
                .into_iter()
                .find(|path| stem(path) == stem(&expected))
                .unwrap(),
        );
        let points = points(&expected, "");
        let tolerance = 2e-4
            * teaset::spline::Bounds::around(points.iter().copied())
                .unwrap()
                .diagonal();
        let surface =
            LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, Some(tolerance))).unwrap();
        for device in [Device::Cpu, Device::Native] {
            let mesh = device.limit_mesh(
                &surface,
                &Options::tolerance(tolerance).with_max_triangles(1_500_000),
            );
            assert_eq!(
                strays(&points, &mesh, tolerance),
                0,
                "{} on {device:?}",
                stem(&expected)
            );
            assert_eq!(
                measure::open_edges(&mesh) == 0,
                cage.topology().boundary_loops().is_empty()
            );
        }
    }
}

#[test]
fn cages_take_fewer_triangles_than_opensubdivs_uniform_meshes() {
    let Some(corpus) = corpus() else { return };
    let table = std::fs::read_to_string(corpus.join("expected/cages.tsv")).unwrap();
    for device in [Device::Cpu, Device::Native] {
        let mut ratios = Vec::new();
        for row in table.lines().skip(1) {
            let fields = Vec::from_iter(row.split('\t'));
            let [tolerance, theirs] = [1, 2].map(|column| fields[column].parse::<f64>().unwrap());
            let surface = LimitSurface::new(&load(&corpus.join(fields[0])), tolerance).unwrap();
            let mesh = device.limit_mesh(&surface, &Options::tolerance(tolerance));
            let ratio = mesh.triangles.len() as f64 / theirs;
            assert!(
                ratio <= 1.5 && !mesh.statistics.coarsened,
                "{row} on {device:?}: {ratio}"
            );
            ratios.push(ratio);
        }
        assert!(
            ratios.iter().product::<f64>() <= 0.8f64.powi(ratios.len() as i32),
            "{ratios:?}"
        );
    }
}

#[test]
fn every_mesh_loads_subdivides_and_smooths() {
    let Some(corpus) = corpus() else { return };
    for path in cages(&corpus) {
        println!("{}", path.display());
        assert_sound(&load(&path));
    }
}
