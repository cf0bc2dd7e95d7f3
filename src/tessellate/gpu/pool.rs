//! The buffers for triangles that no mesh is using, which the next mesh of any object takes.

use super::buffers::Buffers;
use super::slot::Slot;
use super::store::Store;
use crate::tessellate::TessellateError;

/// The slots whose size follows that of the mesh.
pub(super) const OUTPUTS: [Slot; 4] = [
    Slot::Marks,
    Slot::SeamPoints,
    Slot::Vertices,
    Slot::Triangles,
];

#[derive(Debug, Default)]
pub(super) struct Pool {
    /// The oldest first.
    spare: Vec<(Slot, Store)>,
}

impl Pool {
    /// Gives `slot` room for at least `count` records, which may hold anything.
    pub fn lend<T>(
        &mut self,
        buffers: &mut Buffers,
        slot: Slot,
        count: usize,
    ) -> Result<(), TessellateError> {
        let bytes = (count.max(1) * size_of::<T>()) as u64;
        let suits = |(kind, store): &(Slot, Store)| {
            *kind == slot && (bytes..=2 * bytes).contains(&store.size())
        };
        match self.spare.iter().rposition(suits) {
            Some(found) => buffers.set(slot, self.spare.remove(found).1),
            None => buffers.reserve::<T>(slot, count)?,
        }
        Ok(())
    }

    pub fn take_back(&mut self, slot: Slot, store: Store) {
        self.spare.push((slot, store));
    }

    /// Frees the oldest, until few are left and they take at most `bytes`.
    pub fn trim(&mut self, bytes: u64) {
        const MAX_BUFFERS: usize = 64;
        self.spare
            .drain(..self.spare.len().saturating_sub(MAX_BUFFERS));
        while self.stores().map(Store::size).sum::<u64>() > bytes {
            self.spare.remove(0);
        }
    }

    pub fn stores(&self) -> impl Iterator<Item = &Store> {
        self.spare.iter().map(|(_, store)| store)
    }
}
