// Writes the caller's attributes. Those that a surface has not been given are zero.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= page.size[VERTICES] {
        return;
    }
    let location = location_of(vertex);
    load_member(face_info(location.face).member);
    let label = label_at(location);
    for (var channel = 0u; channel < member.attribute_count; channel++) {
        quadruples[vertex * member.attribute_count + channel] = field_at(member.attributes, channel, label).value;
    }
}
