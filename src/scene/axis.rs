use glam::{DMat3, DVec3};

use crate::spline::Bounds;

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    /// With this axis up: the scale that exchanges front and back.
    pub(crate) fn mirror(self) -> DVec3 {
        match self {
            Self::Y => DVec3::new(1.0, 1.0, -1.0),
            Self::X | Self::Z => DVec3::new(1.0, -1.0, 1.0),
        }
    }

    /// With this axis up: the right, the up and the front, as columns.
    pub(crate) fn frame(self, is_left_handed: bool) -> DMat3 {
        let right_handed = match self {
            Self::X => DMat3::from_cols(DVec3::Z, DVec3::X, DVec3::Y),
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        };
        if is_left_handed {
            DMat3::from_diagonal(self.mirror()) * right_handed
        } else {
            right_handed
        }
    }

    /// Z, unless the model lies in the xy plane, or is centred in z but not in y, as a vessel on y = 0 is.
    pub(crate) fn guess_up(bounds: Bounds) -> Self {
        let centered = (bounds.min + bounds.max)
            .abs()
            .cmple(0.01 * (bounds.max - bounds.min));
        if bounds.min.z == bounds.max.z || centered.z && !centered.y {
            Self::Y
        } else {
            Self::Z
        }
    }
}
