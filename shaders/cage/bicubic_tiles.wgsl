// The tiles of a face in Catmull and Clark's scheme: the nodes of its trees, and parts of leaves.

// The weights of a cubic's control points in its blossom.
fn blossom(x: f32, y: f32, z: f32) -> vec4f {
    let pair = vec4f((1.0 - x) * (1.0 - y), x + y - 2.0 * x * y, x * y, 0.0);
    return pair * (1.0 - z) + pair.wxyz * z;
}

// The column of the net that `weights` make of its rows.
fn column_of(weights: vec4f) -> mat4x3f {
    return mat4x3f(net.points[0] * weights, net.points[1] * weights, net.points[2] * weights, net.points[3] * weights);
}

// Cuts the net down to its parameters from `a` to `b` in u, and transposes it.
fn restrict_rows(a: f32, b: f32) {
    net.points = array(
        column_of(blossom(a, a, a)),
        column_of(blossom(a, a, b)),
        column_of(blossom(a, b, b)),
        column_of(blossom(b, b, b)),
    );
}

// Cuts the net, which covers `whole`, down to `area`.
fn restrict_net(whole: vec4u, area: vec4u) {
    let local = vec4f(area - whole.xyxy) / vec2f(whole.zw - whole.xy).xyxy;
    restrict_rows(local.x, local.z);
    restrict_rows(local.y, local.w);
    let first = net.points[0][0];
    let shift = mat4x3f(first, first, first, first);
    net.anchor += first;
    net.points = array(net.points[0] - shift, net.points[1] - shift, net.points[2] - shift, net.points[3] - shift);
}

// The values and the derivatives of four cubics, in their middles.
struct Halfway {
    values: Fours,
    derivatives: Fours,
}

fn halfway(a: Fours, b: Fours, c: Fours, d: Fours) -> Halfway {
    return Halfway((a + d) * 0.125 + (b + c) * 0.375, (d + c - b - a) * 0.75);
}

// The sums of the squares of the net's `modes`, measured along each of four `directions`.
fn squares_along(directions: Fours, modes: mat4x3f) -> vec4f {
    let along = directions * modes;
    return along[0] * along[0] + along[1] * along[1] + along[2] * along[2] + along[3] * along[3];
}

fn survey_net() {
    // Turned by right angles, the net has each side in turn as its first row.
    let p = net.points;
    let first = transpose(mat4x3f(p[0][0], p[0][3], p[3][3], p[3][0]));
    let second = transpose(mat4x3f(p[0][1], p[1][3], p[3][2], p[2][0]));
    let third = transpose(mat4x3f(p[0][2], p[2][3], p[3][1], p[1][0]));
    let inner = transpose(mat4x3f(p[1][1], p[1][2], p[2][2], p[2][1]));
    let middles = halfway(first, second, third, next(first));
    let beside_middles = halfway(previous(third), inner, next(inner), next(second)).values;
    let centre = halfway(middles.values, beside_middles, opposite(beside_middles), opposite(middles.values));

    let scale = 1.0 / max(3.0 * largest(max(abs(first[0]), max(abs(first[1]), abs(first[2])))), 1e-30);
    let along = (second - first) * 3.0;
    let inward = (previous(third) - first) * 3.0;
    let across = (beside_middles - middles.values) * 3.0;
    start_survey(
        net.anchor,
        Jets(first, along, inward, crosses(along * scale, inward * scale)),
        Jets(middles.values, middles.derivatives, across, crosses(middles.derivatives * scale, across * scale)),
        centre.values,
        crosses(previous(centre.derivatives) * scale, centre.derivatives * scale),
    );
    let normals = survey.corners.normals;
    let squares = dots(transpose(net.modes[0]), transpose(net.modes[0])) + dots(transpose(net.modes[1]), transpose(net.modes[1]));
    survey.residual = sqrt(dot(squares, vec4f(1.0))) + net.tail;
    survey.normal_residual = sqrt(largest(squares_along(normals, net.modes[0]) + squares_along(normals, net.modes[1]))) + net.tail;
}

// Each turn of the loop makes one net, so that all lanes make theirs together.
fn plan_tiles(info: FaceInfo) {
    var cursor = first_cursor(info);
    var node = node_at(cursor.node);
    if node.kind == FORK {
        cursor = advanced(info, cursor, node, true);
        node = node_at(cursor.node);
    }
    var tile = Tile(node.area, vec2u());
    while !is_done(info, cursor) {
        load_net(tree_at(cursor.tree), node);
        if is_part(tile) {
            restrict_net(node.area, tile.area);
        }
        survey_net();
        let descends = has_children(info, cursor, node);
        let is_halved = settle(tile, info.creases, descends);
        if !any(is_halved) {
            tile = tile_after(tile, node.area.xy);
        } else if !descends {
            tile = first_part_of(tile, is_halved);
        }
        if !is_part(tile) {
            cursor = advanced(info, cursor, node, any(is_halved));
            node = node_at(cursor.node);
            tile.area = node.area;
        }
        if is_done(info, cursor) { break; }
    }
}
