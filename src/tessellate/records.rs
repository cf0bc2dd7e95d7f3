//! What the adaptive stages tell each other. The fields are described in `shared/records.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::patch::layout::ONE;

/// Stands for infinity, and survives being squared.
pub(crate) const UNBOUNDED: f32 = 1e15;
/// The most zones in one direction of a close-up.
pub(crate) const MAX_ZONES: usize = 16;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Line {
    pub position: u32,
    pub drift: f32,
    pub speed: f32,
    pub taper: f32,
    pub width: f32,
    pub bend: f32,
    pub turn: f32,
    pub pace: f32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    pub bands: Vec4,
    pub start: u32,
    pub end: u32,
    pub length: f32,
    pub growth: f32,
    pub turn: f32,
    pub arc: f32,
    pub unused: [f32; 2],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Hull {
    pub low: Vec3,
    pub twist: f32,
    pub high: Vec3,
    pub slack: f32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bound {
    pub low: Vec3,
    pub narrowest: f32,
    pub high: Vec3,
    pub error_bound: f32,
    pub whole: Vec2,
    pub weight: Vec2,
    pub widening: f32,
    pub unused: f32,
    pub uneven: Vec2,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Zone {
    pub start: u32,
    pub end: u32,
    pub allowed: f32,
    pub error: f32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Plan {
    pub first_span: u32,
    pub span_count: u32,
    pub first_zone: u32,
    pub zone_count: u32,
    pub allowed: f32,
    pub allowed_on_seams: f32,
    pub error: f32,
    pub least_rate: u32,
    pub bands: [u32; 2],
    pub is_dense: u32,
    pub feature_width: f32,
}

/// The most blocks in one direction of a face.
const MAX_BLOCKS: u32 = 8;

/// Where block `index` of `count` starts. The last one takes what the division leaves.
pub(crate) fn block_border(index: u32, count: u32) -> u32 {
    if index == count {
        ONE
    } else {
        index * (ONE / count)
    }
}

/// Every list of zones starts with these: for each number of blocks, so many equal zones that allow
/// any error.
pub(crate) fn even_zones() -> Vec<Zone> {
    let mut zones = Vec::new();
    for count in 1..=MAX_BLOCKS {
        for index in 0..count {
            zones.push(Zone {
                start: block_border(index, count),
                end: block_border(index + 1, count),
                allowed: UNBOUNDED,
                error: 0.0,
            });
        }
    }
    zones
}

/// Where those for so many blocks start.
pub(crate) fn first_even_zone(count: u32) -> u32 {
    count * (count - 1) / 2
}
