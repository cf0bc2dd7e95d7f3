//! glTF's materials.

use glam::{DVec3, DVec4, Vec3};

use super::document::Document;
use super::json::Json;
use super::specular::{self, SPECULAR_GLOSSINESS};
use super::textures::{MaterialUse, Textures, based_on, factor};
use super::{Result, SceneBuilder};
use crate::scene::{Alpha, ClearCoat, Extension, Factor, Finish, Material};

pub(super) const UNLIT: &str = "KHR_materials_unlit";
pub(super) const EMISSIVE_STRENGTH: &str = "KHR_materials_emissive_strength";
pub(super) const TRANSMISSION: &str = "KHR_materials_transmission";
pub(super) const CLEAR_COAT: &str = "KHR_materials_clearcoat";

/// One for each material of the file.
pub(super) fn material_uses(
    document: &Document,
    scene: &mut SceneBuilder,
) -> Result<Vec<MaterialUse>> {
    let mut textures = Textures::new(document, scene);
    let mut material_uses = Vec::new();
    for json in document.root.get("materials").items() {
        let material = material(&json, &mut textures)?;
        material_uses.push(MaterialUse {
            material: textures.scene.add_material(material),
            ..textures.material_use.take().unwrap_or_default()
        });
    }
    Ok(material_uses)
}

fn material(json: &Json, textures: &mut Textures) -> Result<Material> {
    let surface = match json.extension(SPECULAR_GLOSSINESS) {
        Some(extension) => specular::converted(&extension, textures)?,
        None => {
            let surface = json.get("pbrMetallicRoughness");
            let color = DVec4::from(surface.numbers_or("baseColorFactor", [1.0; 4])?).as_vec4();
            let base = based_on(color, textures.map(&surface, "baseColorTexture")?);
            Material {
                finish: Some(Finish {
                    metallic: factor(&surface, "metallicFactor")?,
                    roughness: factor(&surface, "roughnessFactor")?,
                }),
                finish_map: textures.map(&surface, "metallicRoughnessTexture")?,
                ..base
            }
        }
    };
    let strength = json
        .get("extensions")
        .get(EMISSIVE_STRENGTH)
        .number_or("emissiveStrength", 1.0)?;
    let emission = DVec3::from(json.numbers_or("emissiveFactor", [0.0; 3])?) * strength;
    let emission_map = textures.map(json, "emissiveTexture")?;
    // Without its map, a factor would light up the whole surface.
    let has_lost_map = emission_map.is_none() && json.find("emissiveTexture").is_some();
    let [transmission, coat] =
        [TRANSMISSION, CLEAR_COAT].map(|name| json.get("extensions").get(name));
    Ok(Material {
        name: json.name().into(),
        alpha: match json.get("alphaMode").text() {
            Ok("MASK") => Alpha::Mask(json.number_or("alphaCutoff", 0.5)?.clamp(0.0, 2.0) as f32),
            Ok("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        normal_map: textures.map(json, "normalTexture")?,
        normal_scale: json
            .get("normalTexture")
            .number_or("scale", 1.0)?
            .clamp(-1e6, 1e6) as f32,
        emission: if has_lost_map {
            Vec3::ZERO
        } else {
            emission
                .as_vec3()
                .clamp(Vec3::ZERO, Vec3::splat(Material::MAX_EMISSION))
        },
        emission_map,
        transmission: Factor {
            value: share(&transmission, "transmissionFactor")?,
            map: textures.map(&transmission, "transmissionTexture")?,
        },
        clear_coat: ClearCoat {
            amount: Factor {
                value: share(&coat, "clearcoatFactor")?,
                map: textures.map(&coat, "clearcoatTexture")?,
            },
            roughness: share(&coat, "clearcoatRoughnessFactor")?,
        },
        occlusion: match textures.map(json, "occlusionTexture")? {
            None => Factor::default(),
            map => Factor {
                value: factor(&json.get("occlusionTexture"), "strength")?,
                map,
            },
        },
        extensions: extensions(json, textures)?,
        is_unlit: json.extension(UNLIT).is_some(),
        is_single_sided: !json.get("doubleSided").is_true(),
        ..surface
    })
}

/// A number from 0 to 1, which is 0 if it is missing.
fn share(owner: &Json, key: &str) -> Result<f32> {
    Ok(owner.number_or(key, 0.0)?.clamp(0.0, 1.0) as f32)
}

/// Khronos's own, but for those that other fields of a material hold in full.
fn extensions(material: &Json, textures: &mut Textures) -> Result<Vec<Extension>> {
    let mut extensions = Vec::new();
    let all = material.get("extensions");
    for (name, value) in all.members() {
        if !name.starts_with("KHR_materials_")
            || [UNLIT, EMISSIVE_STRENGTH, SPECULAR_GLOSSINESS].contains(&name)
        {
            continue;
        }
        let mut extension = Extension {
            name: name.into(),
            json: serde_json::json!({}),
            maps: Vec::new(),
        };
        for (key, member) in value.as_object().into_iter().flatten() {
            if !key.ends_with("Texture") {
                extension.json[key] = member.clone();
            } else if let Some(map) = textures.map(&all.get(name), key)? {
                extension.maps.push((key.clone(), map));
            }
        }
        extensions.push(extension);
    }
    Ok(extensions)
}
