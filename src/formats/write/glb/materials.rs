//! Materials as glTF has them, with their textures.

use std::io;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::names::named;
use crate::formats::encoded;
use crate::hashed::HashMap;
use crate::scene::{Alpha, Filter, Finish, Levels, Map, Material, Sampler, Texture, Wrap};

/// What the materials refer to.
#[derive(Default)]
pub(super) struct Lists {
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub images: Vec<Value>,
    pub extensions: Vec<Value>,
    image_numbers: HashMap<*const Texture, usize>,
}

/// The place of `value` in `list`, which gets it if it is not there.
fn place_in(list: &mut Vec<Value>, value: Value) -> usize {
    list.iter()
        .position(|other| *other == value)
        .unwrap_or_else(|| {
            list.push(value);
            list.len() - 1
        })
}

impl Lists {
    pub fn material(&mut self, material: &Material, buffer: &mut Buffer) -> io::Result<Value> {
        let Finish {
            metallic,
            roughness,
        } = material.finish.unwrap_or(Finish {
            metallic: 0.0,
            roughness: 0.5,
        });
        let mut json = json!({
            "doubleSided": !material.is_single_sided,
            "pbrMetallicRoughness": {
                "baseColorFactor": material.base_color().clamp(glam::Vec4::ZERO, glam::Vec4::ONE).to_array(),
                "metallicFactor": metallic,
                "roughnessFactor": roughness,
            },
        });
        match material.alpha {
            Alpha::Opaque => {}
            Alpha::Blend => json["alphaMode"] = "BLEND".into(),
            Alpha::Mask(cutoff) => {
                json["alphaMode"] = "MASK".into();
                json["alphaCutoff"] = cutoff.into();
            }
        }
        if material.emission != Vec3::ZERO {
            json["emissiveFactor"] = json!(material.emission_color().to_array());
        }
        self.add_extensions(material, &mut json, buffer)?;
        if material.is_unlit {
            json["extensions"][self.extension("KHR_materials_unlit")] = json!({});
        }

        let [base, finish, normal, emission, occlusion, ..] = material.maps();
        for (key, map) in [
            ("baseColorTexture", base),
            ("metallicRoughnessTexture", finish),
        ] {
            if let Some(map) = map {
                json["pbrMetallicRoughness"][key] = self.usage(&map, buffer)?;
            }
        }
        if let Some(map) = normal {
            json["normalTexture"] = self.usage(&map, buffer)?;
            json["normalTexture"]["scale"] = material.normal_scale.into();
        }
        if let Some(map) = emission {
            json["emissiveTexture"] = self.usage(&map, buffer)?;
        }
        if let Some(map) = occlusion {
            json["occlusionTexture"] = self.usage(&map, buffer)?;
            json["occlusionTexture"]["strength"] = material.occlusion.value.into();
        }
        Ok(named(json, &material.name))
    }

    fn add_extensions(
        &mut self,
        material: &Material,
        json: &mut Value,
        buffer: &mut Buffer,
    ) -> io::Result<()> {
        for extension in &material.extensions {
            let mut own = extension.json.clone();
            for (key, map) in &extension.maps {
                own[key] = self.usage(map, buffer)?;
            }
            json["extensions"][self.extension(&extension.name)] = own;
        }
        if material.emission_strength() > 1.0 {
            let own = &mut json["extensions"][self.extension("KHR_materials_emissive_strength")];
            own["emissiveStrength"] = material.emission_strength().into();
        }
        // Only glTF itself has transmission, so that is among the extensions above.
        let coat = &material.clear_coat;
        if coat.amount.value > 0.0 {
            let own = &mut json["extensions"][self.extension("KHR_materials_clearcoat")];
            own["clearcoatFactor"] = coat.amount.value.into();
            own["clearcoatRoughnessFactor"] = coat.roughness.into();
            if let Some(map) = &coat.amount.map {
                own["clearcoatTexture"] = self.usage(map, buffer)?;
            }
        }
        Ok(())
    }

    fn extension<'a>(&mut self, name: &'a str) -> &'a str {
        place_in(&mut self.extensions, name.into());
        name
    }

    fn usage(&mut self, map: &Map, buffer: &mut Buffer) -> io::Result<Value> {
        let source = *self
            .image_numbers
            .entry(Arc::as_ptr(&map.texture))
            .or_insert(self.images.len());
        if source == self.images.len() {
            let (bytes, extension) = encoded(&map.texture)?;
            let kind = if extension == "jpg" {
                "image/jpeg"
            } else {
                "image/png"
            };
            self.images
                .push(json!({"bufferView": buffer.add_bytes(&bytes), "mimeType": kind}));
        }
        let sampler = place_in(&mut self.samplers, sampler(&map.sampler));
        let mut usage = json!({"index": place_in(&mut self.textures, json!({"source": source, "sampler": sampler}))});

        // glTF counts v from the top, and its angles clockwise.
        let flip = Affine2::from_translation(Vec2::Y) * Affine2::from_scale(Vec2::new(1.0, -1.0));
        let transform = flip * map.sampler.transform * flip;
        if map.sampler.transform != Affine2::IDENTITY && transform.is_finite() {
            let along_u = transform.matrix2.x_axis.normalize_or(Vec2::X);
            usage["extensions"][self.extension("KHR_texture_transform")] = json!({
                "offset": transform.translation.to_array(),
                "rotation": -along_u.to_angle(),
                "scale": [along_u.dot(transform.matrix2.x_axis), along_u.perp_dot(transform.matrix2.y_axis)],
            });
        }
        Ok(usage)
    }
}

/// The numbers are OpenGL's.
fn sampler(sampler: &Sampler) -> Value {
    let [wrap_s, wrap_t] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => 10497,
        Wrap::Clamp => 33071,
        Wrap::Mirror => 33648,
    });
    let nearest_minifier = match sampler.levels {
        Levels::None => 9728,
        Levels::Nearest => 9984,
        Levels::Linear => 9986,
    };
    json!({
        "wrapS": wrap_s,
        "wrapT": wrap_t,
        "magFilter": 9728 + u32::from(sampler.magnify == Filter::Linear),
        "minFilter": nearest_minifier + u32::from(sampler.minify == Filter::Linear),
    })
}
