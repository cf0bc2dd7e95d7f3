// A round: it measures the cells that are queued, halves those that are too far off, and queues their halves.
// No cell needs to know its neighbours for that.

// The slot that the `number`th request of this frame gets.
fn pair_slot(number: u32) -> u32 {
    let free = atomicLoad(&totals.free_pairs);
    return select(occupancy.cells.w + 2u * (number - free), lists[in_free_pairs(min(number, free))], number < free);
}

// Gives the `number`th request of this frame a vertex, if there is room. One with no face is of no use, and is freed later.
fn add_vertex(number: u32, location: Location) {
    if number < vertices_in_room() {
        let free = atomicLoad(&totals.free_vertices);
        let vertex = select(occupancy.vertex_runs.w + number - free, lists[in_free_vertices(number)], number < free);
        records[vertex] = VertexRecord(location.face, location.at.x, location.at.y, INSIDE);
        lists[in_live_vertices(atomicLoad(&totals.kept_vertices) + number)] = vertex;
    }
}

// Makes a vertex at both ends of a cut, and their twins, or else none at all. A neighbour may have made one of them
// already, which `adopt` finds out.
fn add_ends(face: u32, ends: vec4u) -> bool {
    var twin_faces = vec2u();
    var twins = vec4u();
    for (var end = 0u; end < 2u; end++) {
        let sharing = sharing_at(Location(face, select(ends.xy, ends.zw, end == 1u)));
        twin_faces = vec2u(twin_faces.y, select(NONE, sharing.other.face, (sharing.kind & ON_SEAM) != 0u));
        twins = vec4u(twins.zw, sharing.other.at);
        if end == 1u { break; }
    }
    let faces = vec4u(face, face, twin_faces);
    let count = dot(vec4u(faces != vec4u(NONE)), vec4u(1u));
    var number = atomicAdd(&totals.taken_vertices, count);
    let fits = number + count <= vertices_in_room();
    let points = Quad(vec4u(ends.xz, twins.xz), vec4u(ends.yw, twins.yw));
    for (var index = 0u; index < 4u; index++) {
        if faces[index] != NONE {
            add_vertex(number, Location(select(FREE, faces[index], fits), corner_at(points, index)));
            number++;
        }
        if index == 3u { break; }
    }
    return fits;
}

fn write_half(half: u32, quad: Quad, face: u32, parent: u32) {
    cells[half].us = quad.us;
    cells[half].vs = quad.vs;
    cells[half].face = face;
    cells[half].parent = parent;
    cells[half].state = 0u;
}

// Returns the first half, or 0 for want of room.
fn halve(cell: u32, quad: Quad, face: u32, is_along_v: bool) -> u32 {
    let number = atomicAdd(&totals.taken_pairs, 1u);
    if number >= min(pairs_in_room(occupancy), pairs_in_budget()) {
        atomicOr(&totals.shortages, select(OUT_OF_ROOM, OUT_OF_BUDGET, number >= pairs_in_budget()));
        return 0u;
    }
    let first = pair_slot(number);
    let outline = outline_of(face);
    let side = u32(is_along_v);
    let near = middle_of(outline, corner_at(quad, side), corner_at(quad, side + 1u));
    let far = middle_of(outline, corner_at(quad, side + 2u), corner_at(quad, side + 3u));
    let fits = add_ends(face, vec4u(near, far));

    // The corners that each half does not take from the cell are those of the cut.
    let cut = Quad(
        select(vec4u(near.x, near.x, far.x, far.x), vec4u(far.x, near.x, near.x, far.x), is_along_v),
        select(vec4u(near.y, near.y, far.y, far.y), vec4u(far.y, near.y, near.y, far.y), is_along_v),
    );
    let is_cut_off = vec4(false, !is_along_v, true, is_along_v);
    let parent = select(FREE, cell, fits);
    write_half(first, Quad(select(quad.us, cut.us, is_cut_off), select(quad.vs, cut.vs, is_cut_off)), face, parent);
    write_half(first + 1u, Quad(select(cut.us, quad.us, is_cut_off), select(cut.vs, quad.vs, is_cut_off)), face, parent);
    if !fits {
        atomicOr(&totals.shortages, OUT_OF_ROOM);
        return 0u;
    }
    enqueue(rounds.number + 1u, rounds.first + rounds.launches[rounds.number].w, first, 2u);
    return first;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= rounds.launches[rounds.number].w {
        return;
    }
    if id.x == 0u {
        atomicStore(&totals.rounds, rounds.number + 1u);
    }
    load_member(0u);
    let cell = lists[in_queue(rounds.first + id.x)];
    let quad = quad_of(cell);
    let face = cells[cell].face;
    let found = measure(face, quad);
    let ratio = store_error(cell, found.error, found.margin, found.roughness, found.positions);
    var state = (cells[cell].state & HAS_VERTICES) | found.flags | IS_MEASURED;
    let wants_halves = (ratio > demand.slack) & ((state & CAN_BE_HALVED) != 0u);
    // No branch depends on uniforms alone, or Mesa 22 may compile the shader anew for each dispatch.
    if wants_halves & (rounds.number + 1u < settings.rounds) {
        state |= halve(cell, quad, face, (state & HALVES_ALONG_V) != 0u);
    } else if wants_halves {
        atomicOr(&totals.shortages, OUT_OF_ROUNDS);
    }
    cells[cell].state = state;
}
