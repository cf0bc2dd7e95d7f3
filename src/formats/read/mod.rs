//! Opens a file, tells its format from its content, and makes a scene of what the format's reader finds.

mod bpt;
mod newell;
mod source;
mod table;
mod text;

use std::path::Path;

pub use self::source::MAX_FILE_SIZE;
use self::table::Table;
use crate::patch::{Patch, PatchSet};
use crate::scene::{Axis, Diagnostic, Scene};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What a reader finds in a file.
#[derive(Default)]
struct Contents {
    format: &'static str,
    patches: Vec<Patch>,
    warnings: Vec<Diagnostic>,
}

/// Reads the model at `path`. Its format is told from its content, not its name.
///
/// # Errors
/// If the file cannot be read, is damaged, is past a limit, or holds nothing that teaset supports.
pub fn read(path: impl AsRef<Path>) -> Result<Scene> {
    let path = path.as_ref();
    parse(&source::read(path).map_err(|error| error.in_file(path))?, path)
}

/// Reads a model from memory. `path` names it in messages.
///
/// # Errors
/// As for [`read`].
pub fn parse(bytes: &[u8], path: impl AsRef<Path>) -> Result<Scene> {
    let path = path.as_ref();
    let mut scene = contents(bytes).and_then(Contents::into_scene).map_err(|error| error.in_file(path))?;
    scene.warnings = scene.warnings.into_iter().map(|warning| warning.in_file(path)).collect();
    Ok(scene)
}

/// Martin Newell's teapot.
pub fn teapot() -> Scene {
    parse(include_bytes!("../../../models/teapot.bpt"), "teapot").expect("the built-in teapot is well-formed")
}

fn contents(bytes: &[u8]) -> Result<Contents> {
    let table = Table::parse(&text::decode(bytes)?)?;
    if newell::recognizes(&table) { newell::read(&table) } else { bpt::read(&table) }
}

impl Contents {
    fn into_scene(mut self) -> Result<Scene> {
        let patches = PatchSet::new(self.patches).map_err(Diagnostic::new)?;
        if let count @ 1.. = patches.twisted_seams() {
            let message = format!("the surface has only one side, so {count} of its seams were left open");
            self.warnings.push(Diagnostic::new(message));
        }
        let up = Axis::guess_up(patches.bounds());
        Ok(Scene { format: self.format, patches: Some(patches), up, warnings: self.warnings })
    }
}
