//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

mod read;
mod write;

#[cfg(feature = "cli")]
pub(crate) use read::BUILT_IN;
pub use read::{Points, parse, read, read_points, read_texture, teapot};
pub use write::{MeshFormat, PatchFormat, write_curve, write_polyline};
#[cfg(feature = "cli")]
pub(crate) use write::{Plot, write_materials, write_png, write_scene};
