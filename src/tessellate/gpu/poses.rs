//! The poses of all seats of a roster, on the GPU. The driver of `cage/gather.wgsl` and `cage/refine.wgsl`.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::buffers::{Buffers, Jobs};
use super::output::Recorder;
use super::slot::Slot;
use super::stage::Stage;
use super::store::Store;
use crate::tessellate::TessellateError;
use crate::tessellate::cage::CagePose;

/// The fields are described in the shader.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Gather {
    pub start: u32,
    pub first_word: u32,
    pub stride: u32,
    pub first_vertex: u32,
    pub scale: f32,
}

/// The pose that a seat has been given.
#[derive(Debug)]
struct Loaded {
    pose: Arc<CagePose>,
    first_vertex: u32,
    /// What its points are measured in there.
    unit: f64,
    /// Whether its positions are in a buffer, and have yet to be gathered.
    is_waiting: bool,
}

#[derive(Debug)]
pub(super) struct Poses {
    /// Those of the roster, with poses and points of its own.
    pub buffers: Buffers,
    point_count: u32,
    /// By seat.
    loaded: Vec<Option<Loaded>>,
}

impl Poses {
    /// With room for so many vertices and points, of all `seats` together.
    pub fn new(
        model: &Buffers,
        seats: usize,
        vertex_count: u32,
        point_count: u32,
    ) -> Result<Self, TessellateError> {
        let mut buffers = model.clone();
        buffers.reserve::<Vec4>(Slot::Poses, vertex_count as usize)?;
        buffers.reserve::<Vec4>(Slot::Points, point_count as usize)?;
        Ok(Self {
            buffers,
            point_count,
            loaded: (0..seats).map(|_| None).collect(),
        })
    }

    /// Gives a seat `pose`, measured in `unit`, unless it has it.
    pub fn load(&mut self, seat: usize, first_vertex: u32, pose: &Arc<CagePose>, unit: f64) {
        let is_same = |own: &Loaded| Arc::ptr_eq(&own.pose, pose) && own.unit == unit;
        if self.loaded[seat].as_ref().is_some_and(is_same) {
            return;
        }
        let scale = (pose.precision.unit / unit) as f32;
        if scale == 1.0 {
            (self.buffers).write(Slot::Poses, first_vertex as usize, &pose.points);
        } else {
            let points: Vec<Vec4> = pose.points.iter().map(|&point| scale * point).collect();
            (self.buffers).write(Slot::Poses, first_vertex as usize, &points);
        }
        self.loaded[seat] = Some(Loaded {
            pose: pose.clone(),
            first_vertex,
            unit,
            is_waiting: pose.in_buffer.is_some(),
        });
    }

    /// Makes the points of all seats.
    pub fn record(&mut self, recorder: &mut Recorder) {
        for (source, gathers) in self.take_gathers() {
            let mut buffers = self.buffers.clone();
            buffers.set(Slot::Positions, Store::Buffer(source));
            (buffers.fill(Slot::Gathers, &gathers)).expect("they take less than the members");
            let vertices = gathers[gathers.len() - 1].start;
            recorder.run(&mut buffers, Stage::GATHER, Jobs::Known(vertices));
        }
        let points = Jobs::Known(self.point_count);
        recorder.run(&mut self.buffers, Stage::REFINE, points);
    }

    /// For each buffer that has poses which are waiting, their list as the shader takes it.
    fn take_gathers(&mut self) -> Vec<(wgpu::Buffer, Vec<Gather>)> {
        let mut lists: Vec<(wgpu::Buffer, Vec<Gather>)> = Vec::new();
        for loaded in self.loaded.iter_mut().flatten() {
            let is_waiting = std::mem::take(&mut loaded.is_waiting);
            let Some(positions) = loaded.pose.in_buffer.as_ref().filter(|_| is_waiting) else {
                continue;
            };
            let (copy, offset) = positions.copy.get().expect("copies are recorded first");
            let known = lists.iter().position(|(buffer, _)| *buffer == **copy);
            let index = known.unwrap_or_else(|| {
                lists.push(((**copy).clone(), vec![Gather::zeroed()]));
                lists.len() - 1
            });
            // The entry that ends the list becomes this one.
            let gathers = &mut lists[index].1;
            let start = gathers.pop().map_or(0, |end| end.start);
            gathers.push(Gather {
                start,
                first_word: (offset / 4) as u32,
                stride: (positions.stride / 4) as u32,
                first_vertex: loaded.first_vertex,
                scale: loaded.unit.recip() as f32,
            });
            gathers.push(Gather {
                start: start + (positions.size / positions.stride) as u32,
                ..Gather::zeroed()
            });
        }
        lists
    }
}
