//! Opens the files that a command names.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Failure, Outcome, console};
use crate::formats;
use crate::scene::Scene;

#[derive(Args)]
pub(super) struct Input {
    /// The model, in any format that teaset reads [default: the built-in teapot]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub strictness: Strictness,
}

impl Input {
    pub fn load(&self) -> Outcome<Scene> {
        self.strictness.load(self.file.as_deref())
    }
}

#[derive(Args)]
pub(super) struct Strictness {
    /// Treat a warning about the input as an error
    #[arg(long)]
    strict: bool,
}

impl Strictness {
    /// Reads `path` or else the teapot, and reports its warnings.
    pub fn load(&self, path: Option<&Path>) -> Outcome<Scene> {
        let scene = path.map_or_else(|| Ok(formats::teapot()), formats::read)?;
        self.admit(&scene.warnings)?;
        Ok(scene)
    }

    pub fn admit(&self, warnings: &[impl std::fmt::Display]) -> Outcome {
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
