//! Plans a frame: shares the budget among the groups, and has their meshes made.

use glam::{DAffine3, DVec3};

use super::frame::{FramePlan, Order, Shown};
use super::groups::{Census, Group};
use super::instances::VisibleInstance;
use super::mesh_key::Kind;
use super::meshes::Meshes;
use super::object::Cost;
use super::placement::PreviousPlacement;
use super::{GpuScene, Placement, Processor};
use crate::hashed::HashMap;
use crate::spline::Bounds;
use crate::tessellate::frustum::Frustum;
use crate::tessellate::gpu::extras::Extras;
use crate::tessellate::gpu::history::OldShape;
use crate::tessellate::{Detail, Options, TessellateError, View};

/// So many LODs span every tolerance that `f32` can meet.
pub(super) const MAX_CLIMB: i32 = 40;

impl GpuScene {
    /// Does all for a new frame but the GPU's part.
    pub(super) fn plan(
        &mut self,
        options: &Options,
        origin: DVec3,
    ) -> Result<FramePlan, TessellateError> {
        if let Detail::PixelError(pixels, _) = options.detail
            && !(pixels.is_finite() && pixels > 0.0)
        {
            return Err(TessellateError::PixelError(pixels));
        }
        let mut frame = self.start_frame(options.detail, origin);
        let all_visible = self.visible_instances(options.detail, &frame.other_views)?;
        let budget = options
            .max_triangles
            .map_or_else(|| self.default_budget(), u64::from);
        let (groups, climb, rest) =
            self.climb_ribbons(&all_visible, options.without_budget(), budget, &frame)?;
        frame.is_coarsened = climb > 0;
        let rest = self.share_among_displaced(&groups, options.detail, rest, &mut frame)?;
        self.share_out(&groups, rest, &mut frame)?;
        for group in groups {
            self.place(group, origin, &mut frame);
        }
        self.share_chains(&mut frame);
        upload(&self.meshes, &mut self.placements, &frame.placements)?;
        if self.streams().has_motion {
            upload(
                &self.meshes,
                &mut self.previous_placements,
                &frame.previous_placements,
            )?;
        }
        Ok(frame)
    }

    /// With what does not depend on which instances are in view.
    fn start_frame(&self, detail: Detail, origin: DVec3) -> FramePlan {
        let past = &self.history.past;
        let mut motions = HashMap::default();
        for (&key, old) in &past.shapes {
            let motion = self.objects.get(key).map(|object| object.motion_from(old));
            motions.extend(motion.filter(|own| !own.is_still()).map(|own| (key, own)));
        }
        FramePlan {
            other_views: self.other_views.beside(detail),
            motions,
            were_displaced: past.displaced.clone(),
            has_motion: past.differs(origin),
            has_error: !matches!(detail, Detail::Level(_))
                && self
                    .objects
                    .iter()
                    .any(|(_, object)| object.cost_of_base().is_some()),
            ..FramePlan::default()
        }
    }

    fn visible_instances(
        &mut self,
        detail: Detail,
        other_views: &[View],
    ) -> Result<Vec<VisibleInstance>, TessellateError> {
        let mut frustums = Vec::new();
        for view in detail.view().iter().chain(other_views) {
            frustums.push(Frustum::new(view, DVec3::ZERO).ok_or(TessellateError::View)?);
        }
        let mut all_visible = self.instances.seen(&self.objects, &frustums);
        let old_poses = &self.history.past.poses;
        // One that has only just gone back to its object's pose has moved in a way of its own.
        for visible in all_visible.iter_mut().filter(|_| !old_poses.is_empty()) {
            visible.has_pose |= matches!(old_poses.get(&visible.instance), Some(OldShape::Pose(_)));
        }
        Ok(all_visible)
    }

    /// For the GPU to make the mesh of `group`.
    pub(super) fn order(&self, group: &Group, options: Options, frame: &FramePlan) -> Order {
        Order {
            key: group.key,
            options,
            extras: self.extras(group, frame),
            instances: group.members.len() as u32,
            gain: group.gain_of_mesh(),
            triangles: self.triangles(group, 1.0) / group.members.len() as f64,
        }
    }

    fn extras(&self, group: &Group, frame: &FramePlan) -> Extras {
        let object = &self.objects[group.key.object];
        let mut views = Vec::new();
        if let Kind::Own(index) = group.key.kind
            && let Some(instance) = self.instances.slots.at(index)
        {
            let placed = |view: &View| view.of_placed(&instance.transform);
            views.extend(frame.other_views.iter().map(placed));
        }
        let motion = match group.key.posed_by {
            Some(index) => (self.history.past.poses.get(&index)).map(|old| object.motion_from(old)),
            None => frame.motions.get(&group.key.object).cloned(),
        };
        Extras {
            views,
            attributes: object.attributes.clone(),
            motion: motion.unwrap_or_default(),
        }
    }

    fn default_budget(&self) -> u64 {
        let faces = self.objects.iter().filter_map(|(_, object)| {
            Some(object.shown as u64 * object.cost_of_base()?.tables.faces.len() as u64)
        });
        Options::budget_for(faces.sum())
    }

    pub(super) fn cost_of(&self, group: &Group) -> Option<Cost<'_>> {
        self.objects[group.key.object].cost()
    }

    /// Whether the CPU makes the group's mesh, and so counts it before the others get their shares.
    /// Only the GPU evaluates attributes and old positions.
    fn is_on_ribbon(&self, group: &Group, frame: &FramePlan) -> bool {
        let object = &self.objects[group.key.object];
        let is_moving = object.cage().is_some_and(|cage| cage.is_moving)
            || group.key.posed_by.is_some()
            || frame.motions.contains_key(&group.key.object);
        let is_plain = object.attributes.is_none() && object.displaced.is_none();
        matches!(group.key.kind, Kind::Lod(_)) && !is_moving && is_plain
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
        frame: &FramePlan,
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
            let (on_ribbons, others): (Vec<&Group>, Vec<&Group>) = groups
                .iter()
                .partition(|group| self.is_on_ribbon(group, frame));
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
    pub(super) fn make_on_cpu(
        &mut self,
        group: &Group,
        options: &Options,
    ) -> Result<usize, TessellateError> {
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
            .filter(|group| !self.is_on_ribbon(group, frame) && !self.is_displaced(group))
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
                let order = self.order(group, options, frame);
                frame.on_gpu.push(order);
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
        let past = &self.history.past;
        for &index in &group.members {
            let Some(instance) = self.instances.slots.at(index) else {
                continue;
            };
            let own = instance.own_bounds(&self.objects);
            let bounds = Bounds {
                min: own.min - object.origin(),
                max: own.max - object.origin(),
            };
            let mut transform = instance.transform * from_vertices;
            transform.translation -= origin;
            let placement = Placement::new(&transform, bounds, instance.tag);
            frame.placements.push(placement);
            if self.streams().has_motion {
                let old = past.transforms.get(&index).copied().flatten();
                let mut old = old.unwrap_or(instance.transform) * from_vertices;
                old.translation -= past.origin.unwrap_or(origin);
                (frame.previous_placements).push(PreviousPlacement::new(&old, &placement));
            }
        }
        frame.shown.push(Shown {
            key: group.key,
            placements: first..frame.placements.len() as u32,
            gain: group.gain_of_mesh(),
        });
    }
}

/// Writes `placements` into `buffer`, or into a larger one.
fn upload<T: bytemuck::Pod>(
    meshes: &Meshes,
    buffer: &mut Option<wgpu::Buffer>,
    placements: &[T],
) -> Result<(), TessellateError> {
    let Meshes { device, queue, .. } = meshes;
    let bytes = size_of_val(placements) as u64;
    let limit = device.limits().max_buffer_size;
    if bytes > limit {
        return Err(TessellateError::TooLargeForDevice {
            what: "the instances in view",
            bytes,
            limit,
        });
    }
    buffer.take_if(|buffer| buffer.size() < bytes);
    let buffer = buffer.get_or_insert_with(|| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("teaset placements"),
            size: bytes.next_power_of_two().clamp(1024, limit),
            usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    });
    queue.write_buffer(buffer, 0, bytemuck::cast_slice(placements));
    Ok(())
}
