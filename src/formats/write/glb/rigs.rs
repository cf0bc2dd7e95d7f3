//! Figures as their files had them: nodes, skins, meshes with morph targets, and clips.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use glam::{DAffine3, DMat4};
use serde_json::{Value, json};

use super::buffer::FLOAT;
use super::clips::{Animations, Targets};
use super::deformation::{add_influences, target};
use super::document::{Document, node_for};
use super::names::named;
use super::primitives::{Run, primitive};
use super::timeline::{Path, Paths};
use crate::formats::write::export::{Copy, Export};
use crate::hashed::HashMap;
use crate::rig::{Channel, Node, Property, Skin, SkinVertex, Transform};
use crate::scene::{Attachment, Figure, Material};

/// What moves the mesh of an object, which is in the bind pose and has a patch for each submesh of the figure.
pub(crate) struct Rigged<'a> {
    pub figure: &'a Figure,
    pub skin: Cow<'a, Skin>,
    /// Whether the mesh is of its limit surface, and not its own triangles.
    pub is_smooth: bool,
}

/// `rigs` are for the objects of `export`, and `paths` for its copies. One that has a path must be at the origin.
pub(crate) fn write_animated(
    export: &Export,
    rigs: &[Option<Rigged>],
    paths: &Paths,
    mut output: impl Write,
) -> io::Result<()> {
    let mut document = Document::default();
    let mut statics = super::Statics::default();
    let mut animations = Animations::default();
    // By a skeleton's name and place: the path of each copy of it, and its first node.
    let mut skeletons: HashMap<_, Vec<(&Option<Path>, usize)>> = HashMap::default();
    for (copy, path) in export.copies.iter().zip(&paths.paths) {
        let first_root = document.roots.len();
        if let Some(rigged) = &rigs[copy.object] {
            let name = rigged.figure.skeleton_id();
            let place = copy.transform.to_cols_array().map(f64::to_bits);
            let known = skeletons.entry((name, place)).or_default();
            let shared = known
                .iter()
                .find(|(other, _)| *other == path)
                .map(|own| own.1);
            known.extend(
                (name.is_some() && shared.is_none()).then_some((path, document.nodes.len())),
            );
            let writer = RigWriter {
                export,
                copy,
                rigged,
                document: &mut document,
                nodes: Vec::new(),
                shared,
            };
            writer.write(&mut animations);
            if shared.is_some() {
                continue;
            }
        } else {
            statics.add(export, copy, &mut document)?;
        }
        if let Some(path) = path {
            paths.carry(path, first_root, &mut animations, &mut document);
        }
    }
    document.animations = animations.into_json();
    let materials = used_materials(export, &mut document);
    let mut output = BufWriter::new(&mut output as &mut dyn Write);
    document.write(materials, export.upright, &mut output)?;
    output.flush()
}

/// Those of `export`, less the default if no mesh has it.
fn used_materials<'a>(export: &'a Export, document: &mut Document) -> &'a [Material] {
    let lists = document.meshes.iter_mut();
    let primitives = lists.filter_map(|mesh| mesh["primitives"].as_array_mut());
    let numbers: Vec<&mut Value> = primitives
        .flatten()
        .map(|own| &mut own["material"])
        .collect();
    if numbers.iter().any(|number| **number == 0) {
        return &export.materials;
    }
    for number in numbers {
        *number = number.as_u64().map(|old| old - 1).into();
    }
    &export.materials[1..]
}

struct RigWriter<'a> {
    export: &'a Export<'a>,
    copy: &'a Copy,
    rigged: &'a Rigged<'a>,
    document: &'a mut Document,
    /// Those of the skeleton, and then any that glTF needs beside them.
    nodes: Vec<Value>,
    /// The first node of its skeleton, if another figure has written that.
    shared: Option<usize>,
}

impl RigWriter<'_> {
    fn write(mut self, animations: &mut Animations) {
        let figure = self.rigged.figure;
        let first_node = self.document.nodes.len();
        let first_skin = self.document.skins.len();
        if self.shared.is_none() {
            self.add_skeleton();
        }
        self.add_skins();

        let rest = figure.skeleton.rest_pose().morph_weights;
        let mut morphed = Vec::new();
        let meshes = self.add_meshes(&rest);
        for attachment in &figure.attachments {
            let Some(&mesh) = meshes.get(&attachment.key()) else {
                continue;
            };
            let carrier = self.carrier_for(attachment);
            let node = &mut self.nodes[carrier];
            node["mesh"] = mesh.into();
            if let Some(skin) = attachment.skin {
                node["skin"] = (first_skin + skin).into();
            }
            let weights = &rest[attachment.weights.clone()];
            if !weights.is_empty() {
                node["weights"] = weights.into();
                morphed.push((first_node + carrier, attachment.weights.clone()));
            }
        }

        let targets = Targets {
            first_node,
            morphed,
        };
        let document = self.document;
        let is_own = |channel: &&Channel| {
            self.shared.is_none() || matches!(channel.property, Property::MorphWeight(_))
        };
        for clip in &figure.clips {
            let channels = clip.channels.iter().filter(is_own);
            animations.add(&clip.name, channels, &targets, &mut document.buffer);
        }
        document
            .nodes
            .extend(self.nodes.iter().map(Value::to_string));
    }

    fn add_skeleton(&mut self) {
        let skeleton = self.rigged.figure.skeleton.nodes();
        self.nodes = skeleton.iter().map(node_of).collect();
        let is_placed = self.copy.transform != DAffine3::IDENTITY;
        let top = is_placed.then(|| self.add_node(self.copy.transform));
        if let Some(top) = top {
            self.adopt(None, top);
        }
        for (mut number, node) in skeleton.iter().enumerate() {
            if node.frame != DAffine3::IDENTITY {
                let frame = self.add_node(node.frame);
                self.adopt(Some(frame), number);
                number = frame;
            }
            self.adopt(node.parent.or(top), number);
        }
    }

    fn add_node(&mut self, transform: DAffine3) -> usize {
        let as_matrix = || json!({"matrix": DMat4::from(transform).to_cols_array()});
        self.nodes
            .push(node_for(transform).unwrap_or_else(as_matrix));
        self.nodes.len() - 1
    }

    /// Both are numbers among its own nodes.
    fn adopt(&mut self, parent: Option<usize>, child: usize) {
        let child = self.document.nodes.len() + child;
        match parent.map(|parent| &mut self.nodes[parent]["children"]) {
            Some(Value::Array(children)) => children.push(child.into()),
            Some(none) => *none = json!([child]),
            None => self.document.roots.push(child),
        }
    }

    /// A node holds one mesh, and no offset for it. Any other goes into a new child.
    fn carrier_for(&mut self, attachment: &Attachment) -> usize {
        if self.rigged.figure.shared_skeleton.is_some() {
            // Its joints say where a skinned mesh is, so it hangs on none of them.
            let carrier = self.add_node(DAffine3::IDENTITY);
            self.nodes[carrier]["name"] = self.copy.name[..].into();
            self.adopt(None, carrier);
            return carrier;
        }
        let is_free = self.nodes[attachment.node].get("mesh").is_none();
        if is_free && attachment.offset == DAffine3::IDENTITY {
            return attachment.node;
        }
        let child = self.add_node(attachment.offset);
        self.adopt(Some(attachment.node), child);
        child
    }

    fn add_skins(&mut self) {
        let document = &mut *self.document;
        for skin in &self.rigged.figure.skins {
            let mut nodes = Vec::new();
            let mut matrices = Vec::new();
            for joint in &self.rigged.skin.joints()[skin.joints.clone()] {
                nodes.push(self.shared.unwrap_or(document.nodes.len()) + joint.node);
                matrices.push(DMat4::from(joint.inverse_bind).as_mat4().to_cols_array());
            }
            let matrices = document.buffer.list(&matrices, FLOAT, "MAT4", None);
            let json = json!({"joints": nodes, "inverseBindMatrices": matrices});
            document.skins.push(named(json, &skin.name));
        }
    }

    /// Returns their numbers, by the keys of their attachments. `rest` has the morph weights of a pose.
    fn add_meshes(&mut self, rest: &[f64]) -> HashMap<(usize, Option<usize>), usize> {
        let figure = self.rigged.figure;
        let mut offsets: Vec<Vec<(u32, SkinVertex)>> = vec![Vec::new(); rest.len()];
        for morph in self.rigged.skin.morphs() {
            offsets[morph.weight].extend(&morph.offsets);
        }
        let mut submeshes = vec![Vec::new(); figure.attachments.len()];
        for (number, submesh) in figure.submeshes.iter().enumerate() {
            submeshes[submesh.attachment].push(number);
        }

        let mut meshes = HashMap::default();
        for (attachment, own) in figure.attachments.iter().zip(submeshes) {
            if meshes.contains_key(&attachment.key()) {
                continue;
            }
            let targets = &offsets[attachment.weights.clone()];
            let primitives = own.into_iter();
            let primitives: Vec<Value> = primitives
                .filter_map(|submesh| self.primitive(submesh, attachment, targets))
                .collect();
            if primitives.is_empty() {
                continue;
            }
            let mut mesh = named(json!({"primitives": primitives}), &attachment.mesh.name);
            if !targets.is_empty() {
                mesh["weights"] = rest[attachment.weights.clone()].into();
                if attachment.mesh.target_names.len() == targets.len() {
                    mesh["extras"]["targetNames"] = attachment.mesh.target_names[..].into();
                }
            }
            meshes.insert(attachment.key(), self.document.meshes.len());
            self.document.meshes.push(mesh);
        }
        meshes
    }

    /// `targets` has the offsets for each morph target of the submesh's `attachment`.
    fn primitive(
        &mut self,
        submesh: usize,
        attachment: &Attachment,
        targets: &[Vec<(u32, SkinVertex)>],
    ) -> Option<Value> {
        let Rigged {
            figure,
            skin,
            is_smooth,
        } = self.rigged;
        let object = &self.export.objects[self.copy.object];
        let starts = &object.mesh.patch_starts;
        let run = Run::new(&object.mesh, starts[submesh], starts[submesh + 1])?;
        let vertices = run.vertices.clone();
        let number = object.number_of(submesh);
        let buffer = &mut self.document.buffer;
        let mut json = primitive(object, &object.mesh, &[run], number, buffer);
        json["material"] = self.export.material_of(self.copy, number).into();

        let attributes = &mut json["attributes"];
        // Only a primitive with no normals stays flat in every pose.
        let is_flat = figure.submeshes[submesh].flat && !is_smooth;
        if let Value::Object(all) = attributes
            && is_flat
            && !all.contains_key("TANGENT")
        {
            all.remove("NORMAL");
        }
        let has_normals = attributes.get("NORMAL").is_some();
        if let Some(number) = attachment.skin {
            let first_joint = figure.skins[number].joints.start;
            add_influences(attributes, skin, vertices.clone(), first_joint, buffer);
        }
        if !targets.is_empty() {
            let each = |offsets: &Vec<_>| target(offsets, vertices.clone(), has_normals, buffer);
            json["targets"] = targets.iter().map(each).collect();
        }
        Some(json)
    }
}

fn node_of(node: &Node) -> Value {
    let mut json = named(json!({}), &node.name);
    if node.rest.translation != Transform::IDENTITY.translation {
        json["translation"] = json!(node.rest.translation.to_array());
    }
    if node.rest.rotation != Transform::IDENTITY.rotation {
        json["rotation"] = json!(node.rest.rotation.to_array());
    }
    if node.rest.scale != Transform::IDENTITY.scale {
        json["scale"] = json!(node.rest.scale.to_array());
    }
    json
}
