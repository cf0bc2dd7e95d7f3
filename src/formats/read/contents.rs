//! What a reader has found so far.

use glam::{DVec3, Vec3};

use super::{Result, text};
use crate::patch::{Patch, PatchSet};
use crate::scene::{Axis, Diagnostic, Scene};
use crate::spline::Curve;

/// The most Bézier control points that one file may become: those of a million bicubic patches.
pub const MAX_CONTROL_POINTS: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Contents {
    format: &'static str,
    patches: Vec<Patch>,
    colors: Vec<Option<Vec3>>,
    pub curves: Vec<Curve<DVec3>>,
    pub up: Option<Axis>,
    control_points: usize,
    /// Each warning with its first place, and how often it has come up.
    warnings: Vec<(Diagnostic, usize)>,
    /// The first statement that was skipped.
    skipped: Option<Diagnostic>,
}

impl Contents {
    pub fn new(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    pub fn with_patches(format: &'static str, patches: Vec<Patch>) -> Self {
        Self { patches, ..Self::new(format) }
    }

    /// Makes room for something of about `control_points`, before it is built.
    pub fn reserve(&mut self, control_points: usize, line: usize) -> Result<()> {
        self.control_points = self.control_points.saturating_add(control_points);
        if self.control_points > MAX_CONTROL_POINTS {
            return Err(Diagnostic::at(
                line,
                format!("the model has more than the limit of {MAX_CONTROL_POINTS} control points"),
            ));
        }
        Ok(())
    }

    /// `color` is sRGB, as people pick it.
    pub fn add_patches(&mut self, patches: impl IntoIterator<Item = Patch>, color: Option<Vec3>) {
        let before = self.patches.len();
        self.patches.extend(patches);
        if color.is_some() {
            self.colors.resize(before, None);
            self.colors.resize(self.patches.len(), color);
        }
    }

    /// Warns once about each cause, however often it comes up.
    pub fn warn(&mut self, warning: Diagnostic) {
        /// Keeps a file of nonsense from flooding the terminal, and the search below short.
        const MAX_WARNINGS: usize = 40;
        let known = self.warnings.len();
        match self
            .warnings
            .iter_mut()
            .enumerate()
            .find(|(k, (first, _))| first.message == warning.message || *k == MAX_WARNINGS)
        {
            Some((_, (_, count))) => *count += 1,
            None if known == MAX_WARNINGS => {
                self.warnings.push((Diagnostic { message: "further warnings are left out".into(), ..warning }, 1))
            }
            None => self.warnings.push((warning, 1)),
        }
    }

    /// Warns that the statement `name` is skipped. `place` has its file and line.
    pub fn skip(&mut self, name: &str, place: Diagnostic) {
        let name = text::quote(name);
        self.skipped.get_or_insert_with(|| Diagnostic {
            message: format!("the file holds nothing that teaset supports; it has {name}"),
            ..place.clone()
        });
        self.warn(Diagnostic { message: format!("{name} is not supported, and is skipped"), ..place });
    }

    pub fn into_scene(mut self) -> Result<Scene> {
        if self.patches.is_empty() && self.curves.is_empty() {
            let cause = self.skipped.or(self.warnings.into_iter().next().map(|(warning, _)| warning));
            return Err(cause.unwrap_or_else(|| Diagnostic::new("there are no patches")));
        }
        let counted = |(warning, count): (Diagnostic, usize)| match count {
            1 => warning,
            _ => Diagnostic { message: format!("{} ({count} times, from this line on)", warning.message), ..warning },
        };
        let mut warnings: Vec<Diagnostic> = self.warnings.into_iter().map(counted).collect();
        if !self.colors.is_empty() {
            self.colors.resize(self.patches.len(), None);
        }
        let patches =
            (!self.patches.is_empty()).then(|| PatchSet::new(self.patches)).transpose().map_err(Diagnostic::new)?;
        if let Some(count @ 1..) = patches.as_ref().map(PatchSet::twisted_seams) {
            warnings.push(Diagnostic::new(format!(
                "the surface has only one side, so {count} of its seams were left open"
            )));
        }
        let mut scene = Scene {
            format: self.format,
            patches,
            patch_colors: self.colors,
            curves: self.curves,
            up: Axis::Z,
            warnings,
        };
        if scene.bounds().diagonal() == 0.0 {
            return Err(Diagnostic::new(crate::PatchError::NoExtent));
        }
        scene.up = self.up.unwrap_or_else(|| Axis::guess_up(scene.bounds()));
        Ok(scene)
    }
}
