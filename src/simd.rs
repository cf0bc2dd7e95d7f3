//! What the CPU's kernels share.

use fearless_simd::{f32x16, prelude::*};

pub(crate) const LANES: usize = 16;

/// The x, y and z of sixteen vectors.
pub(crate) type Vectors<S> = [f32x16<S>; 3];

/// A perfect shuffle of all lanes of `N` vectors. Done log₂ `N` times, it transposes them.
#[inline(always)]
pub(crate) fn shuffle<S: Simd, const N: usize>(rows: [f32x16<S>; N]) -> [f32x16<S>; N] {
    let mut shuffled = rows;
    for k in 0..N / 2 {
        (shuffled[2 * k], shuffled[2 * k + 1]) = rows[k].interleave(rows[k + N / 2]);
    }
    shuffled
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x16<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
pub(crate) fn square<S: Simd>(a: Vectors<S>) -> f32x16<S> {
    dot(a, a)
}

#[inline(always)]
pub(crate) fn cross<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}
