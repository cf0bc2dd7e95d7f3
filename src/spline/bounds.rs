use glam::{DAffine3, DVec3};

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

impl Bounds {
    /// The box of something that is empty.
    pub(crate) const ORIGIN: Self = Self {
        min: DVec3::ZERO,
        max: DVec3::ZERO,
    };

    /// With `margin` more on every side.
    #[must_use]
    pub(crate) fn padded(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// The smallest box around this one as `transform` places it.
    #[must_use]
    pub(crate) fn placed(self, transform: &DAffine3) -> Self {
        if *transform == DAffine3::IDENTITY {
            return self;
        }
        let center = transform.transform_point3(self.center());
        let half = transform.matrix3.abs() * ((self.max - self.min) / 2.0);
        Self {
            min: center - half,
            max: center + half,
        }
    }

    pub(crate) fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            let is_high = [1, 2, 4].map(|bit| corner & bit != 0);
            DVec3::select(is_high.into(), self.max, self.min)
        })
    }
}
