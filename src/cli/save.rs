//! Saves an edited model: as `.bpt`, or as OBJ with its materials and their images beside it.

use std::path::{Path, PathBuf};

use super::output::Draft;
use super::{Failure, Outcome, sidecar};
use crate::formats::{self, PatchFormat};
use crate::scene::Scene;

/// Unlike an export, it cannot be made again, so this waits until it is on the disk.
pub(super) fn write(scene: &Scene, path: &Path) -> Outcome {
    let refused = |cause: &str| Err(Failure::new(format!("{}: {cause}", path.display())));
    match (PatchFormat::of(path), &scene.patches) {
        (Some(format @ PatchFormat::Bpt), Some(set)) if scene.fits_bpt() => Draft::new(path)?
            .commit(|file| {
                format
                    .write(set.patches(), file)
                    .and_then(|()| file.sync_all())
            }),
        (Some(PatchFormat::Bpt), _) => {
            refused(".bpt holds only plain patches, so some of this model would be lost; save .obj")
        }
        (Some(_), _) => {
            let draft = Draft::new(path)?;
            let library = write_library(scene, path)?;
            draft.commit(|file| {
                formats::write_scene(scene, library.as_deref(), file).and_then(|()| file.sync_all())
            })
        }
        (None, _) => {
            refused("a model is saved as .obj or .bpt; for other formats, export the mesh")
        }
    }
}

/// Writes OBJ under `name`, or one like it that is free, and returns where.
pub(super) fn write_anywhere(scene: &Scene, name: &str) -> Outcome<PathBuf> {
    let draft = Draft::anywhere(name)?;
    let library = write_library(scene, draft.path())?;
    draft.commit_beside(|file| formats::write_scene(scene, library.as_deref(), file))
}

fn write_library(scene: &Scene, model: &Path) -> Outcome<Option<String>> {
    scene
        .has_materials()
        .then(|| sidecar::write_library(&scene.materials, model))
        .transpose()
}
