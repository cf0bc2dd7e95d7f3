//! Reading models and writing meshes. docs/formats.md describes each format and its limits.

mod read;
mod write;

pub use read::{MAX_FILE_SIZE, parse, read, teapot};
pub use write::MeshFormat;
