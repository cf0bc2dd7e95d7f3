//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

pub(crate) mod read;
pub(crate) mod write;

pub(crate) use self::read::{
    Choices, Files, Instances, Variant, layers_named_by, read_graph, read_graph_with,
};
pub use self::read::{
    Points, parse, parse_assembly, read, read_assembly, read_displacement, read_points,
    read_texture, teapot,
};
pub(crate) use self::write::{
    Export, ImageNames, ObjectMesh, Paths, Rigged, encoded, write_animated, write_materials,
    write_object, write_usda,
};
pub use self::write::{MeshFormat, PatchFormat, write_curve, write_polyline};
