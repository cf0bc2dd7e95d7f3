use std::fmt::Debug;
use std::ops::{Add, Mul, Sub};

use glam::{DVec2, DVec3, DVec4};

/// What a spline can be made of: `f64`, [`DVec2`], [`DVec3`], or a homogeneous [`DVec4`].
pub trait Point:
    Copy + Debug + Default + PartialEq + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> + Sealed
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
