// The tiles of a face in Loop's scheme. Each is a trapezoid, and takes its samples from the leaves under them.

// The lanes move down by one, and the last takes `vector`.
fn pushed(lanes: Fours, vector: vec3f) -> Fours {
    return Fours(vec4f(lanes[0].yzw, vector.x), vec4f(lanes[1].yzw, vector.y), vec4f(lanes[2].yzw, vector.z));
}

// The columns of `jet` are a position, the derivatives by a tile's u and v, and an area.
fn pushed_jets(jets: Jets, jet: mat4x3f) -> Jets {
    return Jets(pushed(jets.points, jet[0]), pushed(jets.along, jet[1]), pushed(jets.inward, jet[2]), pushed(jets.areas, jet[3]));
}

fn first_jet(jets: Jets) -> mat4x3f {
    return mat4x3f(transpose(jets.points)[0], transpose(jets.along)[0], transpose(jets.inward)[0], transpose(jets.areas)[0]);
}

fn in_all_lanes(vector: vec3f) -> Fours {
    return Fours(vector.xxxx, vector.yyyy, vector.zzzz);
}

fn corner_of(area: vec4u, corner: u32) -> vec2u {
    return select(area.xy, area.zw, vec2((corner + 1u) % 4u >= 2u, corner % 4u >= 2u));
}

// As `pushed_jets` takes it, for a tile of this `size`.
fn tile_jet_at(info: FaceInfo, at: vec2u, size: vec2f) -> mat4x3f {
    let leaf = leaf_at(info, at);
    let jet = jet_of(leaf);
    let scale = 4.0 / to_unit(leaf.node.area.z - leaf.node.area.x);
    let x = jet.vectors[1] * scale;
    let y = jet.vectors[2] * scale;
    return mat4x3f(jet.vectors[0], (x - y) * (to_unit(at.y) * size.x), mix(y, x, to_unit(at.x)) * size.y, scaled_area(jet));
}

// At an extraordinary vertex the derivatives have no bound.
fn limited(tangents: Fours, longest: f32) -> Fours {
    return scaled(tangents, min(longest / (lengths(tangents) + 1e-30), vec4f(1.0)));
}

// From derivatives by u and by v to those along each side and from it inward.
fn along_sides(jets: Jets, anchor: Fours, longest: f32) -> Jets {
    let along_u = limited(jets.along, longest);
    let along_v = limited(jets.inward, longest);
    let cosines = vec4f(1.0, 0.0, -1.0, 0.0);
    let sines = vec4f(0.0, 1.0, 0.0, -1.0);
    let along = scaled(along_u, cosines) + scaled(along_v, sines);
    return Jets(jets.points - anchor, along, scaled(along_v, cosines) - scaled(along_u, sines), jets.areas);
}

fn survey_area(info: FaceInfo, area: vec4u) {
    let size = vec2f(area.zw - area.xy) / f32(ONE);
    // Each new sample moves the others on, so that no index varies.
    var corners = Jets();
    var middles = Jets();
    var centre = mat4x3f();
    for (var number = 0u; number < 9u; number++) {
        corners = pushed_jets(corners, first_jet(middles));
        middles = pushed_jets(middles, centre);
        centre = tile_jet_at(info, (corner_of(area, number) + corner_of(area, number + number / 4u)) / 2u, size);
        if number == 8u { break; }
    }
    let anchor = in_all_lanes(centre[0]);
    let longest = 8.0 * largest(lengths(corners.points - anchor));
    start_survey(centre[0], along_sides(corners, anchor, longest), along_sides(middles, anchor, longest), Fours(), in_all_lanes(centre[3]));
}

fn plan_tiles(info: FaceInfo) {
    var tile = Tile(vec4u(0u, 0u, ONE, ONE), vec2u());
    for (var turn = 0u; turn == 0u || is_part(tile); turn++) {
        survey_area(info, tile.area);
        let is_halved = settle(tile, info.creases, false);
        if any(is_halved) {
            tile = first_part_of(tile, is_halved);
        } else {
            tile = tile_after(tile, vec2u());
        }
        if !is_part(tile) { break; }
    }
}
