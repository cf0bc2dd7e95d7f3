// Looks texture coordinates up in a surface of their own. Vertices come with their face's
// parameters in their place. The jobs of a face take equal shares of its vertices.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    let job = find_face_job(invocation(id));
    let size = offsets[job.id + 1u] - offsets[job.id];
    let share = divide_up(size[VERTICES], size[JOBS]);
    let info = face_info(settings.face_count + job.id);
    // Among members that have texture coordinates, one that has none keeps its parameters.
    let end = select(min((job.index + 1u) * share, size[VERTICES]), 0u, info.net_size == 0u);
    for (var index = job.index * share; index < end; index++) {
        let vertex = job.offsets[VERTICES] + index;
        let old = vertices[vertex].normal_uv;
        let uv = position_on_face(info, vec2u(saturate(old.zw) * f32(ONE))).xy;
        vertices[vertex].normal_uv = vec4f(old.xy, uv);
    }
}
