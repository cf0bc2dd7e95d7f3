// Evaluates a strip of a face's inner grid.
//
// For each of its columns it reduces the net to one curve and its cross derivative, and then walks
// down the column at the cost of a curve for each vertex.

fn write_strip(job: Job, info: FaceInfo, shape: Shape) {
    let strip = strip_of(shape, job.index);
    let columns = grid_marks(job, shape, 0u);
    let rows = grid_marks(job, shape, 1u);
    for (var column = strip.first.x; column < strip.end.x; column++) {
        let u = inner_mark(columns, column);
        var texture = vec4f();
        if IS_LONE {
            set_column(to_unit(u));
            texture = texture_column(placement, to_unit(u));
        }
        var vertex = job.offsets[VERTICES] + inner_vertex(shape, column, strip.first.y);
        for (var row = strip.first.y; row < strip.end.y; row++) {
            let at = vec2u(u, inner_mark(rows, row));
            var v = to_unit(at.y);
            if !IS_LONE {
                let is_new = focus(info, at);
                let own = local_in(focused_area, at);
                if is_new || row == strip.first.y {
                    set_column(own.x);
                    texture = texture_column(placement, own.x);
                }
                v = own.y;
            }
            let jet = jet_at(v);
            let normal = unit(cross(jet.u, jet.v));
            vertices[vertex] = pack_vertex(place(placement, jet.position), normal, texture.xy + texture.zw * v);
            vertex += inner_steps(shape).y;
        }
    }
}
