// Writes the border of each patch. Positions are copied from the seams; normals and texture coordinates
// are the patch's own, so a crease stays sharp.

// Below this, ∂u × ∂v is mostly rounding. It is relative to the patch's size, because nets are scaled to about 1.
const VANISHING = 1e-4;
const INWARD_STEP = 1.0 / 2048.0;

fn cross_at(at: vec2f) -> vec3f {
    set_column(at.x);
    let jet = jet_at(at.y);
    return cross(jet.u, jet.v);
}

// Where the cross product vanishes, as on a collapsed side, the normal is the limit from inside:
// two samples on the way to the middle, extrapolated back. That holds whatever the order of the zero.
fn normal_at(at: vec2f) -> vec3f {
    var normal = cross_at(at);
    if dot(normal, normal) < VANISHING * VANISHING {
        let inward = select(vec2f(-INWARD_STEP), vec2f(INWARD_STEP), at <= vec2f(0.5));
        normal = 2.0 * unit(cross_at(at + inward)) - unit(cross_at(at + 2.0 * inward));
    }
    return unit(normal);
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
        let part = walk.part;
        let seam_offset = offsets[settings.patch_count + select(part.seam, 0u, part.seam == NONE)][VERTICES];
        let inside = settings.corner_count + seam_offset - page.seam_point_base - 1u;
        for (; vertex < min(end, segments(stretch)); vertex++) {
            let along = vertex - walk.first;
            let on_seam = inside + select(along, segments(walk.last) - along, part.reversed != 0u);
            let position = seam_points[select(on_seam, part.corner, along == 0u || part.seam == NONE)].xyz;
            let at = side_point(part.side, parameter(stretch, vertex));
            vertices[job.offsets[VERTICES] + vertex] =
                pack_vertex(position, normal_at(at), texture_at(placement, at.x, at.y));
        }
    }
}
