//! The textures that glTF's materials use, with their samplers and transforms.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec4};

use super::document::Document;
use super::json::Json;
use super::{Result, SceneBuilder, image};
use crate::hashed::HashMap;
use crate::scene::{Filter, Levels, Map, Material, Sampler, Texture, Wrap, srgb};

pub(super) const TRANSFORM: &str = "KHR_texture_transform";
pub(super) const WEBP: &str = "EXT_texture_webp";

pub(super) struct Textures<'a> {
    pub document: &'a Document<'a>,
    pub scene: &'a mut SceneBuilder,
    images: HashMap<usize, Option<Arc<Texture>>>,
    /// A vertex has one pair of texture coordinates: those that the material's first map asks for.
    pub material_use: Option<MaterialUse>,
}

impl<'a> Textures<'a> {
    pub fn new(document: &'a Document<'a>, scene: &'a mut SceneBuilder) -> Self {
        Self {
            document,
            scene,
            images: HashMap::default(),
            material_use: None,
        }
    }

    /// The map that `owner` has under `key`, if it can be used.
    pub fn map(&mut self, owner: &Json, key: &str) -> Result<Option<Map>> {
        let Some(usage) = owner.find(key) else {
            return Ok(None);
        };
        let extension = usage.get("extensions").get(TRANSFORM);
        let uv_set = extension.whole_or("texCoord", usage.whole_or("texCoord", 0)?)?;
        let uv_transform = DAffine2::from_scale_angle_translation(
            extension.numbers_or("scale", [1.0; 2])?.into(),
            -extension.number_or("rotation", 0.0)?,
            extension.numbers_or("offset", [0.0; 2])?.into(),
        );
        let material_use = *self.material_use.get_or_insert(MaterialUse {
            material: 0,
            uv_set,
            uv_transform,
        });
        if material_use.uv_set != uv_set {
            let cause = "a map that needs a second set of texture coordinates is skipped";
            self.scene
                .warn(self.document.root.get("materials").error(cause));
            return Ok(None);
        }

        let (_, entry) = self.document.entry("textures", &usage.get("index"))?;
        let mut sampler = match entry.find("sampler") {
            Some(index) => sampler(&self.document.entry("samplers", &index)?.1)?,
            None => Sampler::default(),
        };
        // glTF counts v from the top.
        let flip =
            DAffine2::from_translation(DVec2::Y) * DAffine2::from_scale(DVec2::new(1.0, -1.0));
        let relative =
            (flip * uv_transform * material_use.uv_transform.inverse() * flip).as_affine2();
        if uv_transform != material_use.uv_transform && relative.is_finite() {
            sampler.transform = relative;
        }
        Ok(self.image(&entry)?.map(|texture| Map { texture, sampler }))
    }

    fn image(&mut self, entry: &Json) -> Result<Option<Arc<Texture>>> {
        let webp = entry.extension(WEBP).and_then(|webp| webp.find("source"));
        let Some(source) = webp.or(entry.find("source")) else {
            self.scene
                .warn(entry.error("the texture is not PNG, JPEG or WebP, and is skipped"));
            return Ok(None);
        };
        let (index, image) = self.document.entry("images", &source)?;
        if !self.images.contains_key(&index) {
            let texture = self
                .load(&image)
                .map_err(|error| self.scene.warn(error))
                .ok();
            self.images.insert(index, texture);
        }
        Ok(self.images[&index].clone())
    }

    fn load(&mut self, image: &Json) -> Result<Arc<Texture>> {
        self.scene.check_texture_room()?;
        let bytes: Cow<[u8]> = match image.find("uri") {
            Some(uri) => self.document.load(&uri)?.into(),
            None => self.document.view(&image.get("bufferView"))?.0.into(),
        };
        self.document.reserve(bytes.len() / 8, image)?;
        let texture = image::decode(&bytes).map_err(|error| image.error(error.message))?;
        Ok(self.scene.keep_texture(texture))
    }
}

/// The numbers are OpenGL's.
fn sampler(json: &Json) -> Result<Sampler> {
    let wrap = |key: &str| {
        json.whole_or(key, 0).map(|code| match code {
            33071 => Wrap::Clamp,
            33648 => Wrap::Mirror,
            _ => Wrap::Repeat,
        })
    };
    let filter = |code: usize| match code {
        9728 | 9984 | 9986 => Filter::Nearest,
        _ => Filter::Linear,
    };
    let minify = json.whole_or("minFilter", 0)?;
    Ok(Sampler {
        wrap: [wrap("wrapS")?, wrap("wrapT")?],
        magnify: filter(json.whole_or("magFilter", 0)?),
        minify: filter(minify),
        levels: match minify {
            9728 | 9729 => Levels::None,
            9984 | 9985 => Levels::Nearest,
            _ => Levels::Linear,
        },
        ..Sampler::default()
    })
}

/// A material, and how a primitive's texture coordinates are read for it.
#[derive(Clone, Copy, Default)]
pub(super) struct MaterialUse {
    pub material: u32,
    pub uv_set: usize,
    pub uv_transform: DAffine2,
}

/// With this linear colour and alpha, and this map of them.
pub(super) fn based_on(color: Vec4, map: Option<Map>) -> Material {
    Material {
        color: Some(srgb::from_linear(color.truncate())),
        opacity: color.w.clamp(0.0, 1.0),
        sampler: map.as_ref().map(|map| map.sampler).unwrap_or_default(),
        texture: map.map(|map| map.texture),
        ..Material::default()
    }
}

/// A number from 0 to 1, which is 1 if it is missing.
pub(super) fn factor(owner: &Json, key: &str) -> Result<f32> {
    Ok(owner.number_or(key, 1.0)?.clamp(0.0, 1.0) as f32)
}
