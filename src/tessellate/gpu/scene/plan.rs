//! Plans a frame: shares the budget among the groups, and has their meshes made.

use glam::{DAffine3, DVec3};

use super::frame::{FramePlan, Order, Shown};
use super::groups::{Census, Group};
use super::instances::VisibleInstance;
use super::mesh_key::Kind;
use super::object::Cost;
use super::{GpuScene, Placement, Processor};
use crate::spline::Bounds;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::{Detail, Options, TessellateError};

/// So many LODs span every tolerance that `f32` can meet.
pub(super) const MAX_CLIMB: i32 = 40;

impl GpuScene {
    /// Does all for a new frame but the GPU's part.
    pub(super) fn plan(
        &mut self,
        options: &Options,
        origin: DVec3,
    ) -> Result<FramePlan, TessellateError> {
        let frustum = match options.detail {
            Detail::PixelError(pixels, view) if pixels.is_finite() && pixels > 0.0 => {
                Some(Frustum::new(&view, DVec3::ZERO).ok_or(TessellateError::View)?)
            }
            Detail::PixelError(pixels, _) => return Err(TessellateError::PixelError(pixels)),
            _ => None,
        };
        let all_visible = self.instances.seen(&self.objects, frustum.as_ref());
        let budget = options
            .max_triangles
            .map_or_else(|| self.default_budget(), u64::from);
        let (groups, climb, rest) =
            self.climb_ribbons(&all_visible, options.without_budget(), budget)?;
        let mut frame = FramePlan {
            is_coarsened: climb > 0,
            has_error: !matches!(options.detail, Detail::Level(_))
                && self
                    .objects
                    .iter()
                    .any(|(_, object)| object.cost().is_some() || object.displaced().is_some()),
            ..FramePlan::default()
        };
        let rest = self.share_among_displaced(&groups, rest, &mut frame)?;
        self.share_out(&groups, rest, &mut frame)?;
        for group in groups {
            self.place(group, origin, &mut frame);
        }
        self.share_chains(&mut frame);
        self.upload_placements(&frame.placements)?;
        Ok(frame)
    }

    fn default_budget(&self) -> u64 {
        let faces = self.objects.iter().filter_map(|(_, object)| {
            Some(object.shown as u64 * object.cost()?.tables.faces.len() as u64)
        });
        Options::budget_for(faces.sum())
    }

    fn cost_of(&self, group: &Group) -> Option<Cost<'_>> {
        self.objects[group.key.object].cost()
    }

    /// Whether the CPU makes the group's mesh, and so counts it before the others get their shares.
    fn is_on_ribbon(&self, group: &Group) -> bool {
        let is_moving = self.objects[group.key.object]
            .cage()
            .is_some_and(|cage| cage.is_moving);
        matches!(group.key.kind, Kind::Lod(_)) && !is_moving && group.key.posed_by.is_none()
    }

    /// The triangles that a group draws at its coarsest, with so much of its triangle estimate.
    fn triangles(&self, group: &Group, share: f64) -> f64 {
        let Some(cost) = self.cost_of(group) else {
            return 0.0;
        };
        group.members.len() as f64 * (cost.coarsest + share * group.triangle_estimate)
    }

    /// Makes the groups, and the meshes of those in a LOD chain, as many LODs coarser as it takes to
    /// fit `budget`. Also returns that number, and what is left for the other groups.
    fn climb_ribbons(
        &mut self,
        all_visible: &[VisibleInstance],
        options: Options,
        budget: u64,
    ) -> Result<(Vec<Group>, i32, f64), TessellateError> {
        let mut climb = 0;
        loop {
            let groups = self.census(all_visible, options).groups(climb);
            let coarsest: f64 = groups.iter().map(|group| self.triangles(group, 0.0)).sum();
            if coarsest > budget as f64 && !matches!(options.detail, Detail::Level(_)) {
                return Err(TessellateError::Budget {
                    budget: budget as u32,
                    coarsest: coarsest as u64,
                });
            }
            let (on_ribbons, others): (Vec<&Group>, Vec<&Group>) =
                groups.iter().partition(|group| self.is_on_ribbon(group));
            if on_ribbons.is_empty() {
                return Ok((groups, 0, budget as f64));
            }

            // An estimate may be a few times too large, and must not coarsen a frame that fits.
            let wanted = |groups: &[&Group], share: f64| -> f64 {
                let counts = groups.iter().map(|group| self.triangles(group, share));
                counts.sum()
            };
            let reserved = wanted(&others, 0.5f64.powi(climb + 1));
            let is_worth_a_try = reserved + wanted(&on_ribbons, 0.25) <= budget as f64;
            if is_worth_a_try || climb == MAX_CLIMB {
                let mut rest = budget as f64;
                for group in on_ribbons {
                    rest -= group.members.len() as f64
                        * self.make_on_cpu(group, &group.options)? as f64;
                }
                if rest >= reserved || climb == MAX_CLIMB {
                    return Ok((groups, climb, rest));
                }
            }
            climb += 1;
        }
    }

    fn census<'a>(&'a self, all_visible: &'a [VisibleInstance], options: Options) -> Census<'a> {
        Census {
            objects: &self.objects,
            instances: &self.instances.slots,
            all_visible,
            options,
        }
    }

    /// Returns the number of triangles.
    fn make_on_cpu(&mut self, group: &Group, options: &Options) -> Result<usize, TessellateError> {
        let object = self
            .objects
            .get_mut(group.key.object)
            .ok_or(TessellateError::NotInScene)?;
        let pose = self.instances.pose_for(group.key, object);
        Ok(self
            .meshes
            .on_cpu(group.key, object, pose, options)?
            .triangles)
    }

    fn is_displaced(&self, group: &Group) -> bool {
        self.objects[group.key.object].displaced().is_some()
    }

    /// Their triangle estimates are not known, so the displaced groups share evenly: all of `budget`, or half
    /// if there are others. Returns what is left.
    fn share_among_displaced(
        &mut self,
        groups: &[Group],
        budget: f64,
        frame: &mut FramePlan,
    ) -> Result<f64, TessellateError> {
        let displaced: Vec<&Group> = groups
            .iter()
            .filter(|group| self.is_displaced(group))
            .collect();
        if displaced.is_empty() {
            return Ok(budget);
        }
        let has_others = groups.iter().any(|group| self.cost_of(group).is_some());
        let rest = if has_others { budget / 2.0 } else { 0.0 };
        for &group in &displaced {
            let share = (budget - rest) / (displaced.len() * group.members.len()) as f64;
            let options = group.options.with_max_triangles(share as u32);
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

    /// Gives each group that is not in a LOD chain its coarsest mesh, and the rest of `budget` by its
    /// triangle estimate. The CPU makes its meshes at once.
    fn share_out(
        &mut self,
        groups: &[Group],
        budget: f64,
        frame: &mut FramePlan,
    ) -> Result<(), TessellateError> {
        let groups: Vec<&Group> = groups
            .iter()
            .filter(|group| !self.is_on_ribbon(group) && !self.is_displaced(group))
            .collect();
        let weight =
            |group: &Group| self.triangles(group, 0.0) + self.triangles(group, 1.0).min(1e18);
        let total: f64 = groups.iter().map(|group| weight(group)).sum();
        let least = groups.iter().map(|group| self.triangles(group, 0.0));
        let spare = budget - least.sum::<f64>();
        let share = |group: &&Group| {
            let triangles = self.triangles(group, 0.0) + spare.max(0.0) * (weight(group) / total);
            group
                .options
                .with_max_triangles((triangles / group.members.len() as f64) as u32)
        };
        let shares: Vec<Options> = groups.iter().map(share).collect();

        for (group, options) in groups.into_iter().zip(shares) {
            if self.processor != Processor::Cpu && self.cost_of(group).is_some() {
                frame.on_gpu.push(Order {
                    key: group.key,
                    options,
                    instances: group.members.len() as u32,
                    gain: group.gain_of_mesh(),
                    triangles: self.triangles(group, 1.0) / group.members.len() as f64,
                });
            } else {
                self.make_on_cpu(group, &options)?;
            }
        }
        Ok(())
    }

    fn place(&self, group: Group, origin: DVec3, frame: &mut FramePlan) {
        let object = &self.objects[group.key.object];
        let from_vertices = DAffine3::from_translation(object.origin());
        let first = frame.placements.len() as u32;
        for instance in group
            .members
            .iter()
            .filter_map(|&index| self.instances.slots.at(index))
        {
            let own = instance.own_bounds(&self.objects);
            let bounds = Bounds {
                min: own.min - object.origin(),
                max: own.max - object.origin(),
            };
            let mut transform = instance.transform * from_vertices;
            transform.translation -= origin;
            frame
                .placements
                .push(Placement::new(&transform, bounds, instance.tag));
        }
        frame.shown.push(Shown {
            key: group.key,
            placements: first..frame.placements.len() as u32,
            gain: group.gain_of_mesh(),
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
}
