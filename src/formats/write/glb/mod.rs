//! Binary glTF 2.0: a mesh for each object, and a node for each of its copies.

mod buffer;
mod clips;
mod deformation;
mod document;
mod materials;
mod names;
mod primitives;
mod rigs;

use std::io;

use glam::DAffine3;
use serde_json::{Value, json};

use self::document::{Document, node_for, too_large};
use self::names::named;
use self::primitives::{Primitives, primitives};
pub(crate) use self::rigs::{Rigged, write_animated};
use super::Output;
use super::export::{Copy, Export};
use crate::hashed::HashMap;

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    let mut document = Document::default();
    let mut statics = Statics::default();
    for copy in &export.copies {
        statics.add(export, copy, &mut document)?;
    }
    document.write(&export.materials, export.upright, output)
}

/// The meshes that have been written of objects that stand still.
#[derive(Default)]
struct Statics {
    /// By object, and the number of each mesh by the material table of its copies.
    primitives: HashMap<usize, Primitives>,
    shared: HashMap<usize, usize>,
}

impl Statics {
    fn add(&mut self, export: &Export, copy: &Copy, document: &mut Document) -> io::Result<()> {
        let object = &export.objects[copy.object];
        if object.mesh.triangles.is_empty() {
            return Ok(());
        }
        let Document { buffer, meshes, .. } = document;
        let transform = copy.transform * DAffine3::from_translation(object.mesh.origin);
        let node = match node_for(transform) {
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
                json!({"mesh": meshes.len() - 1, "translation": placed.origin.to_array()})
            }
        };
        if buffer.words.len() > 1 << 30 {
            return Err(too_large());
        }
        document.roots.push(document.nodes.len());
        document.nodes.push(named(node, &copy.name).to_string());
        Ok(())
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
