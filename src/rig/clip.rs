//! Keyframe animation, by glTF's rules.

use std::sync::Arc;

use glam::{DQuat, DVec4, Vec4Swizzles};

use super::{Pose, RigError};
use crate::spline::CubicBasis;

/// What a channel moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Of this node. Values have it in x, y and z.
    Translation(usize),
    /// Of this node. Values are quaternions, and need not be of unit length.
    Rotation(usize),
    /// Of this node. Values have it in x, y and z.
    Scale(usize),
    /// This entry of [`Pose::morph_weights`]. Values have it in x.
    MorphWeight(usize),
}

/// What happens between two keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// The earlier one holds.
    Step,
    /// A straight line, or for a rotation the shorter arc.
    Linear,
    /// A Hermite cubic. Each key has three values: the derivative before it, its own, and the derivative after it.
    CubicSpline,
}

/// The keys of one property.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub(crate) property: Property,
    pub(crate) interpolation: Interpolation,
    /// The meshes of one skeleton share these.
    pub(crate) times: Arc<[f64]>,
    pub(crate) values: Arc<[DVec4]>,
}

impl Channel {
    /// Keys at `times`, in seconds.
    ///
    /// # Errors
    /// If there are no keys, the times decrease, a number is not finite, or the counts disagree.
    pub fn new(
        property: Property,
        interpolation: Interpolation,
        times: Vec<f64>,
        values: Vec<DVec4>,
    ) -> Result<Self, RigError> {
        let per_key = if interpolation == Interpolation::CubicSpline {
            3
        } else {
            1
        };
        if times.is_empty() || values.len() != per_key * times.len() {
            Err(RigError::Invalid(
                "a channel needs keys, and a value for each, or three for a cubic spline",
            ))
        } else if !(times.iter().all(|time| time.is_finite())
            && values.iter().all(|value| value.is_finite()))
        {
            Err(RigError::Invalid("a key is not a finite number"))
        } else if !times.is_sorted() {
            Err(RigError::Invalid("the times of keys must not decrease"))
        } else {
            Ok(Self {
                property,
                interpolation,
                times: times.into(),
                values: values.into(),
            })
        }
    }

    /// The value at `time`. Before the first key and after the last, it is theirs.
    pub fn at(&self, time: f64) -> DVec4 {
        let next = self.times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        let is_cubic = self.interpolation == Interpolation::CubicSpline;
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return self.values[if is_cubic { 3 * key + 1 } else { key }];
        }
        let width = self.times[next] - self.times[key];
        let t = (time - self.times[key]) / width;
        if is_cubic {
            let [start, leaving, arriving, end] = [1, 2, 3, 4].map(|k| self.values[3 * key + k]);
            return CubicBasis::HERMITE.at([start, end, leaving * width, arriving * width], t);
        }
        match (self.property, self.values[key], self.values[next]) {
            (Property::Rotation(_), start, end) => rotation(start).slerp(rotation(end), t).into(),
            (_, start, end) => start.lerp(end, t),
        }
    }
}

fn rotation(value: DVec4) -> DQuat {
    DQuat::from_vec4(value.normalize_or(DVec4::W))
}

/// An animation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// What it is called.
    pub name: String,
    /// What it moves.
    pub channels: Vec<Channel>,
}

impl Clip {
    /// A clip of these channels.
    pub fn new(name: impl Into<String>, channels: Vec<Channel>) -> Self {
        Self {
            name: name.into(),
            channels,
        }
    }

    /// The time of its last key.
    pub fn duration(&self) -> f64 {
        self.channels
            .iter()
            .filter_map(|channel| channel.times.last().copied())
            .fold(0.0, f64::max)
    }

    /// Sets what it moves in `pose`, which then needs a [`Skeleton::update`](super::Skeleton::update).
    /// A channel for something that the pose lacks is passed over.
    pub fn sample(&self, time: f64, pose: &mut Pose) {
        let Pose {
            locals,
            morph_weights,
            ..
        } = pose;
        for channel in &self.channels {
            let value = channel.at(time);
            match channel.property {
                Property::Translation(node) if node < locals.len() => {
                    locals[node].translation = value.xyz();
                }
                Property::Rotation(node) if node < locals.len() => {
                    locals[node].rotation = rotation(value);
                }
                Property::Scale(node) if node < locals.len() => locals[node].scale = value.xyz(),
                Property::MorphWeight(index) if index < morph_weights.len() => {
                    morph_weights[index] = value.x;
                }
                _ => {}
            }
        }
    }
}
