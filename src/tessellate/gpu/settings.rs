//! What the CPU tells the stages of a frame.

use bytemuck::{Pod, Zeroable};

use crate::tessellate::cpu::cage::zones::MAX_ZONES;
use crate::tessellate::pattern::Size;
use crate::tessellate::settings::{Goal, Metric};
use crate::tessellate::tables::Summary;

/// The fields are described in `shared/tables.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Settings {
    pub face_count: u32,
    pub seam_count: u32,
    pub corner_count: u32,
    pub piece_count: u32,
    pub max_triangles: u32,
    pub max_vertices: u32,
    pub budget: u32,
    pub part_count: u32,
    pub drawn_count: u32,
    pub is_alone: u32,
    pub kept_count: u32,
    pub member_count: u32,
    pub zone_room: u32,
    pub point_count: u32,
    pub rounds: u32,
    pub entry_count: u32,
}

impl Settings {
    /// For one member, with `room` in the buffers, and a `budget` of triangles for all instances.
    pub fn new(summary: &Summary, room: Size, budget: u64) -> Self {
        // The shaders add two such numbers.
        let limit = |count: u64| count.min(i32::MAX as u64) as u32;
        Self {
            face_count: summary.face_count as u32,
            seam_count: summary.seam_count as u32,
            corner_count: summary.corner_count as u32,
            piece_count: summary.piece_count as u32,
            max_triangles: limit(room.triangles),
            max_vertices: limit(room.vertices),
            budget: limit(budget),
            part_count: summary.part_count as u32,
            drawn_count: summary.drawn_count as u32,
            is_alone: 1,
            kept_count: summary.kept_count,
            member_count: 1,
            zone_room: zone_room(summary),
            entry_count: summary.entry_count(),
            ..Self::zeroed()
        }
    }
}

/// See [`Settings::zone_room`].
pub(super) fn zone_room(summary: &Summary) -> u32 {
    /// Each has over ten segments in some direction, so more would be past any usual budget.
    const MOST_CLOSE_UPS: usize = 1 << 15;
    let room = match summary.face_count {
        faces if !summary.has_trees() => faces.min(MOST_CLOSE_UPS),
        // The faces of a large cage are small, and need few zones.
        ..=16_384 => MAX_ZONES,
        16_385..=262_144 => MAX_ZONES / 2,
        _ => MAX_ZONES / 4,
    };
    room as u32
}

/// The fields are described in `shared/member.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Member {
    pub metric: Metric,
    pub gain: f32,
    pub noise: f32,
    pub instances: u32,
    pub is_mirrored: u32,
    pub first_face: u32,
    pub end_face: u32,
    pub first_point: u32,
    pub first_vertex: u32,
    pub vertex_count: u32,
    pub first_stencil: u32,
    pub first_view: u32,
    pub view_count: u32,
    pub attributes: u32,
    pub attribute_count: u32,
    pub motion: u32,
    pub unused: u32,
}

impl Member {
    /// One that is drawn once, and has no faces yet.
    pub fn new(goal: &Goal) -> Self {
        Self {
            metric: goal.metric,
            gain: goal.gain as f32,
            noise: goal.noise as f32,
            instances: 1,
            ..Self::zeroed()
        }
    }

    /// Gives member `index` of `members` these other views, whose records go at the end.
    pub fn add_views(members: &mut Vec<Self>, index: usize, views: &[Metric]) {
        members[index].first_view = members.len() as u32;
        members[index].view_count = views.len() as u32;
        members.extend(views.iter().map(|&metric| Self {
            metric,
            ..Self::zeroed()
        }));
    }
}
