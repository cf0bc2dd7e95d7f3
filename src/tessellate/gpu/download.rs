//! Brings a mesher's triangles to main memory, as one mesh of the whole surface.

use super::Batch;
use super::buffers::{Launch, Tally};
use super::geometry::Geometry;
use super::mesher::{Mesher, Workshop};
use super::output::{Adaptive, Fixed, Output, Phase};
use super::pipelines::Pipelines;
use super::readback::{self, read_buffer};
use super::section::Section;
use super::slot::Slot;
use crate::tessellate::excerpt::Sources;
use crate::tessellate::pattern::{Pattern, Size, TRIANGLES, VERTICES};
use crate::tessellate::ruler::Ruler;
use crate::tessellate::settings::{Goal, check_tolerance};
use crate::tessellate::tables::Tables;
use crate::tessellate::{Detail, Options, Statistics, TessellateError, TriangleMesh, Vertex};

/// The triangles of one section.
#[derive(Default)]
pub(super) struct Download {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

pub(super) fn nothing_recorded() -> TessellateError {
    TessellateError::ReadBack("no pass has been recorded".into())
}

impl Mesher {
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
        let mut excerpts = Vec::new();
        for section in &self.sections {
            let (pattern, download) =
                read_output(&section.output, section.tables(geometry), pipelines)
                    .await?
                    .ok_or_else(nothing_recorded)?;
            let Some(excerpt) = &section.excerpt else {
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
            excerpts.push((&excerpt.sources, pattern, download));
        }
        let (
            pattern,
            Download {
                vertices,
                triangles,
            },
        ) = merge(&packed.tables, pipelines, excerpts);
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
        let sections: Vec<&Adaptive> = self.sections.iter().filter_map(Section::adaptive).collect();
        read_statistics(pipelines, &sections).await
    }

    /// Plans first and waits, so that the mesh gets buffers of its own size, as many as it takes.
    pub async fn into_mesh(
        mut self,
        shop: &mut Workshop<'_>,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let mut error = None;
        if let Detail::Level(_) = options.detail {
            self.prepare(shop, options)?;
        } else {
            error = self.settle(shop, options).await?.error;
        }
        self.submit(shop, &[Phase::Fill]);
        let mut mesh = self.read_mesh(shop.geometry, shop.pipelines).await?;
        mesh.statistics.error = error;
        Ok(mesh)
    }

    /// Runs the adaptive stages up to the marks, and gives each section the fixed output for them.
    async fn settle(
        &mut self,
        shop: &mut Workshop<'_>,
        options: &Options,
    ) -> Result<Statistics, TessellateError> {
        let packed = &shop.geometry.packed;
        let goal = Goal::new(&packed.precision, shop.geometry.coarsest, options)?;
        self.select(shop, options.detail)?;
        self.goal = Some(goal);
        let estimates = match self.sections.len() {
            1 => vec![0.0],
            _ => self.estimates(shop.geometry, &goal, options.detail),
        };
        let budget = goal.budget;
        let triangles = self.shares(budget.triangles, &estimates);
        let vertices = self.shares(budget.vertices, &estimates);
        for index in 0..self.sections.len() {
            let section = &mut self.sections[index];
            let mut own = goal;
            own.limit(
                Size {
                    triangles: triangles[index],
                    vertices: vertices[index],
                },
                section.coarsest,
            )?;
            section.make_adaptive(None, shop.pool)?;
            self.write_settings(index, &own);
        }
        self.submit(shop, &self.plan());

        let mut patterns = Vec::new();
        for section in &mut self.sections {
            let Some(adaptive) = section.adaptive() else {
                continue;
            };
            let pattern = adaptive
                .read_pattern(shop.pipelines, section.tables(shop.geometry))
                .await?;
            if let Output::Adaptive(adaptive) = &mut section.output {
                adaptive
                    .buffers
                    .reserve::<u32>(Slot::Marks, pattern.mark_count())?;
            }
            patterns.push(pattern);
        }
        self.submit(shop, &[Phase::Marks]);
        let statistics = self
            .read_statistics(shop.pipelines)
            .await?
            .unwrap_or_default();
        check_tolerance(options, &statistics)?;

        for (section, pattern) in self.sections.iter_mut().zip(patterns) {
            let Some(adaptive) = section.adaptive() else {
                continue;
            };
            let tables = section.tables(shop.geometry);
            let fixed = Fixed::new(
                shop.pipelines,
                &adaptive.buffers,
                tables,
                pattern,
                shop.pool,
            )?;
            section.output = Output::Fixed(fixed);
        }
        Ok(statistics)
    }

    /// Submits a pass of its own.
    fn submit(&mut self, shop: &Workshop, phases: &[Phase]) {
        let mut encoder = shop
            .pipelines
            .device
            .create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.record_phases(shop.pipelines, &mut pass, phases);
        drop(pass);
        shop.pipelines.queue.submit([encoder.finish()]);
    }
}

/// Of a mesh whose `sections` share a tally. `None` if there is none.
pub(super) async fn read_statistics(
    pipelines: &Pipelines,
    sections: &[&Adaptive],
) -> Result<Option<Statistics>, TessellateError> {
    let Some(first) = sections.first() else {
        return Ok(None);
    };
    let tally: Vec<Tally> = first.read(pipelines, Slot::Tally, 1).await?;
    let mut launches: Vec<Launch> = Vec::new();
    for adaptive in sections {
        launches.extend(adaptive.read::<Launch>(pipelines, Slot::Launch, 1).await?);
    }
    Ok(Some(readback::statistics(&launches, &tally[0])))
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
        read_buffer(
            device,
            queue,
            &batch.vertices,
            size[VERTICES] as usize,
            &mut self.vertices,
        )
        .await?;
        read_buffer(
            device,
            queue,
            &batch.indices,
            size[TRIANGLES] as usize,
            &mut self.triangles,
        )
        .await?;
        for index in self.triangles[first..].as_flattened_mut() {
            *index += base;
        }
        Ok(())
    }
}

/// Puts each face of the `excerpts` in its place in the `whole`.
pub(super) fn merge(
    whole: &Tables,
    pipelines: &Pipelines,
    excerpts: Vec<(&Sources, Pattern, Download)>,
) -> (Pattern, Download) {
    let mut rulers = vec![Ruler::CULLED; whole.ruler_count()];
    for (sources, pattern, _) in &excerpts {
        let (of_faces, of_seams) = pattern.rulers.split_at(2 * pattern.shapes.len());
        for (&face, pair) in sources.faces.iter().zip(of_faces.chunks_exact(2)) {
            rulers[2 * face as usize..][..2].copy_from_slice(pair);
        }
        for (&seam, &ruler) in sources.seams.iter().zip(of_seams) {
            rulers[2 * whole.faces.len() + seam as usize] = ruler;
        }
    }
    let merged = Pattern::new(whole, rulers, excerpts[0].1.scale, pipelines.jobs);
    let mut all = Download {
        vertices: bytemuck::zeroed_vec(merged.total()[VERTICES] as usize),
        triangles: bytemuck::zeroed_vec(merged.total()[TRIANGLES] as usize),
    };
    for (sources, pattern, download) in excerpts {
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
