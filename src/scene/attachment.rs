//! How a file hangs its meshes on the nodes of a figure. Only an export that keeps the rig needs this.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;

/// One copy of a mesh of the file, or the part of that which is skinned, or which is not.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    /// The node that carries it, and where it is in that node.
    pub node: usize,
    pub offset: DAffine3,
    pub mesh: Arc<NamedMesh>,
    /// Among [`Figure::skins`](super::Figure::skins).
    pub skin: Option<usize>,
    /// Its morph weights among those of a pose.
    pub weights: Range<usize>,
}

impl Attachment {
    /// Those with the same key have the same vertices.
    pub fn key(&self) -> (usize, Option<usize>) {
        (self.mesh.number, self.skin)
    }
}

#[derive(Debug)]
pub(crate) struct NamedMesh {
    /// In the file.
    pub number: usize,
    pub name: String,
    /// Those of its morph targets, if the file has any.
    pub target_names: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct NamedSkin {
    pub name: String,
    /// Among [`Skin::joints`](crate::rig::Skin::joints).
    pub joints: Range<usize>,
}
