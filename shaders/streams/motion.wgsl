// Writes where each vertex was in the last frame, from a field with the old nets of the faces that have moved.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= page.size[VERTICES] {
        return;
    }
    let location = location_of(vertex);
    load_member(face_info(location.face).member);
    let old = field_at(member.motion, 0u, label_at(location));
    store_triple(vertex, select(vertices[vertex].position_normal.xyz, old.value.xyz, old.is_given));
}
