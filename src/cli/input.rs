//! Opens the files that a command names.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Failure, Outcome, console, values};
use crate::formats::{self, Choices, Instances, Variant};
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
            return self
                .reading
                .chosen_parts(vec![Assembly::from(formats::teapot()).graph]);
        }
        let files = self
            .files
            .iter()
            .map(|path| self.reading.load(path, concern));
        self.reading.chosen_parts(files.collect::<Outcome<_>>()?)
    }

    /// All files together, ready to tessellate.
    pub fn load(&self, concern: Concern) -> Outcome<SceneGraph> {
        Ok(SceneGraph::together(self.load_each(concern)?))
    }
}

/// How files are read.
#[derive(Args, Clone, Default)]
pub(super) struct Reading {
    #[command(flatten)]
    pub strictness: Strictness,
    /// For files that state a unit: that of all lengths in options and results [default: mm, or a USD file's own]
    #[arg(long, value_parser = values::unit(), ignore_case = true)]
    pub unit: Option<f64>,
    /// Only the nodes of this name, with all below them. It may be repeated. `teaset info` shows the names
    #[arg(long = "part", value_name = "NAME")]
    pub parts: Vec<String>,
    /// Take as polygons the meshes that a file declares to be cages
    #[arg(long)]
    pub no_smooth: bool,
    /// Choose a variant of a USD file, wherever its set occurs, or with /PRIM{SET=NAME} on one prim. It may be repeated
    #[arg(long = "variant", value_name = "SET=NAME", value_parser = Variant::parse)]
    pub variants: Vec<Variant>,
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
        let choices = Choices {
            instances: if self.keeps_nodes {
                Instances::OnSkeleton
            } else {
                Instances::Kept
            },
            no_smooth: self.no_smooth,
            variants: self.variants.clone(),
        };
        let mut model = formats::read_graph_with(&formats::Files::Disk, path, &choices)?;
        progress.finish_and_clear();
        if let Some(unit) = self.unit {
            model.set_unit(unit);
        }
        if !self.variants.is_empty() && model.format != "usd" {
            console::warn(format!("{}: only USD has variants", path.display()));
        }
        model.adopt(&name_of_file(path), concern);
        self.strictness.admit(&model.warnings)?;
        if let Some(what) = model.left_out.in_words() {
            console::report(&format!("note: {}: left out {what}", path.display()));
        }
        Ok(model)
    }

    /// Of `files`, only the parts that were asked for.
    pub fn chosen_parts(&self, mut files: Vec<SceneGraph>) -> Outcome<Vec<SceneGraph>> {
        if self.parts.is_empty() {
            return Ok(files);
        }
        let mut is_found = vec![false; self.parts.len()];
        for file in &mut files {
            let mut is_wanted = vec![false; file.instances.len()];
            for (name, is_found) in self.parts.iter().zip(&mut is_found) {
                for (is_wanted, is_named) in is_wanted.iter_mut().zip(file.instances_named(name)) {
                    *is_wanted |= is_named;
                    *is_found |= is_named;
                }
            }
            file.keep_instances(&is_wanted);
        }
        if let Some(missing) = is_found.iter().position(|is_found| !is_found) {
            let name = printable(&self.parts[missing]);
            return Err(Failure::new(format!(
                "no part is named `{name}`; `teaset info` shows the tree"
            )));
        }
        files.retain(|file| !file.instances.is_empty());
        Ok(files)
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
