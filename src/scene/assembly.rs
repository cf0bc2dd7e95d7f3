//! [`Assembly`]: the public view of a scene graph.

use std::sync::OnceLock;

use glam::DAffine3;

use super::axis::Axis;
use super::diagnostic::Diagnostic;
use super::flat_scene::Scene;
use super::graph::{Instance, SceneGraph};
use super::object::SceneObject;
use crate::hashed::HashMap;
use crate::patch::check_transform;
use crate::spline::Bounds;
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

/// The contents of model files with their instances kept. A [`Scene`] is the flattened form.
#[derive(Clone, Debug)]
pub struct Assembly {
    /// To change what its objects show, use [`Assembly::graph_mut`].
    pub(crate) graph: SceneGraph,
    /// Its objects in their public form, once a caller has asked for them.
    views: OnceLock<Vec<Object>>,
    /// By object: those fields of a caller's scene that are no part of the object.
    remainders: HashMap<usize, Scene>,
}

impl Assembly {
    /// An assembly with nothing in it, in which `up` points up.
    pub fn new(up: Axis) -> Self {
        Self::of_graph(SceneGraph::new("", up))
    }

    pub(crate) fn of_graph(graph: SceneGraph) -> Self {
        Self {
            graph,
            views: OnceLock::new(),
            remainders: HashMap::default(),
        }
    }

    pub(crate) fn graph_mut(&mut self) -> &mut SceneGraph {
        self.views.take();
        &mut self.graph
    }

    /// Adds an object, which is shown once it has instances. Returns its number.
    pub fn add_object(&mut self, name: impl Into<String>, scene: impl Into<Scene>) -> usize {
        let name = name.into();
        let mut scene = scene.into();
        if let Some(views) = self.views.get_mut() {
            let (name, scene) = (name.clone(), scene.clone());
            views.push(Object { name, scene });
        }
        let object = scene.take_object();
        let number = self.graph.add_object(SceneObject { name, ..object });
        self.remainders.insert(number, scene);
        number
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
        let SceneGraph {
            objects, instances, ..
        } = &mut self.graph;
        objects.get(object).ok_or(TessellateError::NotInScene)?;
        check_transform(&transform).map_err(|_| TessellateError::Transform)?;
        instances.push(Instance::new(name, object, transform));
        Ok(instances.len() - 1)
    }

    /// Its objects. The first call copies their meshes and patches.
    pub fn objects(&self) -> &[Object] {
        let view = |(number, object): (usize, &SceneObject)| {
            let remainder = self.remainders.get(&number).cloned();
            let empty = remainder.unwrap_or_else(|| Scene::empty(object.format, Axis::Z));
            Object {
                name: object.name.clone(),
                scene: empty.holding(object.clone()),
            }
        };
        let objects = self.graph.objects.iter().enumerate();
        self.views.get_or_init(|| objects.map(view).collect())
    }

    /// Its instances.
    pub fn instances(&self) -> &[Instance] {
        &self.graph.instances
    }

    /// Which way is up.
    pub fn up(&self) -> Axis {
        self.graph.up
    }

    /// What was odd about its files, but did not stop them from loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.graph.warnings
    }

    /// A box around every instance.
    pub fn bounds(&self) -> Bounds {
        self.graph.bounds()
    }
}

impl From<Scene> for Assembly {
    /// One object, placed once.
    fn from(mut scene: Scene) -> Self {
        let mut assembly = Self::of_graph(SceneGraph {
            is_left_handed: scene.is_left_handed,
            warnings: std::mem::take(&mut scene.warnings),
            ..SceneGraph::of_object(scene.take_object(), scene.up)
        });
        assembly.remainders.insert(0, scene);
        assembly
    }
}
