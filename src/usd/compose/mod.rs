//! From files to composed prims. `openusd` does the composing, and no other folder calls it for that.

mod arcs;
mod assets;
mod layer;
mod prim;
mod stage;
mod usda;
mod usdc;
mod variants;

pub(super) use self::assets::Location;
pub(super) use self::prim::{Prim, Survey};
pub(super) use self::stage::{Stage, files_named_by};
pub(super) use self::variants::open;

/// Of prims within prims, and of brackets within brackets.
pub(super) const MAX_DEPTH: usize = 200;

pub(super) fn too_deep() -> String {
    format!("it is nested deeper than the limit of {MAX_DEPTH} levels")
}
