use glam::{DMat4, DVec4};

use super::point::sum;
use super::{Bezier, Point};

/// A way to describe a cubic by four points or vectors G: the curve is `[t³ t² t 1] · M · G` for its matrix M.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CubicBasis {
    rows: [[f64; 4]; 4],
}

impl CubicBasis {
    /// The coefficients of t³, t², t and 1.
    pub const POWER: Self = Self::scaled(
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
        1.0,
    );
    /// The start, the end, the derivative at the start, and the derivative at the end.
    pub const HERMITE: Self = Self::scaled(
        [[2, -2, 1, 1], [-3, 3, -2, -1], [0, 0, 1, 0], [1, 0, 0, 0]],
        1.0,
    );
    /// Bézier control points.
    pub const BEZIER: Self = Self::scaled(
        [[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 3, 0, 0], [1, 0, 0, 0]],
        1.0,
    );
    /// The control points of a uniform B-spline.
    pub const B_SPLINE: Self = Self::scaled(
        [[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]],
        6.0,
    );
    /// [`CubicBasis::catmull_rom`] with the usual tension of ½.
    pub const CATMULL_ROM: Self = Self::catmull_rom(0.5);

    /// From the second point to the third, with the derivative at each `tension` times the step between its neighbours.
    pub const fn catmull_rom(tension: f64) -> Self {
        let s = tension;
        Self::new([
            [-s, 2.0 - s, s - 2.0, s],
            [2.0 * s, s - 3.0, 3.0 - 2.0 * s, -s],
            [-s, 0.0, s, 0.0],
            [0.0, 1.0, 0.0, 0.0],
        ])
    }

    /// The basis with this matrix, by rows.
    pub const fn new(rows: [[f64; 4]; 4]) -> Self {
        Self { rows }
    }

    const fn scaled(whole: [[i8; 4]; 4], divisor: f64) -> Self {
        let mut rows = [[0.0; 4]; 4];
        let mut k = 0;
        while k < 16 {
            rows[k / 4][k % 4] = whole[k / 4][k % 4] as f64 / divisor;
            k += 1;
        }
        Self { rows }
    }

    /// The matrix, by rows.
    pub fn matrix(&self) -> [[f64; 4]; 4] {
        self.rows
    }

    /// The four basis functions at `t`.
    pub fn weights(&self, t: f64) -> [f64; 4] {
        (self.transposed() * DVec4::new(t * t * t, t * t, t, 1.0)).to_array()
    }

    /// The point at `t` of the curve that `geometry` describes in this basis.
    pub fn at<P: Point>(&self, geometry: [P; 4], t: f64) -> P {
        combine(geometry, self.weights(t))
    }

    /// The same curve in the basis `to`, or `None` if that cannot describe every cubic.
    pub fn convert<P: Point>(&self, geometry: [P; 4], to: &Self) -> Option<[P; 4]> {
        let change = self.transposed() * to.transposed().inverse();
        change
            .is_finite()
            .then(|| change.to_cols_array_2d().map(|row| combine(geometry, row)))
    }

    /// The same curve in Bézier form.
    pub fn to_bezier<P: Point>(&self, geometry: [P; 4]) -> Bezier<P> {
        // Going round by the powers would cost a curve that is in that form already its last digit.
        let converted = if *self == Self::BEZIER {
            None
        } else {
            self.convert(geometry, &Self::BEZIER)
        };
        Bezier::from_points(converted.unwrap_or(geometry))
    }

    fn transposed(&self) -> DMat4 {
        DMat4::from_cols_array_2d(&self.rows)
    }
}

fn combine<P: Point>(points: [P; 4], weights: [f64; 4]) -> P {
    sum(points
        .into_iter()
        .zip(weights)
        .map(|(point, weight)| point * weight))
}
