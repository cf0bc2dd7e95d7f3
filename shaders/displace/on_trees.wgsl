// Evaluates a face that has patch trees anywhere, before it is displaced. The points of a cell mostly lie
// on one leaf, so its net is kept.

// The first support of the tree, and the matrix and the area of the node, that `net` was made of.
var<private> loaded_leaf: vec2u = vec2u(NONE);
var<private> loaded_area: vec4u;

fn base_uv(face: u32, at: vec2u) -> vec2f {
    return texture_at(face, at);
}

// Gets `base_point` ready for `at`, and for points near that. Returns about how far those may be from it.
fn approach(face: u32, at: vec2u) -> u32 {
    let leaf = leaf_at(face_info(face), at);
    let wanted = vec2u(leaf.tree.first_support, leaf.node.weights);
    if any(wanted != loaded_leaf) {
        load_net(leaf.tree, leaf.node);
        loaded_leaf = wanted;
    }
    loaded_area = leaf.node.area;
    let size = abs(vec2i(loaded_area.zw - loaded_area.xy));
    return u32(min(size.x, size.y));
}

// The position and the normal.
fn base_point(face: u32, at: vec2u) -> mat2x3f {
    var local = vec2f(vec2i(place_of(at) - loaded_area.xy)) / vec2f(vec2i(loaded_area.zw - loaded_area.xy));
    var point = mat2x3f();
    var is_regular = false;
    // A loop, because Mesa would run both sides of a branch.
    for (var step = 0u; step < 2u && !is_regular; step++) {
        let basis = basis_at(local);
        let vectors = net.points[0] * basis[0] + net.points[1] * basis[1] + (net.points[2] * basis[2] + net.points[3] * basis[3]);
        let area = scaled_area(Jet(vectors, mat2x3f(net.points[2][2], net.points[3][2])));
        is_regular = dot(area, area) >= VANISHING * VANISHING;
        point = mat2x3f(select(point[0], (net.anchor + vectors[0]) * member.unit, step == 0u), unit(area));
        local = mix(local, vec2f(0.4), INWARD_STEP);
        if is_regular | (step == 1u) { break; }
    }
    return point;
}
