//! Nine samples of the surface over a tile, and how it bends between them.
//!
//! ```text
//!   C3--M2--C2     Four corners, the middles of four sides, and the centre.
//!   |   |   |
//!   M3--o---M1     A *row* is three samples in a line: a side, or a line through the centre.
//!   |   |   |
//!   C0--M0--C1     The cell at each corner is a *quarter*.
//! ```

use glam::{Vec3A, Vec4};

use super::fours::{Fours, by_axis};
use super::trees::VANISHING;

/// Four points of the surface, with their unit normals.
#[derive(Clone, Copy, Default)]
pub(super) struct Samples {
    pub points: Fours,
    pub normals: Fours,
}

/// Four points on the sides of a tile.
#[derive(Clone, Copy)]
pub(super) struct Jets {
    pub points: Fours,
    /// The derivatives by the tile's parameters: along the side, and from it into the tile.
    pub along: Fours,
    pub inward: Fours,
    /// Along the normal. See [`VANISHING`].
    pub areas: Fours,
}

/// Lengths are in the pose's unit, and points are measured from the anchor.
pub(super) struct Survey {
    pub anchor: Vec3A,
    /// Where the tangents vanish, the normal is the centre's. That may be zero.
    pub corners: Samples,
    pub middles: Samples,
    /// In all four lanes.
    pub centre: Samples,
    /// The derivatives along each side: at its start, in its middle and at its end.
    tangents: [Fours; 3],
    /// The derivative across each side, in its middle.
    inward: Fours,
    /// Whether the tangents vanish at some sample.
    pub is_degenerate: bool,
    /// How far the samples may be from the surface: along its normals, and in any direction.
    pub normal_residual: f32,
    pub residual: f32,
}

/// How the surface bends along four chords.
#[derive(Clone, Copy)]
pub(super) struct Arcs {
    /// The product of the chord and the change of the normal along it. An arc is an eighth of that
    /// from its chord.
    pub bends: Vec4,
    /// How much more one end leans from the chord than the other, times its length. On a circle that is zero.
    pub skews: Vec4,
    pub lengths: Vec4,
    /// The cosine between the normals at the ends.
    pub agreements: Vec4,
}

impl Samples {
    #[inline(always)]
    pub fn map(self, change: impl Fn(Fours) -> Fours) -> Self {
        Self {
            points: change(self.points),
            normals: change(self.normals),
        }
    }

    #[inline(always)]
    pub fn arcs_to(self, ends: Self) -> Arcs {
        let chords = ends.points - self.points;
        let at_starts = self.normals.dot(chords);
        let at_ends = ends.normals.dot(chords);
        Arcs {
            bends: at_ends - at_starts,
            skews: (at_starts + at_ends).abs(),
            lengths: chords.lengths(),
            agreements: self.normals.dot(ends.normals),
        }
    }
}

impl Survey {
    /// With no residual. The `centre` and its `area` are in all four lanes.
    #[inline(always)]
    pub fn new(anchor: Vec3A, corners: Jets, middles: Jets, centre: Fours, area: Fours) -> Self {
        let is_regular = |areas: Fours| areas.dot(areas).cmpge(Vec4::splat(VANISHING * VANISHING));
        let normal = Fours::select(is_regular(area), area.normalized(), Fours::default());
        let samples = |jets: Jets| Samples {
            points: jets.points,
            normals: Fours::select(is_regular(jets.areas), jets.areas.normalized(), normal),
        };
        Self {
            anchor,
            corners: samples(corners),
            middles: samples(middles),
            centre: Samples {
                points: centre,
                normals: normal,
            },
            tangents: [corners.along, middles.along, corners.inward.next() * -1.0],
            inward: middles.inward,
            is_degenerate: !(is_regular(corners.areas) & is_regular(middles.areas)).all(),
            normal_residual: 0.0,
            residual: 0.0,
        }
    }

    /// The two halves of each side.
    #[inline(always)]
    pub fn sides(&self) -> [Arcs; 2] {
        let ends = self.corners.map(Fours::next);
        [
            self.corners.arcs_to(self.middles),
            self.middles.arcs_to(ends),
        ]
    }

    /// The two halves of the row through the centre that is parallel to each side.
    #[inline(always)]
    pub fn middle_rows(&self) -> [Arcs; 2] {
        let [starts, ends] = [Fours::previous, Fours::next].map(|turn| self.middles.map(turn));
        [starts.arcs_to(self.centre), self.centre.arcs_to(ends)]
    }

    /// The two diagonals of each quarter. The first ends at the centre.
    #[inline(always)]
    pub fn diagonals(&self) -> [Arcs; 2] {
        let before = self.middles.map(Fours::previous);
        [
            self.corners.arcs_to(self.centre),
            before.arcs_to(self.middles),
        ]
    }

    /// How the halves of each side bend within the surface. Also returns the derivative from each
    /// side into the tile: its part at right angles to the side, and the share of the side's own that is
    /// parallel.
    #[inline(always)]
    pub fn sides_within(&self) -> ([Arcs; 2], Vec4, Vec4) {
        let turned = |samples: Samples, tangents: Fours| Samples {
            normals: samples.normals.cross(tangents).normalized(),
            ..samples
        };
        let [at_start, along, at_end] = self.tangents;
        let starts = turned(self.corners, at_start);
        let middles = turned(self.middles, along);
        let ends = turned(self.corners.map(Fours::next), at_end);
        (
            [starts.arcs_to(middles), middles.arcs_to(ends)],
            middles.normals.dot(self.inward).abs(),
            along.dot(self.inward).abs() / (along.dot(along) + 1e-36),
        )
    }

    /// About the greatest lengths of S_uu, S_vv and S_uv, which count sliding within the surface too.
    #[inline(always)]
    pub fn second_derivatives(&self) -> Vec3A {
        // As at the ends of a cubic.
        let chords = self.corners.points.next() - self.corners.points;
        let starts = self.tangents[0] - chords;
        let ends = self.tangents[2] - chords;
        let along = (starts * 2.0 + ends)
            .lengths()
            .max((starts + ends * 2.0).lengths());
        let across = self.middles.points + self.middles.points.previous();
        let twists = (self.corners.points + self.centre.points - across).lengths();
        Vec3A::from(((2.0 * by_axis(along)), 4.0 * twists.max_element()))
    }

    /// How far the surface may be from the hull of the corners, with some to spare.
    #[inline(always)]
    pub fn bulge(&self) -> f32 {
        self.second_derivatives().element_sum() / 4.0 + self.residual
    }
}
