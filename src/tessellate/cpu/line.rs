//! Evaluates a line of constant u or v, eight vertices at a time.
//!
//! It reduces the net to one curve and its derivatives, and then costs a curve for each vertex.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::face::{Face, point_on};
use super::lanes::{Floats, LANES, VANISHING, bernstein, combine, store};
use super::net::{MAX_ORDER, Net, place};
use crate::simd::{cross, square};
use crate::tessellate::Vertex;
use crate::tessellate::tables::Kernel;

const INWARD_STEP: f32 = 1.0 / 2048.0;

/// The most points in one [`Line`].
const RUN: usize = 8 * LANES;

/// Points on a line of a piece, in its own parameters.
struct Line {
    axis: usize,
    /// The other parameter.
    across: f32,
    /// The last is repeated to fill its group of lanes.
    along: [f32; RUN],
}

impl Line {
    #[inline(always)]
    fn new(axis: usize, across: f32, count: usize, along: impl Fn(u32) -> f32) -> Self {
        let mut line = Self {
            axis,
            across,
            along: [0.0; RUN],
        };
        for (index, slot) in (0..).zip(&mut line.along[..count]) {
            *slot = along(index);
        }
        let last = line.along[count - 1];
        line.along[count..count.next_multiple_of(LANES)].fill(last);
        line
    }
}

/// Fills `vertices` with points of a face, at each `position` along `axis`.
#[inline]
pub(super) fn across_face(
    simd: Level,
    face: &Face,
    axis: usize,
    across: u32,
    position: impl Fn(u32) -> u32,
    vertices: &mut [Vertex],
) {
    let at = |index: usize| point_on(axis, position(index as u32), across);
    let mut first = 0;
    while first < vertices.len() {
        let mut end = vertices.len().min(first + RUN);
        let piece = face.layout.locate(at(first));
        if !face.is_lone() {
            end = (first + 1..end)
                .find(|&index| face.layout.locate(at(index)) != piece)
                .unwrap_or(end);
        }
        let area = face.layout.pieces[piece];
        let scale = 1.0 / (area.high - area.low)[axis] as f32;
        let along = |index: u32| {
            position(first as u32 + index).wrapping_sub(area.low[axis]) as i32 as f32 * scale
        };
        let line = Line::new(axis, area.local(at(first))[1 - axis], end - first, along);
        evaluate(simd, &face.net(piece), &line, &mut vertices[first..end]);
        first = end;
    }
}

/// Fills `vertices` with the points of `line`.
fn evaluate(simd: Level, net: &Net, line: &Line, vertices: &mut [Vertex]) {
    if sample(simd, net, line, 0.0, vertices) >= VANISHING {
        return;
    }
    // Where the cross product vanishes, as on a collapsed side, the normal is the limit from inside. Two samples on the
    // way to the middle show the order of the zero by their ratio. With that divided out, they are extrapolated back.
    let [mut near, mut far] = [[Vertex::default(); RUN]; 2];
    sample(simd, net, line, INWARD_STEP, &mut near[..vertices.len()]);
    let output = &mut far[..vertices.len()];
    sample(simd, net, line, 2.0 * INWARD_STEP, output);
    for (index, vertex) in vertices.iter_mut().enumerate() {
        if vertex.normal != [0.0; 3] {
            continue;
        }
        let near = Vec3::from(near[index].normal);
        let far = Vec3::from(far[index].normal);
        let squared_ratio = (far.length_squared() + 1e-30) / (near.length_squared() + 1e-30);
        let normal = 2.0 * (0.5 * squared_ratio.log2()).round().exp2() * near - far;
        // A patch with no area has no normal, but a vertex must hold one.
        let has_area = normal.length_squared() > 1e-28;
        vertex.normal = if has_area {
            normal.normalize()
        } else {
            Vec3::Z
        }
        .into();
    }
}

/// Evaluates the line, moved by `inward` toward the middle of the patch. Returns the least squared length of a cross
/// product. A normal is zero where that is too short to trust. Moved, it is the cross product itself.
fn sample(level: Level, net: &Net, line: &Line, inward: f32, vertices: &mut [Vertex]) -> f32 {
    match net.info.kernel() {
        Kernel::Cubic => {
            dispatch!(level, simd => kernel::<_, 4, false>(simd, net, line, inward, vertices))
        }
        Kernel::RationalCubic => {
            dispatch!(level, simd => kernel::<_, 4, true>(simd, net, line, inward, vertices))
        }
        Kernel::General => {
            dispatch!(level, simd => kernel::<_, MAX_ORDER, true>(simd, net, line, inward, vertices))
        }
    }
}

#[inline(always)]
fn kernel<S: Simd, const N: usize, const RATIONAL: bool>(
    simd: S,
    net: &Net,
    line: &Line,
    inward: f32,
    vertices: &mut [Vertex],
) -> f32 {
    let across = line.across + if line.across <= 0.5 { inward } else { -inward };
    let curves = Curves::<N>::new(net, line.axis, across);
    let degree = if N == 4 { 3 } else { curves.degree };
    let [uv_start, uv_step] = texture_along(net, line.axis, across);
    // Going along v, the cross product below is ∂v × ∂u.
    let sign = if line.axis == 0 { 1.0 } else { -1.0 };

    let mut least = Floats::splat(simd, f32::MAX);
    for (chunk, along) in vertices
        .chunks_mut(LANES)
        .zip(line.along.chunks_exact(LANES))
    {
        let t = Floats::from_slice(simd, along);
        let t = t + t
            .simd_le(0.5)
            .select(Floats::splat(simd, inward), Floats::splat(simd, -inward));

        let one = Floats::splat(simd, 1.0);
        let (values, slopes) = bernstein::<_, N>(degree, t, one - t, one);
        let point = combine(&curves.points[..=degree], &values);
        let a = combine(&curves.steps[..degree], &slopes);
        let b = combine(&curves.slopes[..=degree], &values);
        let mut position = point.xyz;
        let mut along = a.xyz;
        let mut across = b.xyz;
        if RATIONAL {
            let inverse = 1.0 / point.w;
            position = position * inverse;
            along = (along - position * a.w) * inverse;
            across = (across - position * b.w) * inverse;
        }
        let area = cross(along, across);
        least = least.min(square(area));
        let unit = square(area).simd_ge(VANISHING).select(
            Floats::splat(simd, sign) / square(area).sqrt(),
            Floats::splat(simd, 0.0),
        );
        let uv = [
            t.mul_add(uv_step.x, uv_start.x),
            t.mul_add(uv_step.y, uv_start.y),
        ];
        let factor = if inward == 0.0 {
            unit
        } else {
            Floats::splat(simd, sign)
        };
        store(place(net, position), area * factor, uv, chunk);
    }
    least.reduce_min()
}

/// The control points of a line, and those of its derivatives along and across.
struct Curves<const N: usize> {
    degree: usize,
    points: [Vec4; N],
    steps: [Vec4; N],
    slopes: [Vec4; N],
}

impl<const N: usize> Curves<N> {
    /// Derivatives are sums of differences, never differences of sums, so they keep their digits next to a pole.
    #[inline(always)]
    fn new(net: &Net, axis: usize, across: f32) -> Self {
        let [m, n] = if N == 4 { [3, 3] } else { net.info.degree() };
        let (degree, other) = if axis == 0 { (m, n) } else { (n, m) };
        let points = &net.points[..(m + 1) * (n + 1)];
        let at = |i: usize, j: usize| match axis {
            0 => points[j * (m + 1) + i],
            _ => points[i * (m + 1) + j],
        };
        let (values, slopes) = bernstein::<f32, N>(other, across, 1.0 - across, 1.0);
        let mut curves = Self {
            degree,
            points: [Vec4::ZERO; N],
            steps: [Vec4::ZERO; N],
            slopes: [Vec4::ZERO; N],
        };
        for i in 0..degree + 1 {
            for j in 0..other + 1 {
                curves.points[i] += values[j] * at(i, j);
                if i < degree {
                    curves.steps[i] += values[j] * (at(i + 1, j) - at(i, j));
                }
                if j < other {
                    curves.slopes[i] += slopes[j] * (at(i, j + 1) - at(i, j));
                }
            }
        }
        curves
    }
}

/// The texture coordinates at the start of a line, and their change along it.
#[inline(always)]
fn texture_along(net: &Net, axis: usize, across: f32) -> [Vec2; 2] {
    let [left, right] = net.texture;
    let ends = match axis {
        0 => [left, right].map(|side| side.xy() + (side.zw() - side.xy()) * across),
        _ => [
            left.xy() + (right.xy() - left.xy()) * across,
            left.zw() + (right.zw() - left.zw()) * across,
        ],
    };
    [ends[0], ends[1] - ends[0]]
}
