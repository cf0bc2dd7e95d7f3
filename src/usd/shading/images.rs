//! The images of a material. USD can scale any channel of any image into any input, and our materials
//! have fixed channels, so what does not fit is worked into a new image.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::network::Lookup;
use crate::formats::read::heights::Form;
use crate::formats::read::{SceneBuilder, text};
use crate::hashed::HashMap;
use crate::parallel::prelude::*;
use crate::scene::{Diagnostic, Sampler, Texture, Wrap, srgb};
use crate::tessellate::Displacement;

/// In a file's name, it stands for the number of a tile: 1001 + u + 10 v.
const UDIM: &str = "<UDIM>";

/// The tiles are put into one image with sides of at most this.
const MAX_ATLAS_SIDE: u32 = 8192;

pub(super) struct Image {
    pub texture: Arc<Texture>,
    pub sampler: Sampler,
    pub lookup: Lookup,
}

impl Image {
    /// What the shader gives under pixel `index` of an image of `size`. If the file does not say, an
    /// image that `is_color` is in sRGB.
    pub fn value(&self, index: usize, size: [u32; 2], is_color: bool) -> Vec4 {
        let Lookup {
            scale,
            bias,
            channel,
            is_srgb,
            ..
        } = self.lookup;
        let mut texel = Vec4::from(self.texture.under(index, size).map(f32::from)) / 255.0;
        if is_srgb.unwrap_or(is_color) {
            texel = srgb::to_linear(texel.xyz()).extend(texel.w);
        }
        let value = texel * scale + bias;
        channel.map_or(value, |channel| Vec4::splat(value[channel]))
    }

    /// Its scale, if that is all that is done to its colours.
    pub fn plain_tint(&self) -> Option<Vec3> {
        let Lookup {
            scale,
            bias,
            channel,
            is_srgb,
            ..
        } = self.lookup;
        let is_plain = bias.xyz() == Vec3::ZERO && channel.is_none() && is_srgb != Some(false);
        Some(scale.xyz()).filter(|&tint| is_plain && tint == tint.clamp(Vec3::ZERO, Vec3::ONE))
    }
}

/// All tiles side by side, and how many there are along u and v.
type Atlas = (Arc<Texture>, Vec2);

/// Loads images into a scene, and makes each new one only once. Every copy of a material asks for its own.
pub(in crate::usd) struct Images {
    pub scene: SceneBuilder,
    /// By a description of how each was made.
    baked: HashMap<String, Arc<Texture>>,
    /// By the layer that names their tiles, and that name.
    atlases: HashMap<(PathBuf, String), Option<Atlas>>,
}

impl Images {
    pub fn new(scene: SceneBuilder) -> Self {
        Self {
            scene,
            baked: HashMap::default(),
            atlases: HashMap::default(),
        }
    }

    /// If it cannot be had, that is a warning.
    pub(super) fn load(&mut self, lookup: &Lookup) -> Option<Image> {
        let Self { scene, atlases, .. } = self;
        scene.files = lookup.from.files.clone();
        let mut sampler = lookup.sampler;
        let texture = if lookup.file.contains(UDIM) {
            let key = (lookup.from.path.clone(), lookup.file.clone());
            let (atlas, tiles) = atlases
                .entry(key)
                .or_insert_with(|| atlas(lookup, scene))
                .clone()?;
            sampler.transform = Affine2::from_scale(tiles.recip()) * sampler.transform;
            atlas
        } else {
            scene.texture(&lookup.from.path, &lookup.file)?
        };
        let lookup = lookup.clone();
        Some(Image {
            texture,
            sampler,
            lookup,
        })
    }

    /// A new image for one `purpose`, as large as the largest of `images`. `pixel` gets a pixel's number
    /// and that size, and gives values from 0 to 1 that depend only on those images.
    pub(super) fn bake(
        &mut self,
        purpose: &str,
        images: &[Option<&Image>],
        pixel: impl Fn(usize, [u32; 2]) -> Vec4 + Sync,
    ) -> Option<Arc<Texture>> {
        let sizes = images.iter().flatten().map(|image| image.texture.size);
        let size = sizes.max_by_key(|&[width, height]| u64::from(width) * u64::from(height))?;
        let describe = |Image {
                            texture, lookup, ..
                        }: &Image| {
            (
                Arc::as_ptr(texture),
                lookup.scale,
                lookup.bias,
                lookup.channel,
                lookup.is_srgb,
            )
        };
        let key = format!(
            "{purpose}{:?}",
            Vec::from_iter(images.iter().map(|image| image.map(describe)))
        );
        if let Some(known) = self.baked.get(&key) {
            return Some(known.clone());
        }
        self.scene
            .check_texture_room()
            .map_err(|error| self.scene.warn(error))
            .ok()?;
        let bytes = |index: usize| {
            (pixel(index, size) * 255.0)
                .round()
                .to_array()
                .map(|own| own as u8)
        };
        let pixels = (0..size[0] as usize * size[1] as usize)
            .into_par_iter()
            .map(bytes);
        let texture = self
            .scene
            .keep_texture(Texture::new(size, pixels.collect()));
        Some(self.baked.entry(key).or_insert(texture).clone())
    }
}

fn atlas(lookup: &Lookup, scene: &mut SceneBuilder) -> Option<Atlas> {
    let from = &lookup.from;
    let mut tiles = Vec::new();
    for tile in 0..100 {
        let name = lookup.file.replace(UDIM, &(1001 + tile).to_string());
        if matches!(from.files.seek(&from.path, &name), Ok(Some(_))) {
            tiles.extend(
                scene
                    .texture(&from.path, &name)
                    .map(|own| ([tile % 10, tile / 10], own)),
            );
        }
    }
    let Some(side) = tiles.iter().flat_map(|(_, texture)| texture.size).max() else {
        let name = text::quote(&lookup.file);
        scene.warn(Diagnostic::new(format!("the texture {name} is missing")));
        return None;
    };
    if let [([0, 0], only)] = &tiles[..] {
        return Some((only.clone(), Vec2::ONE));
    }
    scene
        .check_texture_room()
        .map_err(|error| scene.warn(error))
        .ok()?;
    let [columns, rows] = [0, 1].map(|axis| {
        tiles
            .iter()
            .fold(1, |most, (place, _)| most.max(place[axis] + 1))
    });
    let side = side.min(MAX_ATLAS_SIDE / columns.max(rows));
    let mut pixels = vec![[0, 0, 0, 255]; (columns * rows * side * side) as usize];
    for ([column, row], texture) in &tiles {
        for index in 0..side * side {
            let [x, y] = [
                column * side + index % side,
                (rows - 1 - row) * side + index / side,
            ];
            pixels[(y * columns * side + x) as usize] = texture.under(index as usize, [side; 2]);
        }
    }
    let texture = scene.keep_texture(Texture::new([columns * side, rows * side], pixels));
    Some((texture, Vec2::new(columns as f32, rows as f32)))
}

/// Its heights are in the units of the prim.
pub(super) fn heights(lookup: &Lookup, scene: &mut SceneBuilder) -> Option<Displacement> {
    scene.files = lookup.from.files.clone();
    let channel = lookup.channel.unwrap_or(0);
    let (scale, bias) = (
        f64::from(lookup.scale[channel]),
        f64::from(lookup.bias[channel]),
    );
    if scale == 0.0 {
        return constant_height(bias);
    }
    let is_clamped = lookup.sampler.wrap.map(|wrap| wrap == Wrap::Clamp);
    let mut map = scene.displacement(
        &lookup.from.path,
        &lookup.file,
        Form {
            channel,
            is_clamped,
        },
    )?;
    (map.scale, map.midlevel) = (scale, -bias / scale);
    map.transform = lookup.sampler.transform;
    Some(map)
}

pub(super) fn constant_height(height: f64) -> Option<Displacement> {
    let mut map = Displacement::map([1, 1], vec![1.0])
        .ok()
        .filter(|_| height != 0.0)?;
    (map.scale, map.midlevel) = (height, 0.0);
    Some(map)
}
