//! The timeline of a stage. Only what is animated is a mover; the still transforms between are multiplied out.

use std::sync::Arc;

use glam::DAffine3;

use super::clock::Clock;
use super::instancer::{Instancer, Point};
use super::xform::Xform;
use crate::scene::animation::{Timeline, Whereabouts};

/// A frame, relative to a mover or else to the stage.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::usd) struct Place {
    pub mover: Option<usize>,
    pub inner: DAffine3,
}

impl Place {
    #[must_use]
    pub fn then(self, transform: DAffine3) -> Self {
        Self {
            inner: self.inner * transform,
            ..self
        }
    }
}

#[derive(Debug)]
pub(in crate::usd) struct Mover {
    pub base: Place,
    /// It is visible only while this mover is. That need not be its base's.
    pub within: Option<usize>,
    pub motion: Motion,
}

#[derive(Debug)]
pub(in crate::usd) enum Motion {
    Still,
    Prim(Arc<Xform>),
    /// It is visible while that point shows this prototype.
    Point {
        instancer: usize,
        point: usize,
        prototype: usize,
    },
}

#[derive(Debug)]
pub(in crate::usd) struct Movers {
    pub clock: Clock,
    /// Each comes after those that it follows.
    pub movers: Vec<Mover>,
    pub instancers: Vec<Arc<Instancer>>,
}

impl Movers {
    pub fn add(&mut self, mover: Mover) -> Place {
        self.movers.push(mover);
        Place {
            mover: Some(self.movers.len() - 1),
            inner: DAffine3::IDENTITY,
        }
    }
}

impl Timeline for Movers {
    fn duration(&self) -> f64 {
        self.clock.duration()
    }

    fn frames_per_second(&self) -> f64 {
        self.clock.frames_per_second
    }

    fn movers_at(&self, seconds: f64) -> Vec<Whereabouts> {
        let time = self.clock.time(seconds);
        let points =
            |instancer: &Arc<Instancer>| instancer.at(time, self.clock).unwrap_or_default();
        let points: Vec<Vec<Point>> = self.instancers.iter().map(points).collect();
        let mut all: Vec<Whereabouts> = Vec::with_capacity(self.movers.len());
        for Mover {
            base,
            within,
            motion,
        } in &self.movers
        {
            let (own, is_visible) = match *motion {
                Motion::Still => (DAffine3::IDENTITY, true),
                Motion::Prim(ref xform) => (xform.at(time), xform.is_visible(time)),
                Motion::Point {
                    instancer,
                    point,
                    prototype,
                } => match points[instancer].get(point) {
                    Some(point) => (point.transform, point.prototype == Some(prototype)),
                    None => (DAffine3::IDENTITY, false),
                },
            };
            let outer = base
                .mover
                .map_or(DAffine3::IDENTITY, |mover| all[mover].transform);
            all.push(Whereabouts {
                transform: outer * base.inner * own,
                is_visible: is_visible && within.is_none_or(|mover| all[mover].is_visible),
            });
        }
        all
    }
}
