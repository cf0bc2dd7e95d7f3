use std::path::Path;

use glam::DVec3;

use super::{Base, SceneGraph, Surface};
use crate::formats::parse_assembly;
use crate::tessellate::Displacement;

fn graph(file: impl AsRef<[u8]>) -> SceneGraph {
    parse_assembly(file.as_ref(), "model").unwrap().graph
}

fn seed(name: &str) -> SceneGraph {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    graph(std::fs::read(folder.join(name)).unwrap())
}

/// For each instance, the names of the nodes above it from the top down.
fn paths(graph: &SceneGraph) -> Vec<String> {
    let mut paths = Vec::new();
    for instance in &graph.instances {
        let above = std::iter::successors(instance.parent, |&node| graph.nodes[node].parent);
        let mut names: Vec<&str> = above.map(|node| &graph.nodes[node].name[..]).collect();
        names.reverse();
        paths.push(names.join("/"));
    }
    paths
}

const CART: &str = r#"
    ObjectBegin "wheel" Sphere 1 -1 1 360 ObjectEnd
    ObjectBegin "axle"
        Attribute "identifier" "name" "left" Translate -3 0 0 ObjectInstance "wheel"
        Attribute "identifier" "name" "right" Translate 6 0 0 ObjectInstance "wheel"
    ObjectEnd
    Attribute "identifier" "name" "front" ObjectInstance "axle"
    Attribute "identifier" "name" "rear" Translate 0 9 0 ObjectInstance "axle""#;

#[test]
fn nested_objects_become_a_tree_over_one_shared_object() {
    let cart = graph(CART);
    assert_eq!(cart.objects.len(), 1);
    assert_eq!(
        paths(&cart),
        ["front/left", "front/right", "rear/left", "rear/right"]
    );
    assert_eq!(
        cart.instances[3].transform.translation,
        DVec3::new(3.0, 9.0, 0.0)
    );
}

#[test]
fn files_that_are_put_together_keep_their_trees() {
    let files = vec![seed("tests/seeds/step/pencils.step"), graph(CART)];
    let apart: Vec<String> = files.iter().flat_map(paths).collect();
    assert!(apart[0].contains('/'), "a part lies in an assembly");
    assert_eq!(paths(&SceneGraph::together(files)), apart);
}

#[test]
fn the_named_ancestors_of_a_gltf_mesh_are_its_nodes() {
    let file = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "house", "children": [1, 4]}, {"children": [2]},
            {"name": "attic", "children": [3]}, {"mesh": 0}, {"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": "data:;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"}]}"#;
    let mut found = paths(&graph(file));
    found.sort();
    assert_eq!(found, ["house", "house/attic"]);
}

#[test]
fn a_mesh_is_its_limit_surface_once_that_is_wanted_and_analysed() {
    let kind = |model: &SceneGraph, smooth: bool| match model.objects[0].surfaces(smooth).next() {
        Some(Surface::Polygons(_)) => "polygons",
        Some(Surface::Limit(_)) => "limit",
        Some(Surface::Displaced(Base::Limit(_))) => "displaced",
        _ => "other",
    };
    let mut model = seed("models/anvil.obj");
    assert_eq!(kind(&model, true), "polygons");
    model.add_limit_surfaces(model.analyze_cages(true, None, &[]).unwrap());
    assert_eq!(
        [kind(&model, false), kind(&model, true)],
        ["polygons", "limit"]
    );
    model.objects[0].materials[0].displacement = Displacement::map([1, 1], vec![0.0]).ok();
    assert_eq!(
        [kind(&model, false), kind(&model, true)],
        ["polygons", "displaced"]
    );
}

#[test]
fn a_closed_cage_is_held_once() {
    let model = seed("models/anvil.obj");
    let mesh = model.objects[0].shape.mesh().unwrap();
    let limit = mesh.analyze(None, false).unwrap();
    assert!(std::ptr::eq(limit.rest_cage(), &*mesh.polygons));
}
