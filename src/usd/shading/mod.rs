//! Which material a prim is bound to, and what that looks like.

mod binding;
mod images;
mod network;
mod surface;

pub(super) use self::binding::Bindings;
pub(super) use self::surface::{Look, read as read_look};
