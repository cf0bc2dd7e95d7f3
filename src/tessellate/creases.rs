//! Where a face of a cage meets creases, and the normals that it takes beside them. The twin of
//! `shared/creases.wgsl`.
//!
//! A crease of finite sharpness s is a *rounding* over the last 2⁻ˢ of the face. Its middle has a
//! slanted normal. If no mark ends the rounding, that normal would be blended over a whole cell. So
//! there the face takes its normals from just beyond the rounding, and the crease looks sharp.
//!
//! ```text
//!   crease  |--|------------------|--------
//!           0  2⁻ˢ                first mark
//!           └──┴─ these take the normal at 2⁻ˢ
//! ```

use glam::{BVec4, UVec2, UVec4};

use crate::limit::LimitSurface;
use crate::mesh::{INFINITELY_SHARP, Scheme};
use crate::patch::layout::{ONE, Rectangle};

/// A rounding is shaded as sharp if the cell beside it is so many times as wide.
pub(super) const CELL_OVER_ROUNDING: u32 = 3;

/// Four bits for each side of a face, and then for each corner: the whole part of the sharpness
/// there. A corner has one only if it is rounded by creases that the face's sides are not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Creases(pub u32);

impl Creases {
    /// An infinitely sharp side, or a border. It has no rounding.
    const SHARP: u32 = 15;
    /// A softer crease is as wide as any other bend, and counts as none.
    const SOFTEST: f32 = 2.0;

    pub fn of_root(surface: &LimitSurface, root: usize) -> Self {
        let code = |sharpness: f32| match sharpness {
            INFINITELY_SHARP.. => Self::SHARP,
            Self::SOFTEST.. => sharpness as u32,
            _ => 0,
        };
        let rounding = |code: u32| code % Self::SHARP;
        let mut sides = [0, 1, 2, 3].map(|side| code(surface.side_sharpness(root, side)));
        let mut corners = [0, 1, 2, 3].map(|side| code(surface.corner_sharpness(root, side)));
        if surface.analysis.scheme() == Scheme::Loop {
            // The collapsed side is the triangle's first corner, which lies on both sides that leave it.
            sides[0] = rounding(sides[1]).max(rounding(sides[3])).max(corners[1]);
        }
        for corner in 0..4 {
            if rounding(sides[corner]) + rounding(sides[(corner + 3) % 4]) > 0 {
                corners[corner] = 0;
            }
        }
        let codes = sides.into_iter().chain(corners).rev();
        Self(codes.fold(0, |bits, code| bits << 4 | code))
    }

    #[inline]
    fn codes(self, first: u32) -> UVec4 {
        (UVec4::splat(self.0 >> (4 * first)) >> UVec4::new(0, 4, 8, 12)) & 15
    }

    /// How much of the face the roundings take, from the code `first` on.
    #[inline]
    fn widths(self, first: u32) -> UVec4 {
        let codes = self.codes(first);
        let is_rounded = codes.cmpgt(UVec4::ZERO) & codes.cmplt(UVec4::splat(Self::SHARP));
        UVec4::select(is_rounded, UVec4::splat(ONE) >> codes, UVec4::ZERO)
    }

    #[inline]
    pub fn has_roundings(self) -> bool {
        self.0 != 0 && (self.widths(0) | self.widths(4)) != UVec4::ZERO
    }

    /// The whole part of the sharpness of each side, if it is rounded. Otherwise 0.
    pub fn roundings_of_sides(self) -> UVec4 {
        self.codes(0) % Self::SHARP
    }

    /// Whether the surface ends at each side, or may turn sharply there.
    #[inline]
    pub fn are_on_sides(self) -> BVec4 {
        self.codes(0).cmpne(UVec4::ZERO)
    }

    /// The widest rounding that `tile` reaches into, across u and across v.
    #[inline]
    pub fn widest_in(self, tile: Rectangle) -> UVec2 {
        let gaps = gaps_around(tile);
        let sides = self.widths(0);
        let sides = UVec4::select(gaps.cmplt(sides), sides, UVec4::ZERO);
        let corners = self.widths(4);
        let corners = UVec4::select(at_corners(gaps).cmplt(corners), corners, UVec4::ZERO);
        UVec2::new(sides.y.max(sides.w), sides.x.max(sides.z))
            .max(UVec2::splat(corners.max_element()))
    }

    /// The place that the point `at` takes its normal from, if roundings up to these `widest` are
    /// shaded as sharp. There is one for each side.
    #[inline]
    pub fn beyond_roundings(self, at: UVec2, widest: UVec4, is_triangle: bool) -> UVec2 {
        let gaps = gaps_around(Rectangle { low: at, high: at });
        let sides = self.widths(0);
        let mut insets = UVec4::select(sides.cmple(widest), sides, UVec4::ZERO);
        let corners = self.widths(4);
        let applies = at_corners(gaps).cmplt(corners) & corners.cmple(at_corners(widest));
        let corners = UVec4::select(applies, corners, UVec4::ZERO);
        insets = insets
            .max(corners)
            .max(UVec4::new(corners.y, corners.z, corners.w, corners.x));
        if is_triangle {
            // Its lines of constant v shorten toward the first corner, where two roundings overlap.
            let v = at.y.clamp(2 * insets.x, ONE - insets.z);
            let across = |width: u32| (width as f32 / v.max(1) as f32).min(0.5) * ONE as f32;
            let u =
                at.x.clamp(across(insets.w) as u32, ONE - across(insets.y) as u32);
            return UVec2::new(u, v);
        }
        at.clamp(
            UVec2::new(insets.w, insets.x),
            ONE - UVec2::new(insets.y, insets.z),
        )
    }
}

/// How far `area` is from each side of its face.
#[inline]
pub(super) fn gaps_around(area: Rectangle) -> UVec4 {
    UVec4::new(area.low.y, ONE - area.high.x, ONE - area.high.y, area.low.x)
}

/// For each corner, the greater of the values of its two sides.
#[inline]
fn at_corners(sides: UVec4) -> UVec4 {
    sides.max(UVec4::new(sides.w, sides.x, sides.y, sides.z))
}
