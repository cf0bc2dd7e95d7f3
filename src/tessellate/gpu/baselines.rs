//! What `teaset bench` compares the tessellator with. The driver of `baselines.wgsl`.

use super::buffers::Jobs;
use super::chunk::Chunk;
use super::output::Output;
use super::pipelines::Pipelines;
use super::slot::Slot;
use super::stage::{Shader, Stage, Variant};
use super::store::Storage;
use super::surface::Tight;
use super::{GpuSurface, GpuTessellator};
use crate::tessellate::pattern::VERTICES;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Baseline {
    /// One invocation for each vertex.
    Naive,
    /// Only the stores.
    StoreOnly,
}

impl Baseline {
    /// The vertices that one invocation of the store-only kernel writes.
    const STORES: u32 = 64;

    pub(super) fn stage(self) -> Stage {
        let entry = if self == Self::Naive {
            "naive"
        } else {
            "store_only"
        };
        Stage::new(
            Shader::Baselines,
            entry,
            &[Slot::Page, Slot::Nets, Slot::Faces, Slot::Vertices],
        )
    }
}

impl GpuTessellator {
    /// A tessellator with every table in a buffer, where the obvious kernel has its nets.
    pub(crate) fn for_baselines(&self) -> Self {
        let own = &self.pipelines;
        let pipelines = Pipelines::new(&own.device, &own.queue, own.jobs, Storage::Buffers);
        Self {
            pipelines: pipelines.into(),
        }
    }
}

impl GpuSurface {
    /// Overwrites the vertices of the last recording, which must have been at a level.
    pub(crate) fn record_baseline(&mut self, pass: &mut wgpu::ComputePass, baseline: Baseline) {
        let Some(Tight { geometry, mesher }) = &mut self.tight else {
            return;
        };
        let [
            Chunk {
                output: Output::Fixed(fixed),
                ..
            },
        ] = &mut mesher.chunks[..]
        else {
            return;
        };
        for (page, buffers) in &mut fixed.pages {
            let vertices = page.size[VERTICES];
            let (kernels, jobs) = match baseline {
                Baseline::Naive => (&geometry.packed.tables.kernels[..], vertices),
                Baseline::StoreOnly => (
                    &geometry.packed.tables.kernels[..1],
                    vertices.div_ceil(Baseline::STORES),
                ),
            };
            for &kernel in kernels {
                buffers.dispatch(
                    pass,
                    &self.pipelines,
                    baseline.stage(),
                    Variant {
                        is_moving: false,
                        kernel,
                        is_lone: true,
                        is_even: true,
                        has_textures: false,
                        has_roundings: false,
                        has_other_views: false,
                        team: 1,
                        jobs: self.pipelines.jobs,
                    },
                    Jobs::Known(jobs),
                );
            }
        }
        geometry.pose += 1;
    }
}
