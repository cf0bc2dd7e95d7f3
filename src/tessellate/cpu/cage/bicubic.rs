//! The nets of Catmull and Clark's scheme: 4 × 4 points, u fastest.

use glam::{Vec2, Vec3A, Vec4, Vec4Swizzles};

type Points = [Vec3A; 16];

/// The weights of a cubic's control points in its blossom.
#[inline]
pub(super) fn blossom(x: f32, y: f32, z: f32) -> Vec4 {
    let pair = Vec4::new((1.0 - x) * (1.0 - y), x + y - 2.0 * x * y, x * y, 0.0);
    pair * (1.0 - z) + pair.wxyz() * z
}

/// The weights of a cubic's control points at `t`, and those of a third of its derivative.
#[inline(always)]
fn cubic_weights(t: f32) -> (Vec4, Vec4) {
    let s = 1.0 - t;
    let pair = Vec4::new(s * s, 2.0 * s * t, t * t, 0.0);
    (pair * s + pair.wxyz() * t, pair.wxyz() - pair)
}

#[inline(always)]
fn combine(points: &[Vec3A], weights: Vec4) -> Vec3A {
    points[0] * weights.x + points[1] * weights.y + (points[2] * weights.z + points[3] * weights.w)
}

/// The column of a net that `weights` make of its rows.
#[inline(always)]
pub(super) fn column(points: &Points, weights: Vec4) -> [Vec3A; 4] {
    [
        combine(&points[..4], weights),
        combine(&points[4..8], weights),
        combine(&points[8..12], weights),
        combine(&points[12..], weights),
    ]
}

/// The tangents are a third of the derivatives.
#[inline(always)]
pub(super) fn jet(points: &Points, at: Vec2) -> Jet {
    let (along_u, slope_u) = cubic_weights(at.x);
    let (along_v, slope_v) = cubic_weights(at.y);
    let curve = column(points, along_u);
    let tangent_u = combine(&column(points, slope_u), along_v);
    Jet {
        position: combine(&curve, along_v),
        tangents: [tangent_u, combine(&curve, slope_v)],
    }
}

/// A point of a net, and two tangents there.
#[derive(Clone, Copy, Default)]
pub(in crate::tessellate::cpu) struct Jet {
    pub position: Vec3A,
    pub tangents: [Vec3A; 2],
}
