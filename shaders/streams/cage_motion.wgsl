// Writes where each vertex of a cage was in the last frame. The points that are bound are those of that frame's poses.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= page.size[VERTICES] {
        return;
    }
    let location = location_of(vertex);
    let info = face_info(location.face);
    load_member(info.member);
    var position = vertices[vertex].position_normal.xyz;
    if member.motion != NONE {
        position = jet_of(leaf_at(info, location.at)).vectors[0] * member.unit;
    }
    store_triple(vertex, position);
}
