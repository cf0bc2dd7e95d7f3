//! Sorts the meshes of a glTF file: those that stand still are objects with instances, and those
//! that move are one figure.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4};

use super::document::Document;
use super::json::Json;
use super::meshes::Builder;
use super::nodes::{self, Hierarchy};
use super::textures::MaterialUse;
use super::{Instances, Result, SceneBuilder, materials};
use crate::hashed::HashMap;
use crate::rig::{Node, Skeleton, Transform};
use crate::scene::{Attachment, Diagnostic, Figure, Instance, NamedMesh, SceneGraph, ShapeBuilder};

pub(super) const INSTANCING: &str = "EXT_mesh_gpu_instancing";

/// Each instance has a copy of its name.
const MAX_NAME: usize = 128;

pub(super) fn read(
    document: &Document,
    hierarchy: Hierarchy,
    instances: Instances,
    scene: &mut SceneBuilder,
) -> Result<()> {
    let material_uses = materials::material_uses(document, scene)?;
    let nodes = document.root.get("nodes");
    let has_mesh = |&node: &usize| nodes.item(node).find("mesh").is_some();
    let shown: Vec<usize> = hierarchy.shown.iter().copied().filter(has_mesh).collect();
    let is_one_model =
        matches!(shown[..], [only] if nodes.item(only).extension(INSTANCING).is_none());
    let moving = moving_nodes(document, &hierarchy);
    let rest_pose = hierarchy.skeleton.rest_pose();

    let mut figure = Builder::new(document, &material_uses)?;
    let mut objects: HashMap<usize, Option<usize>> = HashMap::default();
    let mut groups = HashMap::default();
    let mut names = HashMap::default();
    for node in shown {
        let json = nodes.item(node);
        let (number, mesh) = document.entry("meshes", &json.get("mesh"))?;
        let copies = copies(document, &json)?;
        if instances != Instances::Kept || is_one_model || moving[node] {
            let named = names.entry(number).or_insert_with(|| named(number, &mesh));
            for offset in copies {
                let skin = json
                    .find("skin")
                    .map(|skin| document.entry("skins", &skin))
                    .transpose()?;
                let weights = hierarchy.weights[node].clone();
                figure.add(
                    &mesh,
                    &Attachment {
                        node,
                        offset,
                        mesh: named.clone(),
                        skin: skin.map(|(skin, _)| skin),
                        weights,
                    },
                    scene,
                )?;
            }
            continue;
        }
        let object = match objects.get(&number) {
            Some(&known) => known,
            None => add_object(document, &mesh, &material_uses, scene)?,
        };
        objects.insert(number, object);
        scene
            .check_instance_room(copies.len())
            .map_err(|cause| json.error(cause))?;
        let skeleton = hierarchy.skeleton.nodes();
        let parent = add_ancestors(node, skeleton, &mut groups, &mut scene.graph);
        for (object, offset) in object.into_iter().cycle().zip(copies) {
            let name = &json.name()[..json.name().floor_char_boundary(MAX_NAME)];
            let instance = Instance {
                parent,
                ..Instance::new(name, object, rest_pose.worlds()[node] * offset)
            };
            scene
                .add_instance(instance)
                .map_err(|cause| json.error(cause))?;
        }
    }

    let clips = nodes::clips(document, &hierarchy, scene)?;
    if let Some((body, joints)) = figure.finish()? {
        let figure = Figure::new(hierarchy.skeleton, joints, clips, body);
        scene.shape.figure = Some(figure.map_err(Diagnostic::new)?);
    }
    Ok(())
}

fn named(number: usize, mesh: &Json) -> Arc<NamedMesh> {
    // glTF has no place for the names of morph targets, and all programs put them here.
    let targets = mesh.get("extras").get("targetNames").items();
    let text = |name: Json| name.text().unwrap_or_default().to_owned();
    Arc::new(NamedMesh {
        number,
        name: mesh.name().to_owned(),
        target_names: targets.map(text).collect(),
    })
}

/// Puts the ancestors of `node` into the scene's tree, and returns its parent there. `known` has those
/// that were put there before, by their numbers in the file.
fn add_ancestors(
    node: usize,
    nodes: &[Node],
    known: &mut HashMap<usize, Option<usize>>,
    graph: &mut SceneGraph,
) -> Option<usize> {
    let ancestors = std::iter::successors(nodes[node].parent, |&above| nodes[above].parent);
    let new: Vec<usize> = ancestors
        .take_while(|above| !known.contains_key(above))
        .collect();
    for &above in new.iter().rev() {
        let parent = nodes[above].parent.and_then(|parent| known[&parent]);
        known.insert(above, graph.add_node(parent, nodes[above].name[..].into()));
    }
    nodes[node].parent.and_then(|parent| known[&parent])
}

/// Makes an object of a mesh, unless it has no triangles. It is a figure of one node, which keeps
/// its triangles as they were authored.
fn add_object(
    document: &Document,
    mesh: &Json,
    material_uses: &[MaterialUse],
    scene: &mut SceneBuilder,
) -> Result<Option<usize>> {
    let mut builder = Builder::without_skins(document, material_uses);
    builder.add(
        mesh,
        &Attachment {
            node: 0,
            offset: DAffine3::IDENTITY,
            mesh: named(0, mesh),
            skin: None,
            weights: 0..0,
        },
        scene,
    )?;
    let Some((body, joints)) = builder.finish()? else {
        return Ok(None);
    };
    let skeleton = Skeleton::new(vec![Node::new(None, Transform::IDENTITY)])
        .map_err(|error| mesh.error(error))?;
    let figure =
        Figure::new(skeleton, joints, Vec::new(), body).map_err(|error| mesh.error(error))?;
    let shape = ShapeBuilder {
        figure: Some(figure),
        ..ShapeBuilder::default()
    };
    scene.add_object(mesh.name(), shape).map(Some)
}

/// By node: whether a skin, a morph target, a clip or a joint above it can move its mesh.
fn moving_nodes(document: &Document, hierarchy: &Hierarchy) -> Vec<bool> {
    let nodes = document.root.get("nodes");
    let skins = document.root.get("skins").items();
    let joints = skins.flat_map(|skin| skin.get("joints").items());
    let channels = document
        .root
        .get("animations")
        .items()
        .flat_map(|clip| clip.get("channels").items());
    let targets = channels.map(|channel| channel.get("target").get("node"));
    // A wrong index is reported when its skin or clip is read.
    let mut waiting: Vec<usize> = joints
        .chain(targets)
        .filter_map(|index| index.index_in(&nodes).ok())
        .collect();
    let mut moving = vec![false; nodes.len()];
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut moving[node], true) {
            let children = nodes.item(node).get("children").items();
            waiting.extend(children.filter_map(|child| child.index_in(&nodes).ok()));
        }
    }
    for (node, json) in nodes.items().enumerate() {
        moving[node] |= json.find("skin").is_some() || !hierarchy.weights[node].is_empty();
    }
    moving
}

/// Where a node has its mesh, in its own coordinates.
fn copies(document: &Document, node: &Json) -> Result<Vec<DAffine3>> {
    let attributes = node.get("extensions").get(INSTANCING).get("attributes");
    let rows = |name: &str, width: usize| {
        attributes
            .find(name)
            .map(|index| document.rows(&index, &[width]))
            .transpose()
    };
    let all = [
        rows("TRANSLATION", 3)?,
        rows("ROTATION", 4)?,
        rows("SCALE", 3)?,
    ];
    let Some(count) = all.iter().flatten().map(|rows| rows.len()).next() else {
        return Ok(vec![DAffine3::IDENTITY]);
    };
    if all.iter().flatten().any(|rows| rows.len() != count) {
        return Err(attributes.error("they must all have one value for each instance"));
    }
    document.reserve(12 * count, &attributes)?;
    let [translations, rotations, scales] = &all;
    let copy = |row: usize| {
        let rotation = rotations
            .as_ref()
            .map_or(DVec4::W, |rows| rows.row(row).into());
        let scale = scales.as_ref().map(|rows| rows.row(row).into());
        let shift = translations.as_ref().map(|rows| rows.row(row).into());
        let turn = DQuat::from_vec4(rotation.normalize_or(DVec4::W));
        DAffine3::from_scale_rotation_translation(
            scale.unwrap_or(DVec3::ONE),
            turn,
            shift.unwrap_or_default(),
        )
    };
    Ok((0..count).map(copy).collect())
}
