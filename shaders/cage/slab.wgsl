// Compares a tile with a flat quadrilateral, which bounds the error of any triangles that fill it.
//
// That is far less strict than its bend where the surface is flat but its parameters are not, as
// around an extraordinary vertex.

// A quadrilateral in a plane.
struct Slab {
    is_convex: bool,
    origin: vec3f,
    axes: mat3x3f,
    // With an entry for each side: the x and the y of its start and of its unit direction.
    starts: mat2x4f,
    directions: mat2x4f,
    lengths: vec4f,
}

// How far a surface reaches above a slab's plane, below it, and outside its sides. The last is how far
// the surface's own sides sag into it.
alias Reach = vec4f;

fn error_of(reach: Reach) -> f32 {
    return length(reach.xz + reach.yw);
}

// On the corners of the net.
fn slab_of(axes: mat3x3f) -> Slab {
    let corners = transpose(axes * net_corners());
    let x = corners[0].yzwx - corners[0];
    let y = corners[1].yzwx - corners[1];
    let lengths = sqrt(x * x + y * y);
    let inverses = 1.0 / max(lengths, vec4f(1e-30));
    let is_convex = all(x * y.yzwx > y * x.yzwx);
    return Slab(is_convex, net.anchor, axes, mat2x4f(corners[0], corners[1]), mat2x4f(x * inverses, y * inverses), lengths);
}

// The reach of a point, with how far it is inside each side in place of the sag.
struct Measure {
    reach: vec3f,
    inside: vec4f,
}

fn measure(slab: Slab, point: vec3f) -> Measure {
    let p = slab.axes * (net.anchor - slab.origin + point);
    let x = p.x - slab.starts[0];
    let y = p.y - slab.starts[1];
    let inside = y * slab.directions[0] - x * slab.directions[1];
    let along = x * slab.directions[0] + y * slab.directions[1];
    let past = along - clamp(along, vec4f(), slab.lengths);
    let outside = select(sqrt(-largest(-inside * inside - past * past)), 0.0, all(inside >= vec4f()));
    return Measure(vec3f(p.z, -p.z, outside), inside);
}

// Of one row of the net: the reach of its two ends and of the two points between them, and how far
// inside each side those are. On the sides u = 0 and u = 1, only one end counts.
struct RowMeasure {
    ends: Measure,
    between: Measure,
}

fn measure_row(slab: Slab, row: mat4x3f) -> RowMeasure {
    let a = measure(slab, row[0]);
    let b = measure(slab, row[1]);
    let c = measure(slab, row[2]);
    let d = measure(slab, row[3]);
    let inside = max(a.inside, d.inside);
    return RowMeasure(
        Measure(max(a.reach, d.reach), vec4f(inside.x, d.inside.y, inside.z, a.inside.w)),
        Measure(max(b.reach, c.reach), max(b.inside, c.inside)),
    );
}

// The reach of the net, which lies `on_sides` of the tile. A cubic gives its two inner control points
// at most three quarters of the weight.
fn reach_of(slab: Slab, on_sides: vec4<bool>) -> Reach {
    let a = measure_row(slab, net.points[0]);
    let b = measure_row(slab, net.points[1]);
    let c = measure_row(slab, net.points[2]);
    let d = measure_row(slab, net.points[3]);
    let corner = max(a.ends.reach, d.ends.reach);
    let border = max(max(a.between.reach, d.between.reach), max(b.ends.reach, c.ends.reach));
    let inner = max(b.between.reach, c.between.reach);
    let peak = max(max(corner, 0.25 * corner + 0.75 * border), 0.0625 * corner + 0.375 * border + 0.5625 * inner);

    let outer_ends = max(a.ends.inside, d.ends.inside);
    let inner_ends = max(b.ends.inside, c.ends.inside);
    let ends = vec4f(a.ends.inside.x, outer_ends.y, d.ends.inside.z, outer_ends.w);
    let between = vec4f(a.between.inside.x, inner_ends.y, d.between.inside.z, inner_ends.w);
    return Reach(peak, largest(select(vec4f(), max(ends, 0.25 * ends + 0.75 * between), on_sides)));
}

// What the residual of the net may add to its reach.
fn residual_reach(slab: Slab) -> Reach {
    let residual = residual_along(slab.axes);
    return vec2f(residual.z, length(residual.xy)).xxyy;
}
