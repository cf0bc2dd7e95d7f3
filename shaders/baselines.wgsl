// What `teaset bench` compares the tessellator with. Both write a plain grid for each patch of a page,
// which takes as many bytes as the tessellator writes at the same level.

const STORES = 64u;

// The obvious kernel: one invocation for each vertex, with no seams and no care for collapsed sides.
@compute @workgroup_size(WORKGROUP)
fn naive(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    let patch_count = page.end_face - page.first_face;
    let side = u32(sqrt(f32(page.size[VERTICES] / patch_count)) + 0.001);
    if vertex >= patch_count * side * side {
        return;
    }
    let info = face_info(page.first_face + vertex / (side * side));
    if info.kernel != KERNEL {
        return;
    }
    let at = vec2f(vec2u(vertex, vertex / side) % side) / f32(side - 1u);
    let placement = placement_of(info);
    load_net(info);
    set_column(at.x);
    let jet = jet_at(at.y);
    let normal = unit(cross(jet.u, jet.v));
    vertices[vertex] = pack_vertex(place(placement, jet.position), normal, texture_at(placement, at));
}

// The adapter's limit: no loads and no arithmetic, in the order that suits the adapter best.
@compute @workgroup_size(WORKGROUP)
fn store_only(@builtin(global_invocation_id) id: vec3u) {
    let lane = invocation(id) % WORKGROUP;
    let step = select(WORKGROUP, 1u, BY_COLUMNS);
    let first = select((invocation(id) - lane) * STORES + lane, invocation(id) * STORES, BY_COLUMNS);
    let end = min(first + STORES * step, page.size[VERTICES]);
    let mark = vec4f(f32(first + 1u));
    for (var vertex = first; vertex < end; vertex += step) {
        vertices[vertex] = Vertex(mark, mark);
    }
}
