// The tables that all tessellation stages share. Each struct has a Rust twin of the same name.
//
// Two rules hold in every stage, because of Mesa's software drivers. An invocation runs fewer than
// 65,535 loop iterations in all, or its loops silently end. And a search tests at the top of its
// loop: on GL, a value that is loaded just before a `break` is lost while other lanes go on.
// A third is for Microsoft's FXC: a vector's component is never written through a variable index.
//
// Those drivers also run the whole body of a loop once more after its test has failed in every lane.
// So a loop with a costly body and few turns repeats its test at the bottom. The test at the top
// must stay one that the compiler cannot drop, so it is never a flag that the bottom has just tested.

// Positions along a side or a ruler are fixed-point numbers, so that every invocation agrees on them.
const ONE = 1u << 30u;
const NONE = 0xffffffffu;
// Stands for infinity, and survives being squared.
const UNBOUNDED = 1e15;

// With true normals, rates aim to keep a blended normal within this angle of the surface's: 4 degrees.
// But they pass over features that are narrower than so many times the allowed error.
const NORMAL_ERROR = 0.06981317;
const FEATURE_WIDTH = 2.0;

// Kernels: which code evaluates a face.
const CUBIC = 0u;
const RATIONAL_CUBIC = 1u;
const GENERAL = 2u;

// The kernel that this pipeline is built for. It passes over faces of the others.
override KERNEL: u32 = CUBIC;
// Whether every face is one piece, so that none is ever searched for.
override IS_LONE: bool = true;
// Whether all marks are evenly spaced, as at a level, so that none is ever loaded.
override IS_EVEN: bool = true;
// Whether some face of a cage has a surface of texture coordinates.
override HAS_TEXTURES: bool = false;
// Whether some face of a cage is beside a crease of finite sharpness.
override HAS_ROUNDINGS: bool = false;
// Whether a member can have views beside its own.
override HAS_OTHER_VIEWS: bool = false;
// Whether a displaced surface has changed since some of its cells were measured.
override IS_MOVING: bool = false;

// How much one invocation does. A hardware GPU wants many small jobs, a software adapter few large ones.
override STRIP_ROWS: u32 = 16u;
override STRIP_COLUMNS: u32 = 1u;
override RUN_LENGTH: u32 = 4u;
// A hardware GPU wants neighbouring invocations to write neighbouring vertices, so a grid is stored
// row by row. A CPU's cache wants each invocation to write one after another, so there it is stored
// column by column.
override BY_COLUMNS: bool = false;
// The invocations that share a piece: a power of two. With 1 there is no barrier, which suits a
// software adapter. See team.wgsl.
override TEAM: u32 = 1u;
// The faces of a cage that one workgroup plans. A software adapter gives a workgroup to one thread.
override PLAN_GROUP: u32 = 64u;
// A face of a cage is split no further after so many iterations. Only Mesa's software drivers need that.
override MAX_EFFORT: u32 = 0xffffffffu;

const WORKGROUP = 64u;
// Larger dispatches wrap into rows of this many workgroups.
const DISPATCH_ROW = 32768u;

fn invocation(id: vec3u) -> u32 {
    return id.y * (DISPATCH_ROW * WORKGROUP) + id.x;
}

// An indirect dispatch with too many workgroups in a row would silently run nothing.
fn workgroups(jobs: u32) -> vec3u {
    let groups = divide_up(jobs, WORKGROUP);
    return vec3u(min(groups, DISPATCH_ROW), divide_up(groups, DISPATCH_ROW), 1u);
}

// A table in a texture has a texel for each entry, row after row.
const TABLE_WIDTH = 4096u;

fn texel(index: u32) -> vec2u {
    return vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH);
}

fn divide_up(a: u32, b: u32) -> u32 {
    return (a + b - 1u) / b;
}

fn to_unit(position: u32) -> f32 {
    return f32(i32(position)) * (1.0 / f32(ONE));
}

// a · b, for fixed-point numbers up to ONE.
fn multiply_fixed(a: u32, b: u32) -> u32 {
    let high = vec2u(a, b) >> vec2u(15u);
    let low = vec2u(a, b) & vec2u(0x7fffu);
    return high.x * high.y + ((high.x * low.y + low.x * high.y) >> 15u);
}

fn largest(v: vec4f) -> f32 {
    return max(max(v.x, v.y), max(v.z, v.w));
}

// A patch with no area has no normal, but a vertex must hold one.
fn unit(normal: vec3f) -> vec3f {
    let squared = dot(normal, normal);
    return select(vec3f(0.0, 0.0, 1.0), normal * inverseSqrt(squared), squared > 1e-28);
}

// The point that lies so far `along` a side.
fn side_point(side: u32, along: u32) -> vec2u {
    let point = select(vec2u(along, 0u), vec2u(ONE, along), (side & 1u) != 0u);
    return select(point, ONE - point, side >= 2u);
}

// A net starts with its anchor and scale, and the texture coordinates of its corners. The
// homogeneous control points follow, u fastest, measured from the anchor in units of the scale.
// In a face that may have caps, a last entry says how far the piece deviates from the true surface.
const NET_HEADER = 3u;

// The bits of a face's `flags`. It is separable if it is rational, and each weight is a factor for its
// row times one for its column.
const HAS_CAPS = 1u;
const SEPARABLE = 2u;

// A face is a square of parameters, which one or more pieces cover.
struct FaceInfo {
    // Of its first piece. The others follow, `net_size` apart. A face with patch trees has its first
    // tree here instead, and their number in `net_size`.
    net: u32,
    kernel: u32,
    first_part: u32,
    // Bit k is set if side k is collapsed to a point.
    poles: u32,
    degree_u: u32,
    degree_v: u32,
    part_count: u32,
    // Fewer segments than this would join the same two vertices by two edges.
    least_rate: u32,
    net_size: u32,
    // Where its layout is in `faces`. See face.wgsl.
    layout_id: u32,
    // Among the pieces of all faces, and among the lines of all lattices.
    first_piece: u32,
    first_line: u32,
    flags: u32,
    // See creases.wgsl.
    creases: u32,
    // The patches that it stands for in statistics and meshes.
    patch_count: u32,
    // Which mesh it is part of. See member.wgsl.
    member: u32,
}

// A stretch of a side that lies on one seam. A face's parts run counter-clockwise from its corner 0.
struct Part {
    face: u32,
    side: u32,
    start: u32,
    end: u32,
    // NONE on a collapsed side.
    seam: u32,
    // 1 if the part runs against its seam.
    reversed: u32,
    // The corner point that it starts at.
    corner: u32,
    // Of a cage: whether the faces at its seam, or at its corner, may have normals of their own.
    sharp: u32,
}

// How many segments one direction of a face, or a seam, wants. See ruler.wgsl.
struct Ruler {
    demand: u32,
    tightening: f32,
}

// A factor and a shift, which scale every demand by x / 2^y. A factor of 0 asks for the coarsest mesh.
alias Scale = vec2u;

// How one face is cut into triangles. See pattern.wgsl.
struct FacePattern {
    sides: vec4u,
    cells: vec2u,
    border: u32,
    ribbon: u32,
}

struct Settings {
    face_count: u32,
    seam_count: u32,
    corner_count: u32,
    piece_count: u32,
    // What the buffers hold, and how many triangles all instances together may draw.
    max_triangles: u32,
    max_vertices: u32,
    budget: u32,
    part_count: u32,
    // The faces after these are the halo of a chunk, and get no triangles.
    drawn_count: u32,
    // 0 if other chunks share seams with this one. They might not agree on which faces are close-ups.
    is_alone: u32,
    // The marks of a ruler that counting keeps. See march.wgsl.
    kept_count: u32,
    member_count: u32,
    // The close-ups that there is room for, or for cages the zones of each ruler.
    zone_room: u32,
    // Of all cages, with their refined points.
    point_count: u32,
    // The most times that cages are planned. See cage/rounds.wgsl.
    rounds: u32,
    // Of `offsets`.
    entry_count: u32,
}

// The faces whose triangles go into one vertex and one index buffer.
struct Page {
    // The offsets of the first face, and the sizes of all of them.
    base: vec4u,
    size: vec4u,
    first_face: u32,
    end_face: u32,
    scale: Scale,
    // Of all seams: the offset of the first one's points and jobs, and the number of jobs.
    seam_point_base: u32,
    seam_job_base: u32,
    seam_jobs: u32,
    unused: u32,
}

// The lanes of an entry in `offsets`. A seam has no triangles, and its VERTICES are the points inside it.
const VERTICES = 0u;
const TRIANGLES = 1u;
const JOBS = 2u;
const MARKS = 3u;

// What the adaptive stages add up. All chunks share these counters, which start each frame at 0.
struct Counters {
    // The bits of the worst error, in the unit that was asked for. Positive floats order like their bits.
    error: atomic<u32>,
    // These three count every instance.
    visible_patches: atomic<u32>,
    triangles: atomic<u32>,
    vertices: atomic<u32>,
    close_ups: atomic<u32>,
    // For each round of the search in budget.wgsl: a bit for each candidate that is over the budget.
    over: array<atomic<u32>, 3>,
    // Of a displaced mesh: the cells that have halves, its triangles if none were out of view, the rounds
    // that had any cell, and why it is coarser than it should be. See displace/state.wgsl.
    split_count: u32,
    unculled_triangles: u32,
    rounds: u32,
    shortages: u32,
}

struct Vertex {
    position_normal: vec4f,
    normal_uv: vec4f,
}

fn pack_vertex(position: vec3f, normal: vec3f, uv: vec2f) -> Vertex {
    return Vertex(vec4f(position, normal.x), vec4f(normal.yz, uv));
}

struct Triangle {
    a: u32,
    b: u32,
    c: u32,
}

// The other tables are in in_buffers.wgsl.
@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<uniform> page: Page;
// Two for each face, then one for each seam.
@group(0) @binding(5) var<storage, read_write> rulers: array<Ruler>;
// For each face, then each seam, then the end: the sum of the sizes before it. For cages it goes on
// with the VERTICES inside each face, and their end.
@group(0) @binding(8) var<storage, read_write> offsets: array<vec4u>;
@group(0) @binding(10) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(11) var<storage, read_write> triangles: array<Triangle>;
@group(0) @binding(12) var<storage, read_write> counters: Counters;

// Invocations contend for an atomic only if they would change it.
fn report_error(error: f32) {
    if bitcast<u32>(error) > atomicLoad(&counters.error) {
        atomicMax(&counters.error, bitcast<u32>(error));
    }
}

fn face_info(id: u32) -> FaceInfo {
    let a = from_faces(4u * id);
    let b = from_faces(4u * id + 1u);
    let c = from_faces(4u * id + 2u);
    let d = from_faces(4u * id + 3u);
    return FaceInfo(a.x, a.y, a.z, a.w, b.x, b.y, b.z, b.w, c.x, c.y, c.z, c.w, d.x, d.y, d.z, d.w);
}

fn part_at(id: u32) -> Part {
    let a = from_parts(2u * id);
    let b = from_parts(2u * id + 1u);
    return Part(a.x, a.y, a.z, a.w, b.x, b.y, b.z, b.w);
}

fn interior_entry(face: u32) -> u32 {
    return settings.face_count + settings.seam_count + 1u + face;
}

// The parts of a seam or, counting on from the seams, of a corner.
fn parts_on(seam: u32) -> vec2u {
    return from_parts(2u * settings.part_count + seam).xy;
}

fn stored_pattern(id: u32) -> FacePattern {
    let b = from_face_patterns(2u * id + 1u);
    return FacePattern(from_face_patterns(2u * id), b.xy, b.z, b.w);
}

fn store_pattern(id: u32, pattern: FacePattern) {
    to_face_patterns(2u * id, pattern.sides);
    to_face_patterns(2u * id + 1u, vec4u(pattern.cells, pattern.border, pattern.ribbon));
}
