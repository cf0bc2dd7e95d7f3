// Evaluates the seams, and then the vertices of each face, from the leaves that lie under them.
//
// An outer loop makes a net, and an inner one uses it for as long as it holds the next point. So all
// lanes make their nets together.

// Below this share of the square of a net's size, the cross product of its tangents is mostly rounding.
const VANISHING = 2e-6;
// The normal is then taken so far toward the middle of the net.
const INWARD_STEP = 1.0 / 512.0;

fn on_part(part: Part, mark: u32) -> vec2u {
    return side_point(part.side, min(part.start + multiply_fixed(mark, part.end - part.start), ONE));
}

// Every corner and every point inside a seam is computed once. Both faces copy it, so there is no crack.
@compute @workgroup_size(WORKGROUP)
fn seams(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= settings.corner_count + page.seam_jobs {
        return;
    }
    var run = find_seam_run(invocation(id));
    if !IS_EVEN && invocation(id) < settings.corner_count {
        // The next frame finds the corner's flag cleared.
        run.points.y = rulers[corner_ruler(invocation(id))].demand;
        rulers[corner_ruler(invocation(id))].demand = 0u;
    }
    let info = face_info(run.part.face);
    load_member(info.member);
    var point = run.points.x;
    var at = on_part(run.part, mark(run.marks, point));
    while point < run.points.y {
        focus(info, at);
        while (point < run.points.y) & is_in_focus(at) {
            to_seam_points(run.first_slot + point, (net.anchor + jet_at(local_at(at)).position) * member.unit);
            point++;
            at = on_part(run.part, mark(run.marks, point));
        }
    }
}

// At a point that is in focus. It has its face's parameters as texture coordinates.
fn vertex_at(at: vec2u) -> Vertex {
    let local = local_at(at);
    let size = net_size();
    let scale = 1.0 / max(max(size.x, size.y), max(size.z, 1e-30));
    var position = vec3f();
    var area = vec3f();
    // A loop, because Mesa would run both sides of a branch.
    for (var step = 0.0; step <= INWARD_STEP && dot(area, area) < VANISHING * VANISHING; step += INWARD_STEP) {
        let jet = jet_at(mix(local, vec2f(0.4), step));
        position = select(position, jet.position, step == 0.0);
        area = cross(jet.u * scale, jet.v * scale);
    }
    let uv = vec2f(to_unit(at.x), to_unit(at.y));
    return pack_vertex((net.anchor + position) * member.unit, unit(area), uv);
}

// Positions are copied from the seams. Normals are the face's own, so a crease stays sharp.
fn write_run(job: Job, info: FaceInfo, shape: Shape) {
    let run = run_of(shape, job.index);
    var walk = start_walk(info);
    var vertex = run.x;
    while vertex < run.y {
        walk_to(&walk, job, shape, vertex);
        let end = min(run.y, walk_end(walk));
        var at = side_point(walk.part.side, along_side(walk, vertex));
        focus(info, at);
        while (vertex < end) & is_in_focus(at) {
            let own = vertex_at(at);
            let position = from_seam_points(seam_point_of(walk, vertex));
            vertices[job.offsets[VERTICES] + vertex] = Vertex(vec4f(position, own.position_normal.w), own.normal_uv);
            vertex++;
            at = side_point(walk.part.side, along_side(walk, vertex));
        }
    }
}

// Row by row, and every other one backward, so that the next point is always near the last.
fn write_strip(job: Job, info: FaceInfo, shape: Shape) {
    let strip = strip_of(shape, job.index);
    let columns = grid_marks(job, shape, 0u);
    let rows = grid_marks(job, shape, 1u);
    var cell = strip.first;
    var at = vec2u(inner_mark(columns, cell.x), inner_mark(rows, cell.y));
    while cell.y < strip.end.y {
        focus(info, at);
        while (cell.y < strip.end.y) & is_in_focus(at) {
            vertices[job.offsets[VERTICES] + inner_vertex(shape, cell.x, cell.y)] = vertex_at(at);
            let is_backward = (cell.y - strip.first.y) % 2u == 1u;
            let ends_row = cell.x == select(strip.end.x - 1u, strip.first.x, is_backward);
            cell += select(vec2u(select(1u, NONE, is_backward), 0u), vec2u(0u, 1u), ends_row);
            at = vec2u(inner_mark(columns, cell.x), inner_mark(rows, cell.y));
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    let job = find_face_job(invocation(id));
    let info = face_info(job.id);
    let shape = stored_shape(job.id);
    load_member(info.member);
    write_run(job, info, shape);
    write_strip(job, info, shape);
}
