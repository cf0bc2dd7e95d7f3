//! One frame of a scene: shares the budget among the groups, and has their meshes made.

use std::ops::Range;

use glam::{DAffine3, DVec3};

use super::groups::{Census, Group, Kind, MeshKey};
use super::instances::Sighting;
use super::meshes::Mesh;
use super::object::{Object, Smooth};
use super::{GpuScene, Placement, Processor};
use crate::spline::Bounds;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::gpu::buffers::Launch;
use crate::tessellate::gpu::mesher::Workshop;
use crate::tessellate::{Detail, Options, TessellateError};

/// The most meshes that the GPU makes for a frame. The smallest beyond that are quicker to make on
/// the CPU than to record.
const MAX_ON_GPU: usize = 64;

/// So many rungs span every tolerance that `f32` can meet.
const MAX_CLIMB: i32 = 40;

/// A group as it was recorded.
#[derive(Debug)]
pub(super) struct Shown {
    pub key: MeshKey,
    pub placements: Range<u32>,
    /// From the error of its mesh to that of the frame.
    pub gain: f64,
}

#[derive(Debug, Default)]
pub(super) struct Frame {
    pub shown: Vec<Shown>,
    /// The options for each mesh that the GPU makes.
    on_gpu: Vec<(MeshKey, Options)>,
    /// The same for those that are displaced, with the number of their instances.
    displaced: Vec<(MeshKey, Options, u32)>,
    pub placements: Vec<Placement>,
    /// Whether instances took higher rungs than they should, to fit the budget.
    pub is_coarsened: bool,
    pub has_error: bool,
}

impl GpuScene {
    /// Does all for a new frame but the GPU's part.
    pub(super) fn plan(
        &mut self,
        options: &Options,
        origin: DVec3,
    ) -> Result<Frame, TessellateError> {
        let frustum = match options.detail {
            Detail::PixelError(pixels, view) if pixels.is_finite() && pixels > 0.0 => {
                Some(Frustum::new(&view, DVec3::ZERO).ok_or(TessellateError::View)?)
            }
            Detail::PixelError(pixels, _) => return Err(TessellateError::PixelError(pixels)),
            _ => None,
        };
        let sightings = self.instances.seen(&self.objects, frustum.as_ref());
        let budget = options
            .max_triangles
            .map_or_else(|| self.default_budget(), u64::from);
        let (groups, climb, rest) = self.climb_ladders(&sightings, options.detail, budget)?;
        let mut frame = Frame {
            is_coarsened: climb > 0,
            has_error: !matches!(options.detail, Detail::Level(_))
                && self
                    .objects
                    .iter()
                    .any(|(_, object)| object.smooth().is_some() || object.displaced().is_some()),
            ..Frame::default()
        };
        let rest = self.share_among_displaced(&groups, rest, &mut frame)?;
        self.share_out(&groups, rest, &mut frame)?;
        for group in groups {
            self.place(group, origin, &mut frame);
        }
        self.upload_placements(&frame.placements)?;
        Ok(frame)
    }

    fn default_budget(&self) -> u64 {
        let faces = self.objects.iter().filter_map(|(_, object)| {
            Some(object.shown as u64 * object.smooth()?.geometry.packed.tables.faces.len() as u64)
        });
        Options::budget_for(faces.sum())
    }

    fn smooth_of(&self, group: &Group) -> Option<&Smooth> {
        self.objects[group.key.object].smooth()
    }

    /// Whether the CPU makes the group's mesh, and so counts it before the others get their shares.
    fn is_on_ladder(&self, group: &Group) -> bool {
        matches!(group.key.kind, Kind::Rung(_))
            && self
                .smooth_of(group)
                .is_some_and(|smooth| smooth.geometry.moved_cage.is_none())
    }

    /// The triangles that a group draws at its coarsest, with so much of its appetite.
    fn triangles(&self, group: &Group, share: f64) -> f64 {
        let Some(smooth) = self.smooth_of(group) else {
            return 0.0;
        };
        group.members.len() as f64
            * (smooth.geometry.coarsest.triangles as f64 + share * group.appetite)
    }

    /// Makes the groups, and the meshes of those on a ladder, as many rungs higher as it takes to
    /// fit `budget`. Also returns that number, and what is left for the other groups.
    fn climb_ladders(
        &mut self,
        sightings: &[Sighting],
        detail: Detail,
        budget: u64,
    ) -> Result<(Vec<Group>, i32, f64), TessellateError> {
        let near = self.census(sightings, detail).near();
        let mut climb = 0;
        loop {
            let groups = self.census(sightings, detail).groups(&near, climb);
            let coarsest: f64 = groups.iter().map(|group| self.triangles(group, 0.0)).sum();
            if coarsest > budget as f64 && !matches!(detail, Detail::Level(_)) {
                return Err(TessellateError::Budget {
                    budget: budget as u32,
                    coarsest: coarsest as u64,
                });
            }
            let (on_ladders, others): (Vec<&Group>, Vec<&Group>) =
                groups.iter().partition(|group| self.is_on_ladder(group));
            if on_ladders.is_empty() {
                return Ok((groups, 0, budget as f64));
            }

            // An appetite may be a few times too large, and must not coarsen a frame that fits.
            let wanted = |groups: &[&Group], share: f64| -> f64 {
                groups
                    .iter()
                    .map(|group| self.triangles(group, share))
                    .sum()
            };
            let reserved = wanted(&others, 0.5f64.powi(climb + 1));
            let is_worth_a_try = reserved + wanted(&on_ladders, 0.25) <= budget as f64;
            if is_worth_a_try || climb == MAX_CLIMB {
                let mut rest = budget as f64;
                for group in on_ladders {
                    rest -= group.members.len() as f64
                        * self.make_on_cpu(group, &group.detail.into())? as f64;
                }
                if rest >= reserved || climb == MAX_CLIMB {
                    return Ok((groups, climb, rest));
                }
            }
            climb += 1;
        }
    }

    fn census<'a>(&'a self, sightings: &'a [Sighting], detail: Detail) -> Census<'a> {
        Census {
            objects: &self.objects,
            instances: &self.instances.slots,
            sightings,
            detail,
        }
    }

    /// Returns the number of triangles.
    fn make_on_cpu(&mut self, group: &Group, options: &Options) -> Result<usize, TessellateError> {
        let object = self
            .objects
            .get_mut(group.key.object)
            .ok_or(TessellateError::NotInScene)?;
        Ok(self.meshes.on_cpu(group.key, object, options)?.triangles)
    }

    fn is_displaced(&self, group: &Group) -> bool {
        self.objects[group.key.object].displaced().is_some()
    }

    /// Their appetites are not known, so the displaced groups share evenly: all of `budget`, or half
    /// if there are others. Returns what is left.
    fn share_among_displaced(
        &mut self,
        groups: &[Group],
        budget: f64,
        frame: &mut Frame,
    ) -> Result<f64, TessellateError> {
        let displaced: Vec<&Group> = groups
            .iter()
            .filter(|group| self.is_displaced(group))
            .collect();
        if displaced.is_empty() {
            return Ok(budget);
        }
        let has_others = groups.iter().any(|group| self.smooth_of(group).is_some());
        let rest = if has_others { budget / 2.0 } else { 0.0 };
        for &group in &displaced {
            let share = (budget - rest) / (displaced.len() * group.members.len()) as f64;
            let options = Options::from(group.detail).with_max_triangles(share as u32);
            if self.processor == Processor::Cpu {
                self.make_on_cpu(group, &options)?;
            } else {
                frame
                    .displaced
                    .push((group.key, options, group.members.len() as u32));
            }
        }
        Ok(rest)
    }

    /// Gives each group that is not on a ladder its coarsest mesh, and the rest of `budget` by its
    /// appetite. The CPU makes its meshes at once.
    fn share_out(
        &mut self,
        groups: &[Group],
        budget: f64,
        frame: &mut Frame,
    ) -> Result<(), TessellateError> {
        let mut groups: Vec<&Group> = groups
            .iter()
            .filter(|group| !self.is_on_ladder(group) && !self.is_displaced(group))
            .collect();
        groups.sort_by(|a, b| b.appetite.total_cmp(&a.appetite));
        let weight =
            |group: &Group| self.triangles(group, 0.0) + self.triangles(group, 1.0).min(1e18);
        let total: f64 = groups.iter().map(|group| weight(group)).sum();
        let spare = budget
            - groups
                .iter()
                .map(|group| self.triangles(group, 0.0))
                .sum::<f64>();
        let share = |group: &&Group| {
            let triangles = self.triangles(group, 0.0) + spare.max(0.0) * (weight(group) / total);
            Options::from(group.detail)
                .with_max_triangles((triangles / group.members.len() as f64) as u32)
        };
        let shares: Vec<Options> = groups.iter().map(share).collect();

        for (group, options) in groups.into_iter().zip(shares) {
            let is_for_gpu = self.smooth_of(group).is_some_and(|smooth| {
                smooth.geometry.moved_cage.is_some()
                    || self.processor != Processor::Cpu && frame.on_gpu.len() < MAX_ON_GPU
            });
            if is_for_gpu {
                frame.on_gpu.push((group.key, options));
            } else {
                self.make_on_cpu(group, &options)?;
            }
        }
        Ok(())
    }

    fn place(&self, group: Group, origin: DVec3, frame: &mut Frame) {
        let object = &self.objects[group.key.object];
        let from_vertices = DAffine3::from_translation(object.origin());
        let bounds = Bounds {
            min: object.bounds.min - object.origin(),
            max: object.bounds.max - object.origin(),
        };
        let first = frame.placements.len() as u32;
        for instance in group
            .members
            .iter()
            .filter_map(|&index| self.instances.slots.at(index))
        {
            let mut transform = instance.transform * from_vertices;
            transform.translation -= origin;
            frame
                .placements
                .push(Placement::new(&transform, bounds, instance.tag));
        }
        frame.shown.push(Shown {
            key: group.key,
            placements: first..frame.placements.len() as u32,
            gain: if let Kind::Own(_) = group.key.kind {
                1.0
            } else {
                group.gain
            },
        });
    }

    fn upload_placements(&mut self, placements: &[Placement]) -> Result<(), TessellateError> {
        let device = &self.meshes.device;
        let bytes = size_of_val(placements) as u64;
        let limit = device.limits().max_buffer_size;
        if bytes > limit {
            return Err(TessellateError::TooLargeForDevice {
                what: "the instances in view",
                bytes,
                limit,
            });
        }
        self.placements.take_if(|buffer| buffer.size() < bytes);
        let buffer = self.placements.get_or_insert_with(|| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("teaset placements"),
                size: bytes.next_power_of_two().clamp(1024, limit),
                usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        self.meshes
            .queue
            .write_buffer(buffer, 0, bytemuck::cast_slice(placements));
        Ok(())
    }

    /// Records the meshes of the frame that the GPU makes. Returns whether any was due.
    pub(super) fn record_meshes(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<bool, TessellateError> {
        let mut has_displaced = false;
        for (key, options, instances) in self.frame.displaced.clone() {
            has_displaced |= self.record_displaced(encoder, key, &options, instances)?;
        }
        if self.frame.on_gpu.is_empty() {
            return Ok(has_displaced);
        }
        let pipelines = self
            .pipelines
            .as_deref()
            .ok_or(TessellateError::Unsupported)?;
        let mut due = Vec::new();
        for (key, options) in &self.frame.on_gpu {
            if let Some(smooth) = self
                .objects
                .get_mut(key.object)
                .and_then(Object::smooth_mut)
            {
                let (mesher, pool) = self.meshes.on_gpu(*key);
                let geometry = &mut smooth.geometry;
                if mesher.prepare(
                    &mut Workshop {
                        geometry,
                        pipelines,
                        pool,
                    },
                    options,
                )? {
                    due.push(*key);
                }
            }
        }
        for &key in &due {
            self.meshes.on_gpu(key).0.clear(encoder);
        }
        if !due.is_empty() {
            let descriptor = wgpu::ComputePassDescriptor {
                label: Some("teaset"),
                timestamp_writes,
            };
            let mut pass = encoder.begin_compute_pass(&descriptor);
            for &key in &due {
                if let Some(smooth) = self
                    .objects
                    .get_mut(key.object)
                    .and_then(Object::smooth_mut)
                {
                    self.meshes
                        .on_gpu(key)
                        .0
                        .record(&mut smooth.geometry, pipelines, &mut pass);
                }
            }
        }
        for shown in &self.frame.shown {
            if let Some((Mesh::Gpu(mesher), _)) = self.meshes.held.get_mut(&shown.key) {
                mesher.request_report(encoder);
                let count = shown.placements.len() as u32;
                for batch in mesher
                    .batches
                    .iter()
                    .filter(|batch| batch.triangles.is_none())
                {
                    self.meshes.queue.write_buffer(
                        &batch.indirect,
                        Launch::INSTANCE_COUNT,
                        &count.to_le_bytes(),
                    );
                }
            }
        }
        Ok(has_displaced || !due.is_empty())
    }
}
