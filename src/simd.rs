//! What the CPU's kernels share.

use fearless_simd::{f32x16, prelude::*};

pub(crate) const LANES: usize = 16;

/// A perfect shuffle of all lanes of `N` vectors. Done log₂ `N` times, it transposes them.
#[inline(always)]
pub(crate) fn shuffle<S: Simd, const N: usize>(rows: [f32x16<S>; N]) -> [f32x16<S>; N] {
    let mut shuffled = rows;
    for k in 0..N / 2 {
        (shuffled[2 * k], shuffled[2 * k + 1]) = rows[k].interleave(rows[k + N / 2]);
    }
    shuffled
}
