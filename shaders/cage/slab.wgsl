// Compares a tile with a flat quadrilateral, which bounds the error of any triangles that fill it.
//
// That is far less strict than its bend where the surface is flat but its parameters are not, as
// around an extraordinary vertex.

// A quadrilateral in a plane.
struct Slab {
    is_convex: bool,
    origin: vec3f,
    axes: mat3x3f,
    // The x and the y of a direction out of each side, and of one out of the corner at its end. The
    // third column is minus how far the slab reaches in each.
    sides: mat3x4f,
    tips: mat3x4f,
    // How far its corners may be from the surface's.
    corner_error: f32,
}

// How far a surface reaches from a slab.
struct Reach {
    // Above its plane, and below it.
    heights: vec2f,
    // For each side: outside it, past the corner at its end, and how far the surface's own side sags
    // into the slab.
    outside: vec4f,
    past_corners: vec4f,
    sag: vec4f,
}

fn farther(a: Reach, b: Reach) -> Reach {
    return Reach(max(a.heights, b.heights), max(a.outside, b.outside), max(a.past_corners, b.past_corners), max(a.sag, b.sag));
}

// How far apart a surface with this `reach` and its triangles can be.
fn error_of(slab: Slab, reach: Reach) -> f32 {
    let beside = max(reach.outside, reach.outside.yzwx);
    let at_corners = sqrt(largest(beside * beside + reach.past_corners * reach.past_corners)) + slab.corner_error;
    return length(vec2f(reach.heights.x + reach.heights.y, max(at_corners, largest(reach.outside + reach.sag))));
}

// Four lines through `points`, each across a direction with this `x` and `y`.
fn lines_across(x: vec4f, y: vec4f, points: mat2x4f) -> mat3x4f {
    let inverses = inverseSqrt(max(x * x + y * y, vec4f(1e-36)));
    return mat3x4f(x * inverses, y * inverses, -(x * points[0] + y * points[1]) * inverses);
}

// On the corners of the net.
fn slab_of(axes: mat3x3f) -> Slab {
    let corners = transpose(axes * net_corners());
    let ends = mat2x4f(corners[0].yzwx, corners[1].yzwx);
    let steps = ends - mat2x4f(corners[0], corners[1]);
    let is_convex = all(steps[0] * steps[1].yzwx > steps[1] * steps[0].yzwx);
    let sides = lines_across(steps[1], -steps[0], ends);
    // The sum of two normals and the difference of two sides both halve the angle, and one is long.
    let x = sides[0];
    let y = sides[1];
    let tips = lines_across(x + x.yzwx - y + y.yzwx, y + y.yzwx + x - x.yzwx, ends);
    return Slab(is_convex, net.anchor, axes, sides, tips, net.corner_error);
}

// No value of a cubic is greater. Its two inner control points have at most three quarters of the weight.
fn peak(points: mat4x4f) -> vec4f {
    let ends = max(points[0], points[3]);
    return max(ends, 0.25 * ends + 0.75 * max(points[1], points[2]));
}

// Each of four `vectors`, measured across four `lines`.
fn across(lines: mat3x4f, vectors: mat4x3f) -> mat4x4f {
    let planar = transpose(vectors);
    return mat2x4f(lines[0], lines[1]) * transpose(mat2x4f(planar[0], planar[1]));
}

// The heights of four `vectors`, upward and downward.
fn heights_of(vectors: mat4x3f) -> mat4x4f {
    let signs = vec4f(1.0, -1.0, 0.0, 0.0);
    return mat4x4f(vectors[0].z * signs, vectors[1].z * signs, vectors[2].z * signs, vectors[3].z * signs);
}

// Of the net, which lies `on_sides` of the tile. Its `rows` are in the slab's axes.
fn reach_of(slab: Slab, rows: array<mat4x3f, 4>, on_sides: vec4<bool>) -> Reach {
    let a = across(slab.sides, rows[0]);
    let b = across(slab.sides, rows[1]);
    let c = across(slab.sides, rows[2]);
    let d = across(slab.sides, rows[3]);
    let outside = peak(mat4x4f(peak(a), peak(b), peak(c), peak(d)));
    let deepest = peak(-1.0 * mat4x4f(
        vec4f(a[0].x, a[3].y, d[0].z, a[0].w),
        vec4f(a[1].x, b[3].y, d[1].z, b[0].w),
        vec4f(a[2].x, c[3].y, d[2].z, c[0].w),
        vec4f(a[3].x, d[3].y, d[3].z, d[0].w),
    ));
    let past_corners = peak(mat4x4f(
        peak(across(slab.tips, rows[0])),
        peak(across(slab.tips, rows[1])),
        peak(across(slab.tips, rows[2])),
        peak(across(slab.tips, rows[3])),
    ));
    let heights = peak(mat4x4f(peak(heights_of(rows[0])), peak(heights_of(rows[1])), peak(heights_of(rows[2])), peak(heights_of(rows[3]))));

    let anchor = slab.axes * (net.anchor - slab.origin);
    let place = vec3f(anchor.xy, 1.0);
    return Reach(
        heights.xy + vec2f(anchor.z, -anchor.z),
        outside + slab.sides * place,
        past_corners + slab.tips * place,
        select(vec4f(-UNBOUNDED), deepest - slab.sides * place, on_sides),
    );
}

fn squares_of(values: mat4x4f) -> vec4f {
    return values[0] * values[0] + values[1] * values[1] + values[2] * values[2] + values[3] * values[3];
}

// `reach`, and what the residual of the net may add to it. Its `modes` are in the slab's axes.
fn with_residual(slab: Slab, modes: array<mat4x3f, 2>, reach: Reach) -> Reach {
    let height = residual_of(modes).z;
    let sides = sqrt(squares_of(across(slab.sides, modes[0])) + squares_of(across(slab.sides, modes[1]))) + net.tail;
    let tips = sqrt(squares_of(across(slab.tips, modes[0])) + squares_of(across(slab.tips, modes[1]))) + net.tail;
    return Reach(reach.heights + height, reach.outside + sides, reach.past_corners + tips, reach.sag + sides);
}
