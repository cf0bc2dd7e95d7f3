//! The table of patch trees that the meshes of a device share. `trees.rs` fills it.

use std::sync::Arc;

use super::buffers::Buffers;
use crate::tessellate::cage::CageTables;

/// Where the records of one cage start in the table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Starts {
    pub trees: u32,
    pub stencils: u32,
}

/// All that does not depend on the pose or the view, however many meshes are made of it.
#[derive(Debug)]
pub(super) struct GpuTrees {
    pub cages: Vec<Arc<CageTables>>,
    pub starts: Vec<Starts>,
    /// Its one table also has the nets of the texture coordinates.
    pub buffers: Buffers,
}
