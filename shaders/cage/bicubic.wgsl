// The nets of Catmull and Clark's scheme: a matrix for each row of 4 points along u.

// The face's (u, v) in the coordinates that the areas of nodes have.
fn place_of(at: vec2u) -> vec2u {
    return at;
}

fn holds(area: vec4u, place: vec2u) -> bool {
    return all(vec4u(area.xy, place) <= vec4u(place, area.zw));
}

// Which quadrant of a face holds `place`.
fn quadrant_of(place: vec2u) -> u32 {
    let is_far = place > vec2u(ONE / 2u);
    return select(u32(is_far.x), 3u - u32(is_far.x), is_far.y);
}

// Of one value for each point of a net, those of the two corners that are next to the first.
fn next_corners(values: mat4x4f) -> vec2f {
    return vec2f(values[0][3], values[3][0]);
}

// A cubic's weights at `t`, and those of a third of its derivative.
fn cubic_weights(t: f32) -> mat2x4f {
    let s = 1.0 - t;
    let pair = vec4f(s * s, 2.0 * s * t, t * t, 0.0);
    return mat2x4f(pair * s + pair.wxyz * t, pair.wxyz - pair);
}

fn basis_of_row(along_u: mat2x4f, weight: f32, slope: f32) -> mat3x4f {
    return mat3x4f(along_u[0] * weight, along_u[1] * weight, along_u[0] * slope);
}

fn basis_at(at: vec2f) -> Basis {
    let u = cubic_weights(at.x);
    let v = cubic_weights(at.y);
    return Basis(
        basis_of_row(u, v[0].x, v[1].x),
        basis_of_row(u, v[0].y, v[1].y),
        basis_of_row(u, v[0].z, v[1].z),
        basis_of_row(u, v[0].w, v[1].w),
    );
}
