//! The two ways to a mesh on the GPU, and the order of their stages.
//!
//! A [`Fixed`] mesh follows a pattern that the CPU knows, and may span many batches.
//! An [`Adaptive`] one is laid out by the GPU in every frame, in one batch whose room is set beforehand.

use std::mem::offset_of;

use glam::Vec4;

use super::Batch;
use super::batch::reserve_page;
use super::buffers::{
    Buffers, DrawArguments, Finding, Jobs, Launch, PackedLine, Page, Peak, Totals,
};
use super::pipelines::Pipelines;
use super::pool::{OUTPUTS, Pool};
use super::settings::zone_room;
use super::slot::Slot;
use super::stage::{CHOICE_COUNT, SCAN_BLOCK, SHORT_LIST, Spacing, Stage, WORKGROUP};
use super::store::Store;
use crate::tessellate::TessellateError;
use crate::tessellate::pattern::{FacePattern, JOBS, Pattern, Size, VERTICES, pages};
use crate::tessellate::records::{Bound, Hull, MAX_ZONES, Plan, Span, Zone, even_zones};
use crate::tessellate::ruler::Ruler;
use crate::tessellate::tables::{Summary, Tables};

/// A compute pass over one surface.
pub(super) struct Recorder<'a, 'pass> {
    pub pass: &'a mut wgpu::ComputePass<'pass>,
    pub pipelines: &'a Pipelines,
    pub summary: &'a Summary,
    pub spacing: Spacing,
}

impl Recorder<'_, '_> {
    /// Runs a stage, once for each kernel that it tells apart and the surface needs. Where a team
    /// shares each job, known jobs are counted in teams.
    pub fn run(&mut self, buffers: &mut Buffers, stage: Stage, jobs: Jobs) {
        for variant in stage.variants(self.summary, self.pipelines.jobs, self.spacing) {
            let invocations = match jobs {
                Jobs::Known(count) => Jobs::Known(count * variant.team),
                Jobs::Launched(..) => jobs,
            };
            buffers.dispatch(self.pass, self.pipelines, stage, variant, invocations);
        }
    }

    fn vertices(&mut self, buffers: &mut Buffers, jobs: Jobs) {
        self.run(buffers, Stage::VERTICES, jobs);
        self.run(buffers, Stage::TEXTURE, jobs);
    }

    /// Writes the streams that `buffers` have room for. There is a job for each vertex.
    fn streams(&mut self, buffers: &mut Buffers, jobs: Jobs) {
        for (slot, stage) in Slot::STREAMS
            .into_iter()
            .zip(Stage::of_streams(self.summary))
        {
            if buffers.has(slot) {
                self.run(buffers, stage, jobs);
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) enum Output {
    #[default]
    None,
    Fixed(Fixed),
    Adaptive(Adaptive),
}

impl Output {
    pub fn adaptive(&self) -> Option<&Adaptive> {
        match self {
            Self::Adaptive(adaptive) => Some(adaptive),
            _ => None,
        }
    }

    pub fn batches(&self) -> Vec<Batch> {
        match self {
            Self::None => Vec::new(),
            Self::Fixed(fixed) => fixed.batches(),
            Self::Adaptive(adaptive) => vec![Batch::of(&adaptive.buffers, None)],
        }
    }

    pub fn give_back(self, pool: &mut Pool) {
        match self {
            Self::None => {}
            Self::Fixed(fixed) => {
                for batch in fixed.batches() {
                    batch.give_back(pool);
                }
            }
            Self::Adaptive(mut adaptive) => adaptive.give_back(pool),
        }
    }

    /// Has its stages bind `store` at `slot`.
    pub fn share(&mut self, slot: Slot, store: &Store) {
        let share = |buffers: &mut Buffers| {
            if !buffers.has(slot) || buffers.store(slot) != store {
                buffers.set(slot, store.clone());
            }
        };
        match self {
            Self::None => {}
            Self::Fixed(fixed) => {
                for (_, buffers) in &mut fixed.pages {
                    share(buffers);
                }
            }
            Self::Adaptive(adaptive) => share(&mut adaptive.buffers),
        }
    }

    pub fn stores(&self) -> Vec<Store> {
        match self {
            Self::None => Vec::new(),
            Self::Fixed(fixed) => {
                (fixed.pages.iter().flat_map(|(_, buffers)| buffers.all())).collect()
            }
            Self::Adaptive(adaptive) => adaptive.buffers.all().collect(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Fixed {
    pub pattern: Pattern,
    pub pages: Vec<(Page, Buffers)>,
    /// Whether it has no marks.
    pub is_even: bool,
    /// For cages: see [`interior_offsets`].
    interiors: Vec<[u32; 4]>,
    /// Triangles follow from the pattern alone, so moving points leaves them as they are.
    has_triangles: bool,
}

impl Fixed {
    /// Unless `model` has marks, all rulers are even. It has room for the offsets.
    pub fn new(
        pipelines: &Pipelines,
        model: &Buffers,
        tables: &Tables,
        pattern: Pattern,
        pool: &mut Pool,
    ) -> Result<Self, TessellateError> {
        let mut shared = model.clone();
        let is_even = !shared.has(Slot::Marks);
        if is_even {
            shared.reserve::<u32>(Slot::Marks, 0)?;
            shared.reserve::<Ruler>(Slot::Rulers, 0)?;
        }
        shared.fill(Slot::FacePatterns, &pattern.faces)?;
        shared.write(Slot::Offsets, 0, &pattern.offsets);
        let mut interiors = Vec::new();
        if tables.summary().has_trees() {
            interiors = interior_offsets(&pattern);
            shared.write(Slot::Offsets, pattern.offsets.len(), &interiors);
        } else {
            shared.reserve::<Vec4>(
                Slot::SeamPoints,
                tables.corners.len() + pattern.seam_total()[VERTICES] as usize,
            )?;
        }
        let pages = pages(pattern.face_offsets(), pool.capacity(&pipelines.device)).into_iter();
        let pages = pages
            .map(|faces| Page::of_pattern(&pattern, faces))
            .map(|page| Ok((page, reserve_page(&shared, page, pool)?)));
        Ok(Self {
            pages: pages.collect::<Result<_, TessellateError>>()?,
            pattern,
            is_even,
            interiors,
            has_triangles: false,
        })
    }

    pub fn batches(&self) -> Vec<Batch> {
        self.pages
            .iter()
            .map(|(page, buffers)| Batch::of(buffers, Some(page)))
            .collect()
    }

    pub fn record(&mut self, recorder: &mut Recorder) {
        let corner_count = recorder.summary.corner_count as u32;
        for (index, (page, buffers)) in self.pages.iter_mut().enumerate() {
            let jobs = Jobs::Known(page.size[JOBS]);
            if recorder.summary.has_trees() {
                let before = |face: u32| self.interiors[face as usize][VERTICES];
                let inside = before(page.end_face) - before(page.first_face);
                let points = corner_count + self.pattern.seam_total()[VERTICES] + inside;
                recorder.run(buffers, Stage::CAGE_POINTS, Jobs::Known(points));
            } else {
                if index == 0 {
                    let seam_jobs = Jobs::Known(corner_count + page.seam_jobs);
                    recorder.run(buffers, Stage::SEAMS, seam_jobs);
                }
                recorder.vertices(buffers, jobs);
            }
            recorder.streams(buffers, Jobs::Known(page.size[VERTICES]));
            if !self.has_triangles {
                recorder.run(buffers, Stage::INDICES, jobs);
            }
        }
        self.has_triangles = true;
    }
}

/// The entries that follow the offsets of a cage's `pattern`. See `shared/tables.wgsl`.
fn interior_offsets(pattern: &Pattern) -> Vec<[u32; 4]> {
    let mut total = pattern.offsets[pattern.offsets.len() - 1];
    let mut offsets = vec![total];
    for face_pattern in &pattern.faces {
        total[VERTICES] += face_pattern.inner_count();
        offsets.push(total);
    }
    offsets
}

/// What a chunk needs only while it is being bounded, so that several can share it.
pub(super) const BOUNDING: [Slot; 3] = [Slot::Lines, Slot::Peaks, Slot::Hulls];

pub(super) fn reserve_for_bounding(
    buffers: &mut Buffers,
    lines: usize,
    pieces: usize,
) -> Result<(), TessellateError> {
    buffers.reserve::<PackedLine>(Slot::Lines, lines)?;
    buffers.reserve::<Peak>(Slot::Peaks, lines)?;
    buffers.reserve::<Hull>(Slot::Hulls, pieces)
}

#[derive(Debug)]
pub(super) struct Adaptive {
    pub buffers: Buffers,
    /// The largest mesh that they hold.
    pub room: Size,
    /// Whether the faces have been bounded since their points last moved.
    pub is_bounded: bool,
}

/// The stages of an adaptive mesh, in groups. All chunks finish one group before any starts the
/// next, because they agree through their counters on how far to coarsen.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    Rates {
        has_zones: bool,
    },
    Budget(usize),
    LayOut,
    /// These complete the counters.
    Marks,
    Fill,
}

impl Phase {
    /// Everything up to the pattern. The counters and the totals must be cleared first.
    pub fn plan(has_zones: bool) -> [Self; 5] {
        [
            Self::Rates { has_zones },
            Self::Budget(0),
            Self::Budget(1),
            Self::Budget(2),
            Self::LayOut,
        ]
    }
}

impl Adaptive {
    /// Makes room for the pattern, but not yet for a mesh. `model` has the counters, and room for the
    /// offsets.
    pub fn new(
        model: &Buffers,
        summary: &Summary,
        members: usize,
    ) -> Result<Self, TessellateError> {
        let mut buffers = model.clone();
        if summary.has_trees() {
            let zones = 2 * summary.face_count * zone_room(summary) as usize;
            buffers.reserve::<u32>(Slot::Zones, zones)?;
            buffers.reserve::<Totals>(Slot::Plans, 1)?;
            buffers.reserve::<Ruler>(Slot::Rulers, summary.ruler_count + summary.corner_count)?;
        } else {
            Self::reserve_for_profiles(&mut buffers, summary)?;
        }
        buffers.reserve::<FacePattern>(Slot::FacePatterns, summary.face_count)?;
        buffers.reserve::<[u32; 4]>(
            Slot::BlockTotals,
            summary.entry_count().div_ceil(SCAN_BLOCK) as usize,
        )?;
        buffers.reserve::<Totals>(Slot::Totals, 1)?;
        buffers.reserve::<Page>(Slot::Page, 1)?;
        buffers.reserve::<DrawArguments>(Slot::Draws, members)?;
        buffers.fill(Slot::Launch, &[Launch::drawing(0)])?;
        Ok(Self {
            buffers,
            room: Size::default(),
            is_bounded: false,
        })
    }

    fn reserve_for_profiles(
        buffers: &mut Buffers,
        summary: &Summary,
    ) -> Result<(), TessellateError> {
        let faces = summary.face_count;
        let close_ups = zone_room(summary) as usize;
        if !buffers.has(Slot::Lines) {
            reserve_for_bounding(buffers, summary.line_count, summary.piece_count)?;
        }
        buffers.reserve::<Span>(Slot::Spans, summary.line_count)?;
        buffers.reserve::<Bound>(Slot::Bounds, faces)?;
        buffers.reserve::<u32>(Slot::CloseUps, close_ups)?;
        let even = even_zones();
        buffers.reserve::<Zone>(Slot::Zones, even.len() + 2 * MAX_ZONES * close_ups)?;
        buffers.write(Slot::Zones, 0, &even);
        buffers.reserve::<Plan>(Slot::Plans, 2 * faces)?;
        buffers.reserve::<Ruler>(Slot::Rulers, summary.ruler_count)?;
        buffers.reserve::<u32>(Slot::KeptMarks, summary.kept_length())?;
        let choices = if summary.has_caps { CHOICE_COUNT } else { 0 };
        buffers.reserve::<Finding>(Slot::Findings, faces * choices as usize)
    }

    /// Zeroes what a frame adds up. It must come before the pass.
    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder, summary: &Summary) {
        let buffers = &self.buffers;
        encoder.clear_buffer(buffers.get(Slot::Counters), 0, None);
        encoder.clear_buffer(buffers.get(Slot::Totals), 0, None);
        if summary.has_trees() {
            encoder.clear_buffer(buffers.get(Slot::Plans), 0, None);
            return;
        }
        let close_ups = offset_of!(Launch, close_ups) as u64;
        encoder.clear_buffer(buffers.get(Slot::Launch), close_ups, Some(4));
        if !self.is_bounded {
            encoder.clear_buffer(buffers.get(Slot::Findings), 0, None);
        }
    }

    /// Exchanges its buffers for some that hold a mesh of this size.
    pub fn make_room(
        &mut self,
        summary: &Summary,
        room: Size,
        pool: &mut Pool,
    ) -> Result<(), TessellateError> {
        self.give_back(pool);
        let buffers = &mut self.buffers;
        let vertices = room.vertices as usize;
        // A mark is a vertex or a point of a seam, but for those of a ribbon's unused grid.
        pool.lend::<u32>(buffers, Slot::Marks, 2 * (vertices + summary.face_count))?;
        if !summary.has_trees() {
            // Every point inside a seam is a vertex of some face.
            pool.lend::<Vec4>(buffers, Slot::SeamPoints, summary.corner_count + vertices)?;
        }
        pool.lend_mesh(buffers, room)?;
        self.room = room;
        Ok(())
    }

    pub fn give_back(&mut self, pool: &mut Pool) {
        self.room = Size::default();
        for slot in OUTPUTS.into_iter().chain(Slot::STREAMS) {
            if let Some(store) = self.buffers.take(slot) {
                pool.take_back(slot, store);
            }
        }
    }

    pub fn record(&mut self, recorder: &mut Recorder, phase: Phase) {
        let summary = recorder.summary;
        match phase {
            Phase::Rates { has_zones } => self.rate(recorder, has_zones),
            Phase::Budget(round) => {
                let faces = Jobs::Known(summary.face_count as u32);
                recorder.run(&mut self.buffers, Stage::BUDGET[round], faces);
            }
            Phase::LayOut => {
                let entries = Jobs::Known(summary.entry_count());
                recorder.run(&mut self.buffers, Stage::LAY_OUT, entries);
                self.scan(recorder, Stage::PUBLISH);
            }
            Phase::Marks => {
                let rulers = Jobs::Known(summary.ruler_count as u32);
                recorder.run(&mut self.buffers, Stage::MARKS, rulers);
                recorder.run(&mut self.buffers, Stage::EXCESS, rulers);
            }
            Phase::Fill => {
                let seam_jobs = Jobs::Launched(Slot::Launch, offset_of!(Launch, seams));
                let jobs = Jobs::Launched(Slot::Launch, offset_of!(Launch, faces));
                if summary.has_trees() {
                    recorder.run(&mut self.buffers, Stage::CAGE_POINTS, seam_jobs);
                } else {
                    recorder.run(&mut self.buffers, Stage::SEAMS, seam_jobs);
                    recorder.vertices(&mut self.buffers, jobs);
                }
                let vertices = Jobs::Launched(Slot::Launch, offset_of!(Launch, vertices));
                recorder.streams(&mut self.buffers, vertices);
                recorder.run(&mut self.buffers, Stage::INDICES, jobs);
            }
        }
    }

    /// All stages for faces with patch trees, once their points have been made. They are planned in
    /// up to so many `rounds`.
    pub fn record_cages(&mut self, recorder: &mut Recorder, rounds: u32) {
        let summary = recorder.summary;
        let face_count = summary.face_count as u32;
        let groups = face_count.div_ceil(recorder.pipelines.jobs.plan_group);
        let jobs = Jobs::Known(groups * WORKGROUP);
        recorder.run(&mut self.buffers, Stage::PLAN, jobs);
        // One more invocation ends the offsets.
        recorder.run(&mut self.buffers, Stage::COUNT, Jobs::Known(face_count + 1));
        for round in 1..rounds as usize {
            let launch = round * size_of::<[u32; 3]>();
            let jobs = Jobs::Launched(Slot::Totals, launch);
            recorder.run(&mut self.buffers, Stage::PLAN, jobs);
            let jobs = Jobs::Launched(Slot::Plans, launch);
            recorder.run(&mut self.buffers, Stage::COUNT, jobs);
        }
        self.scan(recorder, Stage::PUBLISH_CAGES);
        let rulers = Jobs::Known(summary.ruler_count as u32);
        recorder.run(&mut self.buffers, Stage::CAGE_MARKS, rulers);
        self.record(recorder, Phase::Fill);
    }

    fn rate(&mut self, recorder: &mut Recorder, has_zones: bool) {
        let buffers = &mut self.buffers;
        let summary = recorder.summary;
        let face_count = summary.face_count as u32;
        let faces = Jobs::Known(face_count);
        if !std::mem::replace(&mut self.is_bounded, true) {
            recorder.run(buffers, Stage::LATTICE, Jobs::Known(2 * face_count));
            let piece_jobs = Jobs::Known(summary.piece_count as u32);
            recorder.run(buffers, Stage::PIECES, piece_jobs);
            recorder.run(buffers, Stage::BOUNDS, faces);
            recorder.run(buffers, Stage::WHOLES, faces);
        }
        recorder.run(buffers, Stage::CHOOSE, faces);
        if has_zones {
            let close_ups = Jobs::Launched(Slot::Launch, offset_of!(Launch, close_ups));
            recorder.run(buffers, Stage::ZONES, close_ups);
        }
        recorder.run(buffers, Stage::RATES, faces);
        recorder.run(buffers, Stage::BLOCKS, faces);
        let halo = summary.face_count - summary.drawn_count;
        let seam_jobs = Jobs::Known(summary.seam_count.max(halo) as u32);
        recorder.run(buffers, Stage::AGREE, seam_jobs);
    }

    /// Sums the sizes into offsets, and then runs `publish`.
    fn scan(&mut self, recorder: &mut Recorder, publish: Stage) {
        let buffers = &mut self.buffers;
        let entries = recorder.summary.entry_count();
        let blocks = if entries <= SHORT_LIST {
            1
        } else {
            entries.div_ceil(SCAN_BLOCK)
        };
        recorder.run(buffers, Stage::SCAN_BLOCKS, Jobs::Known(blocks * WORKGROUP));
        if blocks > 1 {
            recorder.run(buffers, Stage::SCAN_TOTALS, Jobs::Known(WORKGROUP));
            recorder.run(buffers, Stage::SCAN_SPREAD, Jobs::Known(entries));
        }
        let members = buffers.get(Slot::Draws).size() / size_of::<DrawArguments>() as u64;
        recorder.run(buffers, publish, Jobs::Known(members as u32));
    }

    /// Reads the plan back, and lays its rulers out again on the CPU, which counts exactly as the GPU
    /// does.
    pub async fn read_pattern(
        &self,
        pipelines: &Pipelines,
        tables: &Tables,
    ) -> Result<Pattern, TessellateError> {
        let rulers = self
            .buffers
            .read(pipelines, Slot::Rulers, tables.ruler_count())
            .await?;
        let page: Page = self.buffers.read(pipelines, Slot::Page, 1).await?[0];
        let jobs = pipelines.jobs.fitted_to(&tables.summary());
        let pattern = Pattern::new(tables, rulers, page.scale, jobs);
        if pattern.total() != page.size {
            return Err(TessellateError::ReadBack(
                "the device counted a different mesh from the one it planned".into(),
            ));
        }
        Ok(pattern)
    }
}
