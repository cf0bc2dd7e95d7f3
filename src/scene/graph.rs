//! A tree of named nodes, whose leaves are instances of shared objects.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::animation::{Carrier, Timeline};
use super::axis::Axis;
use super::diagnostic::{Concern, Diagnostic};
use super::mesh::Smoothing;
use super::object::SceneObject;
use super::unit::Unit;
use crate::parallel;
use crate::spline::{Bounds, stretch};
use crate::words::grouped;

/// Groups past so many nodes are merged into their parents.
const MAX_NODES: usize = 1 << 22;

/// A group of instances and of other nodes, such as a sub-assembly.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// A group that is placed many times has one copy of its name.
    pub name: Arc<str>,
    /// What it is an instance of, if its file says.
    pub product: Arc<str>,
    pub parent: Option<usize>,
    /// From its own coordinates to those of its file, if the reader has kept that. Only a writer needs it.
    pub frame: Option<Box<DAffine3>>,
}

/// What a file has that is left out on purpose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LeftOut {
    /// Bodies and instances that it hides.
    pub hidden: usize,
    /// The curves of a CAD file that bound no face.
    pub curves: usize,
}

impl LeftOut {
    pub fn add(&mut self, other: Self) {
        self.hidden += other.hidden;
        self.curves += other.curves;
    }

    /// `None` if there is nothing.
    pub fn in_words(self) -> Option<String> {
        let counts = [
            (self.hidden, "hidden body", "hidden bodies"),
            (self.curves, "free curve", "free curves"),
        ];
        let parts: Vec<String> = (counts.into_iter().filter(|&(count, ..)| count > 0))
            .map(|(count, one, many)| {
                format!("{} {}", grouped(count), if count == 1 { one } else { many })
            })
            .collect();
        (!parts.is_empty()).then(|| parts.join(" and "))
    }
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
    /// The node that it belongs to, unless it is at the top of the tree.
    pub(crate) parent: Option<usize>,
    /// What moves it along a timeline.
    pub(crate) carrier: Option<Box<Carrier>>,
    pub(crate) is_visible: bool,
}

impl Instance {
    pub(crate) fn new(name: impl Into<String>, object: usize, transform: DAffine3) -> Self {
        Self {
            name: name.into(),
            object,
            transform,
            color: None,
            parent: None,
            carrier: None,
            is_visible: true,
        }
    }

    /// Whether it shows at present. An animation may have it appear only later.
    pub fn is_visible(&self) -> bool {
        self.is_visible
    }

    /// Applies `outer` after its own transform, at all times.
    pub(crate) fn move_by(&mut self, outer: DAffine3) {
        self.transform = outer * self.transform;
        if let Some(carrier) = &mut self.carrier {
            carrier.outer = outer * carrier.outer;
        }
    }
}

/// The name of the faces from `first_face` up to the next such run.
#[derive(Clone, Debug)]
pub(crate) struct NamedFaces {
    pub first_face: usize,
    pub name: String,
}

/// The contents of model files. Readers multiply out the transforms and the colours of nested groups,
/// so an instance says by itself where it is.
#[derive(Clone, Debug)]
pub(crate) struct SceneGraph {
    pub format: &'static str,
    pub nodes: Vec<Node>,
    pub instances: Vec<Instance>,
    pub objects: Vec<SceneObject>,
    /// One for each of its files that has any.
    pub timelines: Vec<Arc<dyn Timeline>>,
    /// The variant sets of its files, each with its variants.
    pub variant_sets: Vec<(String, Vec<String>)>,
    pub up: Axis,
    /// Whether z points away from a viewer who sees x to the right and y up, as in RIB.
    pub is_left_handed: bool,
    pub warnings: Vec<Diagnostic>,
    /// Those about which faces meet, if they were of no concern when it was opened. An export of it needs them.
    pub unspoken_warnings: Vec<Diagnostic>,
    pub unit: Option<Unit>,
    /// Faces of solids that could not be read or meshed. Each counts once, however often it is placed.
    pub failed_faces: usize,
    pub left_out: LeftOut,
    /// The parts of its only mesh, until [`SceneGraph::split_by_names`] makes objects of them.
    pub named_faces: Vec<NamedFaces>,
}

impl Default for SceneGraph {
    fn default() -> Self {
        Self::new("", Axis::Z)
    }
}

impl SceneGraph {
    pub fn new(format: &'static str, up: Axis) -> Self {
        Self {
            format,
            nodes: Vec::new(),
            instances: Vec::new(),
            objects: Vec::new(),
            timelines: Vec::new(),
            variant_sets: Vec::new(),
            up,
            is_left_handed: false,
            warnings: Vec::new(),
            unspoken_warnings: Vec::new(),
            unit: None,
            failed_faces: 0,
            left_out: LeftOut::default(),
            named_faces: Vec::new(),
        }
    }

    /// One object, placed once.
    pub fn of_object(object: SceneObject, up: Axis) -> Self {
        let mut graph = Self::new(object.format, up);
        graph.objects.push(object);
        graph
            .instances
            .push(Instance::new("", 0, DAffine3::IDENTITY));
        graph
    }

    /// Returns the number of the object.
    pub fn add_object(&mut self, object: SceneObject) -> usize {
        self.objects.push(object);
        self.objects.len() - 1
    }

    /// Returns the parent for the members of a group. One with no name gets no node, and leaves them to its own `parent`.
    pub fn add_node(&mut self, parent: Option<usize>, name: Arc<str>) -> Option<usize> {
        self.add_product(parent, name, Arc::default())
    }

    /// Like [`SceneGraph::add_node`], for an instance of a named `product`.
    pub fn add_product(
        &mut self,
        parent: Option<usize>,
        name: Arc<str>,
        product: Arc<str>,
    ) -> Option<usize> {
        if name.is_empty() || self.nodes.len() == MAX_NODES {
            return parent;
        }
        self.nodes.push(Node {
            name,
            product,
            parent,
            frame: None,
        });
        Some(self.nodes.len() - 1)
    }

    /// The top of the tree has an empty name.
    pub fn name_of_node(&self, node: Option<usize>) -> &str {
        node.map_or("", |node| &self.nodes[node].name)
    }

    pub fn object_of(&self, instance: usize) -> &SceneObject {
        &self.objects[self.instances[instance].object]
    }

    /// Whether any object `has` something.
    pub fn any(&self, has: fn(&SceneObject) -> bool) -> bool {
        self.objects.iter().any(has)
    }

    pub fn has_meshes(&self) -> bool {
        self.any(|object| object.shape.mesh().is_some())
    }

    /// A box around every visible instance.
    pub fn bounds(&self) -> Bounds {
        /// So many points of turned instances are looked at. After that their boxes stand in.
        const PATIENCE: usize = 1 << 22;
        let boxes = self.boxes();
        let mut patience = PATIENCE;
        let mut all: Option<Bounds> = None;
        // A model whose instances all appear later still needs a size.
        let shows_any = self.instances.iter().any(Instance::is_visible);
        let counted = (self.instances.iter()).filter(|own| own.is_visible || !shows_any);
        for Instance {
            object, transform, ..
        } in counted
        {
            let shape = &self.objects[*object].shape;
            let is_square =
                |axis: &[f64; 3]| axis.iter().filter(|&&entry| entry != 0.0).count() <= 1;
            let rows = transform.matrix3.transpose().to_cols_array_2d();
            let is_turned = !rows.iter().all(is_square);
            let mut exact = None;
            if is_turned && patience > 0 && shape.curves().is_empty() {
                let points = shape
                    .points()
                    .inspect(|_| patience = patience.saturating_sub(1));
                exact = Bounds::around(points.map(|point| transform.transform_point3(point)));
            }
            let bounds = exact.unwrap_or_else(|| boxes[*object].placed(transform));
            all = Some(all.map_or(bounds, |all| all.union(bounds)));
        }
        all.unwrap_or(Bounds::ORIGIN)
    }

    /// A box around each object, in its own coordinates.
    pub fn boxes(&self) -> Vec<Bounds> {
        parallel::map(&self.objects, |object| object.shape.bounds())
    }

    /// Takes the user's word for which way is up. With y, the coordinates are taken as they are.
    pub fn set_up(&mut self, up: Option<Axis>) {
        self.up = up.unwrap_or(self.up);
        self.is_left_handed &= up != Some(Axis::Y);
    }

    /// What turns the model so that y is up, mirrors it if it is left-handed, and measures it in
    /// metres if it has a unit.
    pub fn upright(&self) -> DMat3 {
        let metres = self.unit.map_or(1.0, |unit| unit.of_model / 1e3);
        metres * self.up.frame(self.is_left_handed).transpose()
    }

    /// Measures it in a unit of so many millimetres, if its file states one.
    pub fn set_unit(&mut self, millimetres: f64) {
        let Some(unit) = &mut self.unit else {
            return;
        };
        let scale = std::mem::replace(&mut unit.of_model, millimetres) / millimetres;
        for instance in &mut self.instances {
            instance.move_by(DAffine3::from_scale(DVec3::splat(scale)));
        }
        // Heights are measured in the model.
        for displacement in self.displacements_mut() {
            displacement.scale *= scale;
        }
        for object in &mut self.objects {
            object.from_model *= scale.recip();
        }
    }

    /// Whether it has come from a CAD system's own format.
    pub fn is_cad(&self) -> bool {
        self.unit.is_some_and(|unit| unit.is_cad)
    }

    /// The number of its one object, if it does nothing but show that as it is.
    pub fn only_object(&self) -> Option<usize> {
        match &self.instances[..] {
            [only]
                if only.transform == DAffine3::IDENTITY
                    && only.color.is_none()
                    && only.is_visible =>
            {
                Some(only.object)
            }
            _ => None,
        }
    }

    /// The numbers of each object's instances.
    pub fn instances_by_object(&self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.objects.len()];
        for (index, instance) in self.instances.iter().enumerate() {
            lists[instance.object].push(index);
        }
        lists
    }

    /// For each object, the most that an instance stretches a length.
    pub fn stretches(&self) -> Vec<f64> {
        let mut most = vec![0.0; self.objects.len()];
        for instance in &self.instances {
            most[instance.object] = stretch(&instance.transform.matrix3).max(most[instance.object]);
        }
        most
    }

    /// The sum of `count` over the objects, with every instance counted.
    pub fn total(&self, count: fn(&SceneObject) -> usize) -> usize {
        let counts: Vec<usize> = self.objects.iter().map(count).collect();
        self.instances
            .iter()
            .map(|instance| counts[instance.object])
            .sum()
    }

    /// Takes the meshes that their files declare to be cages as polygons.
    pub fn take_cages_as_polygons(&mut self) {
        let meshes = (self.objects.iter_mut()).filter_map(|object| object.shape.mesh_mut());
        for mesh in meshes {
            mesh.smoothing = Smoothing::OnRequest;
        }
    }

    /// Gives `name` to the objects that have none, and keeps only the warnings that are of `concern`,
    /// or that concern a declared cage.
    pub fn adopt(&mut self, name: &str, concern: Concern) {
        let has_cage =
            self.any(|object| object.shape.mesh().is_some_and(|own| own.is_smooth(false)));
        let concern = if has_cage { Concern::Cage } else { concern };
        let unspoken = self
            .warnings
            .extract_if(.., |warning| warning.concern > concern);
        self.unspoken_warnings
            .extend(unspoken.filter(|warning| warning.concern == Concern::Topology));
        for object in &mut self.objects {
            if object.name.is_empty() {
                object.name = name.into();
            }
        }
    }

    /// Adds all of `other`, in its own unit. If their handedness differs, that is mirrored, so that it looks as it did.
    pub fn append(&mut self, mut other: Self) {
        if let Some(unit) = self.unit {
            other.set_unit(unit.of_model);
        }
        let mirror = DAffine3::from_scale(other.up.mirror());
        let renumbered = |node: Option<usize>| node.map(|node| node + self.nodes.len());
        for node in &mut other.nodes {
            node.parent = renumbered(node.parent);
        }
        for instance in &mut other.instances {
            instance.parent = renumbered(instance.parent);
            instance.object += self.objects.len();
            if other.is_left_handed != self.is_left_handed {
                instance.move_by(mirror);
            }
            if let Some(carrier) = &mut instance.carrier {
                carrier.timeline += self.timelines.len();
            }
        }
        self.nodes.extend(other.nodes);
        self.objects.extend(other.objects);
        self.timelines.extend(other.timelines);
        self.variant_sets.extend(other.variant_sets);
        self.instances.extend(other.instances);
        self.warnings.extend(other.warnings);
        self.unspoken_warnings.extend(other.unspoken_warnings);
        self.unit = self.unit.or(other.unit);
        self.failed_faces += other.failed_faces;
        self.left_out.add(other.left_out);
    }
}
