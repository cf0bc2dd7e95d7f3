//! Evaluates the inner grid of a face. The twin of `interior.wgsl`.
//!
//! Each lane takes a column, as an invocation does on the GPU.

use fearless_simd::Level;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::face::Face;
use super::lanes::{
    Floats, LANES, Points, VANISHING_THIRDS, blend, combine, cubic_weights, marks_from, normalize,
    store,
};
use super::line;
use super::net::{Net, place};
use crate::simd::{Vectors, cross};
use crate::tessellate::Vertex;
use crate::tessellate::ruler::{Marks, to_unit};

/// The strips of a wide grid that go down together, so that memory is written row by row. Their curves stay in the
/// first cache.
const STRIPS: usize = 16;

/// For any face: lines take pieces, weights and any degree, and know what to do where a normal vanishes.
pub(super) fn by_lines(
    simd: Level,
    face: &Face,
    [columns, rows]: [Marks; 2],
    vertices: &mut [Vertex],
) {
    for (row, output) in (1..).zip(vertices.chunks_mut(columns.segments as usize - 1)) {
        let column = |index: u32| columns.get(1 + index);
        line::across_face(simd, face, 0, rows.get(row), column, output);
    }
}

/// For a face that is one polynomial bicubic piece. Returns whether every normal can be trusted.
#[inline(always)]
pub(super) fn of_bicubic<S: Simd>(
    simd: S,
    net: &Net,
    [columns, rows]: [Marks; 2],
    vertices: &mut [Vertex],
) -> bool {
    let width = columns.segments as usize - 1;
    let mut least = Floats::splat(simd, f32::MAX);
    let mut normals = [Points::splat(simd, Vec4::ZERO).xyz; STRIPS];
    if width <= LANES {
        let strip = Strip::new(net, marks_from(simd, columns, false, 1));
        for (first, block) in (1..).step_by(LANES).zip(vertices.chunks_mut(LANES * width)) {
            let v = marks_from(simd, rows, false, first);
            let count = LANES.min((rows.segments - first) as usize);
            for lane in 0..count {
                normals[lane] = strip.area(v[lane]);
            }
            normalize(&mut normals[..count], &mut least);
            for lane in 0..count {
                let row = &mut block[lane * width..][..width];
                strip.write(net, v[lane], normals[lane], row);
            }
        }
        return least.reduce_min() >= VANISHING_THIRDS;
    }
    let mut strips = Vec::with_capacity(STRIPS.min(width.div_ceil(LANES)));
    for first in (0..width).step_by(STRIPS * LANES) {
        let end = width.min(first + STRIPS * LANES);
        strips.clear();
        for column in (first..end).step_by(LANES) {
            let u = marks_from(simd, columns, false, 1 + column as u32);
            strips.push(Strip::new(net, u));
        }
        for row in 1..rows.segments {
            let v = to_unit(rows.get(row));
            let output = &mut vertices[(row as usize - 1) * width..][first..end];
            for (area, strip) in normals.iter_mut().zip(&strips) {
                *area = strip.area(v);
            }
            normalize(&mut normals[..strips.len()], &mut least);
            for ((strip, &normal), chunk) in
                strips.iter().zip(&normals).zip(output.chunks_mut(LANES))
            {
                strip.write(net, v, normal, chunk);
            }
        }
    }
    least.reduce_min() >= VANISHING_THIRDS
}

/// Eight columns of a bicubic patch, as curves in v.
struct Strip<S: Simd> {
    /// The first control point, and the step from each to the next.
    start: Vectors<Floats<S>>,
    steps: [Vectors<Floats<S>>; 3],
    /// The control points of a third of ∂u.
    slopes: [Vectors<Floats<S>>; 4],
    /// The texture coordinates at v = 0, and their change up to v = 1.
    texture: [Floats<S>; 4],
}

impl<S: Simd> Strip<S> {
    /// Derivatives are sums of differences, never differences of sums, so they keep their digits next to a pole.
    #[inline(always)]
    fn new(net: &Net, u: Floats<S>) -> Self {
        let (cubic, quadratic) = cubic_weights(u);
        let (rows, _) = net.bicubic().as_chunks::<4>();
        let start = combine(&rows[0], &cubic).xyz;
        let mut steps = [start; 3];
        let mut slopes = [start; 4];
        for (j, &[a, b, c, d]) in rows.iter().enumerate() {
            slopes[j] = combine(&[b - a, c - b, d - c], &quadratic).xyz;
            if let Some(&[e, f, g, h]) = rows.get(j + 1) {
                steps[j] = combine(&[e - a, f - b, g - c, h - d], &cubic).xyz;
            }
        }
        let [left, right] = net
            .texture
            .map(|ends| Vec4::new(ends.x, ends.y, ends.z - ends.x, ends.w - ends.y));
        let Points { xyz, w } =
            Points::splat(u.simd, right - left).mul_add(u, Points::splat(u.simd, left));
        Self {
            start,
            steps,
            slopes,
            texture: [xyz.x, xyz.y, xyz.z, w],
        }
    }

    /// The cross products in one row.
    #[inline(always)]
    fn area(&self, v: f32) -> Vectors<Floats<S>> {
        let (cubic, quadratic) = cubic_weights(Floats::splat(self.start.x.simd, v));
        cross(blend(&self.slopes, &cubic), blend(&self.steps, &quadratic))
    }

    /// Fills the `vertices` of one row.
    #[inline(always)]
    fn write(&self, net: &Net, v: f32, normal: Vectors<Floats<S>>, vertices: &mut [Vertex]) {
        let v = Floats::splat(self.start.x.simd, v);
        let ([_, second, third, fourth], _) = cubic_weights(v);
        // A step counts for every control point after it.
        let shares = [second + (third + fourth), third + fourth, fourth];
        let mut position = self.start;
        for (step, share) in self.steps.iter().zip(shares) {
            position = step.mul_add(share, position);
        }
        let uv = [
            self.texture[2].mul_add(v, self.texture[0]),
            self.texture[3].mul_add(v, self.texture[1]),
        ];
        store(place(net, position), normal, uv, vertices);
    }
}
