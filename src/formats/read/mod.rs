//! Opens a file, tells its format from its content, and makes a scene of what the format's reader finds.

mod aerofoil;
pub(crate) mod archive;
mod assembly;
mod bpt;
mod builder;
mod cad;
mod choices;
mod colors;
mod files;
mod geomview;
mod gltf;
pub(crate) mod heights;
mod iges;
pub(crate) mod image;
mod newell;
mod obj;
mod off;
mod ply;
pub(crate) mod points;
pub(crate) mod repairs;
mod result;
mod rib;
pub(crate) mod source;
mod step;
mod stl;
mod table;
mod tags;
pub(crate) mod text;
mod trimmed;
pub(crate) mod trims;
pub(crate) mod usd;

use std::path::{Path, PathBuf};

pub(crate) use self::builder::SceneBuilder;
pub(crate) use self::choices::{Choices, Instances, Variant};
pub(crate) use self::files::Files;
pub use self::heights::read_displacement;
pub use self::image::read_texture;
pub use self::points::{Points, read_points};
pub(crate) use self::result::Result;
use self::table::Table;
use crate::scene::{Assembly, Diagnostic, Scene, SceneGraph};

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
    let choices = Choices {
        instances: Instances::Copied,
        ..Choices::default()
    };
    let mut graph = finish(unpack_and_read(bytes, &Files::Disk, path, &choices), path)?;
    for mut failure in graph.fit(None, None) {
        failure.path = path.into();
        graph.warnings.push(failure);
    }
    Scene::of_graph(graph).map_err(|error| Diagnostic::new(error).in_file(path))
}

/// Like [`read`], but each object is stored once, with instances that place it.
///
/// # Errors
/// As for [`read`].
pub fn read_assembly(path: impl AsRef<Path>) -> Result<Assembly> {
    read_graph(&Files::Disk, path.as_ref()).map(Assembly::of_graph)
}

/// Reads the model at `path` among `files`.
pub(crate) fn read_graph(files: &Files, path: &Path) -> Result<SceneGraph> {
    read_whole(files, path, &Choices::default())
}

/// Like [`read_graph`], but for people: with their `choices`, and with an object for each part that an OBJ file names.
pub(crate) fn read_graph_with(files: &Files, path: &Path, choices: &Choices) -> Result<SceneGraph> {
    let mut graph = read_whole(files, path, choices)?;
    graph.split_by_names();
    if choices.no_smooth {
        graph.take_cages_as_polygons();
    }
    Ok(graph)
}

fn read_whole(files: &Files, path: &Path, choices: &Choices) -> Result<SceneGraph> {
    let bytes = files.read(path).map_err(|error| error.in_file(path))?;
    let scene = unpack_and_read(&bytes, files, path, choices);
    // A large file and the model made from it need not be in memory together.
    drop(bytes);
    finish(scene, path)
}

/// The files that the model at `path` is composed of, if it is a USD layer and can be read.
pub(crate) fn layers_named_by(files: &Files, path: &Path) -> Vec<PathBuf> {
    let reader = crate::USD_READER.filter(|_| usd::has_extension(path));
    let named = reader
        .and_then(|reader| (reader.files_named_by)(&files.read(path).ok()?, files, path).ok());
    named.unwrap_or_default()
}

/// Like [`parse`], but each object is stored once, with instances that place it.
///
/// # Errors
/// As for [`read`].
pub fn parse_assembly(bytes: &[u8], path: impl AsRef<Path>) -> Result<Assembly> {
    let path = path.as_ref();
    finish(
        unpack_and_read(bytes, &Files::Disk, path, &Choices::default()),
        path,
    )
    .map(Assembly::of_graph)
}

fn finish(scene: Result<SceneBuilder>, path: &Path) -> Result<SceneGraph> {
    let in_file = |diagnostic: Diagnostic| diagnostic.in_file(path);
    let mut graph = scene.and_then(SceneBuilder::finish).map_err(in_file)?;
    graph.warnings = graph.warnings.into_iter().map(in_file).collect();
    Ok(graph)
}

/// Martin Newell's teapot.
pub fn teapot() -> Scene {
    parse(TEAPOT, "teapot").expect("the built-in teapot is well-formed")
}

fn unpack_and_read(
    bytes: &[u8],
    files: &Files,
    path: &Path,
    choices: &Choices,
) -> Result<SceneBuilder> {
    let bytes = source::unpack(bytes)?;
    let mut scene = by_format(&bytes, files, path, choices)?;
    scene.is_ours =
        memchr::memmem::find(&bytes[..bytes.len().min(80)], b"Written by teaset").is_some();
    Ok(scene)
}

fn by_format(bytes: &[u8], files: &Files, path: &Path, choices: &Choices) -> Result<SceneBuilder> {
    let instances = choices.instances;
    if usd::recognizes(bytes) || archive::recognizes(bytes) && archive::holds_usd(bytes) {
        let Some(reader) = crate::USD_READER else {
            return Err(Diagnostic::new(
                "this is USD, which this build of teaset does not read",
            ));
        };
        return (reader.read)(bytes, files, path, choices);
    }
    if bytes.starts_with(b"glTF") {
        return gltf::read_binary(bytes, files, path, instances);
    }
    if assembly::recognizes(bytes) {
        return assembly::read(bytes, files, path);
    }
    if archive::recognizes(bytes) {
        let archive::Archive { files, root } = archive::open(bytes)?;
        return assembly::read(&files.read(&root)?, &files, &root);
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
    if text.trim_start().starts_with('<') && text.contains("<svg") {
        return Err(Diagnostic::new(
            "this is an SVG drawing, not a model; `teaset curve` with --extrude makes a solid of it",
        ));
    }
    let first = text::lines(&text).next().unwrap_or_default();
    match first.1.split_whitespace().next().unwrap_or_default() {
        "ply" | "PLY" => ply::read(&text, &[], files, path),
        "newmtl" => Err(Diagnostic::new(
            "this is a library of materials, not a model; open the OBJ file that names it",
        )),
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
