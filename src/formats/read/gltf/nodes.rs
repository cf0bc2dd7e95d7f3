//! The hierarchy, and the animations that move it.

use std::ops::Range;

use glam::{DAffine3, DMat4, DQuat, DVec4};

use super::document::Document;
use super::json::Json;
use super::{Result, SceneBuilder};
use crate::rig::{Channel, Clip, Interpolation, Node, Property, RigError, Skeleton, Transform};

pub(super) struct Hierarchy {
    pub skeleton: Skeleton,
    /// By node: its morph weights among those of a pose.
    pub weights: Vec<Range<usize>>,
    /// The nodes of the scene that is shown.
    pub shown: Vec<usize>,
}

pub(super) fn affine(columns: [f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(&columns))
}

fn node(json: &Json) -> Result<Node> {
    let rest = Transform {
        translation: json.numbers_or("translation", [0.0; 3])?.into(),
        rotation: DQuat::from_vec4(
            DVec4::from(json.numbers_or("rotation", [0.0; 4])?).normalize_or(DVec4::W),
        ),
        scale: json.numbers_or("scale", [1.0; 3])?.into(),
    };
    let mut node = Node {
        name: json.name().into(),
        ..Node::new(None, rest)
    };
    if json.find("matrix").is_some() {
        node.rest_at(affine(json.numbers_or("matrix", [0.0; 16])?), 1e-6);
    }
    Ok(node)
}

pub(super) fn hierarchy(document: &Document) -> Result<Hierarchy> {
    let list = document.root.get("nodes");
    let items = list.clone().items();
    let mut nodes: Vec<Node> = items.map(|json| node(&json)).collect::<Result<_>>()?;
    let mut children = vec![Vec::new(); nodes.len()];
    let mut weights = Vec::new();
    let mut rest_weights = Vec::new();
    for (parent, json) in list.clone().items().enumerate() {
        for reference in json.get("children").items() {
            let child = reference.index_in(&list)?;
            if nodes[child].parent.replace(parent).is_some() {
                return Err(reference.error(format_args!(
                    "node {child} has two parents, or is in a cycle"
                )));
            }
            children[parent].push(child);
        }
        let first = rest_weights.len();
        if let Some(mesh) = json.find("mesh") {
            let (_, mesh) = document.entry("meshes", &mesh)?;
            let count = mesh.get("primitives").item(0).get("targets").len();
            let given = json.find("weights");
            document.reserve(count, &json)?;
            for weight in given.unwrap_or(mesh.get("weights")).items().take(count) {
                rest_weights.push(weight.number()?);
            }
            rest_weights.resize(first + count, 0.0);
        }
        weights.push(first..rest_weights.len());
    }
    let skeleton = Skeleton::new(nodes).map_err(|error| match error {
        RigError::Cycle(node) => list
            .item(node)
            .error("it is in a cycle: it is its own ancestor"),
        other => list.error(other),
    })?;

    let mut waiting: Vec<usize> = match (document.root.find("scene"), document.root.get("scenes")) {
        (None, scenes) if scenes.len() == 0 => (0..list.len()).collect(),
        (chosen, scenes) => {
            let scene = scenes.item(chosen.map_or(Ok(0), |chosen| chosen.index_in(&scenes))?);
            scene
                .get("nodes")
                .items()
                .map(|root| root.index_in(&list))
                .collect::<Result<_>>()?
        }
    };
    let mut is_shown = vec![false; list.len()];
    while let Some(node) = waiting.pop() {
        is_shown[node] = true;
        waiting.append(&mut children[node]);
    }
    let shown = (0..list.len()).filter(|&node| is_shown[node]).collect();
    Ok(Hierarchy {
        skeleton: skeleton.with_morph_weights(rest_weights),
        weights,
        shown,
    })
}

pub(super) fn clips(
    document: &Document,
    hierarchy: &Hierarchy,
    scene: &mut SceneBuilder,
) -> Result<Vec<Clip>> {
    let clip = |(index, animation): (usize, Json)| {
        let mut all = Vec::new();
        for channel in animation.get("channels").items() {
            match channels(document, hierarchy, &animation, &channel)? {
                Some(channels) => all.extend(channels),
                None => scene.warn(
                    document
                        .root
                        .get("animations")
                        .error("a channel that moves no node is skipped"),
                ),
            }
        }
        let name = animation
            .get("name")
            .text()
            .ok()
            .filter(|name| !name.is_empty());
        Ok(Clip::new(
            name.map_or(index.to_string(), str::to_owned),
            all,
        ))
    };
    let animations = document.root.get("animations").items();
    animations.enumerate().map(clip).collect()
}

/// A channel for each property that the file's channel moves, or `None` if it targets something else.
fn channels(
    document: &Document,
    hierarchy: &Hierarchy,
    animation: &Json,
    channel: &Json,
) -> Result<Option<Vec<Channel>>> {
    let target = channel.get("target");
    let samplers = animation.get("samplers");
    let Some(node) = target.find("node") else {
        return Ok(None);
    };
    let (node, _) = document.entry("nodes", &node)?;
    let (properties, width): (Vec<Property>, _) = match target.get("path").text()? {
        "translation" => (vec![Property::Translation(node)], 3),
        "rotation" => (vec![Property::Rotation(node)], 4),
        "scale" => (vec![Property::Scale(node)], 3),
        "weights" => (
            hierarchy.weights[node]
                .clone()
                .map(Property::MorphWeight)
                .collect(),
            1,
        ),
        _ => return Ok(None),
    };
    let sampler = samplers.item(channel.get("sampler").index_in(&samplers)?);
    let interpolation = match sampler
        .find("interpolation")
        .map_or(Ok("LINEAR"), |name| name.text())?
    {
        "STEP" => Interpolation::Step,
        "LINEAR" => Interpolation::Linear,
        "CUBICSPLINE" => Interpolation::CubicSpline,
        _ => {
            return Err(sampler
                .get("interpolation")
                .error("expected STEP, LINEAR or CUBICSPLINE"));
        }
    };
    let times = document.rows(&sampler.get("input"), &[1])?;
    let values = document.rows(&sampler.get("output"), &[width])?;
    document.reserve(5 * values.len(), &sampler)?;
    let channel = |(first, &property): (usize, &Property)| {
        let values = (first..values.len())
            .step_by(properties.len())
            .map(|row| values.row(row).into())
            .collect();
        Channel::new(property, interpolation, times.numbers.clone(), values)
            .map_err(|error| sampler.error(error))
    };
    let channels = properties.iter().enumerate().map(channel);
    channels.collect::<Result<_>>().map(Some)
}
