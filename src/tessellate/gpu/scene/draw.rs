//! The draw calls of a scene's last recording.

use glam::Vec3;

use super::placement::{Placement, PreviousPlacement};
use super::{GpuScene, ObjectId};
use crate::tessellate::gpu::Batch;

/// Instances of a [`GpuScene`] that are drawn with one mesh.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// What they are instances of.
    pub object: ObjectId,
    /// The mesh. It may share its buffers with others.
    pub batches: &'a [Batch],
    /// One for each instance.
    pub placements: &'a [Placement],
    /// The middle of its vertices, and the diagonal of their box.
    pub(crate) center: Vec3,
    pub(crate) diagonal: f64,
    /// Where the placements are on the GPU, and those of the last frame if there are motion vectors.
    buffer: wgpu::BufferSlice<'a>,
    previous_buffer: Option<wgpu::BufferSlice<'a>>,
}

impl<'a> Draw<'a> {
    pub(crate) fn placements_from(&self, first: u32) -> wgpu::BufferSlice<'a> {
        self.buffer
            .slice(u64::from(first) * size_of::<Placement>() as u64..)
    }

    /// Like [`GpuScene::draw`], but only these instances.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_vertex_buffer(1, self.buffer);
        if let Some(previous) = self.previous_buffer {
            pass.set_vertex_buffer(PreviousPlacement::BUFFER, previous);
        }
        for batch in self.batches {
            let corners = batch
                .triangles
                .as_ref()
                .map(|triangles| 0..3 * triangles.len() as u32);
            batch.draw_corners(pass, corners, 0..self.placements.len() as u32);
        }
    }
}

impl GpuScene {
    /// The meshes of the last recording, each with its instances.
    pub fn draws(&self) -> impl Iterator<Item = Draw<'_>> {
        self.frame.shown.iter().filter_map(|shown| {
            let range = shown.placements.start as usize..shown.placements.end as usize;
            let bytes = |stride: usize| (range.start * stride) as u64..(range.end * stride) as u64;
            let object = &self.objects[shown.key.object];
            let previous = self.previous_placements.as_ref();
            Some(Draw {
                object: ObjectId(shown.key.object),
                center: (object.bounds.center() - object.origin()).as_vec3(),
                diagonal: object.bounds.diagonal(),
                batches: match self.chains.batches(shown.key) {
                    Some(batches) => batches,
                    None => self.meshes.held.get(&shown.key)?.0.batches(),
                },
                buffer: (self.placements.as_ref()?).slice(bytes(size_of::<Placement>())),
                previous_buffer: previous
                    .map(|buffer| buffer.slice(bytes(size_of::<PreviousPlacement>()))),
                placements: &self.frame.placements[range],
            })
        })
    }

    /// Draws the last recording with the pass's current pipeline, which takes
    /// [`Vertex::LAYOUT`](crate::Vertex::LAYOUT) and [`Placement::LAYOUT`], or more of [`layouts`](Self::layouts).
    /// Triangles are counter-clockwise from outside, in mirrored instances too.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for draw in self.draws() {
            draw.draw(pass);
        }
    }

    /// Like [`draw`](Self::draw), but only the instances of `object`.
    pub fn draw_object(&self, pass: &mut wgpu::RenderPass, object: ObjectId) {
        for draw in self.draws().filter(|draw| draw.object == object) {
            draw.draw(pass);
        }
    }
}
