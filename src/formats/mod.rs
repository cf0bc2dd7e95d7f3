//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

mod read;
mod write;

pub(crate) use read::{Files, parse_points, read_among, read_bytes};
pub use read::{
    Points, parse, parse_assembly, read, read_assembly, read_displacement, read_points,
    read_texture, teapot,
};
pub(crate) use write::{Export, ObjectMesh, encoded, write_materials, write_png, write_scene};
pub use write::{MeshFormat, PatchFormat, write_curve, write_polyline};
