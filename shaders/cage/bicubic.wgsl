// The nets of Catmull and Clark's scheme: a matrix for each row of 4 points along u.

// The face's (u, v) in the coordinates that the areas of nodes have.
fn place_of(at: vec2u) -> vec2u {
    return at;
}

fn holds(area: vec4u, place: vec2u) -> bool {
    return all(vec4u(area.xy, place) <= vec4u(place, area.zw));
}

// Of two corners that are next to the first.
fn net_size() -> vec3f {
    return max(abs(net.points[0][3]), abs(net.points[3][0]));
}

// The column of the net that `weights` make of its rows.
fn column_of(weights: vec4f) -> mat4x3f {
    return mat4x3f(net.points[0] * weights, net.points[1] * weights, net.points[2] * weights, net.points[3] * weights);
}

// A cubic's weights at `t`, and those of a third of its derivative.
fn cubic_weights(t: f32) -> mat2x4f {
    let s = 1.0 - t;
    let pair = vec4f(s * s, 2.0 * s * t, t * t, 0.0);
    return mat2x4f(pair * s + pair.wxyz * t, pair.wxyz - pair);
}

fn jet_at(at: vec2f) -> Jet {
    let along_u = cubic_weights(at.x);
    let along_v = cubic_weights(at.y);
    let column = column_of(along_u[0]);
    return Jet(column * along_v[0], column_of(along_u[1]) * along_v[0], column * along_v[1]);
}
