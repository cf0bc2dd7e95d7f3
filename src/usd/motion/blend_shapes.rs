//! Blend shapes as morph targets. Each in-between is a target of its own, with a weight that rises
//! and falls as that of its shape passes by.

use glam::{DVec3, DVec4};

use super::clock::Clock;
use super::skeleton::Armature;
use crate::hashed::HashMap;
use crate::rig::{Channel, Interpolation, Property};
use crate::scene::rigging::Target;
use crate::usd::compose::{Prim, Stage, Survey};
use crate::usd::track::Track;

/// Morph targets, with a channel for the weight of each. All channels have the same keys.
#[derive(Default)]
pub(in crate::usd) struct Morphing {
    pub targets: Vec<Target>,
    pub channels: Vec<Channel>,
}

struct BlendShape {
    /// Among the animation's weights.
    column: Option<usize>,
    /// In order: the weights at which it is exactly one target, with the number of that. At 0 it is none.
    stops: Vec<(f64, Option<usize>)>,
}

impl BlendShape {
    /// Sets those of its targets among `weights`. Beyond its stops it goes on in a straight line.
    fn spread(&self, weight: f64, weights: &mut [f64]) {
        let next = self
            .stops
            .partition_point(|stop| stop.0 <= weight)
            .clamp(1, self.stops.len() - 1);
        let [low, high] = [self.stops[next - 1], self.stops[next]];
        let share = (weight - low.0) / (high.0 - low.0);
        for (target, share) in [(low.1, 1.0 - share), (high.1, share)] {
            if let Some(target) = target {
                weights[target] = share;
            }
        }
    }
}

/// Those of `mesh`, which has so many `points`.
pub(super) fn read(
    mesh: &Prim,
    points: usize,
    armature: &Armature,
    clock: Clock,
    survey: &Survey,
) -> Result<Morphing, String> {
    let stage = survey.stage;
    let names = mesh.tokens("skel:blendShapes").unwrap_or_default();
    let mut targets = Vec::new();
    let mut shapes = Vec::new();
    for (name, path) in names
        .iter()
        .zip(mesh.targets("skel:blendShapeTargets").iter())
    {
        let prim = survey.prim(path);
        let mut stops = vec![(0.0, None)];
        for (attribute, weight) in offset_attributes(&prim) {
            stage.reserve(16 * points)?;
            let Some(offsets) = offsets_of(&prim, attribute, points, clock.start) else {
                stage.notes.add(
                    path,
                    "its offsets do not fit its mesh, so they are left out",
                );
                continue;
            };
            let name = attribute
                .strip_prefix("inbetweens")
                .map_or(name.clone(), |own| format!("{name}{own}"));
            stops.push((weight, Some(targets.len())));
            targets.push(Target { name, offsets });
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.dedup_by_key(|stop| stop.0);
        let column = armature.shapes.iter().position(|own| own == name);
        shapes.extend((stops.len() > 1).then_some(BlendShape { column, stops }));
    }

    let track = armature.shape_weights.as_deref();
    let weights_at = |time: f64| {
        track
            .and_then(|own| own.numbers(time))
            .unwrap_or_default()
            .values
    };
    let weight_of = |shape: &BlendShape, all: &[f64]| {
        shape
            .column
            .and_then(|column| all.get(column).copied())
            .unwrap_or(0.0)
    };
    let mut times = clock.keys(track.map_or(&[][..], Track::times).iter().copied());
    for &[start, end] in times.clone().array_windows() {
        let ends = [start, end].map(weights_at);
        for shape in &shapes {
            let [from, to] = ends.each_ref().map(|all| weight_of(shape, all));
            let inner = shape.stops[1..shape.stops.len() - 1].iter();
            let shares = inner.map(|stop| (stop.0 - from) / (to - from));
            times.extend(
                shares
                    .filter(|&share| share > 0.0 && share < 1.0)
                    .map(|share| start + share * (end - start)),
            );
        }
    }
    let times = clock.keys(times);
    let row = |time: f64, weights: &mut [f64]| {
        let all = weights_at(time);
        for shape in &shapes {
            shape.spread(weight_of(shape, &all), weights);
        }
    };
    let channels = channels(&times, targets.len(), row, clock, stage)?;
    Ok(Morphing { targets, channels })
}

/// The attributes of a `BlendShape` that hold offsets, each with the weight at which it holds.
fn offset_attributes<'a>(shape: &'a Prim) -> Vec<(&'a str, f64)> {
    let mut attributes = Vec::from_iter(shape.has("offsets").then_some(("offsets", 1.0)));
    for name in shape
        .properties
        .iter()
        .filter(|name| name.starts_with("inbetweens:"))
    {
        let weight = shape
            .metadata(name, "weight")
            .and_then(|weight| weight.number(0.0));
        attributes.extend(
            weight
                .filter(|own| own.is_finite())
                .map(|weight| (&name[..], weight)),
        );
    }
    attributes
}

fn offsets_of(
    shape: &Prim,
    attribute: &str,
    points: usize,
    time: f64,
) -> Option<HashMap<u32, glam::Vec3>> {
    let offsets = shape
        .track(attribute)
        .map_or(Vec::new(), |own| own.vectors(time));
    let listed = shape
        .track("pointIndices")
        .and_then(|own| own.held_numbers(time));
    let mut indices = listed.unwrap_or_default().values;
    if indices.is_empty() {
        indices.extend((0..points).map(|point| point as f64));
    }
    let is_point = |index: &f64| (0.0..points as f64).contains(index);
    let fits = offsets.is_empty() || offsets.len() == indices.len() && indices.iter().all(is_point);
    let pairs = indices.into_iter().zip(offsets);
    fits.then(|| {
        pairs
            .map(|(index, offset)| (index as u32, offset.as_vec3()))
            .collect()
    })
}

/// One for each of `count` targets. `row` sets their weights at a time.
fn channels(
    times: &[f64],
    count: usize,
    row: impl Fn(f64, &mut [f64]),
    clock: Clock,
    stage: &Stage,
) -> Result<Vec<Channel>, String> {
    stage.reserve(10 * times.len() * count)?;
    let mut columns = vec![Vec::new(); count];
    for &time in times {
        let mut weights = vec![0.0; count];
        row(time, &mut weights);
        for (column, weight) in columns.iter_mut().zip(weights) {
            column.push(DVec4::X * weight);
        }
    }
    let seconds: Vec<f64> = times.iter().map(|&time| clock.seconds(time)).collect();
    let channel = |(target, values): (usize, Vec<DVec4>)| {
        Channel::new(
            Property::MorphWeight(target),
            Interpolation::Linear,
            seconds.clone(),
            values,
        )
        .map_err(|error| format!("`blendShapeWeights`: {error}"))
    };
    columns.into_iter().enumerate().map(channel).collect()
}

/// Points that are animated by time samples, with a target for each sample after the first.
pub(in crate::usd) fn as_morph_targets(
    points: &Track,
    clock: Clock,
    stage: &Stage,
) -> Result<Morphing, String> {
    let times = clock.keys(points.times().iter().copied());
    let first = points.vectors(clock.start);
    stage.reserve(16 * times.len() * first.len())?;
    let target = |time: &f64| {
        let offset = |(moved, first): (DVec3, &DVec3)| (moved - first).as_vec3();
        Target {
            name: format!("time {time}"),
            offsets: (0..)
                .zip(points.vectors(*time).into_iter().zip(&first).map(offset))
                .collect(),
        }
    };
    let row = |time: f64, weights: &mut [f64]| {
        for (weight, &own) in weights.iter_mut().zip(&times[1..]) {
            *weight = f64::from(u8::from(own == time));
        }
    };
    Ok(Morphing {
        targets: times[1..].iter().map(target).collect(),
        channels: channels(&times, times.len() - 1, row, clock, stage)?,
    })
}
