//! What a file becomes.

use std::fmt;
use std::path::PathBuf;

use glam::{DVec3, Vec3};

use crate::patch::{PatchError, PatchSet};
use crate::spline::{Bounds, Curve};

/// The contents of a model file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The name of the file's format, such as `"bpt"`.
    pub format: &'static str,
    /// Its smooth surfaces, if it has any.
    pub patches: Option<PatchSet>,
    /// The sRGB colour of each patch that has one. It is empty if none has.
    pub patch_colors: Vec<Option<Vec3>>,
    /// Its curves.
    pub curves: Vec<Curve<DVec3>>,
    /// Which way is up. No patch format says, so this is a guess from the camera or the model's symmetry.
    pub up: Axis,
    /// What was odd about the file, but did not stop it from loading.
    pub warnings: Vec<Diagnostic>,
}

impl Scene {
    /// A scene with nothing in it yet.
    pub fn empty(format: &'static str, up: Axis) -> Self {
        Self { format, patches: None, patch_colors: Vec::new(), curves: Vec::new(), up, warnings: Vec::new() }
    }

    /// A box around everything in the scene.
    pub fn bounds(&self) -> Bounds {
        let parts = self.patches.iter().map(PatchSet::bounds).chain(self.curves.iter().map(Curve::hull));
        parts.reduce(Bounds::union).unwrap_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO })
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
            self.patch_colors.resize(patches.len(), None);
            self.patch_colors.extend(other.patch_colors);
            self.curves.extend(other.curves);
            patches.extend(other.patches.into_iter().flat_map(PatchSet::into_patches));
            self.warnings.extend(other.warnings);
        }
        self.patch_colors.resize(patches.len(), None);
        self.patch_colors.truncate(if self.patch_colors.iter().any(Option::is_some) { patches.len() } else { 0 });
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
    /// Z, unless the model lies in the xy plane, or is centred in z but not in y, as a vessel on y = 0 is.
    pub(crate) fn guess_up(bounds: Bounds) -> Self {
        let centered = (bounds.min + bounds.max).abs().cmple(0.01 * (bounds.max - bounds.min));
        if bounds.min.z == bounds.max.z || centered.z && !centered.y { Self::Y } else { Self::Z }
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
