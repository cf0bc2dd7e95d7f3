//! The nets of Loop's scheme: triangles of 15 points, in rows of 1 to 5 from the first corner.
//!
//! A face's side v = 0 is its first corner, so a tile is a trapezoid, and may overlap several nets.

use glam::{UVec2, Vec2, Vec3A};

use super::bicubic::Jet;
use crate::patch::layout::{Rectangle, multiply_fixed};

/// The weights of the face's second and third corners at its (u, v).
#[inline]
pub(super) fn place(at: UVec2) -> UVec2 {
    let second = multiply_fixed(at.x, at.y);
    UVec2::new(second, at.y - second)
}

/// Whether the triangle of a node has `place` in it, or on its border.
#[inline]
pub(super) fn holds(area: Rectangle, place: UVec2) -> bool {
    let size = area.high.x.wrapping_sub(area.low.x) as i32;
    let offset = place.wrapping_sub(area.low).as_ivec2() * size.signum();
    offset.min_element() >= 0 && offset.x <= size.abs() - offset.y
}

/// The point that is i steps toward the second corner, and j toward the third.
#[inline]
fn index(i: usize, j: usize) -> usize {
    (i + j) * (i + j + 1) / 2 + j
}

/// The tangents are a quarter of the derivatives.
#[inline]
pub(super) fn jet(points: &[Vec3A; 16], at: Vec2) -> Jet {
    let mut net = *points;
    let mix = |a: Vec3A, b: Vec3A, c: Vec3A| a + at.x * (b - a) + at.y * (c - a);
    for rows in [4, 3, 2] {
        for row in 0..rows {
            for j in 0..=row {
                let k = index(row - j, j);
                net[k] = mix(net[k], net[k + row + 1], net[k + row + 2]);
            }
        }
    }
    Jet {
        position: mix(net[0], net[1], net[2]),
        tangents: [net[1] - net[0], net[2] - net[0]],
    }
}
