//! Times a pass by the GPU's own clock, without waiting for it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::Gpu;

/// Timestamps at the start and the end of a pass. On a device that has none, it never has a time.
pub(crate) struct Clock {
    gpu: Gpu,
    queries: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    latest: Arc<Mutex<Option<Duration>>>,
}

impl Clock {
    pub fn new(gpu: &Gpu) -> Self {
        let queries = gpu
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| {
                let descriptor = wgpu::QuerySetDescriptor {
                    label: None,
                    ty: wgpu::QueryType::Timestamp,
                    count: 2,
                };
                let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
                (
                    gpu.device.create_query_set(&descriptor),
                    gpu.buffer("timestamps", size_of::<[u64; 2]>(), usage),
                )
            });
        Self {
            gpu: gpu.clone(),
            queries,
            latest: Arc::default(),
        }
    }

    pub fn compute_pass(&self) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        Some(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries.as_ref()?.0,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        })
    }

    /// For a pass that `starts` the clock, or `stops` it, or both.
    pub fn render_pass(
        &self,
        starts: bool,
        stops: bool,
    ) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let (query_set, _) = self.queries.as_ref().filter(|_| starts || stops)?;
        Some(wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: starts.then_some(0),
            end_of_pass_write_index: stops.then_some(1),
        })
    }

    /// Asks for the time of the pass that has just been recorded.
    pub fn request(&self, encoder: &mut wgpu::CommandEncoder) {
        let Some((queries, resolved)) = &self.queries else {
            return;
        };
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let staging = self.gpu.buffer("timestamps", size_of::<[u64; 2]>(), usage);
        encoder.resolve_query_set(queries, 0..2, resolved, 0);
        encoder.copy_buffer_to_buffer(resolved, 0, &staging, 0, staging.size());
        let mapped = staging.clone();
        let latest = self.latest.clone();
        let period = self.gpu.queue.get_timestamp_period();
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |outcome| {
            let bytes = outcome.ok().and_then(|()| mapped.get_mapped_range(..).ok());
            let time =
                bytes.and_then(|bytes| elapsed(bytemuck::pod_read_unaligned(&bytes), period));
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = time;
        });
    }

    /// The newest time that has arrived.
    pub fn latest(&self) -> Option<Duration> {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The time between two timestamps, unless the driver gave zeros or ran backward.
fn elapsed([start, end]: [u64; 2], nanoseconds_per_tick: f32) -> Option<Duration> {
    let nanoseconds = end.saturating_sub(start) as f64 * f64::from(nanoseconds_per_tick);
    (start != 0 && nanoseconds > 0.0).then(|| Duration::from_nanos(nanoseconds as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_that_are_zero_or_run_backward_give_no_time() {
        assert_eq!(elapsed([100, 600], 2.0), Some(Duration::from_micros(1)));
        assert_eq!(
            [[0, 0], [0, 600], [600, 600], [600, 100]].map(|ticks| elapsed(ticks, 2.0)),
            [None; 4]
        );
    }
}
