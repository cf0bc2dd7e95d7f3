//! Objects, and instances that place them.

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::{Axis, Concern, Diagnostic, Scene, Smooth, Unit};
use crate::patch::{PatchError, check_transform};
use crate::rig::{Clip, RigError};
use crate::spline::{Bounds, stretch};
use crate::tessellate::TessellateError;

/// A shape that is stored once, however often it is placed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// It may be empty.
    pub name: String,
    /// Its surfaces and materials, in its own coordinates.
    pub scene: Scene,
}

/// A copy of an object that takes no room of its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// It may be empty.
    pub name: String,
    /// The number of its object.
    pub object: usize,
    /// From the object's coordinates to the assembly's. It may mirror, and scale unevenly.
    pub transform: DAffine3,
    /// In sRGB, for the faces of the object that have no colour.
    pub(crate) color: Option<Vec3>,
}

impl Instance {
    pub(crate) fn new(name: impl Into<String>, object: usize, transform: DAffine3) -> Self {
        Self {
            name: name.into(),
            object,
            transform,
            color: None,
        }
    }
}

/// The contents of model files with their instances kept. A [`Scene`] is the flattened form.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub(crate) format: &'static str,
    pub(crate) objects: Vec<Object>,
    pub(crate) instances: Vec<Instance>,
    pub(crate) up: Axis,
    /// Whether z points away from a viewer who sees x to the right and y up, as in RIB.
    pub(crate) is_left_handed: bool,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) unit: Option<Unit>,
    /// Faces of solids that could not be read or meshed. Each counts once, however often it is placed.
    pub(crate) failed_faces: usize,
}

impl Assembly {
    /// An assembly with nothing in it, in which `up` points up.
    pub fn new(up: Axis) -> Self {
        Self {
            format: "",
            objects: Vec::new(),
            instances: Vec::new(),
            up,
            is_left_handed: false,
            warnings: Vec::new(),
            unit: None,
            failed_faces: 0,
        }
    }

    /// Adds an object, which is shown once it has instances. Returns its number.
    pub fn add_object(&mut self, name: impl Into<String>, scene: impl Into<Scene>) -> usize {
        self.objects.push(Object {
            name: name.into(),
            scene: scene.into(),
        });
        self.objects.len() - 1
    }

    /// Places an object, and returns the number of the instance.
    ///
    /// # Errors
    /// If there is no such object, or the transform is not finite.
    pub fn add_instance(
        &mut self,
        name: impl Into<String>,
        object: usize,
        transform: DAffine3,
    ) -> Result<usize, TessellateError> {
        self.objects
            .get(object)
            .ok_or(TessellateError::NotInScene)?;
        check_transform(&transform).map_err(|_| TessellateError::Transform)?;
        self.instances.push(Instance::new(name, object, transform));
        Ok(self.instances.len() - 1)
    }

    /// Its objects.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// Its instances.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// Which way is up.
    pub fn up(&self) -> Axis {
        self.up
    }

    /// What was odd about its files, but did not stop them from loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A box around every instance.
    pub fn bounds(&self) -> Bounds {
        /// So many points of turned instances are looked at. After that their boxes stand in.
        const PATIENCE: usize = 1 << 22;
        let boxes = self.boxes();
        let mut patience = PATIENCE;
        let mut all: Option<Bounds> = None;
        for Instance {
            object, transform, ..
        } in &self.instances
        {
            let scene = &self.objects[*object].scene;
            let is_square =
                |axis: &[f64; 3]| axis.iter().filter(|&&entry| entry != 0.0).count() <= 1;
            let is_turned = !transform
                .matrix3
                .transpose()
                .to_cols_array_2d()
                .iter()
                .all(is_square);
            let mut exact = None;
            if is_turned && patience > 0 && scene.curves.is_empty() {
                let points = scene
                    .points()
                    .inspect(|_| patience = patience.saturating_sub(1));
                exact = Bounds::around(points.map(|point| transform.transform_point3(point)));
            }
            let bounds = exact.unwrap_or_else(|| boxes[*object].placed(transform));
            all = Some(all.map_or(bounds, |all| all.union(bounds)));
        }
        all.unwrap_or(Bounds {
            min: DVec3::ZERO,
            max: DVec3::ZERO,
        })
    }

    /// Around each object, in its own coordinates.
    pub(crate) fn boxes(&self) -> Vec<Bounds> {
        self.objects
            .par_iter()
            .map(|object| object.scene.bounds())
            .collect()
    }

    /// Takes the user's word for which way is up. With y, the coordinates are taken as they are.
    pub(crate) fn set_up(&mut self, up: Option<Axis>) {
        self.up = up.unwrap_or(self.up);
        self.is_left_handed &= up != Some(Axis::Y);
    }

    /// What turns the model so that y is up, mirrors it if it is left-handed, and measures it in
    /// metres if it has a unit.
    pub(crate) fn upright(&self) -> glam::DMat3 {
        let metres = self.unit.map_or(1.0, |unit| unit.of_model / 1e3);
        metres * self.up.frame(self.is_left_handed).transpose()
    }

    /// The scene of each object.
    pub(crate) fn scenes(&self) -> impl Iterator<Item = &Scene> {
        self.objects.iter().map(|object| &object.scene)
    }

    /// The object that the clips move: the first that has any.
    pub(crate) fn lead(&self) -> Option<usize> {
        self.scenes().position(|scene| {
            scene
                .figure
                .as_ref()
                .is_some_and(|figure| !figure.clips.is_empty())
        })
    }

    /// Those of that object.
    pub(crate) fn clips(&self) -> &[Clip] {
        let figure = self
            .lead()
            .and_then(|lead| self.objects[lead].scene.figure.as_ref());
        figure.map_or(&[], |figure| &figure.clips)
    }

    /// Whether it has come from a CAD system's own format.
    pub(crate) fn is_cad(&self) -> bool {
        self.unit.is_some()
    }

    /// Its scene, if it is nothing but that.
    pub(crate) fn as_scene(&self) -> Option<&Scene> {
        match &self.instances[..] {
            [only] if only.transform == DAffine3::IDENTITY && only.color.is_none() => {
                Some(&self.objects[only.object].scene)
            }
            _ => None,
        }
    }

    /// Whether a `.bpt` file holds all of it, once it is flattened.
    pub(crate) fn fits_bpt(&self) -> bool {
        self.scenes().all(Scene::fits_bpt)
            && self
                .instances
                .iter()
                .all(|instance| instance.color.is_none())
    }

    /// The numbers of each object's instances.
    pub(crate) fn instances_by_object(&self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.objects.len()];
        for (index, instance) in self.instances.iter().enumerate() {
            lists[instance.object].push(index);
        }
        lists
    }

    /// For each object, the most that an instance stretches a length.
    pub(crate) fn stretches(&self) -> Vec<f64> {
        let mut most = vec![0.0; self.objects.len()];
        for instance in &self.instances {
            most[instance.object] = stretch(&instance.transform.matrix3).max(most[instance.object]);
        }
        most
    }

    /// The sum of `count` over the objects, with every instance counted.
    pub(crate) fn total(&self, count: impl Fn(&Scene) -> usize) -> usize {
        let counts: Vec<usize> = self.scenes().map(count).collect();
        self.instances
            .iter()
            .map(|instance| counts[instance.object])
            .sum()
    }

    /// The limit surface of each object that has a mesh, if `all`, and otherwise of each that is a
    /// cage. They are within `tolerance` wherever they are placed. It can take seconds.
    pub(crate) fn smoothed(
        &self,
        all: bool,
        tolerance: Option<f64>,
    ) -> Result<Vec<Option<Smooth>>, PatchError> {
        let objects = self.objects.par_iter().zip(self.stretches());
        let smooth = |(object, stretch): (&Object, f64)| {
            if !(all || object.scene.is_cage) || object.scene.is_snapped {
                return Ok(None);
            }
            match Smooth::of(
                &object.scene,
                tolerance.map(|tolerance| (tolerance / stretch).min(f64::MAX)),
            ) {
                // One object with no surface does not keep the others from having theirs.
                Err(PatchError::Empty | PatchError::NoExtent) if self.objects.len() > 1 => Ok(None),
                outcome => outcome,
            }
        };
        objects.map(smooth).collect()
    }

    /// Gives `name` to the objects that have none, and keeps only the warnings that are of `concern`.
    pub(crate) fn adopt(&mut self, name: &str, concern: Concern) {
        self.warnings.retain(|warning| warning.concern <= concern);
        for object in &mut self.objects {
            if object.name.is_empty() {
                object.name = name.into();
            }
        }
    }

    /// Gets each figure ready to be posed, and leaves it at rest.
    pub(crate) fn rest(&mut self) -> Result<(), RigError> {
        for object in &mut self.objects {
            object.scene.settle_cage();
            object.scene.set_time(None, 0.0)?;
        }
        Ok(())
    }

    /// Several files as one model, with their loose faces sewn. The first says which way is up.
    pub(crate) fn together(files: Vec<Self>) -> Self {
        let sewn = files.into_iter().map(Self::sewn);
        let all = sewn.reduce(|mut all, next| {
            all.append(next);
            all
        });
        all.unwrap_or_else(|| Self::new(Axis::Z))
    }

    /// Adds all of `other`. If its handedness differs, it is mirrored, so that it looks as it did.
    pub(crate) fn append(&mut self, mut other: Self) {
        let mirror = DAffine3::from_scale(other.up.mirror());
        for instance in &mut other.instances {
            instance.object += self.objects.len();
            if other.is_left_handed != self.is_left_handed {
                instance.transform = mirror * instance.transform;
            }
        }
        self.objects.extend(other.objects);
        self.instances.extend(other.instances);
        self.warnings.extend(other.warnings);
        self.unit = self.unit.or(other.unit);
        self.failed_faces += other.failed_faces;
    }
}

impl From<Scene> for Assembly {
    /// One object, placed once.
    fn from(mut scene: Scene) -> Self {
        Self {
            format: scene.format,
            up: scene.up,
            is_left_handed: scene.is_left_handed,
            warnings: std::mem::take(&mut scene.warnings),
            objects: vec![Object {
                name: String::new(),
                scene,
            }],
            instances: vec![Instance::new("", 0, DAffine3::IDENTITY)],
            unit: None,
            failed_faces: 0,
        }
    }
}
