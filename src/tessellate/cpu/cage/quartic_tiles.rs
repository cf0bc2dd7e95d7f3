//! Samples the tiles of a face in Loop's scheme.

use glam::{Vec2, Vec3A, Vec4};

use super::bicubic::Jet;
use super::fours::Fours;
use super::survey::{Jets, Survey};
use super::trees::{Evaluator, Forest};
use crate::patch::layout::{ONE, Rectangle};

/// A point of the surface, with the derivatives by a tile's parameters.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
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
    let areas = four(8, |sample| sample.area);
    Survey::new(anchor, jets(0), jets(4), Fours::default(), areas)
}
