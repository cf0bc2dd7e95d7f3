//! Reading from the GPU: statistics a frame or two late, and whole buffers as futures.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use bytemuck::{Pod, Zeroable};

use super::buffers::{Buffers, Counters, Launch, MAX_CHUNKS};
use super::pipelines::Pipelines;
use super::slot::Slot;
use super::wait::failed;
use crate::tessellate::{Statistics, TessellateError};

pub(super) fn staging_buffer(device: &wgpu::Device, size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("teaset read-back"),
        size,
        usage,
        mapped_at_creation: false,
    })
}

impl Buffers {
    /// The first `count` records at `slot`, once all that has been submitted is done.
    pub async fn read<T: Pod>(
        &self,
        pipelines: &Pipelines,
        slot: Slot,
        count: usize,
    ) -> Result<Vec<T>, TessellateError> {
        let mut records = Vec::new();
        let Pipelines { device, queue, .. } = pipelines;
        read_buffer(device, queue, self.get(slot), count, &mut records).await?;
        Ok(records)
    }
}

/// Appends the first `count` records of `buffer` to `records`, once all that has been submitted
/// is done.
pub(crate) async fn read_buffer<T: Pod>(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    count: usize,
    records: &mut Vec<T>,
) -> Result<(), TessellateError> {
    if count == 0 {
        return Ok(());
    }
    let staging = staging_buffer(device, (count * size_of::<T>()) as u64);
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, staging.size());
    let (sender, mapped) = futures_channel::oneshot::channel();
    encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |result| {
        let _ = sender.send(result);
    });
    queue.submit([encoder.finish()]);
    #[cfg(not(target_family = "wasm"))]
    wait_on_another_thread(device).await?;
    mapped.await.map_err(failed)?.map_err(failed)?;
    let bytes = staging.get_mapped_range(..).map_err(failed)?;
    let of_each = bytes.chunks_exact(size_of::<T>());
    records.extend(of_each.map(bytemuck::pod_read_unaligned::<T>));
    Ok(())
}

/// A native device calls back only while someone polls it, which must not hold up the executor.
#[cfg(not(target_family = "wasm"))]
async fn wait_on_another_thread(device: &wgpu::Device) -> Result<(), TessellateError> {
    let (sender, done) = futures_channel::oneshot::channel();
    let device = device.clone();
    let wait = move || {
        let outcome = device.poll(wgpu::PollType::wait_indefinitely());
        // The caller may end the process as soon as it hears, so the device must be let go first.
        drop(device);
        let _ = sender.send(outcome);
    };
    std::thread::Builder::new().spawn(wait).map_err(failed)?;
    done.await.map_err(failed)?.map_err(failed)?;
    Ok(())
}

/// Of a mesh with a launch for each of its chunks.
pub(super) fn statistics(launches: &[Launch], counters: &Counters) -> Statistics {
    Statistics {
        vertices: counters.vertices as usize,
        triangles: counters.triangles as usize,
        visible_patches: counters.visible_patches as usize,
        error: Some(counters.error.into()),
        coarsened: launches.iter().any(|launch| launch.coarsened != 0),
    }
}

const FREE: u8 = 0;
const PENDING: u8 = 1;
const MAPPED: u8 = 2;

/// Frees a report whose mapping failed, or whose encoder was dropped without being submitted.
struct Pending(Arc<AtomicU8>);

impl Drop for Pending {
    fn drop(&mut self) {
        let _ = self
            .0
            .compare_exchange(PENDING, FREE, Ordering::Release, Ordering::Relaxed);
    }
}

#[derive(Debug)]
struct Report {
    buffer: wgpu::Buffer,
    state: Arc<AtomicU8>,
    /// The frame that it is about.
    of_frame: Option<u64>,
}

/// A ring of small buffers that carry the statistics of adaptive frames back, a frame or two late.
#[derive(Debug)]
pub(super) struct Reports {
    ring: [Report; 3],
    /// The newest statistics that have arrived, and their frame.
    latest: Option<(u64, Statistics)>,
    /// What those were made from.
    counters: Counters,
}

impl Reports {
    /// For a mesh of up to [`MAX_CHUNKS`].
    pub fn new(device: &wgpu::Device) -> Self {
        let size = (size_of::<Counters>() + MAX_CHUNKS * size_of::<Launch>()) as u64;
        let report = |_| Report {
            buffer: staging_buffer(device, size),
            state: Arc::new(FREE.into()),
            of_frame: None,
        };
        Self {
            ring: std::array::from_fn(report),
            latest: None,
            counters: Counters::zeroed(),
        }
    }

    /// Asks for the statistics of `frame`, unless they are on their way or the ring is full.
    pub fn request(&mut self, encoder: &mut wgpu::CommandEncoder, chunks: &[&Buffers], frame: u64) {
        self.collect();
        let is_free = |report: &Report| report.state.load(Ordering::Acquire) == FREE;
        let on_its_way = |report: &Report| !is_free(report) && report.of_frame == Some(frame);
        if self.latest.is_some_and(|(about, _)| about == frame) || self.ring.iter().any(on_its_way)
        {
            return;
        }
        let Some(report) = self.ring.iter_mut().find(|report| is_free(report)) else {
            return;
        };
        let mut offset = size_of::<Counters>() as u64;
        encoder.clear_buffer(&report.buffer, 0, None);
        encoder.copy_buffer_to_buffer(chunks[0].get(Slot::Counters), 0, &report.buffer, 0, offset);
        for chunk in chunks {
            let launch = chunk.get(Slot::Launch);
            encoder.copy_buffer_to_buffer(launch, 0, &report.buffer, offset, launch.size());
            offset += launch.size();
        }
        report.of_frame = Some(frame);
        report.state.store(PENDING, Ordering::Release);
        let pending = Pending(report.state.clone());
        encoder.map_buffer_on_submit(&report.buffer, wgpu::MapMode::Read, .., move |result| {
            let pending = pending;
            if result.is_ok() {
                pending.0.store(MAPPED, Ordering::Release);
            }
        });
    }

    /// The frame of the newest statistics that have been collected.
    pub fn latest_frame(&self) -> Option<u64> {
        self.latest.map(|(frame, _)| frame)
    }

    /// That frame, and its counters.
    pub fn latest_counters(&self) -> Option<(u64, Counters)> {
        Some((self.latest_frame()?, self.counters))
    }

    /// The newest statistics that have arrived.
    pub fn collect(&mut self) -> Option<Statistics> {
        for report in self
            .ring
            .iter()
            .filter(|report| report.state.load(Ordering::Acquire) == MAPPED)
        {
            if let (Some(frame), Ok(bytes)) = (&report.of_frame, report.buffer.get_mapped_range(..))
                && self.latest.is_none_or(|(latest, _)| latest < *frame)
            {
                let (counters, launches) = bytes.split_at(size_of::<Counters>());
                let launches: Vec<Launch> = bytemuck::pod_collect_to_vec(launches);
                self.counters = bytemuck::pod_read_unaligned(counters);
                self.latest = Some((*frame, statistics(&launches, &self.counters)));
            }
            report.buffer.unmap();
            report.state.store(FREE, Ordering::Release);
        }
        self.latest.map(|(_, statistics)| statistics)
    }
}
