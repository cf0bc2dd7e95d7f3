// Looks texture coordinates up in a surface of their own. Its pieces are cubic both ways in Catmull
// and Clark's scheme, and quartic in Loop's.
//
// Their nets are in the table of trees. They have no header, and two points to an entry. Each row
// starts a new entry.

// Among members that have texture coordinates, one may have none.
fn has_texture(face: u32) -> bool {
    return HAS_TEXTURES && face_info(settings.face_count + face).net_size > 0u;
}

// The point at `t` of a curve with four control points, or five.
fn on_curve(points: mat4x2f, fifth: vec2f, t: f32) -> vec2f {
    let s = 1.0 - t;
    if KERNEL == CUBIC {
        return points * vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
    }
    return points * (s * vec4f(s * s * s, 4.0 * s * s * t, 6.0 * s * t * t, 4.0 * t * t * t)) + fifth * (t * t * t * t);
}

// The control points of one row of a net.
struct Row {
    four: mat4x2f,
    fifth: vec2f,
}

fn row_at(net: u32, row: u32) -> Row {
    let first = net + row * select(3u, 2u, KERNEL == CUBIC);
    let a = weights_at(first);
    let b = weights_at(first + 1u);
    return Row(mat4x2f(a.xy, a.zw, b.xy, b.zw), weights_at(first + 2u).xy);
}

fn on_row(net: u32, row: u32, u: f32) -> vec2f {
    let points = row_at(net, row);
    return on_curve(points.four, points.fifth, u);
}

// A face with no texture has its parameters.
fn texture_at(face: u32, at: vec2u) -> vec2f {
    if !has_texture(face) {
        return vec2f(to_unit(at.x), to_unit(at.y));
    }
    let info = face_info(settings.face_count + face);
    let piece = locate(info, at);
    let net = with_piece(info, piece).net;
    let local = local_in(area_of(info, piece), at);
    let rows = mat4x2f(on_row(net, 0u, local.x), on_row(net, 1u, local.x), on_row(net, 2u, local.x), on_row(net, 3u, local.x));
    return on_curve(rows, on_row(net, 4u, local.x), local.y);
}
