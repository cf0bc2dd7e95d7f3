//! The stencils of a limit surface on the GPU. The driver of `stencils.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec4};

use super::buffers::{Buffers, Jobs, Slot};
use super::output::Recorder;
use super::stage::Stage;
use crate::patch::LimitSurface;
use crate::tessellate::TessellateError;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Term {
    pub point: u32,
    pub weight: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StencilStage {
    pub first: u32,
    pub end: u32,
    pub inputs: u32,
    pub unused: u32,
}

#[derive(Debug)]
pub(super) struct GpuStencils {
    buffers: Buffers,
    /// The number of stencils in each stage, and the buffers with its range.
    stages: Vec<(u32, Buffers)>,
    /// The cage as it was uploaded.
    cage: Vec<Vec4>,
    /// Whether the cage has moved since the nets were made.
    stale: bool,
}

impl GpuStencils {
    /// A stencil is one loop, which must stay under Mesa's limit.
    const MAX_TERMS: u32 = 60_000;

    pub fn new(model: &Buffers, surface: &LimitSurface) -> Result<Self, TessellateError> {
        let stencils = &surface.stencils;
        let mut buffers = model.clone();
        let starts: Vec<u32> = [0]
            .into_iter()
            .chain(stencils.ends.iter().copied())
            .collect();
        if let Some(terms) = starts
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .find(|&terms| terms > Self::MAX_TERMS)
        {
            let [bytes, limit] =
                [terms, Self::MAX_TERMS].map(|terms| u64::from(terms) * size_of::<Term>() as u64);
            return Err(TessellateError::TooLargeForDevice {
                what: "the stencil of one vertex",
                bytes,
                limit,
            });
        }
        buffers.fill(Slot::TermStarts, &starts)?;
        buffers.fill(
            Slot::Terms,
            &stencils
                .terms
                .iter()
                .map(|term| Term {
                    point: term.point,
                    weight: term.weight as f32,
                })
                .collect::<Vec<_>>(),
        )?;
        let transposed =
            |net: &[u32; 16]| -> [u32; 16] { std::array::from_fn(|k| net[k % 4 * 4 + k / 4]) };
        buffers.fill(
            Slot::NetPoints,
            &surface.nets.iter().map(transposed).collect::<Vec<_>>(),
        )?;
        buffers.reserve::<Vec4>(Slot::Points, stencils.inputs + stencils.ends.len())?;
        let stage = |range: &Range<usize>| {
            let mut buffers = buffers.clone();
            let [first, end, inputs] =
                [range.start, range.end, stencils.inputs].map(|count| count as u32);
            buffers
                .fill(
                    Slot::StencilStage,
                    &[StencilStage {
                        first,
                        end,
                        inputs,
                        unused: 0,
                    }],
                )
                .map(|()| (end - first, buffers))
        };
        let stages = stencils
            .stages
            .iter()
            .map(stage)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            buffers,
            stages,
            cage: vec![Vec4::ZERO; stencils.inputs],
            stale: false,
        })
    }

    pub fn stage_count(&self) -> usize {
        self.stages.len()
    }

    /// Returns whether there is one position for each vertex.
    pub fn upload(&mut self, positions: &[DVec3], origin: DVec3) -> bool {
        if positions.len() != self.cage.len() {
            return false;
        }
        let point = |position: &DVec3| (position - origin).as_vec3().extend(1.0);
        let cage: Vec<Vec4> = positions.iter().map(point).collect();
        self.buffers.write_changes(Slot::Points, &self.cage, &cage);
        self.cage = cage;
        self.stale = true;
        true
    }

    pub fn buffers(&self) -> &Buffers {
        &self.buffers
    }

    /// Rebuilds the nets, if the cage has moved.
    pub fn record(&mut self, recorder: &mut Recorder) {
        if std::mem::take(&mut self.stale) {
            for (count, buffers) in &mut self.stages {
                recorder.run(buffers, Stage::BLEND, Jobs::Known(*count));
            }
            recorder.run(
                &mut self.buffers,
                Stage::GATHER,
                Jobs::Known(recorder.tables.patches.len() as u32),
            );
        }
    }
}
