//! RIB's graphics state: the transform and the attributes that shape or colour what follows.

use glam::{DMat4, DVec2, DVec3, Vec3};

use super::Result;
use super::requests::Request;
use super::surfaces::{self, Basis};
use crate::formats::read::trims::Trims;
use crate::scene::{Finish, Material};
use crate::spline::CubicBasis;

#[derive(Clone, PartialEq)]
pub(super) struct State {
    pub transform: DMat4,
    /// It has the colour, the opacity and what the shader stands for.
    pub material: Material,
    pub bases: [Basis; 2],
    /// Whether the outside is the side from which u and v turn clockwise.
    pub is_reversed: bool,
    /// At the corners of a surface, u fastest.
    pub texture_coordinates: Option<[DVec2; 4]>,
    /// The size on screen at which levels of detail are chosen, and whether this one is.
    pub detail: f64,
    pub is_drawn: bool,
    pub name: std::rc::Rc<str>,
    /// For a `NuPatch`, and whether it keeps what is outside them.
    pub trims: std::rc::Rc<Trims>,
    pub keeps_outside: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            transform: DMat4::IDENTITY,
            material: Material::default(),
            bases: [(CubicBasis::BEZIER, 3); 2],
            is_reversed: false,
            texture_coordinates: None,
            detail: Self::FINEST,
            is_drawn: true,
            name: "".into(),
            trims: Default::default(),
            keeps_outside: false,
        }
    }
}

impl State {
    /// Just under what RIB takes for infinity.
    pub const FINEST: f64 = 1e30;

    /// Returns whether the request is one that changes the state. `is_left_handed` is of the world.
    pub fn change(&mut self, request: &Request, is_left_handed: bool) -> Result<bool> {
        match request.name.as_str() {
            "Identity" => self.transform = DMat4::IDENTITY,
            // Rows that multiply from the left lie in memory like columns that multiply from the right.
            "Transform" => self.transform = DMat4::from_cols_array(&request.exactly()?),
            "ConcatTransform" => self.transform *= DMat4::from_cols_array(&request.exactly()?),
            "Translate" => self.transform *= DMat4::from_translation(request.exactly()?.into()),
            "Scale" => {
                self.transform *= DMat4::from_diagonal(DVec3::from(request.exactly()?).extend(1.0))
            }
            "Rotate" => {
                let [degrees, axis @ ..] = request.exactly::<4>()?;
                if let Some(axis) = DVec3::from(axis).try_normalize() {
                    self.transform *= DMat4::from_axis_angle(axis, degrees.to_radians());
                }
            }
            "Color" => self.material.color = Some(DVec3::from(request.exactly()?).as_vec3()),
            "Opacity" => {
                self.material =
                    with_opacity(&self.material, DVec3::from(request.exactly()?).as_vec3())
            }
            "Basis" => self.bases = surfaces::bases(request)?,
            "ReverseOrientation" => self.is_reversed ^= true,
            "Orientation" => {
                let is_left_handed = is_left_handed != (self.transform.determinant() < 0.0);
                self.is_reversed = match request.string(0) {
                    Some("outside") => false,
                    Some("inside") => true,
                    Some("lh") => !is_left_handed,
                    Some("rh") => is_left_handed,
                    _ => return Ok(false),
                };
            }
            "TextureCoordinates" => {
                let numbers = request.exactly::<8>()?;
                self.texture_coordinates =
                    Some([0, 2, 4, 6].map(|k| DVec2::from_slice(&numbers[k..])));
            }
            "DetailRange" => {
                let [start, end] = detail_range(request)?;
                self.is_drawn = (start..end).contains(&self.detail);
            }
            "Attribute" if request.string(0) == Some("trimcurve") => {
                self.keeps_outside = request.text("sense") == Some("outside");
            }
            "Attribute" if request.string(0) == Some("identifier") => {
                if let Some(name) = request.text("name") {
                    self.name = name.into();
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes what one of RenderMan's standard shaders stands for. Returns whether it is one.
    pub fn set_shader(&mut self, request: &Request) -> bool {
        let name = request.string(0).unwrap_or_default();
        let roughness = request
            .parameter("roughness")
            .and_then(<[f64]>::first)
            .unwrap_or(&0.1);
        // The square root makes a highlight about as wide.
        let roughness = roughness.clamp(0.0, 1.0).sqrt() as f32;
        self.material.texture = None;
        self.material.is_unlit = name == "constant";
        self.material.finish = match name {
            "matte" => Some(Finish {
                metallic: 0.0,
                roughness: 1.0,
            }),
            "metal" | "shinymetal" => Some(Finish {
                metallic: 1.0,
                roughness,
            }),
            _ => None,
        };
        self.material.finish.is_some()
            || [
                "constant",
                "plastic",
                "paintedplastic",
                "defaultsurface",
                "null",
            ]
            .contains(&name)
    }

    /// Whether a surface must be turned over, once it is transformed, to have its outside in front.
    pub fn turns_over(&self) -> bool {
        self.is_reversed != (self.transform.determinant() < 0.0)
    }
}

/// RIB has an opacity for each channel. Their mean stands in.
pub(super) fn with_opacity(material: &Material, opacity: Vec3) -> Material {
    let Material {
        opacity: full,
        alpha,
        ..
    } = Material::default();
    Material {
        opacity: full,
        alpha,
        ..material.clone()
    }
    .with_opacity(opacity.element_sum() / 3.0)
}

/// The sizes on screen for which a level of detail counts for more than its neighbours.
pub(super) fn detail_range(request: &Request) -> Result<[f64; 2]> {
    let [least, lower, upper, most] = request.exactly()?;
    Ok([least.midpoint(lower), upper.midpoint(most)])
}
