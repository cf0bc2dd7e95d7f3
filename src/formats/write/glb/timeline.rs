//! The instances of a timeline, as nodes with a key for each frame.

use std::io;

use glam::{DAffine3, DVec4};
use serde_json::json;

use super::clips::{Animations, Targets};
use super::document::Document;
use crate::rig::{Channel, Interpolation, Property, Transform};
use crate::scene::SceneGraph;
use crate::scene::animation::TIMELINE_CLIP;

/// The most keys, of all instances together.
const MAX_KEYS: usize = 1 << 24;

/// Where one instance is in each frame.
#[derive(PartialEq)]
pub(super) struct Path {
    transforms: Vec<Transform>,
    is_visible: Vec<bool>,
}

/// Those of all instances of a model.
pub(crate) struct Paths {
    /// Of the frames, in seconds.
    times: Vec<f64>,
    /// By instance. It is `None` for one that stands still.
    pub(super) paths: Vec<Option<Path>>,
    /// Whether a transform was more than a node can hold.
    pub has_lost_shear: bool,
}

impl Paths {
    pub fn of(model: &SceneGraph) -> io::Result<Self> {
        let timelines = || model.timelines.iter();
        let duration = timelines().map(|own| own.duration()).fold(0.0, f64::max);
        let rate = timelines()
            .map(|own| own.frames_per_second())
            .fold(1.0, f64::max);
        let frames = (duration * rate - 1e-6).ceil().max(0.0) as usize;
        let moving = model
            .instances
            .iter()
            .filter(|own| own.carrier.is_some())
            .count();
        if moving.saturating_mul(frames) > MAX_KEYS {
            return Err(io::Error::other(format!(
                "its instances need more than the limit of {MAX_KEYS} keys"
            )));
        }
        let frames = (0..=frames).take_while(|_| moving > 0);
        let times: Vec<f64> = frames
            .map(|frame| (frame as f64 / rate).min(duration))
            .collect();
        let empty = || Path {
            transforms: Vec::new(),
            is_visible: Vec::new(),
        };
        let mut paths: Vec<Option<Path>> = model
            .instances
            .iter()
            .map(|own| own.carrier.as_ref().map(|_| empty()))
            .collect();
        let mut has_lost_shear = false;
        for &time in &times {
            let movers = model.movers_at(time);
            for (instance, path) in model.instances.iter().zip(&mut paths) {
                if let (Some(carrier), Some(path)) = (&instance.carrier, path) {
                    let now = carrier.whereabouts(&movers);
                    let transform = decomposed(now.transform);
                    let slack = 1e-4 * transform.scale.abs().max_element();
                    has_lost_shear |= !transform
                        .matrix()
                        .matrix3
                        .abs_diff_eq(now.transform.matrix3, slack);
                    path.transforms.push(transform);
                    path.is_visible.push(now.is_visible);
                }
            }
        }
        Ok(Self {
            times,
            paths,
            has_lost_shear,
        })
    }

    /// Puts the roots of `document` from `first_root` on under a node that follows `path`.
    pub(super) fn carry(
        &self,
        path: &Path,
        first_root: usize,
        animations: &mut Animations,
        document: &mut Document,
    ) {
        let mut children = document.roots.split_off(first_root);
        let mut channels = Vec::new();
        if path.is_visible.contains(&false) {
            // glTF cannot hide a node, so this one scales it to nothing.
            let node = document.nodes.len();
            let scale = |&is_visible: &bool| DVec4::splat(u8::from(is_visible).into());
            let scales: Vec<DVec4> = path.is_visible.iter().map(scale).collect();
            let json = json!({"scale": scales[0].truncate().to_array(), "children": children});
            document.nodes.push(json.to_string());
            channels.extend(self.channel(Property::Scale(node), Interpolation::Step, scales));
            children = vec![node];
        }
        let node = document.nodes.len();
        let start = path.transforms[0];
        let json = json!({
            "translation": start.translation.to_array(),
            "rotation": start.rotation.to_array(),
            "scale": start.scale.to_array(),
            "children": children,
        });
        document.nodes.push(json.to_string());
        document.roots.push(node);
        let each = |value: fn(&Transform) -> DVec4| path.transforms.iter().map(value).collect();
        for (property, values) in [
            (
                Property::Translation(node),
                each(|own| own.translation.extend(0.0)),
            ),
            (Property::Rotation(node), each(|own| own.rotation.into())),
            (Property::Scale(node), each(|own| own.scale.extend(0.0))),
        ] {
            channels.extend(self.channel(property, Interpolation::Linear, values));
        }
        animations.add(
            TIMELINE_CLIP,
            channels.iter(),
            &Targets::default(),
            &mut document.buffer,
        );
    }

    /// `None` if the value never changes.
    fn channel(
        &self,
        property: Property,
        interpolation: Interpolation,
        values: Vec<DVec4>,
    ) -> Option<Channel> {
        let changes = values.iter().any(|value| *value != values[0]);
        Channel::new(property, interpolation, self.times.clone(), values)
            .ok()
            .filter(|_| changes)
    }
}

fn decomposed(matrix: DAffine3) -> Transform {
    if matrix.matrix3.determinant() != 0.0 {
        return Transform::of_matrix(matrix);
    }
    Transform {
        scale: [0, 1, 2]
            .map(|axis| matrix.matrix3.col(axis).length())
            .into(),
        ..Transform::from_translation(matrix.translation)
    }
}
