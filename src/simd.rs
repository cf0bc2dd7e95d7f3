//! What the CPU's kernels share. All of it is inlined into one function for each instruction set, which
//! `dispatch!` picks at run time. A closure that is not inlined would lose that set, so kernels use plain loops.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;

/// A vector in each lane of `F`.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<F> {
    pub x: F,
    pub y: F,
    pub z: F,
}

#[inline(always)]
pub(crate) fn vectors<F>(x: F, y: F, z: F) -> Vectors<F> {
    Vectors { x, y, z }
}

impl<F: Add<Output = F>> Add for Vectors<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        vectors(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl<F: Sub<Output = F>> Sub for Vectors<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        vectors(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl<F: Copy + Mul<Output = F>> Mul<F> for Vectors<F> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: F) -> Self {
        vectors(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl<F> Vectors<F> {
    /// `self · factor + sum`
    #[inline(always)]
    pub fn mul_add<S: Simd>(self, factor: F, sum: Self) -> Self
    where
        F: SimdFloat<S>,
    {
        vectors(
            self.x.mul_add(factor, sum.x),
            self.y.mul_add(factor, sum.y),
            self.z.mul_add(factor, sum.z),
        )
    }
}

#[inline(always)]
pub(crate) fn dot<S: Simd, F: SimdFloat<S>>(a: Vectors<F>, b: Vectors<F>) -> F {
    a.x.mul_add(b.x, a.y.mul_add(b.y, a.z * b.z))
}

#[inline(always)]
pub(crate) fn square<S: Simd, F: SimdFloat<S>>(a: Vectors<F>) -> F {
    dot(a, a)
}

#[inline(always)]
pub(crate) fn length<S: Simd, F: SimdFloat<S>>(a: Vectors<F>) -> F {
    square(a).sqrt()
}

#[inline(always)]
pub(crate) fn cross<S: Simd, F: SimdFloat<S>>(a: Vectors<F>, b: Vectors<F>) -> Vectors<F> {
    vectors(
        a.y.mul_sub(b.z, a.z * b.y),
        a.z.mul_sub(b.x, a.x * b.z),
        a.x.mul_sub(b.y, a.y * b.x),
    )
}

/// `f32::max` in one instruction, for numbers that are never NaN.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
