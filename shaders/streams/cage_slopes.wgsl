// The slopes of a face that has patch trees.

// The derivative at `t` of a curve with four control points, or five, over its degree.
fn slope_of_curve(points: mat4x2f, fifth: vec2f, t: f32) -> vec2f {
    let s = 1.0 - t;
    let steps = mat4x2f(points[1], points[2], points[3], fifth) - points;
    if KERNEL == CUBIC {
        return steps[0] * (s * s) + steps[1] * (2.0 * s * t) + steps[2] * (t * t);
    }
    return steps * vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

fn slope_of_row(net: u32, row: u32, u: f32) -> vec2f {
    let points = row_at(net, row);
    return slope_of_curve(points.four, points.fifth, u);
}

fn texture_slopes(face: u32, at: vec2u) -> mat2x2f {
    if !has_texture(face) {
        return mat2x2f(1.0, 0.0, 0.0, 1.0);
    }
    let info = face_info(settings.face_count + face);
    let piece = locate(info, at);
    let net = with_piece(info, piece).net;
    let area = area_of(info, piece);
    let own = local_in(area, at);
    let rows = mat4x2f(on_row(net, 0u, own.x), on_row(net, 1u, own.x), on_row(net, 2u, own.x), on_row(net, 3u, own.x));
    let slopes = mat4x2f(slope_of_row(net, 0u, own.x), slope_of_row(net, 1u, own.x), slope_of_row(net, 2u, own.x), slope_of_row(net, 3u, own.x));
    let by_u = on_curve(slopes, slope_of_row(net, 4u, own.x), own.y);
    let by_v = slope_of_curve(rows, on_row(net, 4u, own.x), own.y);
    return mat2x2f(by_u / to_unit(area.z - area.x), by_v / to_unit(area.w - area.y));
}

fn slopes_at(location: Location) -> Slopes {
    let info = face_info(location.face);
    load_member(info.member);
    let leaf = leaf_at(info, location.at);
    let jet = jet_of(leaf);
    let size = vec2f(vec2i(leaf.node.area.zw - leaf.node.area.xy)) / f32(ONE);
    let x = jet.vectors[1] / size.x;
    let y = jet.vectors[2] / size.y;
    if KERNEL == CUBIC {
        return Slopes(mat2x3f(x, y), texture_slopes(location.face, location.at));
    }
    // A triangle's net has the weights of two corners as its parameters. At its tip nothing changes with u.
    let at = max(location.at, vec2u(0u, ONE >> 10u));
    return Slopes(mat2x3f((x - y) * to_unit(at.y), mix(y, x, to_unit(at.x))), texture_slopes(location.face, at));
}
