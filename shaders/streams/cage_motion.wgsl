// Writes where each vertex of a cage was in the last frame. The points that are bound are those of that frame's poses.

fn write_stream(vertex: u32, location: Location) {
    let info = face_info(location.face);
    load_member(info.member);
    var position = vertices[vertex].position_normal.xyz;
    if member.motion != NONE {
        position = jet_of(leaf_at(info, location.at)).vectors[0] * member.unit;
    }
    store_triple(vertex, position);
}
