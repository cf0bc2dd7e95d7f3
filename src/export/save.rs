//! Saves an edited model: as `.bpt`, or as OBJ with its materials and their images beside it.

use std::io::{self, Write};

use super::{ExportError, Result, Sidecars};
use crate::formats::{self, PatchFormat};
use crate::patch::Patch;
use crate::scene::{Material, SceneGraph, SceneObject};

/// A model whose materials and images are in place, so that only its own bytes are left to write.
pub(crate) struct Saving {
    object: SceneObject,
    format: PatchFormat,
    library: Option<String>,
}

impl Saving {
    /// The path of the model in `sidecars` picks the format.
    pub fn new(model: &SceneGraph, sidecars: &Sidecars) -> Result<Self> {
        let path = sidecars.model;
        let refused = |cause: &str| Err(ExportError::Other(format!("{}: {cause}", path.display())));
        let object = model.flattened().map_err(ExportError::other)?;
        let Some(format) = PatchFormat::of(path) else {
            return refused("a model is saved as .obj or .bpt; for other formats, export the mesh");
        };
        if format == PatchFormat::Bpt && !(fits_bpt(&object) && object.shape.patches().is_some()) {
            return refused(
                ".bpt holds only plain patches, so some of this model would be lost; save .obj",
            );
        }
        let mut library = None;
        if format == PatchFormat::Obj && has_materials(&object) {
            library = Some(sidecars.write_library(&object.materials)?);
        }
        Ok(Self {
            object,
            format,
            library,
        })
    }

    /// The extensions of the formats that hold all of `model`, the best first.
    pub fn extensions_for(model: &SceneGraph) -> &'static [&'static str] {
        let has_colors = model
            .instances
            .iter()
            .any(|instance| instance.color.is_some());
        if !has_colors && model.objects.iter().all(fits_bpt) {
            &["bpt", "obj"]
        } else {
            &["obj"]
        }
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        match self.format {
            PatchFormat::Bpt => self.format.write(self.object.shape.patch_list(), output),
            PatchFormat::Obj => {
                formats::write_object(&self.object, self.library.as_deref(), output)
            }
        }
    }
}

/// Whether a `.bpt` file holds all of `object`.
fn fits_bpt(object: &SceneObject) -> bool {
    let shape = &object.shape;
    let is_plain = |patch: &Patch| patch.weights().is_none() && !patch.is_textured();
    let has_colors = shape.patches().is_some_and(|own| !own.colors.is_empty());
    let has_others = shape.mesh().is_some() || !shape.curves().is_empty();
    !(has_colors || has_others || has_materials(object)) && shape.patch_list().iter().all(is_plain)
}

fn has_materials(object: &SceneObject) -> bool {
    let is_default = |material: &Material| *material == Material::default();
    !object.materials.iter().all(is_default)
}
