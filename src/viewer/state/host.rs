//! What the viewer needs of its platform.

use std::any::Any;
use std::path::{Path, PathBuf};

use super::{Command, Mode, Source};
use crate::render::Image;
use crate::scene::SceneGraph;

/// The world outside the window. Each error is a sentence for the user.
pub(crate) trait Host: Send + Sync {
    /// Reads models as one.
    fn load(&self, sources: &[Source]) -> Result<SceneGraph, String>;
    /// Writes the patches or the cage, and returns any warnings.
    fn save(&self, model: &SceneGraph, path: &Path) -> Result<Vec<String>, String>;
    /// Writes them where nothing is in the way, because there is no way left to ask.
    fn rescue(&self, model: &SceneGraph, name: &str) -> Result<PathBuf, String>;
    /// Writes the mesh, and returns any warnings.
    fn export(
        &self,
        model: SceneGraph,
        smooth: bool,
        mode: Mode,
        path: &Path,
    ) -> Result<Vec<String>, String>;
    fn screenshot(&self, image: &Image, name: &str) -> Result<PathBuf, String>;
    /// Shows the system's file dialog and waits. The list is empty if the user cancels, and `None` if there is no dialog.
    fn choose(&self, suggestion: &Path, writing: Option<&[&str]>) -> Option<Vec<PathBuf>>;
    /// Calls `changed` from any thread whenever one of `files` changes, until the result is dropped.
    fn watch(
        &self,
        _files: &[&Path],
        _changed: Box<dyn Fn() + Send>,
    ) -> Result<Box<dyn Any>, String> {
        Err("this system does not tell of them".into())
    }
    /// Whether `command` means anything here. If not, it has no key and is in no menu.
    fn offers(&self, _command: &Command) -> bool {
        true
    }
    /// Whether it is a web page. That shows the notice and the activity and asks for names itself, and may have no keyboard.
    fn is_page(&self) -> bool {
        false
    }
    /// Prints a line on the terminal.
    fn report(&self, text: &str);
}
