//! What a file becomes.

use std::fmt;
use std::path::PathBuf;

use glam::DVec3;

use crate::patch::{PatchError, PatchSet};
use crate::spline::Bounds;

/// The contents of a model file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The name of the file's format, such as `"bpt"`.
    pub format: &'static str,
    /// Its smooth surfaces, if it has any.
    pub patches: Option<PatchSet>,
    /// Which way is up. No patch format says, so this is a guess from the model's symmetry.
    pub up: Axis,
    /// What was odd about the file, but did not stop it from loading.
    pub warnings: Vec<Diagnostic>,
}

impl Scene {
    /// A box around everything in the scene.
    pub fn bounds(&self) -> Bounds {
        self.patches.as_ref().map_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO }, PatchSet::bounds)
    }

    /// The number of patches.
    pub fn patch_count(&self) -> usize {
        self.patches.as_ref().map_or(0, |set| set.patches().len())
    }

    /// This scene together with `others`, each in its own coordinates. Patches that meet are joined.
    ///
    /// # Errors
    /// If the patches together are not a valid set.
    pub fn merged(mut self, others: impl IntoIterator<Item = Self>) -> Result<Self, PatchError> {
        let mut patches = self.patches.take().map_or(Vec::new(), PatchSet::into_patches);
        for other in others {
            patches.extend(other.patches.into_iter().flat_map(PatchSet::into_patches));
            self.warnings.extend(other.warnings);
        }
        self.patches = (!patches.is_empty()).then(|| PatchSet::new(patches)).transpose()?;
        Ok(self)
    }
}

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    /// Z, unless the model is centred on the origin in z but not in y, as a vessel that stands on y = 0 is.
    pub(crate) fn guess_up(bounds: Bounds) -> Self {
        let centered = (bounds.min + bounds.max).abs().cmple(0.01 * (bounds.max - bounds.min));
        if centered.z && !centered.y && bounds.max.z > bounds.min.z { Self::Y } else { Self::Z }
    }
}

/// An error in a file, or a warning about it. It prints as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the cause lies on one.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
}

impl Diagnostic {
    /// A cause that lies in the file as a whole. The path is filled in by the code that opened it.
    pub(crate) fn new(message: impl ToString) -> Self {
        Self { path: PathBuf::new(), line: None, message: message.to_string() }
    }

    pub(crate) fn at(line: usize, message: impl ToString) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    /// Names the file, unless this already names one that it included.
    #[must_use]
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        if self.path.as_os_str().is_empty() { Self { path: path.into(), ..self } } else { self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        // Names and words come from files, and must not be able to steer a terminal.
        for character in format!("{}{line}: {}", self.path.display(), self.message).chars() {
            match character.is_control() {
                true => write!(formatter, "{}", character.escape_default())?,
                false => write!(formatter, "{character}")?,
            }
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}
