// Computes every corner and every point inside a seam, once. Both patches copy from here, so there is no crack.

// The curve under one side of a patch.
struct SideCurve {
    first: u32,
    stride: u32,
    degree: u32,
    rational: bool,
    // The control points, if there are four.
    cubic: mat4x4f,
    anchor: vec4f,
}

fn side_curve(part: Part) -> SideCurve {
    let info = patches[part.patch_id];
    let row = info.degree_u + 1u;
    let last = row * info.degree_v;
    // Sides 2 and 3 step backward, by wrapping around.
    let first = info.net + NET_HEADER + vec4u(0u, info.degree_u, last + info.degree_u, last)[part.side];
    let stride = vec4u(1u, row, 0xffffffffu, 0u - row)[part.side];
    let degree = select(info.degree_u, info.degree_v, (part.side & 1u) != 0u);
    let at = first + stride * min(vec4u(0u, 1u, 2u, 3u), vec4u(degree));
    let cubic = mat4x4f(nets[at.x], nets[at.y], nets[at.z], nets[at.w]);
    return SideCurve(first, stride, degree, info.kernel != CUBIC, cubic, nets[info.net]);
}

fn side_position(curve: SideCurve, part: Part, t: f32) -> vec4f {
    let along = to_unit(part.start) + to_unit(part.end - part.start) * t;
    var point = cubic_at(curve.cubic, along).value;
    if KERNEL == GENERAL && curve.degree != 3u {
        var horner = start_horner();
        for (var i = 0u; i <= curve.degree; i++) {
            horner = feed(horner, curve.degree, i, nets[curve.first + i * curve.stride], along);
        }
        point = horner.sums.value;
    }
    return vec4f(curve.anchor.xyz + curve.anchor.w * select(point.xyz, point.xyz / point.w, curve.rational), 1.0);
}

@compute @workgroup_size(WORKGROUP)
fn corners(@builtin(global_invocation_id) id: vec3u) {
    let corner = invocation(id);
    if corner < settings.corner_count {
        let part = parts[seams[settings.seam_count + corner].x];
        seam_points[corner] = side_position(side_curve(part), part, 0.0);
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.seam_runs {
        return;
    }
    scale = page.scale;
    let first = settings.patch_count;
    let job = find_job(first, first + settings.seam_count, RUNS, page.seam_run_base, page.seam_runs, invocation(id));
    let seam = job.id - first;
    let part = parts[seams[seam].x];
    let curve = side_curve(part);
    // Point 0 is a corner, and has no place here.
    let points = settings.corner_count + job.offsets[VERTICES] - page.seam_point_base - 1u;
    var point = 1u + job.index * RUN_LENGTH;
    let end = point + RUN_LENGTH;
    loop {
        let stretch = find_stretch(seam_ruler(seam), point, NONE);
        for (; point < min(end, segments(stretch)); point++) {
            seam_points[points + point] = side_position(curve, part, parameter(stretch, point));
        }
        if point == end || stretch.end == ONE {
            break;
        }
    }
}
