//! Decides which instances share a mesh.
//!
//! For a pixel error, an object has a *ladder* of meshes, each *rung* of it for twice the tolerance
//! of the one below. An instance takes the highest rung that is fine enough for its nearest point.
//! Only one for which that would be a large mesh gets its own, made for the view. So does one that
//! shares its moving pose with no other.

use glam::DVec3;

use super::instances::{Instance, Sighting};
use super::mesh_key::{Kind, MeshKey};
use super::object::Object;
use super::slots::Slots;
use crate::hashed::HashMap;
use crate::tessellate::cage::Pose;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::{Detail, Options, View};

/// A mesh of its own pays if a rung would have more triangles than this, or if the instance is one
/// of so few in view and the only one of its object.
const LARGE_MESH: f64 = 60_000.0;
const FEW_INSTANCES: usize = 4;

/// At this many times its size, a tolerance leaves any object its coarsest mesh.
const TOP_RUNG: f64 = 64.0;

/// Instances that are drawn with one mesh.
#[derive(Debug)]
pub(super) struct Group {
    pub key: MeshKey,
    pub members: Vec<u32>,
    /// The largest of their gains.
    pub gain: f64,
    /// In the object's coordinates.
    pub options: Options,
    /// About how many triangles that takes beyond those of the coarsest mesh.
    pub appetite: f64,
}

impl Group {
    /// From the error of its mesh to that of the frame. A mesh made for the view is in pixels already.
    pub fn gain_of_mesh(&self) -> f64 {
        if let Kind::Own(_) = self.key.kind {
            1.0
        } else {
            self.gain
        }
    }
}

/// What is asked of a frame, and of which instances.
pub(super) struct Census<'a> {
    pub objects: &'a Slots<Object>,
    pub instances: &'a Slots<Instance>,
    pub sightings: &'a [Sighting],
    /// With no budget.
    pub options: Options,
}

impl Census<'_> {
    /// The instances that get a mesh of their own, in order, if the others go `climb` rungs higher
    /// than they should. So the budget limits how many there are.
    fn near(&self, climb: i32) -> Vec<u32> {
        let Detail::PixelError(pixels, view) = self.options.detail else {
            return Vec::new();
        };
        let is_alone = |sighting: &Sighting| {
            let others = self.sightings.iter();
            self.sightings.len() <= FEW_INSTANCES
                && others
                    .filter(|other| other.object == sighting.object)
                    .count()
                    == 1
        };
        let is_near = |sighting: &&Sighting| {
            let object = &self.objects[sighting.object];
            let frustum = || Frustum::new(&self.view_of(sighting, &view), DVec3::ZERO);
            let moves_alone = sighting.has_pose
                || object.shown == 1 && object.cage().is_some_and(|cage| cage.is_moving);
            let pays = match object.cost() {
                // The instances of a displaced object share the mesh that the nearest needs.
                None => object.displaced().is_some() && object.shown == 1,
                Some(_) if moves_alone || is_alone(sighting) => true,
                Some(cost) => {
                    let extra = object.extra_triangles(pixels / sighting.gain * 2f64.powi(climb));
                    // A mesh that is large only for its many faces gains only by culling them.
                    let is_cut = || frustum().is_some_and(|frustum| !frustum.holds(object.bounds));
                    cost.coarsest + extra > LARGE_MESH && (extra > cost.coarsest || is_cut())
                }
            };
            // A transform that flattens the object leaves no view of it.
            pays && Frustum::new(&self.view_of(sighting, &view), object.origin()).is_some()
        };
        let near = self.sightings.iter().filter(is_near);
        near.map(|sighting| sighting.instance).collect()
    }

    fn pose_of(&self, sighting: &Sighting) -> Option<&Pose> {
        self.instances.at(sighting.instance)?.pose.as_deref()
    }

    fn view_of(&self, sighting: &Sighting, view: &View) -> View {
        match self.instances.at(sighting.instance) {
            Some(instance) => view.of_placed(&instance.transform),
            None => *view,
        }
    }

    /// Every sighting in one group. Those on a ladder go `climb` rungs higher than they should.
    pub fn groups(&self, climb: i32) -> Vec<Group> {
        let near = &self.near(climb);
        let mut places: HashMap<MeshKey, usize> = HashMap::default();
        let mut groups: Vec<Group> = Vec::new();
        for sighting in self.sightings {
            let key = MeshKey {
                object: sighting.object,
                kind: self.kind(sighting, near, climb),
                is_mirrored: sighting.is_mirrored,
                posed_by: sighting.has_pose.then_some(sighting.instance),
            };
            let place = *places.entry(key).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Group {
                    key,
                    members: Vec::new(),
                    gain: 0.0,
                    options: self.options,
                    appetite: 0.0,
                });
            }
            let group = &mut groups[place];
            group.members.push(sighting.instance);
            group.gain = group.gain.max(sighting.gain);
            if let (Kind::Own(_), Detail::PixelError(pixels, view)) =
                (key.kind, self.options.detail)
            {
                group.options.detail = Detail::PixelError(pixels, self.view_of(sighting, &view));
            }
        }
        for group in &mut groups {
            if let Some(cost) = self.objects[group.key.object].cost() {
                self.specify(group, cost.coarsest);
            } else if let (Kind::Only, Detail::Tolerance(asked) | Detail::PixelError(asked, _)) =
                (group.key.kind, self.options.detail)
            {
                group.options.detail = Detail::Tolerance((asked / group.gain).min(f64::MAX));
            }
        }
        groups
    }

    fn kind(&self, sighting: &Sighting, near: &[u32], climb: i32) -> Kind {
        let object = &self.objects[sighting.object];
        match (object.cost(), self.options.detail) {
            _ if near.binary_search(&sighting.instance).is_ok() => Kind::Own(sighting.instance),
            (None, _) | (_, Detail::Level(_)) => Kind::Only,
            (_, Detail::Tolerance(_)) => Kind::Scale((sighting.gain.log2() - 1e-9).ceil() as i32),
            (Some(cost), Detail::PixelError(pixels, _)) => {
                let finest = 4.0
                    * self
                        .pose_of(sighting)
                        .map_or(cost.noise, |pose| pose.precision.noise);
                let coarsest = TOP_RUNG * object.bounds.diagonal();
                let tolerance = (pixels / sighting.gain * 2f64.powi(climb))
                    .min(coarsest)
                    .max(2.0 * finest);
                Kind::Rung(tolerance.log2().floor() as i32)
            }
        }
    }

    /// Fills in the detail and the appetite of a group whose `coarsest` mesh has so many triangles.
    fn specify(&self, group: &mut Group, coarsest: f64) {
        let object = &self.objects[group.key.object];
        let diagonal = object.bounds.diagonal();
        let tolerance = match (group.key.kind, self.options.detail) {
            (Kind::Rung(rung), _) => 2f64.powi(rung),
            (_, Detail::Tolerance(tolerance)) => (tolerance / group.gain).min(f64::MAX),
            // Of an instance that is larger than the screen, only a part is meshed.
            (_, Detail::PixelError(pixels, view)) => {
                let tolerance = pixels * (1.0 / group.gain).max(diagonal / (2.0 * view.diagonal()));
                group.appetite = object.extra_triangles(tolerance);
                return;
            }
            (_, Detail::Level(level)) => {
                group.appetite = coarsest * f64::from(level).powi(2);
                return;
            }
        };
        group.options.detail = Detail::Tolerance(tolerance);
        group.appetite = object.extra_triangles(tolerance);
    }
}
