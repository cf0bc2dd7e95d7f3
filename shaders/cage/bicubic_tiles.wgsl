// The tiles of a face in Catmull and Clark's scheme: the nodes of its trees, and quarters of leaves.

fn net_corners() -> mat4x3f {
    return mat4x3f(net.points[0][0], net.points[0][3], net.points[3][3], net.points[3][0]);
}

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

// Takes in the second differences along a row, and returns its first ones.
fn add_row(row: mat4x3f) -> mat3x3f {
    let steps = mat3x3f(row[1] - row[0], row[2] - row[1], row[3] - row[2]);
    add_along_u(6.0 * (steps[1] - steps[0]));
    add_along_u(6.0 * (steps[2] - steps[1]));
    return steps;
}

fn add_columns(differences: mat4x3f) {
    add_along_v(6.0 * differences[0]);
    add_along_v(6.0 * differences[1]);
    add_along_v(6.0 * differences[2]);
    add_along_v(6.0 * differences[3]);
}

fn add_twists(differences: mat3x3f) {
    add_twist(9.0 * differences[0]);
    add_twist(9.0 * differences[1]);
    add_twist(9.0 * differences[2]);
}

// Makes `bend` that of a net with these `rows` and this `residual`.
fn survey(rows: array<mat4x3f, 4>, residual: vec3f) {
    bend = Bend();
    bend.residual = residual;
    let steps = array(add_row(rows[0]), add_row(rows[1]), add_row(rows[2]), add_row(rows[3]));
    add_columns((rows[2] - rows[1]) - (rows[1] - rows[0]));
    add_columns((rows[3] - rows[2]) - (rows[2] - rows[1]));
    add_twists(steps[1] - steps[0]);
    add_twists(steps[2] - steps[1]);
    add_twists(steps[3] - steps[2]);
}

// Each turn of the loop makes one net, so that all lanes make theirs together. It is that of a new
// tile, or of a node below it: where only the residual of a proxy keeps a tile from being one flat
// block, the proxy's children take its place.
fn plan_tiles(info: FaceInfo) {
    var cursor = first_cursor(info);
    var node = node_at(cursor.node);
    var tile = Tile(node.area, 0u);
    var sight = Sight();
    var slab = Slab();
    var reach = Reach();
    // The node whose net is next, and the place after all those of the tile.
    var probe = cursor;
    var end = cursor;
    while !is_done(info, cursor) {
        let probed = node_at(probe.node);
        load_net(tree_at(probe.tree), probed);
        if tile.splits > 0u {
            restrict_net(node.area, tile.area);
        }
        let is_new = is_same_place(probe, cursor);
        if is_new {
            slab = slab_of(axes_of(net_corners()));
        }
        let rows = array(slab.axes * net.points[0], slab.axes * net.points[1], slab.axes * net.points[2], slab.axes * net.points[3]);
        let modes = modes_in(slab.axes);
        if is_new {
            // A tile starts where an earlier one ends.
            cut_at(tile.area.zw);
            survey(rows, residual_of(modes));
            sight = sight_of(net_corners() + mat4x3f(net.anchor, net.anchor, net.anchor, net.anchor));
            reach = Reach();
            end = advanced(info, cursor, node, false);
        }

        let own = reach_of(slab, rows, probed.area.yzwx == node.area.yzwx);
        let widened = farther(reach, with_residual(slab, modes, own));
        let is_tried = slab.is_convex & sight.is_visible & (error_at(vec2u(1u)) > sight.allowed);
        let is_within = is_tried & (error_of(slab, widened) <= sight.allowed);
        let is_hopeful = is_tried & has_children(info, probe, probed) & (effort < MAX_EFFORT)
            & (error_of(slab, farther(reach, own)) <= sight.allowed);
        if is_within {
            reach = widened;
        }
        probe = advanced(info, probe, probed, !is_within);
        let is_flat = is_within & is_same_place(probe, end);
        if is_flat | !(is_within | is_hopeful) {
            let descends = has_children(info, cursor, node);
            let is_settled = settle(tile, sight, select(UNBOUNDED, error_of(slab, widened), is_flat), descends);
            if is_settled {
                tile = next_quarter(tile, node.area);
            } else if !descends {
                tile = first_quarter(tile);
            }
            if tile.splits == 0u {
                cursor = advanced(info, cursor, node, !is_settled);
                node = node_at(cursor.node);
                tile.area = node.area;
            }
            probe = cursor;
        }
        if is_done(info, cursor) { break; }
    }
}
