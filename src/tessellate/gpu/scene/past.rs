//! What a scene was in the last frame, as far as it has changed since.

use glam::{DAffine3, DVec3};

use super::slots::Key;
use crate::hashed::HashMap;
use crate::tessellate::gpu::displace::Displaced;
use crate::tessellate::gpu::history::{OldShape, Past};

#[derive(Debug, Default)]
pub(super) struct OldScene {
    /// What the last frame was measured from. Until there is one with motion vectors, nothing else is kept.
    pub origin: Option<DVec3>,
    /// These two are by object.
    pub shapes: HashMap<Key, OldShape>,
    pub displaced: HashMap<Key, Displaced>,
    /// These two are by the index of an instance. One that the last frame did not have has no transform.
    pub transforms: HashMap<u32, Option<DAffine3>>,
    pub poses: HashMap<u32, OldShape>,
}

impl OldScene {
    pub fn is_kept(&self) -> bool {
        self.origin.is_some()
    }

    /// Whether anything differs in a frame that is measured from `origin`.
    pub fn differs(&self, origin: DVec3) -> bool {
        let objects = self.shapes.len() + self.displaced.len();
        let is_same = objects + self.transforms.len() + self.poses.len() == 0;
        self.origin.is_some_and(|old| old != origin || !is_same)
    }

    pub fn note_shape(&mut self, object: Key, old: OldShape) {
        if self.is_kept() {
            self.shapes.entry(object).or_default().extend(old);
        }
    }

    pub fn note_displaced(&mut self, object: Key, old: &Displaced) {
        if self.is_kept() {
            self.displaced.entry(object).or_insert_with(|| old.clone());
        }
    }

    pub fn note_pose(&mut self, instance: u32, old: OldShape) {
        if self.is_kept() {
            self.poses.entry(instance).or_default().extend(old);
        }
    }

    pub fn note_transform(&mut self, instance: u32, old: Option<DAffine3>) {
        if self.is_kept() {
            let entry = self.transforms.entry(instance).or_insert(old);
            // A new instance may have taken the index of an old one.
            *entry = old.and(*entry);
        }
    }
}

impl Past for OldScene {
    fn extend(&mut self, later: Self) {
        for (object, old) in later.shapes {
            self.note_shape(object, old);
        }
        for (object, old) in later.displaced {
            self.note_displaced(object, &old);
        }
        for (instance, old) in later.poses {
            self.note_pose(instance, old);
        }
        for (instance, old) in later.transforms {
            self.note_transform(instance, old);
        }
    }
}
