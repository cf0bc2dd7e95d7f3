// Computes every corner and every point inside a seam, once. Both faces copy from here, so there is no crack.

// The curve under one side of a piece.
struct SideCurve {
    first: u32,
    stride: u32,
    degree: u32,
    rational: bool,
    // The control points, if there are four.
    cubic: Cubic,
    anchor: vec4f,
}

fn side_curve(info: FaceInfo, side: u32) -> SideCurve {
    let row = info.degree_u + 1u;
    let last = row * info.degree_v;
    // Sides 2 and 3 step backward, by wrapping around.
    let first = info.net + NET_HEADER + vec4u(0u, info.degree_u, last + info.degree_u, last)[side];
    let stride = vec4u(1u, row, 0xffffffffu, 0u - row)[side];
    let degree = select(info.degree_u, info.degree_v, (side & 1u) != 0u);
    let at = first + stride * min(vec4u(0u, 1u, 2u, 3u), vec4u(degree));
    let cubic = cubic_of(mat4x4f(from_nets(at.x), from_nets(at.y), from_nets(at.z), from_nets(at.w)));
    return SideCurve(first, stride, degree, info.kernel != CUBIC, cubic, from_nets(info.net));
}

fn side_position(curve: SideCurve, along: f32) -> vec3f {
    var point = cubic_at(curve.cubic, along).value;
    if KERNEL == GENERAL && curve.degree != 3u {
        var horner = start_horner();
        for (var i = 0u; i <= curve.degree; i++) {
            horner = feed(horner, curve.degree, i, from_nets(curve.first + i * curve.stride), along);
        }
        point = horner.sums.value;
    }
    return curve.anchor.xyz + curve.anchor.w * select(point.xyz, point.xyz / point.w, curve.rational);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= settings.corner_count + page.seam_jobs {
        return;
    }
    let run = find_seam_run(invocation(id));
    let part = run.part;
    let info = face_info(part.face);
    var curve = side_curve(info, part.side);
    var piece = 0u;
    for (var point = run.points.x; point < run.points.y; point++) {
        let on_part = select(inner_mark(run.marks, max(point, 1u)), 0u, point == 0u);
        var along = to_unit(part.start) + to_unit(part.end - part.start) * to_unit(on_part);
        if !IS_LONE {
            let at = side_point(part.side, min(part.start + multiply_fixed(on_part, part.end - part.start), ONE));
            let found = locate(info, at);
            if found != piece {
                piece = found;
                curve = side_curve(with_piece(info, piece), part.side);
            }
            let t = local_in(area_of(info, piece), at)[part.side & 1u];
            along = select(t, 1.0 - t, part.side >= 2u);
        }
        to_seam_points(run.first_slot + point, side_position(curve, along));
    }
}
