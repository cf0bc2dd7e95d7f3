//! Exports that keep a rig, or keep to a budget. web/tests/baked.test.js plays such files with three.js.

use serde_json::{Value, json};
use teaset::glam::{DVec3, Vec3, Vec4};
use teaset::{TriangleMesh, formats};

use crate::gltf::floats;
use crate::rigs::TENTACLE;
use crate::support::cages::cube;
use crate::support::distance::strays_both_ways;
use crate::support::measure;
use crate::support::program::Folder;

/// A cube of two materials, whose morph target pulls one corner out. One node mirrors it and makes it a hundred
/// times as large. Another shows it too, and a clip moves both that and the weight of the first.
fn two_cubes() -> Value {
    let mut model = json!({
        "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [],
        "nodes": [
            {"name": "mirrored", "mesh": 0, "scale": [-100, 100, 100], "weights": [0.25]},
            {"name": "holder", "children": [2], "translation": [0, 5, 0]},
            {"name": "plain", "mesh": 0, "scale": [50, 50, 50]},
        ],
        "materials": [{"name": "one"}, {"name": "other"}],
        "meshes": [{"name": "cube", "primitives": [], "extras": {"targetNames": ["pull"]}}],
    });
    let cube = cube();
    for material in 0..2 {
        let faces = cube.faces.iter().skip(3 * material).take(3);
        let corners = Vec::from_iter(faces.flat_map(|face| [0, 1, 2, 0, 2, 3].map(|k| face[k])));
        let mut add = |vector: &dyn Fn(u32) -> DVec3| {
            let rows = corners.iter().flat_map(|&k| vector(k).as_vec3().to_array());
            floats(&mut model, "VEC3", &Vec::from_iter(rows))
        };
        let positions = add(&|corner| 0.01 * cube.positions[corner as usize]);
        let offsets = add(&|corner| DVec3::splat(if corner == 7 { 0.02 } else { 0.0 }));
        let primitive = json!({
            "attributes": {"POSITION": positions}, "targets": [{"POSITION": offsets}], "material": material,
        });
        model["meshes"][0]["primitives"]
            .as_array_mut()
            .unwrap()
            .push(primitive);
    }
    let times = floats(&mut model, "SCALAR", &[0.0, 1.0]);
    let shifts = floats(&mut model, "VEC3", &[0.0, 5.0, 0.0, 3.0, 5.0, 0.0]);
    model["animations"] = json!([{
        "name": "swell",
        "samplers": [{"input": times, "output": times}, {"input": times, "output": shifts}],
        "channels": [
            {"sampler": 0, "target": {"node": 0, "path": "weights"}},
            {"sampler": 1, "target": {"node": 1, "path": "translation"}},
        ],
    }]);
    model
}

/// The JSON of a GLB file, and its binary chunk.
fn chunks(folder: &Folder, name: &str) -> (Value, Vec<u8>) {
    let bytes = std::fs::read(folder.path(name)).unwrap();
    let end = 20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    (
        serde_json::from_slice(&bytes[20..end]).unwrap(),
        bytes[end + 8..].to_vec(),
    )
}

fn posed(folder: &Folder, name: &str, clip: Option<usize>, time: f64) -> TriangleMesh {
    let mut figure = formats::read(folder.path(name)).unwrap().figure.unwrap();
    figure.set_time(clip, time).unwrap();
    let mut mesh = figure.triangles().unwrap().clone();
    mesh.statistics.error = Some(0.0);
    mesh
}

#[test]
fn a_baked_model_keeps_its_names_and_moves_as_its_smooth_surface_does() {
    let folder = Folder::new();
    folder.write("cubes.gltf", two_cubes().to_string());
    for options in [
        "",
        "--smooth --tolerance 0.005",
        "--smooth --scheme loop --tolerance 0.005 --device gpu",
    ] {
        let summary = folder.json(&format!(
            "export cubes.gltf --animated {options} -o baked.glb"
        ));
        let (json, _) = chunks(&folder, "baked.glb");
        let names = |list: &str| {
            Value::from_iter(
                json[list]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|own| own["name"].clone()),
            )
        };
        assert_eq!(names("nodes"), json!(["mirrored", "holder", "plain"]));
        assert_eq!(names("meshes"), json!(["cube"]));
        assert_eq!(names("materials"), json!(["one", "other"]));
        assert_eq!(names("animations"), json!(["swell"]));
        assert_eq!(json["meshes"][0]["extras"]["targetNames"], json!(["pull"]));

        for (clip, pose) in [(None, ""), (Some(0), "--time 0.9")] {
            folder.json(&format!("export cubes.gltf {options} {pose} -o still.glb"));
            let played = posed(&folder, "baked.glb", clip, 0.9);
            let right = posed(&folder, "still.glb", None, 0.0);
            // The mesh was made for the shape with no morph, and this one is more curved.
            assert_eq!(
                strays_both_ways(&played, &right, 0.02),
                [0, 0],
                "{options} {pose}"
            );
            assert!((measure::volume(&played) / measure::volume(&right) - 1.0).abs() < 0.02);
            assert_eq!(measure::open_edges(&played), 0, "{options} {pose}");
            // Polygons have several normals at one place.
            for vertex in (0..played.vertices.len() as u32).filter(|_| !options.is_empty()) {
                let distance = |&other: &u32| {
                    right
                        .position(other)
                        .distance(played.position(vertex))
                        .to_bits()
                };
                let nearest = (0..right.vertices.len() as u32)
                    .min_by_key(distance)
                    .unwrap();
                let agreement =
                    measure::normal(&played, vertex).dot(measure::normal(&right, nearest));
                assert!(agreement > 0.97, "{options} {pose}: {agreement}");
            }
        }
        assert!(summary["error"].as_f64().unwrap_or(0.0) <= 0.005);
    }
}

#[test]
fn a_baked_skin_stays_closed_and_keeps_to_a_budget() {
    let folder = Folder::new();
    let summary = folder.json(&format!(
        "export {TENTACLE} --animated --smooth --max-triangles 900 -o baked.glb"
    ));
    let played = posed(&folder, "baked.glb", Some(0), 1.1);
    assert_eq!(summary["triangles"], played.triangles.len());
    assert!((800..=900).contains(&played.triangles.len()));
    assert_eq!(measure::open_edges(&played), 0);

    folder.json(&format!(
        "export {TENTACLE} --smooth --level 24 -o fine.glb"
    ));
    let [at_rest, fine] = ["baked.glb", "fine.glb"].map(|name| posed(&folder, name, None, 0.0));
    assert_eq!(
        strays_both_ways(&at_rest, &fine, 1.1 * summary["error"].as_f64().unwrap()),
        [0, 0]
    );
}

#[test]
fn an_export_says_what_motion_it_drops_and_where_that_can_be_kept() {
    let folder = Folder::new();
    folder.write("cubes.gltf", two_cubes().to_string());
    for (line, warning) in [
        (
            format!("{TENTACLE} -o a.glb"),
            "without the model's skin and 1 clip; --animated",
        ),
        (
            format!("{TENTACLE} --subdivide 1 -o a.obj"),
            "skin and 1 clip",
        ),
        ("cubes.gltf -o a.stl".into(), "morph targets and 1 clip"),
        (
            "--animated -o a.glb".into(),
            "no skin, morph targets or clips",
        ),
    ] {
        let run = folder.run(&format!("export {line}"));
        assert!(run.status == 0 && run.stderr.contains(warning), "{run:?}");
    }
    assert_eq!(
        folder
            .run(&format!("export {TENTACLE} --animated -o a.glb"))
            .stderr,
        ""
    );
    for (options, cause) in [
        ("-o a.obj", "only .glb"),
        ("--time 1 -o a.glb", "cannot be used with"),
    ] {
        let error = folder.error(&format!("export {TENTACLE} --animated {options}"), 2);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_budget_gives_the_finest_mesh_that_fits() {
    let folder = Folder::new();
    let sphere = concat!(env!("CARGO_MANIFEST_DIR"), "/models/sphere.obj");
    let radius = formats::read(sphere).unwrap().patches.unwrap().patches()[0]
        .position(0.5, 0.5)
        .length();
    for budget in [300, 4000, 50_000] {
        let summary = folder.json(&format!(
            "export {sphere} --max-triangles {budget} -o a.glb"
        ));
        let mesh = posed(&folder, "a.glb", None, 0.0);
        assert!(
            (budget * 85 / 100..=budget).contains(&mesh.triangles.len()),
            "{summary}"
        );
        let error = summary["error"].as_f64().unwrap();
        let found = measure::farthest(&mesh, |point| (point.length() - radius).abs());
        assert!(found <= error && error < 3.0 * found, "{found} {summary}");
    }
    let plain = folder.json("export --tolerance 0.05 -o a.obj");
    assert_eq!(
        folder.json("export --tolerance 0.05 --max-triangles 99999 -o a.obj"),
        plain
    );

    // No tolerance uses up the budget of a flat face.
    folder.write("flat.bpt", "1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n");
    assert_eq!(
        folder.json("export flat.bpt --max-triangles 1000 -o a.obj")["triangles"],
        2
    );
    for (model, cause) in [
        ("", "the coarsest mesh of this model has"),
        (TENTACLE, "does not thin out"),
    ] {
        let error = folder.error(&format!("export {model} --max-triangles 10 -o b.obj"), 1);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_glb_with_a_normal_map_has_tangents() {
    let folder = Folder::new();
    std::fs::copy(
        concat!(env!("CARGO_MANIFEST_DIR"), "/models/rope.png"),
        folder.path("bumps.png"),
    )
    .unwrap();
    // glTF counts v down the image. So up in the image is −x in the first triangle, and +x in the second.
    for (down, sign) in [(1.0, 1.0), (-1.0, -1.0)] {
        let mut model = json!({
            "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
            "materials": [{"normalTexture": {"index": 0}}],
            "textures": [{"source": 0}], "images": [{"uri": "bumps.png"}],
        });
        floats(
            &mut model,
            "VEC3",
            &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0],
        );
        floats(&mut model, "VEC2", &[0.0, 0.0, 0.0, down, 1.0, 0.0]);
        folder.write("model.gltf", model.to_string());
        for options in ["", "--smooth", "--animated", "--animated --smooth"] {
            folder.json(&format!("export model.gltf {options} -o a.glb"));
            let (json, binary) = chunks(&folder, "a.glb");
            let number = |value: &Value| value.as_u64().unwrap() as usize;
            let accessor = &json["accessors"]
                [number(&json["meshes"][0]["primitives"][0]["attributes"]["TANGENT"])];
            let start = number(&json["bufferViews"][number(&accessor["bufferView"])]["byteOffset"]);
            let bytes = &binary[start..][..16 * number(&accessor["count"])];
            for tangent in bytemuck::pod_collect_to_vec::<u8, Vec4>(bytes) {
                assert!(
                    tangent.truncate().dot(Vec3::Y) > 0.7 && tangent.w == sign,
                    "{options}: {tangent}"
                );
            }
        }
    }
}

#[test]
fn the_weights_and_morph_targets_that_a_figure_gives_out_make_its_cage() {
    let cubes = formats::parse(two_cubes().to_string().as_bytes(), "cubes").unwrap();
    for scene in [cubes, formats::read(TENTACLE).unwrap()] {
        let mut figure = scene.figure.unwrap();
        figure.set_time(Some(0), 0.7).unwrap();
        let skin = figure.cage_skin();
        let mut points = Vec::from_iter(skin.vertices().map(|vertex| vertex.position.as_dvec3()));
        for morph in skin.morphs() {
            for (vertex, offset) in &morph.offsets {
                points[*vertex as usize] +=
                    figure.pose.morph_weights[morph.weight] * offset.position.as_dvec3();
            }
        }
        for (vertex, point) in points.iter_mut().enumerate() {
            let share = |(joint, weight): (u32, f32)| {
                let joint = skin.joints()[joint as usize];
                let matrix = figure.pose.worlds()[joint.node] * joint.inverse_bind;
                f64::from(weight) * matrix.transform_point3(*point)
            };
            *point = skin.influences(vertex).map(share).sum();
        }
        let cage = figure.cage().unwrap();
        assert_eq!(points.len(), cage.len());
        assert!(points.iter().zip(cage).all(|(a, b)| a.distance(*b) < 1e-5));
    }
}
