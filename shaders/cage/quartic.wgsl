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

// Of two corners that are next to the first.
fn net_size() -> vec3f {
    return max(abs(net.points[2][2]), abs(net.points[3][2]));
}

// Six points of the net that are themselves a triangle, in three rows.
struct Quadratic {
    tip: vec3f,
    middle: mat2x3f,
    base: mat3x3f,
}

// The one whose tip is point `k`, which is a constant from 0 to 5.
fn quadratic_at(k: u32) -> Quadratic {
    let p = net.points;
    switch k {
        case 0u: { return Quadratic(p[0][0], mat2x3f(p[0][1], p[0][2]), mat3x3f(p[0][3], p[1][0], p[1][1])); }
        case 1u: { return Quadratic(p[0][1], mat2x3f(p[0][3], p[1][0]), mat3x3f(p[1][2], p[1][3], p[2][0])); }
        case 2u: { return Quadratic(p[0][2], mat2x3f(p[1][0], p[1][1]), mat3x3f(p[1][3], p[2][0], p[2][1])); }
        case 3u: { return Quadratic(p[0][3], mat2x3f(p[1][2], p[1][3]), mat3x3f(p[2][2], p[2][3], p[3][0])); }
        case 4u: { return Quadratic(p[1][0], mat2x3f(p[1][3], p[2][0]), mat3x3f(p[2][3], p[3][0], p[3][1])); }
        default: { return Quadratic(p[1][1], mat2x3f(p[2][0], p[2][1]), mat3x3f(p[3][0], p[3][1], p[3][2])); }
    }
}

fn mix_triangle(a: vec3f, b: vec3f, c: vec3f, at: vec2f) -> vec3f {
    return a + at.x * (b - a) + at.y * (c - a);
}

// De Casteljau's algorithm. The tangents are half of the derivatives.
fn quadratic_jet(own: Quadratic, at: vec2f) -> Jet {
    let a = mix_triangle(own.tip, own.middle[0], own.middle[1], at);
    let b = mix_triangle(own.middle[0], own.base[0], own.base[1], at);
    let c = mix_triangle(own.middle[1], own.base[1], own.base[2], at);
    return Jet(mix_triangle(a, b, c, at), b - a, c - a);
}

fn two_steps(k: u32, at: vec2f) -> vec3f {
    return quadratic_jet(quadratic_at(k), at).position;
}

fn jet_at(at: vec2f) -> Jet {
    let middle = mat2x3f(two_steps(1u, at), two_steps(2u, at));
    let base = mat3x3f(two_steps(3u, at), two_steps(4u, at), two_steps(5u, at));
    return quadratic_jet(Quadratic(two_steps(0u, at), middle, base), at);
}
