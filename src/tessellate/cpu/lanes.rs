//! The terms of the SIMD kernels: eight points of a surface at a time, from their weights to their vertices.
//!
//! Eight lanes suit the few vertices along a small face, and a large one waits for memory anyway.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};
use glam::Vec4;

use crate::simd::{Vectors, square, vectors};
use crate::tessellate::Vertex;
use crate::tessellate::ruler::{Marks, to_unit};

pub(super) const LANES: usize = 8;

/// A number in each lane.
pub(super) type Floats<S> = f32x8<S>;

/// Below this, the square of ∂u × ∂v is mostly rounding. It is relative to the patch's size, because nets are scaled
/// to about 1.
pub(super) const VANISHING: f32 = 2e-5 * 2e-5;
/// [`VANISHING`] for a third of each derivative.
pub(super) const VANISHING_THIRDS: f32 = VANISHING / 81.0;

/// A homogeneous point in each lane. The compiler drops a `w` that goes unused.
#[derive(Clone, Copy)]
pub(super) struct Points<S: Simd> {
    pub xyz: Vectors<Floats<S>>,
    pub w: Floats<S>,
}

impl<S: Simd> Points<S> {
    #[inline(always)]
    pub fn splat(simd: S, point: Vec4) -> Self {
        Self {
            xyz: vectors(
                Floats::splat(simd, point.x),
                Floats::splat(simd, point.y),
                Floats::splat(simd, point.z),
            ),
            w: Floats::splat(simd, point.w),
        }
    }

    /// `self · factor + sum`
    #[inline(always)]
    pub fn mul_add(self, factor: Floats<S>, sum: Self) -> Self {
        Self {
            xyz: self.xyz.mul_add(factor, sum.xyz),
            w: self.w.mul_add(factor, sum.w),
        }
    }
}

impl<S: Simd> Sub for Points<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            xyz: self.xyz - other.xyz,
            w: self.w - other.w,
        }
    }
}

impl<S: Simd> Mul<Floats<S>> for Points<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Floats<S>) -> Self {
        Self {
            xyz: self.xyz * factor,
            w: self.w * factor,
        }
    }
}

/// The Bernstein polynomials of `degree`, and the weights of the control points' differences in the derivative.
/// `s` is 1 − `t`.
#[inline(always)]
pub(super) fn bernstein<T, const N: usize>(degree: usize, t: T, s: T, one: T) -> ([T; N], [T; N])
where
    T: Copy + Add<Output = T> + Mul<Output = T> + Mul<f32, Output = T>,
{
    let mut lower = [one; N];
    let mut power = one;
    for i in 1..degree {
        lower[i] = lower[i - 1] * t * ((degree - i) as f32 / i as f32);
    }
    for i in (0..degree - 1).rev() {
        power = power * s;
        lower[i] = lower[i] * power;
    }
    let mut values = [lower[0] * s; N];
    for i in 1..degree + 1 {
        values[i] = if i < degree {
            lower[i] * s + lower[i - 1] * t
        } else {
            lower[i - 1] * t
        };
    }
    for slope in &mut lower[..degree] {
        *slope = *slope * degree as f32;
    }
    (values, lower)
}

/// The Bernstein polynomials of degree 3, and those of degree 2. The latter weigh the differences of a cubic's
/// control points in a third of its derivative.
#[inline(always)]
pub(super) fn cubic_weights<S: Simd>(t: Floats<S>) -> ([Floats<S>; 4], [Floats<S>; 3]) {
    let s = 1.0 - t;
    let both = s * t;
    let thrice = both * 3.0;
    (
        [s * s * s, thrice * s, thrice * t, t * t * t],
        [s * s, both + both, t * t],
    )
}

/// A weighted sum of points that are the same in every lane.
#[inline(always)]
pub(super) fn combine<S: Simd>(points: &[Vec4], weights: &[Floats<S>]) -> Points<S> {
    let simd = weights[0].simd;
    let mut sum = Points::splat(simd, points[0]) * weights[0];
    for index in 1..points.len() {
        sum = Points::splat(simd, points[index]).mul_add(weights[index], sum);
    }
    sum
}

/// A weighted sum of vectors.
#[inline(always)]
pub(super) fn blend<S: Simd>(
    terms: &[Vectors<Floats<S>>],
    weights: &[Floats<S>],
) -> Vectors<Floats<S>> {
    let mut sum = terms[0] * weights[0];
    for index in 1..terms.len() {
        sum = terms[index].mul_add(weights[index], sum);
    }
    sum
}

/// One `field` of up to eight `records`. The last is repeated to fill the lanes.
#[inline(always)]
pub(super) fn gather<S: Simd, T>(simd: S, records: &[T], field: impl Fn(&T) -> f32) -> Floats<S> {
    let mut lanes = [0.0; LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = field(&records[lane.min(records.len() - 1)]);
    }
    Floats::load_array(simd, lanes)
}

/// The marks from `first` on, between 0 and 1, and measured from the far end if `reversed`. Past the last mark that
/// starts a segment, the lanes repeat it.
#[inline(always)]
pub(super) fn marks_from<S: Simd>(simd: S, marks: Marks, reversed: bool, first: u32) -> Floats<S> {
    let last = marks.segments - 1;
    if marks.is_even() {
        let indices = Floats::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        return (indices + first as i32 as f32).min(last as i32 as f32)
            / marks.segments as i32 as f32;
    }
    let mut lanes = [0.0; LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = to_unit(marks.toward(reversed, last.min(first + lane as u32)));
    }
    Floats::load_array(simd, lanes)
}

/// Gives cross products of thirds of the derivatives unit length, and lowers `least` to their squared lengths.
///
/// Roots take long. In a loop of their own they overlap, which they do not among the rest of a vertex's work.
#[inline(always)]
pub(super) fn normalize<S: Simd>(areas: &mut [Vectors<Floats<S>>], least: &mut Floats<S>) {
    for area in areas {
        let squared = square(*area);
        *least = least.min(squared);
        *area = *area * (1.0 / squared.sqrt());
    }
}

/// Interleaves two rows within each half of their lanes, which every instruction set does quickly.
#[inline(always)]
fn zip_halves<S: Simd>(a: Floats<S>, b: Floats<S>) -> [Floats<S>; 2] {
    // Left to itself, the compiler takes one half after the other.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let [low, high] = zip_halves_at_once(avx2, a.to_array(), b.to_array());
        return [
            Floats::load_array(a.simd, low),
            Floats::load_array(a.simd, high),
        ];
    }
    let (a_low, a_high) = a.split();
    let (b_low, b_high) = b.split();
    [
        a_low.zip_low(b_low).combine(a_high.zip_low(b_high)),
        a_low.zip_high(b_low).combine(a_high.zip_high(b_high)),
    ]
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn zip_halves_at_once(avx2: Avx2, a: [f32; LANES], b: [f32; LANES]) -> [[f32; LANES]; 2] {
        use std::arch::x86_64::{_mm256_unpackhi_ps, _mm256_unpacklo_ps};
        let a = f32x8::load_array(avx2, a).into();
        let b = f32x8::load_array(avx2, b).into();
        let low: f32x8<_> = _mm256_unpacklo_ps(a, b).simd_into(avx2);
        let high: f32x8<_> = _mm256_unpackhi_ps(a, b).simd_into(avx2);
        [low.to_array(), high.to_array()]
    }
);

/// Turns four fields into records, or back. Entry k holds the record of lane k, and then that of lane k + 4.
#[inline(always)]
pub(super) fn transpose<S: Simd>([a, b, c, d]: [Floats<S>; 4]) -> [Floats<S>; 4] {
    let [ac_low, ac_high] = zip_halves(a, c);
    let [bd_low, bd_high] = zip_halves(b, d);
    let [first, second] = zip_halves(ac_low, bd_low);
    let [third, fourth] = zip_halves(ac_high, bd_high);
    [first, second, third, fourth]
}

/// The record of one lane, from what [`transpose`] returns.
#[inline(always)]
pub(super) fn record<S: Simd>(records: &[Floats<S>; 4], lane: usize) -> f32x4<S> {
    let (low, high) = records[lane % 4].split();
    if lane < 4 { low } else { high }
}

/// `front` is the position and the normal's x.
#[inline(always)]
pub(super) fn store_vertex<S: Simd>(front: f32x4<S>, back: f32x4<S>, vertex: &mut Vertex) {
    front.combine(back).store_array(bytemuck::cast_mut(vertex));
}

/// Fills up to eight `vertices`.
#[inline(always)]
pub(super) fn store<S: Simd>(
    position: Vectors<Floats<S>>,
    normal: Vectors<Floats<S>>,
    [u, v]: [Floats<S>; 2],
    vertices: &mut [Vertex],
) {
    let fronts = transpose([position.x, position.y, position.z, normal.x]);
    let backs = transpose([normal.y, normal.z, u, v]);
    // Most often all lanes have a vertex, and none need ask.
    if let Some(all) = vertices.first_chunk_mut::<LANES>() {
        for (lane, vertex) in all.iter_mut().enumerate() {
            store_vertex(record(&fronts, lane), record(&backs, lane), vertex);
        }
        return;
    }
    for lane in 0..LANES - 1 {
        if let Some(vertex) = vertices.get_mut(lane) {
            store_vertex(record(&fronts, lane), record(&backs, lane), vertex);
        }
    }
}

/// Fills up to eight `points`. Their w is 0.
#[inline(always)]
pub(super) fn store_points<S: Simd>(position: Vectors<Floats<S>>, points: &mut [Vec4]) {
    let zero = Floats::splat(position.x.simd, 0.0);
    let records = transpose([position.x, position.y, position.z, zero]);
    for lane in 0..LANES {
        if let Some(point) = points.get_mut(lane) {
            *point = record(&records, lane).to_array().into();
        }
    }
}
