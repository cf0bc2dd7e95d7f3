//! From a model to triangles or patches, and from those to the bytes of a file. Nothing here knows
//! where the bytes go, so the command line, the viewer and the npm package all export alike.

mod job;
mod meshes;
mod mill;
mod save;
mod sidecar;

use glam::DVec3;

pub(crate) use self::job::Job;
pub(crate) use self::meshes::Meshes;
pub(crate) use self::mill::{Cpu, Mesher};
pub(crate) use self::save::Saving;
pub(crate) use self::sidecar::Sidecars;
use crate::patch::PatchError;
use crate::scene::{Assembly, Diagnostic};
use crate::spline::Curve;
use crate::tessellate::TessellateError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error(transparent)]
    Tessellate(#[from] TessellateError),
    #[error(transparent)]
    Patch(#[from] PatchError),
    /// What was asked for makes no sense, whatever the model.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

impl ExportError {
    pub fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}

impl From<ExportError> for String {
    fn from(error: ExportError) -> Self {
        error.to_string()
    }
}

type Result<T = ()> = std::result::Result<T, ExportError>;

/// How fine the triangles are to be. With neither a level nor a tolerance, the tolerance follows
/// the model's size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fineness {
    pub level: Option<u32>,
    pub tolerance: Option<f64>,
    /// In degrees.
    pub angle: Option<f64>,
}

impl Fineness {
    /// In radians.
    pub fn angle_for(&self, model: &Assembly) -> Option<f64> {
        let has_default = model.is_cad() && self.tolerance.is_none() && self.level.is_none();
        self.angle
            .or(has_default.then_some(30.0))
            .map(f64::to_radians)
    }

    /// Makes solids of the model's patches if there is an angle to keep, as only solids can.
    fn make_solids(&self, model: &mut Assembly) -> Result {
        if self.angle.is_some() {
            for object in &mut model.objects {
                object.scene.trim_patches()?;
            }
        }
        Ok(())
    }

    /// Gives every solid patches that leave room for `tolerance`. Returns the faces that fail.
    pub fn fit(&self, model: &mut Assembly, tolerance: Option<f64>) -> Result<Vec<Diagnostic>> {
        self.make_solids(model)?;
        let angle = self.angle_for(model);
        Ok(model.fit(tolerance, angle))
    }

    /// A polyline at the level or the tolerance asked for, or else at `tolerance`.
    pub fn flatten(&self, curve: &Curve<DVec3>, tolerance: f64) -> Result<Vec<DVec3>> {
        match self.level {
            Some(level) => Ok(curve.flatten_in_steps(level as usize)),
            None => curve
                .flatten(self.tolerance.unwrap_or(tolerance))
                .map_err(|error| ExportError::Usage(format!("tolerance {error}"))),
        }
    }
}
