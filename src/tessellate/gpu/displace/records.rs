//! The records of `shaders/displace/`, whose fields are described in `state.wgsl`.

use bytemuck::{Pod, Zeroable, cast};
use glam::{UVec2, Vec4};

use super::maps::GpuMaps;
use crate::patch::layout::Rectangle;
use crate::tessellate::displace::demand::is_quarter;
use crate::tessellate::displace::{DisplacementTable, Location, Source, roundings};
use crate::tessellate::gpu::stage::WORKGROUP;
use crate::tessellate::gpu::upload::Entry;
use crate::tessellate::packed::Packed;
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::tables::{NONE, Part};

/// The `face` of a vertex whose slot is not in use.
pub(super) const FREE: u32 = NONE - 1;
pub(super) const AT_CORNER: u32 = 1 << 30;
/// The number of a cell takes 22 bits.
pub(super) const MOST_CELLS: u64 = (1 << 22) - WORKGROUP as u64;
pub(super) const MAX_ROUNDS: u32 = 60;
pub(super) const REVIEW: u32 = MAX_ROUNDS;

/// The bits of [`Counters::shortages`](crate::tessellate::gpu::buffers::Counters::shortages).
pub(super) const OUT_OF_ROUNDS: u32 = 1;
pub(super) const OUT_OF_ROOM: u32 = 2;
pub(super) const OUT_OF_BUDGET: u32 = 4;
pub(super) const OUT_OF_LOOPS: u32 = 8;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    pub us: [u32; 4],
    pub vs: [u32; 4],
    pub vertices: [u32; 4],
    pub face: u32,
    pub parent: u32,
    pub state: u32,
    pub error_ratio: f32,
    pub error: f32,
    pub margin_and_roughness: u32,
    pub size: f32,
    pub twist: f32,
    pub slopes: [u32; 4],
}

impl Cell {
    /// All of `face`, which has yet to be measured.
    pub fn root(face: u32) -> Self {
        let corners = Rectangle::WHOLE.corners();
        Self {
            us: corners.map(|corner| corner.x),
            vs: corners.map(|corner| corner.y),
            face,
            parent: NONE,
            error_ratio: UNBOUNDED,
            ..Self::zeroed()
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct VertexRecord {
    pub face: u32,
    pub u: u32,
    pub v: u32,
    pub sharing: u32,
}

impl VertexRecord {
    pub fn at_start_of(part: &Part) -> Self {
        let Location { face, at } = Location::of_part(part);
        Self {
            face,
            u: at.x,
            v: at.y,
            sharing: AT_CORNER | part.corner,
        }
    }

    pub fn location(&self) -> Location {
        Location {
            face: self.face,
            at: UVec2::new(self.u, self.v),
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Demand {
    pub pair_room: u32,
    pub lookup_mask: u32,
    pub slack: f32,
    pub spacing: u32,
    pub stamp: u32,
    pub has_base_moved: u32,
    pub run_length: u32,
    pub unused: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Occupancy {
    pub cells: [u32; 4],
    pub cell_runs: [u32; 4],
    pub vertex_runs: [u32; 4],
    pub all_vertices: [u32; 4],
    pub new_vertices: [u32; 4],
}

impl Occupancy {
    /// With only so many roots, and the vertices of so many parts.
    pub fn of_roots(faces: usize, parts: usize, run_length: u32) -> Self {
        let launch = |count: usize, to_a_job: u32| {
            [
                (count as u32).div_ceil(to_a_job * WORKGROUP),
                1,
                1,
                count as u32,
            ]
        };
        Self {
            cells: launch(faces, 1),
            cell_runs: launch(faces, run_length),
            vertex_runs: launch(parts, run_length),
            all_vertices: launch(parts, 1),
            new_vertices: launch(0, 1),
        }
    }
}

/// See `queue.wgsl`: a header, a launch for each round, and one for the review.
pub(super) type Rounds = [Entry; 2 + REVIEW as usize];
/// See `table.wgsl`.
pub(super) type Lifted = [f32; 8];
pub(super) type Totals = [u32; 12];

/// The entries of the matrix, and those of each displacement.
const HEADER: usize = 3;
const STRIDE: usize = 5;

/// See `faces.wgsl`. `packed` has the faces in the GPU's order.
pub(super) fn face_records(packed: &Packed, table: &DisplacementTable) -> Vec<Entry> {
    let tables = &packed.tables;
    let record = |face: usize| {
        let material = table.material(packed.labels_of(face)[0].domain as usize);
        let displacement = HEADER + STRIDE * material.min(table.displacements.len());
        let is_quarter = is_quarter(tables, face).into();
        [displacement as u32, roundings(tables, face), is_quarter, 0]
    };
    (0..tables.faces.len()).map(record).collect()
}

/// See `table.wgsl`. After those of the materials comes one that moves nothing.
pub(super) fn displacement_records(table: &DisplacementTable, maps: &GpuMaps) -> Vec<Entry> {
    let bits = |vector: Vec4| cast::<[f32; 4], Entry>(vector.to_array());
    let matrix = table.to_object.as_mat3();
    let mut entries = Vec::from([0, 1, 2].map(|column| bits(matrix.col(column).extend(0.0))));
    for displacement in table.displacements.iter().chain([&None]) {
        let Some(displacement) = displacement else {
            entries.extend([[0; 4], [0; 4], [0; 4], [0; 4], [1, 1, 0, 0]]);
            continue;
        };
        let (curvature, range, shape) = match &*displacement.source {
            Source::Function { curvature, .. } => (*curvature, 0.0, [1, 1, 0, 0]),
            Source::Map(map) => {
                let [width, height] = map.levels[0].size.as_uvec2().to_array();
                let [in_u, in_v]: [bool; 2] = map.levels[0].is_clamped.into();
                let [least, most] = map.extremes;
                (0.0, most - least, [width, height, in_u.into(), in_v.into()])
            }
        };
        let (scale, midlevel) = (displacement.scale as f32, displacement.midlevel as f32);
        let [x, y] = displacement.transform.translation.to_array();
        entries.extend([
            bits(Vec4::new(scale, midlevel, curvature, range)),
            bits(displacement.parameters),
            cast(displacement.transform.matrix2.to_cols_array()),
            [x.to_bits(), y.to_bits(), maps.start_of(displacement), 0],
            shape,
        ]);
    }
    entries
}
