//! A map of heights, and how far it is from a plane over a triangle.
//!
//! Places are in texels, with the middle of the bottom left one at (0, 0).

use glam::{IVec2, Vec2};

use crate::tessellate::TessellateError;

/// The finest level of extremes has blocks of 2 to this power on a side.
const FIRST_LEVEL: u32 = 3;

/// Over a triangle that spans more texels, only the extremes are looked at.
const MAX_EXACT: f32 = 32.0;

#[derive(Debug)]
pub(crate) struct HeightMap {
    pub size: IVec2,
    /// The texels from the bottom row up. Then, level by level, the least and the most of each block.
    pub values: Vec<f32>,
    pub extremes: [f32; 2],
}

fn blocks(size: IVec2, level: u32) -> IVec2 {
    ((size - 1) >> level) + 1
}

impl HeightMap {
    pub fn new([width, height]: [u32; 2], mut values: Vec<f32>) -> Result<Self, TessellateError> {
        let fits = |side: u32| (1..=1 << 15).contains(&side);
        if !fits(width) || !fits(height) || values.len() != width as usize * height as usize {
            return Err(unusable(
                "a map needs one value for each texel, and 1 to 32768 texels on a side",
            ));
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(unusable("a value of the map is not finite"));
        }
        values.reverse();
        values.chunks_mut(width as usize).for_each(<[f32]>::reverse);
        let size = IVec2::new(width as i32, height as i32);
        let mut level = shrunk(size, FIRST_LEVEL, |k| [values[k]; 2]);
        for finer in FIRST_LEVEL.. {
            values.extend(level.as_flattened());
            if level.len() == 1 {
                break;
            }
            level = shrunk(blocks(size, finer), 1, |k| level[k]);
        }
        Ok(Self {
            size,
            values,
            extremes: level[0],
        })
    }

    pub(super) fn place(&self, uv: Vec2) -> Vec2 {
        uv * self.size.as_vec2() - 0.5
    }

    fn texel(&self, at: IVec2) -> f32 {
        let at = at.rem_euclid(self.size);
        self.values[(at.y * self.size.x + at.x) as usize]
    }

    pub(super) fn value(&self, place: Vec2) -> f32 {
        let low = place.floor().as_ivec2().rem_euclid(self.size);
        let share = place - place.floor();
        let row = |y: i32| {
            let [left, right] = [0, 1].map(|x| self.texel(low + IVec2::new(x, y)));
            left + share.x * (right - left)
        };
        let bottom = row(0);
        bottom + share.y * (row(1) - bottom)
    }

    /// At least the most less the least, over a box.
    fn range(&self, low: Vec2, high: Vec2) -> f32 {
        let extent = (high.ceil() - low.floor() + 1.0)
            .min(self.size.as_vec2())
            .as_ivec2()
            .max(IVec2::ONE);
        let start = low.floor().as_ivec2().rem_euclid(self.size);
        let mut level = FIRST_LEVEL;
        let mut first = self.size.element_product();
        while extent.max_element() > 4 << level {
            first += 2 * blocks(self.size, level).element_product();
            level += 1;
        }
        let next = |at: i32, side: i32| {
            at + (((((at % side) >> level) + 1) << level).min(side) - at % side)
        };
        let along = |axis: usize| {
            let all = std::iter::successors(Some(start[axis]), move |&at| {
                Some(next(at, self.size[axis]))
            });
            all.take_while(move |&at| at < start[axis] + extent[axis])
                .map(move |at| (at % self.size[axis]) >> level)
        };
        let mut least = f32::MAX;
        let mut most = f32::MIN;
        for y in along(1) {
            for x in along(0) {
                let block = (first + 2 * (y * blocks(self.size, level).x + x)) as usize;
                least = least.min(self.values[block]);
                most = most.max(self.values[block + 1]);
            }
        }
        most - least
    }

    /// The most that it differs, over a triangle, from the plane through its values at the corners.
    /// A bound that is under `enough` is not made any tighter.
    pub(super) fn error_bound(&self, corners @ [a, b, c]: [Vec2; 3], enough: f32) -> f32 {
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        let range = self.range(low, high);
        if range <= enough
            || (high - low).max_element() > MAX_EXACT
            || low.abs().max_element() > 1e7
        {
            return range;
        }
        // Between its samples it is bilinear, so it is farthest on a side or at a texel.
        let values = corners.map(|corner| self.value(corner));
        let mut worst: f32 = 0.0;
        for k in 0..3 {
            worst = worst.max(self.error_bound_of_side(
                [corners[k], corners[(k + 1) % 3]],
                [values[k], values[(k + 1) % 3]],
            ));
        }
        let area = (b - a).perp_dot(c - a);
        for y in low.y.ceil() as i32..=high.y.floor() as i32 {
            for x in low.x.ceil() as i32..=high.x.floor() as i32 {
                let offset = IVec2::new(x, y).as_vec2() - a;
                let second = offset.perp_dot(c - a) / area;
                let third = (b - a).perp_dot(offset) / area;
                if second >= 0.0 && third >= 0.0 && second + third <= 1.0 {
                    let plane = values[0]
                        + second * (values[1] - values[0])
                        + third * (values[2] - values[0]);
                    worst = worst.max((self.texel(IVec2::new(x, y)) - plane).abs());
                }
            }
        }
        worst
    }

    /// Within each cell that a side crosses, the difference is a parabola.
    fn error_bound_of_side(&self, [start, end]: [Vec2; 2], [first, last]: [f32; 2]) -> f32 {
        let step = end - start;
        let direction = step.signum();
        let pace = step.abs().max(Vec2::splat(1e-12)).recip();
        let mut crossings = ((start * direction).floor() + 1.0 - start * direction) * pace;
        let miss = |t: f32| self.value(start + t * step) - (first + t * (last - first));
        let mut worst: f32 = 0.0;
        let mut t = 0.0;
        let mut before = 0.0;
        while t < 1.0 {
            let next = crossings.min_element().min(1.0);
            let middle = miss(0.5 * (t + next));
            let after = miss(next);
            let bend = before - 2.0 * middle + after;
            let summit = if bend.abs() > 0.5 * (after - before).abs() {
                (before - after) / (2.0 * bend)
            } else {
                0.0
            };
            worst = worst
                .max(after.abs())
                .max((middle + 0.25 * summit * (after - before)).abs());
            crossings += Vec2::select(crossings.cmple(Vec2::splat(next)), pace, Vec2::ZERO);
            before = after;
            t = next;
        }
        worst
    }
}

/// The extremes of blocks of 2 to the power `shift` on a side.
fn shrunk(size: IVec2, shift: u32, extremes: impl Fn(usize) -> [f32; 2]) -> Vec<[f32; 2]> {
    let count = blocks(size, shift);
    let mut level = vec![[f32::MAX, f32::MIN]; count.element_product() as usize];
    for y in 0..size.y {
        for x in 0..size.x {
            let [least, most] = extremes((y * size.x + x) as usize);
            let block = &mut level[((y >> shift) * count.x + (x >> shift)) as usize];
            *block = [block[0].min(least), block[1].max(most)];
        }
    }
    level
}

pub(crate) fn unusable(cause: impl ToString) -> TessellateError {
    TessellateError::Displacement(cause.to_string())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn no_point_of_a_triangle_is_farther_off_than_the_bound(
            corners in prop::array::uniform3(prop::array::uniform2(-1.0f32..1.0)),
            shift in prop::array::uniform2(-90.0f32..90.0),
            size in prop::sample::select(vec![0.4f32, 3.0, 15.0, 70.0]),
        ) {
            let values = (0..45 * 37).map(|k: u32| if k % 97 == 5 { 1.0 } else { (k % 7) as f32 / 70.0 });
            let map = HeightMap::new([45, 37], values.collect()).unwrap();
            let corners = corners.map(|corner| size * Vec2::from(corner) + Vec2::from(shift));
            let bound = map.error_bound(corners, 0.0);
            for (i, j) in (0..=40).flat_map(|i| (0..=40 - i).map(move |j| (i, j))) {
                let weights = [i, j, 40 - i - j].map(|k| k as f32 / 40.0);
                let place: Vec2 = (0..3).map(|k| weights[k] * corners[k]).sum();
                let plane: f32 = (0..3).map(|k| weights[k] * map.value(corners[k])).sum();
                prop_assert!((map.value(place) - plane).abs() <= bound + 1e-4);
            }
        }
    }
}
