//! What tells the meshes of a scene apart.

use super::slots::Key;

/// What tells the meshes of one object apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// There is only one: at a level, or as it was given.
    Only,
    /// For instances that are enlarged by up to this power of two, at a tolerance.
    Scale(i32),
    /// For a tolerance of this power of two.
    Lod(i32),
    /// For this instance.
    Own(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MeshKey {
    pub object: Key,
    pub kind: Kind,
    pub is_mirrored: bool,
    /// The instance whose pose it has, unless it has the object's.
    pub posed_by: Option<u32>,
}
