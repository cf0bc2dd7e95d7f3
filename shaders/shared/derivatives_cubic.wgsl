// Bounds the derivatives of a polynomial bicubic piece, all in registers. Each lies in the hull of
// the differences of the net. The functions are those of derivatives.wgsl.

fn longest(row: mat4x3f) -> f32 {
    return largest(vec4f(dot(row[0], row[0]), dot(row[1], row[1]), dot(row[2], row[2]), dot(row[3], row[3])));
}

// For four rows of control points: bounds on their surface and its first three derivatives in v.
fn bound_along_v(rows: array<mat4x3f, 4>) -> vec4f {
    let steps = array(rows[1] - rows[0], rows[2] - rows[1], rows[3] - rows[2]);
    let bends = array(steps[1] - steps[0], steps[2] - steps[1]);
    let squares = vec4f(
        max(max(longest(rows[0]), longest(rows[1])), max(longest(rows[2]), longest(rows[3]))),
        max(max(longest(steps[0]), longest(steps[1])), longest(steps[2])),
        max(longest(bends[0]), longest(bends[1])),
        longest(bends[1] - bends[0]),
    );
    return sqrt(squares) * vec4f(1.0, 3.0, 6.0, 6.0);
}

// The differences of some `order` along a row. Zeros fill the rest.
fn differences(row: mat4x4f, order: u32) -> mat4x3f {
    let steps = mat4x3f(row[1].xyz - row[0].xyz, row[2].xyz - row[1].xyz, row[3].xyz - row[2].xyz, vec3f());
    let bends = mat4x3f(steps[1] - steps[0], steps[2] - steps[1], vec3f(), vec3f());
    switch order {
        case 0u: { return mat4x3f(row[0].xyz, row[1].xyz, row[2].xyz, row[3].xyz); }
        case 1u: { return steps; }
        case 2u: { return bends; }
        default: { return mat4x3f(bends[1] - bends[0], vec3f(), vec3f(), vec3f()); }
    }
}

fn bound_order(order: u32) -> vec4f {
    return bound_along_v(array(
        differences(net[0], order),
        differences(net[1], order),
        differences(net[2], order),
        differences(net[3], order),
    ));
}

fn bound_derivatives(piece: FaceInfo, is_wanted: bool) -> Magnitudes {
    let own = bound_order(0u);
    let u = 3.0 * bound_order(1u);
    let uu = 6.0 * bound_order(2u);
    let uuu = 6.0 * bound_order(3u);
    return Magnitudes(vec3f(uu.x, u.y, own.z), vec4f(uuu.x, uu.y, u.z, own.w), vec3f(0.0, uuu.y, uu.z), vec3f(uu.z, u.w, 0.0));
}

// The low corner of the box round the net, and the high one.
fn box_of_net(piece: FaceInfo) -> mat2x3f {
    let low = min(min(least_of(net[0]), least_of(net[1])), min(least_of(net[2]), least_of(net[3])));
    let high = max(max(most_of(net[0]), most_of(net[1])), max(most_of(net[2]), most_of(net[3])));
    return mat2x3f(low, high);
}

fn least_of(row: mat4x4f) -> vec3f {
    return min(min(row[0], row[1]), min(row[2], row[3])).xyz;
}

fn most_of(row: mat4x4f) -> vec3f {
    return max(max(row[0], row[1]), max(row[2], row[3])).xyz;
}
