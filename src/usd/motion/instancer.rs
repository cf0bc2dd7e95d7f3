//! A `PointInstancer`, which places one of its prototypes at each of its points.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use super::clock::Clock;
use crate::hashed::HashSet;
use crate::usd::compose::Prim;
use crate::usd::track::Track;

type Attribute = Option<Arc<Track>>;

#[derive(Debug)]
pub(in crate::usd) struct Instancer {
    prototypes: Attribute,
    positions: Attribute,
    orientations: Attribute,
    scales: Attribute,
    velocities: Attribute,
    accelerations: Attribute,
    angular_velocities: Attribute,
    ids: Attribute,
    invisible_ids: Attribute,
    inactive_ids: Attribute,
}

/// One point at one time.
#[derive(Clone, Copy)]
pub(in crate::usd) struct Point {
    /// `None` while it is hidden.
    pub prototype: Option<usize>,
    pub transform: DAffine3,
}

impl Instancer {
    pub fn of(prim: &Prim) -> Self {
        Self {
            prototypes: prim.track("protoIndices"),
            positions: prim.track("positions"),
            orientations: prim
                .track("orientationsf")
                .or_else(|| prim.track("orientations")),
            scales: prim.track("scales"),
            velocities: prim.track("velocities"),
            accelerations: prim.track("accelerations"),
            angular_velocities: prim.track("angularVelocities"),
            ids: prim.track("ids"),
            invisible_ids: prim.track("invisibleIds"),
            inactive_ids: prim.own_metadata("inactiveIds").map(Arc::new),
        }
    }

    pub fn is_animated(&self) -> bool {
        let placing = [&self.positions, &self.orientations, &self.scales];
        let mut tracks = placing.into_iter().chain(self.choosing()).flatten();
        tracks.any(|track| track.is_animated())
    }

    /// The attributes that say what is at each point.
    fn choosing(&self) -> [&Attribute; 3] {
        [&self.prototypes, &self.ids, &self.invisible_ids]
    }

    /// Each point with each prototype that it ever shows.
    pub fn slots(&self, clock: Clock) -> BTreeSet<(usize, usize)> {
        let tracks = self.choosing().into_iter().flatten();
        let mut slots = BTreeSet::new();
        for time in clock.keys(tracks.flat_map(|track| track.times()).copied()) {
            let chosen = self.prototypes_at(time).into_iter().enumerate();
            slots.extend(chosen.filter_map(|(point, prototype)| Some((point, prototype?))));
        }
        slots
    }

    fn prototypes_at(&self, time: f64) -> Vec<Option<usize>> {
        let integers = |track: &Attribute| {
            let numbers = track.as_ref().and_then(|track| track.held_numbers(time));
            numbers.unwrap_or_default().values
        };
        let ids = integers(&self.ids);
        let hidden = [&self.invisible_ids, &self.inactive_ids]
            .into_iter()
            .flat_map(integers);
        let hidden: HashSet<i64> = hidden.map(|id| id as i64).collect();
        let choose = |(point, prototype): (usize, f64)| {
            let id = ids.get(point).map_or(point as i64, |&id| id as i64);
            (prototype >= 0.0 && !hidden.contains(&id)).then_some(prototype as usize)
        };
        integers(&self.prototypes)
            .into_iter()
            .enumerate()
            .map(choose)
            .collect()
    }

    /// `None` if its lists differ in length.
    pub fn at(&self, time: f64, clock: Clock) -> Option<Vec<Point>> {
        let prototypes = self.prototypes_at(time);
        let count = prototypes.len();
        // With velocities, points go on from their last sample, for the next may have other points.
        let since = self
            .positions
            .as_ref()
            .and_then(|track| track.held_since(time));
        let rates = |track: &Attribute| {
            let track = track
                .as_ref()
                .filter(|own| own.held_since(time).is_none_or(|own| Some(own) == since))?;
            Some(track.vectors(since?)).filter(|rates| rates.len() == count)
        };
        let velocities = rates(&self.velocities);
        let spins = rates(&self.angular_velocities);
        let accelerations = rates(&self.accelerations).filter(|_| velocities.is_some());
        let base = since
            .filter(|_| velocities.is_some() || spins.is_some())
            .unwrap_or(time);
        let seconds = (time - base) / clock.rate;

        let vectors =
            |track: &Attribute| track.as_ref().map_or(Vec::new(), |own| own.vectors(base));
        let (positions, scales) = (vectors(&self.positions), vectors(&self.scales));
        let turns = self
            .orientations
            .as_ref()
            .map_or(Vec::new(), |own| own.rotations(base));
        if positions.len() != count
            || ![scales.len(), turns.len()]
                .iter()
                .all(|own| [0, count].contains(own))
        {
            return None;
        }
        let point = |(index, prototype): (usize, Option<usize>)| {
            let rate =
                |rates: &Option<Vec<DVec3>>| rates.as_ref().map_or(DVec3::ZERO, |own| own[index]);
            let position = positions[index]
                + seconds * (rate(&velocities) + 0.5 * seconds * rate(&accelerations));
            let spin = DQuat::from_scaled_axis(seconds.to_radians() * rate(&spins));
            let turn = spin * turns.get(index).copied().unwrap_or_default();
            let scale = scales.get(index).copied().unwrap_or(DVec3::ONE);
            Point {
                prototype,
                transform: DAffine3::from_scale_rotation_translation(scale, turn, position),
            }
        };
        Some(prototypes.into_iter().enumerate().map(point).collect())
    }
}
