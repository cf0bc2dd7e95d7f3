//! How far the values of a map are from the planes of a cell's two triangles. The twin of
//! `displace/roughness.wgsl`.
//!
//! ```text
//!   3 ---- 2      Side k runs from corner k to the next. The first triangle has sides 0 and 1,
//!   |    / |      and the second has sides 2 and 3.
//!   |  /   |
//!   0 ---- 1
//! ```

use glam::{IVec2, Vec2, Vec4};

use super::map::{HeightMap, MipLevel, bilinear};

/// A cell that spans more texels is measured on a coarser mip level.
const MAX_SPAN: f32 = 24.0;
/// Beyond this place, `f32` cannot tell texels apart.
const FARTHEST: f32 = 1e7;

/// The least and the greatest of some signed distances. It holds 0.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Range {
    pub low: f32,
    pub high: f32,
}

impl Range {
    #[inline]
    pub fn include(&mut self, value: f32) {
        self.low = self.low.min(value);
        self.high = self.high.max(value);
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn width(self) -> f32 {
        self.high - self.low
    }
}

/// How far a surface is from the two triangles of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Residuals {
    pub sides: [Range; 4],
    pub triangles: [Range; 2],
}

impl Residuals {
    /// The most that the surface is from the cell, whatever vertices its neighbours add to its sides.
    /// Those are on the surface, so they move a triangle by no more than the range of its sides. If
    /// `is_triangle`, one side is collapsed, and the other three all border one triangle.
    pub fn error(&self, is_triangle: bool) -> f32 {
        let [a, b, c, d] = self.sides;
        let of_triangle = |border: Range, inside: Range| {
            let all = border.union(inside);
            (all.high - border.low).max(border.high - all.low)
        };
        let [first, second] = self.triangles;
        if is_triangle {
            return of_triangle(a.union(b).union(c).union(d), first.union(second));
        }
        of_triangle(a.union(b), first).max(of_triangle(c.union(d), second))
    }

    /// What each side alone is off by.
    pub fn of_sides(&self) -> Vec4 {
        self.sides.map(Range::width).into()
    }
}

impl HeightMap {
    /// The residuals over a cell whose corners have these `uvs` and `values`, and what they may be off by.
    pub(super) fn residuals(&self, uvs: [Vec2; 4], values: [f32; 4]) -> (Residuals, f32) {
        let low = uvs.into_iter().fold(Vec2::MAX, Vec2::min);
        let high = uvs.into_iter().fold(Vec2::MIN, Vec2::max);
        let suits = |level: &&MipLevel| {
            let [low, high] = [low, high].map(|uv| level.place(uv));
            (high - low).max_element() <= MAX_SPAN && low.abs().max_element() < FARTHEST
        };
        let [least, most] = self.extremes;
        match self.levels.iter().find(suits).filter(|_| least < most) {
            Some(level) => level.residuals(uvs.map(|uv| level.place(uv)), values),
            None => (Residuals::default(), most - least),
        }
    }
}

impl MipLevel {
    /// Between its texels it is bilinear, so it is farthest from a plane on a side or at a texel.
    fn residuals(&self, places: [Vec2; 4], values: [f32; 4]) -> (Residuals, f32) {
        let along = |from: usize, to: usize| {
            self.range_along([places[from], places[to]], [values[from], values[to]])
        };
        let mut residuals = Residuals {
            sides: [0, 1, 2, 3].map(|side| along(side, (side + 1) % 4)),
            triangles: [along(0, 2); 2],
        };
        let planes = Plane::of_cell(places, values);
        let low = places.into_iter().fold(Vec2::MAX, Vec2::min).round();
        let high = places.into_iter().fold(Vec2::MIN, Vec2::max).round();
        let mut level_error: f32 = 0.0;
        for y in low.y as i32..=high.y as i32 {
            for x in low.x as i32..=high.x as i32 {
                let at = IVec2::new(x, y);
                let index = self.index(at);
                level_error = level_error.max(self.errors.get(index).copied().unwrap_or(0.0));
                for (plane, range) in planes.iter().zip(&mut residuals.triangles) {
                    let weights = plane.weights(at.as_vec2());
                    if weights.x >= 0.0 && weights.y >= 0.0 && weights.x + weights.y <= 1.0 {
                        range.include(self.values[index] - plane.value(weights));
                    }
                }
            }
        }
        (residuals, 2.0 * level_error)
    }

    /// Beside the line between two values. Within each four texels, the difference is a parabola.
    fn range_along(&self, [start, end]: [Vec2; 2], [first, last]: [f32; 2]) -> Range {
        let step = end - start;
        let mirrored = start * step.signum();
        let pace = step.abs().max(Vec2::splat(1e-12)).recip();
        let mut crossings = (mirrored.floor() + 1.0 - mirrored) * pace;
        let mut range = Range::default();
        let mut t = 0.0;
        while t < 1.0 {
            let next = crossings.min_element().min(1.0);
            let half = 0.5 * (t + next);
            let low = (start + half * step).floor();
            let four = self.four(low);
            let miss =
                |t: f32| bilinear(four, start - low + t * step) - (first + t * (last - first));
            let [before, middle, after] = [t, half, next].map(miss);
            let bend = before - 2.0 * middle + after;
            if bend.abs() > 0.5 * (after - before).abs() {
                range.include(middle - (after - before) * (after - before) / (8.0 * bend));
            }
            range.include(before);
            range.include(after);
            crossings += Vec2::select(crossings.cmple(Vec2::splat(next)), pace, Vec2::ZERO);
            t = next;
        }
        range
    }
}

/// Values that change linearly over a triangle of the map.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    corner: Vec2,
    /// Their products with the step from that corner are the weights of the other two.
    gradients: [Vec2; 2],
    value: f32,
    rises: Vec2,
}

impl Plane {
    /// Those of the two triangles.
    pub fn of_cell(places: [Vec2; 4], values: [f32; 4]) -> [Self; 2] {
        [1, 2].map(|second| {
            let [a, b] = [second, second + 1].map(|corner| places[corner] - places[0]);
            let area = a.perp_dot(b);
            Self {
                corner: places[0],
                gradients: [-b.perp() / area, a.perp() / area],
                value: values[0],
                rises: Vec2::new(values[second], values[second + 1]) - values[0],
            }
        })
    }

    /// Those of the second corner and the third. They are not finite if the triangle has no area.
    #[inline]
    pub fn weights(&self, place: Vec2) -> Vec2 {
        let step = place - self.corner;
        Vec2::new(self.gradients[0].dot(step), self.gradients[1].dot(step))
    }

    #[inline]
    pub fn value(&self, weights: Vec2) -> f32 {
        self.value + weights.dot(self.rises)
    }
}

#[cfg(test)]
mod tests {
    use glam::BVec2;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]

        /// The triangle has one corner of the cell, and a point on each of two sides.
        #[test]
        fn no_triangle_in_a_cell_is_farther_from_the_map_than_the_bound(
            corners in prop::array::uniform4(prop::array::uniform2(-1.0f32..1.0)),
            shift in prop::array::uniform2(-2.0f32..2.0),
            size in prop::sample::select(vec![0.004f32, 0.03, 0.1, 0.4, 1.5, 40.0]),
            shares in prop::array::uniform2(0.0f32..1.0),
            is_clamped in prop::array::uniform2(any::<bool>()),
        ) {
            let value = |k: u32| if k % 997 == 5 { 1.0 } else { (k % 145) as f32 / 200.0 + (k % 7) as f32 / 70.0 };
            let values = (0..145 * 77).map(value).collect();
            let map = HeightMap::new([145, 77], values, BVec2::from(is_clamped)).unwrap();
            let value_at = |uv: Vec2| map.levels[0].value(map.levels[0].place(uv));
            let uvs = corners.map(|corner| size * Vec2::from(corner) + Vec2::from(shift));
            let (residuals, slack) = map.residuals(uvs, uvs.map(value_at));
            let bound = residuals.error(false) + slack;

            let triangle = [uvs[0], uvs[0].lerp(uvs[1], shares[0]), uvs[1].lerp(uvs[2], shares[1])];
            for triangle in [triangle, [uvs[0], uvs[2], uvs[3]]] {
                for (i, j) in (0..=40).flat_map(|i| (0..=40 - i).map(move |j| (i, j))) {
                    let weights = [i, j, 40 - i - j].map(|k| k as f32 / 40.0);
                    let uv: Vec2 = (0..3).map(|k| weights[k] * triangle[k]).sum();
                    let plane: f32 = (0..3).map(|k| weights[k] * value_at(triangle[k])).sum();
                    prop_assert!((value_at(uv) - plane).abs() <= bound + 1e-3);
                }
            }
        }
    }

    #[test]
    fn a_ramp_is_flat_however_many_texels_a_cell_spans() {
        let values = (0..1024 * 1024)
            .map(|k| (k % 1024) as f32 / 1024.0)
            .collect();
        let map = HeightMap::new([1024; 2], values, BVec2::TRUE).unwrap();
        let uvs = [[0.2, 0.2], [0.8, 0.2], [0.8, 0.8], [0.2, 0.8]].map(Vec2::from);
        let (residuals, slack) = map.residuals(uvs, uvs.map(|uv| uv.x - 0.5 / 1024.0));
        assert!(residuals.error(false) + slack < 1e-5);
    }
}
