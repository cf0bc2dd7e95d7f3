//! The buffers for triangles that no mesh is using, which the next mesh of any object takes.

use super::buffers::Buffers;
use super::slot::Slot;
use super::store::{Store, binding_limit};
use crate::tessellate::pattern::Size;
use crate::tessellate::{Streams, TessellateError, Vertex};

/// The slots whose size follows that of the mesh, beside [`Slot::STREAMS`].
pub(super) const OUTPUTS: [Slot; 4] = [
    Slot::Marks,
    Slot::SeamPoints,
    Slot::Vertices,
    Slot::Triangles,
];

#[derive(Debug, Default)]
pub(super) struct Pool {
    /// What every mesh gets. No mesh outlives a change of these.
    pub streams: Streams,
    /// The oldest first.
    spare: Vec<(Slot, Store)>,
}

impl Pool {
    pub fn new(streams: Streams) -> Self {
        Self {
            streams,
            spare: Vec::new(),
        }
    }

    /// The most that one batch holds on `device`.
    pub fn capacity(&self, device: &wgpu::Device) -> Size {
        let limit = binding_limit(device);
        let strides = self.streams.strides().into_iter();
        Size {
            vertices: limit / strides.fold(size_of::<Vertex>() as u64, u64::max),
            triangles: limit / size_of::<[u32; 3]>() as u64,
        }
    }

    /// Gives `slot` room for at least `count` records, which may hold anything.
    pub fn lend<T>(
        &mut self,
        buffers: &mut Buffers,
        slot: Slot,
        count: usize,
    ) -> Result<(), TessellateError> {
        let bytes = (count.max(1) * size_of::<T>()) as u64;
        self.lend_bytes(buffers, slot, bytes, wgpu::BufferUsages::empty())
    }

    /// Gives `buffers` room for the vertices, the streams and the triangles of a mesh of this `size`.
    pub fn lend_mesh(&mut self, buffers: &mut Buffers, size: Size) -> Result<(), TessellateError> {
        let (vertices, usage) = (size.vertices.max(1), self.streams.usage);
        let bytes = vertices * size_of::<Vertex>() as u64;
        self.lend_bytes(buffers, Slot::Vertices, bytes, usage)?;
        for (slot, stride) in Slot::STREAMS.into_iter().zip(self.streams.strides()) {
            if stride > 0 {
                self.lend_bytes(buffers, slot, vertices * stride, usage)?;
            }
        }
        let bytes = size.triangles.max(1) * size_of::<[u32; 3]>() as u64;
        self.lend_bytes(buffers, Slot::Triangles, bytes, usage)
    }

    fn lend_bytes(
        &mut self,
        buffers: &mut Buffers,
        slot: Slot,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<(), TessellateError> {
        let suits = |(kind, store): &(Slot, Store)| {
            *kind == slot && (bytes..=2 * bytes).contains(&store.size())
        };
        match self.spare.iter().rposition(suits) {
            Some(found) => buffers.set(slot, self.spare.remove(found).1),
            None => buffers.reserve_bytes(slot, bytes, usage)?,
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
