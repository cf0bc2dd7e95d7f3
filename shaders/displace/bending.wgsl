// How a cell is bent, as far as its four vertices tell. That stays the same when it is only turned or
// shifted. Its change since the cell was measured says how far the error may have drifted.

struct Bending {
    positions: mat4x3f,
    lengths: vec4f,
    // The sine of the angle between each side and the surface, at its start and at its end.
    starts: vec4f,
    ends: vec4f,
    // How far its diagonals pass each other.
    twist: f32,
}

fn vertex_position(vertex: u32) -> vec3f {
    return vertices[vertex].position_normal.xyz;
}

fn vertex_normal(vertex: u32) -> vec3f {
    return vec3f(vertices[vertex].position_normal.w, vertices[vertex].normal_uv.xy);
}

fn positions_of(corners: vec4u) -> mat4x3f {
    return mat4x3f(vertex_position(corners.x), vertex_position(corners.y), vertex_position(corners.z), vertex_position(corners.w));
}

fn bending_of(corners: vec4u) -> Bending {
    let p = positions_of(corners);
    let n = mat4x3f(vertex_normal(corners.x), vertex_normal(corners.y), vertex_normal(corners.z), vertex_normal(corners.w));
    let sides = mat4x3f(p[1], p[2], p[3], p[0]) - p;
    let lengths = vec4f(length(sides[0]), length(sides[1]), length(sides[2]), length(sides[3]));
    let starts = vec4f(dot(n[0], sides[0]), dot(n[1], sides[1]), dot(n[2], sides[2]), dot(n[3], sides[3]));
    let ends = vec4f(dot(n[1], sides[0]), dot(n[2], sides[1]), dot(n[3], sides[2]), dot(n[0], sides[3]));
    let normal = unit(cross(direction_of(p[2] - p[0]), direction_of(p[3] - p[1])));
    let inverses = 1.0 / max(lengths, vec4f(1e-30));
    return Bending(p, lengths, starts * inverses, ends * inverses, dot(normal, sides[0]));
}

fn store_bending(cell: u32, bending: Bending) {
    let a = bending.starts;
    let b = bending.ends;
    cells[cell].slopes = vec4u(pack2x16snorm(a.xy), pack2x16snorm(a.zw), pack2x16snorm(b.xy), pack2x16snorm(b.zw));
    cells[cell].size = dot(bending.lengths, vec4f(1.0));
    cells[cell].twist = bending.twist;
}

// A cubic whose slopes at its ends change by a and b moves by at most 4/27 of its length times |a| + |b|.
// The rest is a margin, for sides that are no cubics.
const DRIFT_OVER_SLOPE = 0.25;

// About the most that the error of a cell has changed by.
fn drift_of(cell: u32, bending: Bending) -> f32 {
    let old = cells[cell].slopes;
    let starts = vec4f(unpack2x16snorm(old.x), unpack2x16snorm(old.y));
    let ends = vec4f(unpack2x16snorm(old.z), unpack2x16snorm(old.w));
    let sides = DRIFT_OVER_SLOPE * bending.lengths * (abs(bending.starts - starts) + abs(bending.ends - ends));
    let size = dot(bending.lengths, vec4f(1.0));
    let growth = abs(size - cells[cell].size) / max(cells[cell].size, 1e-30);
    return max(sides.x, sides.z) + max(sides.y, sides.w) + 0.5 * abs(bending.twist - cells[cell].twist) + 2.0 * growth * cells[cell].error;
}
