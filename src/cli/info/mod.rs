//! `teaset info`

mod solids;
mod tree;

use std::collections::{BTreeMap, BTreeSet};

use clap::Args;
use rayon::prelude::*;
use serde_json::{Value, json};

use self::solids::Solids;
use super::input::Input;
use super::{Outcome, console};
use crate::mesh::{EdgeId, WingedEdge};
use crate::patch::PatchSet;
use crate::scene::{Concern, SceneGraph, SceneObject, Shape, Tree, Unit};
use crate::spline::Bounds;
use crate::words::printable;

#[derive(Args)]
pub(super) struct Info {
    #[command(flatten)]
    input: Input,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Outcome {
        let files = self.input.load_each(Concern::Topology)?;
        let objects = files.iter().map(|file| file.objects.len()).sum();
        let instances = files.iter().map(|file| file.instances.len()).sum();
        let mut model = SceneGraph::together(files);
        let mut solids = Solids::of(&model)?;
        self.input.reading.strictness.admit(&solids.failures)?;
        model.failed_faces += solids.failures.len();
        model.warnings.append(&mut solids.failures);
        let census = Census {
            objects,
            instances,
            solids,
            ..Census::of(&model)
        };
        let tree = Tree::of(&model);
        if self.json {
            let rest = census.json(&model).to_string();
            let tree = tree::json(&tree, &model);
            console::print(format_args!(
                r#"{},"tree":{tree}}}"#,
                &rest[..rest.len() - 1]
            ))
        } else {
            console::print(
                [census.lines(&model), tree::lines(&tree, &model)]
                    .concat()
                    .join("\n"),
            )
        }
    }
}

/// What a model holds, with every instance counted.
#[derive(Default)]
struct Census {
    objects: usize,
    instances: usize,
    patches: usize,
    degrees: BTreeMap<String, usize>,
    control_points: usize,
    shared_edges: usize,
    open_edges: usize,
    collapsed_edges: usize,
    seams: [usize; 6],
    curves: usize,
    joints: usize,
    /// Those that several objects share, which count once.
    skeletons: BTreeSet<*const str>,
    solids: Solids,
    /// The rest is of the polygons or, if there are none, of the patches.
    has_polygons: bool,
    open_in_mesh: usize,
    vertices: usize,
    edges: usize,
    faces: usize,
    loops: usize,
    euler: i64,
    components: usize,
    genus: usize,
}

impl Census {
    fn of(model: &SceneGraph) -> Self {
        let mut census = Self {
            has_polygons: model.has_meshes(),
            ..Self::default()
        };
        for (object, instances) in model.objects.iter().zip(model.instances_by_object()) {
            census.add(object, instances.len());
        }
        census
    }

    fn add(&mut self, object: &SceneObject, copies: usize) {
        let shape = &object.shape;
        self.curves += copies * shape.curves().len();
        if let Some(rig) = &object.rig
            && rig.skeleton_id().is_none_or(|id| self.skeletons.insert(id))
        {
            self.joints += rig.joints.len();
        }
        if shape.trimmed().is_some() {
            return;
        }
        if let Some(patches) = shape.patches() {
            self.add_patches(&patches.set, copies);
        }
        let topology = match self.has_polygons {
            true => shape.mesh().map(|mesh| mesh.polygons.topology()),
            false => shape.patches().map(|patches| patches.set.topology()),
        };
        if let Some(topology) = topology {
            self.add_topology(topology, copies);
        }
    }

    fn add_patches(&mut self, set: &PatchSet, copies: usize) {
        let mut degrees: BTreeMap<([usize; 2], bool), usize> = BTreeMap::new();
        for patch in set.patches() {
            *degrees
                .entry((patch.degree(), patch.weights().is_some()))
                .or_default() += copies;
            self.control_points += copies * patch.points().len();
        }
        for (([u, v], is_rational), count) in degrees {
            let kind = if is_rational { " rational" } else { "" };
            *self.degrees.entry(format!("{u}x{v}{kind}")).or_default() += count;
        }
        let open = set.open_edges();
        self.patches += copies * set.patches().len();
        self.open_edges += copies * open;
        self.shared_edges += copies * (set.topology().edges().len() - open);
        self.collapsed_edges += copies * set.collapsed_sides();
        for (total, count) in self.seams.iter_mut().zip(count_seams(set)) {
            *total += copies * count;
        }
    }

    fn add_topology(&mut self, topology: &WingedEdge, copies: usize) {
        if self.has_polygons {
            self.open_in_mesh += copies
                * topology
                    .edges()
                    .filter(|&edge| topology.is_boundary(edge))
                    .count();
        }
        let loops = topology.boundary_loops().len();
        let components = topology.components();
        self.vertices += copies * topology.vertices().len();
        self.edges += copies * topology.edges().len();
        self.faces += copies * topology.faces().len();
        self.loops += copies * loops;
        self.euler += copies as i64 * topology.euler_characteristic();
        self.components += copies * components;
        self.genus += copies * topology.genus_given(components, loops);
    }

    /// The meshes of solids tell their box better than their edges and hulls do.
    fn bounds(&self, model: &SceneGraph) -> Bounds {
        let are_all_solids = !model.any(|object| !matches!(object.shape, Shape::Trimmed(_)));
        let of_solids = self.solids.bounds.filter(|_| are_all_solids);
        of_solids.unwrap_or_else(|| model.bounds())
    }

    fn json(&self, model: &SceneGraph) -> Value {
        let bounds = self.bounds(model);
        let mut report = json!({
            "format": model.format,
            "objects": self.objects,
            "instances": self.instances,
            "patches": self.patches,
            "degrees": self.degrees,
            "control_points": self.control_points,
            "shared_edges": self.shared_edges,
            "open_edges": self.open_edges + self.open_in_mesh + self.solids.open_edges,
            "collapsed_edges": self.collapsed_edges,
            "seams": CLASSES.iter().zip(self.seams).collect::<BTreeMap<_, _>>(),
            "curves": self.curves,
            "vertices": self.vertices + self.solids.vertices,
            "edges": self.edges + self.solids.edges,
            "faces": self.faces + self.solids.faces,
            "boundary_loops": self.loops,
            "euler_characteristic": self.euler,
            "components": self.components,
            "genus": self.genus,
            "joints": self.joints,
            "animations": model.clips().iter().map(|clip| clip.name).collect::<Vec<_>>(),
            "bounds": [bounds.min.to_array(), bounds.max.to_array()],
            "warnings": model.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        });
        if !model.variant_sets.is_empty() {
            let sets = model.variant_sets.iter().cloned();
            report["variants"] = json!(sets.collect::<BTreeMap<_, _>>());
        }
        let has_solids = model.any(|object| object.shape.trimmed().is_some()) || model.is_cad();
        if has_solids || model.unit.is_some() {
            report["unit"] = model.unit.map(|unit| Unit::name(unit.of_file)).into();
        }
        if has_solids {
            report["solids"] = self.solids.closed.into();
            report["failed_faces"] = model.failed_faces.into();
            report["hidden_bodies"] = model.left_out.hidden.into();
            report["free_curves"] = model.left_out.curves.into();
            report["area"] = self.solids.area.into();
            report["volume"] = self.solids.volume.into();
        }
        report
    }

    fn lines(&self, model: &SceneGraph) -> Vec<String> {
        let mut lines = vec![format!("format    {}", model.format)];
        if self.instances > 1 {
            lines.push(format!(
                "objects   {}, in {} instances",
                self.objects, self.instances
            ));
        }
        lines.extend(self.solids.lines(model));
        if self.patches > 0 {
            let degrees: Vec<String> = self
                .degrees
                .iter()
                .map(|(degree, count)| format!("{count} of degree {degree}"))
                .collect();
            let degrees = degrees.join(", ");
            lines.push(format!("patches   {}: {degrees}", self.patches));
            lines.push(format!(
                "edges     {} shared, {} open, {} collapsed",
                self.shared_edges, self.open_edges, self.collapsed_edges
            ));
        }
        if self.shared_edges > 0 {
            let classes = CLASSES
                .iter()
                .zip(self.seams)
                .filter(|&(_, count)| count > 0);
            let seams: Vec<String> = classes
                .map(|(class, count)| format!("{count} {class}"))
                .collect();
            lines.push(format!("seams     {}", seams.join(", ")));
        }
        if self.has_polygons {
            let Self {
                vertices,
                edges,
                open_in_mesh,
                faces,
                ..
            } = self;
            lines.push(format!(
                "mesh      {vertices} vertices, {edges} edges ({open_in_mesh} open), {faces} faces"
            ));
        }
        if self.faces > 0 {
            let Self {
                euler,
                components,
                genus,
                loops,
                ..
            } = self;
            lines.push(format!("topology  Euler characteristic {euler}, components {components}, genus {genus}, boundary loops {loops}"));
        }
        if self.curves > 0 {
            lines.push(format!("curves    {}", self.curves));
        }
        if self.joints > 0 {
            lines.push(format!("joints    {}", self.joints));
        }
        for (k, clip) in model.clips().iter().enumerate() {
            let heading = if k == 0 { "clips" } else { "" };
            lines.push(format!(
                "{heading:10}{k}: {}, {:.2} s",
                printable(clip.name),
                clip.duration
            ));
        }
        for (k, (set, variants)) in model.variant_sets.iter().enumerate() {
            let heading = if k == 0 { "variants" } else { "" };
            let line = format!("{heading:10}{set}: {}", variants.join(", "));
            lines.push(printable(&line));
        }
        let bounds = self.bounds(model);
        let [min, max] = [bounds.min, bounds.max].map(|corner| corner.as_vec3());
        lines.push(format!("bounds    {min} to {max}"));
        lines.push(format!("diagonal  {}", bounds.diagonal() as f32));
        lines
    }
}

/// In the order of [`Continuity`](crate::spline::Continuity).
const CLASSES: [&str; 6] = ["gap", "C0", "G1", "C1", "G2", "C2"];

/// The seams of each class.
fn count_seams(set: &PatchSet) -> [usize; 6] {
    let joins = (0..set.topology().edges().len())
        .into_par_iter()
        .filter_map(|edge| set.join_along(EdgeId::new(edge), PatchSet::SMOOTHNESS));
    let classes: Vec<usize> = joins.map(|join| join.continuity as usize).collect();
    std::array::from_fn(|class| classes.iter().filter(|&&other| other == class).count())
}
