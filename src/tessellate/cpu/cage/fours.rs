//! Four vectors side by side: one for each corner of a tile, or for each of its sides.

use std::ops::{Add, Mul, Sub};

use glam::{BVec4A, Mat4, Vec2, Vec3A, Vec4, Vec4Swizzles};

/// Lane k is for corner k, counter-clockwise from the least u and v, or for the side that starts there.
#[derive(Clone, Copy, Default)]
pub(super) struct Fours {
    pub x: Vec4,
    pub y: Vec4,
    pub z: Vec4,
}

impl Fours {
    #[inline(always)]
    pub fn from_fn(coordinates: impl Fn(usize) -> Vec4) -> Self {
        Self {
            x: coordinates(0),
            y: coordinates(1),
            z: coordinates(2),
        }
    }

    #[inline(always)]
    pub fn new([a, b, c, d]: [Vec3A; 4]) -> Self {
        let rows = Mat4::from_cols(a.extend(0.0), b.extend(0.0), c.extend(0.0), d.extend(0.0));
        let rows = rows.transpose();
        Self::from_fn(|axis| rows.col(axis))
    }

    #[inline(always)]
    pub fn map(self, change: impl Fn(Vec4) -> Vec4) -> Self {
        self.zip(self, |own, _| change(own))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, join: impl Fn(Vec4, Vec4) -> Vec4) -> Self {
        Self {
            x: join(self.x, other.x),
            y: join(self.y, other.y),
            z: join(self.z, other.z),
        }
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> Vec3A {
        Vec3A::new(self.x[lane], self.y[lane], self.z[lane])
    }

    /// Each lane takes the vector of the one after it.
    #[inline(always)]
    pub fn next(self) -> Self {
        self.map(Vec4::yzwx)
    }

    #[inline(always)]
    pub fn opposite(self) -> Self {
        self.map(Vec4::zwxy)
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        self.map(Vec4::wxyz)
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Vec4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    pub fn lengths(self) -> Vec4 {
        self.dot(self).sqrt()
    }

    /// A vector of next to no length stays so.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        self * (self.lengths() + 1e-18).recip()
    }

    #[inline(always)]
    pub fn select(mask: BVec4A, if_set: Self, otherwise: Self) -> Self {
        if_set.zip(otherwise, |a, b| Vec4::select(mask, a, b))
    }
}

/// The greater of the values of the two sides along u, and of the two along v.
#[inline(always)]
pub(super) fn by_axis(sides: Vec4) -> Vec2 {
    sides.max(sides.zwxy()).xy()
}

impl Add for Fours {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl Sub for Fours {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl<F: Copy> Mul<F> for Fours
where
    Vec4: Mul<F, Output = Vec4>,
{
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: F) -> Self {
        self.map(|coordinates| coordinates * factor)
    }
}
