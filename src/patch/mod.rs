//! The patch set: Bézier patches, and the mesh that says which of them meet.

pub mod construct;
mod continuity;
mod error;
mod facing;
mod junctions;
mod seams;
mod set;
mod side;
mod surface;
mod weld;

pub use error::PatchError;
pub use set::PatchSet;
pub(crate) use side::{Side, SidePart};
pub use surface::Patch;
