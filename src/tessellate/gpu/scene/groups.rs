//! Decides which instances share a mesh.
//!
//! For a pixel error, an object has a *LOD chain* of meshes, each level of detail (LOD) for twice the tolerance
//! of the one below. An instance takes the coarsest LOD that is fine enough for its nearest point.
//! Only one for which that would be a large mesh gets its own, made for the view. So does one that
//! shares its moving pose with no other.

use glam::DVec3;

use super::instances::{Instance, VisibleInstance};
use super::mesh_key::{Kind, MeshKey};
use super::object::Object;
use super::slots::Slots;
use crate::hashed::HashMap;
use crate::tessellate::cage::CagePose;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::{Detail, Options, View};

/// A mesh of its own pays if a LOD would have more triangles than this, or if the instance is one
/// of so few in view and the only one of its object.
const LARGE_MESH: f64 = 60_000.0;
const FEW_INSTANCES: usize = 4;

/// The triangles of a displaced mesh are not known beforehand. Of the instances that look half as large as
/// the screen, up to so many get their own.
const MOST_LARGE_DISPLACED: usize = 16;

/// At this many times its size, a tolerance leaves any object its coarsest mesh.
const COARSEST_LOD: f64 = 64.0;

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
    pub triangle_estimate: f64,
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
    pub all_visible: &'a [VisibleInstance],
    /// With no budget.
    pub options: Options,
}

impl Census<'_> {
    /// The instances that get a mesh of their own, in order, if the others go `climb` LODs coarser
    /// than they should. So the budget limits how many there are.
    fn near(&self, climb: i32) -> Vec<u32> {
        let Detail::PixelError(pixels, view) = self.options.detail else {
            return Vec::new();
        };
        let is_alone = |visible: &VisibleInstance| {
            let others = self.all_visible.iter();
            self.all_visible.len() <= FEW_INSTANCES
                && others
                    .filter(|other| other.object == visible.object)
                    .count()
                    == 1
        };
        let size = |visible: &VisibleInstance| {
            let object = &self.objects[visible.object];
            (object.displaced.as_ref()).map(|_| visible.gain * object.bounds.diagonal())
        };
        let mut sizes: Vec<f64> = self.all_visible.iter().filter_map(size).collect();
        sizes.retain(|&size| size > view.diagonal() / 2.0);
        sizes.sort_unstable_by(|a, b| b.total_cmp(a));
        let least_size = sizes.iter().take(MOST_LARGE_DISPLACED).next_back();
        let is_large = |visible: &VisibleInstance| {
            least_size.is_some_and(|&least| size(visible) >= Some(least))
        };
        let is_near = |visible: &&VisibleInstance| {
            let object = &self.objects[visible.object];
            let frustum = || Frustum::new(&self.view_of(visible, &view), DVec3::ZERO);
            let moves_alone = visible.has_pose
                || object.shown == 1 && object.cage().is_some_and(|cage| cage.is_moving);
            let pays = match object.cost() {
                None if object.displaced.is_none() => false,
                None => moves_alone || is_alone(visible) || is_large(visible),
                Some(_) if moves_alone || is_alone(visible) => true,
                Some(cost) => {
                    let extra = object.extra_triangles(pixels / visible.gain * 2f64.powi(climb));
                    // A mesh that is large only for its many faces gains only by culling them.
                    let is_cut = || frustum().is_some_and(|frustum| !frustum.holds(object.bounds));
                    cost.coarsest + extra > LARGE_MESH && (extra > cost.coarsest || is_cut())
                }
            };
            // A transform that flattens the object leaves no view of it.
            pays && Frustum::new(&self.view_of(visible, &view), object.origin()).is_some()
        };
        let near = self.all_visible.iter().filter(is_near);
        near.map(|visible| visible.instance).collect()
    }

    fn pose_of(&self, visible: &VisibleInstance) -> Option<&CagePose> {
        self.instances.at(visible.instance)?.pose.as_deref()
    }

    fn view_of(&self, visible: &VisibleInstance, view: &View) -> View {
        match self.instances.at(visible.instance) {
            Some(instance) => view.of_placed(&instance.transform),
            None => *view,
        }
    }

    /// Every visible instance in one group. Those in a LOD chain go `climb` LODs coarser than they should.
    pub fn groups(&self, climb: i32) -> Vec<Group> {
        let near = &self.near(climb);
        let mut places: HashMap<MeshKey, usize> = HashMap::default();
        let mut groups: Vec<Group> = Vec::new();
        for visible in self.all_visible {
            let key = MeshKey {
                object: visible.object,
                kind: self.kind(visible, near, climb),
                is_mirrored: visible.is_mirrored,
                posed_by: visible.has_pose.then_some(visible.instance),
            };
            let place = *places.entry(key).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Group {
                    key,
                    members: Vec::new(),
                    gain: 0.0,
                    options: self.options,
                    triangle_estimate: 0.0,
                });
            }
            let group = &mut groups[place];
            group.members.push(visible.instance);
            group.gain = group.gain.max(visible.gain);
            if let (Kind::Own(_), Detail::PixelError(pixels, view)) =
                (key.kind, self.options.detail)
            {
                group.options.detail = Detail::PixelError(pixels, self.view_of(visible, &view));
            }
        }
        for group in &mut groups {
            if let Some(cost) = self.objects[group.key.object].cost_of_base() {
                self.specify(group, cost.coarsest);
            }
        }
        groups
    }

    fn kind(&self, visible: &VisibleInstance, near: &[u32], climb: i32) -> Kind {
        let object = &self.objects[visible.object];
        match (object.cost_of_base(), self.options.detail) {
            _ if near.binary_search(&visible.instance).is_ok() => Kind::Own(visible.instance),
            (None, _) | (_, Detail::Level(_)) => Kind::Only,
            (_, Detail::Tolerance(_)) => Kind::Scale((visible.gain.log2() - 1e-9).ceil() as i32),
            (Some(cost), Detail::PixelError(pixels, _)) => {
                let finest = 4.0
                    * self
                        .pose_of(visible)
                        .map_or(cost.noise, |pose| pose.precision.noise);
                let coarsest = COARSEST_LOD * object.bounds.diagonal();
                let tolerance = (pixels / visible.gain * 2f64.powi(climb))
                    .min(coarsest)
                    .max(2.0 * finest);
                Kind::Lod(tolerance.log2().floor() as i32)
            }
        }
    }

    /// Fills in the detail and the triangle estimate of a group whose `coarsest` mesh has so many triangles.
    fn specify(&self, group: &mut Group, coarsest: f64) {
        let object = &self.objects[group.key.object];
        let diagonal = object.bounds.diagonal();
        let tolerance = match (group.key.kind, self.options.detail) {
            (Kind::Lod(lod), _) => 2f64.powi(lod),
            (_, Detail::Tolerance(tolerance)) => (tolerance / group.gain).min(f64::MAX),
            // Of an instance that is larger than the screen, only a part is meshed.
            (_, Detail::PixelError(pixels, view)) => {
                let tolerance = pixels * (1.0 / group.gain).max(diagonal / (2.0 * view.diagonal()));
                group.triangle_estimate = object.extra_triangles(tolerance);
                return;
            }
            (_, Detail::Level(level)) => {
                group.triangle_estimate = coarsest * f64::from(level).powi(2);
                return;
            }
        };
        group.options.detail = Detail::Tolerance(tolerance);
        group.triangle_estimate = object.extra_triangles(tolerance);
    }
}
