//! The public rigs in `TEASET_CORPUS`.

use std::path::{Path, PathBuf};

use teaset::formats;
use teaset::glam::DVec3;
use teaset::spline::Bounds;

use crate::corpus::{corpus, files};
use crate::corpus_cages::points;
use crate::support::cages::gap;

fn posed(path: &Path, clip: Option<usize>, time: f64) -> Vec<DVec3> {
    let mut figure = formats::read(path)
        .unwrap_or_else(|error| panic!("{error}"))
        .figure
        .unwrap();
    figure.set_time(clip, time).unwrap();
    let mesh = figure.triangles().unwrap();
    mesh.distinct_positions()
        .map(|vertex| mesh.position(vertex))
        .collect()
}

/// The distance between two sets of points, both ways, over their diagonal.
fn difference(a: &[DVec3], b: &[DVec3]) -> f64 {
    let diagonal = Bounds::around(b.iter().copied()).unwrap().diagonal();
    gap(a, b, 0.01 * diagonal).max(gap(b, a, 0.01 * diagonal)) / diagonal
}

fn models(folder: PathBuf) -> Vec<PathBuf> {
    let is_model = |path: &PathBuf| {
        path.extension()
            .is_some_and(|extension| extension == "glb" || extension == "gltf")
    };
    let inside = |path: PathBuf| {
        if path.is_dir() {
            models(path)
        } else {
            Vec::from_iter(Some(path).filter(is_model))
        }
    };
    files(folder).into_iter().flat_map(inside).collect()
}

#[test]
fn poses_match_those_of_three_js() {
    let Some(corpus) = corpus() else { return };
    let mut different = Vec::new();
    for row in std::fs::read_to_string(corpus.join("expected/poses.tsv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let [model, clip, time, expected] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let ours = posed(
            &corpus.join(model),
            clip.parse().ok(),
            time.parse().unwrap(),
        );
        let difference = difference(&ours, &points(&corpus.join(expected), ""));
        assert!(difference < 3e-4, "{model}: {difference}");
        different.extend((difference > 1e-4).then(|| model.rsplit('/').next().unwrap().to_owned()));
    }
    // Their keys are not of unit length. glTF's rotations are, but three.js uses them as they come, which distorts.
    assert_eq!(
        different,
        ["Animation_SamplerType_01.gltf", "SimpleSkin.gltf"]
    );
}

#[test]
fn every_model_loads_and_takes_every_pose() {
    let Some(corpus) = corpus() else { return };
    for path in models(corpus.join("rigs")) {
        if path.parent().unwrap().ends_with("gltf1") {
            assert!(
                formats::read(&path)
                    .unwrap_err()
                    .to_string()
                    .contains("glTF 1.0")
            );
            continue;
        }
        let mut figure = formats::read(&path)
            .unwrap_or_else(|error| panic!("{error}"))
            .figure
            .unwrap();
        for clip in (0..figure.clips.len()).map(Some).chain([None]) {
            figure.set_time(clip, 0.4).unwrap();
            let is_unit =
                |vertex: &teaset::Vertex| teaset::glam::Vec3::from(vertex.normal).is_normalized();
            assert!(
                figure.triangles().unwrap().vertices.iter().all(is_unit),
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn compressed_copies_match_their_plain_ones() {
    let Some(corpus) = corpus() else { return };
    // Positions have 11 bits or more. The cube's animation has its morph weights in 8.
    for (name, copy, clip, bits) in [
        ("RiggedFigure", "Draco", Some(0), 11),
        ("RiggedSimple", "Draco", Some(0), 11),
        ("AnimatedMorphCube", "Quantized", None, 14),
        ("AnimatedMorphCube", "Quantized", Some(0), 8),
    ] {
        let [plain, copy] =
            [format!("Binary/{name}.glb"), format!("{copy}/{name}.gltf")].map(|file| {
                posed(
                    &corpus.join(format!("rigs/khronos/{name}/glTF-{file}")),
                    clip,
                    0.7,
                )
            });
        assert!(
            difference(&copy, &plain) < 0.5f64.powi(bits),
            "{name}: {}",
            difference(&copy, &plain)
        );
    }
}

#[test]
fn the_smooth_fox_stays_closed_and_within_tolerance_as_it_runs() {
    let Some(corpus) = corpus() else { return };
    crate::rigs::assert_smooth_in_motion(
        formats::read(corpus.join("rigs/khronos/Fox/glTF/Fox.gltf")).unwrap(),
        2,
    );
}
