//! A landscape of ridges and valleys, made of noise.

use teaset::glam::{DVec2, DVec3, IVec2, dvec2};
use teaset::{Displacement, Patch, PatchSet};

use crate::Outcome;

/// In metres: the side of the square that it covers, and its height between the values 0 and 1.
pub const SIDE: f64 = 2048.0;
const HEIGHT: f64 = 200.0;
const TEXELS: u32 = 2048;

/// A number from 0 to 1 for each point of a lattice.
fn random(point: IVec2) -> f64 {
    let mut bits =
        (point.x as u32).wrapping_mul(0x9e37_79b1) ^ (point.y as u32).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ bits >> 12).wrapping_mul(0x297a_2d39);
    f64::from(bits ^ bits >> 15) / f64::from(u32::MAX)
}

/// Smooth noise with so many `cells` on a side. It repeats, as the map does.
fn noise(uv: DVec2, cells: i32) -> f64 {
    let place = uv * f64::from(cells);
    let t = place - place.floor();
    let share = t * t * (3.0 - 2.0 * t);
    let at = |x: i32, y: i32| random((place.floor().as_ivec2() + IVec2::new(x, y)) % cells + cells);
    let row = |y: i32| at(0, y) + share.x * (at(1, y) - at(0, y));
    row(0) + share.y * (row(1) - row(0))
}

/// Nine octaves, down to two metres. The high ground is the roughest.
fn value(uv: DVec2) -> f64 {
    let mut sum = 0.0;
    for octave in 0..9 {
        let ridge = 1.0 - (2.0 * noise(uv, 4 << octave) - 1.0).abs();
        let roughness = if octave == 0 { 1.0 } else { 0.3 + sum };
        sum += 0.5 * 0.45f64.powi(octave) * ridge * ridge * roughness;
    }
    sum
}

/// Of the ground under a point, in metres.
pub fn height_under(point: DVec2) -> f64 {
    HEIGHT * value(point / SIDE + 0.5)
}

/// One flat patch around the origin, and the map that raises it.
pub fn make() -> Outcome<(PatchSet, Displacement)> {
    let corners = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
    let corners = corners.map(|(x, y)| SIDE / 2.0 * DVec3::new(x, y, 0.0));
    let texel = |index: u32| {
        let place = dvec2(
            (index % TEXELS).into(),
            (TEXELS - 1 - index / TEXELS).into(),
        );
        value((place + 0.5) / f64::from(TEXELS)) as f32
    };
    let mut map = Displacement::map([TEXELS; 2], (0..TEXELS * TEXELS).map(texel).collect())?;
    map.scale = HEIGHT;
    map.midlevel = 0.0;
    Ok((PatchSet::new([Patch::new([1, 1], corners)?])?, map))
}
