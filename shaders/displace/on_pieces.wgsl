// Evaluates a face that has pieces anywhere, before it is displaced. on_trees.wgsl has the same functions.

// Below this, the cross product of a piece's derivatives is mostly rounding.
const VANISHING = 2e-5;
// The normal is then taken so far toward the middle of the piece.
const INWARD_STEP = 1.0 / 1024.0;

fn has_texture(face: u32) -> bool {
    return HAS_TEXTURES && face_info(settings.face_count + face).net_size > 0u;
}

fn base_uv(face: u32, at: vec2u) -> vec2f {
    let parameters = vec2f(to_unit(at.x), to_unit(at.y));
    if HAS_TEXTURES {
        return position_on_face(face_info(settings.face_count + face), at).xy;
    }
    if IS_LONE {
        return texture_at(placement_of(face_info(face)), parameters);
    }
    return parameters;
}

// Each point finds its own piece.
fn approach(face: u32, at: vec2u) -> u32 {
    return ONE;
}

// The position and the normal.
fn base_point(face: u32, at: vec2u) -> mat2x3f {
    focus(face_info(face), at);
    var local = local_in(focused_area, at);
    var point = mat2x3f();
    var is_regular = false;
    // A loop, because Mesa would run both sides of a branch.
    for (var step = 0u; step < 2u && !is_regular; step++) {
        set_column(local.x);
        let jet = jet_at(local.y);
        let area = cross(jet.u, jet.v);
        is_regular = dot(area, area) >= VANISHING * VANISHING;
        point = mat2x3f(select(point[0], place(placement, jet.position), step == 0u), unit(area * 1e6));
        local = mix(local, vec2f(0.5), INWARD_STEP);
        if is_regular | (step == 1u) { break; }
    }
    return point;
}
