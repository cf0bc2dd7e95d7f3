//! What a displaced mesh is made of.

use std::sync::Arc;

use super::maps::GpuMaps;
use super::stages::Stages;
use crate::tessellate::cage::CagePose;
use crate::tessellate::displace::demand::coarsest_triangles;
use crate::tessellate::displace::{BaseSurface, DisplacedSurface, Displacement, DisplacementTable};
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::roster::Source;
use crate::tessellate::gpu::stage::{Shader, Spacing, Stage, Variant};
use crate::tessellate::gpu::store::Store;
use crate::tessellate::{Streams, TessellateError};

/// Faces and their displacements, as they are at one time. A clone shares both.
#[derive(Clone, Debug)]
pub(in crate::tessellate::gpu) struct Displaced {
    pub source: Source,
    pub table: Arc<DisplacementTable>,
    /// At most so many triangles are in its coarsest mesh.
    pub coarsest: u64,
    /// Set once it has been uploaded.
    pub(super) maps: Option<Arc<GpuMaps>>,
}

/// Two are equal if their faces are one and the same, and their tables equal.
impl PartialEq for Displaced {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source && self.table == other.table
    }
}

impl Displaced {
    pub fn new(source: Source, table: DisplacementTable) -> Self {
        Self {
            coarsest: coarsest_triangles(&source.packed().tables),
            source,
            table: table.into(),
            maps: None,
        }
    }

    pub fn set_displacements(&mut self, displacements: Vec<Option<Displacement>>) {
        Arc::make_mut(&mut self.table).displacements = displacements;
        self.maps.take_if(|maps| !maps.serves(&self.table));
    }

    /// Sends its maps to the GPU, or has its function checked, unless that has been done.
    pub fn upload(&mut self, pipelines: &Pipelines) -> Result<(), TessellateError> {
        if self.maps.is_none() {
            self.maps = Some(GpuMaps::new(pipelines, &self.table)?.into());
        }
        Ok(())
    }

    pub fn maps_on_gpu(&self) -> Option<Store> {
        self.maps.as_ref().map(|maps| maps.store().clone())
    }

    /// A cage comes with its `pose`.
    pub fn on_cpu(&self, pose: Option<&CagePose>) -> DisplacedSurface<'_> {
        let base = match self.source.cage().zip(pose) {
            Some((cage, pose)) => BaseSurface::of_cage(cage, pose),
            None => BaseSurface::of_pieces(self.source.packed()),
        };
        let table = &self.table;
        DisplacedSurface { base, table }
    }

    pub(super) fn maps(&self) -> &GpuMaps {
        self.maps.as_ref().expect("it has been uploaded")
    }

    /// With its own function, if it has one that `stage` calls.
    pub(super) fn pipeline(
        &self,
        pipelines: &Pipelines,
        stage: Stage,
        variant: Variant,
    ) -> wgpu::ComputePipeline {
        let function = self.maps.as_ref().and_then(|maps| maps.function.as_ref());
        match (function, stage.shader) {
            (Some(function), Shader::Displace(shader)) if shader.takes_heights() => {
                function.pipeline(pipelines, shader, stage, variant)
            }
            _ => pipelines.get(stage, variant),
        }
    }

    /// Compiles all that its frames can need with these `streams`.
    pub fn warm_up(&self, pipelines: &Pipelines, streams: Streams, has_other_views: bool) {
        let summary = self.source.packed().tables.summary();
        let mut stages = Stages::new(&summary);
        let of_streams = stages.of_streams().into_iter().zip(streams.strides());
        let mut all = [&stages.of_mesh()[..], &stages.of_moving_mesh()].concat();
        all.extend(of_streams.filter_map(|(stage, stride)| (stride > 0).then_some(stage)));
        for [is_moving, has_more] in [[false; 2], [true, false], [false, true], [true; 2]] {
            stages.is_moving = is_moving;
            stages.has_other_views = has_other_views && has_more;
            for &stage in &all {
                for variant in stages.variants(stage) {
                    self.pipeline(pipelines, stage, variant);
                }
            }
        }
        for stage in [Stage::GATHER, Stage::REFINE]
            .into_iter()
            .filter(|_| summary.has_trees())
        {
            for variant in stage.variants(&summary, pipelines.jobs, Spacing::Even) {
                pipelines.get(stage, variant);
            }
        }
    }
}
