//! Uploads a mesh that the CPU has, with its streams.

use glam::{Vec3, Vec4};

use super::Batch;
use super::batch::reserve_page;
use super::buffers::{Buffers, Page};
use super::pool::Pool;
use super::slot::Slot;
use super::store::Storage;
use crate::tessellate::pattern::{TRIANGLES, VERTICES, pages};
use crate::tessellate::streams::tangents::tangents;
use crate::tessellate::{Streams, TessellateError, Vertex};

/// A mesh in main memory. It has not moved since the last frame.
pub(super) struct HostMesh<'a> {
    /// Where each face starts, and then where the last ends.
    pub offsets: &'a [[u32; 4]],
    pub vertices: &'a [Vertex],
    pub triangles: &'a [[u32; 3]],
    /// Called only if they are wanted.
    pub sites: &'a dyn Fn() -> Vec<Vec3>,
    /// For each attribute that it has been given, the value at each vertex.
    pub attributes: &'a [Vec<Vec4>],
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
        let blank = Buffers::new(device, queue, Storage::Buffers);
        let streams = Slot::STREAMS.map(|slot| self.stream(slot, pool.streams));
        let mut batches = Vec::new();
        for faces in pages(self.offsets, pool.capacity(device)) {
            let page = Page::new(self.offsets, faces);
            let buffers = reserve_page(&blank, page, pool)?;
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
            for (slot, numbers) in Slot::STREAMS.into_iter().zip(&streams) {
                if !numbers.is_empty() {
                    let (each, own) = (numbers.len() / self.vertices.len(), range(VERTICES));
                    buffers.write(slot, 0, &numbers[each * own.start..each * own.end]);
                }
            }
            batches.push(Batch::of(&buffers, Some(&page)));
        }
        Ok(batches)
    }

    /// The numbers of one stream, or none if it is not among the `wanted`.
    fn stream(&self, slot: Slot, wanted: Streams) -> Vec<f32> {
        match slot {
            Slot::Sites if wanted.has_sites => bytemuck::cast_vec((self.sites)()),
            Slot::Tangents if wanted.has_tangents => {
                bytemuck::pod_collect_to_vec(&tangents(self.vertices, self.triangles))
            }
            Slot::PreviousPositions if wanted.has_motion => {
                let vertices = self.vertices.iter();
                vertices.flat_map(|vertex| vertex.position).collect()
            }
            Slot::Attributes if wanted.attribute_count > 0 => {
                let mut numbers = Vec::new();
                for vertex in 0..self.vertices.len() {
                    for channel in 0..wanted.attribute_count as usize {
                        let values = self.attributes.get(channel);
                        let value = values.map_or(Vec4::ZERO, |values| values[vertex]);
                        numbers.extend(value.to_array());
                    }
                }
                numbers
            }
            _ => Vec::new(),
        }
    }
}
