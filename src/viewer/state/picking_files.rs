//! Finds the models among the files and folders that a user has dropped or chosen.

use std::path::{Path, PathBuf};

use super::Source;
use crate::formats::{self, Files};
use crate::hashed::HashSet;
use crate::words::{grouped, printable};

/// A file with one of these is taken for a model, so that its errors are shown.
pub(crate) const MODELS: [&str; 18] = [
    "step", "stp", "iges", "igs", "bpt", "bez", "bbp", "rib", "obj", "ply", "stl", "off", "gltf",
    "glb", "usd", "usda", "usdc", "usdz",
];
const IMAGES: [&str; 12] = [
    "png", "jpg", "jpeg", "webp", "exr", "hdr", "ktx2", "tga", "bmp", "tif", "tiff", "dds",
];

/// More than any model has. It keeps a folder that was dropped by mistake from being walked for minutes.
const MAX_FILES: usize = 10_000;
/// A larger file with an unknown extension is not read just to see whether it is a model.
const MAX_BYTES_TO_TRY: u64 = 1 << 26;

/// Leaves out materials, images, notes, and the layers that other files are composed of. It reads files to tell.
pub(super) fn models_among(picked: Vec<Source>) -> Result<Vec<Source>, String> {
    let mut sources = Vec::new();
    let mut is_by_hand = picked.len() == 1;
    for source in picked {
        match source.path().filter(|path| path.is_dir()) {
            Some(folder) => {
                is_by_hand = false;
                add_files_in(folder, &mut sources)?;
            }
            None => sources.push(source),
        }
    }
    let is_model = |source: &&Source| {
        let is_small = source
            .stamp()
            .is_none_or(|(bytes, _)| bytes <= MAX_BYTES_TO_TRY);
        // One file by itself is to be read, whatever its name, and may say why it cannot be.
        source.has_extension(&MODELS)
            || advice_for(source).is_none() && (is_by_hand || is_small && source.read().is_ok())
    };
    let models: Vec<Source> = sources.iter().filter(is_model).cloned().collect();
    if models.is_empty() {
        return Err(sources.iter().find_map(advice_for).unwrap_or_else(|| {
            format!(
                "found no model that teaset reads; files looked at: {}",
                grouped(sources.len())
            )
        }));
    }
    Ok(roots_among(models))
}

/// What to choose with a file that only belongs to a model.
fn advice_for(source: &Source) -> Option<String> {
    let (what, with) = if source.has_extension(&["mtl"]) {
        (
            "holds only materials",
            "the OBJ file that uses it, and their textures",
        )
    } else if source.has_extension(&["bin"]) {
        ("holds only data", "the .gltf file that uses it")
    } else if source.has_extension(&IMAGES) {
        (
            "is a texture",
            "the model that uses it, such as an OBJ file and its MTL file",
        )
    } else {
        return None;
    };
    let name = printable(&source.location()?.1.file_name()?.to_string_lossy());
    Some(format!("{name} {what}; choose it together with {with}"))
}

/// At any depth, and in the order of their names. Hidden ones, and links to folders, are left out.
fn add_files_in(folder: &Path, sources: &mut Vec<Source>) -> Result<(), String> {
    let entries = folder
        .read_dir()
        .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let is_shown =
        |entry: &std::fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut paths: Vec<PathBuf> = entries
        .flatten()
        .filter(is_shown)
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    for path in paths {
        if sources.len() >= MAX_FILES {
            return Err(format!(
                "that is more than {} files; drop only the model's own folder",
                grouped(MAX_FILES)
            ));
        } else if path.is_file() {
            sources.push(Source::File(path));
        } else if path.is_dir() && !path.is_symlink() {
            add_files_in(&path, sources)?;
        }
    }
    Ok(())
}

/// Leaves out the USD layers that others among `sources` refer to.
fn roots_among(sources: Vec<Source>) -> Vec<Source> {
    let mut parts = HashSet::default();
    for (files, path) in sources
        .iter()
        .filter_map(Source::location)
        .filter(|_| sources.len() > 1)
    {
        let named = formats::layers_named_by(&files, path);
        parts.extend(named.iter().map(|part| files.identity(part)));
    }
    let is_part = |(files, path): (Files, &Path)| parts.contains(&files.identity(path));
    let is_root = |source: &&Source| !source.location().is_some_and(is_part);
    let roots: Vec<Source> = sources.iter().filter(is_root).cloned().collect();
    // If they make a cycle, reading them says so.
    if roots.is_empty() { sources } else { roots }
}
