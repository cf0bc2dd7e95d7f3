use std::ops::Range;

use super::buffers::{Buffers, Launch, Page};
use super::pool::Pool;
use super::slot::Slot;
use super::store::{Store, check_binding};
use crate::tessellate::pattern::{Size, TRIANGLES, VERTICES};
use crate::tessellate::{Detail, Options, Streams, TessellateError, Vertex};

/// Triangles that one draw call can take. A mesh has several batches when it is larger than one buffer binding.
///
/// Each buffer can also be bound as storage, and copied from. Those of [`Streams`] are there if they have been asked
/// for, and have an entry for each of the vertices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// [`Vertex`] records. Only those that an index refers to are written.
    pub vertices: wgpu::Buffer,
    /// A triangle list of `u32` indices, counter-clockwise from outside.
    pub indices: wgpu::Buffer,
    /// Has the arguments of `draw_indexed_indirect`, the first of which is the number of indices. For a
    /// [`GpuSurface`](crate::GpuSurface) it starts with them. For a scene, see [`Batch::index_range`].
    pub indirect: wgpu::Buffer,
    /// Three `f32` each. See [`Streams::with_sites`].
    pub sites: Option<wgpu::Buffer>,
    /// Four `f32` each. See [`Streams::with_tangents`].
    pub tangents: Option<wgpu::Buffer>,
    /// Three `f32` each. See [`Streams::with_motion`].
    pub previous_positions: Option<wgpu::Buffer>,
    /// Four `f32` for each attribute of a vertex, and then those of the next. See [`Streams::with_attributes`].
    pub attributes: Option<wgpu::Buffer>,
    /// The number of its first vertex in the whole mesh.
    pub(crate) first_vertex: u32,
    /// Which triangles of the mesh these are, unless only the GPU knows.
    pub(crate) triangles: Option<Range<u32>>,
    /// Set if it shares its buffers with other meshes.
    pub(crate) window: Option<Window>,
}

/// Where a batch is in buffers that it shares.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    /// The byte of [`Batch::indirect`] at which its arguments start.
    pub arguments: u64,
    /// Its first index, if the CPU knows its triangles.
    pub first_index: u32,
    /// About how many triangles it has, if only the GPU knows.
    pub expected_triangles: u64,
}

impl Batch {
    /// Draws the triangles with the pass's current pipeline, which takes [`Vertex::LAYOUT`] in vertex buffer 0,
    /// and any of the [`Streams`].
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.draw_corners(pass, None, 0..1);
    }

    /// Which of [`Batch::indices`] are its own. `None` if only the GPU knows, as for most pixel errors. Then
    /// [`Batch::indirect`] has them, from [`Batch::indirect_offset`] on.
    pub fn index_range(&self) -> Option<Range<u32>> {
        let triangles = self.triangles.as_ref()?;
        Some(self.in_buffer(0..3 * triangles.len() as u32))
    }

    /// The byte of [`Batch::indirect`] at which its arguments start, if it has no [`Batch::index_range`].
    pub fn indirect_offset(&self) -> u64 {
        self.window.map_or(0, |window| window.arguments)
    }

    /// In the order of [`Slot::STREAMS`].
    fn streams(&self) -> [Option<&wgpu::Buffer>; 4] {
        [
            &self.sites,
            &self.tangents,
            &self.previous_positions,
            &self.attributes,
        ]
        .map(Option::as_ref)
    }

    /// Those whose size follows that of its mesh.
    pub(super) fn outputs(&self) -> impl Iterator<Item = (Slot, &wgpu::Buffer)> {
        let streams = Slot::STREAMS.into_iter().zip(self.streams());
        let streams = streams.filter_map(|(slot, buffer)| Some((slot, buffer?)));
        [
            (Slot::Vertices, &self.vertices),
            (Slot::Triangles, &self.indices),
        ]
        .into_iter()
        .chain(streams)
    }

    /// Draws these `corners` of its triangles. Without them, the GPU's own arguments hold.
    pub(crate) fn draw_corners(
        &self,
        pass: &mut wgpu::RenderPass,
        corners: Option<Range<u32>>,
        instances: Range<u32>,
    ) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        for (slot, stream) in (Streams::FIRST_BUFFER..).zip(self.streams()) {
            if let Some(stream) = stream {
                pass.set_vertex_buffer(slot, stream.slice(..));
            }
        }
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        match corners {
            Some(corners) => pass.draw_indexed(self.in_buffer(corners), 0, instances),
            None => pass.draw_indexed_indirect(&self.indirect, self.indirect_offset()),
        }
    }

    /// Where these `corners` of its triangles are among the indices.
    pub(crate) fn in_buffer(&self, corners: Range<u32>) -> Range<u32> {
        let first = self.window.map_or(0, |window| window.first_index);
        first + corners.start..first + corners.end
    }

    /// `page` is what `buffers` hold, if the CPU knows.
    pub(super) fn of(buffers: &Buffers, page: Option<&Page>) -> Self {
        let get = |slot: Slot| buffers.get(slot).clone();
        let stream = |slot: Slot| buffers.has(slot).then(|| get(slot));
        let range = |page: &Page| page.base[TRIANGLES]..page.base[TRIANGLES] + page.size[TRIANGLES];
        Self {
            vertices: get(Slot::Vertices),
            indices: get(Slot::Triangles),
            indirect: get(Slot::Launch),
            sites: stream(Slot::Sites),
            tangents: stream(Slot::Tangents),
            previous_positions: stream(Slot::PreviousPositions),
            attributes: stream(Slot::Attributes),
            first_vertex: page.map_or(0, |page| page.base[VERTICES]),
            triangles: page.map(range),
            window: None,
        }
    }

    pub(super) fn give_back(self, pool: &mut Pool) {
        for (slot, buffer) in self.outputs() {
            pool.take_back(slot, Store::from(buffer));
        }
    }
}

/// Fails if the budget in `options` is more than an adaptive frame can hold on `device`.
pub(crate) fn check_budget(
    device: &wgpu::Device,
    options: &Options,
) -> Result<(), TessellateError> {
    let triangles = match options.detail {
        Detail::Level(_) => 0,
        _ => options.max_triangles.unwrap_or(0),
    };
    // A large mesh has about half as many vertices as triangles.
    let bytes = u64::from(triangles / 2) * size_of::<Vertex>() as u64;
    check_binding(device, "the budget", bytes)
}

/// `shared`, with buffers of its own for a batch of this page.
pub(super) fn reserve_page(
    shared: &Buffers,
    page: Page,
    pool: &mut Pool,
) -> Result<Buffers, TessellateError> {
    let mut buffers = shared.clone();
    buffers.fill(Slot::Page, &[page])?;
    buffers.fill(Slot::Launch, &[Launch::drawing(page.size[TRIANGLES])])?;
    let size = Size {
        vertices: page.size[VERTICES].into(),
        triangles: page.size[TRIANGLES].into(),
    };
    pool.lend_mesh(&mut buffers, size)?;
    Ok(buffers)
}
