// Evaluates a face at one place, straight from the supports of the leaf under it.

// Below this share of the square of a net's size, the cross product of its tangents is mostly rounding.
const VANISHING = 2e-6;
// The normal is then taken so far toward the middle of the net.
const INWARD_STEP = 1.0 / 512.0;

struct Leaf {
    tree: Tree,
    node: TreeNode,
    // The net's own parameters at the place.
    local: vec2f,
}

// The leaf under the face's (u, v) `at`.
fn leaf_at(info: FaceInfo, at: vec2u) -> Leaf {
    let place = place_of(at);
    let tree = tree_at(info.net + select(0u, 1u + quadrant_of(place), info.net_size > 1u));
    var index = tree.first_node;
    var node = node_at(index);
    while node.size > 1u || !holds(node.area, place) {
        index += 2u * select(node.size, 1u, holds(node.area, place));
        node = node_at(index);
        effort++;
    }
    return Leaf(tree, node, vec2f(vec2i(place - node.area.xy)) / vec2f(vec2i(node.area.zw - node.area.xy)));
}

// In the member's unit.
struct Jet {
    // The position, and two tangents.
    vectors: mat3x3f,
    // From the first corner of the net to the two that are next to it.
    sides: mat2x3f,
}

// The terms of a support at `offset`, whose weights start at `column`.
fn terms_of(offset: vec3f, column: u32, basis: Basis) -> Jet {
    let weights = mat4x4f(weights_at(column), weights_at(column + 1u), weights_at(column + 2u), weights_at(column + 3u));
    let own = weights[0] * basis[0] + weights[1] * basis[1] + (weights[2] * basis[2] + weights[3] * basis[3]);
    let sides = next_corners(weights);
    return Jet(mat3x3f(offset * own.x, offset * own.y, offset * own.z), mat2x3f(offset * sides.x, offset * sides.y));
}

fn both(a: Jet, b: Jet) -> Jet {
    return Jet(a.vectors + b.vectors, a.sides + b.sides);
}

fn jet_of(leaf: Leaf) -> Jet {
    var basis = basis_at(leaf.local);
    // The net's other points are measured from its first.
    basis[0][0].x = 1.0;
    basis[0][1].x = 0.0;
    basis[0][2].x = 0.0;
    let tree = leaf.tree;
    let height = height_of(leaf.node);
    let first = support_at(from_trees(tree.first_support).x);
    var jet = Jet();
    for (var four = 0u; four < tree.support_count; four++) {
        let offsets = supports_from(tree.first_support + four, first);
        let column = leaf.node.weights + 4u * four * height;
        jet = both(jet, both(
            both(terms_of(offsets[0], column, basis), terms_of(offsets[1], column + height, basis)),
            both(terms_of(offsets[2], column + 2u * height, basis), terms_of(offsets[3], column + 3u * height, basis)),
        ));
        if four + 1u == tree.support_count { break; }
    }
    jet.vectors[0] += first;
    effort += tree.support_count + 2u;
    return jet;
}

// The cross product of the tangents, over the square of the net's size.
fn scaled_area(jet: Jet) -> vec3f {
    let size = max(abs(jet.sides[0]), abs(jet.sides[1]));
    let scale = 1.0 / max(max(size.x, size.y), max(size.z, 1e-30));
    return cross(jet.vectors[1] * scale, jet.vectors[2] * scale);
}

struct Sample {
    position: vec3f,
    normal: vec3f,
    // False if the tangents vanish there, so that the normal is from beside it.
    is_regular: bool,
}

// At the (u, v) `at` of a face.
fn sample_at(face: u32, at: vec2u) -> Sample {
    let info = face_info(face);
    load_member(info.member);
    var leaf = leaf_at(info, at);
    var sample = Sample();
    // A loop, because Mesa would run both sides of a branch.
    for (var step = 0u; step < 2u && !sample.is_regular; step++) {
        let jet = jet_of(leaf);
        let area = scaled_area(jet);
        let is_regular = (step == 0u) & (dot(area, area) >= VANISHING * VANISHING);
        sample = Sample(select(sample.position, jet.vectors[0] * member.unit, step == 0u), unit(area), is_regular);
        leaf.local = mix(leaf.local, vec2f(0.4), INWARD_STEP);
        if is_regular | (step == 1u) { break; }
    }
    return sample;
}
