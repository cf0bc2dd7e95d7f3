//! Brings a mesher's triangles to main memory, as one mesh of the whole surface.

use super::Batch;
use super::buffers::{Counters, Launch};
use super::chunk::Chunk;
use super::geometry::Geometry;
use super::mesher::{Context, GpuMesher};
use super::output::{Adaptive, Fixed, Output, Phase};
use super::pipelines::Pipelines;
use super::readback::{self, read_buffer};
use super::slot::Slot;
use crate::tessellate::chunk::Sources;
use crate::tessellate::pattern::{Pattern, Size, TRIANGLES, VERTICES};
use crate::tessellate::ruler::Ruler;
use crate::tessellate::settings::{Goal, check_tolerance};
use crate::tessellate::tables::Tables;
use crate::tessellate::{Detail, Options, Statistics, TessellateError, TriangleMesh, Vertex};

/// The triangles of one chunk.
#[derive(Default)]
pub(super) struct Download {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

pub(super) fn nothing_recorded() -> TessellateError {
    TessellateError::ReadBack("no pass has been recorded".into())
}

impl GpuMesher {
    /// The last mesh that was recorded and submitted.
    pub async fn read_mesh(
        &self,
        geometry: &Geometry,
        pipelines: &Pipelines,
    ) -> Result<TriangleMesh, TessellateError> {
        if self.form != geometry.form {
            return Err(nothing_recorded());
        }
        let statistics = match self.fixed_statistics(geometry) {
            Some(statistics) => statistics,
            None => self
                .read_statistics(pipelines)
                .await?
                .ok_or_else(nothing_recorded)?,
        };
        let packed = &geometry.packed;
        let mut chunks = Vec::new();
        for chunk in &self.chunks {
            let (pattern, download) = read_output(&chunk.output, chunk.tables(geometry), pipelines)
                .await?
                .ok_or_else(nothing_recorded)?;
            let Some(subset) = &chunk.subset else {
                let Download {
                    vertices,
                    triangles,
                } = download;
                return Ok(pattern.mesh(
                    &packed.tables,
                    packed.precision.origin,
                    vertices,
                    triangles,
                    statistics,
                ));
            };
            chunks.push((&subset.sources, pattern, download));
        }
        let (
            pattern,
            Download {
                vertices,
                triangles,
            },
        ) = merge(&packed.tables, pipelines, chunks);
        Ok(pattern.mesh(
            &packed.tables,
            packed.precision.origin,
            vertices,
            triangles,
            statistics,
        ))
    }

    async fn read_statistics(
        &self,
        pipelines: &Pipelines,
    ) -> Result<Option<Statistics>, TessellateError> {
        let chunks: Vec<&Adaptive> = self.chunks.iter().filter_map(Chunk::adaptive).collect();
        read_statistics(pipelines, &chunks).await
    }

    /// Plans first and waits, so that the mesh gets buffers of its own size, as many as it takes.
    pub async fn into_mesh(
        mut self,
        context: &mut Context<'_>,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let mut error = None;
        if let Detail::Level(_) = options.detail {
            self.prepare(context, options)?;
        } else {
            error = self.settle(context, options).await?.error;
        }
        self.submit(context, &[Phase::Fill]);
        let mut mesh = self.read_mesh(context.geometry, context.pipelines).await?;
        mesh.statistics.error = error;
        Ok(mesh)
    }

    /// Runs the adaptive stages up to the marks, and gives each chunk the fixed output for them.
    async fn settle(
        &mut self,
        context: &mut Context<'_>,
        options: &Options,
    ) -> Result<Statistics, TessellateError> {
        let packed = &context.geometry.packed;
        let goal = Goal::new(&packed.precision, context.geometry.coarsest, options)?;
        self.select(context, options.detail)?;
        self.goal = Some(goal);
        let estimates = match self.chunks.len() {
            1 => vec![0.0],
            _ => self.estimates(context, &[goal.metric], options.detail),
        };
        let budget = goal.budget;
        let triangles = self.shares(budget.triangles, &estimates);
        let vertices = self.shares(budget.vertices, &estimates);
        for index in 0..self.chunks.len() {
            let chunk = &mut self.chunks[index];
            let mut own = goal;
            own.limit(
                Size {
                    triangles: triangles[index],
                    vertices: vertices[index],
                },
                chunk.coarsest,
            )?;
            chunk.make_adaptive(None, context.pool)?;
            self.write_settings(index, &own, &[], context.extras);
        }
        self.submit(context, &self.plan());

        let mut patterns = Vec::new();
        for chunk in &mut self.chunks {
            let Some(adaptive) = chunk.adaptive() else {
                continue;
            };
            let pattern = adaptive
                .read_pattern(context.pipelines, chunk.tables(context.geometry))
                .await?;
            if let Output::Adaptive(adaptive) = &mut chunk.output {
                adaptive
                    .buffers
                    .reserve::<u32>(Slot::Marks, pattern.mark_count())?;
            }
            patterns.push(pattern);
        }
        self.submit(context, &[Phase::Marks]);
        let statistics = self
            .read_statistics(context.pipelines)
            .await?
            .unwrap_or_default();
        check_tolerance(options, &statistics)?;

        for (chunk, pattern) in self.chunks.iter_mut().zip(patterns) {
            let Some(adaptive) = chunk.adaptive() else {
                continue;
            };
            let tables = chunk.tables(context.geometry);
            let source = &adaptive.buffers;
            let fixed = Fixed::new(context.pipelines, source, tables, pattern, context.pool)?;
            chunk.output = Output::Fixed(fixed);
        }
        Ok(statistics)
    }

    /// Submits a pass of its own.
    fn submit(&mut self, context: &Context, phases: &[Phase]) {
        let mut encoder = context
            .pipelines
            .device
            .create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.record_phases(context.pipelines, &mut pass, phases);
        drop(pass);
        context.pipelines.queue.submit([encoder.finish()]);
    }
}

/// Of a mesh whose `chunks` share their counters. `None` if there is none.
pub(super) async fn read_statistics(
    pipelines: &Pipelines,
    chunks: &[&Adaptive],
) -> Result<Option<Statistics>, TessellateError> {
    let Some(first) = chunks.first() else {
        return Ok(None);
    };
    let counters: Vec<Counters> = first.buffers.read(pipelines, Slot::Counters, 1).await?;
    let mut launches: Vec<Launch> = Vec::new();
    for adaptive in chunks {
        launches.extend(
            adaptive
                .buffers
                .read::<Launch>(pipelines, Slot::Launch, 1)
                .await?,
        );
    }
    Ok(Some(readback::statistics(&launches, &counters[0])))
}

/// `None` if there is no output.
pub(super) async fn read_output(
    output: &Output,
    tables: &Tables,
    pipelines: &Pipelines,
) -> Result<Option<(Pattern, Download)>, TessellateError> {
    let (pattern, sizes) = match output {
        Output::None => return Ok(None),
        Output::Fixed(fixed) => (
            fixed.pattern.clone(),
            fixed.pages.iter().map(|(page, _)| page.size).collect(),
        ),
        Output::Adaptive(adaptive) => {
            let pattern = adaptive.read_pattern(pipelines, tables).await?;
            let size = pattern.total();
            (pattern, vec![size])
        }
    };
    let mut download = Download {
        vertices: Vec::with_capacity(pattern.total()[VERTICES] as usize),
        triangles: Vec::with_capacity(pattern.total()[TRIANGLES] as usize),
    };
    for (batch, size) in output.batches().iter().zip(sizes) {
        download.append(pipelines, batch, size).await?;
    }
    Ok(Some((pattern, download)))
}

impl Download {
    async fn append(
        &mut self,
        pipelines: &Pipelines,
        batch: &Batch,
        size: [u32; 4],
    ) -> Result<(), TessellateError> {
        let Pipelines { device, queue, .. } = pipelines;
        let base = self.vertices.len() as u32;
        let first = self.triangles.len();
        let count = size[VERTICES] as usize;
        read_buffer(device, queue, &batch.vertices, count, &mut self.vertices).await?;
        let count = size[TRIANGLES] as usize;
        read_buffer(device, queue, &batch.indices, count, &mut self.triangles).await?;
        for index in self.triangles[first..].as_flattened_mut() {
            *index += base;
        }
        Ok(())
    }
}

/// Puts each face of the `chunks` in its place in the `whole`.
pub(super) fn merge(
    whole: &Tables,
    pipelines: &Pipelines,
    chunks: Vec<(&Sources, Pattern, Download)>,
) -> (Pattern, Download) {
    let mut rulers = vec![Ruler::CULLED; whole.ruler_count()];
    for (sources, pattern, _) in &chunks {
        let (of_faces, of_seams) = pattern.rulers.split_at(2 * pattern.faces.len());
        for (&face, pair) in sources.faces.iter().zip(of_faces.chunks_exact(2)) {
            rulers[2 * face as usize..][..2].copy_from_slice(pair);
        }
        for (&seam, &ruler) in sources.seams.iter().zip(of_seams) {
            rulers[2 * whole.faces.len() + seam as usize] = ruler;
        }
    }
    let merged = Pattern::new(whole, rulers, chunks[0].1.scale, pipelines.jobs);
    let mut all = Download {
        vertices: bytemuck::zeroed_vec(merged.total()[VERTICES] as usize),
        triangles: bytemuck::zeroed_vec(merged.total()[TRIANGLES] as usize),
    };
    for (sources, pattern, download) in chunks {
        for (&face, &[start, end]) in sources.faces.iter().zip(pattern.offsets.array_windows()) {
            let place = merged.offsets[face as usize];
            let vertices = &download.vertices[start[VERTICES] as usize..end[VERTICES] as usize];
            all.vertices[place[VERTICES] as usize..][..vertices.len()].copy_from_slice(vertices);
            let triangles = &download.triangles[start[TRIANGLES] as usize..end[TRIANGLES] as usize];
            for (slot, triangle) in all.triangles[place[TRIANGLES] as usize..]
                .iter_mut()
                .zip(triangles)
            {
                *slot = triangle.map(|index| index - start[VERTICES] + place[VERTICES]);
            }
        }
    }
    (merged, all)
}
