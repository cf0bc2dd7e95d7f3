//! Opens a file, tells its format from its content, and makes a scene of what the format's reader finds.

mod bpt;
mod contents;
mod geomview;
mod gltf;
mod image;
mod newell;
mod obj;
mod off;
mod ply;
mod points;
mod rib;
mod source;
mod stl;
mod table;
mod text;

use std::path::Path;

use self::contents::Contents;
pub use self::image::read_texture;
pub use self::points::{Points, read_points};
use self::table::Table;
use crate::scene::{Diagnostic, Scene};

type Result<T> = std::result::Result<T, Diagnostic>;

const TEAPOT: &[u8] = include_bytes!("../../../models/teapot.bpt");

/// Reads the model at `path`. Its format is told from its content, not its name, and it may be gzipped.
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
    let mut scene = contents(bytes, path)
        .and_then(Contents::into_scene)
        .map_err(|error| error.in_file(path))?;
    scene.warnings = scene
        .warnings
        .into_iter()
        .map(|warning| warning.in_file(path))
        .collect();
    Ok(scene)
}

/// Martin Newell's teapot.
pub fn teapot() -> Scene {
    parse(TEAPOT, "teapot").expect("the built-in teapot is well-formed")
}

fn contents(bytes: &[u8], path: &Path) -> Result<Contents> {
    let bytes = source::unpack(bytes)?;
    if bytes.starts_with(b"glTF") {
        return gltf::read_binary(&bytes, path);
    }
    if let Some((header, values)) = ply::split_binary(&bytes) {
        return ply::read(&text::decode(header)?, values, path);
    }
    if stl::is_binary(
        &bytes,
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("stl")),
    ) {
        return stl::read_binary(&bytes);
    }
    let text = text::decode(&bytes)?;
    if text.trim_start().starts_with('{') && text.contains("\"asset\"") {
        return gltf::read(&text, &[], path);
    }
    let first = text::lines(&text).next().unwrap_or_default();
    match first.1.split_whitespace().next().unwrap_or_default() {
        "ply" => ply::read(&text, &[], path),
        "solid" | "SOLID" => stl::read_text(&text),
        word if off::recognizes(word) => off::read(&text),
        word if obj::recognizes(word) => obj::read(&text, path),
        word if geomview::recognizes(word) => geomview::read(&text),
        word if rib::recognizes(word) => rib::read(&text, path),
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
