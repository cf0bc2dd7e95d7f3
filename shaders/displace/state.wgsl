// What a displaced mesh keeps from frame to frame, and what the stages of one frame tell each other.
// docs/displacement.md has the method. Such a mesh is the only member of its chain.

// The `parent` of a cell, or the `face` of a vertex, whose slot is not in use.
const FREE = 0xfffffffeu;

// A node in the tree of a face. The roots come first, and then pairs of halves.
struct Cell {
    // The u and the v of its corners. See cell.wgsl.
    us: vec4u,
    vs: vec4u,
    vertices: vec4u,
    face: u32,
    // NONE for a root.
    parent: u32,
    // Its first half, or 0 for a leaf, with the flags below.
    state: u32,
    // Its error over what is allowed in this frame. It is negative if the cell is out of view.
    error_ratio: f32,
    // See measure.wgsl. The second is a short pair.
    error: f32,
    margin_and_roughness: u32,
    // How it was bent when those were measured. See bending.wgsl.
    size: f32,
    twist: f32,
    slopes: vec4u,
}

const FIRST_HALF = (1u << 22u) - 1u;
// Two bits: the corner that the diagonal between its triangles starts at.
const DIAGONAL_SHIFT = 22u;
const HALVES_ALONG_V = 1u << 24u;
const CAN_BE_HALVED = 1u << 25u;
// The surface under it is a plane before it is displaced.
const IS_FLAT = 1u << 26u;
const IS_MEASURED = 1u << 27u;
const HAS_VERTICES = 1u << 28u;
const HAS_BENDING = 1u << 29u;

// A face, and a (u, v) on it. It names a vertex.
struct Location {
    face: u32,
    at: vec2u,
}

// The first vertices are at the starts of all parts, and have the numbers of those.
struct VertexRecord {
    face: u32,
    u: u32,
    v: u32,
    // One of the four kinds below, and with the last two the number of its twin or of its corner.
    sharing: u32,
}

const SHARED_WITH = (1u << 28u) - 1u;
const INSIDE = 0u;
const ON_OPEN_BORDER = 1u << 28u;
const ON_SEAM = 1u << 29u;
const AT_CORNER = 1u << 30u;
// Of the two vertices on a seam, that which gives the point its height.
const IS_OWNER = 1u << 31u;

// What the CPU asks of a frame.
struct Demand {
    // The pairs of cells that there is room for, and the entries of the lookup table less one.
    pair_room: u32,
    lookup_mask: u32,
    // A cell is halved if its error ratio is over this. It is more than 1 only to fit the budget.
    slack: f32,
    // At a level: the longest that a side of a cell may be, in its face's parameters. Otherwise 0.
    spacing: u32,
    // It differs from that of every earlier frame.
    stamp: u32,
    // 0 if only the parameters of a function have changed, which leaves flat cells as they were measured.
    has_base_moved: u32,
    // So many slots are taken by one invocation of the stages that add up over them. It is at most 32.
    run_length: u32,
    unused: u32,
}

// How far the slots have been used. Each `w` is a count, and the rest are the workgroups for that.
struct Occupancy {
    cells: vec4u,
    // The slots of cells, and those of vertices, a run at a time.
    cell_runs: vec4u,
    vertex_runs: vec4u,
    // The list of vertices in use, and the end of it that the last rounds added.
    all_vertices: vec4u,
    new_vertices: vec4u,
}

// What a frame counts, from 0.
struct Totals {
    free_pairs: atomic<u32>,
    taken_pairs: atomic<u32>,
    free_vertices: atomic<u32>,
    taken_vertices: atomic<u32>,
    // Those that were in use before the rounds, and those that the rounds added.
    kept_vertices: atomic<u32>,
    added_vertices: atomic<u32>,
    // Of both.
    border_vertices: atomic<u32>,
    triangles: atomic<u32>,
    rounds: atomic<u32>,
    shortages: atomic<u32>,
    visible_patches: atomic<u32>,
    // The bits of the worst error ratio. Positive floats order like their bits.
    error_ratio: atomic<u32>,
}

// Why a cell was not halved.
const OUT_OF_ROUNDS = 1u;
const OUT_OF_ROOM = 2u;
const OUT_OF_BUDGET = 4u;
// Or why it was not stitched.
const OUT_OF_LOOPS = 8u;

@group(0) @binding(29) var<storage, read_write> totals: Totals;
@group(0) @binding(47) var<storage, read_write> cells: array<Cell>;
@group(0) @binding(48) var<storage, read_write> records: array<VertexRecord>;
// The lists below, one after another.
@group(0) @binding(49) var<storage, read_write> lists: array<u32>;
@group(0) @binding(50) var<uniform> demand: Demand;
@group(0) @binding(51) var<uniform> occupancy: Occupancy;

// Where each list has entry `index`. The vertices in use come first, so that they stay when the room grows.
fn in_live_vertices(index: u32) -> u32 { return index; }
fn in_free_vertices(index: u32) -> u32 { return settings.max_vertices + index; }
// For each vertex, the stamp of the last frame in which a cell needed it.
fn in_stamps(index: u32) -> u32 { return 2u * settings.max_vertices + index; }
fn in_free_pairs(index: u32) -> u32 { return 3u * settings.max_vertices + index; }
// For each cell, its parent if the cell is to have halves, and otherwise FREE.
fn in_chain(index: u32) -> u32 { return in_free_pairs(demand.pair_room + index); }
// The cells to measure, round after round.
fn in_queue(index: u32) -> u32 { return in_chain(settings.face_count + 2u * demand.pair_room + index); }

fn location_of(vertex: u32) -> Location {
    let record = records[vertex];
    return Location(record.face, vec2u(record.u, record.v));
}

fn is_same(a: Location, b: Location) -> bool {
    return (a.face == b.face) & all(a.at == b.at);
}

fn launch_of(count: u32, to_a_job: u32) -> vec4u {
    return vec4u(workgroups(divide_up(count, to_a_job)), count);
}

// The slots from x up to y are those of run `job`, if so many are used.
fn run_of_slots(job: u32, count: u32) -> vec2u {
    return min(vec2u(job, job + 1u) * demand.run_length, vec2u(count));
}

// 1 at `index`, and 0 elsewhere. A product with it picks a column of a matrix.
fn only(index: u32) -> vec4f {
    return vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(index));
}

// If no cell were out of view. A vertex inside a face adds two, and one on its border one.
fn triangles_of(vertex_count: u32, border_count: u32) -> u32 {
    return 2u * (vertex_count - settings.face_count) - border_count;
}

// Of unit length, whatever the model's units. It is zero if `v` is.
fn direction_of(v: vec3f) -> vec3f {
    let scaled = v * (1.0 / largest(vec4f(abs(v), 1e-30)));
    return scaled * inverseSqrt(max(dot(scaled, scaled), 1e-30));
}

// The first 16 bits of each number, rounded away from 0. That keeps all of its range, and is within 1% of it.
fn pack_short(pair: vec2f) -> u32 {
    let bits = (bitcast<vec2u>(pair) + 0xffffu) >> vec2u(16u);
    return bits.x | (bits.y << 16u);
}

fn unpack_short(bits: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(bits << 16u, bits & 0xffff0000u));
}
