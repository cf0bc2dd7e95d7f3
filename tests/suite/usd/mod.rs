//! USD. Expected values come from its specification, from formulas, or from OpenUSD.

mod composition;
mod corpus;
#[cfg(target_os = "linux")]
mod limits;
mod materials;
mod motion;
mod shapes;
mod writing;

use teaset::glam::DVec3;
use teaset::{TriangleMesh, formats};

use crate::support::cages::gap;
use crate::support::program::Folder;

const SCENE: &str = include_str!("../../seeds/usd/scene.usda");
const RIG: &str = include_str!("../../seeds/usd/rig.usda");

/// The attributes of a triangle with its corners at the origin and one step along x and y.
const TRIANGLE: &str = r#"
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    uniform token subdivisionScheme = "none"
"#;

fn layer(body: &str) -> String {
    format!("#usda 1.0\n{body}\n")
}

/// A folder in which `a.usda` has this `body`.
fn folder_with(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.usda", layer(body));
    folder
}

fn seed(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/seeds/usd/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// A transform that moves a prim along x.
fn at_x(x: f64) -> String {
    format!(
        "double3 xformOp:translate = ({x}, 0, 0)\nuniform token[] xformOpOrder = [\"xformOp:translate\"]"
    )
}

/// What `export` writes with these `arguments`, in the file's own coordinates.
fn exported(folder: &Folder, arguments: &str) -> TriangleMesh {
    folder.json(&format!("export {arguments} -o out.obj"));
    let scene = formats::read(folder.path("out.obj")).unwrap();
    TriangleMesh::from_polygons(&scene.mesh.unwrap(), 1.0)
}

fn points_of(mesh: &TriangleMesh) -> Vec<DVec3> {
    mesh.distinct_positions()
        .map(|vertex| mesh.position(vertex))
        .collect()
}

fn points(folder: &Folder, arguments: &str) -> Vec<DVec3> {
    points_of(&exported(folder, arguments))
}

#[track_caller]
fn assert_same_points(found: &[DVec3], wanted: &[DVec3]) {
    let distance = gap(found, wanted, 1.0).max(gap(wanted, found, 1.0));
    assert!(distance < 2e-5, "{found:?}\nis not\n{wanted:?}");
}

#[track_caller]
fn assert_points(found: &[DVec3], wanted: &[[f64; 3]]) {
    assert_same_points(
        found,
        &Vec::from_iter(wanted.iter().copied().map(DVec3::from)),
    );
}

/// The least and the greatest x of a model, by `info`.
fn x_range(folder: &Folder, arguments: &str) -> [f64; 2] {
    let bounds = &folder.json(&format!("info {arguments}"))["bounds"];
    [0, 1].map(|end| (bounds[end][0].as_f64().unwrap() * 1e6).round() / 1e6)
}
