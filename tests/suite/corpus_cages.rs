//! The public cages in `TEASET_CORPUS`, against what other programs make of them.

use std::path::{Path, PathBuf};

use teaset::glam::DVec3;
use teaset::mesh::{Boundary, PolygonMesh, Scheme};
use teaset::{LimitSurface, Options, formats};

use crate::corpus::{corpus, files};
use crate::displacement::constant;
use crate::subdivision::assert_sound;
use crate::support::cages::{gap, strays, surface_of, tidy};
use crate::support::devices::Device;
use crate::support::distance::strays_both_ways;
use crate::support::measure;
use crate::support::program::{Folder, Picture};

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
fn the_estimate_of_the_quick_way_holds_both_ways() {
    let Some(corpus) = corpus() else { return };
    for path in files(corpus.join("cages/opensubdiv/shapes")) {
        let name = stem(&path);
        // These take too long, and so does a fine mesh of them.
        if ["360", "100", "64"]
            .iter()
            .any(|valence| name.ends_with(valence))
        {
            continue;
        }
        let scheme = if name.starts_with("loop") {
            Scheme::Loop
        } else {
            Scheme::CatmullClark
        };
        let cage = load(&path);
        let tolerance = 3e-3 * cage.bounds().diagonal();
        let surface = LimitSurface::with_scheme(&cage, scheme, tolerance / 96.0).unwrap();
        let fine = surface
            .tessellate(&Options::tolerance(tolerance / 8.0))
            .unwrap();
        let options = Options::tolerance(tolerance).with_true_normals(true);
        let mesh = surface.tessellate(&options).unwrap();
        assert_eq!(strays_both_ways(&mesh, &fine, tolerance), [0, 0], "{name}");
    }
}

/// Of the pixels away from edges, the share that is over 5° from the true normal of every pixel beside it.
fn share_of_wrong_normals(found: &Picture, truth: &Picture) -> f64 {
    let normal = |picture: &Picture, pixel: usize| {
        let [x, y, z, alpha] = picture.pixels[pixel].map(f64::from);
        (alpha > 250.0).then(|| (DVec3::new(x, y, z) / 127.5 - 1.0).normalize())
    };
    let is_within = |a: DVec3, b: DVec3, degrees: f64| a.dot(b) > degrees.to_radians().cos();
    let width = truth.width;
    let mut verdicts = Vec::new();
    for pixel in width + 1..truth.pixels.len() - width - 1 {
        let around = (0..9).map(|k| normal(truth, pixel + k / 3 * width + k % 3 - width - 1));
        if let (Some(own), Some(around)) =
            (normal(found, pixel), around.collect::<Option<Vec<_>>>())
            && around
                .iter()
                .all(|&other| is_within(around[4], other, 20.0))
        {
            verdicts.push(around.iter().any(|&other| is_within(own, other, 5.0)));
        }
    }
    verdicts.iter().filter(|is_right| !**is_right).count() as f64 / verdicts.len() as f64
}

#[test]
fn pictures_and_exports_of_creased_cages_have_opensubdivs_normals() {
    let Some(corpus) = corpus() else { return };
    let folder = Folder::new();
    let table = std::fs::read_to_string(corpus.join("expected/normals.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let [cage, position, target, most] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}");
        };
        let truth =
            Picture::read(corpus.join(format!("expected/normals/{}.png", stem(Path::new(cage)))));
        std::fs::copy(corpus.join(cage), folder.path("cage.obj")).unwrap();
        folder.json("export cage.obj --smooth -o mesh.ply");
        let view = format!(
            "--resolution 600x600 --camera-position={position} --camera-target={target} --up z"
        );
        for model in [
            "cage.obj --smooth",
            "cage.obj --smooth --device gpu",
            "mesh.ply",
        ] {
            let (picture, report) = folder.render(&format!(
                "render {model} {view} --shading normals --no-background"
            ));
            let wrong = share_of_wrong_normals(&picture, &truth);
            assert!(wrong < 0.01, "{cage} as {model}: {wrong}");
            assert!(
                report["triangles"].as_u64().unwrap() <= most.parse().unwrap(),
                "{cage}: {report}"
            );
        }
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

#[test]
fn a_map_of_no_height_leaves_public_cages_within_the_tolerance_in_few_triangles() {
    let Some(corpus) = corpus() else { return };
    let names = ["bishop", "car", "cubes_semisharp", "helmet", "pawn", "rook"];
    let shapes = names.map(|name| format!("opensubdiv/shapes/catmark_{name}.obj"));
    for name in shapes
        .iter()
        .map(String::as_str)
        .chain(["spot/spot_control_mesh.obj"])
    {
        let cage = load(&corpus.join("cages").join(name));
        let tolerance = 1e-3 * cage.bounds().diagonal();
        let surface = surface_of(&cage, Scheme::CatmullClark);
        let options = Options::tolerance(tolerance);
        let mesh = surface.displaced(&constant(0.0), &options).unwrap();
        let plain = surface.tessellate(&options).unwrap();
        assert!(
            2 * mesh.triangles.len() <= 3 * plain.triangles.len(),
            "{name}"
        );
        let fine = surface
            .tessellate(&Options::tolerance(tolerance / 12.0))
            .unwrap();
        assert_eq!(strays_both_ways(&mesh, &fine, tolerance), [0, 0], "{name}");
    }
}
