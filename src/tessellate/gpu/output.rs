//! The two ways to a mesh on the GPU, and the order of their stages.
//!
//! A [`Fixed`] mesh follows a pattern that the CPU knows, and may span many batches.
//! An [`Adaptive`] one is laid out by the GPU in every frame, in one batch that has room for its budget.

use glam::Vec4;

use super::Batch;
use super::batch::{capacity, reserve_page};
use super::buffers::{Buffers, Jobs, Launch, Page, Slot, Tally};
use super::pipelines::{Pipelines, Variant};
use super::readback::{self, read_buffer};
use super::stage::{SCAN_BLOCK, Stage, WORKGROUP};
use crate::tessellate::pattern::{JOBS, Pattern, Shape, VERTICES, pages};
use crate::tessellate::records::{
    Bound, Hull, Line, MAX_CLOSE_UPS, MAX_ZONES, Plan, Span, Zone, even_zones,
};
use crate::tessellate::ruler::Ruler;
use crate::tessellate::settings::Goal;
use crate::tessellate::tables::{Kernel, Tables};
use crate::tessellate::{Statistics, TessellateError, Vertex};

/// A compute pass over one surface.
pub(super) struct Recorder<'a> {
    pub pass: wgpu::ComputePass<'a>,
    pub pipelines: &'a Pipelines,
    pub tables: &'a Tables,
    /// Whether the marks are evenly spaced.
    pub is_even: bool,
}

impl Recorder<'_> {
    fn run_as(&mut self, buffers: &mut Buffers, stage: Stage, kernel: Kernel, jobs: Jobs) {
        let job_size = self.pipelines.jobs.fitted_to(self.tables);
        let variant = stage.variant(Variant {
            kernel,
            is_lone: self.tables.is_lone(),
            is_even: self.is_even,
            jobs: job_size,
        });
        buffers.dispatch(&mut self.pass, self.pipelines, stage, variant, jobs);
    }

    pub fn run(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        self.run_as(buffers, stage, Kernel::Cubic, jobs);
    }

    /// Runs a stage that evaluates faces, once for each kernel that the surface needs.
    fn run_kernels(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        for &kernel in &self.tables.kernels {
            self.run_as(buffers, stage, kernel, jobs);
        }
    }

    fn vertices(&mut self, buffers: &mut Buffers, jobs: Jobs) {
        self.run_kernels(buffers, Stage::VERTICES, jobs);
        if !self.tables.textures.is_empty() {
            self.run_kernels(buffers, Stage::TEXTURE, jobs);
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
    /// Whether it has no marks.
    pub is_even: bool,
    /// Triangles follow from the pattern alone, so moving points leaves them as they are.
    has_triangles: bool,
}

impl Fixed {
    /// Unless `model` has marks, all rulers are even.
    pub fn new(
        pipelines: &Pipelines,
        model: &Buffers,
        tables: &Tables,
        pattern: Pattern,
    ) -> Result<Self, TessellateError> {
        let mut shared = model.clone();
        let is_even = !shared.has(Slot::Marks);
        if is_even {
            shared.reserve::<u32>(Slot::Marks, 0)?;
        }
        shared.fill(Slot::Shapes, &pattern.shapes)?;
        shared.fill(Slot::Offsets, &pattern.offsets)?;
        shared.reserve::<Vec4>(
            Slot::SeamPoints,
            tables.corners.len() + pattern.seam_total()[VERTICES] as usize,
        )?;
        let pages = pages(pattern.face_offsets(), capacity(&pipelines.device)).into_iter();
        let pages = pages
            .map(|faces| Page::of_pattern(&pattern, faces))
            .map(|page| Ok((page, reserve_page(&shared, page)?)));
        Ok(Self {
            pages: pages.collect::<Result<_, TessellateError>>()?,
            pattern,
            is_even,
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
            recorder.vertices(buffers, jobs);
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
    pub fn new(model: &Buffers, tables: &Tables, goal: Goal) -> Result<Self, TessellateError> {
        let mut buffers = model.clone();
        let settings = &goal.settings;
        let entries = settings.face_count + settings.seam_count + 1;
        let faces = tables.faces.len();
        let close_ups = faces.min(MAX_CLOSE_UPS as usize);
        buffers.reserve::<Line>(Slot::Lines, tables.line_count)?;
        buffers.reserve::<Span>(Slot::Spans, tables.line_count)?;
        buffers.reserve::<Hull>(Slot::Hulls, tables.piece_count)?;
        buffers.reserve::<Bound>(Slot::Bounds, faces)?;
        buffers.reserve::<u32>(Slot::CloseUps, close_ups)?;
        let even = even_zones();
        buffers.reserve::<Zone>(Slot::Zones, even.len() + 2 * MAX_ZONES * close_ups)?;
        buffers.write(Slot::Zones, 0, &even);
        buffers.reserve::<Plan>(Slot::Plans, 2 * faces)?;
        buffers.reserve::<Ruler>(Slot::Rulers, tables.ruler_count())?;
        buffers.reserve::<Shape>(Slot::Shapes, faces)?;
        buffers.reserve::<[u32; 4]>(Slot::Offsets, entries as usize)?;
        buffers.reserve::<[u32; 4]>(Slot::BlockTotals, entries.div_ceil(SCAN_BLOCK) as usize)?;
        buffers.reserve::<Tally>(Slot::Tally, 1)?;
        buffers.reserve::<Page>(Slot::Page, 1)?;
        buffers.reserve::<Launch>(Slot::Launch, 1)?;
        Ok(Self { buffers, goal })
    }

    pub fn reserve_mesh(&mut self) -> Result<(), TessellateError> {
        let settings = &self.goal.settings;
        // A mark is a vertex or a point of a seam, but for those of a ladder's unused grid.
        self.buffers.reserve::<u32>(
            Slot::Marks,
            2 * (settings.max_vertices + settings.face_count) as usize,
        )?;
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
        let room = |goal: &Goal| (goal.settings.max_triangles, goal.settings.max_vertices);
        room(&self.goal) == room(goal)
    }

    /// Records everything up to the pattern. The tally must be cleared first.
    pub fn plan(&mut self, recorder: &mut Recorder, points_moved: bool) {
        let buffers = &mut self.buffers;
        let settings = &self.goal.settings;
        let faces = Jobs::Known(settings.face_count);
        let entries = settings.face_count + settings.seam_count + 1;
        if points_moved {
            recorder.run_kernels(
                buffers,
                Stage::LATTICE,
                Jobs::Known(2 * settings.face_count),
            );
            recorder.run_kernels(buffers, Stage::PIECES, Jobs::Known(settings.piece_count));
            recorder.run(buffers, Stage::BOUNDS, faces);
        }
        recorder.run(buffers, Stage::CHOOSE, faces);
        if self.goal.has_view {
            let workgroups = settings.face_count.min(MAX_CLOSE_UPS);
            recorder.run_kernels(buffers, Stage::ZONES, Jobs::Known(workgroups * WORKGROUP));
        }
        recorder.run(buffers, Stage::RATES, faces);
        recorder.run_kernels(buffers, Stage::BLOCKS, faces);
        recorder.run(buffers, Stage::AGREE, Jobs::Known(settings.seam_count));
        for round in Stage::BUDGET {
            recorder.run(buffers, round, faces);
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
    }

    /// Records the marks of that pattern, which complete the tally.
    pub fn place_marks(&mut self, recorder: &mut Recorder) {
        let rulers = Jobs::Known(recorder.tables.ruler_count() as u32);
        recorder.run(&mut self.buffers, Stage::MARKS, rulers);
    }

    /// Records the mesh of the pattern that [`Adaptive::plan`] made.
    pub fn fill(&mut self, recorder: &mut Recorder) {
        let [seam_jobs, jobs] = [0, 1].map(Jobs::Launched);
        recorder.seams(&mut self.buffers, seam_jobs);
        recorder.vertices(&mut self.buffers, jobs);
        recorder.run(&mut self.buffers, Stage::INDICES, jobs);
    }

    /// Reads the plan back, and lays its rulers out again on the CPU, which counts exactly as the GPU
    /// does.
    pub async fn read_pattern(
        &self,
        pipelines: &Pipelines,
        tables: &Tables,
    ) -> Result<Pattern, TessellateError> {
        let rulers = self
            .read(pipelines, Slot::Rulers, tables.ruler_count())
            .await?;
        let page: Page = self.read(pipelines, Slot::Page, 1).await?[0];
        let pattern = Pattern::new(tables, rulers, page.scale, pipelines.jobs.fitted_to(tables));
        if pattern.total() != page.size {
            return Err(TessellateError::ReadBack(
                "the device counted a different mesh from the one it planned".into(),
            ));
        }
        Ok(pattern)
    }

    pub async fn read_statistics(
        &self,
        pipelines: &Pipelines,
    ) -> Result<Statistics, TessellateError> {
        let launch = self.read(pipelines, Slot::Launch, 1).await?;
        let tally = self.read(pipelines, Slot::Tally, 1).await?;
        Ok(readback::statistics(&self.goal, &launch[0], &tally[0]))
    }

    async fn read<T: bytemuck::Pod>(
        &self,
        pipelines: &Pipelines,
        slot: Slot,
        count: usize,
    ) -> Result<Vec<T>, TessellateError> {
        let mut records = Vec::new();
        read_buffer(
            &pipelines.device,
            &pipelines.queue,
            self.buffers.get(slot),
            count,
            &mut records,
        )
        .await?;
        Ok(records)
    }
}
