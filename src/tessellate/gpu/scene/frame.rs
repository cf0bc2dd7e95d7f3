//! What one frame of a scene draws, and which of its meshes the GPU is to make.

use std::ops::Range;

use super::mesh_key::MeshKey;
use super::placement::{Placement, PreviousPlacement};
use super::slots::Key;
use crate::hashed::HashMap;
use crate::mesh::Scheme;
use crate::tessellate::gpu::displace::Displaced;
use crate::tessellate::gpu::extras::{Extras, Motion};
use crate::tessellate::gpu::request::Request;
use crate::tessellate::{Options, View};

/// A group as it was recorded.
#[derive(Debug)]
pub(super) struct Shown {
    pub key: MeshKey,
    pub placements: Range<u32>,
    /// From the error of its mesh to that of the frame.
    pub gain: f64,
}

/// A mesh that the GPU is to make.
#[derive(Debug)]
pub(super) struct Order {
    pub key: MeshKey,
    /// With its share of the budget.
    pub options: Options,
    pub extras: Extras,
    pub instances: u32,
    /// From the error of its mesh to that of the frame.
    pub gain: f64,
    /// About how many triangles it takes.
    pub triangles: f64,
}

#[derive(Debug, Default)]
pub(super) struct FramePlan {
    pub shown: Vec<Shown>,
    /// The meshes that the GPU makes.
    pub on_gpu: Vec<Order>,
    /// Those of them that share chains have been moved here.
    pub chained: Vec<Chained>,
    /// Those that it displaces.
    pub displaced: Vec<Order>,
    pub placements: Vec<Placement>,
    /// One for each of those, if there are motion vectors.
    pub previous_placements: Vec<PreviousPlacement>,
    /// Beside that of the options.
    pub other_views: Vec<View>,
    /// Of the objects whose shape has changed since the last frame.
    pub motions: HashMap<Key, Motion>,
    /// The displaced objects that have changed since the last frame, as they were then.
    pub were_displaced: HashMap<Key, Displaced>,
    /// Whether any motion vector may be other than zero, for a still camera.
    pub has_motion: bool,
    /// Whether instances took coarser LODs than they should, to fit the budget.
    pub is_coarsened: bool,
    pub has_error: bool,
}

/// Meshes that can share a chain have the same scheme, or none.
pub(super) type Family = Option<Scheme>;

/// What one chain is asked for.
#[derive(Debug)]
pub(super) struct Chained {
    pub family: Family,
    pub keys: Vec<MeshKey>,
    pub requests: Vec<Request>,
    pub budget: u64,
    /// About how full it is, as a share of the largest buffers.
    pub load: f64,
}
