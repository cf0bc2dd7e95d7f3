// Writes where each vertex was in the last frame, from a field with the old nets of the faces that have moved.

fn write_stream(vertex: u32, location: Location) {
    load_member(face_info(location.face).member);
    let old = field_at(member.motion, 0u, label_at(location));
    store_triple(vertex, select(vertices[vertex].position_normal.xyz, old.value.xyz, old.is_given));
}
