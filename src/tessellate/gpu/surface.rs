use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::Batch;
use super::batch::capacity;
use super::buffers::{Buffers, Slot, binding_limit};
use super::output::{Adaptive, Fixed, Recorder};
use super::pipelines::Pipelines;
use super::readback::{Reports, block_on, read_buffer};
use super::stencils::GpuStencils;
use crate::patch::{LimitSurface, PatchSet, check_point};
use crate::spline::Bounds;
use crate::tessellate::cpu::Bound;
use crate::tessellate::nets::{self, Precision};
use crate::tessellate::pattern::{Pattern, Size, TRIANGLES, VERTICES};
use crate::tessellate::settings::{Goal, Settings, check_tolerance};
use crate::tessellate::tables::{NONE, Tables};
use crate::tessellate::{Detail, Options, Statistics, TessellateError, TriangleMesh};

/// A patch set on the GPU, and the triangles last made from it.
///
/// In each frame: [`update`](Self::update) the patches that moved, [`record`](Self::record) the compute pass,
/// and [`draw`](Self::draw) in a render pass of your own.
#[derive(Debug)]
pub struct GpuSurface {
    pub(super) pipelines: Arc<Pipelines>,
    pub(super) tables: Tables,
    precision: Precision,
    coarsest: Size,
    /// The buffers that do not depend on the options.
    model: Buffers,
    /// Of a limit surface, with the precision of the nets that it was uploaded with.
    stencils: Option<(GpuStencils, Precision)>,
    pub(super) output: Output,
    batches: Vec<Batch>,
    /// What the batches were made for.
    options: Option<Options>,
    /// Whether points have moved since the vertices, and since the bounds, were computed.
    stale_vertices: bool,
    stale_bounds: bool,
    frame: u64,
}

#[derive(Debug)]
pub(super) enum Output {
    None,
    Fixed(Fixed),
    Adaptive(Box<Adaptive>, Box<Reports>),
}

impl GpuSurface {
    pub(super) fn new(pipelines: Arc<Pipelines>, set: &PatchSet) -> Result<Self, TessellateError> {
        let tables = Tables::new(set);
        let precision = Precision::of(set);
        let mut model = Buffers::new(&pipelines.device, &pipelines.queue);
        model.fill(Slot::Nets, &nets::pack_all(set, &tables, precision.origin))?;
        model.fill(Slot::Patches, &tables.patches)?;
        model.fill(Slot::Parts, &tables.parts)?;
        let corners = tables.corners.iter().map(|&part| [part, NONE]);
        model.fill(
            Slot::Seams,
            &tables
                .seams
                .iter()
                .copied()
                .chain(corners)
                .collect::<Vec<_>>(),
        )?;
        model.fill(Slot::Settings, &[Settings::new(&tables, &precision)])?;
        model.reserve::<Bound>(Slot::Bounds, tables.patches.len())?;
        Ok(Self {
            coarsest: Size::coarsest(&tables),
            pipelines,
            tables,
            precision,
            model,
            stencils: None,
            output: Output::None,
            batches: Vec::new(),
            options: None,
            stale_vertices: true,
            stale_bounds: true,
            frame: 0,
        })
    }

    /// The point that vertex positions are measured from: zero, unless the model lies more than eight times its size
    /// from there. Add it to your model matrix in `f64`, and a far-off model draws as cleanly as any other.
    pub fn origin(&self) -> DVec3 {
        self.precision.origin
    }

    /// Uploads the control points of the `changed` patches. `patches` is the set that was uploaded,
    /// after [`PatchSet::move_point`] or [`PatchSet::map_points`].
    ///
    /// # Errors
    /// If it is another set, or has no such patch.
    pub fn update(
        &mut self,
        patches: &PatchSet,
        changed: impl IntoIterator<Item = usize>,
    ) -> Result<(), TessellateError> {
        let changed: Vec<usize> = changed.into_iter().collect();
        if !changed
            .iter()
            .all(|&patch| self.tables.describes(patches, patch))
        {
            return Err(TessellateError::DifferentPatches);
        }
        let mut packed: Vec<Vec4> = Vec::new();
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            packed.clear();
            for &patch in run {
                let start = packed.len();
                packed.resize(
                    start + self.tables.patches[patch].net_range().len(),
                    Vec4::ZERO,
                );
                nets::pack(
                    patches,
                    &self.tables,
                    self.precision.origin,
                    patch,
                    &mut packed[start..],
                );
            }
            self.model.write(
                Slot::Nets,
                self.tables.patches[run[0]].net_range().start,
                &packed,
            );
            self.mark_moved();
        }
        self.precision.include(patches, changed.into_iter());
        Ok(())
    }

    pub(super) fn with_stencils(self, surface: &LimitSurface) -> Result<Self, TessellateError> {
        Ok(Self {
            stencils: Some((GpuStencils::new(&self.model, surface)?, self.precision)),
            ..self
        })
    }

    /// Uploads those vertices of a limit surface's cage that have moved. The next recording makes the patches from them.
    ///
    /// # Errors
    /// Unless the surface came from [`upload_limit`](super::GpuTessellator::upload_limit), and there is one position
    /// within range for each vertex.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), TessellateError> {
        let in_range = positions
            .iter()
            .all(|&position| check_point(position).is_ok());
        let (stencils, uploaded) = self
            .stencils
            .as_mut()
            .filter(|_| in_range)
            .ok_or(TessellateError::Cage)?;
        let bounds = Bounds::around(positions.iter().copied())
            .filter(|_| stencils.upload(positions, uploaded.origin));
        self.precision =
            uploaded.for_cage(bounds.ok_or(TessellateError::Cage)?, stencils.stage_count());
        self.mark_moved();
        Ok(())
    }

    pub(crate) fn mark_moved(&mut self) {
        self.stale_vertices = true;
        self.stale_bounds = true;
    }

    /// Records the compute pass that brings the triangles up to date, and returns whether there was anything to do.
    ///
    /// It never waits for the GPU. It creates buffers only when the level, the kind of detail or the budget changes.
    /// Submit `encoder` before recording this surface again: the options are written through the queue.
    ///
    /// # Errors
    /// If the options are out of range, or not even the coarsest mesh fits. The last triangles stay as they are.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        self.record_timed(encoder, options, None)
    }

    pub(crate) fn record_timed(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<bool, TessellateError> {
        let needed = self.stale_vertices || self.options != Some(*options);
        if needed {
            match options.detail {
                Detail::Level(level) => self.prepare_level(level)?,
                _ => self.prepare_adaptive(options)?,
            }
            self.options = Some(*options);
            self.record_output(encoder, timestamps);
        }
        if let Output::Adaptive(adaptive, reports) = &mut self.output {
            reports.request(encoder, &adaptive.buffers, self.frame, &adaptive.goal);
        }
        Ok(needed)
    }

    fn prepare_level(&mut self, level: u32) -> Result<(), TessellateError> {
        if self
            .options
            .is_none_or(|options| options.detail != Detail::Level(level))
        {
            let seam_points = binding_limit(&self.pipelines.device) / size_of::<Vec4>() as u64;
            let jobs = self.pipelines.jobs.fitted_to(&self.tables);
            self.use_pattern(Pattern::uniform(&self.tables, level, jobs, seam_points)?)?;
        }
        Ok(())
    }

    fn use_pattern(&mut self, pattern: Pattern) -> Result<(), TessellateError> {
        let fixed = Fixed::new(&self.pipelines, &self.model, &self.tables, pattern)?;
        self.batches = fixed.batches();
        self.output = Output::Fixed(fixed);
        Ok(())
    }

    fn prepare_adaptive(&mut self, options: &Options) -> Result<(), TessellateError> {
        let patches = self.tables.patches.len();
        let triangles = u64::from(
            options
                .max_triangles
                .unwrap_or(Options::default_budget(patches)),
        );
        // A ladder has two more vertices than triangles. Any larger patch has fewer, but for those on its poles.
        let vertices = (triangles + 3 * patches as u64).max(self.coarsest.vertices);
        let mut goal = Goal::new(&self.tables, &self.precision, self.coarsest, options)?;
        goal.limit(
            Size {
                vertices,
                triangles,
            },
            self.coarsest,
        )?;
        goal.limit(capacity(&self.pipelines.device), self.coarsest)?;
        match &mut self.output {
            Output::Adaptive(adaptive, _) if adaptive.suits(&goal) => adaptive.goal = goal,
            output => {
                let mut adaptive = Adaptive::new(&self.model, goal)?;
                adaptive.reserve_mesh()?;
                self.batches = vec![Batch::of(&adaptive.buffers)];
                *output =
                    Output::Adaptive(adaptive.into(), Reports::new(&self.pipelines.device).into());
            }
        }
        self.model.write(Slot::Settings, 0, &[goal.settings]);
        Ok(())
    }

    fn record_output(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        let has_view = match &self.output {
            Output::None => false,
            Output::Fixed(fixed) => fixed.is_graded,
            Output::Adaptive(adaptive, _) => {
                encoder.clear_buffer(adaptive.buffers.get(Slot::Tally), 0, None);
                adaptive.goal.has_view
            }
        };
        let pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("teaset"),
            timestamp_writes,
        });
        let recorder = &mut Recorder {
            pass,
            pipelines: &self.pipelines,
            tables: &self.tables,
            has_view,
        };
        if let Some((stencils, _)) = &mut self.stencils {
            stencils.record(recorder);
        }
        match &mut self.output {
            Output::None => {}
            Output::Fixed(fixed) => fixed.record(recorder),
            Output::Adaptive(adaptive, _) => {
                adaptive.plan(recorder, std::mem::take(&mut self.stale_bounds));
                adaptive.fill(recorder);
            }
        }
        self.stale_vertices = false;
        self.frame += 1;
    }

    pub(crate) fn patch_count(&self) -> usize {
        self.tables.patches.len()
    }

    /// The bytes of all its buffers.
    pub(crate) fn memory(&self) -> u64 {
        let mut sets = vec![
            self.stencils
                .as_ref()
                .map_or(&self.model, |(stencils, _)| stencils.buffers()),
        ];
        match &self.output {
            Output::None => {}
            Output::Fixed(fixed) => sets.extend(fixed.pages.iter().map(|(_, buffers)| buffers)),
            Output::Adaptive(adaptive, _) => sets.push(&adaptive.buffers),
        }
        let mut distinct: Vec<&wgpu::Buffer> = sets.into_iter().flat_map(Buffers::all).collect();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.into_iter().map(wgpu::Buffer::size).sum()
    }

    /// The buffers to draw. Ask again after each [`record`](Self::record), which may replace them.
    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    /// Draws every batch. See [`Batch::draw`].
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for batch in &self.batches {
            batch.draw(pass);
        }
    }

    /// The size and error of the newest mesh that the GPU has finished. It does not wait, so in an adaptive mode
    /// the answer is a frame or two old, and `None` at first.
    pub fn statistics(&mut self) -> Option<Statistics> {
        match &mut self.output {
            Output::None => None,
            Output::Fixed(fixed) => Some(fixed.pattern.statistics(None)),
            Output::Adaptive(_, reports) => {
                self.pipelines.device.poll(wgpu::PollType::Poll).ok()?;
                reports.collect()
            }
        }
    }

    /// Waits for the GPU, and copies the triangles to main memory. Submit the last recording first.
    ///
    /// # Errors
    /// If nothing has been recorded, or the device fails.
    pub fn read_mesh(&self) -> Result<TriangleMesh, TessellateError> {
        block_on(self.read_mesh_async())
    }

    /// The same without blocking, as a browser needs. Any executor will do.
    ///
    /// # Errors
    /// As for [`read_mesh`](Self::read_mesh).
    pub async fn read_mesh_async(&self) -> Result<TriangleMesh, TessellateError> {
        match &self.output {
            Output::None => Err(TessellateError::ReadBack(
                "no pass has been recorded".into(),
            )),
            Output::Fixed(fixed) => {
                let sizes = fixed.pages.iter().map(|(page, _)| page.size);
                self.read_batches(&fixed.pattern, sizes, fixed.pattern.statistics(None))
                    .await
            }
            Output::Adaptive(adaptive, _) => {
                let (pattern, statistics) =
                    adaptive.read_pattern(&self.pipelines, &self.tables).await?;
                self.read_batches(&pattern, [pattern.total()], statistics)
                    .await
            }
        }
    }

    async fn read_batches(
        &self,
        pattern: &Pattern,
        sizes: impl IntoIterator<Item = [u32; 4]>,
        statistics: Statistics,
    ) -> Result<TriangleMesh, TessellateError> {
        let Pipelines { device, queue, .. } = &*self.pipelines;
        let mut vertices = Vec::with_capacity(statistics.vertices);
        let mut triangles: Vec<[u32; 3]> = Vec::with_capacity(statistics.triangles);
        for (batch, size) in self.batches.iter().zip(sizes) {
            let base = vertices.len() as u32;
            let first = triangles.len();
            read_buffer(
                device,
                queue,
                &batch.vertices,
                size[VERTICES] as usize,
                &mut vertices,
            )
            .await?;
            read_buffer(
                device,
                queue,
                &batch.indices,
                size[TRIANGLES] as usize,
                &mut triangles,
            )
            .await?;
            for index in triangles[first..].as_flattened_mut().iter_mut() {
                *index += base;
            }
        }
        Ok(pattern.mesh(
            &self.tables,
            self.precision.origin,
            vertices,
            triangles,
            statistics,
        ))
    }

    /// Plans first and waits, so that the mesh gets buffers of its own size, as many as it takes.
    pub(super) async fn into_mesh(
        mut self,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let pipelines = self.pipelines.clone();
        let new_encoder = || pipelines.device.create_command_encoder(&Default::default());
        let mut error = None;
        if let Detail::Level(level) = options.detail {
            self.prepare_level(level)?;
        } else {
            let goal = Goal::new(&self.tables, &self.precision, self.coarsest, options)?;
            self.model.write(Slot::Settings, 0, &[goal.settings]);
            let mut adaptive = Adaptive::new(&self.model, goal)?;
            let mut encoder = new_encoder();
            let pass = encoder.begin_compute_pass(&Default::default());
            adaptive.plan(
                &mut Recorder {
                    pass,
                    pipelines: &pipelines,
                    tables: &self.tables,
                    has_view: goal.has_view,
                },
                true,
            );
            pipelines.queue.submit([encoder.finish()]);
            let (pattern, statistics) = adaptive.read_pattern(&pipelines, &self.tables).await?;
            check_tolerance(options, &statistics)?;
            error = statistics.error;
            self.use_pattern(pattern)?;
        }
        let mut encoder = new_encoder();
        self.record_output(&mut encoder, None);
        pipelines.queue.submit([encoder.finish()]);
        let mut mesh = self.read_mesh_async().await?;
        mesh.statistics.error = error;
        Ok(mesh)
    }
}
