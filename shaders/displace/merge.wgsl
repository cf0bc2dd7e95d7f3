// The first stages of a frame: they find which cells and vertices the view still needs, and free the rest.

// A cell with halves is reviewed if it may be this far under the error that is allowed.
const LIKELY_FINE = 0.6;

// Gives each cell its error ratio, from the error that it was measured with. No surface is evaluated.
@compute @workgroup_size(WORKGROUP)
fn judge(@builtin(global_invocation_id) id: vec3u) {
    let cell = invocation(id);
    if cell >= occupancy.cells.w {
        return;
    }
    let parent = cells[cell].parent;
    let state = cells[cell].state;
    if (parent == FREE) | ((state & IS_MEASURED) == 0u) {
        return;
    }
    load_member(0u);
    let corners = cells[cell].vertices;
    let error = cells[cell].error;
    var drift = 0.0;
    if IS_MOVING {
        let has_moved = (demand.has_base_moved != 0u) | ((state & IS_FLAT) == 0u);
        drift = select(0.0, drift_of(cell, bending_of(corners)), has_moved & (error < UNBOUNDED));
    }
    let ratio = error_ratio_of(error + drift, positions_of(corners), margin_of(cell) + 2.0 * drift);
    cells[cell].error_ratio = ratio;
    lists[in_chain(cell)] = select(FREE, parent, ratio > demand.slack);
    if IS_MOVING {
        let may_be_fine = ratio * (error - drift) < LIKELY_FINE * demand.slack * (error + drift);
        let is_in_doubt = (ratio > demand.slack) & (may_be_fine | ((state & FIRST_HALF) == 0u));
        if is_in_doubt & (drift > member.least_tolerance) {
            enqueue(REVIEW, 0u, cell, 1u);
        }
    }
}

// Whether all cells above are still to be halved.
fn is_needed(parent: u32) -> bool {
    var above = parent;
    while above < FREE {
        above = lists[in_chain(above)];
    }
    return above == NONE;
}

fn free(cell: u32) {
    cells[cell].parent = FREE;
    if (cell - settings.face_count) % 2u == 0u {
        lists[in_free_pairs(atomicAdd(&totals.free_pairs, 1u))] = cell;
    }
}

// Merges its halves if it is fine by itself, and queues it if it is a leaf that is not.
fn keep(cell: u32) {
    let state = cells[cell].state;
    let first_half = state & FIRST_HALF;
    let is_over = cells[cell].error_ratio > demand.slack;
    if (first_half != 0u) & is_over {
        // The ends of its cut are two corners of its first half.
        let corners = cells[first_half].vertices;
        lists[in_stamps(corners.z)] = demand.stamp;
        lists[in_stamps(select(corners.y, corners.w, (state & HALVES_ALONG_V) != 0u))] = demand.stamp;
    } else if first_half != 0u {
        cells[cell].state = state - first_half;
    }
    let wants_halves = (first_half == 0u) & is_over & ((state & CAN_BE_HALVED) != 0u);
    if wants_halves | ((state & IS_MEASURED) == 0u) {
        enqueue(0u, 0u, cell, 1u);
    }
}

// Frees all that is under a cell which needs no halves.
@compute @workgroup_size(WORKGROUP)
fn prune(@builtin(global_invocation_id) id: vec3u) {
    let run = run_of_slots(invocation(id), occupancy.cells.w);
    // The two halves of a pair have the same answer.
    var last_parent = NONE;
    var is_in_use = true;
    for (var cell = run.x; cell < run.y; cell++) {
        let parent = cells[cell].parent;
        if parent != last_parent {
            is_in_use = is_needed(parent);
            last_parent = parent;
        }
        if is_in_use {
            keep(cell);
        } else {
            free(cell);
        }
    }
}

// Keeps the vertices that a cut ends at, in their own face or in the one beyond a seam.
@compute @workgroup_size(WORKGROUP)
fn sweep(@builtin(global_invocation_id) id: vec3u) {
    let run = run_of_slots(invocation(id), occupancy.vertex_runs.w);
    // A bit for each slot of the run.
    var kept = 0u;
    var border_count = 0u;
    for (var vertex = run.x; vertex < run.y; vertex++) {
        let record = records[vertex];
        let twin = select(vertex, record.sharing & SHARED_WITH, (record.sharing & ON_SEAM) != 0u);
        let is_stamped = (lists[in_stamps(vertex)] == demand.stamp) | (lists[in_stamps(twin)] == demand.stamp);
        if (record.face != FREE) & (is_stamped | (vertex < settings.part_count)) {
            insert(vertex, Location(record.face, vec2u(record.u, record.v)), true);
            kept |= 1u << (vertex - run.x);
            border_count += u32(record.sharing != INSIDE);
        } else {
            records[vertex].face = FREE;
        }
    }
    atomicAdd(&totals.border_vertices, border_count);
    var in_use = in_live_vertices(atomicAdd(&totals.kept_vertices, countOneBits(kept)));
    var unused = in_free_vertices(atomicAdd(&totals.free_vertices, run.y - run.x - countOneBits(kept)));
    for (var vertex = run.x; vertex < run.y; vertex++) {
        let is_kept = (kept >> (vertex - run.x)) & 1u;
        lists[select(unused, in_use, is_kept != 0u)] = vertex;
        in_use += is_kept;
        unused += 1u - is_kept;
    }
}
