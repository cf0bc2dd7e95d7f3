//! Where a whole line of parameters meets in one point of a surface.

use glam::DVec3;

/// A line of parameters that is all one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pole {
    /// The parameter that has `value` there.
    pub axis: usize,
    pub value: f64,
    /// Whether that is the end of its range, and not the start.
    pub is_high: bool,
    pub point: DVec3,
}
