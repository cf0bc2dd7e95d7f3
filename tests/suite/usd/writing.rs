//! `.usda` as an output.

use super::shapes::CAGE_AS_OBJ;
use super::*;
use crate::support::measure::{open_edges, volume};

#[test]
fn a_cage_is_written_with_its_creases_in_the_order_of_its_vertices() {
    let folder = Folder::new();
    folder.write("1 cage.obj", CAGE_AS_OBJ);
    assert!(
        folder
            .command("export -o a.usda")
            .arg("1 cage.obj")
            .output()
            .unwrap()
            .status
            .success()
    );
    let text = folder.read("a.usda");
    for line in [
        "def Mesh \"_1_cage\"",
        "uniform token subdivisionScheme = \"catmullClark\"",
        "point3f[] points = [(-1, -1, -1), (1, -1, -1), (1, 1, -1),",
        "int[] cornerIndices = [2]",
        "int[] creaseLengths = [2, 2, 2, 2, 2]",
    ] {
        assert!(text.contains(line), "{line}: {text}");
    }
    folder.write("cage.obj", CAGE_AS_OBJ);
    assert_same_points(
        &points(&folder, "a.usda --level 4"),
        &points(&folder, "cage.obj --smooth --level 4"),
    );
    assert!(
        folder
            .error("export cage.obj --level 4 -o b.usda", 2)
            .contains("as they are")
    );
}

#[test]
fn a_scene_keeps_its_tree_its_unit_and_what_it_shares() {
    let folder = Folder::new();
    folder.write("a.usda", SCENE);
    folder.json("export a.usda --time 0.3 -o b.usda");
    assert_same_points(
        &points(&folder, "b.usda --level 3"),
        &points(&folder, "a.usda --time 0.3 --level 3"),
    );
    let [before, after] = ["a", "b"].map(|name| folder.json(&format!("info {name}.usda --strict")));
    assert_eq!(
        (&before["unit"], &before["tree"][0]["children"][0]),
        (&after["unit"], &after["tree"][0]["children"][0])
    );
    assert!(after["objects"].as_u64() < after["instances"].as_u64());
}

#[test]
fn an_edit_can_be_layered_over_the_file_that_it_came_from() {
    let body = format!(
        "def Xform \"a\" {{ {}\ndef Mesh \"a\" {{ {TRIANGLE} {} }} }}",
        at_x(10.0),
        at_x(5.0)
    );
    let folder = folder_with(&body);
    folder.json("export a.usda -o edit.usda");
    folder.write(
        "edit.usda",
        folder
            .read("edit.usda")
            .replace("(1, 0, 0), (0, 1, 0)]", "(2, 0, 0), (0, 1, 0)]"),
    );
    folder.write("both.usda", layer("(subLayers = [@edit.usda@, @a.usda@])"));
    assert_points(
        &points(&folder, "both.usda"),
        &[[15.0, 0.0, 0.0], [17.0, 0.0, 0.0], [15.0, 1.0, 0.0]],
    );
}

#[test]
fn patches_stay_exact_and_a_solid_becomes_a_closed_mesh() {
    let folder = folder_with("def Sphere \"s\" {}");
    folder.json("export a.usda -o b.usda");
    assert!(
        points(&folder, "b.usda --level 6")
            .iter()
            .all(|point| (point.length() - 1.0).abs() < 1e-6)
    );

    folder.write("cam.step", include_str!("../../seeds/step/cam.step"));
    folder.json("export cam.step -o cam.usda");
    let [direct, through] = ["cam.step", "cam.usda"].map(|file| exported(&folder, file));
    assert_eq!(open_edges(&through), 0);
    assert!((volume(&through) / volume(&direct) - 1.0).abs() < 1e-5);
}
