//! Trigonometry that rounds alike on every platform, which the standard library's does not.
//!
//! A round part has many ties between equally good triangles. The last bit of a sine breaks them, and would
//! otherwise give the part another mesh on another system or in a browser.

use glam::DVec2;
pub(crate) use libm::{acos, atan, atan2, cos, cosh, sin, sinh, tan};

/// The unit vector at `angle` from x toward y.
pub(crate) fn direction(angle: f64) -> DVec2 {
    let (y, x) = libm::sincos(angle);
    DVec2::new(x, y)
}

/// The inverse of that.
pub(crate) fn angle_of(vector: DVec2) -> f64 {
    atan2(vector.y, vector.x)
}
