//! An assembly as it stands now: posed, perhaps edited, and with what has been worked out from it.
//! Nothing here is on the GPU, so all of it outlives a device.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DQuat, DVec3};

use super::RenderError;
use crate::patch::{PointId, check_point};
use crate::scene::{Assembly, Paint, Relief, Scene, Smooth};
use crate::spline::Bounds;
use crate::tessellate::{Displacement, TriangleMesh};

/// A time in a clip, or with no clip the rest pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub clip: Option<usize>,
    pub time: f64,
}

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
    /// Those that were moved, hidden or shown.
    pub instances: Vec<usize>,
    pub displacement: bool,
}

/// What is known of one object.
#[derive(Clone)]
pub(super) struct State {
    pub instances: Vec<usize>,
    pub bounds: Bounds,
    pub smooth: Option<Smooth>,
    /// The mesh's triangles, if they were made ahead of the first frame.
    pub triangles: Option<(TriangleMesh, Paint)>,
    nudges: Vec<Nudge>,
}

#[derive(Clone)]
pub(crate) struct Subject {
    pub(super) assembly: Assembly,
    pub(super) objects: Vec<State>,
    hidden: Vec<bool>,

    /// Whether every mesh has its limit surface.
    is_smoothed: bool,
    moment: Option<Moment>,
    bounds: Bounds,
    pub(super) changes: Changes,
}

impl Subject {
    pub fn new(mut assembly: Assembly) -> Self {
        let failures = assembly.fit(None, None);
        assembly.warnings.extend(failures);
        let state = |(scene, instances): (&Scene, Vec<usize>)| State {
            instances,
            bounds: scene.bounds(),
            smooth: None,
            triangles: None,
            nudges: vec![
                Nudge::default();
                scene
                    .figure
                    .as_ref()
                    .map_or(0, |figure| figure.skeleton.nodes().len())
            ],
        };
        Self {
            objects: assembly
                .scenes()
                .zip(assembly.instances_by_object())
                .map(state)
                .collect(),
            hidden: vec![false; assembly.instances.len()],

            is_smoothed: false,
            bounds: assembly.bounds(),
            assembly,
            moment: None,
            changes: Changes::default(),
        }
    }

    /// Does the slow work for showing the meshes as they are, or `smooth` within `tolerance`.
    pub fn prepared(
        assembly: Assembly,
        smooth: bool,
        tolerance: Option<f64>,
    ) -> Result<Self, RenderError> {
        let surfaces = assembly.smoothed(smooth, tolerance)?;
        let mut subject = Self {
            is_smoothed: smooth,
            ..Self::new(assembly)
        };
        let objects = subject
            .assembly
            .objects
            .iter_mut()
            .zip(&mut subject.objects);
        for ((object, state), surface) in objects.zip(surfaces) {
            if surface.is_none() && object.scene.figure.is_none() {
                state.triangles = object.scene.triangles()?;
            }
            state.smooth = surface;
        }
        Ok(subject)
    }

    pub fn assembly(&self) -> &Assembly {
        &self.assembly
    }

    pub fn scene(&self, object: usize) -> &Scene {
        &self.assembly.objects[object].scene
    }

    pub fn instances_of(&self, object: usize) -> &[usize] {
        &self.objects[object].instances
    }

    /// Hidden instances included.
    pub fn bounds(&self) -> Bounds {
        let reach = self
            .assembly
            .displacement()
            .map_or(0.0, Displacement::reach);
        Bounds {
            min: self.bounds.min - reach,
            max: self.bounds.max + reach,
        }
    }

    pub fn undisplaced_bounds(&self) -> Bounds {
        self.bounds
    }

    /// In the object's own coordinates.
    pub fn bounds_of_object(&self, object: usize) -> Bounds {
        self.objects[object].bounds
    }

    pub fn bounds_of(&self, instance: usize) -> Bounds {
        let instance = &self.assembly.instances[instance];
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

    pub fn is_hidden(&self, instance: usize) -> bool {
        self.hidden[instance]
    }

    pub fn shown(&self) -> impl Iterator<Item = usize> {
        (0..self.hidden.len()).filter(|&instance| !self.hidden[instance])
    }

    pub fn set_hidden(&mut self, instance: usize, is_hidden: bool) {
        if std::mem::replace(&mut self.hidden[instance], is_hidden) != is_hidden {
            self.changes.instances.push(instance);
        }
    }

    pub fn set_transform(&mut self, instance: usize, transform: DAffine3) {
        self.assembly.instances[instance].transform = transform;
        self.changes.instances.push(instance);
        self.bounds = self.bounds.union(self.bounds_of(instance));
    }

    /// Of every displacement.
    pub fn set_displacement_scale(&mut self, scale: f64) {
        for displacement in self.assembly.displacements_mut() {
            displacement.scale = scale;
        }
        self.changes.displacement = true;
    }

    /// The assembly without its hidden instances.
    pub fn shown_assembly(&self) -> Assembly {
        let mut assembly = self.assembly.clone();
        let mut hidden = self.hidden.iter();
        assembly.instances.retain(|_| hidden.next() == Some(&false));
        assembly
    }

    pub fn is_smoothed(&self) -> bool {
        self.is_smoothed
    }

    /// Takes the limit surfaces of all meshes.
    pub fn set_smoothed(&mut self, surfaces: Vec<Option<Smooth>>) {
        for (state, surface) in self.objects.iter_mut().zip(surfaces) {
            state.smooth = state.smooth.take().or(surface);
        }
        self.is_smoothed = true;
    }

    /// Whether an object's mesh is shown as its limit surface, if all are to be `smooth` or not.
    pub fn shows_smooth(&self, object: usize, smooth: bool) -> bool {
        (smooth || self.scene(object).is_cage) && self.objects[object].smooth.is_some()
    }

    /// The limit surface of an object's mesh as it is now, once it has been analysed.
    pub fn smooth_now(&mut self, object: usize) -> Option<&Smooth> {
        let smooth = self.objects[object].smooth.as_mut()?;
        let positions = self.assembly.objects[object]
            .scene
            .mesh
            .as_ref()?
            .positions();
        if smooth.limit.cage() != positions {
            smooth.limit.move_cage(positions).ok()?;
        }
        Some(smooth)
    }

    /// That surface, if it is displaced.
    pub fn relief_of_limit(&mut self, object: usize) -> Option<Relief> {
        self.scene(object).displacement()?;
        self.smooth_now(object)?;
        self.scene(object)
            .relief_of_limit(self.objects[object].smooth.as_ref()?)
    }

    /// Poses the figure that has clips, if there is one, and returns the box around the model.
    pub fn set_moment(&mut self, moment: Moment) -> Result<Bounds, RenderError> {
        if let Some(lead) = self.assembly.lead()
            && self.moment.replace(moment) != Some(moment)
        {
            self.pose(lead)?;
            self.measure(lead);
        }
        Ok(self.bounds())
    }

    fn pose(&mut self, object: usize) -> Result<(), RenderError> {
        let moment = self.moment.filter(|_| self.assembly.lead() == Some(object));
        let Moment { clip, time } = moment.unwrap_or_default();
        let scene = &mut self.assembly.objects[object].scene;
        let Some(figure) = &mut scene.figure else {
            return Ok(());
        };
        figure.set_time(clip, time)?;
        for (local, nudge) in figure
            .pose
            .locals
            .iter_mut()
            .zip(&self.objects[object].nudges)
        {
            local.translation += nudge.shift;
            local.rotation *= nudge.turn;
        }
        figure.skeleton.update(&mut figure.pose);
        scene.follow_figure()?;
        self.changes.meshes.insert(object);
        Ok(())
    }

    /// Makes the edit, and returns the one that undoes it. If it fails, nothing has changed.
    pub fn apply(&mut self, mut edit: Edit) -> Result<Edit, RenderError> {
        let object = edit.object;
        match (&mut edit.values, &mut self.assembly.objects[object].scene) {
            (
                Values::Points(points),
                Scene {
                    patches: Some(set), ..
                },
            ) => {
                let changed = set.swap_points(points)?;
                self.changes
                    .patches
                    .entry(object)
                    .or_default()
                    .extend(changed);
            }
            (
                Values::Vertices(vertices),
                Scene {
                    mesh: Some(mesh), ..
                },
            ) => {
                for &(_, position) in vertices.iter() {
                    check_point(position)?;
                }
                swap(mesh.positions_mut(), vertices);
                self.changes.meshes.insert(object);
                self.objects[object].triangles = None;
            }
            (Values::Nodes(nudges), _) => {
                swap(&mut self.objects[object].nudges, nudges);
                if let Err(error) = self.pose(object) {
                    swap(&mut self.objects[object].nudges, nudges);
                    return self.pose(object).and(Err(error));
                }
            }
            _ => {}
        }
        self.measure(object);
        Ok(edit)
    }

    fn measure(&mut self, object: usize) {
        self.objects[object].bounds = self.scene(object).bounds();
        let all = (0..self.hidden.len())
            .map(|instance| self.bounds_of(instance))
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
