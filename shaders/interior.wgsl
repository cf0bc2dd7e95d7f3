// Evaluates the inner grid of each patch, in column strips.
//
// An invocation loads the net once. For each of its columns it reduces the net to one curve and its cross derivative,
// and then walks down the column at the cost of a curve for each vertex.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[STRIPS] {
        return;
    }
    let job = find_patch_job(STRIPS, invocation(id));
    let info = patches[job.id];
    if info.kernel != KERNEL {
        return;
    }
    scale = page.scale;
    let shape = shapes[job.id];
    let strip = strip_of(shape, job.index);
    let placement = placement_of(info);
    load_net(info);

    // Under an even ruler, each `while` runs once.
    var first_row = strip.first.y;
    while first_row < strip.end.y {
        let rows = grid_stretch(job.id, 1u, shape.cells.y, first_row, NONE);
        let end_row = min(strip.end.y, segments(rows));
        let down = ramp_of(rows);
        var column = strip.first.x;
        while column < strip.end.x {
            let columns = grid_stretch(job.id, 0u, shape.cells.x, column, NONE);
            for (; column < min(strip.end.x, segments(columns)); column++) {
                let u = parameter(ramp_of(columns), column);
                set_column(u);
                let texture = texture_column(placement, u);
                var vertex = job.offsets[VERTICES] + inner_vertex(shape, column, first_row);
                for (var row = first_row; row < end_row; row++) {
                    let v = parameter(down, row);
                    let jet = jet_at(v);
                    let normal = unit(cross(jet.u, jet.v));
                    vertices[vertex] = pack_vertex(place(placement, jet.position), normal, texture.xy + texture.zw * v);
                    vertex += inner_steps(shape).y;
                }
            }
        }
        first_row = end_row;
    }
}
