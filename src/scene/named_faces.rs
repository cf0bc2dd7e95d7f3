//! Makes objects of the parts that an OBJ file names in its one list of faces.

use std::sync::Arc;

use glam::DAffine3;

use super::builder::ShapeBuilder;
use super::graph::{Instance, NamedFaces, SceneGraph};
use super::mesh::Mesh;
use super::object::SceneObject;
use super::shape::Shape;
use crate::hashed::HashMap;
use crate::mesh::{PolygonMesh, Polygons, Unions};

/// With more, a model is drawn faster as one object than its list of parts would be of use.
const MAX_PARTS: usize = 4096;
/// A part that consists of more is not named after them.
const MAX_JOINED_NAMES: usize = 3;

impl SceneGraph {
    /// Splits its only mesh by [`SceneGraph::named_faces`]. Parts that share an edge stay one object, so that no crack opens.
    pub fn split_by_names(&mut self) {
        let runs = std::mem::take(&mut self.named_faces);
        let [whole] = &self.objects[..] else { return };
        let (Shape::Mesh(mesh), 1..) = (&whole.shape, runs.len()) else {
            return;
        };
        let (names, part_of_face) = parts(&mesh.polygons, &runs);
        if let [only] = &names[..] {
            self.objects[0].name.clone_from(only);
        } else if names.len() <= MAX_PARTS
            && let Some(objects) = split(whole, mesh, names, &part_of_face)
        {
            let in_place = |object: usize| Instance::new("", object, DAffine3::IDENTITY);
            self.instances = (0..objects.len()).map(in_place).collect();
            self.objects = objects;
        }
    }
}

/// The name of each part, and the part of each face.
fn parts(mesh: &PolygonMesh, runs: &[NamedFaces]) -> (Vec<String>, Vec<u32>) {
    let topology = mesh.topology();
    let mut names = vec![""];
    let mut numbers = HashMap::from_iter([("", 0)]);
    let mut name_of_face = Vec::new();
    let mut current = 0;
    for NamedFaces { first_face, name } in runs {
        name_of_face.resize(*first_face, current);
        current = *numbers.entry(name).or_insert_with(|| {
            names.push(name);
            names.len() as u32 - 1
        });
    }
    name_of_face.resize(topology.faces().len(), current);

    let mut unions = Unions::new(names.len());
    for edge in topology.edges() {
        let sides = topology
            .edge_faces(edge)
            .map(|face| name_of_face.get(face.index()));
        if let [Some(&left), Some(&right)] = sides {
            unions.unite(left, right);
        }
    }
    let mut members: Vec<Vec<&str>> = Vec::new();
    let mut part_of_name = vec![None; names.len()];
    let mut is_listed = vec![false; names.len()];
    let mut part_of_face = Vec::with_capacity(name_of_face.len());
    for name in name_of_face {
        let part = *part_of_name[unions.first(name) as usize].get_or_insert_with(|| {
            members.push(Vec::new());
            members.len() - 1
        });
        if name != 0 && !std::mem::replace(&mut is_listed[name as usize], true) {
            members[part].push(names[name as usize]);
        }
        part_of_face.push(part as u32);
    }
    let joined = |names: Vec<&str>| match names.len() {
        ..=MAX_JOINED_NAMES => names.join(" + "),
        _ => String::new(),
    };
    (members.into_iter().map(joined).collect(), part_of_face)
}

fn split(
    whole: &SceneObject,
    mesh: &Mesh,
    names: Vec<String>,
    part_of_face: &[u32],
) -> Option<Vec<SceneObject>> {
    let tables = mesh.polygons.to_polygons().split(part_of_face, names.len());
    let mut repeats = vec![Vec::new(); names.len()];
    for (&part, &is_repeat) in part_of_face.iter().zip(&mesh.polygons.repeats) {
        repeats[part as usize].push(is_repeat);
    }
    let object = |((name, polygons), repeats): ((String, Polygons), Vec<bool>)| {
        let mut builder = ShapeBuilder {
            polygons,
            ..ShapeBuilder::default()
        };
        let materials = builder.own_materials(&whole.materials);
        let (polygons, ..) = PolygonMesh::unwelded(&builder.polygons).ok()?;
        let polygons = Arc::new(PolygonMesh {
            repeats,
            ..polygons
        });
        let shape = Shape::Mesh(Mesh {
            polygons,
            ..mesh.clone()
        });
        Some(SceneObject {
            name,
            materials,
            ..SceneObject::new(whole.format, shape)
        })
    };
    names
        .into_iter()
        .zip(tables)
        .zip(repeats)
        .map(object)
        .collect()
}
