//! Where things are at each time: transforms, point instancers and skeletons.

mod blend_shapes;
mod clock;
mod instancer;
mod movers;
mod skeleton;
mod skinning;
mod xform;

pub(super) use self::blend_shapes::as_morph_targets;
pub(super) use self::clock::Clock;
pub(super) use self::instancer::{Instancer, Point};
pub(super) use self::movers::{Motion, Mover, Movers, Place};
pub(super) use self::skeleton::Armature;
pub(super) use self::skinning::Skinning;
pub(super) use self::xform::Xform;
