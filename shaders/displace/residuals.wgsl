// How far a surface is from the two triangles of a cell, whose corners are counted from the start of its diagonal.
//
//   3 ---- 2      The first triangle has sides 0 and 1, and the second has sides 2 and 3.
//   |  /   |
//   0 ---- 1

// The least and the greatest signed distance on each side, and in each triangle. Each range holds 0.
struct Residuals {
    side_lows: vec4f,
    side_highs: vec4f,
    lows: vec2f,
    highs: vec2f,
}

// With a `range` on `line`, which is a side or else runs through those of the `triangles`.
fn widened(residuals: Residuals, range: vec2f, line: u32, triangles: vec2f) -> Residuals {
    let inside = select(vec2f(), triangles, line >= 4u);
    return Residuals(
        min(residuals.side_lows, only(line) * range.x),
        max(residuals.side_highs, only(line) * range.y),
        min(residuals.lows, inside * range.x),
        max(residuals.highs, inside * range.y),
    );
}

// The most that the surface is from the cell, whatever vertices its neighbours add to its sides.
// Those are on the surface, so they move a triangle by no more than the range of its sides. If
// `is_triangle`, one side is collapsed, and the other three all border one triangle.
fn error_of(residuals: Residuals, is_triangle: bool) -> f32 {
    // For each triangle, how far its border and all of it reach below and above.
    let of_borders = vec4f(-min(residuals.side_lows.xz, residuals.side_lows.yw), max(residuals.side_highs.xz, residuals.side_highs.yw));
    let of_all = max(of_borders, vec4f(-residuals.lows, residuals.highs));
    let borders = select(of_borders, max(of_borders, of_borders.yxwz), is_triangle);
    return largest(of_all + borders.zwxy);
}

// What each side alone is off by.
fn of_sides(residuals: Residuals) -> vec4f {
    return residuals.side_highs - residuals.side_lows;
}

// The residuals of the values over a cell, and what they may be off by.
struct Roughness {
    residuals: Residuals,
    slack: f32,
}

fn cross_2d(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// Values that change linearly over a triangle of the map.
struct Plane {
    corner: vec2f,
    // The step from that corner times these is the weights of the other two.
    gradients: mat2x2f,
    value: f32,
    rises: vec2f,
    has_area: bool,
}

fn plane_of(places: mat4x2f, values: vec4f, triangle: u32) -> Plane {
    let a = places * only(triangle + 1u) - places[0];
    let b = places * only(triangle + 2u) - places[0];
    let area = cross_2d(a, b);
    let has_area = abs(area) > 1e-30;
    let gradients = mat2x2f(b.y, -b.x, -a.y, a.x) * (1.0 / select(1.0, area, has_area));
    return Plane(places[0], gradients, values.x, select(values.yz, values.zw, triangle == 1u) - values.x, has_area);
}

fn weights_in(plane: Plane, at: vec2f) -> vec2f {
    return select(vec2f(UNBOUNDED), (at - plane.corner) * plane.gradients, plane.has_area);
}

fn value_on(plane: Plane, weights: vec2f) -> f32 {
    return plane.value + dot(weights, plane.rises);
}
