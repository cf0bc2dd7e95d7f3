// The records and the buffers of displacement.

const NONE = 0xffffffffu;

struct Demand {
    // Of the view, pointing inward.
    planes: array<vec4f, 6>,
    depth: vec4f,
    parameters: vec4f,
    map_size: vec2i,
    scale: f32,
    midlevel: f32,
    // The error that is allowed at a depth of 1.
    tolerance: f32,
    nearest_depth: f32,
    rounding: f32,
    // For a level, how often every side is halved. Otherwise it is NONE.
    even_rounds: u32,
    // The most triangles.
    room: u32,
    tile_count: u32,
    is_mirrored: u32,
    // Of a function.
    curvature: f32,
}

// A patch.
struct Tile {
    // Its homogeneous control points are measured from here.
    anchor: vec3f,
    // 1 if it is displaced, and otherwise 0.
    share: f32,
    uvs: array<vec2f, 4>,
    net: u32,
    // u in the low byte.
    degrees: u32,
    // Of its normal.
    sign: f32,
    // How far it is from what it stands for.
    gap: f32,
}

// One side of a seam. The other is the one whose number differs in the last bit.
struct Border {
    // In the parameters of its tile, which is NONE on the outside.
    start: vec2f,
    end: vec2f,
    // How its first point moves for a height of 1.
    miter: vec3f,
    tile: u32,
    // The border whose tile owns that point.
    corner: u32,
}

struct Point {
    place: vec2f,
    // The border that it is on, or NONE, and how far along. A corner is the start of a border.
    border: u32,
    along: f32,
}

struct Triangle {
    points: array<Point, 3>,
    tile: u32,
    // Two bits for each side.
    sides: u32,
    // Its error over what is allowed. It is negative until it has been measured.
    error_ratio: f32,
    // Its place among the triangles that are drawn.
    slot: u32,
}

const INSIDE = 0u;
const ON_SEAM = 1u;
const ON_POLE = 2u;

struct State {
    count: u32,
    round: u32,
    // The triangles that this round adds: as counted, and as written so far.
    extra: atomic<u32>,
    written: atomic<u32>,
    // The bits of the greatest.
    error_ratio: atomic<u32>,
    coarsened: u32,
}

@group(0) @binding(0) var<uniform> demand: Demand;
@group(0) @binding(1) var<storage> nets: array<vec4f>;
@group(0) @binding(2) var<storage> tiles: array<Tile>;
@group(0) @binding(3) var<storage> borders: array<Border>;
@group(0) @binding(4) var<storage> values: array<f32>;
@group(0) @binding(5) var<storage, read_write> triangles: array<Triangle>;
// A bit for each key. Keys that share one only split a few more sides, and alike for both triangles.
@group(0) @binding(6) var<storage, read_write> marks: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> state: State;
@group(0) @binding(8) var<storage, read_write> workgroups: array<u32, 3>;
// Four words for each tile: its first vertex, and a count of its triangles.
@group(0) @binding(9) var<storage, read_write> offsets: array<atomic<u32>>;
@group(0) @binding(10) var<storage, read_write> vertices: array<vec4f>;
@group(0) @binding(11) var<storage, read_write> indices: array<u32>;
@group(0) @binding(12) var<storage, read_write> launch: array<u32>;

fn unit_or(vector: vec3f, otherwise: vec3f) -> vec3f {
    let square = dot(vector, vector);
    return select(otherwise, vector * inverseSqrt(max(square, 1e-36)), square > 1e-36);
}
