//! Saves an edited model: as `.bpt`, or as OBJ with its materials and their images beside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::output::Draft;
use super::{Failure, Outcome};
use crate::formats::{self, PatchFormat};
use crate::scene::{Scene, Texture};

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

/// Writes the materials beside `model`, if there are any, and returns the name of their file. Nothing is overwritten.
fn write_library(scene: &Scene, model: &Path) -> Outcome<Option<String>> {
    if !scene.has_materials() {
        return Ok(None);
    }
    // OBJ has no way to quote a name.
    let is_unsafe = |character: char| !(character.is_alphanumeric() || character == '-');
    let stem = model
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(is_unsafe, "_");
    let keep = |extension: &str, write: &dyn Fn(&mut Vec<u8>) -> std::io::Result<()>| {
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(Failure::new)?;
        let path =
            Draft::new(&model.with_file_name(format!("{stem}.{extension}")))?.keep(&bytes)?;
        Ok::<_, Failure>(
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
        )
    };
    let mut written: Vec<(&Arc<Texture>, String)> = Vec::new();
    for texture in scene
        .materials
        .iter()
        .flat_map(|material| &material.texture)
    {
        if !written.iter().any(|(other, _)| Arc::ptr_eq(other, texture)) {
            written.push((
                texture,
                keep("png", &|bytes| {
                    formats::write_png(texture.size, &texture.pixels, bytes)
                })?,
            ));
        }
    }
    let name = |texture: &Arc<Texture>| {
        written
            .iter()
            .find(|(other, _)| Arc::ptr_eq(other, texture))
            .map(|found| found.1.clone())
    };
    let names: Vec<Option<String>> = scene
        .materials
        .iter()
        .map(|material| name(material.texture.as_ref()?))
        .collect();
    keep("mtl", &|bytes| {
        formats::write_materials(&scene.materials, &names, bytes)
    })
    .map(Some)
}
