// Writes the border of each patch. Positions are copied from the seams; normals and texture coordinates
// are the patch's own, so a crease stays sharp.

// Below this, ∂u × ∂v is mostly rounding. It is relative to the patch's size, because nets are scaled to about 1.
const VANISHING = 2e-5;
const INWARD_STEP = 1.0 / 2048.0;

// Where the cross product vanishes, as on a collapsed side, the normal is the limit from inside. Two samples on the way
// to the middle show the order of the zero by their ratio. With that divided out, they are extrapolated back.
fn normal_at(at: vec2f) -> vec3f {
    let inward = select(vec2f(-INWARD_STEP), vec2f(INWARD_STEP), at <= vec2f(0.5));
    var near = vec3f();
    var far = vec3f();
    var steps = 0.0;
    loop {
        set_column(at.x + steps * inward.x);
        let jet = jet_at(at.y + steps * inward.y);
        near = far;
        far = cross(jet.u, jet.v);
        continuing {
            steps += 1.0;
            break if steps == 3.0 || (steps == 1.0 && dot(far, far) >= VANISHING * VANISHING);
        }
    }
    let ratio = exp2(round(0.5 * log2((dot(far, far) + 1e-30) / (dot(near, near) + 1e-30))));
    return unit(select(2.0 * ratio * near - far, far, steps == 1.0));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[RUNS] {
        return;
    }
    let job = find_patch_job(RUNS, invocation(id));
    let info = patches[job.id];
    if info.kernel != KERNEL {
        return;
    }
    scale = page.scale;
    let placement = placement_of(info);
    load_net(info);

    var walk = start_walk(info.first_part);
    var vertex = job.index * RUN_LENGTH;
    let end = min(vertex + RUN_LENGTH, shapes[job.id].border);
    while vertex < end {
        let stretch = walk_to(&walk, vertex);
        let ramp = ramp_of(stretch);
        let part = walk.part;
        let seam_offset = offsets[settings.patch_count + select(part.seam, 0u, part.seam == NONE)][VERTICES];
        let inside = settings.corner_count + seam_offset - page.seam_point_base - 1u;
        for (; vertex < min(end, segments(stretch)); vertex++) {
            let along = vertex - walk.first;
            let on_seam = inside + select(along, segments(walk.last) - along, part.reversed != 0u);
            let position = seam_points[select(on_seam, part.corner, along == 0u || part.seam == NONE)].xyz;
            let at = side_point(part.side, parameter(ramp, vertex));
            vertices[job.offsets[VERTICES] + vertex] =
                pack_vertex(position, normal_at(at), texture_at(placement, at));
        }
    }
}
