// Writes a run of a patch's border. Positions are copied from the seams; normals and texture coordinates
// are the patch's own, so a crease stays sharp.

// Below this, ∂u × ∂v is mostly rounding. It is relative to the patch's size, because nets are scaled to about 1.
const VANISHING = 2e-5;
const INWARD_STEP = 1.0 / 2048.0;

// Returns the least range of the run that holds every vertex whose normal is lost. Those have a normal of zero.
fn write_run(job: Job, info: PatchInfo, run: vec2u, placement: Placement) -> vec2u {
    var walk = start_walk(info.first_part);
    var lost = vec2u(NONE, 0u);
    var vertex = run.x;
    while vertex < run.y {
        let stretch = walk_to(&walk, vertex);
        let ramp = ramp_of(stretch);
        let part = walk.part;
        let seam_offset = offsets[settings.patch_count + select(part.seam, 0u, part.seam == NONE)][VERTICES];
        let inside = settings.corner_count + seam_offset - page.seam_point_base - 1u;
        let along_u = (part.side & 1u) == 0u;
        let far = part.side == 1u || part.side == 2u;
        set_line(along_u, f32(far));
        let starts_at_pole = part.start == 0u && ((info.poles >> ((part.side + 3u) & 3u)) & 1u) != 0u;
        for (; vertex < min(run.y, segments(stretch)); vertex++) {
            let along = vertex - walk.first;
            let on_seam = inside + select(along, segments(walk.last) - along, part.reversed != 0u);
            let position = seam_points[select(on_seam, part.corner, along == 0u || part.seam == NONE)].xyz;
            let at = side_point(part.side, parameter(ramp, vertex));
            // On the line, v runs along the side and u across it. The one that vanishes on a collapsed side grows from
            // there as ∂uv does.
            let jet = jet_at(select(at.y, at.x, along_u));
            let across = select(jet.u, select(jet.uv, -jet.uv, part.side >= 2u), starts_at_pole && along == 0u);
            let area = cross(across, select(jet.v, select(jet.uv, -jet.uv, far), part.seam == NONE));
            let squared = dot(area, area);
            let is_lost = squared < VANISHING * VANISHING;
            lost = select(lost, vec2u(min(lost.x, vertex), vertex + 1u), is_lost);
            let normal = area * select(select(1.0, -1.0, along_u) * inverseSqrt(squared), 0.0, is_lost);
            vertices[job.offsets[VERTICES] + vertex] = pack_vertex(position, normal, texture_at(placement, at));
        }
    }
    return lost;
}

// Where the cross product vanishes otherwise, the normal is the limit from inside. Two samples on the way to the middle
// show the order of the zero by their ratio. With that divided out, they are extrapolated back.
fn mend_normals(job: Job, info: PatchInfo, lost: vec2u) {
    var walk = start_walk(info.first_part);
    var near = vec3f();
    for (var sample = 2u * min(lost.x, lost.y); sample < 2u * lost.y; sample++) {
        let vertex = sample / 2u;
        let t = parameter(ramp_of(walk_to(&walk, vertex)), vertex);
        let at = side_point(walk.part.side, t);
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
