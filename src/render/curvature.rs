//! Estimates the curvature at each vertex of a batch. The driver of `render/curvature.wgsl`.

use super::Gpu;
use crate::tessellate::{Batch, Vertex};

pub(super) const SOURCE: &str = include_str!("../../shaders/render/curvature.wgsl");

/// Each invocation takes every so many triangles, because only the GPU knows how many there are.
const WORKGROUPS: u32 = 256;

pub(super) struct Curvature {
    pipeline: wgpu::ComputePipeline,

    /// One for each batch of a frame.
    pub sums: Vec<wgpu::Buffer>,
}

impl Curvature {
    pub fn new(gpu: &Gpu) -> Self {
        let pipeline = gpu
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some("curvature"),
                layout: None,
                module: &gpu.shader("curvature", SOURCE),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            });
        Self {
            pipeline,
            sums: Vec::new(),
        }
    }

    /// Fills [`Curvature::sums`], for batches that each come with the diagonal of their object.
    pub fn record<'a>(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        batches: impl Iterator<Item = (&'a Batch, f64)>,
    ) {
        let mut old = std::mem::take(&mut self.sums);
        let mut cleared: Vec<(&wgpu::Buffer, wgpu::Buffer)> = Vec::new();
        for (batch, diagonal) in batches {
            let corners = batch.index_range();
            let words = [
                (diagonal as f32).to_bits(),
                if corners.is_some() {
                    u32::MAX
                } else {
                    (batch.indirect_offset() / 4) as u32
                },
                corners.as_ref().map_or(0, |corners| corners.start),
                corners.as_ref().map_or(0, |corners| corners.end),
            ];
            let extent = gpu.filled("extent", &words, wgpu::BufferUsages::UNIFORM);
            // Batches that share their vertices share their sums.
            let shared = cleared
                .iter()
                .find(|(vertices, _)| **vertices == batch.vertices);
            let sums = shared.map(|(_, sums)| sums.clone()).unwrap_or_else(|| {
                let vertices = batch.vertices.size() as usize / size_of::<Vertex>();
                let size = vertices.next_multiple_of(2) * size_of::<[i32; 2]>();
                let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
                let sums = match old.iter().find(|sums| sums.size() == size as u64).cloned() {
                    Some(sums) => sums,
                    None => gpu.buffer("curvature", size, usage),
                };
                old.retain(|other| *other != sums);
                encoder.clear_buffer(&sums, 0, None);
                cleared.push((&batch.vertices, sums.clone()));
                sums
            });
            let buffers = [
                &extent,
                &batch.vertices,
                &batch.indices,
                &batch.indirect,
                &sums,
            ];
            let group = gpu.bind(
                &self.pipeline.get_bind_group_layout(0),
                buffers.map(wgpu::Buffer::as_entire_binding),
            );
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(WORKGROUPS, 1, 1);
            self.sums.push(sums);
        }
    }
}
