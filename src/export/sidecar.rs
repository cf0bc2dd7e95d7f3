//! The files that go beside a model: its material library and its images.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::{ExportError, Result};
use crate::formats;
use crate::hashed::HashMap;
use crate::scene::{Material, Texture};

/// Stores bytes under a path, or under one like it if other bytes have that. Returns the file's name.
type Keep<'a> = Box<dyn Fn(&Path, &[u8]) -> std::result::Result<String, String> + 'a>;

pub(crate) struct Sidecars<'a> {
    /// Where the model itself goes.
    pub model: &'a Path,
    pub keep: Keep<'a>,
}

impl Sidecars<'_> {
    /// Writes an MTL file and its images, and returns its name.
    pub(super) fn write_library(&self, materials: &[Material]) -> Result<String> {
        let mut names: HashMap<*const Texture, String> = HashMap::default();
        let name_of = |texture: &Arc<Texture>| {
            if let Some(name) = names.get(&Arc::as_ptr(texture)) {
                return Ok(name.clone());
            }
            let name = self
                .write_image(texture)
                .map_err(|error| io::Error::other(error.to_string()))?;
            names.insert(Arc::as_ptr(texture), name.clone());
            Ok(name)
        };
        let mut library = Vec::new();
        formats::write_materials(materials, name_of, &mut library).map_err(ExportError::other)?;
        self.write(&library, "mtl")
    }

    /// Returns the name of its file.
    pub(super) fn write_image(&self, texture: &Texture) -> Result<String> {
        let (bytes, extension) = formats::encoded(texture).map_err(ExportError::other)?;
        self.write(&bytes, extension)
    }

    fn write(&self, bytes: &[u8], extension: &str) -> Result<String> {
        // OBJ has no way to quote a name, and takes one that starts with a dash for an option.
        let is_unsafe = |character: char| !(character.is_alphanumeric() || character == '-');
        let stem = self.model.file_stem().unwrap_or_default();
        let stem = stem.to_string_lossy().replace(is_unsafe, "_");
        let name = format!(
            "{}{stem}.{extension}",
            if stem.starts_with('-') { "_" } else { "" }
        );
        (self.keep)(&self.model.with_file_name(name), bytes).map_err(ExportError::Other)
    }
}
