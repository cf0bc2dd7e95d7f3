// Writes the points of every member: the vertices of its cage, and then those of one step of
// subdivision that support the quadrants of its faces.
//
// A stencil is an entry with where its terms start and end. An entry of those has two terms, each a
// vertex and its weight.

@group(0) @binding(25) var poses: texture_2d<u32>;
@group(0) @binding(28) var new_points: texture_storage_2d<rgba32uint, write>;

fn cage_vertex(index: u32) -> vec3f {
    return bitcast<vec3f>(textureLoad(poses, texel(member.first_vertex + index), 0).xyz);
}

fn member_with_point(point: u32) -> u32 {
    var low = 0u;
    var high = settings.member_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        load_member(middle);
        let is_before = member.first_point <= point;
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
    }
    return low;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= settings.point_count {
        return;
    }
    load_member(member_with_point(invocation(id)));
    let index = invocation(id) - member.first_point;
    var first = index;
    var terms = vec2u();
    if index >= member.vertex_count {
        terms = from_trees(member.first_stencil + index - member.vertex_count).xy;
        first = from_trees(terms.x).x;
    }
    // The sum is taken from its first point, so that it rounds only once at the scale of the cage.
    let origin = cage_vertex(first);
    var offset = vec3f();
    for (var entry = terms.x; entry < terms.y; entry++) {
        let pair = from_trees(entry);
        offset += bitcast<f32>(pair.y) * (cage_vertex(pair.x) - origin);
        offset += bitcast<f32>(pair.w) * (cage_vertex(pair.z) - origin);
    }
    textureStore(new_points, texel(invocation(id)), bitcast<vec4u>(vec4f(origin + offset, 0.0)));
}
