// Evaluates a strip of a patch's inner grid.
//
// For each of its columns it reduces the net to one curve and its cross derivative, and then walks down the column
// at the cost of a curve for each vertex.

fn write_strip(job: Job, shape: Shape, placement: Placement) {
    let strip = strip_of(shape, job.index);
    // Under an even ruler, each `while` runs once.
    var first_row = strip.first.y;
    while first_row < strip.end.y {
        let rows = grid_stretch(job.id, 1u, shape.cells.y, first_row, NONE);
        let end_row = min(strip.end.y, segments(rows));
        let down = ramp_of(rows);
        var column = strip.first.x;
        while column < strip.end.x {
            let columns = grid_stretch(job.id, 0u, shape.cells.x, column, NONE);
            let across = ramp_of(columns);
            for (; column < min(strip.end.x, segments(columns)); column++) {
                let u = parameter(across, column);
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
