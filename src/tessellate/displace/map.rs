//! A map of heights, with coarser copies of itself. The twin of `displace/map.wgsl`.
//!
//! A *place* is in the texels of one mip level, with the middle of the bottom left one at (0, 0).

use glam::{BVec2, IVec2, Vec2};

use crate::parallel;
use crate::tessellate::TessellateError;

/// The first mip level is so many times as coarse as the map. Each further one is twice as coarse.
const FIRST_STEP: i32 = 4;

/// The map itself, or a coarser copy. Rows run from the bottom up.
#[derive(Debug)]
pub(crate) struct MipLevel {
    pub size: IVec2,
    /// Whether the last texels go on beyond the sides, in u and in v. Otherwise it repeats.
    pub is_clamped: BVec2,
    pub values: Vec<f32>,
    /// For each texel, the most that the level differs from the map within it. The map itself has none.
    pub errors: Vec<f32>,
}

#[derive(Debug)]
pub(crate) struct HeightMap {
    /// From the map itself down to one texel.
    pub levels: Vec<MipLevel>,
    /// The least value and the greatest.
    pub extremes: [f32; 2],
}

impl HeightMap {
    /// `values` are row by row from the top.
    pub fn new(
        [width, height]: [u32; 2],
        mut values: Vec<f32>,
        is_clamped: BVec2,
    ) -> Result<Self, TessellateError> {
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
        let widen = |[least, most]: [f32; 2], &value: &f32| [least.min(value), most.max(value)];
        let extremes = values.iter().fold([f32::MAX, f32::MIN], widen);
        let mut levels = vec![MipLevel {
            size: IVec2::new(width as i32, height as i32),
            is_clamped,
            values,
            errors: Vec::new(),
        }];
        while let Some(last) = levels.last().filter(|last| last.size != IVec2::ONE) {
            let step = if levels.len() == 1 { FIRST_STEP } else { 2 };
            levels.push(last.shrunk((last.size + step - 1) / step));
        }
        Ok(Self { levels, extremes })
    }
}

/// A point along one axis, between two texels of a level.
#[derive(Clone, Copy)]
struct Between {
    texels: [usize; 2],
    share: f32,
}

/// A point along one axis, in a level and in the next coarser one.
#[derive(Clone, Copy)]
struct Station {
    fine: Between,
    coarse: Between,
}

impl MipLevel {
    pub fn place(&self, uv: Vec2) -> Vec2 {
        uv * self.size.as_vec2() - 0.5
    }

    /// The column or the row that stands for `at`, which may be beyond the sides.
    #[inline]
    fn wrapped(&self, axis: usize, at: i32) -> usize {
        let side = self.size[axis];
        match at {
            0.. if at < side => at as usize,
            _ if self.is_clamped.test(axis) => at.clamp(0, side - 1) as usize,
            _ => at.rem_euclid(side) as usize,
        }
    }

    /// Where a texel is in the lists.
    #[inline]
    pub fn index(&self, at: IVec2) -> usize {
        self.wrapped(1, at.y) * self.size.x as usize + self.wrapped(0, at.x)
    }

    /// The four texels from the one at `low` on, with x fastest.
    #[inline]
    pub fn four(&self, low: Vec2) -> [f32; 4] {
        let low = low.as_ivec2();
        let [left, right] = [0, 1].map(|step| self.wrapped(0, low.x.wrapping_add(step)));
        let row = |step: i32| self.wrapped(1, low.y.wrapping_add(step)) * self.size.x as usize;
        let [bottom, top] = [0, 1].map(row);
        [bottom + left, bottom + right, top + left, top + right].map(|index| self.values[index])
    }

    /// Filtered bilinearly.
    #[inline]
    pub fn value(&self, place: Vec2) -> f32 {
        let low = place.floor();
        bilinear(self.four(low), place - low)
    }

    /// A copy of this `size`. Both are bilinear between the lines through their texels, so they
    /// differ most where two such lines cross.
    fn shrunk(&self, size: IVec2) -> Self {
        let mut coarse = Self {
            size,
            is_clamped: self.is_clamped,
            values: Vec::new(),
            errors: Vec::new(),
        };
        let [columns, rows] = [0, 1].map(|axis| -> Vec<Vec<Station>> {
            let stations = |texel: i32| self.stations(&coarse, axis, texel);
            (0..size[axis]).map(stations).collect()
        });
        let values_of_row = |row: &Vec<Station>| {
            let line = self.line(row[0].fine);
            let values = columns.iter().map(|column| column[0].fine.on(&line));
            values.collect::<Vec<f32>>()
        };
        coarse.values = parallel::map(&rows, values_of_row).concat();
        let errors_of_row = |row: &Vec<Station>| {
            let mut errors = vec![0f32; columns.len()];
            for y in row {
                let (fine_line, coarse_line) = (self.line(y.fine), coarse.line(y.coarse));
                let inherited = self.errors_along(y.fine);
                for (error, column) in errors.iter_mut().zip(&columns) {
                    for x in column {
                        let [left, right] = x.fine.texels.map(|texel| inherited[texel]);
                        let own = (x.fine.on(&fine_line) - x.coarse.on(&coarse_line)).abs();
                        *error = error.max(own + left.max(right));
                    }
                }
            }
            errors
        };
        coarse.errors = parallel::map(&rows, errors_of_row).concat();
        coarse
    }

    /// Along one axis of a `texel` of the `coarse` level: its middle, its ends, and the middles of this
    /// level's texels between those.
    fn stations(&self, coarse: &Self, axis: usize, texel: i32) -> Vec<Station> {
        let ratio = f64::from(self.size[axis]) / f64::from(coarse.size[axis]);
        let in_fine = |offset: f64| (f64::from(texel) + offset) * ratio - 0.5;
        let [start, end] = [0.0, 1.0].map(in_fine);
        let inner = (start.ceil() as i32..=end.floor() as i32).map(f64::from);
        let station = |place: f64| Station {
            fine: self.between(axis, place),
            coarse: coarse.between(axis, (place + 0.5) / ratio - 0.5),
        };
        let places = [in_fine(0.5), start, end].into_iter().chain(inner);
        places.map(station).collect()
    }

    fn between(&self, axis: usize, place: f64) -> Between {
        let low = place.floor();
        Between {
            texels: [0, 1].map(|step| self.wrapped(axis, low as i32 + step)),
            share: (place - low) as f32,
        }
    }

    /// The values between two rows.
    fn line(&self, y: Between) -> Vec<f32> {
        let width = self.size.x as usize;
        let [bottom, top] = y.texels.map(|row| &self.values[row * width..][..width]);
        let mix = |(low, high): (&f32, &f32)| low + y.share * (high - low);
        bottom.iter().zip(top).map(mix).collect()
    }

    /// The greater errors of two rows.
    fn errors_along(&self, y: Between) -> Vec<f32> {
        let width = self.size.x as usize;
        if self.errors.is_empty() {
            return vec![0.0; width];
        }
        let [bottom, top] = y.texels.map(|row| &self.errors[row * width..][..width]);
        let greater = |(low, high): (&f32, &f32)| low.max(*high);
        bottom.iter().zip(top).map(greater).collect()
    }
}

impl Between {
    fn on(self, line: &[f32]) -> f32 {
        let [low, high] = self.texels.map(|texel| line[texel]);
        low + self.share * (high - low)
    }
}

/// Between [`MipLevel::four`] texels.
#[inline]
pub(super) fn bilinear([a, b, c, d]: [f32; 4], share: Vec2) -> f32 {
    let bottom = a + share.x * (b - a);
    bottom + share.y * (c + share.x * (d - c) - bottom)
}

pub(crate) fn unusable(cause: impl ToString) -> TessellateError {
    TessellateError::Displacement(cause.to_string())
}
