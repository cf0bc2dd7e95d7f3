//! The patch set: Bézier patches, and the mesh that says which of them meet.

pub mod construct;
mod continuity;
mod error;
mod facing;
pub(crate) mod frame;
pub(crate) mod grid;
pub(crate) mod join;
mod junctions;
pub(crate) mod layout;
pub(crate) mod pull;
mod seams;
pub(crate) mod set;
mod side;
mod surface;
pub(crate) mod topology;

pub use self::error::PatchError;
pub use self::set::PatchSet;
pub(crate) use self::side::{Side, SidePart};
pub use self::surface::Patch;
pub(crate) use self::surface::{check_point, check_transform};
