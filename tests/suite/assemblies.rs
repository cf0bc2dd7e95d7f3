//! The tree of an assembly, its parts in other files, `--part`, `{name}` and `--section`.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::program::Folder;

const BOARD: &str = include_str!("../inputs/cad/step_instance_names.step");
const CAM: &str = include_str!("../seeds/step/cam.step");
const PENCILS: &str = include_str!("../seeds/step/pencils.step");
const CAM_SECTION: f64 = PI * (100.0 - 3.175 * 3.175);

fn folder_with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in files {
        folder.write(name, text);
    }
    folder
}

fn assert_volume(report: &Value, right: f64) {
    let found = report["volume"].as_f64().unwrap();
    assert!((found / right - 1.0).abs() < 1e-4, "{report}");
}

/// A node of a glTF document, in the form of `info`.
fn branch(document: &Value, node: &Value) -> Value {
    let node = &document["nodes"][node.as_u64().unwrap() as usize];
    let children = node["children"].as_array().into_iter().flatten();
    json!({"name": node["name"], "children": Vec::from_iter(children.map(|child| branch(document, child)))})
}

/// The board, whose resistor has its shape in the file `name`.
fn board_that_refers_to(name: &str) -> String {
    let reference = format!(
        "DATA;#900=DOCUMENT_FILE('{name}','',$,#901,'',$);#901=DOCUMENT_TYPE('');#902=APPLIED_DOCUMENT_REFERENCE(#900,'',(#50));"
    );
    let lines = BOARD
        .lines()
        .filter(|line| !line.contains("MANIFOLD_SOLID_BREP"));
    Vec::from_iter(lines)
        .join("\n")
        .replace(
            "ADVANCED_BREP_SHAPE_REPRESENTATION('',(#46,#45)",
            "SHAPE_REPRESENTATION('',(#46)",
        )
        .replace("DATA;", &reference)
}

pub fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    use std::io::Write;
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, text) in files {
        let (mut entry, config) = archive.new_file(*name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(text.as_bytes()).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

#[test]
fn info_and_glb_have_the_tree_with_the_names_of_instances() {
    let folder = folder_with(&[("board.step", BOARD)]);
    let leaves = ["R1", "R2", "R3"].map(|name| json!({"name": name, "children": []}));
    let tree = json!([{"name": "board", "children": leaves}]);
    assert_eq!(folder.json("info board.step")["tree"], tree);
    folder.json("export board.step -o board.glb");
    let document = folder.glb("board.glb");
    assert_eq!(
        branch(&document, &document["scenes"][0]["nodes"][0]),
        tree[0]
    );
    assert_eq!(document["meshes"].as_array().unwrap().len(), 1);
    assert_eq!(folder.json("info board.glb")["tree"], tree);
}

#[test]
fn a_part_is_taken_by_its_name_with_what_is_below_it() {
    let folder = folder_with(&[("board.step", BOARD)]);
    for (options, count) in [
        ("--part R2", 1.0),
        ("--part R1 --part R3", 2.0),
        ("--part board", 3.0),
    ] {
        assert_volume(
            &folder.json(&format!("info board.step {options}")),
            count * 250.0 * PI,
        );
    }
    folder.json("export board.step --part R2 -o part.stl");
    let left = folder.json("info part.stl")["bounds"][0][0]
        .as_f64()
        .unwrap();
    assert!((left - 15.0).abs() < 0.1, "it stays in its place: {left}");
    let message = folder.error("export board.step --part R4 -o none.stl", 1);
    assert!(message.contains("R4"), "{message}");
}

#[test]
fn parts_in_other_files_are_read_once_and_placed() {
    let board = board_that_refers_to("cam.stp");
    let folder = folder_with(&[("board.step", &board), ("cam.stp", CAM)]);
    let report = folder.json("info board.step --strict");
    assert_volume(&report, 3.0 * 8.0 * CAM_SECTION);
    assert_eq!(
        (
            &report["objects"],
            &report["tree"][0]["children"][2]["name"]
        ),
        (&1.into(), &"R3".into())
    );

    folder.write(
        "both.zip",
        zip(&[("a/cam.stp", CAM), ("a/board.step", &board)]),
    );
    assert_eq!(
        folder.json("info both.zip --strict")["volume"],
        report["volume"]
    );
    folder.write(
        "two.zip",
        zip(&[("cam.stp", CAM), ("pencils.stp", PENCILS)]),
    );
    assert!(folder.error("info two.zip", 1).contains("holds 2 models"));
}

#[test]
fn a_part_whose_file_is_missing_damaged_or_its_own_assembly_is_named() {
    let board = board_that_refers_to("cam.stp");
    for (part, cause) in [
        (None, "`cam.stp` is missing"),
        (Some(&CAM[..900]), "cut short"),
        (Some(&*board), "contains itself"),
    ] {
        let folder = folder_with(&[("board.step", &board)]);
        if let Some(text) = part {
            folder.write("cam.stp", text);
        }
        let run = folder.run("export board.step -o board.stl");
        assert!(run.status == 1 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn many_files_are_converted_each_by_itself() {
    let folder = folder_with(&[
        ("cam.step", CAM),
        ("bad.step", &CAM[..900]),
        ("board.stp", BOARD),
    ]);
    let run = folder.run("export cam.step bad.step board.stp -o out/{name}.stl");
    assert!(
        run.status == 1 && run.stderr.contains("bad.step"),
        "{run:?}"
    );
    for name in ["cam.step", "board.stp"] {
        folder.json(&format!("export {name} -o alone.stl"));
        let [alone, among] = [
            folder.path("alone.stl"),
            folder.path("out").join(name).with_extension("stl"),
        ];
        assert_eq!(std::fs::read(alone).unwrap(), std::fs::read(among).unwrap());
    }
    assert!(!folder.path("out/bad.stl").exists());

    assert_eq!(
        folder
            .run("render cam.step board.stp --resolution 64x64 -o {name}.png")
            .status,
        0
    );
    assert!(folder.path("cam.png").exists() && folder.path("board.png").exists());
    folder.write("cam.stp", CAM);
    let run = folder.run("export cam.step cam.stp -o {name}.ply");
    assert!(
        run.status == 1 && run.stderr.contains("already the output of cam.step"),
        "{run:?}"
    );
}

#[test]
fn a_section_shows_its_cap_and_nothing_beyond_its_plane() {
    let folder = folder_with(&[("cam.step", CAM)]);
    // From 40 above the plane, the picture is this many millimetres wide there.
    let width = 80.0 * 15f64.to_radians().tan();
    for device in ["cpu", "gpu"] {
        let render = |section: &str| {
            let camera =
                "--camera-position 0,0,40.01 --camera-target 0,0,0 --up y --resolution 400x400";
            let options = "--no-background --no-face-edges";
            folder
                .render(&format!(
                    "render cam.step {camera} {options} --device {device} --section {section}"
                ))
                .0
        };
        let whole = render("0,0,1,0.01").coverage() * width * width;
        // The line round a cap adds less than a pixel.
        let rim = PI * (20.0 + 6.35) * width / 400.0;
        assert!((0.0..rim).contains(&(whole - CAM_SECTION)), "{whole}");
        assert_eq!(render("0,0,1,-1").coverage(), 0.0);
        let half = render("0,1,0,0").coverage() / render("0,0,1,9").coverage();
        assert!((half - 0.5).abs() < 0.01, "{half}");
    }
    assert!(
        folder
            .error("render cam.step -o a.png --section 0,0,0,1", 2)
            .contains("--section")
    );
}

#[test]
fn the_edges_of_a_black_part_are_lighter_than_its_faces() {
    let folder = folder_with(&[("cam.step", CAM)]);
    let [with, without] = ["--face-edges", "--no-face-edges"].map(|option| {
        folder
            .render(&format!(
                "render cam.step --no-background --resolution 320x240 {option}"
            ))
            .0
    });
    let is_lighter = |(a, b): &(&[u8; 4], &[u8; 4])| b[3] == 255 && a[1].saturating_sub(b[1]) > 40;
    let lighter = with.pixels.iter().zip(&without.pixels).filter(is_lighter);
    assert!(lighter.count() > 200);
}
