// Evaluates a strip of a face's inner grid.
//
// For each of its columns it reduces the net to one curve and its cross derivative, and then walks
// down the column at the cost of a curve for each vertex.

fn write_strip(job: Job, info: FaceInfo, pattern: FacePattern) {
    let strip = strip_of(pattern, job.index);
    let columns = grid_marks(job, pattern, 0u);
    let rows = grid_marks(job, pattern, 1u);
    var column = strip.first.x;
    var row = strip.first.y;
    while column < strip.end.x {
        // Down the column, for as long as it stays in one piece.
        var at = vec2u(inner_mark(columns, column), inner_mark(rows, row));
        let piece = locate(info, at);
        if !IS_LONE {
            focus_on(info, piece);
        }
        let u = local_in(focused_area, at).x;
        set_column(u);
        let texture = texture_column(placement, u);
        var vertex = job.offsets[VERTICES] + inner_vertex(pattern, column, row);
        var is_in_piece = true;
        while (row < strip.end.y) & is_in_piece {
            let v = local_in(focused_area, at).y;
            let jet = jet_at(v);
            let normal = unit(cross(jet.u, jet.v));
            vertices[vertex] = pack_vertex(place(placement, jet.position), normal, texture.xy + texture.zw * v);
            vertex += inner_steps(pattern).y;
            row++;
            at.y = inner_mark(rows, row);
            is_in_piece = locate(info, at) == piece;
        }
        column += u32(row == strip.end.y);
        row = select(row, strip.first.y, row == strip.end.y);
    }
}
