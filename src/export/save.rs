//! Saves an edited model: as `.bpt`, or as OBJ or USD with its materials and their images beside it.

use std::io::{self, Write};

use super::usda::UsdaFile;
use super::{ExportError, Fineness, Result, Sidecars};
use crate::formats::{self, PatchFormat};
use crate::patch::Patch;
use crate::scene::{Material, SceneGraph, SceneObject};

/// A model whose materials and images are in place, so that only its own bytes are left to write.
pub(crate) enum Saving {
    Bpt(SceneObject),
    /// With the name of its material library.
    Obj(SceneObject, Option<String>),
    Usda(UsdaFile),
}

impl Saving {
    /// The path of the model in `sidecars` picks the format.
    pub fn new(model: &SceneGraph, sidecars: &Sidecars) -> Result<Self> {
        let path = sidecars.model;
        if UsdaFile::is_named_by(path) {
            // Meshes that have been shown smooth are cages.
            let is_cage = |object: &SceneObject| {
                (object.shape.mesh())
                    .is_some_and(|own| own.limit.is_some() && !own.is_smooth(false))
            };
            let file = UsdaFile::new(
                model.clone(),
                model.any(is_cage),
                Fineness::default(),
                sidecars,
            );
            return file.map(Self::Usda);
        }
        let refused = |cause: &str| Err(ExportError::Other(format!("{}: {cause}", path.display())));
        let object = model.flattened().map_err(ExportError::other)?;
        match PatchFormat::of(path) {
            Some(PatchFormat::Bpt) if fits_bpt(&object) && object.shape.patches().is_some() => {
                Ok(Self::Bpt(object))
            }
            Some(PatchFormat::Bpt) => refused(
                ".bpt holds only plain patches, so some of this model would be lost; save .obj",
            ),
            Some(PatchFormat::Obj) => {
                let library =
                    has_materials(&object).then(|| sidecars.write_library(&object.materials));
                Ok(Self::Obj(object, library.transpose()?))
            }
            None => refused(
                "a model is saved as .obj, .usda or .bpt; for other formats, export the mesh",
            ),
        }
    }

    /// The extensions of the formats that hold all of `model`, the best first.
    pub fn extensions_for(model: &SceneGraph) -> &'static [&'static str] {
        let has_colors = model
            .instances
            .iter()
            .any(|instance| instance.color.is_some());
        if model.format == "usd" {
            &["usda", "obj"]
        } else if model.has_meshes() {
            &["obj", "usda"]
        } else if !has_colors && model.objects.iter().all(fits_bpt) {
            &["bpt", "obj"]
        } else {
            &["obj"]
        }
    }

    /// What the file will lack.
    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Usda(file) => file.warnings.clone(),
            _ => Vec::new(),
        }
    }

    pub fn write(&self, output: impl Write) -> io::Result<()> {
        match self {
            Self::Bpt(object) => PatchFormat::Bpt.write(object.shape.patch_list(), output),
            Self::Obj(object, library) => formats::write_object(object, library.as_deref(), output),
            Self::Usda(file) => file.write(output),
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
