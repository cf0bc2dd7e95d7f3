//! Evaluates the inner grid of a face. The twin of `interior.wgsl`.
//!
//! Each lane takes a column, as an invocation does on the GPU. Several strips of lanes go down their columns together,
//! so that memory is written row by row.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use glam::Vec4;

use super::face::Face;
use super::lanes::{VANISHING, bernstein, combine, store};
use super::line::{self, Line, RUN};
use super::net::Net;
use crate::simd::{LANES, Vectors, cross, square};
use crate::tessellate::Vertex;
use crate::tessellate::ruler::{Marks, to_unit};
use crate::tessellate::tables::Kernel;

/// The strips that go down together. Their curves stay in the first cache.
const STRIPS: usize = RUN / LANES;

/// Some columns of an inner grid.
struct Block<'a> {
    first: usize,
    count: usize,
    /// Of the whole inner grid.
    width: usize,
    rows: Marks<'a>,
}

impl Block<'_> {
    /// Rows are numbered from the border, so the first inner one is 1.
    fn row<'a>(&self, row: u32, vertices: &'a mut [Vertex]) -> &'a mut [Vertex] {
        &mut vertices[(row as usize - 1) * self.width + self.first..][..self.count]
    }
}

pub(super) fn evaluate(
    level: Level,
    face: &Face,
    [columns, rows]: [Marks; 2],
    vertices: &mut [Vertex],
) {
    let width = columns.segments as usize - 1;
    for first in (0..width).step_by(RUN) {
        let block = &Block {
            first,
            count: RUN.min(width - first),
            width,
            rows,
        };
        let column = |index: u32| columns.get(first as u32 + 1 + index);
        if face.is_lone() && face.info.kernel() == Kernel::Cubic {
            let net = &face.net(0);
            let line = &Line::new(0, 0.0, block.count, |index| to_unit(column(index)));
            if dispatch!(level, simd => strips(simd, net, block, line, vertices)) {
                continue;
            }
        }
        // Lines take pieces, weights and any degree, and know what to do where a normal vanishes.
        for row in 1..rows.segments {
            line::across_face(
                level,
                face,
                0,
                rows.get(row),
                column,
                block.row(row, vertices),
            );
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
fn strips<S: Simd>(
    simd: S,
    net: &Net,
    block: &Block,
    columns: &Line,
    vertices: &mut [Vertex],
) -> bool {
    let mut strips = [const { None }; STRIPS];
    for (strip, first) in strips.iter_mut().zip((0..block.count).step_by(LANES)) {
        *strip = Some(Strip::new(
            simd,
            net,
            f32x16::from_slice(simd, &columns.along[first..][..LANES]),
        ));
    }
    let mut least = f32x16::splat(simd, f32::MAX);
    let one = f32x16::splat(simd, 1.0);
    for row in 1..block.rows.segments {
        let v = to_unit(block.rows.get(row));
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
