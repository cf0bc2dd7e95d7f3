//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

pub(crate) mod read;
pub(crate) mod write;

pub(crate) use self::read::{Files, Instances, read_graph, read_graph_with};
pub use self::read::{
    Points, parse, parse_assembly, read, read_assembly, read_displacement, read_points,
    read_texture, teapot,
};
pub(crate) use self::write::{
    Export, ObjectMesh, Rigged, encoded, write_animated, write_materials, write_object,
};
pub use self::write::{MeshFormat, PatchFormat, write_curve, write_polyline};
