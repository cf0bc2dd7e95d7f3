//! What a renderer can ask for beside the vertices, as far as that needs no device.

mod attributes;
pub(crate) mod field;
pub(crate) mod label;
pub(crate) mod patch_net;
mod selection;
pub(crate) mod tangents;

pub use self::attributes::Attribute;
pub use self::selection::Streams;
