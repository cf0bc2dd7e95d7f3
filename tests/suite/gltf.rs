//! glTF files, sound and damaged, and the options that pose them.

use base64::Engine;
use proptest::prelude::*;
use serde_json::{Value, json};
use teaset::glam::{DVec3, dvec3};
use teaset::{Scene, TriangleMesh, formats};

use crate::reading::{error, survives};
use crate::rigs::TENTACLE;
use crate::support::mutation::mutations;
use crate::support::program::{Folder, Picture};
use crate::support::{measure, seeded};
use crate::topology::census;

/// Adds an accessor of floats, with a buffer of its own, and returns its number.
pub fn floats(model: &mut Value, kind: &str, numbers: &[f32]) -> usize {
    let index = model["accessors"].as_array().unwrap().len();
    let bytes = Vec::from_iter(numbers.iter().flat_map(|x| x.to_le_bytes()));
    let count = numbers.len()
        / kind
            .strip_prefix("VEC")
            .map_or(1, |width| width.parse().unwrap());
    let uri = format!(
        "data:;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(&bytes)
    );
    for (list, entry) in [
        ("buffers", json!({"uri": uri, "byteLength": bytes.len()})),
        (
            "bufferViews",
            json!({"buffer": index, "byteLength": bytes.len()}),
        ),
        (
            "accessors",
            json!({"bufferView": index, "componentType": 5126, "type": kind, "count": count}),
        ),
    ] {
        model[list].as_array_mut().unwrap().push(entry);
    }
    index
}

fn attribute(model: &mut Value, name: &str, kind: &str, row: &[f32]) {
    model["meshes"][0]["primitives"][0]["attributes"][name] =
        floats(model, kind, &row.repeat(3)).into();
}

/// A triangle on the three axes. Node 1, at x = 10, is its joint, and a clip takes that to x = 20 in two seconds.
fn triangle() -> Value {
    let mut model = json!({
        "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [],
        "nodes": [{"mesh": 0, "skin": 0, "translation": [0, 0, 99]}, {"translation": [10, 0, 0]}],
        "skins": [{"joints": [1]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "animations": [{
            "name": "walk", "samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}],
        }],
    });
    floats(
        &mut model,
        "VEC3",
        &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
    );
    floats(&mut model, "SCALAR", &[0.0, 2.0]);
    floats(&mut model, "VEC3", &[10.0, 0.0, 0.0, 20.0, 0.0, 0.0]);
    attribute(&mut model, "JOINTS_0", "VEC4", &[0.0; 4]);
    attribute(&mut model, "WEIGHTS_0", "VEC4", &[0.98, 0.0, 0.0, 0.0]);
    model
}

fn scene(model: &Value) -> Scene {
    formats::parse(model.to_string().as_bytes(), "model").unwrap_or_else(|error| panic!("{error}"))
}

fn triangles(model: &Value) -> TriangleMesh {
    scene(model).figure.unwrap().triangles().unwrap().clone()
}

fn changed(pointer: &str, key: &str, value: Value) -> Value {
    let mut model = triangle();
    model.pointer_mut(pointer).unwrap()[key] = value;
    model
}

#[test]
fn a_skinned_instance_ignores_its_node_and_a_plain_one_ignores_the_skin() {
    let mut model = triangle();
    model["nodes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"mesh": 0, "translation": [0, 5, 0]}));
    for weight in [0.98, 0.0] {
        attribute(&mut model, "WEIGHTS_0", "VEC4", &[weight, 0.0, 0.0, 0.0]);
        let mesh = triangles(&model);
        assert_eq!(
            [mesh.position(0), mesh.position(3)],
            [dvec3(11.0, 0.0, 0.0), dvec3(1.0, 5.0, 0.0)]
        );
    }
}

#[test]
fn eight_influences_among_600_joints_all_count() {
    let mut model = changed("/skins/0", "joints", Vec::from_iter(2..602).into());
    model["nodes"]
        .as_array_mut()
        .unwrap()
        .extend((0..600).map(|k| json!({"translation": [0, k, 0]})));
    for (set, joints) in [[0.0, 1.0, 2.0, 3.0], [596.0, 597.0, 598.0, 599.0]]
        .iter()
        .enumerate()
    {
        attribute(&mut model, &format!("JOINTS_{set}"), "VEC4", joints);
        attribute(&mut model, &format!("WEIGHTS_{set}"), "VEC4", &[0.125; 4]);
    }
    assert_eq!(triangles(&model).position(0), dvec3(1.0, 299.5, 0.0));
}

#[test]
fn normals_and_winding_survive_an_uneven_mirror() {
    let mut model = changed("/nodes/1", "scale", json!([-1, 2, 4]));
    attribute(&mut model, "NORMAL", "VEC3", &[0.57735; 3]);
    let mesh = triangles(&model);
    let outward = dvec3(-1.0, 0.5, 0.25).normalize();
    let [a, b, c] = mesh.triangles[0].map(|vertex| mesh.position(vertex));
    assert!(
        measure::normal(&mesh, 0).distance(outward) < 1e-6
            && (b - a).cross(c - a).normalize().distance(outward) < 1e-6
    );
}

#[test]
fn a_figure_far_from_the_origin_keeps_its_shape_and_one_may_grow_from_nothing() {
    let far = changed("/nodes/1", "translation", json!([1e9, 0, 0]));
    assert_eq!(triangles(&far).position(0), dvec3(1e9 + 1.0, 0.0, 0.0));
    assert_eq!(
        scene(&far).figure.unwrap().cage().unwrap()[0],
        dvec3(1e9 + 1.0, 0.0, 0.0)
    );

    let mut seed = changed("/nodes/1", "scale", json!([0, 0, 0]));
    seed["animations"][0]["channels"][0]["target"]["path"] = "scale".into();
    let mut grown = scene(&seed);
    grown.set_time(Some(0), 2.0).unwrap();
    assert_eq!(grown.bounds().max.x, 30.0);
}

#[test]
fn a_sparse_accessor_replaces_the_rows_that_it_names() {
    let sparse = json!({"count": 1, "indices": {"bufferView": 3, "componentType": 5125}, "values": {"bufferView": 2}});
    assert_eq!(
        triangles(&changed("/accessors/0", "sparse", sparse)).position(0),
        20.0 * DVec3::X
    );
}

#[test]
fn the_cage_is_welded_across_normals_but_not_across_weights() {
    let tentacle = formats::read(TENTACLE).unwrap();
    let cage = tentacle.cage().unwrap();
    assert_eq!(
        (
            cage.positions().len(),
            cage.topology().faces().len(),
            census(cage.topology())
        ),
        (28, 26, (2, 1, 0, 0))
    );
    let mut model = triangle();
    model["nodes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"mesh": 0, "translation": [10, 0, 0]}));
    assert_eq!(scene(&model).cage().unwrap().positions().len(), 6);
}

#[test]
fn damage_is_an_error_with_its_json_path() {
    let mut stray_joint = triangle();
    attribute(&mut stray_joint, "JOINTS_0", "VEC4", &[7.0; 4]);
    for (model, cause) in [
        (
            changed("/nodes/1", "children", json!([1])),
            "nodes[1]: it is in a cycle",
        ),
        (
            changed("/accessors/0", "count", json!(4)),
            "accessors[0]: it needs 48 bytes",
        ),
        (changed("/accessors/0", "count", json!(4e9)), "limit"),
        (
            changed("/accessors/0", "componentType", json!(7)),
            "accessors[0].componentType",
        ),
        (
            changed("/accessors/0", "type", json!("VEC2")),
            "attributes.POSITION: its accessor must be of type VEC3",
        ),
        (
            changed("/bufferViews/0", "byteLength", json!(99)),
            "bufferViews[0]: it reaches past",
        ),
        (
            changed("/meshes/0/primitives/0/attributes", "POSITION", json!(99)),
            "attributes.POSITION: 99 is out of range",
        ),
        (
            changed("/animations/0/channels/0/target", "node", json!(99)),
            "channels[0].target.node",
        ),
        (stray_joint, "attributes.JOINTS_0: index 7 is out of range"),
        (
            changed("/buffers/0", "uri", json!("https://example.invalid/a.bin")),
            "a URL",
        ),
        (
            changed("/buffers/0", "uri", json!("%2Fa.bin")),
            "an absolute path",
        ),
        (
            changed("/buffers/0", "uri", json!("%FF.bin")),
            "buffers[0].uri",
        ),
        (
            changed("", "extensionsRequired", json!(["EXT_secret"])),
            "EXT_secret",
        ),
        (changed("/asset", "version", json!("1.0")), "glTF 1.0"),
    ] {
        assert!(
            error(model.to_string()).contains(cause),
            "{}",
            error(model.to_string())
        );
    }
    assert!(error(b"glTF\x01\0\0\0").contains("glTF 1.0"));
    assert!(error(&std::fs::read(TENTACLE).unwrap()[..5000]).contains("ends inside"));
}

#[test]
fn what_cannot_be_shown_is_skipped_with_a_warning() {
    let mut model = changed(
        "/animations/0/channels/0",
        "target",
        json!({"path": "translation"}),
    );
    model["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
    model["textures"] = json!([{"source": 0}]);
    model["images"] = json!([{"bufferView": 0}]);
    let warnings = Vec::from_iter(
        scene(&model)
            .warnings
            .into_iter()
            .map(|warning| warning.message),
    );
    assert!(
        warnings[0].starts_with("images[0]") && warnings[1].contains("moves no node"),
        "{warnings:?}"
    );
}

#[test]
fn a_pose_is_chosen_by_name_or_number_and_a_buffer_may_have_a_space_in_its_name() {
    let folder = Folder::new();
    folder.write("my rig.bin", [0f32, 2.0].map(f32::to_le_bytes).concat());
    folder.write(
        "rig.gltf",
        changed("/buffers/1", "uri", json!("my%20rig.bin")).to_string(),
    );
    for (options, x) in [
        ("", 11),
        ("--animation walk --time 1", 16),
        ("--animation 0 --time 7", 21),
        ("--time 1 -s", 16),
    ] {
        folder.json(&format!("export rig.gltf {options} -o posed.obj"));
        assert_eq!(
            formats::read(folder.path("posed.obj"))
                .unwrap()
                .bounds()
                .max
                .x,
            f64::from(x),
            "{options}"
        );
    }
    assert!(
        folder
            .error("export rig.gltf --animation run -o posed.obj", 1)
            .contains("0 `walk`")
    );
    let info = folder.json("info rig.gltf");
    assert_eq!(
        (&info["joints"], &info["animations"]),
        (&json!(1), &json!(["walk"]))
    );
}

#[test]
fn the_picture_follows_a_tiny_figure_that_walks_away_and_shows_its_vertex_colours() {
    let folder = Folder::new();
    let mut model = changed("/nodes/1", "scale", json!([0.01, 0.01, 0.01]));
    attribute(&mut model, "COLOR_0", "VEC3", &[0.0, 1.0, 0.0]);
    folder.write("rig.gltf", model.to_string());
    for smooth in ["", "--smooth"] {
        let line = format!("render rig.gltf {smooth} --no-background --resolution 64x64");
        let [start, end] = [0, 2].map(|time| folder.render(&format!("{line} --time {time}")).0);
        assert!(start.coverage() > 0.05 && start.difference(&end) < 0.01);
        assert!(
            end.pixels
                .iter()
                .filter(|pixel| pixel[3] == 255)
                .all(|pixel| pixel[1] > pixel[0].max(pixel[2]))
        );
    }
}

#[test]
fn a_frame_of_a_sequence_is_the_picture_at_its_time() {
    let folder = Folder::new();
    for options in ["-k", "--smooth", "--smooth --device cpu"] {
        let line = format!(
            "render {TENTACLE} {options} --resolution 96x96 --camera-position 0,5,20 --camera-target 0,3,0"
        );
        folder.json(&format!("{line} --frames 3 -o stir.png"));
        let [first, last] =
            [0, 2].map(|frame| Picture::read(folder.path(&format!("stir_000{frame}.png"))));
        assert!(
            last.difference(&folder.render(&format!("{line} --time 2")).0) < 0.002
                && last.difference(&first) > 0.02
        );
    }
}

#[test]
fn a_camera_path_passes_through_its_positions_and_a_turntable_goes_around() {
    let folder = Folder::new();
    let line = "render --level 4 --resolution 96x96";
    folder.json(&format!(
        "{line} --frames 4 --camera-path 0,-15,5;12,0,5;-9,9,9 -o path.png"
    ));
    let last = Picture::read(folder.path("path_0003.png"));
    assert!(last.difference(&folder.render(&format!("{line} --camera-position -9,9,9")).0) < 0.002);
    folder.json(&format!("{line} --frames 2 -o turn.png"));
    assert!(
        Picture::read(folder.path("turn_0000.png"))
            .difference(&Picture::read(folder.path("turn_0001.png")))
            > 0.005
    );
    assert!(
        folder
            .error(
                &format!("{line} --frames 2 --camera-path 1,2,3 -o path.png"),
                2
            )
            .contains("--camera-path")
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_damage_to_the_json_causes_a_panic(bytes in mutations(vec![triangle().to_string()])) {
        survives(&bytes)?;
    }

    #[test]
    fn no_wrong_digit_or_byte_in_a_glb_causes_a_panic(edits: [(prop::sample::Index, u8); 2]) {
        let mut bytes = std::fs::read(TENTACLE).unwrap();
        let places = Vec::from_iter((0..bytes.len()).filter(|&k| bytes[k].is_ascii_digit() || !bytes[k].is_ascii()));
        for (place, byte) in edits {
            let old = &mut bytes[*place.get(&places)];
            *old = if old.is_ascii_digit() { b'0' + byte % 10 } else { byte };
        }
        if let Ok(mut scene) = formats::parse(&bytes, "model") {
            prop_assert!(scene.set_time(Some(0), 1.0).is_err() || scene.bounds().diagonal().is_finite());
        }
    }
}
