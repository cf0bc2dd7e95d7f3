// Writes the triangles tile after tile, each with vertices of its own.

@compute @workgroup_size(64)
fn count_by_tile(@builtin(global_invocation_id) id: vec3u) {
    if id.x < state.count {
        triangles[id.x].slot = atomicAdd(&offsets[4u * triangles[id.x].tile + 1u], 1u);
        atomicMax(&state.error_ratio, bitcast<u32>(max(triangles[id.x].error_ratio, 0.0)));
        for (var corner = 3u * id.x; corner < 3u * id.x + 3u; corner++) {
            indices[corner] = corner;
        }
    }
}

const LANES = 256u;
var<workgroup> totals: array<u32, LANES>;

@compute @workgroup_size(LANES)
fn scan(@builtin(local_invocation_index) lane: u32) {
    let share = demand.tile_count / LANES + 1u;
    let end = min((lane + 1u) * share, demand.tile_count);
    var total = 0u;
    for (var tile = lane * share; tile < end; tile++) {
        total += atomicLoad(&offsets[4u * tile + 1u]);
    }
    totals[lane] = total;
    workgroupBarrier();
    var first = 0u;
    for (var other = 0u; other < lane; other++) {
        first += totals[other];
    }
    for (var tile = lane * share; tile < end; tile++) {
        atomicStore(&offsets[4u * tile], 3u * first);
        first += atomicExchange(&offsets[4u * tile + 1u], 0u);
    }
}

@compute @workgroup_size(64)
fn emit(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= state.count {
        return;
    }
    let tile = triangles[id.x].tile;
    let first = atomicLoad(&offsets[4u * tile]) + 3u * triangles[id.x].slot;
    triangles[id.x].slot = first / 3u;
    for (var corner = 0u; corner < 3u; corner++) {
        let point = triangles[id.x].points[corner];
        let own = sample_at(tile, point.place);
        let normal = normal_of(tile, point, own);
        let vertex = first + select(corner, 2u - corner, demand.is_mirrored != 0u);
        vertices[2u * vertex] = vec4f(position_of(tile, point), normal.x);
        vertices[2u * vertex + 1u] = vec4f(normal.yz, own.uv);
    }
}
