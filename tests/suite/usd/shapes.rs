//! Meshes, surfaces and curves.

use std::f64::consts::PI;

use teaset::glam::{DVec2, dvec3};

use super::*;
use crate::support::measure::{area, farthest, open_edges, volume};

/// The cage of [`SCENE`].
pub const CAGE_AS_OBJ: &str =
    "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1
    f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8
    t crease 5/1/0 4 5 6 7 4 10\nt crease 2/1/0 0 1 1.5\nt corner 1/1/0 2 2\n";

/// With that cage at the origin, and `more` attributes.
fn cage_with(more: &str) -> Folder {
    let folder = folder_with(&format!(
        "def \"a\" (references = @scene.usda@</Cage>) {{ over \"box\" {{ {more} }} }}"
    ));
    folder.write("scene.usda", SCENE);
    folder
}

#[test]
fn a_creased_cage_is_smooth_by_default_and_gives_the_mesh_that_it_gives_from_obj() {
    for (attributes, tags) in [
        ("", ""),
        ("float[] creaseSharpnesses = [10, 10, 10, 10, 1.5]", ""),
        ("int[] holeIndices = [3]", "t hole 1/0/0 3"),
    ] {
        let folder = cage_with(attributes);
        folder.write("a.obj", format!("{CAGE_AS_OBJ}{tags}"));
        for fineness in ["--level 5", "--tolerance 0.002"] {
            let [usd, obj] = ["a.usda", "a.obj --smooth"]
                .map(|file| exported(&folder, &format!("{file} {fineness}")));
            assert_eq!(usd.triangles.len(), obj.triangles.len());
            assert_same_points(&points_of(&usd), &points_of(&obj));
        }
    }
}

#[test]
fn a_mesh_with_no_scheme_to_follow_stays_polygons() {
    assert_eq!(volume(&exported(&cage_with(""), "a.usda --no-smooth")), 8.0);
    for scheme in ["none", "bilinear"] {
        let folder = cage_with(&format!("uniform token subdivisionScheme = \"{scheme}\""));
        assert_eq!(exported(&folder, "a.usda").triangles.len(), 12);
    }
}

#[test]
fn a_warped_bilinear_quad_is_a_saddle() {
    let folder = folder_with(
        r#"def Mesh "m" { uniform token subdivisionScheme = "bilinear"
        point3f[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0)]
        int[] faceVertexCounts = [4]; int[] faceVertexIndices = [0, 1, 2, 3] }"#,
    );
    let mesh = exported(&folder, "a.usda --tolerance 0.001");
    assert!(
        mesh.triangles.len() > 50
            && farthest(&mesh, |point| (point.z - point.x * point.y).abs()) < 0.002
    );
}

#[test]
fn left_handed_faces_are_turned_over() {
    for (orientation, side) in [("rightHanded", 1.0), ("leftHanded", -1.0)] {
        let folder = folder_with(&format!(
            "def Mesh \"m\" {{ {TRIANGLE} uniform token orientation = \"{orientation}\" }}"
        ));
        assert_eq!(
            exported(&folder, "a.usda").vertices[0].normal,
            [0.0, 0.0, side]
        );
    }
}

#[test]
fn each_rule_for_seams_moves_the_texture_coordinates_that_opensubdiv_moves() {
    // Three quads in a row, with a seam after the first. On both sides of it, its lower end is the
    // corner of an island. The next vertex is on the border of the larger island.
    let uvs_after_one_step = |rule: &str| {
        let folder = folder_with(&format!(
            r#"def Mesh "m" {{
            point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (3, 0, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0), (3, 1, 0)]
            int[] faceVertexCounts = [4, 4, 4]; int[] faceVertexIndices = [0, 1, 5, 4, 1, 2, 6, 5, 2, 3, 7, 6]
            texCoord2f[] primvars:st = [(0, 0), (8, 0), (8, 8), (0, 8), (16, 0), (24, 8), (24, 16), (16, 8), (32, 0), (32, 8)] (interpolation = "faceVarying")
            int[] primvars:st:indices = [0, 1, 2, 3, 4, 5, 6, 7, 5, 8, 9, 6]
            {rule} }}"#
        ));
        let mesh = exported(&folder, "a.usda --subdivide 1");
        Vec::from_iter(
            mesh.vertices
                .iter()
                .map(|vertex| DVec2::from(vertex.uv.map(f64::from))),
        )
    };
    // On a crease, a vertex keeps 3/4 of its value and takes 1/8 from each neighbour.
    let [corner, moved_corner] = [DVec2::new(8.0, 0.0), DVec2::new(7.0, 1.0)];
    let [across, moved_across] = [DVec2::new(16.0, 0.0), DVec2::new(17.0, 2.0)];
    let [on_border, moved_on_border] = [DVec2::new(24.0, 8.0), DVec2::new(24.0, 6.0)];
    for (rule, wanted) in [
        ("none", [moved_corner, moved_across, moved_on_border]),
        ("cornersOnly", [corner, across, moved_on_border]),
        ("", [corner, across, moved_on_border]),
        ("boundaries", [corner, across, on_border]),
    ] {
        let attribute = format!("token faceVaryingLinearInterpolation = \"{rule}\"");
        let uvs = uvs_after_one_step(if rule.is_empty() { "" } else { &attribute });
        assert!(wanted.iter().all(|uv| uvs.contains(uv)), "{rule}: {uvs:?}");
    }
}

#[test]
fn the_primitives_are_exact_closed_and_face_outward() {
    for (kind, sizes, wanted) in [
        ("Sphere", "double radius = 2", 32.0 / 3.0 * PI),
        ("Cube", "double size = 3", 27.0),
        ("Cylinder", "", 2.0 * PI),
        (
            "Cylinder_1",
            "double radiusTop = 2; double height = 3",
            7.0 * PI,
        ),
        ("Cone", "double radius = 3; double height = 1", 3.0 * PI),
        ("Capsule", "", PI / 4.0 + PI / 6.0),
        // Two caps of spheres, and the frustum that touches both at 60° from the top.
        (
            "Capsule_1",
            "double radiusTop = 1; double radiusBottom = 2; double height = 2",
            PI * (5.0 / 24.0 + 21.0 / 8.0 + 9.0),
        ),
    ] {
        let mesh = exported(
            &folder_with(&format!("def {kind} \"a\" {{ {sizes} }}")),
            "a.usda --tolerance 0.0002",
        );
        assert_eq!(open_edges(&mesh), 0, "{kind}");
        assert!(
            (volume(&mesh) / wanted - 1.0).abs() < 1e-3,
            "{kind}: {}",
            volume(&mesh)
        );
    }
}

#[test]
fn a_primitive_lies_along_its_axis() {
    let far_corner = |body: &str| {
        points(&folder_with(body), "a.usda --level 2")
            .into_iter()
            .reduce(DVec3::max)
            .unwrap()
    };
    for (axis, cone, plane) in [
        ("X", dvec3(5.0, 1.0, 1.0), dvec3(0.0, 3.0, 2.0)),
        ("Y", dvec3(1.0, 5.0, 1.0), dvec3(2.0, 0.0, 3.0)),
        ("Z", dvec3(1.0, 1.0, 5.0), dvec3(2.0, 3.0, 0.0)),
    ] {
        let axis = format!("uniform token axis = \"{axis}\"");
        assert_same_points(
            &[far_corner(&format!(
                "def Cone \"a\" {{ double height = 10; {axis} }}"
            ))],
            &[cone],
        );
        let sides = "double width = 4; double length = 6";
        assert_same_points(
            &[far_corner(&format!(
                "def Plane \"a\" {{ {sides}; {axis} }}"
            ))],
            &[plane],
        );
    }
}

#[test]
fn the_points_of_a_nurbs_patch_run_u_fastest_and_are_not_weighted_beforehand() {
    let folder = folder_with(
        r#"def NurbsPatch "quarter" {
        int uVertexCount = 3; int uOrder = 3; double[] uKnots = [0, 0, 0, 1, 1, 1]
        int vVertexCount = 2; int vOrder = 2; double[] vKnots = [0, 0, 4, 4]; double2 vRange = (0, 2)
        point3f[] points = [(1, 0, 0), (1, 1, 0), (0, 1, 0), (1, 0, 4), (1, 1, 4), (0, 1, 4)]
        double[] pointWeights = [1, 0.70710678, 1, 1, 0.70710678, 1] }"#,
    );
    let mesh = exported(&folder, "a.usda --tolerance 0.0001");
    assert!(farthest(&mesh, |point| (point.truncate().length() - 1.0).abs()) < 1.1e-4);
    assert!((area(&mesh) - PI).abs() < 1e-3);
    assert!(
        mesh.vertices
            .iter()
            .all(|own| own.normal[0] * own.position[0] + own.normal[1] * own.position[1] > 0.9)
    );
}

#[test]
fn a_trim_cuts_its_hole() {
    let folder = Folder::new();
    folder.write("a.usda", seed("surfaces.usda"));
    assert!((area(&exported(&folder, "a.usda --part plate --strict")) - 7.0).abs() < 1e-5);
}

#[test]
fn curves_follow_their_basis() {
    let zigzag = "point3f[] points = [(0, 0, 0), (6, 6, 0), (12, 0, 0), (18, 6, 0)]; int[] curveVertexCounts = [4]";
    for (kind, attributes, start, middle) in [
        ("BasisCurves", "", [0.0, 0.0], [9.0, 3.0]),
        (
            "BasisCurves",
            "token basis = \"bspline\"",
            [6.0, 4.0],
            [9.0, 3.0],
        ),
        (
            "BasisCurves",
            "token basis = \"bspline\"; token wrap = \"pinned\"",
            [0.0, 0.0],
            [9.0, 3.0],
        ),
        (
            "BasisCurves",
            "token basis = \"catmullRom\"",
            [6.0, 6.0],
            [9.0, 3.0],
        ),
        (
            "BasisCurves",
            "token type = \"linear\"; token wrap = \"periodic\"",
            [0.0, 0.0],
            [12.0, 0.0],
        ),
        (
            "NurbsCurves",
            "int[] order = [3]; double[] knots = [0, 0, 0, 1, 2, 2, 2]",
            [0.0, 0.0],
            [9.0, 3.0],
        ),
        (
            "HermiteCurves",
            "vector3f[] tangents = [(0, 0, 0), (8, 0, 0), (0, 0, 0), (0, 0, 0)]",
            [0.0, 0.0],
            [10.0, 3.0],
        ),
    ] {
        let text = layer(&format!("def {kind} \"c\" {{ {zigzag}; {attributes} }}"));
        let curve = &formats::parse(text.as_bytes(), "a.usda").unwrap().curves[0];
        let [from, to] = curve.domain();
        let found = [from, from.midpoint(to)].map(|t| curve.at(t).truncate());
        let misses = [
            found[0].distance(start.into()),
            found[1].distance(middle.into()),
        ];
        assert!(
            misses.iter().all(|&miss| miss < 1e-9),
            "{attributes}: {found:?}"
        );
    }
}
