//! A `Skeleton` with its `SkelAnimation`.

use std::sync::Arc;

use glam::{DAffine3, DVec4};

use super::clock::Clock;
use crate::hashed::HashMap;
use crate::rig::{Channel, Interpolation, Node, Property, Transform};
use crate::usd::compose::{Prim, Stage};
use crate::usd::track::Track;

pub(in crate::usd) struct Armature {
    /// All meshes that it moves share this.
    pub name: Arc<str>,
    /// The path of each joint.
    pub joints: Vec<String>,
    /// They rest as they are at the start time.
    pub nodes: Vec<Node>,
    /// From each joint to the world, when the meshes were bound.
    pub binds: Vec<DAffine3>,
    pub channels: Vec<Channel>,
    /// The names of the blend shapes that are animated, and their weights.
    pub shapes: Vec<String>,
    pub shape_weights: Option<Arc<Track>>,
}

impl Armature {
    pub fn new(
        skeleton: &Prim,
        animation: Option<&Prim>,
        clock: Clock,
        stage: &Stage,
    ) -> Result<Self, String> {
        let joints = skeleton.tokens("joints").unwrap_or_default();
        let numbers: HashMap<&str, usize> = joints.iter().map(String::as_str).zip(0..).collect();
        let matrices = |name: &str| {
            let all = skeleton.track(name)?.matrices(clock.start);
            (all.len() == joints.len()).then_some(all)
        };
        let rests = matrices("restTransforms");
        let binds = matrices("bindTransforms").unwrap_or_default();
        let mut nodes = Vec::new();
        for (number, path) in joints.iter().enumerate() {
            let mut ancestors = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
            let parent = ancestors.find_map(|ancestor| numbers.get(ancestor).copied());
            let bound = |joint: usize| binds.get(joint).copied().unwrap_or_default();
            let as_bound = || {
                parent.map_or(bound(number), |parent| {
                    bound(parent).inverse() * bound(number)
                })
            };
            let rest = rests.as_ref().map_or_else(as_bound, |rests| rests[number]);
            nodes.push(node_of(path, parent, rest));
        }
        let mut armature = Self {
            name: skeleton.name().into(),
            joints: joints.clone(),
            nodes,
            binds,
            channels: Vec::new(),
            shapes: animation
                .and_then(|own| own.tokens("blendShapes"))
                .unwrap_or_default(),
            shape_weights: animation.and_then(|own| own.track("blendShapeWeights")),
        };
        if let Some(animation) = animation {
            let animated = animation.tokens("joints").unwrap_or_default();
            let animated: Vec<Option<usize>> = animated
                .iter()
                .map(|path| numbers.get(&path[..]).copied())
                .collect();
            armature.animate(animation, &animated, clock, stage)?;
        }
        Ok(armature)
    }

    /// `animated` has the node for each joint of the `animation`.
    fn animate(
        &mut self,
        animation: &Prim,
        animated: &[Option<usize>],
        clock: Clock,
        stage: &Stage,
    ) -> Result<(), String> {
        type Sampler = fn(&Track, f64) -> Vec<DVec4>;
        let vectors: Sampler = |track, time| {
            track
                .vectors(time)
                .iter()
                .map(|own| own.extend(0.0))
                .collect()
        };
        let rotations: Sampler =
            |track, time| track.rotations(time).into_iter().map(DVec4::from).collect();
        let parts = [
            (
                "translations",
                vectors,
                Property::Translation as fn(usize) -> Property,
            ),
            ("rotations", rotations, Property::Rotation),
            ("scales", vectors, Property::Scale),
        ];
        let mut channels = Vec::new();
        for (name, sample, property) in parts.into_iter().filter(|_| !animated.is_empty()) {
            let track = animation.track(name);
            let times = clock.keys(track.iter().flat_map(|track| track.times()).copied());
            stage.reserve(10 * times.len() * animated.len())?;
            let row = |&time: &f64| {
                Some(sample(track.as_ref()?, time)).filter(|row| row.len() == animated.len())
            };
            let Some(rows) = times.iter().map(row).collect::<Option<Vec<_>>>() else {
                let cause = format!("it lacks `{name}` for its joints, so they stay at rest");
                stage.notes.add(animation.path(), cause);
                return Ok(());
            };
            let seconds: Vec<f64> = times.iter().map(|&time| clock.seconds(time)).collect();
            for (column, node) in animated.iter().enumerate() {
                let Some(node) = *node else { continue };
                let values = rows.iter().map(|row| row[column]).collect();
                let channel = Channel::new(
                    property(node),
                    Interpolation::Linear,
                    seconds.clone(),
                    values,
                );
                channels.push(channel.map_err(|error| format!("`{name}`: {error}"))?);
            }
        }
        for channel in channels {
            self.rest_at_start(&channel);
            if channel
                .values
                .iter()
                .any(|value| *value != channel.values[0])
            {
                self.channels.push(channel);
            }
        }
        Ok(())
    }

    fn rest_at_start(&mut self, channel: &Channel) {
        let (Property::Translation(node) | Property::Rotation(node) | Property::Scale(node)) =
            channel.property
        else {
            return;
        };
        let Node { rest, frame, .. } = &mut self.nodes[node];
        *frame = DAffine3::IDENTITY;
        let value = channel.values[0];
        match channel.property {
            Property::Translation(_) => rest.translation = value.truncate(),
            Property::Rotation(_) => rest.rotation = glam::DQuat::from_vec4(value),
            _ => rest.scale = value.truncate(),
        }
    }
}

fn node_of(path: &str, parent: Option<usize>, matrix: DAffine3) -> Node {
    let mut node = Node::new(parent, Transform::IDENTITY);
    node.name = path.rsplit('/').next().unwrap_or(path).into();
    node.rest_at(matrix, 1e-5);
    node
}
