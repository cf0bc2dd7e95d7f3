//! One model of materials for all formats, after glTF's.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::srgb;

/// What a surface looks like. The default leaves that to the viewer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// In sRGB. It multiplies the texture.
    pub color: Option<Vec3>,
    /// With v = 0 at its bottom. Unless the file says otherwise, it repeats beyond the texture
    /// coordinates 0 to 1.
    pub texture: Option<Arc<Texture>>,
    /// It may be empty.
    pub(crate) name: Arc<str>,
    pub(crate) sampler: Sampler,
    /// It multiplies the alpha of the texture.
    pub(crate) opacity: f32,
    pub(crate) alpha: Alpha,
    /// Without one, it has the glaze of the default material.
    pub(crate) finish: Option<Finish>,
    /// Its green multiplies the roughness, and its blue how metallic it is.
    pub(crate) finish_map: Option<Map>,
    /// In the frame of u, v and the normal. The first two are scaled.
    pub(crate) normal_map: Option<Map>,
    pub(crate) normal_scale: f32,
    /// Linear, and multiplied by its map. It may be more than 1.
    pub(crate) emission: Vec3,
    pub(crate) emission_map: Option<Map>,
    /// How much the red of its map darkens the surface. Without a map it does nothing.
    pub(crate) occlusion: Factor,
    /// The share of light that passes through instead of being scattered, as in glass.
    pub(crate) transmission: Factor,
    pub(crate) clear_coat: ClearCoat,
    /// What glTF's extensions say, for writing it again. Where a field here says the same, that holds.
    pub(crate) extensions: Vec<Extension>,
    /// It moves only smooth surfaces.
    pub(crate) displacement: Option<crate::Displacement>,
    pub(crate) is_unlit: bool,
    pub(crate) is_single_sided: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            color: None,
            texture: None,
            name: Arc::default(),
            sampler: Sampler::default(),
            opacity: 1.0,
            alpha: Alpha::Opaque,
            finish: None,
            finish_map: None,
            normal_map: None,
            normal_scale: 1.0,
            emission: Vec3::ZERO,
            emission_map: None,
            occlusion: Factor::default(),
            transmission: Factor::default(),
            clear_coat: ClearCoat::default(),
            extensions: Vec::new(),
            displacement: None,
            is_unlit: false,
            is_single_sided: false,
        }
    }
}

impl Material {
    pub(crate) const MAX_EMISSION: f32 = 1e6;
    pub(crate) const MAP_COUNT: usize = 7;

    pub(crate) fn textured(texture: Arc<Texture>) -> Self {
        Self {
            texture: Some(texture),
            ..Self::default()
        }
    }

    /// Blended, if it is less than opaque.
    #[must_use]
    pub(crate) fn with_opacity(self, opacity: f32) -> Self {
        if opacity < 1.0 {
            Self {
                opacity: opacity.max(0.0),
                alpha: Alpha::Blend,
                ..self
            }
        } else {
            self
        }
    }

    /// With `color`, if it has neither a colour nor a texture.
    #[must_use]
    pub(crate) fn or_colored(&self, color: Option<Vec3>) -> Self {
        Self {
            color: self.color.or(color.filter(|_| self.texture.is_none())),
            ..self.clone()
        }
    }

    /// Linear, with the opacity as its alpha. With no colour it is white.
    pub(crate) fn base_color(&self) -> Vec4 {
        srgb::to_linear(self.color.unwrap_or(Vec3::ONE)).extend(self.opacity)
    }

    /// Whether a dark line on it would be lost.
    pub(crate) fn is_dark(&self) -> bool {
        self.texture.is_none() && self.color.is_some_and(srgb::is_dark)
    }

    /// The emission is its colour, which is at most 1, times this.
    pub(crate) fn emission_strength(&self) -> f32 {
        self.emission.max_element().max(1.0)
    }

    pub(crate) fn emission_color(&self) -> Vec3 {
        self.emission / self.emission_strength()
    }

    /// Whether what is behind it can show through.
    pub(crate) fn is_blended(&self) -> bool {
        self.alpha == Alpha::Blend || self.transmission.value > 0.0
    }

    /// For formats that have opacity but no transmission. Clear glass keeps enough to be seen.
    pub(crate) fn opacity_as_film(&self) -> f32 {
        let opacity = if self.alpha == Alpha::Opaque {
            1.0
        } else {
            self.opacity
        };
        opacity * (1.0 - 0.8 * self.transmission.value)
    }

    /// Of the base colour, the finish, the normal, the emission, the occlusion, the transmission and the clear coat.
    pub(crate) fn maps(&self) -> [Option<Map>; Self::MAP_COUNT] {
        let base = self.texture.clone().map(|texture| Map {
            texture,
            sampler: self.sampler,
        });
        [
            base,
            self.finish_map.clone(),
            self.normal_map.clone(),
            self.emission_map.clone(),
            self.occlusion.map.clone(),
            self.transmission.map.clone(),
            self.clear_coat.amount.map.clone(),
        ]
    }

    pub(crate) fn has_maps(&self) -> bool {
        self.maps().iter().any(Option::is_some)
    }
}

/// What alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Alpha {
    Opaque,
    /// Whatever has less than this is not drawn.
    Mask(f32),
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Finish {
    pub metallic: f32,
    pub roughness: f32,
}

/// A number from 0 to 1, which the red of a map may vary.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Factor {
    pub value: f32,
    pub map: Option<Map>,
}

/// A layer of varnish.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ClearCoat {
    pub amount: Factor,
    pub roughness: f32,
}

/// One of glTF's extensions of a material.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Extension {
    pub name: String,
    /// Without its maps.
    pub json: serde_json::Value,
    /// Each with its key.
    pub maps: Vec<(String, Map)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Map {
    pub texture: Arc<Texture>,
    pub sampler: Sampler,
}

/// How a texture is looked up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    /// It is applied to the texture coordinates first.
    pub transform: Affine2,
    /// In u and in v.
    pub wrap: [Wrap; 2],
    /// When it is enlarged, when it is reduced, and between its levels of detail.
    pub magnify: Filter,
    pub minify: Filter,
    pub levels: Levels,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Filter {
    #[default]
    Linear,
    Nearest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Levels {
    #[default]
    Linear,
    Nearest,
    /// Only the full image is used.
    None,
}

/// An image. As a colour it is in sRGB.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Texture {
    /// Width and height, neither of them zero.
    pub size: [u32; 2],
    /// RGBA, row after row from the top.
    pub pixels: Vec<[u8; 4]>,
    /// The PNG or JPEG file that it came from, which an export writes as it is.
    pub(crate) file: Option<Arc<[u8]>>,
}

impl Texture {
    pub(crate) fn new(size: [u32; 2], pixels: Vec<[u8; 4]>) -> Self {
        Self {
            size,
            pixels,
            file: None,
        }
    }

    /// The pixel under the middle of pixel `index` of an image of `size`.
    pub(crate) fn under(&self, index: usize, size: [u32; 2]) -> [u8; 4] {
        let place = [index % size[0] as usize, index / size[0] as usize];
        let [x, y] = [0, 1].map(|axis| {
            (2 * place[axis] + 1) * self.size[axis] as usize / (2 * size[axis] as usize)
        });
        self.pixels[y * self.size[0] as usize + x]
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.size, &self.pixels) == (other.size, &other.pixels)
    }
}
