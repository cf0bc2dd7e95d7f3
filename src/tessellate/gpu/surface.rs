use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::Batch;
use super::batch::capacity;
use super::buffers::{Buffers, Slot, binding_limit};
use super::output::{Adaptive, Fixed, Recorder};
use super::pipelines::Pipelines;
use super::readback::{Reports, block_on, read_buffer};
use super::stencils::GpuStencils;
use super::upload::upload;
use crate::patch::limit::Unfolded;
use crate::patch::{LimitSurface, PatchSet, check_point};
use crate::spline::Bounds;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::{Pattern, Size, TRIANGLES, VERTICES};
use crate::tessellate::settings::{Goal, check_tolerance};
use crate::tessellate::tables::Tables;
use crate::tessellate::{Detail, Options, Statistics, TessellateError, TriangleMesh};

/// A patch set or a limit surface on the GPU, and the triangles last made from it.
///
/// In each frame: [`update`](Self::update) the patches that moved, [`record`](Self::record) the compute pass,
/// and [`draw`](Self::draw) in a render pass of your own.
#[derive(Debug)]
pub struct GpuSurface {
    pub(super) pipelines: Arc<Pipelines>,
    /// Without its nets, which are on the GPU.
    pub(super) packed: Packed,
    coarsest: Size,
    /// The buffers that do not depend on the options.
    model: Buffers,
    /// Of a limit surface whose cage can move.
    stencils: Option<GpuStencils>,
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
    pub(super) fn new(
        pipelines: Arc<Pipelines>,
        mut packed: Packed,
    ) -> Result<Self, TessellateError> {
        let model = upload(&pipelines.device, &pipelines.queue, &packed)?;
        packed.nets = Vec::new();
        Ok(Self {
            coarsest: Size::coarsest(&packed.tables),
            pipelines,
            packed,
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
        self.packed.precision.origin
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
        let count = patches.patches().len();
        let has_faces = self.packed.frames.is_empty() && count == self.packed.tables.patch_count;
        if has_faces && changed.iter().all(|&patch| patch < count) {
            // The pieces of a face may no longer fit together smoothly.
            if !changed.is_empty() {
                self.replace(Packed::of_patches(patches, patches.grids()))?;
            }
            return Ok(());
        }
        if !changed
            .iter()
            .all(|&patch| self.packed.can_repack(patches, patch))
        {
            return Err(TessellateError::DifferentPatches);
        }
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            let nets = self.packed.repack(patches, run);
            self.model.write(
                Slot::Nets,
                self.packed.tables.faces[run[0]].net as usize,
                &nets,
            );
            self.mark_moved();
        }
        Ok(())
    }

    /// Takes another form of the same surface. The last triangles stay until the next are recorded.
    fn replace(&mut self, packed: Packed) -> Result<(), TessellateError> {
        let new = Self::new(self.pipelines.clone(), packed)?;
        *self = Self {
            batches: std::mem::take(&mut self.batches),
            ..new
        };
        Ok(())
    }

    /// Lets the cage move. This surface is `surface`, unfolded like this.
    pub(super) fn with_stencils(
        self,
        surface: &LimitSurface,
        unfolded: &Unfolded,
    ) -> Result<Self, TessellateError> {
        let stencils = GpuStencils::new(&self.model, &self.packed.tables, surface, unfolded)?;
        Ok(Self {
            stencils: Some(stencils),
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
        let stencils = self
            .stencils
            .as_mut()
            .filter(|_| in_range)
            .ok_or(TessellateError::Cage)?;
        let bounds = Bounds::around(positions.iter().copied()).ok_or(TessellateError::Cage)?;
        let precision = &mut self.packed.precision;
        if !stencils.upload(positions, precision.origin) {
            return Err(TessellateError::Cage);
        }
        *precision = precision.for_cage(bounds, stencils.stage_count());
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
            let jobs = self.pipelines.jobs.fitted_to(&self.packed.tables);
            let pattern = Pattern::uniform(&self.packed.tables, level, jobs, seam_points)?;
            self.use_pattern(&self.model.clone(), pattern)?;
        }
        Ok(())
    }

    fn use_pattern(&mut self, buffers: &Buffers, pattern: Pattern) -> Result<(), TessellateError> {
        let fixed = Fixed::new(&self.pipelines, buffers, &self.packed.tables, pattern)?;
        self.batches = fixed.batches();
        self.output = Output::Fixed(fixed);
        Ok(())
    }

    fn prepare_adaptive(&mut self, options: &Options) -> Result<(), TessellateError> {
        let faces = self.packed.tables.faces.len();
        let triangles = u64::from(
            options
                .max_triangles
                .unwrap_or(Options::default_budget(faces)),
        );
        // A ladder has two more vertices than triangles. Any larger face has fewer, but for those on its poles.
        let vertices = (triangles + 3 * faces as u64).max(self.coarsest.vertices);
        let mut goal = Goal::new(
            &self.packed.tables,
            &self.packed.precision,
            self.coarsest,
            options,
        )?;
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
                let mut adaptive = Adaptive::new(&self.model, &self.packed.tables, goal)?;
                adaptive.reserve_mesh()?;
                self.stale_bounds = true;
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
        let is_even = match &self.output {
            Output::None => true,
            Output::Fixed(fixed) => fixed.is_even,
            Output::Adaptive(adaptive, _) => {
                encoder.clear_buffer(adaptive.buffers.get(Slot::Tally), 0, None);
                false
            }
        };
        let pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("teaset"),
            timestamp_writes,
        });
        let recorder = &mut Recorder {
            pass,
            pipelines: &self.pipelines,
            tables: &self.packed.tables,
            is_even,
        };
        if let Some(stencils) = &mut self.stencils {
            stencils.record(recorder);
        }
        match &mut self.output {
            Output::None => {}
            Output::Fixed(fixed) => fixed.record(recorder),
            Output::Adaptive(adaptive, _) => {
                adaptive.plan(recorder, std::mem::take(&mut self.stale_bounds));
                adaptive.place_marks(recorder);
                adaptive.fill(recorder);
            }
        }
        self.stale_vertices = false;
        self.frame += 1;
    }

    pub(crate) fn tables(&self) -> &Tables {
        &self.packed.tables
    }

    /// The bytes of all its buffers.
    pub(crate) fn memory(&self) -> u64 {
        let mut sets = vec![
            self.stencils
                .as_ref()
                .map_or(&self.model, GpuStencils::buffers),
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
            Output::Fixed(fixed) => Some(fixed.pattern.statistics(&self.packed.tables, None)),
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
                self.read_batches(
                    &fixed.pattern,
                    sizes,
                    fixed.pattern.statistics(&self.packed.tables, None),
                )
                .await
            }
            Output::Adaptive(adaptive, _) => {
                let pattern = adaptive
                    .read_pattern(&self.pipelines, &self.packed.tables)
                    .await?;
                let statistics = adaptive.read_statistics(&self.pipelines).await?;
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
            &self.packed.tables,
            self.packed.precision.origin,
            vertices,
            triangles,
            statistics,
        ))
    }

    /// Plans first and waits, so that the mesh gets buffers of its own size, as many as it takes.
    pub(crate) async fn into_mesh(
        mut self,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let pipelines = self.pipelines.clone();

        let mut error = None;
        if let Detail::Level(level) = options.detail {
            self.prepare_level(level)?;
        } else {
            let goal = Goal::new(
                &self.packed.tables,
                &self.packed.precision,
                self.coarsest,
                options,
            )?;
            self.model.write(Slot::Settings, 0, &[goal.settings]);
            let tables = &self.packed.tables;
            let mut adaptive = Adaptive::new(&self.model, tables, goal)?;
            submit(&pipelines, tables, |recorder| adaptive.plan(recorder, true));
            let pattern = adaptive.read_pattern(&pipelines, tables).await?;
            adaptive
                .buffers
                .reserve::<u32>(Slot::Marks, pattern.mark_count())?;
            submit(&pipelines, tables, |recorder| {
                adaptive.place_marks(recorder)
            });
            let statistics = adaptive.read_statistics(&pipelines).await?;
            check_tolerance(options, &statistics)?;
            error = statistics.error;
            self.use_pattern(&adaptive.buffers, pattern)?;
        }
        let mut encoder = pipelines.device.create_command_encoder(&Default::default());
        self.record_output(&mut encoder, None);
        pipelines.queue.submit([encoder.finish()]);
        let mut mesh = self.read_mesh_async().await?;
        mesh.statistics.error = error;
        Ok(mesh)
    }
}

/// Submits a pass of its own, for an adaptive mesh.
fn submit(pipelines: &Pipelines, tables: &Tables, record: impl FnOnce(&mut Recorder)) {
    let mut encoder = pipelines.device.create_command_encoder(&Default::default());
    let pass = encoder.begin_compute_pass(&Default::default());
    record(&mut Recorder {
        pass,
        pipelines,
        tables,
        is_even: false,
    });
    pipelines.queue.submit([encoder.finish()]);
}
