//! Evaluates the inner grid of a patch. The twin of `interior.wgsl`.
//!
//! Each lane takes a column, as an invocation does on the GPU. Several strips of lanes go down their columns together,
//! so that memory is written row by row.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use glam::Vec4;

use super::lanes::{VANISHING, bernstein, combine, store};
use super::line::{self, Line};
use super::net::Net;
use crate::simd::{LANES, Vectors, cross, square};
use crate::tessellate::Vertex;
use crate::tessellate::pattern::Pattern;
use crate::tessellate::ruler::{Stretch, to_unit};
use crate::tessellate::tables::Kernel;

/// The strips that go down together. Their curves stay in the first cache.
const STRIPS: usize = 4;

/// Evenly spaced columns and rows of an inner grid. They are numbered from the border, so the first inner ones are 1.
struct Block {
    columns: (Stretch, Range<u32>),
    rows: Stretch,
    /// Of the whole inner grid.
    width: usize,
}

impl Block {
    fn rows(&self) -> Range<u32> {
        self.rows.first.max(1)..self.rows.segments().end
    }

    fn row<'a>(&self, row: u32, vertices: &'a mut [Vertex]) -> &'a mut [Vertex] {
        let Range { start, end } = self.columns.1;
        &mut vertices[(row as usize - 1) * self.width..][start as usize - 1..end as usize - 1]
    }

    fn line(&self, across: f32) -> Line {
        let (stretch, columns) = &self.columns;
        let skip = (columns.start - stretch.first) as f32;
        Line {
            axis: 0,
            across,
            start: to_unit(stretch.start),
            step: stretch.step(),
            skip,
        }
    }
}

pub(super) fn evaluate(
    level: Level,
    net: &Net,
    pattern: &Pattern,
    patch: usize,
    vertices: &mut [Vertex],
) {
    let width = pattern.shapes[patch].inner()[0] as usize;
    for columns in pattern.grid(patch, 0).take_while(|_| width > 0) {
        let end = columns.segments().end;
        for first in (columns.first.max(1)..end).step_by(STRIPS * LANES) {
            for rows in pattern.grid(patch, 1) {
                let block = &Block {
                    columns: (columns, first..end.min(first + (STRIPS * LANES) as u32)),
                    rows,
                    width,
                };
                let is_done = net.info.kernel() == Kernel::Cubic
                    && dispatch!(level, simd => strips(simd, net, block, vertices));
                // Lines take weights and any degree, and know what to do where a normal vanishes.
                for row in block.rows().take_while(|_| !is_done) {
                    line::evaluate(
                        level,
                        net,
                        block.line(rows.parameter(row)),
                        block.row(row, vertices),
                    );
                }
            }
        }
    }
}

/// Sixteen columns of a bicubic patch, as polynomials in v.
struct Strip<S: Simd> {
    /// The first control point, and the others measured from it.
    points: [Vectors<S>; 4],
    /// ∂u × ∂v has degree 5. Term k is to be multiplied by (1 − v)^(5 − k) v^k.
    area: [Vectors<S>; 6],
    /// The texture coordinates at v = 0, and their change up to v = 1.
    texture: [f32x16<S>; 4],
}

impl<S: Simd> Strip<S> {
    /// Derivatives are sums of differences, never differences of sums, so they keep their digits next to a pole.
    #[inline(always)]
    fn new(simd: S, net: &Net, u: f32x16<S>) -> Self {
        let zero = f32x16::splat(simd, 0.0);
        let one = f32x16::splat(simd, 1.0);
        let (values, slopes) = bernstein::<_, 4>(3, u, one - u, one);
        let rows: &[[Vec4; 4]] = &net.points.as_chunks().0[..4];
        let [left, right] = net
            .texture
            .map(|ends| Vec4::new(ends.x, ends.y, ends.z - ends.x, ends.w - ends.y));
        let mut points = [[zero; 3]; 4];
        let mut area = [[zero; 3]; 6];
        let mut across = [[zero; 3]; 4];
        for (j, binomial) in [1.0, 3.0, 3.0, 1.0].into_iter().enumerate() {
            let [a, b, c, d] = rows[j];
            let [x, y, z, _] = combine(&[b - a, c - b, d - c].map(|step| step * binomial), &slopes);
            across[j] = [x, y, z];
            let [x, y, z, _] = combine(
                &if j == 0 {
                    rows[0]
                } else {
                    difference(rows[j], rows[0], binomial)
                },
                &values,
            );
            points[j] = [x, y, z];
        }
        for (k, factor) in [3.0, 6.0, 3.0].into_iter().enumerate() {
            let [x, y, z, _] = combine(&difference(rows[k + 1], rows[k], factor), &values);
            for j in 0..4 {
                let [a, b, c] = area[j + k];
                let [i, m, n] = cross(across[j], [x, y, z]);
                area[j + k] = [a + i, b + m, c + n];
            }
        }
        Self {
            points,
            area,
            texture: combine(&[left, right - left], &[one, u]),
        }
    }
}

#[inline(always)]
fn difference(to: [Vec4; 4], from: [Vec4; 4], factor: f32) -> [Vec4; 4] {
    [
        (to[0] - from[0]) * factor,
        (to[1] - from[1]) * factor,
        (to[2] - from[2]) * factor,
        (to[3] - from[3]) * factor,
    ]
}

/// Adds `terms` to `sum`, with weights that are the same in every lane.
#[inline(always)]
fn add<S: Simd>(mut sum: Vectors<S>, terms: &[Vectors<S>], weights: &[f32]) -> Vectors<S> {
    for (term, &weight) in terms.iter().zip(weights) {
        sum = [
            term[0].mul_add(weight, sum[0]),
            term[1].mul_add(weight, sum[1]),
            term[2].mul_add(weight, sum[2]),
        ];
    }
    sum
}

/// Fills the block of a polynomial bicubic patch. Returns whether every normal can be trusted.
#[inline(always)]
fn strips<S: Simd>(simd: S, net: &Net, block: &Block, vertices: &mut [Vertex]) -> bool {
    let Line {
        start, step, skip, ..
    } = block.line(0.0);
    let count = block.columns.1.len();
    let lanes = f32x16::from_fn(simd, |lane| lane as f32);
    let last = f32x16::splat(simd, count as f32 - 1.0);
    let mut strips = [const { None }; STRIPS];
    for (strip, first) in strips.iter_mut().zip((0..count).step_by(LANES)) {
        *strip = Some(Strip::new(
            simd,
            net,
            ((lanes + first as f32).min(last) + skip).mul_add(step, start),
        ));
    }
    let mut least = f32x16::splat(simd, f32::MAX);
    let one = f32x16::splat(simd, 1.0);
    for row in block.rows() {
        let v = block.rows.parameter(row);
        let [ss, sv, vv] = [(1.0 - v) * (1.0 - v), (1.0 - v) * v, v * v];
        let cubic = [ss * v, sv * v, vv * v];
        let first = ss * ss * (1.0 - v);
        let quintic = [
            ss * cubic[0],
            ss * cubic[1],
            ss * cubic[2],
            sv * cubic[2],
            vv * cubic[2],
        ];
        for (strip, chunk) in strips
            .iter()
            .zip(block.row(row, vertices).chunks_mut(LANES))
        {
            let Some(Strip {
                points,
                area: [[x, y, z], terms @ ..],
                texture,
            }) = strip
            else {
                break;
            };
            let area = add([*x * first, *y * first, *z * first], terms, &quintic);
            least = least.min(square(area));
            let uv = [
                texture[2].mul_add(v, texture[0]),
                texture[3].mul_add(v, texture[1]),
            ];
            store(
                net,
                add(points[0], &points[1..], &cubic),
                area,
                one / square(area).sqrt(),
                uv,
                chunk,
            );
        }
    }
    least.reduce_min() >= VANISHING
}
