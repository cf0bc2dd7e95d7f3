// The nets of Loop's scheme: triangles of 15 points, in rows of 1 to 5 from the first corner.
//
//   10  11  12  13  14        The face's side v = 0 is its first corner.
//     6   7   8   9
//       3   4   5
//         1   2
//           0

// The weights of the face's second and third corners at its (u, v).
fn place_of(at: vec2u) -> vec2u {
    let second = multiply_fixed(at.x, at.y);
    return vec2u(second, at.y - second);
}

// Whether the triangle of a node has `place` in it, or on its border.
fn holds(area: vec4u, place: vec2u) -> bool {
    let size = i32(area.z - area.x);
    let offset = vec2i(place - area.xy) * sign(size);
    return (min(offset.x, offset.y) >= 0) & (offset.x <= abs(size) - offset.y);
}

// Which quadrant of a face holds `place`: that at one of its corners, or the middle one.
fn quadrant_of(place: vec2u) -> u32 {
    let half = ONE / 2u;
    return select(select(select(3u, 2u, place.y >= half), 1u, place.x >= half), 0u, place.x + place.y <= half);
}

// Of one value for each point of a net, those of the two corners that are next to the first.
fn next_corners(values: mat4x4f) -> vec2f {
    return vec2f(values[2][2], values[3][2]);
}

// The weights of four points, from those of the cubic net's points that each comes from: the one
// with its own number, and the two in the row before it. The tangents are a quarter of the derivatives.
fn raised(own: vec4f, right: vec4f, left: vec4f, at: vec2f) -> mat3x4f {
    return mat3x4f(own * (1.0 - at.x - at.y) + right * at.x + left * at.y, right - own, left - own);
}

fn basis_at(at: vec2f) -> Basis {
    let t = 1.0 - at.x - at.y;
    // The weights of a cubic net, row by row.
    let a = t * t * t;
    let b = 3.0 * t * t * at;
    let c = 3.0 * t * vec3f(at.x * at.x, 2.0 * at.x * at.y, at.y * at.y);
    let d = vec4f(at.x * at.x * vec2f(at.x, 3.0 * at.y), at.y * at.y * vec2f(3.0 * at.x, at.y));
    return Basis(
        raised(vec4f(a, b, c.x), vec4f(0.0, a, 0.0, b.x), vec4f(0.0, 0.0, a, 0.0), at),
        raised(vec4f(c.yz, d.xy), vec4f(b.y, 0.0, c.xy), vec4f(b, 0.0, c.x), at),
        raised(vec4f(d.zw, 0.0, 0.0), vec4f(c.z, 0.0, d.xy), vec4f(c.yz, 0.0, d.x), at),
        raised(vec4f(), vec4f(d.zw, 0.0, 0.0), vec4f(d.yzw, 0.0), at),
    );
}
