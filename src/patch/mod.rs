//! The patch set: Bézier patches, and the mesh that says which of them meet.

pub mod construct;
mod continuity;
mod error;
mod facing;
pub(crate) mod frame;
pub(crate) mod join;
mod junctions;
pub(crate) mod layout;
pub(crate) mod limit;
pub(crate) mod outline;
mod pull;
mod seams;
mod set;
mod side;
pub(crate) mod solid;
mod surface;

pub use error::PatchError;
pub use limit::LimitSurface;
pub(crate) use pull::{PointId, Pull};
pub use set::PatchSet;
pub(crate) use side::{Side, SidePart};
pub use solid::{EdgeUse, Solid, TrimmedFace};
pub use surface::Patch;
pub(crate) use surface::{check_point, check_transform};
