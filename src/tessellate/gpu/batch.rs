use bytemuck::Zeroable;

use super::buffers::{Buffers, Launch, Page, Slot, binding_limit};
use crate::tessellate::pattern::{Size, TRIANGLES, VERTICES};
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
}

impl Batch {
    /// Draws the triangles with the pass's current pipeline, which takes [`Vertex::LAYOUT`] in vertex buffer 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&self.indirect, 0);
    }

    pub(super) fn of(buffers: &Buffers) -> Self {
        let get = |slot: Slot| buffers.get(slot).clone();
        Self {
            vertices: get(Slot::Vertices),
            indices: get(Slot::Triangles),
            indirect: get(Slot::Launch),
            patch_tables: [get(Slot::Page), get(Slot::Offsets)],
        }
    }

    /// Copies a mesh from the CPU. `offsets` says where each of its patches starts, and then where the last ends.
    pub(crate) fn upload(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        offsets: &[[u32; 4]],
        vertices: &[Vertex],
        triangles: &[[u32; 3]],
    ) -> Result<Vec<Self>, TessellateError> {
        let mut shared = Buffers::new(device, queue);
        shared.fill(Slot::Offsets, offsets)?;
        let upload = |page: Page| {
            let buffers = reserve_page(&shared, page)?;
            let range = |lane: usize| {
                page.base[lane] as usize..(page.base[lane] + page.size[lane]) as usize
            };
            let rebased = triangles[range(TRIANGLES)]
                .iter()
                .map(|triangle| triangle.map(|index| index - page.base[VERTICES]));
            buffers.write(Slot::Vertices, 0, &vertices[range(VERTICES)]);
            buffers.write(Slot::Triangles, 0, &rebased.collect::<Vec<_>>());
            Ok(Self::of(&buffers))
        };
        let pages = crate::tessellate::pattern::pages(offsets, capacity(device));
        pages
            .into_iter()
            .map(|patches| upload(Page::new(offsets, patches)))
            .collect()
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
    let limit = binding_limit(device);
    if bytes > limit {
        return Err(TessellateError::TooLargeForDevice {
            what: "the budget",
            bytes,
            limit,
        });
    }
    Ok(())
}

/// `shared`, with buffers of its own for a batch of exactly this page.
pub(super) fn reserve_page(shared: &Buffers, page: Page) -> Result<Buffers, TessellateError> {
    let mut buffers = shared.clone();
    buffers.fill(Slot::Page, &[page])?;
    buffers.fill(
        Slot::Launch,
        &[Launch {
            draw: [3 * page.size[TRIANGLES], 1, 0, 0, 0],
            ..Launch::zeroed()
        }],
    )?;
    buffers.reserve::<Vertex>(Slot::Vertices, page.size[VERTICES] as usize)?;
    buffers.reserve::<[u32; 3]>(Slot::Triangles, page.size[TRIANGLES] as usize)?;
    Ok(buffers)
}
