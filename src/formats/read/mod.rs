//! Opens a file, tells its format from its content, and makes a scene of what the format's reader finds.

mod aerofoil;
mod bpt;
mod cad;
mod contents;
mod encoding;
mod files;
mod geometry;
mod geomview;
mod gltf;
mod heights;
mod iges;
mod image;
mod newell;
mod obj;
mod off;
mod ply;
mod points;
mod result;
mod rib;
mod source;
mod step;
mod stl;
mod table;
mod tags;
mod text;
mod trimmed;

use std::path::Path;

use self::contents::{Contents, Instances};
pub(crate) use self::files::Files;
pub use self::heights::read_displacement;
pub use self::image::read_texture;
pub(crate) use self::points::parse_points;
pub use self::points::{Points, read_points};
use self::result::Result;
pub(crate) use self::source::read as read_bytes;
use self::table::Table;
use crate::scene::{Assembly, Diagnostic, Scene};

const TEAPOT: &[u8] = include_bytes!("../../../models/teapot.bpt");

/// Reads the model at `path`. Its format is told from its content, not its name, and it may be gzipped.
/// Every instance is copied: [`read_assembly`] keeps them.
///
/// # Errors
/// If the file cannot be read, is damaged, is past a limit, or holds nothing that teaset supports.
pub fn read(path: impl AsRef<Path>) -> Result<Scene> {
    let path = path.as_ref();
    parse(
        &source::read(path).map_err(|error| error.in_file(path))?,
        path,
    )
}

/// Reads a model from memory. `path` names it in messages, and is where to look for the files that it refers to.
///
/// # Errors
/// As for [`read`].
pub fn parse(bytes: &[u8], path: impl AsRef<Path>) -> Result<Scene> {
    let path = path.as_ref();
    let mut assembly = finish(contents(bytes, &Files::Disk, path, Instances::Copied), path)?;
    let failures = assembly.fit(None, None).into_iter();
    assembly.warnings.extend(failures.map(|failure| Diagnostic {
        path: path.into(),
        ..failure
    }));
    let scene = match assembly.as_scene() {
        Some(_) => {
            assembly
                .objects
                .swap_remove(assembly.instances[0].object)
                .scene
        }
        None => assembly
            .flattened()
            .map_err(|error| Diagnostic::new(error).in_file(path))?,
    };
    Ok(Scene {
        up: assembly.up,
        is_left_handed: assembly.is_left_handed,
        warnings: assembly.warnings,
        ..scene
    })
}

/// Like [`read`], but each object is stored once, with instances that place it.
///
/// # Errors
/// As for [`read`].
pub fn read_assembly(path: impl AsRef<Path>) -> Result<Assembly> {
    read_among(&Files::Disk, path.as_ref())
}

/// The same among `files`.
pub(crate) fn read_among(files: &Files, path: &Path) -> Result<Assembly> {
    let bytes = files.read(path).map_err(|error| error.in_file(path))?;
    let contents = contents(&bytes, files, path, Instances::Kept);
    // A large file and the model made from it need not be in memory together.
    drop(bytes);
    finish(contents, path)
}

/// Like [`parse`], but each object is stored once, with instances that place it.
///
/// # Errors
/// As for [`read`].
pub fn parse_assembly(bytes: &[u8], path: impl AsRef<Path>) -> Result<Assembly> {
    let path = path.as_ref();
    finish(contents(bytes, &Files::Disk, path, Instances::Kept), path)
}

fn finish(contents: Result<Contents>, path: &Path) -> Result<Assembly> {
    let mut assembly = contents
        .and_then(Contents::into_assembly)
        .map_err(|error| error.in_file(path))?;
    assembly.warnings = assembly
        .warnings
        .into_iter()
        .map(|warning| warning.in_file(path))
        .collect();
    Ok(assembly)
}

/// Martin Newell's teapot.
pub fn teapot() -> Scene {
    parse(TEAPOT, "teapot").expect("the built-in teapot is well-formed")
}

fn contents(bytes: &[u8], files: &Files, path: &Path, instances: Instances) -> Result<Contents> {
    let bytes = source::unpack(bytes)?;
    let mut contents = by_format(&bytes, files, path, instances)?;
    contents.is_ours =
        memchr::memmem::find(&bytes[..bytes.len().min(80)], b"Written by teaset").is_some();
    Ok(contents)
}

fn by_format(bytes: &[u8], files: &Files, path: &Path, instances: Instances) -> Result<Contents> {
    if bytes.starts_with(b"glTF") {
        return gltf::read_binary(bytes, files, path, instances);
    }
    if step::recognizes(bytes) {
        return step::read(bytes);
    }
    if iges::recognizes(bytes) {
        return iges::read(bytes);
    }
    if let Some((header, values)) = ply::split_binary(bytes) {
        return ply::read(&text::decode(header)?, values, files, path);
    }
    if let Some((keyword, values)) = off::split_binary(bytes) {
        return off::read_binary(keyword, values);
    }
    if stl::is_binary(
        bytes,
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("stl")),
    ) {
        return stl::read_binary(bytes);
    }
    let text = text::decode(bytes)?;
    if text.trim_start().starts_with('{') && text.contains("\"asset\"") {
        return gltf::read(&text, &[], files, path, instances);
    }
    let first = text::lines(&text).next().unwrap_or_default();
    match first.1.split_whitespace().next().unwrap_or_default() {
        "ply" | "PLY" => ply::read(&text, &[], files, path),
        word if stl::recognizes(word, &text) => stl::read_text(&text),
        word if off::recognizes(word) || off::lacks_keyword(&text) => off::read(&text),
        word if obj::recognizes(word) => obj::read(&text, files, path),
        word if geomview::recognizes(word) => geomview::read(&text),
        word if rib::recognizes(word) => rib::read(&text, files, path, instances),
        word if word.starts_with(char::is_alphabetic) => Err(text::unexpected(
            word,
            first.0,
            "the start of a model in a format that teaset reads",
        )),
        _ => {
            let table = Table::parse(&text)?;
            if newell::recognizes(&table) {
                newell::read(&table)
            } else {
                bpt::read(&table)
            }
        }
    }
}
