//! The sphere, cube, cylinder, cone, capsule and plane, as exact patches around the origin.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DMat3, DVec2, DVec3, dvec3};

use super::geometry::Kind;
use super::sample::{Result, Sample, cause};
use crate::patch::construct::{Ends, revolve};
use crate::patch::{Patch, PatchError};
use crate::spline::{Bezier, Curve, Nurbs, SplineError};

/// Part of a profile, in the plane of the radius and the height.
enum Piece {
    Line([DVec2; 2]),
    /// Around a point of the axis, between two angles from the top.
    Arc {
        height: f64,
        radius: f64,
        angles: [f64; 2],
    },
}

pub(super) fn patches(sample: Sample) -> Result<Vec<Patch>> {
    let size = |name: &str, default: f64| sample.number(name).unwrap_or(default).abs();
    let kind = sample.geometry.kind;
    let default = if kind == Kind::Capsule { 0.5 } else { 1.0 };
    let radius = size("radius", default);
    let [top, bottom] = ["radiusTop", "radiusBottom"].map(|name| size(name, radius));
    let half = size("height", 2.0 * default) / 2.0;
    let patches = match kind {
        Kind::Cube => cube(size("size", 2.0) / 2.0),
        Kind::Plane => {
            // Around x, the width is along z. Around y, it is along x.
            let sides = DVec2::new(size("width", 2.0), size("length", 2.0)) / 2.0;
            let is_turned = matches!(sample.token("axis"), Some("X" | "Y"));
            let sides = if is_turned {
                DVec2::new(sides.y, sides.x)
            } else {
                sides
            };
            square(DVec3::ZERO, sides.x * DVec3::X, sides.y * DVec3::Y).map(|own| vec![own])
        }
        Kind::Sphere => revolved(&[Piece::Arc {
            height: 0.0,
            radius,
            angles: [0.0, PI],
        }]),
        Kind::Cone => revolved(&frustum(0.0, radius, half)),
        Kind::Capsule => revolved(&capsule(top, bottom, half)),
        _ => revolved(&frustum(top, bottom, half)),
    };
    let turn = DAffine3::from_mat3(match sample.token("axis") {
        Some("X") => DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X),
        Some("Y") => DMat3::from_cols(DVec3::Z, DVec3::X, DVec3::Y),
        _ => DMat3::IDENTITY,
    });
    let turned = patches.and_then(|all| all.iter().map(|patch| patch.placed(&turn)).collect());
    turned.map_err(cause)
}

/// It faces along `u` × `v`, and reaches that far each way.
fn square(center: DVec3, u: DVec3, v: DVec3) -> std::result::Result<Patch, PatchError> {
    Patch::new(
        [1, 1],
        [
            center - u - v,
            center - u + v,
            center + u - v,
            center + u + v,
        ],
    )
}

fn cube(half: f64) -> std::result::Result<Vec<Patch>, PatchError> {
    let mut faces = Vec::new();
    for axis in 0..3 {
        let [normal, u, v] = [0, 1, 2].map(|step| half * DVec3::AXES[(axis + step) % 3]);
        faces.extend([square(normal, u, v)?, square(-normal, v, u)?]);
    }
    Ok(faces)
}

fn frustum(top: f64, bottom: f64, half: f64) -> Vec<Piece> {
    let corners = [(0.0, half), (top, half), (bottom, -half), (0.0, -half)].map(DVec2::from);
    corners.array_windows().copied().map(Piece::Line).collect()
}

/// The hull of two spheres, whose centres are `half` above and below the origin.
fn capsule(top: f64, bottom: f64, half: f64) -> Vec<Piece> {
    // The side touches both at this angle from the top. If one sphere holds the other, there is no side.
    let cosine = if top == bottom {
        0.0
    } else {
        (bottom - top) / (2.0 * half)
    };
    let angle = if cosine == 0.0 {
        FRAC_PI_2
    } else {
        cosine.clamp(-1.0, 1.0).acos()
    };
    let touch =
        |height: f64, radius: f64| DVec2::new(radius * angle.sin(), height + radius * cosine);
    let mut pieces = vec![Piece::Arc {
        height: half,
        radius: top,
        angles: [0.0, angle],
    }];
    if cosine.abs() < 1.0 {
        pieces.push(Piece::Line([touch(half, top), touch(-half, bottom)]));
    }
    pieces.push(Piece::Arc {
        height: -half,
        radius: bottom,
        angles: [angle, PI],
    });
    pieces
}

impl Piece {
    fn length(&self) -> f64 {
        match *self {
            Self::Line([start, end]) => start.distance(end),
            Self::Arc { radius, angles, .. } => radius * (angles[1] - angles[0]),
        }
    }

    fn curve(&self) -> std::result::Result<Curve<DVec3>, SplineError> {
        match *self {
            Self::Line(ends) => {
                Curve::new([Bezier::new(ends.map(|end| dvec3(end.x, 0.0, end.y)))?])
            }
            Self::Arc {
                height,
                radius,
                angles: [from, to],
            } => {
                let (sine, cosine) = from.sin_cos();
                let [start, ahead] = [dvec3(sine, 0.0, cosine), dvec3(cosine, 0.0, -sine)];
                Nurbs::arc(height * DVec3::Z, radius * start, radius * ahead, to - from)?.to_curve()
            }
        }
    }
}

/// Turns a profile that runs from top to bottom about z. Its texture goes around with u, and up with v.
fn revolved(profile: &[Piece]) -> std::result::Result<Vec<Patch>, PatchError> {
    let total: f64 = profile.iter().map(Piece::length).sum();
    let mut patches = Vec::new();
    let mut above = 0.0;
    for piece in profile.iter().filter(|piece| piece.length() != 0.0) {
        let band = match revolve(&piece.curve()?, DVec3::Z, Ends::Open) {
            Err(PatchError::NoExtent) => Vec::new(),
            band => band?,
        };
        for patch in band {
            let around_and_up =
                |uv: DVec2| DVec2::new(uv.y, 1.0 - (above + uv.x * piece.length()) / total);
            let uvs = patch.uvs().map(around_and_up);
            patches.push(patch.with_uvs(uvs));
        }
        above += piece.length();
    }
    Ok(patches)
}
