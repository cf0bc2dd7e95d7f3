//! The two ways to a mesh on the GPU, and the order of their stages.
//!
//! A [`Fixed`] mesh follows a pattern that the CPU knows, and may span many batches.
//! An [`Adaptive`] one is laid out by the GPU in every frame, in one batch that has room for its budget.

use bytemuck::Zeroable;
use glam::Vec4;

use super::Batch;
use super::batch::{capacity, reserve_page};
use super::buffers::{Buffers, Jobs, Launch, Page, Slot, Tally};
use super::pipelines::{Pipelines, Variant};
use super::readback::{self, read_buffer};
use super::stage::{SCAN_BLOCK, Shader, Stage, WORKGROUP};
use crate::tessellate::pattern::{JOBS, Pattern, Shape, VERTICES, pages};
use crate::tessellate::ruler::{Ruler, Scale, Span};
use crate::tessellate::settings::Goal;
use crate::tessellate::tables::{Kernel, Tables};
use crate::tessellate::{Statistics, TessellateError, Vertex};

/// A compute pass over one surface.
pub(super) struct Recorder<'a> {
    pub pass: wgpu::ComputePass<'a>,
    pub pipelines: &'a Pipelines,
    pub tables: &'a Tables,
    /// Whether a ruler may have several spans.
    pub has_view: bool,
}

impl Recorder<'_> {
    fn run_as(&mut self, buffers: &mut Buffers, stage: Stage, kernel: Kernel, jobs: Jobs) {
        let has_view = self.has_view
            && !matches!(
                stage.shader,
                Shader::Stencils | Shader::Bounds | Shader::Scan
            );
        let variant = Variant {
            kernel,
            has_view,
            jobs: self.pipelines.jobs.fitted_to(self.tables),
        };
        buffers.dispatch(&mut self.pass, self.pipelines, stage, variant, jobs);
    }

    pub fn run(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        self.run_as(buffers, stage, Kernel::Cubic, jobs);
    }

    /// Runs a stage that evaluates patches, once for each kernel that the surface needs.
    fn run_kernels(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        for &kernel in &self.tables.kernels {
            self.run_as(buffers, stage, kernel, jobs);
        }
    }

    fn seams(&mut self, buffers: &mut Buffers, jobs: Jobs) {
        // One pipeline serves every seam. It has a loop for other degrees only if there are any.
        let kernel = if self.tables.kernels.contains(&Kernel::General) {
            Kernel::General
        } else {
            Kernel::Cubic
        };
        self.run_as(buffers, Stage::SEAMS, kernel, jobs);
    }
}

#[derive(Debug)]
pub(super) struct Fixed {
    pub pattern: Pattern,
    pub pages: Vec<(Page, Buffers)>,
    /// Whether some ruler has several spans.
    pub is_graded: bool,
    /// Triangles follow from the pattern alone, so moving points leaves them as they are.
    has_triangles: bool,
}

impl Fixed {
    pub fn new(
        pipelines: &Pipelines,
        model: &Buffers,
        tables: &Tables,
        pattern: Pattern,
    ) -> Result<Self, TessellateError> {
        let mut shared = model.clone();
        let most_spans = pattern
            .rulers
            .iter()
            .map(|ruler| ruler.spans(Scale::FULL).count())
            .max()
            .unwrap_or(1);
        let span =
            |k: usize, ruler: &Ruler| ruler.spans(Scale::FULL).nth(k).unwrap_or(Span::zeroed());
        let spans: Vec<Span> = (0..most_spans)
            .flat_map(|k| pattern.rulers.iter().map(move |ruler| span(k, ruler)))
            .collect();
        shared.fill(Slot::Rulers, &spans)?;
        shared.fill(Slot::Shapes, &pattern.shapes)?;
        shared.fill(Slot::Offsets, &pattern.offsets)?;
        shared.reserve::<Vec4>(
            Slot::SeamPoints,
            tables.corners.len() + pattern.seam_total()[VERTICES] as usize,
        )?;
        let pages = pages(pattern.patch_offsets(), capacity(&pipelines.device)).into_iter();
        let pages = pages
            .map(|patches| Page::of_pattern(&pattern, patches))
            .map(|page| Ok((page, reserve_page(&shared, page)?)));
        Ok(Self {
            pages: pages.collect::<Result<_, TessellateError>>()?,
            pattern,
            is_graded: most_spans > 1,
            has_triangles: false,
        })
    }

    pub fn batches(&self) -> Vec<Batch> {
        self.pages
            .iter()
            .map(|(_, buffers)| Batch::of(buffers))
            .collect()
    }

    pub fn record(&mut self, recorder: &mut Recorder) {
        for (index, (page, buffers)) in self.pages.iter_mut().enumerate() {
            if index == 0 {
                recorder.seams(
                    buffers,
                    Jobs::Known(recorder.tables.corners.len() as u32 + page.seam_jobs),
                );
            }
            let jobs = Jobs::Known(page.size[JOBS]);
            recorder.run_kernels(buffers, Stage::VERTICES, jobs);
            if !self.has_triangles {
                recorder.run(buffers, Stage::INDICES, jobs);
            }
        }
        self.has_triangles = true;
    }
}

#[derive(Debug)]
pub(super) struct Adaptive {
    pub buffers: Buffers,
    pub goal: Goal,
}

impl Adaptive {
    /// Makes room for the pattern, but not yet for a mesh.
    pub fn new(model: &Buffers, goal: Goal) -> Result<Self, TessellateError> {
        let mut buffers = model.clone();
        let settings = &goal.settings;
        let entries = settings.patch_count + settings.seam_count + 1;
        buffers.reserve::<Span>(Slot::Rulers, settings.span_count())?;
        buffers.reserve::<Shape>(Slot::Shapes, settings.patch_count as usize)?;
        buffers.reserve::<[u32; 4]>(Slot::Offsets, entries as usize)?;
        buffers.reserve::<[u32; 4]>(Slot::BlockTotals, entries.div_ceil(SCAN_BLOCK) as usize)?;
        buffers.reserve::<Tally>(Slot::Tally, 1)?;
        buffers.reserve::<Page>(Slot::Page, 1)?;
        buffers.reserve::<Launch>(Slot::Launch, 1)?;
        Ok(Self { buffers, goal })
    }

    pub fn reserve_mesh(&mut self) -> Result<(), TessellateError> {
        let settings = &self.goal.settings;
        // Every point inside a seam is a vertex of some patch.
        self.buffers.reserve::<Vec4>(
            Slot::SeamPoints,
            (settings.corner_count + settings.max_vertices) as usize,
        )?;
        self.buffers
            .reserve::<Vertex>(Slot::Vertices, settings.max_vertices as usize)?;
        self.buffers
            .reserve::<[u32; 3]>(Slot::Triangles, settings.max_triangles as usize)
    }

    /// Whether the buffers were made for a goal like this one.
    pub fn suits(&self, goal: &Goal) -> bool {
        let room = |goal: &Goal| {
            (
                goal.settings.max_spans,
                goal.settings.max_triangles,
                goal.settings.max_vertices,
            )
        };
        room(&self.goal) == room(goal)
    }

    /// Records everything up to the pattern. The tally must be cleared first.
    pub fn plan(&mut self, recorder: &mut Recorder, points_moved: bool) {
        let buffers = &mut self.buffers;
        let settings = &self.goal.settings;
        let patches = Jobs::Known(settings.patch_count);
        let entries = settings.patch_count + settings.seam_count + 1;
        if points_moved {
            recorder.run_kernels(buffers, Stage::BOUNDS, patches);
        }
        recorder.run_kernels(buffers, Stage::RATES, patches);
        recorder.run(buffers, Stage::AGREE, Jobs::Known(settings.seam_count));
        for round in Stage::BUDGET {
            recorder.run(buffers, round, patches);
        }
        recorder.run(buffers, Stage::LAY_OUT, Jobs::Known(entries));
        recorder.run(
            buffers,
            Stage::SCAN_BLOCKS,
            Jobs::Known(entries.div_ceil(SCAN_BLOCK) * WORKGROUP),
        );
        if entries > SCAN_BLOCK {
            recorder.run(buffers, Stage::SCAN_TOTALS, Jobs::Known(WORKGROUP));
            recorder.run(buffers, Stage::SCAN_SPREAD, Jobs::Known(entries));
        }
        recorder.run(buffers, Stage::PUBLISH, Jobs::Known(1));
        recorder.run_kernels(buffers, Stage::MEASURE, patches);
    }

    /// Records the mesh of the pattern that [`Adaptive::plan`] made.
    pub fn fill(&mut self, recorder: &mut Recorder) {
        let [seam_jobs, jobs] = [0, 1].map(Jobs::Launched);
        recorder.seams(&mut self.buffers, seam_jobs);
        recorder.run_kernels(&mut self.buffers, Stage::VERTICES, jobs);
        recorder.run(&mut self.buffers, Stage::INDICES, jobs);
    }

    /// Waits for the plan, and lays its rulers out again on the CPU, which counts exactly as the GPU does.
    pub async fn read_pattern(
        &self,
        pipelines: &Pipelines,
        tables: &Tables,
    ) -> Result<(Pattern, Statistics), TessellateError> {
        let Pipelines { device, queue, .. } = pipelines;
        let settings = &self.goal.settings;
        let mut spans = Vec::new();
        let mut page = Vec::<Page>::new();
        let mut launch = Vec::new();
        let mut tally = Vec::new();
        read_buffer(
            device,
            queue,
            self.buffers.get(Slot::Rulers),
            settings.span_count(),
            &mut spans,
        )
        .await?;
        read_buffer(device, queue, self.buffers.get(Slot::Page), 1, &mut page).await?;
        read_buffer(
            device,
            queue,
            self.buffers.get(Slot::Launch),
            1,
            &mut launch,
        )
        .await?;
        read_buffer(device, queue, self.buffers.get(Slot::Tally), 1, &mut tally).await?;
        let count = settings.ruler_count();
        let rulers = (0..count)
            .map(|ruler| Ruler::from_spans(spans[ruler..].iter().step_by(count).copied()));
        let pattern = Pattern::new(
            tables,
            rulers.collect(),
            page[0].scale,
            pipelines.jobs.fitted_to(tables),
        );
        if pattern.total() != page[0].size {
            return Err(TessellateError::ReadBack(
                "the device counted a different mesh from the one it planned".into(),
            ));
        }
        Ok((
            pattern,
            readback::statistics(&self.goal, &launch[0], &tally[0]),
        ))
    }
}
