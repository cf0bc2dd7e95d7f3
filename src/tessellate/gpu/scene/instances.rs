//! The instances of a scene, and which of them a view shows.

use std::sync::Arc;

use glam::DAffine3;

use super::mesh_key::MeshKey;
use super::object::Object;
use super::slots::{Key, Slots};
use crate::spline::{Bounds, stretch};
use crate::tessellate::bvh::Bvh;
use crate::tessellate::cage::CagePose;
use crate::tessellate::frustum::Frustum;

#[derive(Debug)]
pub(super) struct Instance {
    pub object: Key,
    pub transform: DAffine3,
    /// The most that the transform stretches a length.
    stretch: f64,
    pub is_hidden: bool,
    pub tag: u32,
    /// Of an instance of a cage, if it does not follow its object.
    pub pose: Option<Arc<CagePose>>,
}

impl Instance {
    pub fn new(object: Key, transform: DAffine3) -> Self {
        Self {
            object,
            transform,
            stretch: stretch(&transform.matrix3),
            is_hidden: false,
            tag: 0,
            pose: None,
        }
    }

    pub fn set_transform(&mut self, transform: DAffine3) {
        self.transform = transform;
        self.stretch = stretch(&transform.matrix3);
    }

    /// In its object's coordinates.
    pub fn own_bounds(&self, objects: &Slots<Object>) -> Bounds {
        let object = &objects[self.object];
        (self.pose.as_ref()).map_or(object.bounds, |pose| object.around(pose.bounds))
    }

    fn bounds(&self, objects: &Slots<Object>) -> Bounds {
        self.own_bounds(objects).placed(&self.transform)
    }
}

/// An instance that is to be drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct VisibleInstance {
    pub instance: u32,
    pub object: Key,
    pub is_mirrored: bool,
    pub has_pose: bool,
    /// The most that an error of 1 in the object comes to, in pixels or in the scene's units.
    pub gain: f64,
}

#[derive(Debug, Default)]
pub(super) struct Instances {
    pub slots: Slots<Instance>,
    /// Over the places that there were when it was built. Later ones are looked at one by one.
    bvh: Option<Bvh>,
    /// How often it has been loosened since.
    moves: usize,
}

impl Instances {
    /// Takes note that an instance is new in its place, or that it or its object has moved.
    pub fn refit(&mut self, key: Key, objects: &Slots<Object>) {
        let item = key.index as usize;
        if let Some(bvh) = self.bvh.as_mut().filter(|bvh| item < bvh.item_count()) {
            bvh.grow(item, self.slots[key].bounds(objects));
            self.moves += 1;
        }
    }

    /// The pose of the mesh at `key`, if `object` is a cage.
    pub fn pose_for(&self, key: MeshKey, object: &Object) -> Option<Arc<CagePose>> {
        let own = key
            .posed_by
            .and_then(|instance| self.slots.at(instance)?.pose.as_ref());
        Some(own.unwrap_or(&object.cage()?.pose).clone())
    }

    pub fn of_object(&self, object: Key) -> Vec<Key> {
        let own = self
            .slots
            .iter()
            .filter(|(_, instance)| instance.object == object);
        own.map(|(key, _)| key).collect()
    }

    /// Those in some of `frustums`. With none, all that are not hidden.
    pub fn seen(&mut self, objects: &Slots<Object>, frustums: &[Frustum]) -> Vec<VisibleInstance> {
        let mut candidates = Vec::new();
        let mut covered = 0;
        if !frustums.is_empty()
            && let Some(bvh) = self.fresh_tree(objects)
        {
            for leaf in bvh.seen(frustums) {
                candidates.extend_from_slice(bvh.items(leaf));
            }
            covered = bvh.item_count();
        }
        candidates.extend(covered as u32..self.slots.places() as u32);
        // What is drawn first wins a tie in depth, which must not depend on the tree.
        candidates.sort_unstable();

        let visible = |index: u32| {
            let instance = self
                .slots
                .at(index)
                .filter(|instance| !instance.is_hidden)?;
            let magnification = |frustum: &Frustum| {
                let depth =
                    frustum.least_depth(instance.own_bounds(objects), &instance.transform)?;
                Some(frustum.gain / depth)
            };
            let magnification = match frustums {
                [] => 1.0,
                _ => frustums.iter().filter_map(magnification).reduce(f64::max)?,
            };
            Some(VisibleInstance {
                instance: index,
                object: instance.object,
                is_mirrored: instance.transform.matrix3.determinant() < 0.0,
                has_pose: instance.pose.is_some(),
                gain: magnification * instance.stretch,
            })
        };
        candidates.into_iter().filter_map(visible).collect()
    }

    /// Builds the tree again once enough has changed to pay for that.
    fn fresh_tree(&mut self, objects: &Slots<Object>) -> Option<&Bvh> {
        const FEW: usize = 64;
        let places = self.slots.places();
        let covered = self.bvh.as_ref().map_or(0, Bvh::item_count);
        if places - covered > FEW + places / 64 || self.moves > FEW + places / 4 {
            let anywhere = self.slots.iter().next()?.1.bounds(objects);
            let bounds = |index: u32| {
                self.slots
                    .at(index)
                    .map_or(anywhere, |instance| instance.bounds(objects))
            };
            let boxes: Vec<Bounds> = (0..places as u32).map(bounds).collect();
            self.bvh = Some(Bvh::new(&boxes));
            self.moves = 0;
        }
        self.bvh.as_ref()
    }
}
