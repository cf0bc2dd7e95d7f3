use std::ops::Range;

use super::buffers::{Buffers, Launch, Page};
use super::pool::Pool;
use super::slot::Slot;
use super::store::{Storage, Store, binding_limit, check_binding};
use crate::tessellate::pattern::{Size, TRIANGLES, VERTICES, pages};
use crate::tessellate::{Detail, Options, TessellateError, Vertex};

/// Triangles that one draw call can take. A mesh has several batches when it is larger than one buffer binding.
///
/// Each buffer can also be bound as storage, and copied from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// [`Vertex`] records. Only those that an index refers to are written.
    pub vertices: wgpu::Buffer,
    /// A triangle list of `u32` indices, counter-clockwise from outside.
    pub indices: wgpu::Buffer,
    /// Starts with the arguments of `draw_indexed_indirect`, the first of which is the number of indices.
    pub indirect: wgpu::Buffer,
    /// Which patches these are, and where each starts, for shading by patch.
    pub(crate) patch_tables: [wgpu::Buffer; 2],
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
    /// Draws the triangles with the pass's current pipeline, which takes [`Vertex::LAYOUT`] in vertex buffer 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.draw_corners(pass, None, 0..1);
    }

    /// Draws these `corners` of its triangles. Without them, the GPU's own arguments hold.
    pub(crate) fn draw_corners(
        &self,
        pass: &mut wgpu::RenderPass,
        corners: Option<Range<u32>>,
        instances: Range<u32>,
    ) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        match corners {
            Some(corners) => pass.draw_indexed(self.in_buffer(corners), 0, instances),
            None => pass.draw_indexed_indirect(&self.indirect, self.arguments()),
        }
    }

    /// Where these `corners` of its triangles are among the indices.
    pub(crate) fn in_buffer(&self, corners: Range<u32>) -> Range<u32> {
        let first = self.window.map_or(0, |window| window.first_index);
        first + corners.start..first + corners.end
    }

    /// Where its arguments are in [`Batch::indirect`].
    pub(crate) fn arguments(&self) -> u64 {
        self.window.map_or(0, |window| window.arguments)
    }

    /// `page` is what `buffers` hold, if the CPU knows.
    pub(super) fn of(buffers: &Buffers, page: Option<&Page>) -> Self {
        let get = |slot: Slot| buffers.get(slot).clone();
        let range = |page: &Page| page.base[TRIANGLES]..page.base[TRIANGLES] + page.size[TRIANGLES];
        Self {
            vertices: get(Slot::Vertices),
            indices: get(Slot::Triangles),
            indirect: get(Slot::Launch),
            patch_tables: [get(Slot::Page), get(Slot::Offsets)],
            triangles: page.map(range),
            window: None,
        }
    }

    pub(super) fn give_back(self, pool: &mut Pool) {
        pool.take_back(Slot::Vertices, Store::Buffer(self.vertices));
        pool.take_back(Slot::Triangles, Store::Buffer(self.indices));
    }
}

/// A mesh in main memory.
pub(super) struct HostMesh<'a> {
    /// Where each face starts, and then where the last ends.
    pub offsets: &'a [[u32; 4]],
    /// The number of each face in the whole surface, if this is a chunk.
    pub faces: Option<&'a [u32]>,
    pub vertices: &'a [Vertex],
    pub triangles: &'a [[u32; 3]],
    /// Whether to wind the triangles the other way.
    pub is_mirrored: bool,
}

impl HostMesh<'_> {
    pub fn upload(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        pool: &mut Pool,
    ) -> Result<Vec<Batch>, TessellateError> {
        let mut shared = Buffers::new(device, queue, Storage::Buffers);
        match self.faces {
            Some(faces) => shared.reserve_offsets(self.offsets.len(), faces.iter().copied())?,
            None => shared.reserve_offsets(self.offsets.len(), 0..self.offsets.len() as u32 - 1)?,
        }
        shared.write(Slot::Offsets, 0, self.offsets);

        let mut batches = Vec::new();
        for faces in pages(self.offsets, capacity(device)) {
            let page = Page::new(self.offsets, faces);
            let buffers = reserve_page(&shared, page, pool)?;
            let range = |lane: usize| {
                page.base[lane] as usize..(page.base[lane] + page.size[lane]) as usize
            };
            let rebased = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|index| index - page.base[VERTICES]);
                if self.is_mirrored {
                    [a, c, b]
                } else {
                    [a, b, c]
                }
            };
            let triangles: Vec<[u32; 3]> = self.triangles[range(TRIANGLES)]
                .iter()
                .map(rebased)
                .collect();
            buffers.write(Slot::Vertices, 0, &self.vertices[range(VERTICES)]);
            buffers.write(Slot::Triangles, 0, &triangles);
            batches.push(Batch::of(&buffers, Some(&page)));
        }
        Ok(batches)
    }
}

/// The most that one batch holds on `device`.
pub(super) fn capacity(device: &wgpu::Device) -> Size {
    let limit = binding_limit(device);
    Size {
        vertices: limit / size_of::<Vertex>() as u64,
        triangles: limit / size_of::<[u32; 3]>() as u64,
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
    pool.lend::<Vertex>(&mut buffers, Slot::Vertices, page.size[VERTICES] as usize)?;
    pool.lend::<[u32; 3]>(&mut buffers, Slot::Triangles, page.size[TRIANGLES] as usize)?;
    Ok(buffers)
}
