//! Decides which instances share a mesh.
//!
//! For a pixel error, an object has a *ladder* of meshes, each *rung* of it for twice the tolerance
//! of the one below. An instance takes the highest rung that is fine enough for its nearest point.
//! Only one for which that would be a large mesh gets its own, made for the view.

use super::instances::{Instance, Sighting};
use super::object::{Object, Smooth};
use super::slots::{Key, Slots};
use crate::hashed::HashMap;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::{Detail, View};

/// A mesh of its own pays if a rung would have more triangles than this, or if the instance is one
/// of so few in view and the only one of its object.
const LARGE_MESH: f64 = 60_000.0;
const FEW_INSTANCES: usize = 4;

/// At this many times its size, a tolerance leaves any object its coarsest mesh.
const TOP_RUNG: f64 = 64.0;

/// The most instances with a mesh of their own. Each costs all the stages in every frame.
const MAX_OWN: usize = 64;

/// What tells the meshes of one object apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// There is only one: at a level, or as it was given.
    Only,
    /// For instances that are enlarged by up to this power of two, at a tolerance.
    Scale(i32),
    /// For a tolerance of this power of two.
    Rung(i32),
    /// For this instance.
    Own(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MeshKey {
    pub object: Key,
    pub kind: Kind,
    pub is_mirrored: bool,
}

/// Instances that are drawn with one mesh.
#[derive(Debug)]
pub(super) struct Group {
    pub key: MeshKey,
    pub members: Vec<u32>,
    /// The largest of their gains.
    pub gain: f64,
    /// In the object's coordinates.
    pub detail: Detail,
    /// About how many triangles that takes beyond those of the coarsest mesh.
    pub appetite: f64,
}

/// What is asked of a frame, and of which instances.
pub(super) struct Census<'a> {
    pub objects: &'a Slots<Object>,
    pub instances: &'a Slots<Instance>,
    pub sightings: &'a [Sighting],
    pub detail: Detail,
}

impl Census<'_> {
    /// The instances that get a mesh of their own, in order.
    pub fn near(&self) -> Vec<u32> {
        let Detail::PixelError(pixels, view) = self.detail else {
            return Vec::new();
        };
        let is_alone = |sighting: &Sighting| {
            self.sightings.len() <= FEW_INSTANCES
                && self
                    .sightings
                    .iter()
                    .filter(|other| other.object == sighting.object)
                    .count()
                    == 1
        };
        let mut near: Vec<(f64, u32)> = Vec::new();
        for sighting in self.sightings {
            let object = &self.objects[sighting.object];
            // The instances of a displaced object share the mesh that the nearest needs.
            if object.displaced().is_some()
                && object.shown == 1
                && Frustum::new(&self.view_of(sighting, &view), object.origin()).is_some()
            {
                near.push((f64::MAX, sighting.instance));
            }
            let Some(smooth) = object.smooth() else {
                continue;
            };
            let triangles = smooth.geometry.coarsest.triangles as f64
                + smooth.extra_triangles(pixels / sighting.gain);
            let origin = smooth.geometry.packed.precision.origin;
            // A transform that flattens the object leaves no view of it.
            if (triangles > LARGE_MESH || is_alone(sighting))
                && Frustum::new(&self.view_of(sighting, &view), origin).is_some()
            {
                near.push((triangles, sighting.instance));
            }
        }
        near.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut near: Vec<u32> = near
            .into_iter()
            .take(MAX_OWN)
            .map(|(_, instance)| instance)
            .collect();
        near.sort_unstable();
        near
    }

    fn view_of(&self, sighting: &Sighting, view: &View) -> View {
        match self.instances.at(sighting.instance) {
            Some(instance) => view.of_placed(&instance.transform),
            None => *view,
        }
    }

    /// Every sighting in one group. Those on a ladder go `climb` rungs higher than they should.
    pub fn groups(&self, near: &[u32], climb: i32) -> Vec<Group> {
        let mut places: HashMap<MeshKey, usize> = HashMap::default();
        let mut groups: Vec<Group> = Vec::new();
        for sighting in self.sightings {
            let key = MeshKey {
                object: sighting.object,
                kind: self.kind(sighting, near, climb),
                is_mirrored: sighting.is_mirrored,
            };
            let place = *places.entry(key).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Group {
                    key,
                    members: Vec::new(),
                    gain: 0.0,
                    detail: self.detail,
                    appetite: 0.0,
                });
            }
            let group = &mut groups[place];
            group.members.push(sighting.instance);
            group.gain = group.gain.max(sighting.gain);
            if let (Kind::Own(_), Detail::PixelError(pixels, view)) = (key.kind, self.detail) {
                group.detail = Detail::PixelError(pixels, self.view_of(sighting, &view));
            }
        }
        for group in &mut groups {
            if let Some(smooth) = self.objects[group.key.object].smooth() {
                self.specify(group, smooth);
            } else if let (Kind::Only, Detail::Tolerance(asked) | Detail::PixelError(asked, _)) =
                (group.key.kind, self.detail)
            {
                group.detail = Detail::Tolerance((asked / group.gain).min(f64::MAX));
            }
        }
        groups
    }

    fn kind(&self, sighting: &Sighting, near: &[u32], climb: i32) -> Kind {
        let object = &self.objects[sighting.object];
        match (object.smooth(), self.detail) {
            _ if near.binary_search(&sighting.instance).is_ok() => Kind::Own(sighting.instance),
            (None, _) | (_, Detail::Level(_)) => Kind::Only,
            (_, Detail::Tolerance(_)) => Kind::Scale((sighting.gain.log2() - 1e-9).ceil() as i32),
            (Some(smooth), Detail::PixelError(pixels, _)) => {
                let finest = 4.0 * smooth.geometry.packed.precision.noise;
                let coarsest = TOP_RUNG * object.bounds.diagonal();
                let tolerance = (pixels / sighting.gain * 2f64.powi(climb))
                    .min(coarsest)
                    .max(2.0 * finest);
                Kind::Rung(tolerance.log2().floor() as i32)
            }
        }
    }

    /// Fills in the detail and the appetite.
    fn specify(&self, group: &mut Group, smooth: &Smooth) {
        let diagonal = self.objects[group.key.object].bounds.diagonal();
        let tolerance = match (group.key.kind, self.detail) {
            (Kind::Rung(rung), _) => 2f64.powi(rung),
            (_, Detail::Tolerance(tolerance)) => (tolerance / group.gain).min(f64::MAX),
            // Of an instance that is larger than the screen, only a part is meshed.
            (_, Detail::PixelError(pixels, view)) => {
                let tolerance = pixels * (1.0 / group.gain).max(diagonal / (2.0 * view.diagonal()));
                group.appetite = smooth.extra_triangles(tolerance);
                return;
            }
            (_, Detail::Level(level)) => {
                group.appetite =
                    smooth.geometry.coarsest.triangles as f64 * f64::from(level).powi(2);
                return;
            }
        };
        group.detail = Detail::Tolerance(tolerance);
        group.appetite = smooth.extra_triangles(tolerance);
    }
}
