//! The cells that a tile needs for its normals, which are blended linearly over each triangle.

use glam::{BVec2, Vec2, Vec2Swizzles, Vec4, Vec4Swizzles};

use super::bend::Bend;
use super::fours::{Fours, by_axis};
use super::survey::{Samples, Survey};

/// Past this unevenness, in radians, the normal turns mostly in a small part of a row.
const UNEVEN: f32 = 0.25;

/// What the normals ask of a tile.
#[derive(Default)]
pub(super) struct Shading {
    pub rates: Vec2,
    /// The directions in which halving it would find where the normal turns.
    pub is_rough: BVec2,
    /// Whether it reaches into the rounding of a crease that is too wide to be shaded as sharp.
    pub has_wide_rounding: bool,
}

impl Shading {
    /// Keeps blended normals within about `angle` of the surface's. The tile has room for so many
    /// `features` each way, and gets no more segments than that.
    #[inline(always)]
    pub fn keep_error(&mut self, survey: &Survey, bend: &Bend, angle: f32, features: Vec2) {
        let is_uneven = bend.unevenness.cmpgt(Vec2::splat(UNEVEN));
        self.is_rough |= (is_uneven | bend.is_rough) & features.cmpgt(Vec2::splat(2.0));
        if !bend.is_wild {
            self.rates = rates_for_error(survey, bend, angle).min(features);
        }
    }

    /// Keeps the normal from turning by more than about `angle` along an edge or a diagonal.
    #[inline(always)]
    pub fn keep_turning(&mut self, bend: &Bend, angle: f32) {
        // The turns are over half of the tile, and each direction takes half of the angle.
        let rates = 4.0 * (2.0 - 2.0 * bend.agreement).max(Vec2::ZERO).sqrt() / angle;
        self.is_rough |= bend.unevenness.cmpgt(Vec2::splat(UNEVEN)) & rates.cmpgt(Vec2::ONE);
        self.rates = self.rates.max(rates);
    }
}

#[inline(always)]
fn rates_for_error(survey: &Survey, bend: &Bend, angle: f32) -> Vec2 {
    let Survey {
        corners,
        middles,
        centre,
        ..
    } = *survey;
    let of_sides = blending_errors(corners, middles, corners.map(Fours::next));
    // The rows through the centre along u and along v, and the two diagonals.
    let join =
        |[middles, corners]: [Fours; 2]| middles.zip(corners, |a, b| Vec4::from((a.wx(), b.xy())));
    let through = |turn: fn(Fours) -> Fours| Samples {
        points: join([middles.points, corners.points].map(turn)),
        normals: join([middles.normals, corners.normals].map(turn)),
    };
    let of_centre = blending_errors(through(|same| same), centre, through(Fours::opposite));
    let along = by_axis(of_sides).max(of_centre.xy()).max(bend.unevenness);
    // What the diagonals have beyond the rows falls with the step in either direction.
    let twist = (of_centre.zw().max_element() - along.element_sum()).max(0.0) / 2.0;
    let sizes = along + 0.1 * twist + 1e-9;
    ((along + twist * (sizes / sizes.yx()).sqrt()) / angle).sqrt()
}

/// How far the normals of the `middles` are from a blend of those at the `starts` and the `ends`.
#[inline(always)]
fn blending_errors(starts: Samples, middles: Samples, ends: Samples) -> Vec4 {
    let chords = ends.points - starts.points;
    let shares = (middles.points - starts.points).dot(chords) / (chords.dot(chords) + 1e-36);
    let blends =
        starts.normals + (ends.normals - starts.normals) * shares.clamp(Vec4::ZERO, Vec4::ONE);
    (blends.normalized() - middles.normals).lengths()
}
