//! The nets of Catmull and Clark's scheme: 4 × 4 points, u fastest.

use glam::{Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::bend::{Bend, axes_of};
use super::plan::Survey;
use super::trees::{Jet, Net};

type Points = [Vec3A; 16];

pub(super) const CORNERS: [usize; 4] = [0, 3, 15, 12];

/// The weights of a cubic's control points in its blossom.
#[inline]
fn blossom(x: f32, y: f32, z: f32) -> Vec4 {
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
fn column(points: &Points, weights: Vec4) -> [Vec3A; 4] {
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
    Jet {
        position: combine(&curve, along_v),
        tangents: [
            combine(&column(points, slope_u), along_v),
            combine(&curve, slope_v),
        ],
    }
}

/// Cuts a net down to its parameters from `low` to `high`.
pub(super) fn restrict(net: &mut Net, low: Vec2, high: Vec2) {
    let mut points = net.points();
    for (a, b) in [(low.x, high.x), (low.y, high.y)] {
        // Each pass also transposes.
        let old = points;
        let places = [[a, a, a], [a, a, b], [a, b, b], [b, b, b]];
        for (row, [x, y, z]) in points.chunks_exact_mut(4).zip(places) {
            row.copy_from_slice(&column(&old, blossom(x, y, z)));
        }
    }
    for (index, &point) in points.iter().enumerate() {
        let own = if index == 0 { point } else { point - points[0] };
        for (axis, coordinates) in net.coordinates.iter_mut().enumerate() {
            coordinates[index] = own[axis];
        }
    }
    net.anchor_on_first();
}

#[inline(always)]
pub(super) fn survey(net: &Net) -> Survey {
    let mut points = net.points();
    let [a, b, c, d] = CORNERS;
    let corners = [points[a], points[b], points[c], points[d]];
    let axes = axes_of(corners);
    for point in &mut points {
        *point = axes * *point;
    }
    let mut bend = Bend::default();
    bend.residual = net.residual(axes);
    let second = |k: usize, step: usize| {
        6.0 * ((points[k + 2 * step] - points[k + step]) - (points[k + step] - points[k]))
    };
    for line in 0..4 {
        for start in 0..2 {
            bend.add(0, second(4 * line + start, 1));
            bend.add(1, second(4 * start + line, 4));
        }
    }
    for k in [0, 1, 2, 4, 5, 6, 8, 9, 10] {
        bend.add_twist(9.0 * ((points[k + 5] - points[k + 4]) - (points[k + 1] - points[k])));
    }
    let anchor = net.anchor;
    Survey {
        corners: [
            anchor + corners[0],
            anchor + corners[1],
            anchor + corners[2],
            anchor + corners[3],
        ],
        axes,
        bend,
    }
}
