// Evaluates a face anywhere, by keeping the piece that was last needed loaded.

// Where the loaded net is in `nets`, what it covers, and where it lies.
var<private> focused_net: u32 = NONE;
var<private> focused_area: vec4u;
var<private> placement: Placement;

fn load_piece(info: FaceInfo, piece: u32) {
    let own = with_piece(info, piece);
    focused_net = own.net;
    focused_area = area_of(info, piece);
    placement = placement_of(own);
    load_net(own);
}

// Loads the piece under `at`, and returns whether it is another than before.
fn focus(info: FaceInfo, at: vec2u) -> bool {
    return focus_on(info, locate(info, at));
}

fn focus_on(info: FaceInfo, piece: u32) -> bool {
    let is_new = with_piece(info, piece).net != focused_net;
    if is_new {
        load_piece(info, piece);
    }
    return is_new;
}

// The piece under `at` is left loaded.
fn position_on_face(info: FaceInfo, at: vec2u) -> vec3f {
    focus(info, at);
    let own = local_in(focused_area, at);
    set_column(own.x);
    return place(placement, jet_at(own.y).position);
}

// The size of the loaded piece in its face's parameters.
fn focused_size() -> vec2f {
    return vec2f(focused_area.zw - focused_area.xy) / f32(ONE);
}
