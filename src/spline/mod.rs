//! Curves and surfaces in `f64`: plain mathematics, with no GPU and no files.

mod bezier;
mod bezier_patch;
mod bounds;
mod point;

pub use bezier::Bezier;
pub use bezier_patch::BezierPatch;
pub use bounds::Bounds;
pub use point::Point;
