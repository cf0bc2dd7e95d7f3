//! Transforms, instancers, moving points and skeletons.

use std::f64::consts::FRAC_1_SQRT_2;

use super::*;
use crate::support::program::Picture;

/// The triangle, within a prim that has these `attributes`.
fn carried(attributes: &str) -> Folder {
    folder_with(&format!(
        "def Xform \"a\" {{ {attributes}\n def Mesh \"m\" {{ {TRIANGLE} }} }}"
    ))
}

fn folder_of(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.usda", text);
    folder
}

#[test]
fn the_last_operation_of_a_transform_is_applied_first() {
    let folder = carried(
        r#"float3 xformOp:translate:pivot = (1, 0, 0); float3 xformOp:rotateXYZ = (90, 0, 90); float3 xformOp:scale = (2, 3, 1)
        uniform token[] xformOpOrder = ["xformOp:translate:pivot", "xformOp:rotateXYZ", "xformOp:scale", "!invert!xformOp:translate:pivot"]"#,
    );
    assert_points(
        &points(&folder, "a.usda"),
        &[[1.0, -2.0, 0.0], [1.0, 0.0, 0.0], [1.0, -2.0, 3.0]],
    );
}

#[test]
fn an_angle_is_interpolated_and_not_its_matrix_and_time_counts_from_the_start() {
    let folder = carried(
        r#"float xformOp:rotateZ.timeSamples = {100: 0, 124: 360}; uniform token[] xformOpOrder = ["xformOp:rotateZ"]"#,
    );
    assert_points(
        &points(&folder, "a.usda --time 0.25"),
        &[[0.0; 3], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]],
    );
    assert_points(
        &points(&folder, "a.usda"),
        &[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
    );
}

#[test]
fn a_reference_shifts_time_and_a_stronger_default_wins_over_samples() {
    let folder = folder_with(
        r#"(startTimeCode = 0; endTimeCode = 48)
        class Cube "grows" { double size.timeSamples = {0: 2, 24: 10} }
        def "late" (references = </grows> (offset = 24)) {}
        class "held" (references = </grows>) { double size = 1 }
        def "still" (references = </held>) {}"#,
    );
    let half = |arguments: &str| points(&folder, &format!("a.usda {arguments}"))[0].x.abs();
    assert_eq!(
        [half("--part late --time 1"), half("--part late --time 1.5")],
        [1.0, 3.0]
    );
    assert_eq!(half("--part still --time 1"), 0.5);
}

#[test]
fn the_points_of_an_instancer_move_and_vanish() {
    let folder = folder_of(SCENE);
    let centers = |time: f64| {
        let corners = points(
            &folder,
            &format!("a.usda --part row --no-smooth --time {time}"),
        );
        (
            corners.len(),
            corners.iter().sum::<DVec3>() / corners.len() as f64,
        )
    };
    assert_eq!(centers(0.5), (16, DVec3::new(4.5, 2.0, 0.0)));
    assert_eq!(centers(1.0), (8, DVec3::new(6.0, 8.0, 0.0)));
}

#[test]
fn points_with_velocities_go_on_from_their_last_sample() {
    let folder = folder_with(&format!(
        r#"def PointInstancer "p" {{ rel prototypes = </p/m>
        int[] protoIndices.timeSamples = {{0: [0], 24: [0, 0]}}
        point3f[] positions.timeSamples = {{0: [(0, 0, 0)], 24: [(9, 9, 9), (7, 7, 7)]}}
        vector3f[] velocities.timeSamples = {{0: [(0, 0, 4)], 24: [(0, 0, 0), (0, 0, 0)]}}
        def Mesh "m" {{ {TRIANGLE} }} }}"#
    ));
    assert_points(
        &points(&folder, "a.usda --time 0.5"),
        &[[0.0, 0.0, 2.0], [1.0, 0.0, 2.0], [0.0, 1.0, 2.0]],
    );
    assert_eq!(points(&folder, "a.usda --time 1").len(), 6);
}

#[test]
fn points_are_interpolated_while_their_count_stays_and_faces_may_change() {
    let folder = folder_with(
        r#"def Mesh "m" { uniform token subdivisionScheme = "none"
        point3f[] points.timeSamples = {0: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], 24: [(0, 0, 2), (1, 0, 0), (0, 1, 0)], 48: [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]}
        int[] faceVertexCounts.timeSamples = {0: [3], 48: [4]}
        int[] faceVertexIndices.timeSamples = {0: [0, 1, 2], 48: [0, 1, 2, 3]} }"#,
    );
    assert_points(
        &points(&folder, "a.usda --time 0.25"),
        &[[0.0, 0.0, 0.5], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
    );
    assert_points(
        &points(&folder, "a.usda --time 1.5"),
        &[[0.0, 0.0, 2.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
    );
    assert_eq!(points(&folder, "a.usda --time 2").len(), 4);
}

/// The cage of [`RIG`] with its elbow at a right angle. Only the `blended` vertex depends on the method.
fn bent(blended: [f64; 3]) -> [[f64; 3]; 6] {
    [
        [0.0; 3],
        [2.0, 0.0, 0.0],
        [2.0, 2.0, 0.0],
        [0.0, 1.0, 1.0],
        blended,
        [1.0, 2.0, 0.0],
    ]
}

#[test]
fn a_skin_follows_its_joints_linearly_or_by_dual_quaternions() {
    assert_points(
        &points(&folder_of(RIG), "a.usda --no-smooth --time 1"),
        &bent([1.5, 0.5, 0.0]),
    );
    let dual = RIG.replace(
        "rel skel:skeleton",
        "uniform token primvars:skel:skinningMethod = \"dualQuaternion\"\nrel skel:skeleton",
    );
    let on_the_circle = [2.0 - FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0];
    assert_points(
        &points(&folder_of(&dual), "a.usda --no-smooth --time 1"),
        &bent(on_the_circle),
    );
}

#[test]
fn an_older_rig_needs_no_applied_schema_and_a_skinned_mesh_is_where_its_skeleton_is() {
    let rig = (RIG.replace("(prepend apiSchemas = [\"SkelBindingAPI\"])", ""))
        .replace(
            "uniform token[] joints = [\"upper\",",
            &format!("{}\nuniform token[] joints = [\"upper\",", at_x(10.0)),
        )
        .replace(
            "point3f[] points",
            &format!("{}\npoint3f[] points", at_x(100.0)),
        );
    let wanted = bent([1.5, 0.5, 0.0]).map(|[x, y, z]| [x + 10.0, y, z]);
    assert_points(
        &points(&folder_of(&rig), "a.usda --no-smooth --time 1"),
        &wanted,
    );
}

#[test]
fn a_blend_shape_passes_through_its_in_between() {
    let folder = folder_of(RIG);
    for (time, height) in [(0.25, 1.0), (0.5, 2.0), (0.75, 1.5)] {
        let top = points(&folder, &format!("a.usda --no-smooth --time {time}"))
            .into_iter()
            .reduce(DVec3::max);
        assert!((top.unwrap().z - height).abs() < 1e-5, "{time}: {top:?}");
    }
}

/// Two rigs, of which one is half a second late, with a scene that moves and a mesh whose points do.
fn crowd() -> Folder {
    let folder = folder_with(&format!(
        r#"(timeCodesPerSecond = 10; startTimeCode = 0; endTimeCode = 15; metersPerUnit = 1)
        def "a" (references = @rig.usda@</Arm>) {{}}
        def "b" (references = @rig.usda@</Arm> (offset = 5)) {{ {} }}
        def Mesh "flag" {{ {TRIANGLE}
            point3f[] points.timeSamples = {{0: [(0, 2, 0), (3, 2, 0), (0, 4, 0)], 10: [(0, 2, 0), (3, 5, 0), (0, 4, 0)]}} }}
        def Cube "lift" {{ double3 xformOp:translate.timeSamples = {{0: (7, 3, 0), 10: (7, 6, 0)}}
            uniform token[] xformOpOrder = ["xformOp:translate"] }}
        def Cube "late" {{ token visibility.timeSamples = {{0: "invisible", 8: "inherited"}}; {} }}"#,
        at_x(5.0),
        at_x(-2.0)
    ));
    folder.write("rig.usda", RIG);
    folder
}

#[test]
fn several_rigs_play_together_each_at_its_own_time() {
    let folder = crowd();
    let pose = |part: &str, time: f64| {
        points(
            &folder,
            &format!("a.usda --part {part} --time {time} --level 3"),
        )
    };
    let shifted: Vec<DVec3> = pose("a", 0.4)
        .iter()
        .map(|point| point + 5.0 * DVec3::X)
        .collect();
    assert_same_points(&pose("b", 0.9), &shifted);
}

#[test]
fn a_frame_of_a_sequence_shows_what_a_picture_of_its_own_does() {
    let folder = crowd();
    folder.write("surfaces.usda", seed("surfaces.usda"));
    let view =
        "a.usda surfaces.usda --resolution 200x150 --camera-position 4,3,25 --camera-target 4,3,0";
    for device in ["cpu", "gpu"] {
        folder.json(&format!(
            "render {view} --device {device} --frames 3 -o f.png"
        ));
        let [first, last] =
            ["f_0000.png", "f_0002.png"].map(|name| Picture::read(folder.path(name)));
        let (alone, _) = folder.render(&format!("render {view} --device {device} --time 1"));
        assert!(
            last.difference(&alone) < 0.001 && last.difference(&first) > 0.02,
            "{device}"
        );
    }
}

#[test]
fn an_animated_glb_moves_as_its_source_does_in_one_clip() {
    let folder = crowd();
    let run = folder.run("export a.usda --no-smooth --animated -o a.glb");
    assert_eq!((run.status, &run.stderr[..]), (0, ""));
    assert_eq!(
        folder.glb("a.glb")["animations"].as_array().unwrap().len(),
        1
    );
    let [source, baked] =
        ["a.usda --no-smooth", "a.glb"].map(|file| points(&folder, &format!("{file} --time 0.9")));
    assert_same_points(&baked, &source);
}

#[test]
fn the_meshes_of_one_skeleton_share_it_in_a_glb() {
    let twin = "def Mesh \"twin\" (references = </Arm/skin>) {}\n    def Mesh \"skin\"";
    let folder = folder_of(&RIG.replace("def Mesh \"skin\"", twin));
    assert_eq!(folder.json("info a.usda")["joints"], 2);
    folder.json("export a.usda --animated -o a.glb");
    let skins = &folder.glb("a.glb")["skins"];
    assert!(skins[1].is_object() && skins[0]["joints"] == skins[1]["joints"]);
}
