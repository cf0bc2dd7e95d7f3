//! A scene graph as it stands now: posed, perhaps edited, and with some instances hidden.
//! Nothing here is on the GPU, so all of it outlives a device.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use super::RenderError;
use super::section::caps::Cap;
use super::solids::lod::{Lod, NewLod, SolidLods};
use crate::limit::LimitSurface;
use crate::parallel;
use crate::patch::check_point;
use crate::patch::set::PointId;
use crate::scene::animation::{Change, Cue, Moment};
use crate::scene::{Assembly, MaterialTable, SceneGraph, SceneObject, Shape};
use crate::spline::Bounds;
use crate::tessellate::TriangleMesh;

/// What a node does on top of the clip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Nudge {
    pub shift: DVec3,
    pub turn: DQuat,
}

/// New values for some parts of an object.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edit {
    pub object: usize,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Points(Vec<(PointId, DVec3)>),
    Vertices(Vec<(usize, DVec3)>),
    Nodes(Vec<(usize, Nudge)>),
}

/// What has moved since the GPU was last told.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Changes {
    /// By object.
    pub patches: BTreeMap<usize, BTreeSet<usize>>,
    pub meshes: BTreeSet<usize>,
    /// The objects that have another shape altogether.
    pub shapes: BTreeSet<usize>,
    /// Those that were moved, hidden or shown.
    pub instances: Vec<usize>,
    pub displacement: bool,
    /// Whether a solid has a new level of detail.
    pub lods: bool,
}

impl Changes {
    /// The objects whose surfaces are no longer where they were. They may repeat.
    pub fn reshaped_objects(&self) -> impl Iterator<Item = usize> {
        self.patches
            .keys()
            .chain(&self.meshes)
            .chain(&self.shapes)
            .copied()
    }
}

/// What is known of one object.
#[derive(Clone)]
pub(super) struct ObjectState {
    instances: Vec<usize>,
    bounds: Bounds,
    /// Its mesh's triangles, if they were made ahead of the first frame.
    pub triangles: Option<(TriangleMesh, MaterialTable)>,
    cue: Cue,
    nudges: Vec<Nudge>,
    /// Of its solid, unless that has patches of its own.
    lods: Option<SolidLods>,
}

#[derive(Clone)]
pub(crate) struct SceneState {
    /// The graph, in the wrapping that a [`Renderer`](super::Renderer) hands out.
    pub(super) assembly: Assembly,
    pub(super) objects: Vec<ObjectState>,
    hidden: Vec<bool>,
    /// Whether every mesh has its limit surface.
    is_smoothed: bool,
    moment: Option<Moment>,
    bounds: Bounds,
    /// The first scale of each displacement, over the largest of those.
    displacement_shares: Vec<f64>,
    pub(super) changes: Changes,
    /// The levels of detail that the newest frame lacked, each with its object.
    wanted: Vec<(usize, Lod)>,
    /// Those of the newest frame's section.
    pub caps: Arc<[Cap]>,
}

impl SceneState {
    /// Does the slow work for showing the meshes as they are, or `smooth` within `tolerance`.
    pub fn new(
        graph: SceneGraph,
        smooth: bool,
        tolerance: Option<f64>,
    ) -> Result<Self, RenderError> {
        Self::of_assembly(Assembly::of_graph(graph), smooth, tolerance)
    }

    pub(super) fn of_assembly(
        mut assembly: Assembly,
        smooth: bool,
        tolerance: Option<f64>,
    ) -> Result<Self, RenderError> {
        let graph = assembly.graph_mut();
        graph.prepare_for_frames(smooth, tolerance)?;
        let bounds = graph.bounds();
        let lods = SolidLods::of_graph(graph, bounds.diagonal(), tolerance);
        let mut objects = Vec::new();
        for ((object, instances), lods) in graph
            .objects
            .iter()
            .zip(graph.instances_by_object())
            .zip(lods)
        {
            let node_count = object
                .rig
                .as_ref()
                .map_or(0, |rig| rig.skeleton.nodes().len());
            let mesh = object.shape.mesh();
            let still = mesh.filter(|mesh| mesh.limit.is_none() && !object.is_posed());
            objects.push(ObjectState {
                instances,
                bounds: object.shape.bounds(),
                triangles: still.map(|mesh| object.triangles(mesh)).transpose()?,
                cue: Cue::default(),
                nudges: vec![Nudge::default(); node_count],
                lods,
            });
        }
        let scales = || graph.displacements().map(|displacement| displacement.scale);
        let largest = scales().max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let share = |scale: f64| {
            largest
                .filter(|&own| own != 0.0)
                .map_or(1.0, |own| scale / own)
        };
        Ok(Self {
            displacement_shares: scales().map(share).collect(),
            objects,
            hidden: vec![false; graph.instances.len()],
            is_smoothed: smooth,
            moment: None,
            bounds,
            wanted: Vec::new(),
            caps: Arc::default(),
            changes: Changes::default(),
            assembly,
        })
    }

    pub fn graph(&self) -> &SceneGraph {
        &self.assembly.graph
    }

    pub fn object(&self, object: usize) -> &SceneObject {
        &self.graph().objects[object]
    }

    pub(super) fn object_mut(&mut self, object: usize) -> &mut SceneObject {
        &mut self.assembly.graph_mut().objects[object]
    }

    /// An object whose surfaces are all in its present pose, if meshes are shown `smooth` or not.
    pub fn posed_object(&mut self, object: usize, smooth: bool) -> &SceneObject {
        // Nothing that the assembly's views show changes here.
        let object = &mut self.assembly.graph.objects[object];
        if let Some(mesh) = object
            .shape
            .mesh_mut()
            .filter(|mesh| mesh.is_smooth(smooth))
        {
            mesh.update_limit();
        }
        object
    }

    pub fn instances_of(&self, object: usize) -> &[usize] {
        &self.objects[object].instances
    }

    /// Hidden instances included.
    pub fn bounds(&self) -> Bounds {
        self.bounds.padded(self.graph().greatest_height())
    }

    pub fn undisplaced_bounds(&self) -> Bounds {
        self.bounds
    }

    /// In the object's own coordinates.
    pub fn bounds_of_object(&self, object: usize) -> Bounds {
        self.objects[object].bounds
    }

    pub fn bounds_of(&self, instance: usize) -> Bounds {
        let instance = &self.graph().instances[instance];
        self.objects[instance.object]
            .bounds
            .placed(&instance.transform)
    }

    pub fn nudge(&self, object: usize, node: usize) -> Nudge {
        self.objects[object].nudges[node]
    }

    pub fn has_changed(&self) -> bool {
        self.changes != Changes::default()
    }

    /// By the user.
    pub fn is_hidden(&self, instance: usize) -> bool {
        self.hidden[instance]
    }

    /// Neither the user nor an animation hides it.
    pub fn is_shown(&self, instance: usize) -> bool {
        !self.hidden[instance] && self.graph().instances[instance].is_visible
    }

    pub fn shown(&self) -> impl Iterator<Item = usize> {
        (0..self.hidden.len()).filter(|&instance| self.is_shown(instance))
    }

    pub fn set_hidden(&mut self, instance: usize, is_hidden: bool) {
        if std::mem::replace(&mut self.hidden[instance], is_hidden) != is_hidden {
            self.changes.instances.push(instance);
        }
    }

    /// It then follows no timeline any more.
    pub fn set_transform(&mut self, instance: usize, transform: DAffine3) {
        let placed = &mut self.assembly.graph.instances[instance];
        placed.transform = transform;
        placed.carrier = None;
        self.changes.instances.push(instance);
        self.bounds = self.bounds.union(self.bounds_of(instance));
    }

    /// That of the displacement whose scale was the largest when the model was opened.
    pub fn displacement_scale(&self) -> Option<f64> {
        let mut all = self.graph().displacements().zip(&self.displacement_shares);
        let (displacement, _) = all.find(|&(_, &share)| share == 1.0)?;
        Some(displacement.scale)
    }

    /// The other displacements keep their ratios to that one.
    pub fn set_displacement_scale(&mut self, scale: f64) {
        let displacements = self.assembly.graph_mut().displacements_mut();
        for (displacement, share) in displacements.zip(&self.displacement_shares) {
            displacement.scale = share * scale;
        }
        self.changes.displacement = true;
    }

    /// The graph without its hidden instances, and without what was made of its shapes for frames.
    pub fn graph_for_export(&self) -> SceneGraph {
        let mut graph = self.graph().clone();
        let mut hidden = self.hidden.iter();
        graph.instances.retain(|_| hidden.next() == Some(&false));
        let of_lods = self
            .objects
            .iter()
            .filter_map(|object| object.lods.as_ref());
        let mut failed_fits: usize = of_lods.map(|lods| lods.failures.len()).sum();
        for part in graph.parts_mut() {
            match part {
                Shape::Mesh(mesh) => mesh.limit = None,
                Shape::Trimmed(trimmed) => {
                    trimmed.patches = None;
                    failed_fits += trimmed
                        .fitting
                        .take()
                        .map_or(0, |fitting| fitting.failures.len());
                }
                _ => {}
            }
        }
        graph.failed_faces = graph.failed_faces.saturating_sub(failed_fits);
        graph
    }

    pub fn lods(&self, object: usize) -> Option<&SolidLods> {
        self.objects[object].lods.as_ref()
    }

    pub fn has_lods(&self) -> bool {
        self.objects.iter().any(|object| object.lods.is_some())
    }

    /// Takes note of those among some levels of detail that have not been made.
    pub(super) fn want(&mut self, lods: &[(usize, Lod)]) {
        let is_missing = |&(object, lod): &(usize, Lod)| {
            self.lods(object).is_some_and(|own| own.get(lod).is_none())
        };
        let missing: BTreeSet<(usize, Lod)> = lods.iter().copied().filter(is_missing).collect();
        self.wanted = missing.into_iter().collect();
    }

    pub fn has_wanted(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// What makes the levels of detail that are wanted, on any thread.
    pub fn lod_maker(&self) -> impl FnOnce() -> Vec<NewLod> + Send + use<> {
        let order = |&(object, lod): &(usize, Lod)| Some((object, lod, self.lods(object)?.clone()));
        let orders: Vec<(usize, Lod, SolidLods)> = self.wanted.iter().filter_map(order).collect();
        move || {
            parallel::map(&orders, |&(object, lod, ref lods)| NewLod {
                object,
                lod,
                likeness: lods.make(lod),
            })
        }
    }

    pub fn add_lods(&mut self, new: Vec<NewLod>) {
        for NewLod {
            object,
            lod,
            likeness,
        } in new
        {
            if let Some(lods) = &mut self.objects[object].lods {
                lods.insert(lod, likeness);
                self.changes.lods = true;
            }
        }
        self.wanted.clear();
    }

    pub(super) fn make_wanted(&mut self) {
        self.add_lods(self.lod_maker()());
    }

    /// If all its meshes are cages by their file's word, they follow the user's wish for smoothness from now on.
    /// Returns whether that is so.
    pub fn make_smoothness_optional(&mut self) -> bool {
        let graph = self.assembly.graph_mut();
        let is_plain =
            |object: &SceneObject| object.shape.mesh().is_some_and(|own| !own.is_smooth(false));
        let is_all_cages = graph.has_meshes() && !graph.any(is_plain);
        if is_all_cages {
            graph.take_cages_as_polygons();
            self.is_smoothed = true;
        }
        is_all_cages
    }

    pub fn is_smoothed(&self) -> bool {
        self.is_smoothed
    }

    /// Takes the limit surfaces of all meshes that had none.
    pub fn set_smoothed(&mut self, surfaces: Vec<Option<LimitSurface>>) {
        self.assembly.graph.add_limit_surfaces(surfaces);
        self.is_smoothed = true;
    }

    /// Poses all that moves, and returns the box around the model.
    pub fn set_moment(&mut self, moment: Moment) -> Result<Bounds, RenderError> {
        if self.moment == Some(moment) || self.graph().clips().is_empty() {
            return Ok(self.bounds());
        }
        let cues = self.graph().cues(moment)?;
        self.moment = Some(moment);
        for (number, &cue) in cues.iter().enumerate() {
            let object = self.object(number);
            let has_clips = object.rig.as_ref().is_some_and(|rig| !rig.clips.is_empty());
            if has_clips || object.deformer.is_some() {
                self.objects[number].cue = cue;
                self.pose(number)?;
            }
        }
        let seconds = cues.first().map_or(0.0, |cue| cue.seconds);
        let moved = self.assembly.graph.place_instances(seconds)?;
        self.changes.instances.extend(moved);
        self.measure();
        Ok(self.bounds())
    }

    fn pose(&mut self, number: usize) -> Result<(), RenderError> {
        let state = &mut self.objects[number];
        let object = &mut self.assembly.graph_mut().objects[number];
        let mut change = Change::Moved;
        if let Some(rig) = &mut object.rig {
            rig.set_time(state.cue.moment.clip, state.cue.moment.time)?;
            for (local, nudge) in rig.pose.locals.iter_mut().zip(&state.nudges) {
                local.translation += nudge.shift;
                local.rotation *= nudge.turn;
            }
            rig.skeleton.update(&mut rig.pose);
            object.follow_rig()?;
        } else {
            change = object.set_time(state.cue)?.unwrap_or(change);
        }
        if change == Change::Replaced {
            object.analyze_new_cage(self.is_smoothed);
            self.changes.shapes.insert(number);
        }
        self.changes.meshes.insert(number);
        state.bounds = object.shape.bounds();
        Ok(())
    }

    /// Swaps `nudges` with those of an object, and gives the new ones to all that share its skeleton.
    fn swap_nudges(
        &mut self,
        object: usize,
        nudges: &mut [(usize, Nudge)],
    ) -> Result<(), RenderError> {
        swap(&mut self.objects[object].nudges, nudges);
        let skeleton = |object: &SceneObject| object.rig.as_ref()?.skeleton_id();
        let own = skeleton(self.object(object));
        for other in 0..self.objects.len() {
            if other == object || own.is_some() && skeleton(self.object(other)) == own {
                self.objects[other].nudges = self.objects[object].nudges.clone();
                self.pose(other)?;
            }
        }
        Ok(())
    }

    /// Makes the edit, and returns the one that undoes it. If it fails, nothing has changed.
    pub fn apply(&mut self, mut edit: Edit) -> Result<Edit, RenderError> {
        let object = edit.object;
        let shape = &mut self.assembly.graph_mut().objects[object].shape;
        match &mut edit.values {
            Values::Points(points) => {
                if let [Shape::Patches(patches), ..] = shape.parts_mut() {
                    let changed = patches.set.swap_points(points)?;
                    let known = self.changes.patches.entry(object).or_default();
                    known.extend(changed);
                }
            }
            Values::Vertices(vertices) => {
                for &(_, position) in vertices.iter() {
                    check_point(position)?;
                }
                if let Some(mesh) = shape.mesh_mut() {
                    swap(mesh.polygons_mut().positions_mut(), vertices);
                }
                self.changes.meshes.insert(object);
                self.objects[object].triangles = None;
            }
            Values::Nodes(nudges) => {
                if let Err(error) = self.swap_nudges(object, nudges) {
                    return self.swap_nudges(object, nudges).and(Err(error));
                }
            }
        }
        self.objects[object].bounds = self.object(object).shape.bounds();
        self.measure();
        Ok(edit)
    }

    fn measure(&mut self) {
        let instances = self.graph().instances.iter().enumerate();
        let all = instances
            .filter(|(_, instance)| instance.is_visible)
            .map(|(number, _)| self.bounds_of(number))
            .reduce(Bounds::union);
        // A pose may shrink the model to a point, which gives the camera no scale.
        self.bounds = all
            .filter(|bounds| bounds.diagonal() > 0.0)
            .unwrap_or(self.bounds);
    }
}

fn swap<T>(list: &mut [T], values: &mut [(usize, T)]) {
    for (index, value) in values.iter_mut() {
        std::mem::swap(&mut list[*index], value);
    }
}
