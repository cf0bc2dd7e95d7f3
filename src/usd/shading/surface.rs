//! A `UsdPreviewSurface` as one of our materials.

use std::rc::Rc;

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::images::{self, Image, Images};
use super::network::{Input, Network, kind_of};
use crate::formats::read::text;
use crate::scene::{Alpha, Factor, Finish, Map, Material, srgb};
use crate::usd::compose::{Prim, Survey};

/// What MaterialX, Arnold, RenderMan and MDL call the colour of a surface.
const BASE_COLORS: [&str; 4] = [
    "base_color",
    "baseColor",
    "diffuseColor",
    "diffuse_color_constant",
];

/// A material, and the primvars that it wants of a prim.
#[derive(PartialEq)]
pub(in crate::usd) struct Look {
    pub material: Material,
    pub uvs: Option<String>,
    pub colors: Option<String>,
    pub opacities: Option<String>,
}

impl Default for Look {
    /// That of a prim with no material.
    fn default() -> Self {
        Self {
            material: Material::default(),
            uvs: None,
            colors: Some("displayColor".into()),
            opacities: Some("displayOpacity".into()),
        }
    }
}

impl Look {
    /// Of one linear colour.
    fn plain(color: Vec4) -> Self {
        let color = Some(srgb::from_linear(color.xyz()));
        Self {
            material: Material {
                color,
                ..Material::default()
            },
            colors: None,
            ..Self::default()
        }
    }
}

/// The material at `path`, as it is at `time`.
pub(in crate::usd) fn read(path: &str, time: f64, survey: &Survey, images: &mut Images) -> Look {
    let prim = survey.prim(path);
    let network = Network {
        survey,
        material: path,
        time,
    };
    let is_surface = |name: &&String| name.starts_with("outputs:") && name.ends_with(":surface");
    let outputs = prim.properties.iter().filter(is_surface);
    let mut shaders: Vec<_> = outputs
        .filter_map(|name| network.shader(&prim, name))
        .collect();
    shaders.splice(..0, network.shader(&prim, "outputs:surface"));
    let mut look = match shaders
        .iter()
        .find(|shader| kind_of(shader) == "UsdPreviewSurface")
    {
        Some(shader) => {
            let displacer = network.shader(&prim, "outputs:displacement");
            Reader {
                network,
                shader,
                images,
                uvs: None,
            }
            .read(displacer.as_deref())
        }
        None => {
            network.warn(match shaders.first() {
                Some(other) => format!(
                    "only UsdPreviewSurface is supported, and not {}, so a plain colour stands in",
                    text::quote(&kind_of(other))
                ),
                None => {
                    "this material is missing or has no surface shader, so a plain colour stands in"
                        .into()
                }
            });
            let base_color = |shader: &Rc<Prim>| {
                BASE_COLORS
                    .iter()
                    .find_map(|input| network.value(shader, input))
            };
            shaders
                .iter()
                .find_map(base_color)
                .map_or_else(Look::default, Look::plain)
        }
    };
    look.material.name = prim.name().into();
    look
}

/// An input, with its image loaded.
enum Source {
    Value(Vec4),
    Image(Box<Image>),
    Primvar(String),
}

impl Source {
    fn image(&self) -> Option<&Image> {
        match self {
            Self::Image(image) => Some(image),
            _ => None,
        }
    }

    /// What multiplies its image or its primvar, if it has one.
    fn factor(&self) -> Vec4 {
        match self {
            Self::Value(value) => value.clamp(Vec4::ZERO, Vec4::ONE),
            _ => Vec4::ONE,
        }
    }

    /// See [`Image::value`]. With no image it is 1.
    fn texel(&self, index: usize, size: [u32; 2], is_color: bool) -> Vec4 {
        self.image()
            .map_or(Vec4::ONE, |image| image.value(index, size, is_color))
    }

    fn primvar(&self) -> Option<String> {
        match self {
            Self::Primvar(name) => Some(name.clone()),
            _ => None,
        }
    }
}

struct Reader<'a, 's> {
    network: Network<'a, 's>,
    shader: &'a Prim<'s>,
    images: &'a mut Images,
    /// The primvar of the first image.
    uvs: Option<String>,
}

impl<'s> Reader<'_, 's> {
    fn read(mut self, displacer: Option<&Prim<'s>>) -> Look {
        let color = self.source("diffuseColor", Vec4::splat(0.18));
        let opacity = self.source("opacity", Vec4::ONE);
        let mut material = self.base(&color, &opacity);
        self.add_finish(&mut material);
        self.add_normals(&mut material);
        self.add_emission(&mut material);
        material.displacement = match self
            .network
            .input(displacer.unwrap_or(self.shader), "displacement")
        {
            Some(Input::Value(height)) => images::constant_height(height.x.into()),
            Some(Input::Image(lookup)) => {
                self.use_coordinates(&lookup.primvar);
                images::heights(&lookup, &mut self.images.scene)
            }
            Some(Input::Primvar(_)) => {
                self.network
                    .warn("`displacement` from a primvar is not supported, and is skipped");
                None
            }
            None => None,
        };
        material.occlusion = self.factor("occlusion", 1.0);
        if material.occlusion.map.is_none() {
            material.occlusion = Factor::default();
        }
        material.clear_coat.amount = self.factor("clearcoat", 0.0);
        if material.clear_coat.amount.value > 0.0 {
            let roughness = self.network.value(self.shader, "clearcoatRoughness");
            material.clear_coat.roughness = roughness.map_or(0.01, |own| own.x.clamp(0.0, 1.0));
        }
        let workflow = self.network.value(self.shader, "useSpecularWorkflow");
        if workflow.is_some_and(|own| own.x != 0.0) {
            self.network
                .warn("`useSpecularWorkflow` is not supported, and is skipped");
        }
        Look {
            material,
            uvs: self.uvs,
            colors: color.primvar(),
            opacities: opacity.primvar(),
        }
    }

    fn source(&mut self, input: &str, default: Vec4) -> Source {
        match self.network.input(self.shader, input) {
            Some(Input::Value(value)) => Source::Value(value),
            Some(Input::Image(lookup)) => {
                self.use_coordinates(&lookup.primvar);
                // The default colour is nearly black, which would hide the shape of a model that has lost its image.
                let lost = if input == "diffuseColor" {
                    Vec4::splat(0.6)
                } else {
                    default
                };
                let image = self.images.load(&lookup).map(Box::new);
                image.map_or(
                    Source::Value(
                        lookup
                            .fallback
                            .filter(|own| own.xyz() != Vec3::ZERO)
                            .unwrap_or(lost),
                    ),
                    Source::Image,
                )
            }
            Some(Input::Primvar(name)) if matches!(input, "diffuseColor" | "opacity") => {
                Source::Primvar(name)
            }
            Some(Input::Primvar(_)) => {
                self.network.warn(format!(
                    "`{input}` from a primvar is not supported, and is skipped"
                ));
                Source::Value(default)
            }
            None => Source::Value(default),
        }
    }

    fn use_coordinates(&mut self, primvar: &Option<String>) {
        if self.uvs.is_none() {
            self.uvs.clone_from(primvar);
        } else if primvar.is_some() && *primvar != self.uvs {
            self.network
                .warn("its images want different texture coordinates, and all get the first");
        }
    }

    /// A material of the base colour and the opacity alone.
    fn base(&mut self, color: &Source, opacity: &Source) -> Material {
        let mut tint = color.factor().xyz();
        let texture = match (color.image(), opacity.image()) {
            (Some(image), _)
                if let Some(own) = image.plain_tint().filter(|_| has_own_alpha(image, opacity)) =>
            {
                tint = own;
                Some(image.texture.clone())
            }
            (of_color, of_opacity) => {
                self.images
                    .bake("color", &[of_color, of_opacity], |index, size| {
                        let encoded = srgb::from_linear(color.texel(index, size, true).xyz());
                        encoded.extend(opacity.texel(index, size, false).x)
                    })
            }
        };
        let threshold = self
            .network
            .value(self.shader, "opacityThreshold")
            .map_or(0.0, |own| own.x);
        let is_opaque = matches!(opacity, Source::Primvar(_))
            || opacity.image().is_none() && opacity.factor().x == 1.0;
        Material {
            color: color.primvar().is_none().then(|| srgb::from_linear(tint)),
            texture,
            sampler: color
                .image()
                .or(opacity.image())
                .map(|own| own.sampler)
                .unwrap_or_default(),
            opacity: opacity.factor().x,
            alpha: match threshold > 0.0 {
                _ if is_opaque => Alpha::Opaque,
                true => Alpha::Mask(threshold),
                false => Alpha::Blend,
            },
            ..Material::default()
        }
    }

    fn add_finish(&mut self, material: &mut Material) {
        let roughness = self.source("roughness", Vec4::splat(0.5));
        let metallic = self.source("metallic", Vec4::ZERO);
        material.finish = Some(Finish {
            metallic: metallic.factor().x,
            roughness: roughness.factor().x,
        });
        material.finish_map = self.baked_map(
            "finish",
            &[roughness.image(), metallic.image()],
            |index, size| {
                let [green, blue] =
                    [&roughness, &metallic].map(|own| own.texel(index, size, false).x);
                Vec4::new(1.0, green, blue, 1.0)
            },
        );
    }

    fn factor(&mut self, input: &'static str, default: f32) -> Factor {
        let source = self.source(input, Vec4::splat(default));
        let pixel = |index, size| Vec3::splat(source.texel(index, size, false).x).extend(1.0);
        Factor {
            value: source.factor().x,
            map: self.baked_map(input, &[source.image()], pixel),
        }
    }

    fn add_normals(&mut self, material: &mut Material) {
        let normals = self.source("normal", Vec4::Z);
        let Some(image) = normals.image() else { return };
        // Many writers forget the scale and the bias that take an image to the range from −1 to 1.
        let usual = [(Vec3::splat(2.0), Vec3::NEG_ONE), (Vec3::ONE, Vec3::ZERO)];
        material.normal_map =
            if usual.contains(&(image.lookup.scale.xyz(), image.lookup.bias.xyz())) {
                Some(map_of(image))
            } else {
                self.baked_map("normal", &[Some(image)], |index, size| {
                    let normal = image.value(index, size, false).xyz().normalize_or(Vec3::Z);
                    (0.5 * normal + 0.5).extend(1.0)
                })
            };
    }

    fn add_emission(&mut self, material: &mut Material) {
        let emission = self.source("emissiveColor", Vec4::ZERO);
        material.emission = match emission {
            Source::Value(color) => color
                .xyz()
                .clamp(Vec3::ZERO, Vec3::splat(Material::MAX_EMISSION)),
            _ => Vec3::ONE,
        };
        let Some(image) = emission.image() else {
            return;
        };
        if let Some(tint) = image.plain_tint() {
            material.emission = tint;
            material.emission_map = Some(map_of(image));
        } else {
            material.emission_map = self.baked_map("emission", &[Some(image)], |index, size| {
                srgb::from_linear(image.value(index, size, true).xyz()).extend(1.0)
            });
        }
    }

    /// See [`Images::bake`]. It is looked up like the first of the `images`.
    fn baked_map(
        &mut self,
        purpose: &str,
        images: &[Option<&Image>],
        pixel: impl Fn(usize, [u32; 2]) -> Vec4 + Sync,
    ) -> Option<Map> {
        Some(Map {
            sampler: images.iter().flatten().next()?.sampler,
            texture: self.images.bake(purpose, images, pixel)?,
        })
    }
}

fn map_of(image: &Image) -> Map {
    Map {
        texture: image.texture.clone(),
        sampler: image.sampler,
    }
}

/// Whether the alpha of the `color` image can stay as it is, for this `opacity`.
fn has_own_alpha(color: &Image, opacity: &Source) -> bool {
    match opacity.image() {
        Some(image) => {
            let own = &image.lookup;
            image.texture == color.texture
                && (own.channel, own.scale.w, own.bias.w) == (Some(3), 1.0, 0.0)
        }
        None => {
            opacity.factor().x == 1.0 || color.texture.pixels.iter().all(|pixel| pixel[3] == 255)
        }
    }
}
