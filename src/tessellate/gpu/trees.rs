//! The patch trees of some cages on the GPU, in the form that `cage/trees.wgsl` reads.

use std::sync::{Arc, PoisonError, Weak};

use bytemuck::{cast, cast_slice, cast_slice_mut};
use glam::{Vec2, Vec4Swizzles};

use super::buffers::Buffers;
use super::pipelines::Pipelines;
use super::slot::Slot;
use super::store::check_binding;
use super::tree_table::{GpuTrees, Starts};
use super::upload::{Entry, largest_buffer};
use crate::limit::{LimitSurface, Tree, TreeNode};
use crate::tessellate::TessellateError;
use crate::tessellate::cage::CageTables;
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::NET_HEADER;

/// An invocation makes many nets, and its loops over their supports must stay under Mesa's limit.
/// This allows a valence of about 500.
const MOST_SUPPORTS: u32 = 1024;

/// The tables of `surface`, unless they are too large, here or for the device of `pipelines`.
pub(super) fn tables_for(
    surface: &LimitSurface,
    pipelines: Option<&Pipelines>,
) -> Option<Arc<CageTables>> {
    let tables = surface.cage_tables()?;
    let fits = |pipelines: &Pipelines| {
        let is_long = |tree: &Tree| 4 * tree.support_count > MOST_SUPPORTS;
        check_size(tables, pipelines).is_ok()
            && !(pipelines.has_loop_limit && tables.trees.trees.iter().any(is_long))
    };
    pipelines.is_none_or(fits).then(|| tables.clone())
}

/// Fails if a table of `cage` does not fit in a buffer.
pub(super) fn check_size(cage: &CageTables, pipelines: &Pipelines) -> Result<(), TessellateError> {
    let bytes = bytes_of_trees(cage).max(largest_buffer(&cage.packed.tables));
    check_binding(&pipelines.device, "the tables of a cage", bytes)
}

/// At least what a cage takes in the table of trees.
pub(super) fn bytes_of_trees(cage: &CageTables) -> u64 {
    let trees = &cage.trees;
    let stencils = 2 * trees.refinement.ends.len() + trees.refinement.terms.len() / 2;
    let entries =
        trees.trees.len() + trees.supports.len() + 2 * trees.nodes.len() + trees.weights.len();
    ((cage.packed.nets.len() + entries + stencils) * size_of::<Entry>()) as u64
}

impl GpuTrees {
    /// Those of these `cages`, in this order. They are uploaded unless some mesh already has them.
    pub fn shared(
        pipelines: &Pipelines,
        cages: &[Arc<CageTables>],
    ) -> Result<Arc<Self>, TessellateError> {
        let mut known = pipelines
            .trees
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        known.retain(|trees| trees.strong_count() > 0);
        let addresses =
            |cages: &[Arc<CageTables>]| cages.iter().map(Arc::as_ptr).collect::<Vec<_>>();
        let mut alive = known.iter().filter_map(Weak::upgrade);
        if let Some(trees) = alive.find(|trees| addresses(&trees.cages) == addresses(cages)) {
            return Ok(trees);
        }
        let trees = Arc::new(Self::new(pipelines, cages)?);
        known.push(Arc::downgrade(&trees));
        Ok(trees)
    }

    fn new(pipelines: &Pipelines, cages: &[Arc<CageTables>]) -> Result<Self, TessellateError> {
        // The nets come first, so that the faces find them where they would in a table of nets.
        let mut entries = Vec::new();
        for cage in cages {
            push_texture_nets(&cage.in_lanes().0, &mut entries);
        }
        let starts = cages
            .iter()
            .map(|cage| push_cage(cage, &mut entries))
            .collect();
        let mut buffers = Buffers::new(&pipelines.device, &pipelines.queue, pipelines.storage);
        buffers.fill(Slot::Trees, &entries)?;
        Ok(Self {
            cages: cages.to_vec(),
            starts,
            buffers,
        })
    }
}

/// `cage/texture.wgsl` describes their form.
fn push_texture_nets(packed: &Packed, entries: &mut Vec<Entry>) {
    let start = entries.len();
    entries.resize(start + packed.nets.len(), [0; 4]);
    for info in &packed.tables.textures {
        let order = info.degree_u as usize + 1;
        for piece in 0..packed.tables.layout(info).pieces.len() {
            let range = info.net_range(piece);
            let (header, points) = packed.nets[range.clone()].split_at(NET_HEADER);
            let slots: &mut [Vec2] = cast_slice_mut(&mut entries[start..][range]);
            let rows = slots.chunks_mut(order.next_multiple_of(2));
            for (slots, row) in rows.zip(points.chunks_exact(order)) {
                for (slot, point) in slots.iter_mut().zip(row) {
                    *slot = header[0].xy() + header[0].w * point.xy();
                }
            }
        }
    }
}

fn push_cage(cage: &CageTables, entries: &mut Vec<Entry>) -> Starts {
    let trees = &cage.trees;
    let weights = entries.len() as u32;
    entries.extend_from_slice(cast_slice(&trees.weights));
    let supports = entries.len() as u32;
    entries.extend_from_slice(&trees.supports);
    let nodes = entries.len() as u32;
    for node in &trees.nodes {
        let placed = TreeNode {
            weights: weights + node.weights,
            ..*node
        };
        entries.extend(cast::<TreeNode, [Entry; 2]>(placed));
    }
    let first_tree = entries.len() as u32;
    entries.extend(trees.trees.iter().map(|tree| {
        cast::<Tree, Entry>(Tree {
            first_node: nodes + 2 * tree.first_node,
            root: nodes + 2 * tree.root,
            first_support: supports + tree.first_support,
            ..*tree
        })
    }));

    // `cage/refine.wgsl` describes these.
    let stencils = entries.len();
    let count = trees.refinement.ends.len();
    entries.resize(stencils + count, [0; 4]);
    for number in 0..count {
        let start = entries.len() as u32;
        for pair in trees.refinement.terms_of(number as u32).chunks(2) {
            let [a, b] = [0, 1].map(|k| {
                pair.get(k)
                    .map_or((pair[0].point, 0.0), |term| (term.point, term.weight))
            });
            entries.push([a.0, (a.1 as f32).to_bits(), b.0, (b.1 as f32).to_bits()]);
        }
        entries[stencils + number] = [start, entries.len() as u32, 0, 0];
    }
    Starts {
        trees: first_tree,
        stencils: stencils as u32,
    }
}
