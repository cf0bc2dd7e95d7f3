//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

mod read;
mod write;

pub use read::{Points, parse, read, read_points, read_texture, teapot};
pub use write::{MeshFormat, PatchFormat, write_curve, write_polyline};
pub(crate) use write::{write_materials, write_png, write_scene};
