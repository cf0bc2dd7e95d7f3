//! One point at a time on a bicubic piece, in plain arithmetic that the compiler can spread over
//! SIMD lanes. The twin of `shared/net_cubic.wgsl`.

use std::ops::{Add, Mul, Sub};

use glam::{Vec3, Vec4};

use super::net::{Jet, Net};

/// The value and two derivatives of the cubic on `points`, from differences, which keep their digits.
#[inline(always)]
fn cubic_at<T>([a, b, c, d]: [T; 4], t: f32) -> [T; 3]
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    let step = b - a;
    let bend = (c - b) - step;
    let jerk = ((d - c) - (c - b)) - bend;
    [
        a + (step * 3.0 + (bend * 3.0 + jerk * t) * t) * t,
        (step + (bend * 2.0 + jerk * t) * t) * 3.0,
        (bend + jerk * t) * 6.0,
    ]
}

/// The curve in v at one u, and the curves of its first and second derivatives in u.
pub(super) struct CubicColumn {
    points: [[Vec3; 4]; 3],
    weights: [[f32; 4]; 3],
}

impl CubicColumn {
    #[inline(always)]
    pub fn new(net: &Net, u: f32) -> Self {
        let mut column = Self {
            points: [[Vec3::ZERO; 4]; 3],
            weights: [[0.0; 4]; 3],
        };
        let (rows, _) = net.points[..16].as_chunks::<4>();
        for (j, &row) in rows.iter().enumerate() {
            let derivatives: [Vec4; 3] = cubic_at(row, u);
            for (order, point) in derivatives.into_iter().enumerate() {
                column.points[order][j] = point.truncate();
                column.weights[order][j] = point.w;
            }
        }
        column
    }

    /// For a piece whose weights are all 1.
    #[inline(always)]
    pub fn plain_jet(&self, v: f32) -> Jet {
        let [position, along_v, vv] = cubic_at(self.points[0], v);
        let [u, uv, _] = cubic_at(self.points[1], v);
        let [uu, _, _] = cubic_at(self.points[2], v);
        Jet {
            position,
            u,
            v: along_v,
            uu,
            uv,
            vv,
            weight: 1.0,
        }
    }

    #[inline(always)]
    pub fn rational_jet(&self, v: f32) -> Jet {
        let [w, wv, wvv] = cubic_at(self.weights[0], v);
        let [wu, wuv, _] = cubic_at(self.weights[1], v);
        let [wuu, _, _] = cubic_at(self.weights[2], v);
        self.plain_jet(v).divided_by([w, wu, wv, wuu, wuv, wvv])
    }
}
