// The tiles of a face in Loop's scheme: bands across it, and their quarters. A tile is a trapezoid,
// and may overlap several nets.

// The face's (u, v) at a place. The tip has every u, and the other corners of a triangle there then
// have the first and the last.
fn parameters_at(place: vec2u) -> vec2f {
    let v = f32(place.x + place.y);
    return vec2f(f32(place.x) / max(v, 1.0), v / f32(ONE));
}

// Whether a node's triangle may have some of the inside of a tile. In u, rounding gets a margin.
fn overlaps(area: vec4u, tile: vec4f) -> bool {
    let a = parameters_at(area.xy);
    let b = parameters_at(area.zy);
    let c = parameters_at(area.xw);
    let margin = vec2f(2e-7, 0.0);
    return all(min(a, min(b, c)) - margin < tile.zw) & all(max(a, max(b, c)) + margin > tile.xy);
}

// Six points of the net that are themselves a triangle, in three rows.
struct Quadratic {
    tip: vec3f,
    middle: mat2x3f,
    base: mat3x3f,
}

// The one whose tip is point `k`, which is a constant from 0 to 5.
fn quadratic_at(k: u32) -> Quadratic {
    let p = net.points;
    switch k {
        case 0u: { return Quadratic(p[0][0], mat2x3f(p[0][1], p[0][2]), mat3x3f(p[0][3], p[1][0], p[1][1])); }
        case 1u: { return Quadratic(p[0][1], mat2x3f(p[0][3], p[1][0]), mat3x3f(p[1][2], p[1][3], p[2][0])); }
        case 2u: { return Quadratic(p[0][2], mat2x3f(p[1][0], p[1][1]), mat3x3f(p[1][3], p[2][0], p[2][1])); }
        case 3u: { return Quadratic(p[0][3], mat2x3f(p[1][2], p[1][3]), mat3x3f(p[2][2], p[2][3], p[3][0])); }
        case 4u: { return Quadratic(p[1][0], mat2x3f(p[1][3], p[2][0]), mat3x3f(p[2][3], p[3][0], p[3][1])); }
        default: { return Quadratic(p[1][1], mat2x3f(p[2][0], p[2][1]), mat3x3f(p[3][0], p[3][1], p[3][2])); }
    }
}

fn second_derivative(hessian: mat3x3f, a: vec2f, b: vec2f) -> vec3f {
    return hessian * vec3f(a.x * b.x, a.x * b.y + a.y * b.x, a.y * b.y);
}

// Takes in one control point of the second derivatives: along `across`, and along each direction
// between the two `outward` ones.
fn add_hessian(own: Quadratic, axes: mat3x3f, across: vec2f, outward: mat2x2f) {
    let steps = own.middle - mat2x3f(own.tip, own.tip);
    let hessian = axes * mat3x3f(
        own.base[0] - own.middle[0] - steps[0],
        own.base[1] - own.middle[1] - steps[0],
        own.base[2] - own.middle[1] - steps[1],
    );
    add_along_u(second_derivative(hessian, across, across));
    add_along_v(second_derivative(hessian, outward[0], outward[0]));
    add_along_v(second_derivative(hessian, outward[0], outward[1]));
    add_along_v(second_derivative(hessian, outward[1], outward[1]));
    add_twist(second_derivative(hessian, across, outward[0]));
    add_twist(second_derivative(hessian, across, outward[1]));
}

fn corners_of(info: FaceInfo, area: vec4u) -> mat4x3f {
    var corners = mat4x3f();
    for (var corner = 0u; corner < 4u; corner++) {
        let at = select(area.xy, area.zw, vec2(corner == 1u || corner == 2u, corner >= 2u));
        corners = mat4x3f(corners[1], corners[2], corners[3], jet_of(leaf_at(info, at)).vectors[0]);
        if corner == 3u { break; }
    }
    return corners;
}

// Makes `bend` that of the pieces which overlap `area`, with caps of at most half its height.
// Together they are C1.
fn survey(info: FaceInfo, area: vec4u, axes: mat3x3f) {
    let tile = vec4f(area) / f32(ONE);
    let size = vec2f(area.zw - area.xy) / f32(ONE);
    let across = vec2f(1.0, -1.0) * tile.w * size.x;
    let outward = mat2x2f(tile.x, 1.0 - tile.x, tile.z, 1.0 - tile.z) * size.y;
    bend = Bend();
    var cursor = first_cursor(info);
    while !is_done(info, cursor) {
        let node = node_at(cursor.node);
        let side = u32(abs(i32(node.area.z - node.area.x)));
        let is_in = overlaps(node.area, tile);
        let is_coarse = (node.kind == FORK) | (has_children(info, cursor, node) & (side > (area.w - area.y) / 2u));
        if is_in & !is_coarse {
            load_net(tree_at(cursor.tree), node);
            bend.residual = max(bend.residual, residual_of(modes_in(axes)));
            let scaled = axes * (12.0 / (to_unit(side) * to_unit(side)));
            add_hessian(quadratic_at(0u), scaled, across, outward);
            add_hessian(quadratic_at(1u), scaled, across, outward);
            add_hessian(quadratic_at(2u), scaled, across, outward);
            add_hessian(quadratic_at(3u), scaled, across, outward);
            add_hessian(quadratic_at(4u), scaled, across, outward);
            add_hessian(quadratic_at(5u), scaled, across, outward);
        }
        cursor = advanced(info, cursor, node, is_in & is_coarse);
        effort += 2u;
        if is_done(info, cursor) { break; }
    }
}

// Halves the triangle at the face's first corner for as long as it is not enough, and quarters the
// band that each halving leaves.
fn plan_tiles(info: FaceInfo) {
    var height = ONE;
    var halvings = 0u;
    var is_band = false;
    var tile = Tile(vec4u(0u, 0u, ONE, ONE), 0u);
    while height > 0u {
        cut_at(tile.area.xy);
        cut_at(tile.area.zw);
        let corners = corners_of(info, tile.area);
        survey(info, tile.area, axes_of(corners - mat4x3f(corners[0], corners[0], corners[0], corners[0])));
        let is_settled = settle(tile, sight_of(corners), UNBOUNDED, true);
        let band = vec4u(0u, height / 2u, ONE, height);
        if !is_band {
            height = select(height, 0u, is_settled);
            is_band = true;
            tile = Tile(band, 0u);
        } else if !is_settled {
            tile = first_quarter(tile);
        } else {
            tile = next_quarter(tile, band);
            if tile.splits == 0u {
                height /= 2u;
                halvings++;
                is_band = false;
                tile = Tile(vec4u(0u, 0u, ONE, height), halvings);
            }
        }
        if height == 0u { break; }
    }
}
