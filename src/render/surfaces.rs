//! The draw calls for a model's triangles, and their order.

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::material_groups::{Needs, Stage};
use super::material_table::{Layer, Run};
use super::pipelines::Pipeline;
use super::viewpoint::Viewpoint;
use super::{GpuModel, Shading, Style};
use crate::tessellate::{Batch, Draw};

/// One draw call.
pub(super) struct Call<'a> {
    pub pipeline: Pipeline,
    pub draw: Draw<'a>,
    pub batch: &'a Batch,
    /// Which of the frame's batches that is.
    pub batch_number: usize,
    pub group: u32,
    pub stage: Stage,
    /// Of the batch, unless only the GPU knows how many it has.
    triangles: Option<Range<u32>>,
    /// Among the draw's.
    instances: Range<u32>,
}

/// In the order of their stages. What blends goes from far to near, and the back of each comes before its front.
pub(super) fn calls<'a>(
    model: &'a GpuModel,
    viewpoint: &Viewpoint,
    style: &Style,
) -> Vec<Call<'a>> {
    /// Beyond so many, instances that blend are drawn together, in no order.
    const MAX_SORTED: usize = 4096;
    let pulled = (style.edges || style.shading != Shading::Lit).then_some(style.shading);
    let whole = [Layer {
        group: 0,
        stage: Stage::Opaque,
        needs: Needs::default(),
        runs: None,
    }];
    let backward = viewpoint.backward();
    let mut calls = Vec::new();
    let mut blended: Vec<(f64, Call)> = Vec::new();
    let batches = model
        .objects
        .scene
        .draws()
        .flat_map(|draw| draw.batches.iter().map(move |batch| (draw, batch)));
    for (batch_number, (draw, batch)) in batches.enumerate() {
        let gpu_table = &model.objects.material_tables[&draw.object];
        let count = draw.placements.len() as u32;
        for layer in if style.shading == Shading::Lit {
            &gpu_table.layers[..]
        } else {
            &whole
        } {
            let pipeline = match pulled {
                None if gpu_table.is_plain => Pipeline::Plain,
                _ => Pipeline::WithMaterial {
                    pulled,
                    blended: None,
                    needs: layer.needs,
                },
            };
            for (triangles, center) in stretches(layer, batch, draw.center) {
                let call = |instances: Range<u32>| Call {
                    pipeline,
                    draw,
                    batch,
                    batch_number,
                    group: layer.group,
                    stage: layer.stage,
                    triangles: triangles.clone(),
                    instances,
                };
                let height = |instance: u32| {
                    backward.dot(DVec3::from(
                        draw.placements[instance as usize].place(center),
                    ))
                };
                if layer.stage != Stage::Blended {
                    calls.push(call(0..count));
                } else if triangles.is_some() && blended.len() + count as usize <= MAX_SORTED {
                    blended.extend(
                        (0..count).map(|instance| (height(instance), call(instance..instance + 1))),
                    );
                } else {
                    blended.push((height(0), call(0..count)));
                }
            }
        }
    }

    calls.sort_by_key(|call| call.stage);
    blended.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut culled = [wgpu::Face::Front, wgpu::Face::Back];
    if viewpoint.is_mirrored() {
        culled.reverse();
    }
    for (_, call) in blended {
        calls.extend(culled.map(|face| Call {
            pipeline: call.pipeline.blended_without(face),
            triangles: call.triangles.clone(),
            instances: call.instances.clone(),
            ..call
        }));
    }
    calls
}

/// The triangles of `batch` that may be in `layer`, with where they are.
fn stretches(layer: &Layer, batch: &Batch, center: Vec3) -> Vec<(Option<Range<u32>>, Vec3)> {
    let (Some(runs), Some(held)) = (&layer.runs, &batch.triangles) else {
        return vec![(
            batch.triangles.as_ref().map(|held| 0..held.len() as u32),
            center,
        )];
    };
    let within = |run: &Run| {
        let start = run.triangles.start.max(held.start);
        let end = run.triangles.end.min(held.end);
        (start < end).then(|| (Some(start - held.start..end - held.start), run.center))
    };
    runs.iter().filter_map(within).collect()
}

/// Deals `calls` out in order, so that a pass has about `most_triangles`. There is at least one pass.
pub(super) fn passes(calls: Vec<Call>, most_triangles: u64) -> Vec<Vec<Call>> {
    /// A software adapter keeps as much for each call as for this many.
    const TRIANGLES_FOR_A_CALL: u64 = 400;
    let mut passes = Vec::new();
    let mut pass = Vec::new();
    let mut triangles = 0;
    for call in calls.iter().flat_map(|call| call.split(most_triangles)) {
        if triangles >= most_triangles {
            passes.push(std::mem::take(&mut pass));
            triangles = 0;
        }
        triangles += TRIANGLES_FOR_A_CALL + call.triangles_each() * call.instances.len() as u64;
        pass.push(call);
    }
    passes.push(pass);
    passes
}

impl Call<'_> {
    /// Those of one instance, or as many as there may be if only the GPU knows.
    fn triangles_each(&self) -> u64 {
        match &self.triangles {
            Some(triangles) => triangles.len() as u64,
            None => self.batch.window.map_or(
                self.batch.indices.size() / size_of::<[u32; 3]>() as u64,
                |window| window.expected_triangles,
            ),
        }
    }

    /// Calls that draw the same, each for as few instances as reach `most_triangles`.
    fn split(&self, most_triangles: u64) -> impl Iterator<Item = Self> {
        let step = match self.triangles {
            Some(_) => most_triangles.div_ceil(self.triangles_each().max(1)),
            // The GPU's own arguments say how many instances there are.
            None => u64::MAX,
        };
        let step = u32::try_from(step).unwrap_or(u32::MAX);
        let Range { start, end } = self.instances;
        (start..end).step_by(step as usize).map(move |first| Self {
            triangles: self.triangles.clone(),
            instances: first..first.saturating_add(step).min(end),
            ..*self
        })
    }

    /// The pipeline and the bind groups must have been set.
    pub fn issue(&self, pass: &mut wgpu::RenderPass) {
        // Not every back end can start a draw at a later instance.
        let placements = self.draw.placements_from(self.instances.start);
        let instances = 0..self.instances.len() as u32;
        let corners = self
            .triangles
            .as_ref()
            .map(|triangles| 3 * triangles.start..3 * triangles.end);
        if matches!(
            self.pipeline,
            Pipeline::WithMaterial {
                pulled: Some(_),
                ..
            }
        ) {
            pass.set_vertex_buffer(0, placements);
            match corners {
                Some(corners) => pass.draw(self.batch.in_buffer(corners), instances),
                // The arguments of an indexed draw start like those of a plain one.
                None => pass.draw_indirect(&self.batch.indirect, self.batch.indirect_offset()),
            }
        } else {
            pass.set_vertex_buffer(1, placements);
            self.batch.draw_corners(pass, corners, instances);
        }
    }
}
