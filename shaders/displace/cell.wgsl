// The corners and the sides of a cell, which is a quad of its face's parameters.
//
//   3 ---- 2      Side k runs from corner k to the next. Halving along u cuts sides 0 and 2, and
//   |      |      along v sides 1 and 3. A cell is nearly always a rectangle.
//   0 ---- 1

struct Quad {
    us: vec4u,
    vs: vec4u,
}

fn quad_of(cell: u32) -> Quad {
    return Quad(cells[cell].us, cells[cell].vs);
}

fn corner_at(quad: Quad, corner: u32) -> vec2u {
    return vec2u(quad.us[corner & 3u], quad.vs[corner & 3u]);
}

// Counted from `first` on.
fn turned(values: vec4u, first: u32) -> vec4u {
    let by_one = select(values, values.yzwx, (first & 1u) != 0u);
    return select(by_one, by_one.zwxy, first >= 2u);
}

// In the face's parameters.
fn side_lengths(quad: Quad) -> vec4u {
    let across = max(quad.us, quad.us.yzwx) - min(quad.us, quad.us.yzwx);
    return max(across, max(quad.vs, quad.vs.yzwx) - min(quad.vs, quad.vs.yzwx));
}

// Whether each side lies on the face's side of the same number. It can lie on no other.
fn sides_on_border(quad: Quad) -> vec4<bool> {
    let lines = vec4u(0u, ONE, ONE, 0u);
    let starts = vec4u(quad.vs.x, quad.us.y, quad.vs.z, quad.us.w);
    let ends = vec4u(quad.vs.y, quad.us.z, quad.vs.w, quad.us.x);
    return (starts == lines) & (ends == lines);
}

// If just one of its sides is collapsed, that side, and otherwise NONE. The cell is then a triangle.
fn pole_of(quad: Quad, poles: u32) -> u32 {
    let own = poles & dot(vec4u(sides_on_border(quad)), vec4u(1u, 2u, 4u, 8u));
    return select(NONE, firstTrailingBit(own), countOneBits(own) == 1u);
}

// The error ratio of what is within `margin` of the hull of `corners`.
fn error_ratio_of(error: f32, corners: mat4x3f, margin: f32) -> f32 {
    let sight = cell_sight(corners, margin);
    return select(-1.0, min(error / (member.tolerance * sight.depth), UNBOUNDED), sight.is_visible);
}

fn margin_of(cell: u32) -> f32 {
    return unpack_short(cells[cell].margin_and_roughness).x;
}

// Returns the error ratio of the cell, whose corners are at these `positions`.
fn store_error(cell: u32, error: f32, margin: f32, roughness: f32, positions: mat4x3f) -> f32 {
    let pair = pack_short(vec2f(margin, roughness));
    let ratio = error_ratio_of(error, positions, unpack_short(pair).x);
    cells[cell].error = error;
    cells[cell].margin_and_roughness = pair;
    cells[cell].error_ratio = ratio;
    return ratio;
}
