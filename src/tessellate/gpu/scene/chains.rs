//! The chains of dispatches that a scene keeps from frame to frame.

use std::sync::Arc;

use super::frame::Family;
use super::mesh_key::MeshKey;
use super::slots::Key;
use crate::hashed::HashMap;
use crate::tessellate::Statistics;
use crate::tessellate::clusters::Selection;
use crate::tessellate::gpu::Batch;
use crate::tessellate::gpu::chain::Chain;
use crate::tessellate::gpu::roster::Selected;
use crate::tessellate::gpu::store::Store;

/// The faces of patches that a mesh was last made of.
#[derive(Debug)]
pub(super) struct Chosen {
    /// That of the object.
    pub version: u64,
    pub selection: Selection,
    pub selected: Arc<Selected>,
}

#[derive(Debug, Default)]
pub(super) struct Chains {
    /// In the order of the last frame's.
    pub chains: Vec<(Family, Chain)>,
    /// The chain that has each mesh of the last frame, and the number of its request there.
    pub places: HashMap<MeshKey, (usize, usize)>,
    pub chosen: HashMap<MeshKey, Chosen>,
}

impl Chains {
    /// `None` unless a chain has made the mesh.
    pub fn batches(&self, key: MeshKey) -> Option<&[Batch]> {
        let &(chain, request) = self.places.get(&key)?;
        Some(self.chains[chain].1.batches(request))
    }

    /// Of all their meshes. The device must have been polled.
    pub fn statistics(&mut self) -> Option<Statistics> {
        let mut chains = self.chains.iter_mut();
        chains.try_fold(Statistics::default(), |sum, (_, chain)| {
            Some(sum.and(chain.statistics()?))
        })
    }

    pub fn forget(&mut self, object: Key) {
        self.chosen.retain(|key, _| key.object != object);
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        self.chains.iter().flat_map(|(_, chain)| chain.stores())
    }
}
