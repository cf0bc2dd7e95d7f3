//! One surface and its mesh.

use std::sync::Arc;

use glam::DVec3;

use super::Batch;
use super::chain::Chain;
use super::download::nothing_recorded;
use super::extras::{Extras, OtherViews};
use super::geometry::Geometry;
use super::history::{History, OldShape, Past};
use super::mesher::{Context, GpuMesher};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::pose_copies::PoseCopies;
use super::request::Request;
use super::roster::Source;
use super::submission::{Fate, Submission};
use super::tree_table::GpuTrees;
use super::trees::tables_for;
use super::wait::block_on;
use crate::limit::LimitSurface;
use crate::patch::PatchSet;
use crate::tessellate::cage::{CagePose, CageTables};
use crate::tessellate::packed::Packed;
use crate::tessellate::settings::check_tolerance;
use crate::tessellate::streams::field::Field;
use crate::tessellate::{
    Detail, Options, Statistics, Streams, TessellateError, TriangleMesh, origin_for,
};

/// A patch set or a limit surface on the GPU, and the triangles last made from it.
///
/// In each frame: [`update`](Self::update) the patches that moved, [`record`](Self::record) the compute pass,
/// and [`draw`](Self::draw) in a render pass of your own.
#[derive(Debug)]
pub struct GpuSurface {
    pub(super) pipelines: Arc<Pipelines>,
    origin: DVec3,
    /// Patches always have this. A cage has it while its last mesh was made the tight way.
    pub(super) tight: Option<Tight>,
    pub(super) cage: Option<Box<Cage>>,
    pub(super) streams: Streams,
    pub(super) attributes: Option<Arc<Field>>,
    pub(super) other_views: OtherViews,
    pub(super) history: History<OldShape>,
    pub(super) pose_copies: PoseCopies,
    /// The options of the last recording, unless anything has changed since.
    pub(super) recorded_for: Option<Options>,
    /// That of the last recording which had anything to do.
    submission: Submission,
}

/// Faces with all their pieces, and their mesh.
#[derive(Debug)]
pub(super) struct Tight {
    pub geometry: Geometry,
    pub mesher: GpuMesher,
}

#[derive(Debug)]
pub(super) struct Cage {
    pub surface: LimitSurface,
    /// `None` for a cage that the device has no room to mesh the quick way.
    pub quick: Option<Quick>,
    /// The tolerance that the tight way has pieces for in this pose: 0 if they suit any frame.
    packed_for: Option<f64>,
}

#[derive(Debug)]
pub(super) struct Quick {
    pub tables: Arc<CageTables>,
    /// Held from the start, so that the first frame need not upload them.
    _trees: Arc<GpuTrees>,
    pub pose: Arc<CagePose>,
    chain: Chain,
}

impl Tight {
    fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            mesher: GpuMesher::default(),
        }
    }

    fn prepare(
        &mut self,
        pipelines: &Pipelines,
        pool: &mut Pool,
        options: &Options,
        extras: &Extras,
    ) -> Result<bool, TessellateError> {
        let mut context = Context {
            geometry: &mut self.geometry,
            pipelines,
            pool,
            extras,
        };
        self.mesher.prepare(&mut context, options)
    }
}

impl GpuSurface {
    pub(super) fn new(pipelines: Arc<Pipelines>, geometry: Geometry) -> Self {
        let origin = geometry.packed.precision.origin;
        Self {
            tight: Some(Tight::new(geometry)),
            ..Self::empty(pipelines, origin)
        }
    }

    fn empty(pipelines: Arc<Pipelines>, origin: DVec3) -> Self {
        Self {
            pipelines,
            origin,
            tight: None,
            cage: None,
            streams: Streams::default(),
            attributes: None,
            other_views: OtherViews::default(),
            history: History::default(),
            pose_copies: PoseCopies::default(),
            recorded_for: None,
            submission: Submission::default(),
        }
    }

    pub(super) fn of_limit(
        pipelines: Arc<Pipelines>,
        surface: &LimitSurface,
    ) -> Result<Self, TessellateError> {
        let origin = origin_for(surface.bounds());
        let quick = match tables_for(surface, Some(&pipelines)) {
            Some(tables) => Some(Quick {
                _trees: GpuTrees::shared(&pipelines, std::slice::from_ref(&tables))?,
                pose: tables.pose(surface.cage(), Some(origin))?.into(),
                tables,
                chain: Chain::default(),
            }),
            None => None,
        };
        let cage = Cage {
            surface: surface.without_patches(),
            quick,
            packed_for: None,
        };
        Ok(Self {
            cage: Some(cage.into()),
            ..Self::empty(pipelines, origin)
        })
    }

    /// The point that vertex positions are measured from: zero, unless the model lies more than eight times its size
    /// from there. Add it to your model matrix in `f64`, and a far-off model draws as cleanly as any other.
    pub fn origin(&self) -> DVec3 {
        self.tight
            .as_ref()
            .map_or(self.origin, |tight| tight.geometry.packed.precision.origin)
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
        let geometry = match &mut self.tight {
            _ if changed.is_empty() => return Ok(()),
            Some(tight) if self.cage.is_none() => &mut tight.geometry,
            _ => return Err(TessellateError::DifferentPatches),
        };
        let old =
            (self.streams.has_motion).then(|| OldShape::of_patches(&geometry.packed, &changed));
        geometry.update(patches, &changed)?;
        self.note_change(old);
        Ok(())
    }

    /// Takes note that the shape has changed. Only motion vectors need the `old` one.
    pub(super) fn note_change(&mut self, old: Option<OldShape>) {
        self.recorded_for = None;
        if let Some(old) = old.filter(|_| self.streams.has_motion) {
            self.history.past.extend(old);
        }
    }

    pub(super) fn forget_mesh(&mut self) {
        self.recorded_for = None;
        if let Some(tight) = &mut self.tight {
            tight.mesher = GpuMesher::default();
        }
        if let Some(quick) = self.cage.as_mut().and_then(|cage| cage.quick.as_mut()) {
            quick.chain = Chain::default();
        }
    }

    /// Gives a limit surface's cage another pose. The next recording uploads it, and makes the pieces that it needs.
    ///
    /// # Errors
    /// Unless the surface came from [`upload_limit`](super::GpuTessellator::upload_limit), and there is one position
    /// within range for each vertex.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), TessellateError> {
        let cage = self.cage.as_mut().ok_or(TessellateError::Cage)?;
        let mut old = cage
            .quick
            .is_none()
            .then(|| OldShape::Cage(cage.surface.cage().to_vec()));
        (cage.surface.move_cage(positions)).map_err(|_| TessellateError::Cage)?;
        cage.packed_for = None;
        if let Some(quick) = &mut cage.quick {
            let pose = quick.tables.pose(positions, Some(self.origin))?;
            old = Some(OldShape::Pose(std::mem::replace(
                &mut quick.pose,
                pose.into(),
            )));
        }
        self.note_change(old);
        Ok(())
    }

    /// Compiles the pipelines that its frames can need, which [`record`](Self::record) would otherwise do. That can
    /// take seconds, so call it while loading, after choosing its streams and views. All surfaces of one tessellator
    /// share them.
    pub fn warm_up(&self) {
        let quick = self.cage.as_ref().and_then(|cage| cage.quick.as_ref());
        let packed = match (quick, &self.tight) {
            (Some(quick), _) => &quick.tables.packed,
            (None, Some(tight)) => &tight.geometry.packed,
            (None, None) => return,
        };
        let summary = packed.tables.summary();
        (self.pipelines).warm_up(&summary, self.streams, self.other_views.are_any());
    }

    /// Makes the next recording evaluate the nets again, as if they had moved.
    pub(crate) fn mark_moved(&mut self) {
        if let Some(tight) = &mut self.tight {
            tight.geometry.pose += 1;
            self.recorded_for = None;
        }
    }

    /// Records the compute pass that brings the triangles up to date, and returns whether there was anything to do.
    ///
    /// It never waits for the GPU. It creates buffers only when the mesh may outgrow those that it has,
    /// or when other parts of a large surface come into view.
    /// Submit `encoder` before recording another mesh of this surface, or drop it: the next recording then does
    /// its work again. For a mesh that serves several views, see [`set_other_views`](Self::set_other_views).
    ///
    /// # Errors
    /// If the options are out of range, or not even the coarsest mesh fits. Also if anything has changed while the
    /// last recording waits to be submitted. The last triangles stay as they are.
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
        match self.submission.take_fate() {
            Fate::Submitted => {}
            Fate::Pending if self.recorded_for == Some(*options) => return Ok(false),
            Fate::Pending => return Err(TessellateError::Unsubmitted),
            Fate::Dropped => {
                self.forget_mesh();
                self.history.undo_frame();
                self.pose_copies.undo_frame();
            }
        }
        let is_due = self.prepare(options)?;
        self.recorded_for = Some(*options);
        self.history.end_frame();
        self.pose_copies.record(&self.pipelines.device, encoder);
        if is_due {
            self.submission.watch(&self.pipelines.device, encoder);
        }
        let descriptor = wgpu::ComputePassDescriptor {
            label: Some("teaset"),
            timestamp_writes: timestamps,
        };
        if let Some(Tight { mesher, .. }) = &mut self.tight {
            if is_due {
                mesher.clear(encoder);
                mesher.record(
                    &self.pipelines,
                    &mut encoder.begin_compute_pass(&descriptor),
                );
            }
            mesher.request_report(encoder);
        } else if let Some(Quick { chain, .. }) =
            self.cage.as_mut().and_then(|cage| cage.quick.as_mut())
        {
            if is_due {
                chain.clear(encoder);
                chain.record(
                    &self.pipelines,
                    &mut encoder.begin_compute_pass(&descriptor),
                );
            }
            chain.request_report(encoder);
        }
        Ok(is_due)
    }

    /// Chooses the way to the mesh, and returns whether there is anything to record.
    fn prepare(&mut self, options: &Options) -> Result<bool, TessellateError> {
        let pipelines = &self.pipelines;
        let pool = &mut Pool::new(self.streams);
        let limit = self.cage.as_ref().map(|cage| &cage.surface);
        let extras = Extras {
            views: self.other_views.beside(options.detail),
            attributes: self.attributes.clone(),
            motion: self.history.past.motion(self.origin(), limit),
        };
        let Some(cage) = &mut self.cage else {
            return (self.tight.as_mut()).map_or(Ok(false), |tight| {
                tight.prepare(pipelines, pool, options, &extras)
            });
        };
        // A cage at rest has time to prove a tolerance.
        let is_in_buffer = |quick: &Quick| quick.pose.in_buffer.is_some();
        let is_quick =
            cage.surface.takes_quick_way(options) || cage.quick.as_ref().is_some_and(is_in_buffer);
        let tolerance = match options.detail {
            Detail::Tolerance(tolerance) if !is_quick => tolerance,
            _ => 0.0,
        };
        if let Some(quick) = cage.quick.as_mut().filter(|_| tolerance == 0.0) {
            let request = Request {
                source: Source::Cage(quick.tables.clone()),
                pose: Some(quick.pose.clone()),
                options: options.without_budget(),
                extras,
                is_mirrored: false,
                instances: 1,
                gain: 1.0,
                expected_triangles: 0.0,
            };
            let budget = (options.max_triangles)
                .unwrap_or(Options::default_budget(quick.tables.face_count()));
            let is_due = (quick.chain).prepare(pipelines, pool, vec![request], budget.into())?;
            self.tight = None;
            return Ok(is_due);
        }
        if let Some(tight) = self
            .tight
            .as_mut()
            .filter(|_| cage.packed_for == Some(tolerance))
        {
            return tight.prepare(pipelines, pool, options, &extras);
        }
        let packed = if tolerance == 0.0 {
            Packed::of_limit_for_frames(&cage.surface, self.origin)
        } else {
            Packed::of_limit(&cage.surface, options, Some(self.origin))
        };
        let mut tight = Tight::new(Geometry::new(packed));
        tight.prepare(pipelines, pool, options, &extras)?;
        self.tight = Some(tight);
        cage.packed_for = Some(tolerance);
        if let Some(quick) = &mut cage.quick {
            quick.chain = Chain::default();
        }
        Ok(true)
    }

    fn chain(&self) -> Option<&Chain> {
        Some(&self.cage.as_ref()?.quick.as_ref()?.chain)
    }

    /// The buffers to draw. Ask again after each [`record`](Self::record), which may replace them.
    pub fn batches(&self) -> &[Batch] {
        match &self.tight {
            Some(tight) => &tight.mesher.batches,
            None => self.chain().map_or(&[], |chain| chain.batches(0)),
        }
    }

    /// Draws every batch. See [`Batch::draw`].
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for batch in self.batches() {
            batch.draw(pass);
        }
    }

    /// The size and error of the newest mesh that the GPU has finished. It does not wait, so in an adaptive mode
    /// the answer is a frame or two old, and `None` at first.
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.pipelines.device.poll(wgpu::PollType::Poll).ok()?;
        match &mut self.tight {
            Some(tight) => tight.mesher.statistics(&tight.geometry),
            None => self.cage.as_mut()?.quick.as_mut()?.chain.statistics(),
        }
    }

    /// Waits for the GPU, and copies the triangles to main memory. Submit the last recording first.
    ///
    /// # Errors
    /// If nothing has been recorded and submitted, or the device fails.
    pub fn read_mesh(&self) -> Result<TriangleMesh, TessellateError> {
        block_on(self.read_mesh_async())
    }

    /// [`GpuSurface::read_mesh`] without blocking, as a browser needs. Any executor will do.
    ///
    /// # Errors
    /// As for [`read_mesh`](Self::read_mesh).
    pub async fn read_mesh_async(&self) -> Result<TriangleMesh, TessellateError> {
        if self.submission.fate() != Fate::Submitted {
            return Err(TessellateError::Unsubmitted);
        }
        match (&self.tight, self.chain()) {
            (Some(tight), _) => {
                tight
                    .mesher
                    .read_mesh(&tight.geometry, &self.pipelines)
                    .await
            }
            (_, Some(chain)) => chain.read_mesh(&self.pipelines, self.origin).await,
            _ => Err(nothing_recorded()),
        }
    }

    /// Records and reads a mesh, again if the buffers turn out too small. `None` if it stays coarsened.
    pub(crate) async fn settled_mesh(
        &mut self,
        options: &Options,
    ) -> Result<Option<TriangleMesh>, TessellateError> {
        loop {
            let mut encoder = (self.pipelines.device).create_command_encoder(&Default::default());
            if !self.record(&mut encoder, options)? {
                return Ok(None);
            }
            self.pipelines.queue.submit([encoder.finish()]);
            let mesh = self.read_mesh_async().await?;
            if !mesh.statistics.coarsened {
                return check_tolerance(options, &mesh.statistics).map(|()| Some(mesh));
            }
        }
    }

    /// A mesh of patches of any size, for one reading.
    pub(crate) async fn into_mesh(
        self,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let Tight {
            mut geometry,
            mesher,
        } = self.tight.ok_or_else(nothing_recorded)?;
        let mut context = Context {
            geometry: &mut geometry,
            pipelines: &self.pipelines,
            pool: &mut Pool::default(),
            extras: &Extras::default(),
        };
        mesher.into_mesh(&mut context, options).await
    }
}
