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

#[inline]
fn combine(points: [Vec3A; 4], weights: Vec4) -> Vec3A {
    points[0] * weights.x + points[1] * weights.y + points[2] * weights.z + points[3] * weights.w
}

#[inline]
fn row(points: &Points, j: usize) -> [Vec3A; 4] {
    std::array::from_fn(|i| points[4 * j + i])
}

/// The tangents are a third of the derivatives.
#[inline]
pub(super) fn jet(points: &Points, at: Vec2) -> Jet {
    let weights = |t: f32| {
        let s = 1.0 - t;
        let pair = Vec4::new(s * s, 2.0 * s * t, t * t, 0.0);
        (pair * s + pair.wxyz() * t, pair.wxyz() - pair)
    };
    let (along_u, slope_u) = weights(at.x);
    let (along_v, slope_v) = weights(at.y);
    let column = std::array::from_fn(|j| combine(row(points, j), along_u));
    let slopes = std::array::from_fn(|j| combine(row(points, j), slope_u));
    Jet {
        position: combine(column, along_v),
        tangents: [combine(slopes, along_v), combine(column, slope_v)],
    }
}

/// Cuts a net down to its parameters from `low` to `high`.
pub(super) fn restrict(net: &mut Net, low: Vec2, high: Vec2) {
    for (a, b) in [(low.x, high.x), (low.y, high.y)] {
        let weights =
            [[a, a, a], [a, a, b], [a, b, b], [b, b, b]].map(|[x, y, z]| blossom(x, y, z));
        // Each pass also transposes.
        net.points = std::array::from_fn(|k| combine(row(&net.points, k % 4), weights[k / 4]));
    }
    let first = net.points[0];
    net.anchor += first;
    net.points = net.points.map(|point| point - first);
}

pub(super) fn survey(net: &Net) -> Survey {
    let corners = CORNERS.map(|k| net.points[k]);
    let axes = axes_of(corners);
    let points = net.points.map(|point| axes * point);
    let mut bend = Bend::default();
    bend.residual = net.residual(axes);
    for (axis, [along, across]) in [[1, 4], [4, 1]].into_iter().enumerate() {
        for line in 0..4 {
            for start in 0..2 {
                let [a, b, c] = [0, 1, 2].map(|k| points[line * across + (start + k) * along]);
                bend.add(axis, 6.0 * ((c - b) - (b - a)));
            }
        }
    }
    for k in [0, 1, 2, 4, 5, 6, 8, 9, 10] {
        bend.add_twist(9.0 * ((points[k + 5] - points[k + 4]) - (points[k + 1] - points[k])));
    }
    Survey {
        corners: corners.map(|corner| net.anchor + corner),
        axes,
        bend,
    }
}
