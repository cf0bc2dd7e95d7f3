//! Opens the files that a command names.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Failure, Outcome, console, values};
use crate::export::baking;
use crate::formats;
use crate::scene::{Assembly, Concern, SceneGraph};
use crate::words::{name_of_file, printable};

/// The bytes from which reading takes long enough to show that it goes on.
const LARGE_FILE: u64 = 1 << 23;

#[derive(Args)]
pub(super) struct Input {
    /// The models, in any format that teaset reads [default: the built-in teapot]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

impl Input {
    /// Each file as it is, or else the teapot.
    pub fn load_each(&self, concern: Concern) -> Outcome<Vec<SceneGraph>> {
        if self.files.is_empty() {
            return Ok(vec![Assembly::from(formats::teapot()).graph]);
        }
        self.files
            .iter()
            .map(|path| self.reading.load(path, concern))
            .collect()
    }

    /// All files together, ready to tessellate.
    pub fn load(&self, concern: Concern) -> Outcome<SceneGraph> {
        Ok(SceneGraph::together(self.load_each(concern)?))
    }
}

/// How files are read.
#[derive(Args, Default)]
pub(super) struct Reading {
    #[command(flatten)]
    pub strictness: Strictness,
    /// For files that state a unit: that of all lengths in options and results [default: mm]
    #[arg(long, value_parser = values::unit(), ignore_case = true)]
    pub unit: Option<f64>,
    /// Whether meshes that stand still stay on the nodes of their file, too.
    #[arg(skip)]
    pub keeps_nodes: bool,
}

#[derive(Args, Clone, Copy, Default)]
pub(super) struct Strictness {
    /// Treat a warning about the input as an error
    #[arg(long)]
    strict: bool,
}

impl Reading {
    /// Reads `path`, and reports the warnings that are of `concern`. It keeps only those.
    pub fn load(&self, path: &Path, concern: Concern) -> Outcome<SceneGraph> {
        let progress = console::progress("{spinner} reading {msg} ({elapsed})");
        if path.metadata().is_ok_and(|file| file.len() > LARGE_FILE) {
            progress.set_message(printable(&path.to_string_lossy()));
            console::keep_ticking(&progress);
        }
        let read = if self.keeps_nodes {
            baking::read
        } else {
            formats::read_graph
        };
        let mut model = read(&formats::Files::Disk, path)?;
        progress.finish_and_clear();
        model.set_unit(self.unit.unwrap_or(1.0));
        model.adopt(&name_of_file(path), concern);
        self.strictness.admit(&model.warnings)?;
        Ok(model)
    }
}

impl Strictness {
    pub fn admit(self, warnings: &[impl std::fmt::Display]) -> Outcome {
        match warnings.first() {
            Some(warning) if self.strict => Err(Failure::new(format!(
                "{warning} (an error because of --strict)"
            ))),
            _ => {
                for warning in warnings {
                    console::warn(warning);
                }
                Ok(())
            }
        }
    }
}
