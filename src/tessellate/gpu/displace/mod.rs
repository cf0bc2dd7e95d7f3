//! Displacement on the GPU: the driver of `shaders/displace/`.

mod kernels;

use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use wgpu::BufferUsages;

use self::kernels::Kernel;
pub(super) use self::kernels::Kernels;
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::readback::{read_buffer, staging_buffer};
use super::store::check_binding;
use super::wait::block_on;
use super::{Batch, GpuTessellator};
use crate::patch::PatchSet;
use crate::tessellate::displace::{
    BaseSurface, Demand, Displacement, ROUNDS, Source, Triangle, check_result, weld,
};
use crate::tessellate::{Options, Statistics, Streams, TessellateError, TriangleMesh, Vertex};

/// Each triangle has three vertices of its own.
const TRIANGLE_BYTES: u64 = 3 * size_of::<Vertex>() as u64;

/// The fields are described in `displace/base.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct State {
    count: u32,
    round: u32,
    extra: u32,
    written: u32,
    error_ratio: f32,
    coarsened: u32,
}

fn empty(
    device: &wgpu::Device,
    size: u64,
    usage: BufferUsages,
) -> Result<wgpu::Buffer, TessellateError> {
    check_binding(device, "a displaced surface or its map", size)?;
    Ok(device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("teaset displacement"),
        size: size.max(64),
        usage: usage | BufferUsages::STORAGE | BufferUsages::COPY_DST | BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    }))
}

fn filled<T: Pod>(
    pipelines: &Pipelines,
    records: &[T],
    usage: BufferUsages,
) -> Result<wgpu::Buffer, TessellateError> {
    let buffer = empty(&pipelines.device, size_of_val(records) as u64, usage)?;
    pipelines
        .queue
        .write_buffer(&buffer, 0, bytemuck::cast_slice(records));
    Ok(buffer)
}

/// A surface and what displaces it. Each goes to the GPU when it is first needed there.
#[derive(Debug)]
pub(super) struct Displaced {
    pub base: BaseSurface,
    pub displacement: Displacement,
    /// The nets, the tiles, the borders and the coarsest triangles.
    tables: Option<[wgpu::Buffer; 4]>,
    source: Option<(wgpu::Buffer, Arc<Kernels>)>,
}

impl Displaced {
    pub fn new(base: BaseSurface, displacement: Displacement) -> Self {
        Self {
            base,
            displacement,
            tables: None,
            source: None,
        }
    }

    pub fn set_base(&mut self, base: BaseSurface) {
        self.base = base;
        self.tables = None;
    }

    pub fn set_displacement(&mut self, displacement: &Displacement) {
        self.source
            .take_if(|_| !Arc::ptr_eq(&self.displacement.source, &displacement.source));
        self.displacement = displacement.clone();
    }

    pub fn upload(&mut self, pipelines: &Pipelines) -> Result<(), TessellateError> {
        let plain = BufferUsages::empty();
        if self.tables.is_none() {
            let BaseSurface {
                nets,
                tiles,
                borders,
                triangles,
                ..
            } = &self.base;
            self.tables = Some([
                filled(pipelines, nets, plain)?,
                filled(pipelines, tiles, plain)?,
                filled(pipelines, borders, plain)?,
                filled(pipelines, triangles, plain)?,
            ]);
        }
        if self.source.is_none() {
            let Pipelines { device, cache, .. } = pipelines;
            let source = &self.displacement.source;
            let compile = || Kernels::new(device, cache.as_ref(), source).map(Arc::new);
            self.source = Some(match &*self.displacement.source {
                Source::Map(map) => {
                    let kernels = pipelines.for_maps.get_or_init(compile).clone()?;
                    (filled(pipelines, &map.values, plain)?, kernels)
                }
                Source::Function { .. } => (filled(pipelines, &[0f32], plain)?, compile()?),
            });
        }
        Ok(())
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.tables
            .iter()
            .flatten()
            .chain(self.source.iter().map(|(values, _)| values))
    }
}

/// One mesh of a displaced surface.
#[derive(Debug)]
pub(super) struct Displacer {
    pub batch: Batch,
    /// The demand, the triangles, the marks, the state, the workgroups, and where each tile starts.
    work: [wgpu::Buffer; 6],
    /// The sites, the tangents and the previous positions, or stand-ins for those that are not wanted.
    streams: [wgpu::Buffer; 3],
    /// What it has room for.
    room: u32,
    tile_count: u32,
    /// The newest statistics that have arrived, and the number of their recording.
    report: Arc<Mutex<Option<(u64, Statistics)>>>,
    recordings: u64,
}

impl Displacer {
    pub fn demand(
        pipelines: &Pipelines,
        surface: &Displaced,
        options: &Options,
        streams: Streams,
    ) -> Result<Demand, TessellateError> {
        let vertices = Pool::new(streams).capacity(&pipelines.device).vertices;
        let most = (vertices / 3).min(1 << 21) as u32;
        Demand::new(&surface.base, &surface.displacement, options, most)
    }

    pub fn new(
        pipelines: &Pipelines,
        demand: &Demand,
        streams: Streams,
    ) -> Result<Self, TessellateError> {
        let new = |size: u64, usage: BufferUsages| empty(&pipelines.device, size, usage);
        let plain = BufferUsages::empty();
        let room = u64::from(demand.room);
        let for_vertices = BufferUsages::VERTEX | streams.usage;
        let strides = streams.strides();
        let [sites, tangents, previous, attributes] =
            strides.map(|stride| new(3 * room * stride, for_vertices));
        let [sites, tangents, previous, attributes] = [sites?, tangents?, previous?, attributes?];
        let if_wanted =
            |stream: usize, buffer: &wgpu::Buffer| (strides[stream] > 0).then(|| buffer.clone());
        let for_indices = BufferUsages::INDEX | streams.usage;
        Ok(Self {
            batch: Batch {
                vertices: new(room * TRIANGLE_BYTES, for_vertices)?,
                indices: new(room * size_of::<[u32; 3]>() as u64, for_indices)?,
                indirect: filled(pipelines, &[0u32, 1, 0, 0, 0], BufferUsages::INDIRECT)?,
                sites: if_wanted(0, &sites),
                tangents: if_wanted(1, &tangents),
                previous_positions: if_wanted(2, &previous),
                attributes: if_wanted(3, &attributes),
                first_vertex: 0,
                triangles: None,
                window: None,
            },
            work: [
                new(size_of::<Demand>() as u64, BufferUsages::UNIFORM)?,
                new(room * size_of::<Triangle>() as u64, plain)?,
                // With 64 bits for each triangle, few sides share one.
                new(8 * room, plain)?,
                new(0, plain)?,
                new(0, BufferUsages::INDIRECT)?,
                new(16 * (u64::from(demand.tile_count) + 1), plain)?,
            ],
            streams: [sites, tangents, previous],
            room: demand.room,
            tile_count: demand.tile_count,
            report: Arc::default(),
            recordings: 0,
        })
    }

    pub fn serves(&self, demand: &Demand) -> bool {
        demand.room <= self.room && demand.tile_count == self.tile_count
    }

    pub fn record(
        &mut self,
        pipelines: &Pipelines,
        encoder: &mut wgpu::CommandEncoder,
        surface: &mut Displaced,
        demand: &Demand,
    ) -> Result<(), TessellateError> {
        surface.upload(pipelines)?;
        let (Some([nets, tiles, borders, coarsest]), Some((values, kernels))) =
            (&surface.tables, &surface.source)
        else {
            unreachable!("it has just been uploaded");
        };
        let [settings, triangles, marks, state, workgroups, offsets] = &self.work;
        let [sites, tangents, previous] = &self.streams;
        let Batch {
            vertices,
            indices,
            indirect,
            ..
        } = &self.batch;
        let buffers = [
            settings, nets, tiles, borders, values, triangles, marks, state, workgroups, offsets,
            vertices, indices, indirect, sites, tangents, previous,
        ];
        let groups = kernels.bind(&pipelines.device, buffers);
        let first = State {
            count: surface.base.triangles.len() as u32,
            ..State::zeroed()
        };
        pipelines
            .queue
            .write_buffer(settings, 0, bytemuck::bytes_of(demand));
        pipelines
            .queue
            .write_buffer(state, 0, bytemuck::bytes_of(&first));
        encoder.clear_buffer(marks, 0, None);
        let bytes = size_of_val(&surface.base.triangles[..]) as u64;
        encoder.copy_buffer_to_buffer(coarsest, 0, triangles, 0, bytes);

        let round = [Kernel::Count, Kernel::Split, Kernel::Advance, Kernel::Mark];
        let rounds = std::iter::repeat_n(round, ROUNDS as usize - 1).flatten();
        let end = [
            Kernel::LaunchAll,
            Kernel::CountByTile,
            Kernel::Scan,
            Kernel::Emit,
        ];
        let Batch {
            sites,
            tangents,
            previous_positions,
            ..
        } = &self.batch;
        let has_streams = sites.is_some() || tangents.is_some() || previous_positions.is_some();
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("teaset displacement"),
            timestamp_writes: None,
        });
        for kernel in [Kernel::LaunchAll, Kernel::Mark]
            .into_iter()
            .chain(rounds)
            .chain(end)
            .chain(has_streams.then_some(Kernel::EmitStreams))
        {
            pipelines
                .dispatches
                .fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            pass.set_pipeline(&kernels.all[kernel as usize]);
            pass.set_bind_group(0, &groups[kernel as usize], &[]);
            match kernel {
                Kernel::Advance | Kernel::LaunchAll | Kernel::Scan => {
                    pass.dispatch_workgroups(1, 1, 1)
                }
                _ => pass.dispatch_workgroups_indirect(workgroups, 0),
            }
        }
        Ok(())
    }

    /// Has the statistics of the last recording sent back. `asked` are those of its options, for an error ratio of 1.
    pub fn request_report(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        asked: Statistics,
    ) {
        self.recordings += 1;
        let recording = self.recordings;
        let report = self.report.clone();
        let staging = staging_buffer(device, size_of::<State>() as u64);
        encoder.copy_buffer_to_buffer(&self.work[3], 0, &staging, 0, staging.size());
        encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |result| {
            let Some(bytes) = result.ok().and_then(|()| staging.get_mapped_range(..).ok()) else {
                return;
            };
            let state: State = bytemuck::pod_read_unaligned(&bytes);
            let statistics = Statistics {
                vertices: 3 * state.count as usize,
                triangles: state.count as usize,
                error: asked
                    .error
                    .map(|error| error * f64::from(state.error_ratio)),
                coarsened: state.coarsened != 0,
                ..asked
            };
            let mut report = report.lock().unwrap_or_else(PoisonError::into_inner);
            if report.is_none_or(|(latest, _)| latest < recording) {
                *report = Some((recording, statistics));
            }
        });
    }

    pub fn statistics(&self) -> Option<Statistics> {
        self.report
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .map(|(_, statistics)| statistics)
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.work.iter()
    }
}

impl GpuTessellator {
    /// Like [`PatchSet::displaced`], on the GPU. The mesh must fit in one buffer, which by default
    /// holds 1.4 million triangles. For frames, see [`GpuScene::add_displaced`](super::GpuScene::add_displaced).
    ///
    /// # Errors
    /// If the options are out of range, the mesh would be too large, a function is not valid, or the device fails.
    pub fn displace(
        &self,
        patches: &PatchSet,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        block_on(self.displace_async(patches, displacement, options))
    }

    /// [`GpuTessellator::displace`] without blocking, as a browser needs.
    ///
    /// # Errors
    /// As for [`displace`](Self::displace).
    pub async fn displace_async(
        &self,
        patches: &PatchSet,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        self.displace_base(BaseSurface::new(patches, |_| true), displacement, options)
            .await
    }

    pub(crate) async fn displace_base(
        &self,
        base: BaseSurface,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let pipelines @ Pipelines { device, queue, .. } = &*self.pipelines;
        let mut surface = Displaced::new(base, displacement.clone());
        let demand = Displacer::demand(pipelines, &surface, options, Streams::default())?;
        let mut displacer = Displacer::new(pipelines, &demand, Streams::default())?;
        let mut encoder = device.create_command_encoder(&Default::default());
        displacer.record(pipelines, &mut encoder, &mut surface, &demand)?;
        queue.submit([encoder.finish()]);

        let mut states: Vec<State> = Vec::new();
        read_buffer(device, queue, &displacer.work[3], 1, &mut states).await?;
        let count = states[0].count as usize;
        let is_coarsened = states[0].coarsened != 0;
        let statistics =
            (surface.base).statistics(options, count, states[0].error_ratio, is_coarsened);
        check_result(options, &statistics)?;
        let mut triangles: Vec<Triangle> = Vec::new();
        let mut vertices: Vec<[Vertex; 3]> = Vec::new();
        read_buffer(device, queue, &displacer.work[1], count, &mut triangles).await?;
        let source = &displacer.batch.vertices;
        read_buffer(device, queue, source, count, &mut vertices).await?;
        // The GPU's own order differs from run to run.
        let bits = |place: Vec2| place.to_array().map(f32::to_bits);
        triangles.sort_by_cached_key(|own| (own.tile, own.points.map(|point| bits(point.place))));
        let vertex = |triangle: &Triangle, corner: usize| vertices[triangle.slot as usize][corner];
        Ok(weld(&surface.base, &triangles, statistics, vertex))
    }
}
