// The slopes of a face that has pieces.

// Those of the position on the piece under `at`, which is left loaded, in the piece's own scale.
fn slopes_of_piece(info: FaceInfo, at: vec2u) -> mat2x3f {
    focus(info, at);
    let own = local_in(focused_area, at);
    set_column(own.x);
    let jet = jet_at(own.y);
    return mat2x3f(jet.u / focused_size().x, jet.v / focused_size().y);
}

fn slopes_at(location: Location) -> Slopes {
    let position = slopes_of_piece(face_info(location.face), location.at);
    if HAS_TEXTURES {
        let info = face_info(settings.face_count + location.face);
        if info.net_size > 0u {
            let texture = slopes_of_piece(info, location.at);
            return Slopes(position, mat2x2f(texture[0].xy, texture[1].xy));
        }
    }
    let own = local_in(focused_area, location.at);
    let change = placement.right - placement.left;
    let by_u = mix(change.xy, change.zw, own.y);
    let by_v = texture_column(placement, own.x).zw;
    return Slopes(position, mat2x2f(by_u / focused_size().x, by_v / focused_size().y));
}
