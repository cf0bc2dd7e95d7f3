//! `teaset info`

use std::collections::BTreeMap;

use clap::Args;
use serde_json::json;

use super::input::Input;
use super::{Outcome, console};
use crate::patch::PatchSet;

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
        let (open, collapsed) = (count(PatchSet::open_edges), count(PatchSet::collapsed_sides));
        let shared = count(|set| set.mesh().edges().len()) - open;
        let mut degrees: BTreeMap<String, usize> = BTreeMap::new();
        for patch in patches {
            let ([u, v], kind) = (patch.degree(), if patch.weights().is_some() { " rational" } else { "" });
            *degrees.entry(format!("{u}x{v}{kind}")).or_default() += 1;
        }
        let bounds = scene.bounds();
        if self.json {
            return console::print(json!({
                "format": scene.format,
                "patches": patches.len(),
                "degrees": degrees,
                "control_points": patches.iter().map(|patch| patch.points().len()).sum::<usize>(),
                "shared_edges": shared,
                "open_edges": open,
                "collapsed_edges": collapsed,
                "vertices": count(|set| set.mesh().vertices().len()),
                "faces": patches.len(),
                "joints": 0,
                "animations": [],
                "bounds": [bounds.min.to_array(), bounds.max.to_array()],
                "warnings": scene.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
            }));
        }
        let degrees: Vec<String> =
            degrees.iter().map(|(degree, count)| format!("{count} of degree {degree}")).collect();
        let lines = [
            format!("format    {}", scene.format),
            format!("patches   {}: {}", patches.len(), degrees.join(", ")),
            format!("edges     {shared} shared, {open} open, {collapsed} collapsed"),
            format!("bounds    {} to {}", bounds.min, bounds.max),
            format!("diagonal  {}", bounds.diagonal() as f32),
        ];
        console::print(lines.join("\n"))
    }
}
