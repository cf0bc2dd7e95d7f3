//! `teaset info`

use std::collections::BTreeMap;

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::input::Input;
use super::{Outcome, console};
use crate::mesh::{EdgeId, PolygonMesh, WingedEdge};
use crate::patch::PatchSet;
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
        let scene = self.input.load()?;
        let count = |count: fn(&PatchSet) -> usize| scene.patches.as_ref().map_or(0, count);
        let patches = scene.patches.as_ref().map_or(&[][..], PatchSet::patches);
        let open = count(PatchSet::open_edges);
        let collapsed = count(PatchSet::collapsed_sides);
        let shared = count(|set| set.topology().edges().len()) - open;
        let mut degrees: BTreeMap<String, usize> = BTreeMap::new();
        for patch in patches {
            let [u, v] = patch.degree();
            let kind = if patch.weights().is_some() {
                " rational"
            } else {
                ""
            };
            *degrees.entry(format!("{u}x{v}{kind}")).or_default() += 1;
        }
        let bounds = scene.bounds();
        let seams = scene.patches.as_ref().map_or([0; 6], count_seams);
        // The topology of the polygons or, if there are none, of the patches.
        let empty = WingedEdge::default();
        let polygons = scene.mesh.as_ref().map(PolygonMesh::topology);
        let topology = polygons
            .or(scene.patches.as_ref().map(PatchSet::topology))
            .unwrap_or(&empty);
        let open_in_mesh = polygons.map_or(0, |mesh| {
            mesh.edges().filter(|&edge| mesh.is_boundary(edge)).count()
        });
        let vertices = topology.vertices().len();
        let faces = topology.faces().len();
        let loops = topology.boundary_loops().len();
        let euler = topology.euler_characteristic();
        let components = topology.components();
        let genus = topology.genus_given(components, loops);
        let (joints, clips) = scene
            .figure
            .as_ref()
            .map_or((0, &[][..]), |figure| (figure.joints.len(), &figure.clips));
        if self.json {
            return console::print(json!({
                "format": scene.format,
                "patches": patches.len(),
                "degrees": degrees,
                "control_points": patches.iter().map(|patch| patch.points().len()).sum::<usize>(),
                "shared_edges": shared,
                "open_edges": open + open_in_mesh,
                "collapsed_edges": collapsed,
                "seams": CLASSES.iter().zip(seams).collect::<BTreeMap<_, _>>(),
                "curves": scene.curves.len(),
                "vertices": vertices,
                "edges": topology.edges().len(),
                "faces": faces,
                "boundary_loops": loops,
                "euler_characteristic": euler,
                "components": components,
                "genus": genus,
                "joints": joints,
                "animations": clips.iter().map(|clip| &clip.name).collect::<Vec<_>>(),
                "bounds": [bounds.min.to_array(), bounds.max.to_array()],
                "warnings": scene.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
            }));
        }
        let degrees: Vec<String> = degrees
            .iter()
            .map(|(degree, count)| format!("{count} of degree {degree}"))
            .collect();
        let seams = CLASSES
            .iter()
            .zip(seams)
            .filter(|&(_, count)| count > 0)
            .map(|(class, count)| format!("{count} {class}"));
        let listed = clips
            .iter()
            .enumerate()
            .map(|(k, clip)| format!("{k}: {}, {:.2} s", printable(&clip.name), clip.duration()));
        let lines = [
            (true, format!("format    {}", scene.format)),
            (
                !patches.is_empty(),
                format!("patches   {}: {}", patches.len(), degrees.join(", ")),
            ),
            (
                !patches.is_empty(),
                format!("edges     {shared} shared, {open} open, {collapsed} collapsed"),
            ),
            (
                shared > 0,
                format!("seams     {}", seams.collect::<Vec<_>>().join(", ")),
            ),
            (
                polygons.is_some(),
                format!(
                    "mesh      {vertices} vertices, {} edges ({open_in_mesh} open), {faces} faces",
                    topology.edges().len()
                ),
            ),
            (
                faces > 0,
                format!(
                    "topology  Euler characteristic {euler}, components {components}, genus {genus}, boundary loops {loops}"
                ),
            ),
            (
                !scene.curves.is_empty(),
                format!("curves    {}", scene.curves.len()),
            ),
            (joints > 0, format!("joints    {joints}")),
            (
                !clips.is_empty(),
                format!(
                    "clips     {}",
                    listed.collect::<Vec<_>>().join("\n          ")
                ),
            ),
            (
                true,
                format!(
                    "bounds    {} to {}",
                    bounds.min.as_vec3(),
                    bounds.max.as_vec3()
                ),
            ),
            (true, format!("diagonal  {}", bounds.diagonal() as f32)),
        ];
        console::print(
            lines
                .into_iter()
                .filter(|(shown, _)| *shown)
                .map(|(_, line)| line)
                .collect::<Vec<_>>()
                .join("\n"),
        )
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
