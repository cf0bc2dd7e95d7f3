//! Which material a prim is bound to, and what that looks like.

mod binding;
mod images;
mod looks;
mod network;
mod surface;

pub(super) use self::binding::Bindings;
pub(super) use self::looks::Looks;
pub(super) use self::surface::Look;
