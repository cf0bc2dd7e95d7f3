//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

mod read;
mod write;

pub(crate) use read::{Files, parse_points, read_bytes, read_graph};
pub use read::{
    Points, parse, parse_assembly, read, read_assembly, read_displacement, read_points,
    read_texture, teapot,
};
pub(crate) use write::{Export, ObjectMesh, encoded, write_materials, write_object, write_png};
pub use write::{MeshFormat, PatchFormat, write_curve, write_polyline};
