//! `teaset export`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::arguments::Tessellation;
use super::console::Summary;
use super::input::Input;
use super::meshing::{Job, Written};
use super::output::{Draft, Target};
use super::refinement::Refinement;
use super::{Failure, Outcome, batch, console, values};
use crate::export::Format;
use crate::export::usda::UsdaFile;
use crate::formats::MeshFormat;
use crate::render::Processor;
use crate::scene::{Axis, Concern, SceneGraph, SceneObject};
use crate::words::grouped;

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    input: Input,
    /// The file to write. Its extension picks the format: .obj, .ply, .stl or .glb, or .usda for the cages themselves. With {name} in it, each input gets its own
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write the patches themselves, as .bpt or free-form .obj
    #[arg(long, conflicts_with_all = ["level", "tolerance", "angle", "displace"])]
    patches: bool,
    /// Keep the skeleton, the weights, the morph targets and all clips, in a .glb
    #[arg(long, conflicts_with_all = ["patches", "subdivide", "animation", "time", "angle", "displace"])]
    animated: bool,
    /// Write the finest mesh that has at most N triangles, or the one of --tolerance if that has fewer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), conflicts_with_all = ["level", "patches"])]
    max_triangles: Option<u32>,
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
    pub fn run(mut self) -> Outcome {
        self.input.reading.keeps_nodes = self.animated;
        batch::run(&self.input, &self.output, |input, output| {
            self.write(input, output)
        })
    }

    fn write(&self, input: &Input, output: &Path) -> Outcome {
        if UsdaFile::is_named_by(output) && !self.animated {
            return self.write_cages(input, output);
        }
        let target = Target::new(output, self.patches)?;
        if self.animated && target.format != Format::Mesh(MeshFormat::Glb) {
            return Err(Failure::usage(format!(
                "{}: only .glb can hold what --animated keeps",
                output.display()
            )));
        }
        let (model, warning) = self.load(input)?;
        let mut job = Job {
            smooth: self.refinement.smooth,
            animated: self.animated,
            max_triangles: self.max_triangles.map(|count| count as usize),
            ..Job::new(&self.tessellation, self.input.reading.strictness)
        };
        let written = job.write(model, target)?;
        if let Some(warning) = warning {
            console::warn(warning);
        }
        summarize(self.summary(input, output), written, &self.tessellation)
    }

    fn summary<'a>(&self, input: &Input, path: &'a Path) -> Summary<'a> {
        Summary {
            path,
            json: self.json,
            is_built_in: input.files.is_empty(),
        }
    }

    /// The model in its pose, and any warning about the motion that the file will lack.
    fn load(&self, input: &Input) -> Outcome<(SceneGraph, Option<String>)> {
        let model = input.load(self.refinement.concern(Concern::Topology))?;
        let warning = self.warning_of_motion(&model);
        let mut model = self.refinement.apply(model)?;
        model.set_up(self.up);
        self.displace.apply(&mut model, self.refinement.smooth)?;
        Ok((model, warning))
    }

    fn write_cages(&self, input: &Input, output: &Path) -> Outcome {
        let draft = Draft::new(output)?;
        let (model, warning) = self.load(input)?;
        let fineness = self.tessellation.fineness();
        let has_solids = model.any(|object| object.shape.trimmed().is_some());
        let is_unmet = fineness.tolerance.or(fineness.angle).is_some() && !has_solids;
        if is_unmet || fineness.level.or(self.max_triangles).is_some() {
            return Err(Failure::usage(format!(
                "{}: .usda holds cages and patches as they are; for their triangles, write .glb, .obj, .ply or .stl",
                output.display()
            )));
        }
        let file = UsdaFile::new(model, self.refinement.smooth, fineness, &draft.sidecars())?;
        self.input.reading.strictness.admit(&file.warnings)?;
        draft.commit(|output| file.write(output))?;
        warning.into_iter().for_each(console::warn);
        let faces = |object: &SceneObject| {
            object
                .shape
                .mesh()
                .map_or(0, |own| own.polygons.topology().faces().len())
        };
        let faces = file.model.total(faces);
        let patches = file.model.total(|object| object.shape.patch_list().len());
        let words = format!("{} faces, {} patches", grouped(faces), grouped(patches));
        self.summary(input, output)
            .print(json!({"faces": faces, "patches": patches}), words)
    }

    fn warning_of_motion(&self, model: &SceneGraph) -> Option<String> {
        match (model.motion_in_words(), self.animated) {
            (Some(motion), false) => Some(format!(
                "this is one pose, without the model's {motion}; --animated keeps all that in a .glb"
            )),
            (None, true) => {
                Some("the model has no skin, morph targets or clips for --animated to keep".into())
            }
            _ => None,
        }
    }
}

pub(super) fn summarize(
    summary: Summary,
    written: Written,
    tessellation: &Tessellation,
) -> Outcome {
    match written {
        Written::Mesh {
            statistics,
            failed_faces,
        } => {
            let processor = tessellation.device.or(Processor::Cpu);
            summary.print_mesh(&statistics, failed_faces, processor, "")
        }
        Written::Patches { patches, curves } => summary.print(
            json!({"patches": patches, "curves": curves}),
            format_args!("{} patches", grouped(patches)),
        ),
    }
}
