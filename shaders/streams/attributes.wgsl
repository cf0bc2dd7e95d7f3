// Writes the caller's attributes. Those that a surface has not been given are zero.

fn write_stream(vertex: u32, location: Location) {
    load_member(face_info(location.face).member);
    let label = label_at(location);
    for (var channel = 0u; channel < member.attribute_count; channel++) {
        quadruples[vertex * member.attribute_count + channel] = field_at(member.attributes, channel, label).value;
    }
}
