//! The nets of Loop's scheme: triangles of 15 points, in rows of 1 to 5 from the first corner.
//!
//! A face's side v = 0 is its first corner, so a tile is a trapezoid, and may overlap several nets.

use glam::{UVec2, Vec2, Vec3A, Vec4};

use super::fours::Fours;
use super::survey::{Jets, Survey};
use super::trees::{Evaluator, Forest, Jet};
use crate::patch::layout::{ONE, Rectangle, multiply_fixed};

/// The weights of the face's second and third corners at its (u, v).
#[inline]
pub(super) fn place(at: UVec2) -> UVec2 {
    let second = multiply_fixed(at.x, at.y);
    UVec2::new(second, at.y - second)
}

/// Whether the triangle of a node has `place` in it, or on its border.
#[inline]
pub(super) fn holds(area: Rectangle, place: UVec2) -> bool {
    let size = area.high.x.wrapping_sub(area.low.x) as i32;
    let offset = place.wrapping_sub(area.low).as_ivec2() * size.signum();
    offset.min_element() >= 0 && offset.x <= size.abs() - offset.y
}

/// The point that is i steps toward the second corner, and j toward the third.
#[inline]
fn index(i: usize, j: usize) -> usize {
    (i + j) * (i + j + 1) / 2 + j
}

/// The tangents are a quarter of the derivatives.
#[inline]
pub(super) fn jet(points: &[Vec3A; 16], at: Vec2) -> Jet {
    let mut net = *points;
    let mix = |a: Vec3A, b: Vec3A, c: Vec3A| a + at.x * (b - a) + at.y * (c - a);
    for rows in [4, 3, 2] {
        for row in 0..rows {
            for j in 0..=row {
                let k = index(row - j, j);
                net[k] = mix(net[k], net[k + row + 1], net[k + row + 2]);
            }
        }
    }
    Jet {
        position: mix(net[0], net[1], net[2]),
        tangents: [net[1] - net[0], net[2] - net[0]],
    }
}

/// A point of the surface, with the derivatives by a tile's parameters.
#[derive(Clone, Copy, Default)]
struct Sample {
    jet: Jet,
    area: Vec3A,
}

/// Samples the surface over `area` of a face.
#[inline(always)]
pub(super) fn survey(forest: Forest, face: usize, area: Rectangle) -> Survey {
    let size = (area.high - area.low).as_vec2() / ONE as f32;
    let corners = area.corners();
    let mut evaluator = Evaluator::new(forest);
    let mut samples = [Sample::default(); 9];
    for (number, sample) in samples.iter_mut().enumerate() {
        // The corners, the middles of the sides, and the centre.
        let at = (corners[number % 4] + corners[(number + number / 4) % 4]) / 2;
        let local = evaluator.focus(face, at);
        let mut jet = evaluator.jet(local);
        sample.area = evaluator.area(&jet);
        let [x, y] = jet
            .tangents
            .map(|tangent| tangent * (4.0 / evaluator.side()));
        let Vec2 { x: u, y: v } = at.as_vec2() / ONE as f32;
        jet.tangents = [(x - y) * (v * size.x), y.lerp(x, u) * size.y];
        sample.jet = jet;
    }

    let anchor = samples[8].jet.position;
    let four = |first: usize, value: fn(&Sample) -> Vec3A| {
        Fours::new([0, 1, 2, 3].map(|lane| value(&samples[(first + lane).min(8)])))
    };
    let points = |first: usize| four(first, |sample| sample.jet.position) - Fours::new([anchor; 4]);
    // At an extraordinary vertex the derivatives have no bound.
    let longest = 8.0 * points(0).lengths().max_element();
    let limited =
        |tangents: Fours| tangents * (longest / (tangents.lengths() + 1e-30)).min(Vec4::ONE);
    let jets = |first: usize| {
        let along_u = limited(four(first, |sample| sample.jet.tangents[0]));
        let along_v = limited(four(first, |sample| sample.jet.tangents[1]));
        let cosines = Vec4::new(1.0, 0.0, -1.0, 0.0);
        let sines = Vec4::new(0.0, 1.0, 0.0, -1.0);
        Jets {
            points: points(first),
            along: along_u * cosines + along_v * sines,
            inward: along_v * cosines - along_u * sines,
            areas: four(first, |sample| sample.area),
        }
    };
    Survey::new(
        anchor,
        jets(0),
        jets(4),
        Fours::default(),
        four(8, |sample| sample.area),
    )
}
