//! Saves an edited model: as `.bpt`, or as OBJ with its materials and their images beside it.

use std::io::{self, Write};

use super::{ExportError, Result, Sidecars};
use crate::formats::{self, PatchFormat};
use crate::scene::{Assembly, Scene};

/// A model whose materials and images are in place, so that only its own bytes are left to write.
pub(crate) struct Saving {
    scene: Scene,
    format: PatchFormat,
    library: Option<String>,
}

impl Saving {
    /// The path of the model in `sidecars` picks the format.
    pub fn new(model: &Assembly, sidecars: &Sidecars) -> Result<Self> {
        let path = sidecars.model;
        let refused = |cause: &str| Err(ExportError::Other(format!("{}: {cause}", path.display())));
        let scene = model.flattened().map_err(ExportError::other)?;
        let Some(format) = PatchFormat::of(path) else {
            return refused("a model is saved as .obj or .bpt; for other formats, export the mesh");
        };
        if format == PatchFormat::Bpt && !(scene.fits_bpt() && scene.patches.is_some()) {
            return refused(
                ".bpt holds only plain patches, so some of this model would be lost; save .obj",
            );
        }
        let mut library = None;
        if format == PatchFormat::Obj && scene.has_materials() {
            library = Some(sidecars.write_library(&scene.materials)?);
        }
        Ok(Self {
            scene,
            format,
            library,
        })
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        match (self.format, &self.scene.patches) {
            (PatchFormat::Bpt, Some(set)) => self.format.write(set.patches(), output),
            _ => formats::write_scene(&self.scene, self.library.as_deref(), output),
        }
    }
}
