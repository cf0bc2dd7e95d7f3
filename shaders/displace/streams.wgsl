// Writes the streams of the vertices that `emit` has written. One that is not wanted has room for next to none.

@group(0) @binding(13) var<storage, read_write> sites: array<f32>;
@group(0) @binding(14) var<storage, read_write> vertex_tangents: array<vec4f>;
@group(0) @binding(15) var<storage, read_write> previous_positions: array<f32>;

// That of the patch, turned into the plane across the displaced `normal`.
fn tangent_at(tile: u32, place: vec2f, normal: vec3f) -> vec4f {
    let jet = jet_at(tile, mix(place, vec2f(0.5), 1e-3));
    let uv = texture_at(tile, place);
    let by_u = texture_at(tile, place + vec2f(1.0, 0.0)) - uv;
    let by_v = texture_at(tile, place + vec2f(0.0, 1.0)) - uv;
    let side = select(1.0, -1.0, by_u.x * by_v.y < by_u.y * by_v.x);
    let along = unit_or(side * (jet[1] * by_v.y - jet[2] * by_u.y), jet[1]);
    return vec4f(unit_or(along - normal * dot(normal, along), vec3f(1.0, 0.0, 0.0)), side * tiles[tile].sign);
}

@compute @workgroup_size(64)
fn emit_streams(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= state.count {
        return;
    }
    let tile = triangles[id.x].tile;
    for (var corner = 0u; corner < 3u; corner++) {
        let place = triangles[id.x].points[corner].place;
        let vertex = 3u * triangles[id.x].slot + select(corner, 2u - corner, demand.is_mirrored != 0u);
        let front = vertices[2u * vertex];
        for (var axis = 0u; axis < 3u; axis++) {
            let word = 3u * vertex + axis;
            if word < arrayLength(&sites) {
                sites[word] = vec3f(place, f32(tile))[axis];
            }
            if word < arrayLength(&previous_positions) {
                previous_positions[word] = front[axis];
            }
        }
        if vertex < arrayLength(&vertex_tangents) {
            vertex_tangents[vertex] = tangent_at(tile, place, vec3f(front.w, vertices[2u * vertex + 1u].xy));
        }
    }
}
