// Takes the place of streams/location.wgsl, so that the stages of that folder write the streams of a displaced mesh.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex != NONE {
        write_stream(vertex, location_of(vertex));
    }
}
