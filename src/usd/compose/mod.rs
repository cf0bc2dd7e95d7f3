//! From files to composed prims. `openusd` does the composing, and no other folder calls it for that.

mod arcs;
mod assets;
mod layer;
mod nesting;
mod prim;
mod stage;
mod usda;
mod usdc;
mod variants;

pub(super) use self::assets::Location;
pub(super) use self::nesting::{MAX_DEPTH, too_deep, too_many_prims};
pub(super) use self::prim::{Prim, Survey};
pub(super) use self::stage::{Stage, files_named_by};
pub(super) use self::variants::open;
