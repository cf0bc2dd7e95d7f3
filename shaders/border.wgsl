// Writes a run of a face's border. Positions are copied from the seams; normals and texture
// coordinates are the face's own, so a crease stays sharp.

// Below this, ∂u × ∂v is mostly rounding. It is relative to the piece's size, because nets are
// scaled to about 1.
const VANISHING = 2e-5;
const INWARD_STEP = 1.0 / 2048.0;

// Returns the least range of the run that holds every vertex whose normal is lost. Those have a
// normal of zero.
fn write_run(job: Job, info: FaceInfo, pattern: FacePattern, run: vec2u) -> vec2u {
    var walk = start_walk(info);
    var lost = vec2u(NONE, 0u);
    var vertex = run.x;
    while vertex < run.y {
        walk_to(&walk, job, pattern, vertex);
        let part = walk.part;
        let along_u = (part.side & 1u) == 0u;
        let is_far = part.side == 1u || part.side == 2u;
        if IS_LONE {
            set_line(along_u, f32(is_far));
        }
        let starts_at_pole = part.start == 0u && ((info.poles >> ((part.side + 3u) & 3u)) & 1u) != 0u;
        let first = vertex;
        for (; vertex < min(run.y, walk_end(walk)); vertex++) {
            let index = vertex - walk.first;
            let position = from_seam_points(seam_point_of(walk, vertex));
            let on_face = side_point(part.side, along_side(walk, vertex));
            if !IS_LONE {
                if focus(info, on_face) || vertex == first {
                    set_line(along_u, f32(is_far));
                }
            }
            let at = local_in(focused_area, on_face);
            // On the line, v runs along the side and u across it. The one that vanishes on a
            // collapsed side grows from there as ∂uv does.
            let jet = jet_at(select(at.y, at.x, along_u));
            let across = select(jet.u, select(jet.uv, -jet.uv, part.side >= 2u), starts_at_pole && index == 0u);
            let area = cross(across, select(jet.v, select(jet.uv, -jet.uv, is_far), part.seam == NONE));
            let squared = dot(area, area);
            let is_lost = squared < VANISHING * VANISHING;
            lost = select(lost, vec2u(min(lost.x, vertex), vertex + 1u), is_lost);
            let normal = area * select(select(1.0, -1.0, along_u) * inverseSqrt(squared), 0.0, is_lost);
            vertices[job.offsets[VERTICES] + vertex] = pack_vertex(position, normal, texture_at(placement, at));
        }
    }
    return lost;
}

// Where the cross product vanishes otherwise, the normal is the limit from inside. Two samples on
// the way to the middle show the order of the zero by their ratio. With that divided out, they are
// extrapolated back.
fn mend_normals(job: Job, info: FaceInfo, pattern: FacePattern, lost: vec2u) {
    var walk = start_walk(info);
    var near = vec3f();
    for (var sample = 2u * min(lost.x, lost.y); sample < 2u * lost.y; sample++) {
        let vertex = sample / 2u;
        walk_to(&walk, job, pattern, vertex);
        let on_face = side_point(walk.part.side, along_side(walk, vertex));
        if !IS_LONE {
            focus(info, on_face);
        }
        let at = local_in(focused_area, on_face);
        let moved = at + f32(1u + sample % 2u) * select(vec2f(-INWARD_STEP), vec2f(INWARD_STEP), at <= vec2f(0.5));
        set_column(moved.x);
        let jet = jet_at(moved.y);
        let far = cross(jet.u, jet.v);
        let old = vertices[job.offsets[VERTICES] + vertex];
        if sample % 2u == 1u && old.position_normal.w == 0.0 && all(old.normal_uv.xy == vec2f()) {
            let ratio = exp2(round(0.5 * log2((dot(far, far) + 1e-30) / (dot(near, near) + 1e-30))));
            let normal = unit(2.0 * ratio * near - far);
            vertices[job.offsets[VERTICES] + vertex] = pack_vertex(old.position_normal.xyz, normal, old.normal_uv.zw);
        }
        near = far;
    }
}

// Shades those roundings of creases as sharp that the face's marks pass over.
fn sharpen_normals(job: Job, info: FaceInfo, pattern: FacePattern, run: vec2u) {
    let widest = unresolved_widths(pattern, job.offsets[MARKS]);
    var walk = start_walk(info);
    for (var vertex = run.x; vertex < run.y && info.creases != 0u; vertex++) {
        walk_to(&walk, job, pattern, vertex);
        let on_face = side_point(walk.part.side, along_side(walk, vertex));
        let place = beyond_roundings(info.creases, on_face, widest);
        if any(place != on_face) {
            focus(info, place);
            let at = local_in(focused_area, place);
            set_column(at.x);
            let jet = jet_at(at.y);
            let area = cross(jet.u, jet.v);
            let old = vertices[job.offsets[VERTICES] + vertex];
            if dot(area, area) >= VANISHING * VANISHING {
                vertices[job.offsets[VERTICES] + vertex] = pack_vertex(old.position_normal.xyz, normalize(area), old.normal_uv.zw);
            }
        }
    }
}
