//! Binary glTF 2.0: a mesh for each object, and a node for each branch of the model's tree.

mod buffer;
mod clips;
mod deformation;
mod document;
mod materials;
mod names;
mod primitives;
mod rigs;
mod timeline;

use std::io;

use glam::{DAffine3, DMat3};
use serde_json::{Value, json};

use self::document::{Document, node_for, too_large};
use self::names::named;
use self::primitives::{Primitives, primitives};
pub(crate) use self::rigs::{Rigged, write_animated};
pub(crate) use self::timeline::Paths;
use super::Output;
use super::export::{Copy, Export};
use crate::hashed::HashMap;
use crate::scene::{Item, Tree};

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    let mut document = Document::default();
    let mut statics = Statics::default();
    let Some(model) = export.tree else {
        for copy in &export.copies {
            statics.add(export, copy, &mut document)?;
        }
        return document.write(&export.materials, export.upright, output);
    };
    // A node that turned the model upright would be one more than its tree has.
    let upright = DAffine3::from_mat3(export.upright);
    let tree = Tree::of(model);
    for (place, branch) in tree.branches.iter().enumerate() {
        let outer = if branch.depth == 0 {
            upright
        } else {
            DAffine3::IDENTITY
        };
        let node = match branch.item {
            Item::Instance(instance) => {
                statics.node(export, &export.copies[instance], outer, &mut document)?
            }
            Item::Node(_) => {
                let mut node = node_for(outer)
                    .filter(|_| outer != DAffine3::IDENTITY)
                    .unwrap_or(json!({}));
                node["children"] = tree.children(Some(place)).collect();
                Some(node)
            }
        };
        (document.nodes)
            .push(named(node.unwrap_or(json!({})), model.name_of(branch.item)).to_string());
    }
    document.roots = tree.children(None).collect();
    document.write(&export.materials, DMat3::IDENTITY, output)
}

/// The meshes that have been written of objects that stand still.
#[derive(Default)]
struct Statics {
    /// By object, and the number of each mesh by the material table of its copies.
    primitives: HashMap<usize, Primitives>,
    shared: HashMap<usize, usize>,
}

impl Statics {
    /// Adds a copy at the top of the tree, unless it is empty.
    fn add(&mut self, export: &Export, copy: &Copy, document: &mut Document) -> io::Result<()> {
        if let Some(node) = self.node(export, copy, DAffine3::IDENTITY, document)? {
            document.roots.push(document.nodes.len());
            document.nodes.push(named(node, &copy.name).to_string());
        }
        Ok(())
    }

    /// Adds the mesh of a copy, and returns a node that places it and then applies `outer`, which keeps shapes.
    fn node(
        &mut self,
        export: &Export,
        copy: &Copy,
        outer: DAffine3,
        document: &mut Document,
    ) -> io::Result<Option<Value>> {
        let object = &export.objects[copy.object];
        if object.mesh.triangles.is_empty() {
            return Ok(None);
        }
        let Document { buffer, meshes, .. } = document;
        let transform = copy.transform * DAffine3::from_translation(object.mesh.origin);
        let node = match node_for(outer * transform) {
            Some(mut node) => {
                let mesh = *self
                    .shared
                    .entry(copy.material_table)
                    .or_insert(meshes.len());
                if mesh == meshes.len() {
                    let primitives = self
                        .primitives
                        .entry(copy.object)
                        .or_insert_with(|| primitives(object, &object.mesh, buffer));
                    meshes.push(mesh_of(primitives.clone(), export, copy));
                }
                node["mesh"] = mesh.into();
                node
            }
            None => {
                let placed = export.placed(copy);
                meshes.push(mesh_of(primitives(object, &placed, buffer), export, copy));
                let mut node =
                    node_for(outer * DAffine3::from_translation(placed.origin)).unwrap_or_default();
                node["mesh"] = (meshes.len() - 1).into();
                node
            }
        };
        if buffer.words.len() > 1 << 30 {
            return Err(too_large());
        }
        Ok(Some(node))
    }
}

fn mesh_of(primitives: Primitives, export: &Export, copy: &Copy) -> Value {
    let with_material = |(number, mut primitive): (u32, Value)| {
        primitive["material"] = export.material_of(copy, number).into();
        primitive
    };
    let mesh =
        json!({"primitives": primitives.into_iter().map(with_material).collect::<Vec<Value>>()});
    named(mesh, export.objects[copy.object].name)
}
