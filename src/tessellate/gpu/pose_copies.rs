//! Takes poses from a caller's buffers.
//!
//! Each is copied once, when the next frame is recorded. The caller may then overwrite it, while
//! the copy serves for as long as the pose does, and one frame more for motion vectors.

use std::sync::{Arc, OnceLock, Weak};

use glam::DVec3;

use super::store::{binding_limit, check_binding};
use crate::spline::Bounds;
use crate::tessellate::TessellateError;
use crate::tessellate::cage::{CagePose, CageTables, PositionsInBuffer, bounds_of_cage};
use crate::tessellate::nets::Precision;

pub(super) fn needs_trees() -> TessellateError {
    let cause = "this cage has too many kinds of crease, or too high a valence, to take its positions from a buffer; give them to move_cage";
    TessellateError::Invalid(cause.into())
}

/// One `copy_buffer_to_buffer`.
#[derive(Debug)]
struct Transfer {
    source: wgpu::Buffer,
    source_offset: u64,
    target: Arc<wgpu::Buffer>,
    target_offset: u64,
    size: u64,
}

#[derive(Debug, Default)]
pub(super) struct PoseCopies {
    /// Those that have been given since the last recording.
    given: Vec<Weak<CagePose>>,
    /// Those that it copied, in case it is never submitted.
    recorded: Vec<Weak<CagePose>>,
    /// One that no pose refers to any more is used again.
    buffers: Vec<Arc<wgpu::Buffer>>,
}

impl PoseCopies {
    /// A pose of `cage` whose `positions` are measured from `origin`, and lie within `bounds`.
    pub fn pose(
        &mut self,
        device: &wgpu::Device,
        cage: &CageTables,
        origin: DVec3,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<Arc<CagePose>, TessellateError> {
        let invalid = |cause: String| Err(TessellateError::Invalid(cause));
        let (size, count) = (positions.size(), cage.vertex_count as u64);
        if !(positions.buffer().usage()).contains(wgpu::BufferUsages::COPY_SRC) {
            return invalid("a buffer of positions needs the usage COPY_SRC".into());
        }
        if size < 12 * count || size % (4 * count) != 0 || !positions.offset().is_multiple_of(4) {
            return invalid(format!(
                "the cage has {count} vertices, but their slice has {size} bytes; it needs 12 or more for each, in whole words"
            ));
        }
        if bounds_of_cage(&[bounds.min, bounds.max], 2) != Ok(bounds) || bounds.diagonal() == 0.0 {
            return invalid("the box around a pose is empty, or out of range".into());
        }
        check_binding(device, "the positions of a cage", size)?;
        let pose = Arc::new(CagePose {
            points: Vec::new(),
            in_buffer: Some(PositionsInBuffer {
                buffer: positions.buffer().clone(),
                offset: positions.offset(),
                size,
                stride: size / count,
                copy: OnceLock::new(),
            }),
            precision: Precision::of_pose(bounds, Some(origin), cage.trees.accuracy),
            bounds,
        });
        self.given.push(Arc::downgrade(&pose));
        Ok(pose)
    }

    /// Has the copies of the last recording made again.
    pub fn undo_frame(&mut self) {
        self.given.append(&mut self.recorded);
    }

    /// Copies the poses that have been given.
    pub fn record(&mut self, device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder) {
        self.recorded = std::mem::take(&mut self.given);
        let poses: Vec<Arc<CagePose>> = self.recorded.iter().filter_map(Weak::upgrade).collect();
        let positions = poses.iter().filter_map(|pose| pose.in_buffer.as_ref());
        let mut positions: Vec<&PositionsInBuffer> = positions.collect();
        // A crowd in one buffer then takes one copy.
        positions.sort_unstable_by_key(|own| (&own.buffer, own.offset));
        self.find_room(device, &positions);

        let mut transfers: Vec<Transfer> = Vec::new();
        for own in positions {
            let Some((target, target_offset)) = own.copy.get().cloned() else {
                continue;
            };
            let next = Transfer {
                source: own.buffer.clone(),
                source_offset: own.offset,
                target,
                target_offset,
                size: own.size,
            };
            match transfers.last_mut() {
                Some(last) if last.leads_to(&next) => last.size += next.size,
                _ => transfers.push(next),
            }
        }
        for own in &transfers {
            let (from, to) = (own.source_offset, own.target_offset);
            encoder.copy_buffer_to_buffer(&own.source, from, &own.target, to, own.size);
        }
    }

    /// Gives those of `positions` that have no place for their copy one, in as few buffers as hold them.
    fn find_room(&mut self, device: &wgpu::Device, positions: &[&PositionsInBuffer]) {
        let homeless = || positions.iter().filter(|own| own.copy.get().is_none());
        let mut left: u64 = homeless().map(|own| own.size).sum();
        let mut target: Option<(Arc<wgpu::Buffer>, u64)> = None;
        for own in homeless() {
            target.take_if(|(buffer, used)| *used + own.size > buffer.size());
            let size = left.min(binding_limit(device));
            let (buffer, used) = target.get_or_insert_with(|| (self.buffer(device, size), 0));
            own.copy.get_or_init(|| (buffer.clone(), *used));
            *used += own.size;
            left -= own.size;
        }
    }

    fn buffer(&mut self, device: &wgpu::Device, size: u64) -> Arc<wgpu::Buffer> {
        let is_idle = |buffer: &Arc<wgpu::Buffer>| Arc::strong_count(buffer) == 1;
        let suits = |buffer: &&Arc<wgpu::Buffer>| {
            is_idle(buffer) && (size..=2 * size).contains(&buffer.size())
        };
        if let Some(buffer) = self.buffers.iter().find(suits) {
            return buffer.clone();
        }
        self.buffers.retain(|buffer| !is_idle(buffer));
        let buffer = Arc::new(device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("teaset poses"),
            size,
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        }));
        self.buffers.push(buffer.clone());
        buffer
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.buffers.iter().map(|buffer| &**buffer)
    }
}

impl Transfer {
    /// Whether `next` starts where it ends, in both buffers.
    fn leads_to(&self, next: &Self) -> bool {
        (&self.source, &self.target) == (&next.source, &next.target)
            && self.source_offset + self.size == next.source_offset
            && self.target_offset + self.size == next.target_offset
    }
}
