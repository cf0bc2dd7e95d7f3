// Finds the error of a cell that has drifted. Its roughness is as it was, and its corners have just been lifted, so
// only the sag is sampled again.

// Its values are the heights themselves.
fn facets_from_vertices(cell: u32, diagonal: u32, transform: mat3x2f) -> Facets {
    let quad = quad_of(cell);
    let corners = turned(cells[cell].vertices, diagonal);
    let a = lifted[corners.x];
    let b = lifted[corners.y];
    let c = lifted[corners.z];
    let d = lifted[corners.w];
    return Facets(
        Quad(turned(quad.us, diagonal), turned(quad.vs, diagonal)),
        mat4x3f(lifted_position(a), lifted_position(b), lifted_position(c), lifted_position(d)),
        mat4x3f(a.normal, b.normal, c.normal, d.normal),
        transform * mat4x3f(vertex_uv(corners.x), vertex_uv(corners.y), vertex_uv(corners.z), vertex_uv(corners.w)),
        vec4f(a.height, b.height, c.height, d.height),
        0.0,
        diagonal,
    );
}

fn vertex_uv(vertex: u32) -> vec3f {
    return vec3f(vertices[vertex].normal_uv.zw, 1.0);
}

fn lifted_position(own: Lifted) -> vec3f {
    return own.base + own.height * lift_along(own.normal);
}

@compute @workgroup_size(WORKGROUP)
fn review(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= rounds.launches[REVIEW].w {
        return;
    }
    load_member(0u);
    let cell = lists[in_queue(id.x)];
    let quad = quad_of(cell);
    let face = cells[cell].face;
    let state = cells[cell].state;
    var displacement = displacement_of(face);
    displacement.scale = 1.0;
    displacement.midlevel = 0.0;
    let facets = facets_from_vertices(cell, (state >> DIAGONAL_SHIFT) & 3u, displacement.transform);
    // The compiler leaves out the lookups of values, because their residuals are not used.
    let survey = survey_of(face, quad, facets, displacement, Residuals());

    let roughness = unpack_short(cells[cell].margin_and_roughness).y;
    let own_error = roughness + sag_of(survey, pole_of(quad, face_info(face).poles) != NONE);
    let widths = blurred_widths(facets, survey);
    let error = max(own_error, max(widths.x, widths.y));
    let margin = max(margin_of(cell) - 2.0 * cells[cell].error, 0.0) + 2.0 * error;
    let ratio = store_error(cell, error, margin, roughness, facets.positions);
    lists[in_chain(cell)] = select(FREE, cells[cell].parent, ratio > demand.slack);

    // A leaf that is too far off is measured in full, to find the way to halve it.
    let is_to_halve = (ratio > demand.slack) & ((state & FIRST_HALF) == 0u);
    let outdated = HAS_BENDING | IS_FLAT | select(0u, IS_MEASURED, is_to_halve);
    cells[cell].state = (state & ~outdated) | select(0u, IS_FLAT, is_flat(survey));
}
