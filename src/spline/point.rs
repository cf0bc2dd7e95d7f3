use std::fmt::Debug;
use std::ops::{Add, Mul, Sub};

use glam::{DVec2, DVec3, DVec4};

/// What a spline can be made of: `f64`, [`DVec2`], [`DVec3`], or a homogeneous [`DVec4`].
pub trait Point:
    Copy
    + Debug
    + Default
    + PartialEq
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<f64, Output = Self>
    + Sealed
{
    /// The dot product.
    fn dot(self, other: Self) -> f64;

    /// The smaller of each coordinate.
    fn min(self, other: Self) -> Self;

    /// The larger of each coordinate.
    fn max(self, other: Self) -> Self;

    /// The distance from the origin.
    fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// `self` at 0 and `other` at 1, both exactly.
    fn mix(self, other: Self, t: f64) -> Self {
        self * (1.0 - t) + other * t
    }
}

/// Keeps [`Point`] to the types below, so that it can gain methods.
pub trait Sealed {}

macro_rules! impl_point {
    ($($type:ty: $dot:expr),*) => {$(
        impl Sealed for $type {}

        impl Point for $type {
            fn dot(self, other: Self) -> f64 {
                $dot(self, other)
            }

            fn min(self, other: Self) -> Self {
                <$type>::min(self, other)
            }

            fn max(self, other: Self) -> Self {
                <$type>::max(self, other)
            }
        }
    )*};
}

impl_point!(f64: f64::mul, DVec2: DVec2::dot, DVec3: DVec3::dot, DVec4: DVec4::dot);

/// A point of the plane or of space, which a weight lifts into one more dimension.
pub trait Euclidean: Point {
    /// The point times its weight, followed by the weight.
    type Homogeneous: Point;

    /// This point with a weight.
    fn lift(self, weight: f64) -> Self::Homogeneous;

    /// The weighted point and the weight, not yet divided.
    fn separate(point: Self::Homogeneous) -> (Self, f64);

    /// The point that `point` stands for.
    fn project(point: Self::Homogeneous) -> Self;
}

macro_rules! impl_euclidean {
    ($($type:ty => $homogeneous:ty, $weight:ident);*) => {$(
        impl Euclidean for $type {
            type Homogeneous = $homogeneous;

            fn lift(self, weight: f64) -> $homogeneous {
                self.extend(1.0) * weight
            }

            fn separate(point: $homogeneous) -> (Self, f64) {
                (point.truncate(), point.$weight)
            }

            fn project(point: $homogeneous) -> Self {
                point.truncate() / point.$weight
            }
        }
    )*};
}

impl_euclidean!(DVec2 => DVec3, z; DVec3 => DVec4, w);

/// A point and its first two derivatives, from those of its homogeneous form, by the quotient rule.
pub(super) fn project_derivatives<P: Euclidean>(derivatives: [P::Homogeneous; 3]) -> [P; 3] {
    let [(_, w), (x1, w1), (x2, w2)] = derivatives.map(P::separate);
    let point = P::project(derivatives[0]);
    let first = (x1 - point * w1) * (1.0 / w);
    [
        point,
        first,
        (x2 - first * (2.0 * w1) - point * w2) * (1.0 / w),
    ]
}

pub(super) fn sum<P: Point>(terms: impl IntoIterator<Item = P>) -> P {
    terms.into_iter().fold(P::default(), P::add)
}
