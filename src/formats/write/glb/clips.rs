//! Clips as glTF's animations.

use std::ops::Range;

use glam::{DVec4, Vec4Swizzles};
use serde_json::{Value, json};

use super::buffer::{Buffer, FLOAT};
use crate::hashed::HashMap;
use crate::rig::{Channel, Interpolation, Property};
use crate::scene::animation::TIMELINE_CLIP;

/// Where the nodes of a figure are among those of the file.
#[derive(Default)]
pub(super) struct Targets {
    pub first_node: usize,
    /// Each node that has a mesh with morph targets: its number, and its weights among those of a pose.
    pub morphed: Vec<(usize, Range<usize>)>,
}

/// The accessors of lists of times, by their bits. The channels of a clip mostly have the same.
#[derive(Default)]
struct Inputs(HashMap<Vec<u32>, usize>);

#[derive(Default)]
struct Animation {
    name: String,
    channels: Vec<Value>,
    samplers: Vec<Value>,
}

/// Those of a file, while it is put together.
#[derive(Default)]
pub(super) struct Animations {
    all: Vec<Animation>,
    inputs: Inputs,
}

impl Animations {
    /// Adds a clip with this `name` and these `channels`. All that belongs to a timeline makes one animation.
    pub fn add<'a>(
        &mut self,
        name: &str,
        channels: impl Iterator<Item = &'a Channel>,
        targets: &Targets,
        buffer: &mut Buffer,
    ) {
        let known = self
            .all
            .iter()
            .position(|own| own.name == name && name == TIMELINE_CLIP);
        let number = known.unwrap_or(self.all.len());
        self.all.extend(known.is_none().then(|| Animation {
            name: name.into(),
            ..Animation::default()
        }));
        let animation = &mut self.all[number];
        let mut add =
            |node: usize, path: &str, keys: &Channel, output: usize, buffer: &mut Buffer| {
                let target = json!({"node": node, "path": path});
                animation
                    .channels
                    .push(json!({"sampler": animation.samplers.len(), "target": target}));
                let interpolation = match keys.interpolation {
                    Interpolation::Step => "STEP",
                    Interpolation::Linear => "LINEAR",
                    Interpolation::CubicSpline => "CUBICSPLINE",
                };
                let input = self.inputs.accessor(&keys.times, buffer);
                animation.samplers.push(
                    json!({"input": input, "output": output, "interpolation": interpolation}),
                );
            };

        let mut by_weight = HashMap::default();
        for channel in channels {
            let (node, path, output) = match channel.property {
                Property::Translation(node) => (node, "translation", vectors(channel, buffer)),
                Property::Rotation(node) => (node, "rotation", rotations(channel, buffer)),
                Property::Scale(node) => (node, "scale", vectors(channel, buffer)),
                Property::MorphWeight(weight) => {
                    by_weight.insert(weight, channel);
                    continue;
                }
            };
            add(targets.first_node + node, path, channel, output, buffer);
        }
        // glTF has one channel for all the weights of a node, so they have come with the same keys.
        for (node, weights) in &targets.morphed {
            let all = weights
                .clone()
                .map(|weight| by_weight.get(&weight).copied());
            let Some(all) = all.collect::<Option<Vec<&Channel>>>() else {
                continue;
            };
            let row = |key: usize| all.iter().map(move |own| own.values[key].x as f32);
            let values: Vec<f32> = (0..all[0].values.len()).flat_map(row).collect();
            let output = buffer.list(&values, FLOAT, "SCALAR", None);
            add(*node, "weights", all[0], output, buffer);
        }
    }

    /// Without those that move nothing, which no animation may.
    pub fn into_json(self) -> Vec<Value> {
        let moving = self.all.into_iter().filter(|own| !own.channels.is_empty());
        moving
            .map(
                |own| json!({"name": own.name, "channels": own.channels, "samplers": own.samplers}),
            )
            .collect()
    }
}

fn vectors(channel: &Channel, buffer: &mut Buffer) -> usize {
    let vector = |value: &DVec4| value.xyz().as_vec3().to_array();
    let values: Vec<[f32; 3]> = channel.values.iter().map(vector).collect();
    buffer.list(&values, FLOAT, "VEC3", None)
}

fn rotations(channel: &Channel, buffer: &mut Buffer) -> usize {
    let is_cubic = channel.interpolation == Interpolation::CubicSpline;
    let mut values = Vec::new();
    for (index, value) in channel.values.iter().enumerate() {
        let is_derivative = is_cubic && index % 3 != 1;
        let unit = value.normalize_or(DVec4::W);
        values.push(
            if is_derivative { *value } else { unit }
                .as_vec4()
                .to_array(),
        );
    }
    buffer.list(&values, FLOAT, "VEC4", None)
}

impl Inputs {
    fn accessor(&mut self, times: &[f64], buffer: &mut Buffer) -> usize {
        let times: Vec<f32> = times.iter().map(|&time| time as f32).collect();
        let bits = times.iter().map(|time| time.to_bits()).collect();
        *self.0.entry(bits).or_insert_with(|| {
            let accessor = buffer.list(&times, FLOAT, "SCALAR", None);
            buffer.accessors[accessor]["min"] = json!([times.first()]);
            buffer.accessors[accessor]["max"] = json!([times.last()]);
            accessor
        })
    }
}
