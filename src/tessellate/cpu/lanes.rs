//! What the SIMD kernels share: sixteen points of a surface at a time, from their weights to their vertices.
//!
//! Everything here is inlined into one function for each instruction set, which `dispatch!` picks at run time.

use std::ops::{Add, Mul};

use fearless_simd::{f32x16, prelude::*};

use super::net::Net;
use crate::simd::{Vectors, shuffle};
use crate::tessellate::Vertex;

/// Below this, the square of ∂u × ∂v is mostly rounding. It is relative to the patch's size, because nets are scaled
/// to about 1.
pub(super) const VANISHING: f32 = 2e-5 * 2e-5;

/// The Bernstein polynomials of `degree`, and the weights of the control points' differences in the derivative.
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

/// The x, y, z and w of a weighted sum of points that are the same in every lane.
#[inline(always)]
pub(super) fn combine<S: Simd>(points: &[glam::Vec4], weights: &[f32x16<S>]) -> [f32x16<S>; 4] {
    let first = points[0];
    let weight = weights[0];
    let mut sum = [
        weight * first.x,
        weight * first.y,
        weight * first.z,
        weight * first.w,
    ];
    for (point, weight) in points[1..].iter().zip(&weights[1..]) {
        for (sum, &coordinate) in sum.iter_mut().zip(point.as_ref()) {
            *sum = weight.mul_add(coordinate, *sum);
        }
    }
    sum
}

/// Fills up to sixteen `vertices`. The position is in the net's units, and the normal is `area` times `factor`.
#[inline(always)]
pub(super) fn store<S: Simd>(
    net: &Net,
    [x, y, z]: Vectors<S>,
    [i, j, k]: Vectors<S>,
    factor: f32x16<S>,
    [u, v]: [f32x16<S>; 2],
    vertices: &mut [Vertex],
) {
    let scale = net.scale;
    let anchor = net.anchor;
    let [x, y, z] = [
        x.mul_add(scale, anchor.x),
        y.mul_add(scale, anchor.y),
        z.mul_add(scale, anchor.z),
    ];
    // Three perfect shuffles turn a vector for each field into a vector for each two vertices.
    let records = shuffle(shuffle(shuffle([
        x,
        y,
        z,
        i * factor,
        j * factor,
        k * factor,
        u,
        v,
    ])));
    let (pairs, odd) = vertices.as_chunks_mut::<2>();
    if let Ok(all) = <&mut [[Vertex; 2]; 8]>::try_from(&mut *pairs) {
        for k in 0..8 {
            records[k].store_array(bytemuck::cast_mut(&mut all[k]));
        }
        return;
    }
    for (k, record) in records.into_iter().enumerate() {
        if let Some(pair) = pairs.get_mut(k) {
            record.store_array(bytemuck::cast_mut(pair));
        } else if let (true, [last]) = (k == pairs.len(), &mut *odd) {
            record.split().0.store_array(bytemuck::cast_mut(last));
        }
    }
}
