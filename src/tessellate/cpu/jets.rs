//! Samples the derivatives of a piece on a grid, for the stages that bound it. The twin of `shared/surface.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec4;

use super::lanes::{Floats, Points};
use super::net::{MAX_ORDER, Net};
use crate::simd::Vectors;
use crate::tessellate::tables::Kernel;

/// A point of the surface and its derivatives in each lane, in the net's units.
#[derive(Clone, Copy)]
pub(super) struct Jets<S: Simd> {
    pub position: Vectors<Floats<S>>,
    pub u: Vectors<Floats<S>>,
    pub v: Vectors<Floats<S>>,
    pub uu: Vectors<Floats<S>>,
    pub uv: Vectors<Floats<S>>,
    pub vv: Vectors<Floats<S>>,
    pub weight: Floats<S>,
}

/// Replaces `jets` by an entry for each v of `rows`, with the u of `columns` in its lanes.
/// With `axis` 1, u and v change places throughout.
#[inline(never)]
pub(super) fn sample<S: Simd>(
    net: &Net,
    axis: usize,
    columns: Floats<S>,
    rows: &[f32],
    jets: &mut Vec<Jets<S>>,
) {
    jets.clear();
    jets.reserve(rows.len());
    columns.simd.vectorize(
        #[inline(always)]
        || match net.info.kernel() {
            Kernel::Cubic => kernel::<S, 4, false>(net, axis, columns, rows, jets),
            Kernel::RationalCubic => kernel::<S, 4, true>(net, axis, columns, rows, jets),
            Kernel::General => kernel::<S, MAX_ORDER, true>(net, axis, columns, rows, jets),
        },
    );
}

#[inline(always)]
fn kernel<S: Simd, const N: usize, const RATIONAL: bool>(
    net: &Net,
    axis: usize,
    columns: Floats<S>,
    rows: &[f32],
    jets: &mut Vec<Jets<S>>,
) {
    let simd = columns.simd;
    let degrees = if N == 4 { [3; 2] } else { net.info.degree() };
    let strides = [1, degrees[0] + 1];
    let [m, n] = [degrees[axis], degrees[1 - axis]];

    // The curve in v of each column, and the curves of its first and second derivatives in u.
    let mut row = [Points::splat(simd, Vec4::ZERO); N];
    let [mut values, mut slopes, mut bends] = [row; 3];
    for j in 0..n + 1 {
        for (i, point) in row[..m + 1].iter_mut().enumerate() {
            *point = Points::splat(simd, net.points[i * strides[axis] + j * strides[1 - axis]]);
        }
        [values[j], slopes[j], bends[j]] = derivatives(&row[..m + 1], columns);
    }

    for &v in rows {
        let at = Floats::splat(simd, v);
        let [value, along_v, vv] = derivatives(&values[..n + 1], at);
        let [along_u, uv, _] = derivatives(&slopes[..n + 1], at);
        let [uu, ..] = derivatives(&bends[..n + 1], at);
        let mut jet = Jets {
            position: value.xyz,
            u: along_u.xyz,
            v: along_v.xyz,
            uu: uu.xyz,
            uv: uv.xyz,
            vv: vv.xyz,
            weight: Floats::splat(simd, 1.0),
        };
        if RATIONAL {
            // The quotient rule.
            let inverse = 1.0 / value.w;
            jet.weight = value.w;
            jet.position = jet.position * inverse;
            jet.u = (jet.u - jet.position * along_u.w) * inverse;
            jet.v = (jet.v - jet.position * along_v.w) * inverse;
            jet.uu = (jet.uu - jet.u * (along_u.w * 2.0) - jet.position * uu.w) * inverse;
            jet.uv =
                (jet.uv - jet.v * along_u.w - jet.u * along_v.w - jet.position * uv.w) * inverse;
            jet.vv = (jet.vv - jet.v * (along_v.w * 2.0) - jet.position * vv.w) * inverse;
        }
        jets.push(jet);
    }
}

/// The value and two derivatives of the curve on `points`. They come from differences, which keep their digits.
#[inline(always)]
fn derivatives<S: Simd>(points: &[Points<S>], t: Floats<S>) -> [Points<S>; 3] {
    if let &[a, b, c, d] = points {
        let step = b - a;
        let bend = (c - b) - step;
        let jerk = ((d - c) - (c - b)) - bend;
        let [two, three, six] = [
            Floats::splat(t.simd, 2.0),
            Floats::splat(t.simd, 3.0),
            Floats::splat(t.simd, 6.0),
        ];
        return [
            jerk.mul_add(t, bend * three)
                .mul_add(t, step * three)
                .mul_add(t, a),
            (jerk * three)
                .mul_add(t, bend * (two * three))
                .mul_add(t, step * three),
            (jerk * six).mul_add(t, bend * six),
        ];
    }

    // Horner's rule in the Bernstein basis. For each sum, a weight is the binomial coefficient times the power of t
    // that the next point takes.
    let s = 1.0 - t;
    let zero = Points::splat(t.simd, Vec4::ZERO);
    let mut weights = [Floats::splat(t.simd, 1.0), zero.w, zero.w];
    let mut sums = [zero; 3];
    let mut last_point = zero;
    let mut last_step = zero;
    for (index, &point) in points.iter().enumerate() {
        let step = point - last_point;
        sums = [
            point.mul_add(weights[0], sums[0] * s),
            step.mul_add(weights[1], sums[1] * s),
            (step - last_step).mul_add(weights[2], sums[2] * s),
        ];
        let rest = (points.len() - 1 - index) as f32;
        weights = [
            weights[0] * t * (rest / (index + 1) as f32),
            weights[0] * rest,
            weights[1] * rest,
        ];
        last_point = point;
        last_step = step;
    }
    sums
}
