//! Base colours and their textures.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DVec3, Vec3};

use super::document::Document;
use super::json::Json;
use super::{Contents, Result, image};
use crate::scene::{Material, Texture, srgb};

pub(super) const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";

/// A material, and how a primitive's texture coordinates are read for it.
#[derive(Clone, Copy, Default)]
pub(super) struct Paint {
    pub material: u32,
    pub uv_set: usize,
    pub uv_transform: DAffine2,
}

/// glTF's colours are linear.
pub(super) fn to_srgb(linear: [f64; 3]) -> Vec3 {
    DVec3::from(linear)
        .clamp(DVec3::ZERO, DVec3::ONE)
        .map(srgb::encode)
        .as_vec3()
}

/// One for each material of the file.
pub(super) fn paints(document: &Document, contents: &mut Contents) -> Result<Vec<Paint>> {
    let mut images: HashMap<usize, Option<Arc<Texture>>> = HashMap::new();
    let paint = |material: Json| {
        let surface = material.get("pbrMetallicRoughness");
        let mut paint = Paint::default();
        let mut texture = None;
        if let Some(usage) = surface.find("baseColorTexture") {
            let transform = usage.get("extensions").get(TEXTURE_TRANSFORM);
            paint.uv_set = transform.whole_or("texCoord", usage.whole_or("texCoord", 0)?)?;
            paint.uv_transform = DAffine2::from_scale_angle_translation(
                transform.numbers_or("scale", [1.0; 2])?.into(),
                -transform
                    .find("rotation")
                    .map_or(Ok(0.0), |angle| angle.number())?,
                transform.numbers_or("offset", [0.0; 2])?.into(),
            );
            let (_, entry) = document.entry("textures", &usage.get("index"))?;
            if let Some(source) = entry.find("source") {
                let (index, image) = document.entry("images", &source)?;
                let load = || {
                    load(document, &image)
                        .map_err(|error| contents.warn(error))
                        .ok()
                };
                texture = images.entry(index).or_insert_with(load).clone();
            } else {
                contents.warn(entry.error("the texture is neither PNG nor JPEG, and is skipped"));
            }
        }
        let [red, green, blue, _] = surface.numbers_or("baseColorFactor", [1.0; 4])?;
        paint.material = contents.add_material(Material {
            color: Some(to_srgb([red, green, blue])),
            texture,
        });
        Ok(paint)
    };
    document.root.get("materials").items().map(paint).collect()
}

fn load(document: &Document, image: &Json) -> Result<Arc<Texture>> {
    let bytes: Cow<[u8]> = match image.find("uri") {
        Some(uri) => document.load(&uri)?.into(),
        None => document.view(&image.get("bufferView"))?.0.into(),
    };
    let texture = image::decode(&bytes).map_err(|error| image.error(error.message))?;
    document
        .reserve(texture.pixels.len() / 2, image)
        .map(|()| texture.into())
}
