use glam::DVec3;

use super::Point;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<P = DVec3> {
    /// The corner with the least coordinates.
    pub min: P,
    /// The corner with the greatest coordinates.
    pub max: P,
}

impl<P: Point> Bounds<P> {
    /// The smallest box around `points`, or `None` if there are none.
    pub fn around(points: impl IntoIterator<Item = P>) -> Option<Self> {
        points
            .into_iter()
            .map(|point| Self {
                min: point,
                max: point,
            })
            .reduce(Self::union)
    }

    /// The smallest box around both.
    #[inline]
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The middle of the box.
    pub fn center(&self) -> P {
        self.min.mix(self.max, 0.5)
    }

    /// The distance between opposite corners.
    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).length()
    }
}
