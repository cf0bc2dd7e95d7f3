//! glTF 2.0, as JSON or as GLB. The JSON is read as it is needed, so damage in a part that is not drawn does no harm.

mod accessor;
mod document;
mod draco;
mod instances;
mod json;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod specular;
mod textures;

use std::path::Path;

use self::document::Document;
use self::json::Json;
use super::{Files, Instances, Result, SceneBuilder, image, text};
use crate::scene::Diagnostic;

const MAX_VALUES: usize = 1 << 22;

pub(super) fn read_binary(
    bytes: &[u8],
    files: &Files,
    path: &Path,
    instances: Instances,
) -> Result<SceneBuilder> {
    let (json, binary) = document::split_glb(bytes)?;
    let json = String::from_utf8_lossy(json);
    read(json.trim_end_matches('\0'), binary, files, path, instances)
}

pub(super) fn read(
    json: &str,
    binary: &[u8],
    files: &Files,
    path: &Path,
    instances: Instances,
) -> Result<SceneBuilder> {
    // Every value follows one of these, and takes far more memory than its text.
    if json
        .bytes()
        .filter(|byte| matches!(byte, b',' | b'[' | b'{'))
        .count()
        > MAX_VALUES
    {
        return Err(Diagnostic::new(format!(
            "the JSON has more than the limit of {MAX_VALUES} values"
        )));
    }
    let value = serde_json::from_str(json)
        .map_err(|error| Diagnostic::new(format!("the JSON is damaged: {error}")))?;
    let document = Document::new(Json::root(&value), binary, files, path);
    let mut scene = SceneBuilder::among(files, "gltf");
    let version = document.root.get("asset").get("version").text()?;
    if version.split('.').next() != Some("2") {
        return Err(document::unsupported_version(version));
    }
    for extension in document.root.get("extensionsRequired").items() {
        check_extension(&extension, &mut scene)?;
    }
    let hierarchy = nodes::hierarchy(&document)?;
    instances::read(&document, hierarchy, instances, &mut scene)?;
    Ok(scene)
}

/// A required extension that only changes how the model looks is worth no more than a warning.
fn check_extension(extension: &Json, scene: &mut SceneBuilder) -> Result<()> {
    let name = extension.text()?;
    let supported = [
        draco::DRACO,
        instances::INSTANCING,
        materials::CLEAR_COAT,
        materials::TRANSMISSION,
        materials::UNLIT,
        materials::EMISSIVE_STRENGTH,
        specular::SPECULAR_GLOSSINESS,
        textures::TRANSFORM,
        textures::WEBP,
        "KHR_mesh_quantization",
    ];
    if supported.contains(&name) || meshopt::MESHOPT.contains(&name) {
        return Ok(());
    }
    let unsupported = extension.error(format_args!("{} is not supported", text::quote(name)));
    let is_cosmetic = ["_materials_", "_texture_", "_lights_"]
        .iter()
        .any(|part| name.contains(part));
    if !is_cosmetic {
        return Err(unsupported);
    }
    scene.warn(unsupported);
    Ok(())
}
