//! `teaset export`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::arguments::Tessellation;
use super::input::Input;
use super::meshing::{self, Written};
use super::output::Target;
use super::refinement::Refinement;
use super::{Outcome, console, values};
use crate::render::Processor;
use crate::scene::{Axis, Concern};
use crate::words::grouped;

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    input: Input,
    /// The file to write. Its extension picks the format: .obj, .ply, .stl or .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write the patches themselves, as .bpt or free-form .obj
    #[arg(long, conflicts_with_all = ["level", "tolerance", "angle", "displace"])]
    patches: bool,
    /// Which axis of the model is up. A .glb is turned so that this is y [default: guessed from the model]
    #[arg(long, value_parser = values::axis(), ignore_case = true)]
    up: Option<Axis>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tessellation: Tessellation,
    #[command(flatten)]
    refinement: Refinement,
    #[command(flatten)]
    displace: super::displace::Displace,
}

impl Export {
    pub fn run(self) -> Outcome {
        let target = Target::new(&self.output, self.patches)?;
        let mut model = self.refinement.apply(
            self.input
                .load(self.refinement.concern(Concern::Topology))?,
        )?;
        model.set_up(self.up);
        self.displace.apply(&mut model, self.refinement.smooth)?;
        let smooth = self.refinement.smooth;
        let strictness = self.input.reading.strictness;
        let written = meshing::write(model, smooth, target, &self.tessellation, strictness)?;
        summarize(&self.output, written, &self.tessellation, self.json)
    }
}

pub(super) fn summarize(
    path: &Path,
    written: Written,
    tessellation: &Tessellation,
    json: bool,
) -> Outcome {
    match written {
        Written::Mesh {
            statistics,
            failed_faces,
        } => console::summarize(
            path,
            &statistics,
            failed_faces,
            tessellation.device.or(Processor::Cpu),
            "",
            json,
        ),
        Written::Patches { patches, curves } if json => console::print(
            json!({"output": path.to_string_lossy(), "patches": patches, "curves": curves}),
        ),
        Written::Patches { patches, .. } => console::print(format_args!(
            "wrote {}: {} patches",
            path.display(),
            grouped(patches)
        )),
    }
}
