//! Follows the connections of a material to what each input of a shader gets.

use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DVec4, Vec2, Vec4};

use crate::formats::read::text;
use crate::scene::{Sampler, Wrap};
use crate::usd::compose::{Location, Prim, Survey};
use crate::usd::track::Track;

/// Ends a cycle of connections.
const MAX_HOPS: usize = 32;

/// What an input of a surface gets.
pub(super) enum Input {
    Value(Vec4),
    Image(Lookup),
    /// By its name.
    Primvar(String),
}

/// A `UsdUVTexture`, and which of its outputs is meant.
#[derive(Clone)]
pub(super) struct Lookup {
    pub from: Location,
    pub file: String,
    pub sampler: Sampler,
    /// That of its texture coordinates.
    pub primvar: Option<String>,
    pub scale: Vec4,
    pub bias: Vec4,
    /// What it gives if the image cannot be had.
    pub fallback: Option<Vec4>,
    /// `None` for all of red, green and blue.
    pub channel: Option<usize>,
    /// `None` if the file leaves that open.
    pub is_srgb: Option<bool>,
}

/// Where a chain of connections ends.
enum End<'s> {
    Value(Arc<Track>),
    /// A shader, and the name of its output.
    Output(Rc<Prim<'s>>, String),
}

#[derive(Clone, Copy)]
pub(super) struct Network<'a, 's> {
    pub survey: &'a Survey<'s>,
    pub material: &'a str,
    pub time: f64,
}

/// MaterialX has the same shaders under longer names.
pub(super) fn kind_of(shader: &Prim) -> String {
    let id = shader.token("info:id").unwrap_or(shader.name().into());
    let id = id.trim_start_matches("ND_");
    match id.split_once('_') {
        Some((kind, _)) if kind.starts_with("Usd") => kind.into(),
        _ => id.into(),
    }
}

impl<'s> Network<'_, 's> {
    pub fn warn(self, cause: impl ToString) {
        self.survey.stage.notes.add(self.material, cause);
    }

    /// The value that is nearest to the end holds, unless that is a shader.
    fn follow(self, prim: &Prim, attribute: &str) -> Option<End<'s>> {
        let mut value = prim.track(attribute);
        let mut next = prim.connection(attribute);
        for _ in 0..MAX_HOPS {
            let Some((path, attribute)) = next else { break };
            let prim = self.survey.prim(&path);
            if let Some(output) = attribute
                .strip_prefix("outputs:")
                .filter(|_| prim.kind == "Shader")
            {
                return Some(End::Output(prim.clone(), output.into()));
            }
            value = prim.track(&attribute).or(value);
            next = prim.connection(&attribute);
        }
        if value.as_ref().is_some_and(|own| own.is_animated()) {
            self.warn("the animation of a material is not supported, so it stays as it starts");
        }
        value.map(End::Value)
    }

    /// The shader that an attribute is connected to.
    pub fn shader(self, prim: &Prim, attribute: &str) -> Option<Rc<Prim<'s>>> {
        match self.follow(prim, attribute)? {
            End::Output(shader, _) => Some(shader),
            End::Value(_) => None,
        }
    }

    fn track(self, shader: &Prim, input: &str) -> Option<Arc<Track>> {
        match self.follow(shader, &format!("inputs:{input}"))? {
            End::Value(track) => Some(track),
            End::Output(..) => None,
        }
    }

    /// One number stands for all four.
    fn vector(self, track: &Track) -> Option<Vec4> {
        let numbers = track.numbers(self.time).filter(|own| own.len() > 0)?;
        let blank = if numbers.width == 1 {
            DVec4::splat(numbers.values[0])
        } else {
            DVec4::W
        };
        Some(numbers.row(0, blank).as_vec4()).filter(|own| own.is_finite())
    }

    pub fn value(self, shader: &Prim, input: &str) -> Option<Vec4> {
        self.vector(&*self.track(shader, input)?)
    }

    fn text(self, shader: &Prim, input: &str) -> Option<String> {
        Some(self.track(shader, input)?.text(self.time)?.into())
    }

    /// `None` if the shader's own default holds.
    pub fn input(self, shader: &Prim, input: &str) -> Option<Input> {
        let attribute = format!("inputs:{input}");
        let (source, output) = match self.follow(shader, &attribute)? {
            End::Value(track) => return self.vector(&track).map(Input::Value),
            End::Output(source, output) => (source, output),
        };
        match &kind_of(&source)[..] {
            "UsdUVTexture" => self.image(&source, &output),
            "UsdPrimvarReader" => self.text(&source, "varname").map(Input::Primvar),
            other => {
                self.warn(format!(
                    "the shader {} is not supported, and is skipped",
                    text::quote(other)
                ));
                self.vector(&*shader.track(&attribute)?).map(Input::Value)
            }
        }
    }

    fn image(self, shader: &Prim, output: &str) -> Option<Input> {
        let channel = ["r", "g", "b", "a"].iter().position(|&own| own == output);
        let fallback = self
            .value(shader, "fallback")
            .map(|own| channel.map_or(own, |one| Vec4::splat(own[one])));
        let file = self
            .track(shader, "file")
            .and_then(|own| self.survey.stage.file_in(&own, self.time));
        let Some((from, file)) = file else {
            return fallback.map(Input::Value);
        };
        let wrap = |input: &str| match self.text(shader, input).as_deref() {
            Some("clamp" | "black") => Wrap::Clamp,
            Some("mirror") => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let (transform, primvar) = self.coordinates(shader);
        Some(Input::Image(Lookup {
            from,
            file,
            sampler: Sampler {
                transform,
                wrap: ["wrapS", "wrapT"].map(wrap),
                ..Sampler::default()
            },
            primvar,
            scale: self.value(shader, "scale").unwrap_or(Vec4::ONE),
            bias: self.value(shader, "bias").unwrap_or(Vec4::ZERO),
            fallback,
            channel,
            is_srgb: match self.text(shader, "sourceColorSpace").as_deref() {
                Some("sRGB") => Some(true),
                Some("raw") => Some(false),
                _ => None,
            },
        }))
    }

    /// What is done to the texture coordinates of `texture`, and the primvar that they come from.
    fn coordinates(self, texture: &Prim) -> (Affine2, Option<String>) {
        let mut transform = Affine2::IDENTITY;
        let mut next = self.shader(texture, "inputs:st");
        for _ in 0..MAX_HOPS {
            let Some(shader) = next else { break };
            if kind_of(&shader) != "UsdTransform2d" {
                return (transform, self.text(&shader, "varname"));
            }
            let pair = |input: &str| {
                self.value(&shader, input)
                    .map(|own| Vec2::new(own.x, own.y))
            };
            transform *= Affine2::from_scale_angle_translation(
                pair("scale").unwrap_or(Vec2::ONE),
                pair("rotation").unwrap_or_default().x.to_radians(),
                pair("translation").unwrap_or_default(),
            );
            next = self.shader(&shader, "inputs:in");
        }
        (transform, None)
    }
}
