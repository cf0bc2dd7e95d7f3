//! The files that go beside a model: its material library and its images. None overwrites another.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::output::Draft;
use super::{Failure, Outcome};
use crate::formats;
use crate::scene::{Material, Texture};

/// Writes an MTL file and its images beside `model`, and returns its name.
pub(super) fn write_library(materials: &[Material], model: &Path) -> Outcome<String> {
    let mut names: HashMap<*const Texture, String> = HashMap::new();
    let name_of = |texture: &Arc<Texture>| {
        if let Some(name) = names.get(&Arc::as_ptr(texture)) {
            return Ok(name.clone());
        }
        let name =
            write_image(texture, model).map_err(|failure| io::Error::other(failure.message))?;
        names.insert(Arc::as_ptr(texture), name.clone());
        Ok(name)
    };
    let mut library = Vec::new();
    formats::write_materials(materials, name_of, &mut library).map_err(Failure::new)?;
    keep(&library, model, "mtl")
}

/// Returns the name of its file.
pub(super) fn write_image(texture: &Texture, model: &Path) -> Outcome<String> {
    let (bytes, extension) = formats::encoded(texture).map_err(Failure::new)?;
    keep(&bytes, model, extension)
}

fn keep(bytes: &[u8], model: &Path, extension: &str) -> Outcome<String> {
    // OBJ has no way to quote a name, and takes one that starts with a dash for an option.
    let is_unsafe = |character: char| !(character.is_alphanumeric() || character == '-');
    let stem = model
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(is_unsafe, "_");
    let name = format!(
        "{}{stem}.{extension}",
        if stem.starts_with('-') { "_" } else { "" }
    );
    let path = Draft::new(&model.with_file_name(name))?.keep(bytes)?;
    Ok(path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned())
}
