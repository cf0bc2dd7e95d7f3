//! Patch sets to triangles, on the GPU or the CPU, by the same stages:
//!
//! ```text
//! bounds → rates → agree → budget → seams → vertices → indices
//! └──────── the pattern ────────┘   └─────── the mesh ───────┘
//! ```
//!
//! `cpu/` has one file for each shader, with the same name. The files here serve both.

pub(crate) mod cpu;
mod error;
pub(crate) mod gpu;
mod mesh;
mod nets;
mod options;
pub(crate) mod pattern;
mod polygons;
mod ruler;
mod settings;
mod tables;

pub use cpu::tessellate;
pub use error::TessellateError;
pub use gpu::{Batch, GpuSurface, GpuTessellator, Tuning};
pub use mesh::{Statistics, TriangleMesh, Vertex};
pub(crate) use nets::origin_for;
pub use options::{Detail, Options, View};
