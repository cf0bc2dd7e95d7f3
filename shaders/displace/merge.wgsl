// The first stages of a frame: they find which cells and vertices the view still needs, and free the rest.

// A cell with halves is measured again if it may be this far under the error that is allowed.
const LIKELY_FINE = 0.8;

// Gives each cell its error ratio, from the error that it was measured with. No surface is evaluated.
@compute @workgroup_size(WORKGROUP)
fn judge(@builtin(global_invocation_id) id: vec3u) {
    let cell = invocation(id);
    if cell >= occupancy.cells.w || cells[cell].parent == FREE {
        return;
    }
    let state = cells[cell].state;
    if (state & IS_MEASURED) == 0u {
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
    let ratio = error_ratio_of(error + drift, positions_of(corners), cells[cell].margin + 2.0 * drift);
    cells[cell].error_ratio = ratio;
    if IS_MOVING {
        let may_be_fine = ratio * (error - drift) < LIKELY_FINE * demand.slack * (error + drift);
        let is_in_doubt = (ratio > demand.slack) & (may_be_fine | ((state & FIRST_HALF) == 0u));
        cells[cell].state = state | select(0u, IS_STALE, is_in_doubt & (drift > member.least_tolerance));
    }
}

// Whether all cells above are still to be halved. One that another invocation has just freed was not needed either.
fn is_needed(parent: u32) -> bool {
    var above = parent;
    while above < FREE {
        above = select(FREE, cells[above].parent, cells[above].error_ratio > demand.slack);
    }
    return above == NONE;
}

// Merges all that is under a cell which is fine by itself, and queues the leaves that are not.
@compute @workgroup_size(WORKGROUP)
fn prune(@builtin(global_invocation_id) id: vec3u) {
    let cell = invocation(id);
    if cell >= occupancy.cells.w {
        return;
    }
    if !is_needed(cells[cell].parent) {
        cells[cell].parent = FREE;
        if (cell - settings.face_count) % 2u == 0u {
            lists[in_free_pairs(atomicAdd(&totals.free_pairs, 1u))] = cell;
        }
        return;
    }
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
    if wants_halves | ((state & (IS_MEASURED | IS_STALE)) != IS_MEASURED) {
        enqueue(0u, 0u, cell, 1u);
    }
}

// Keeps the vertices that a cut ends at, in their own face or in the one beyond a seam.
@compute @workgroup_size(WORKGROUP)
fn sweep(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= occupancy.vertex_slots.w {
        return;
    }
    let record = records[vertex];
    let twin = select(vertex, record.sharing & SHARED_WITH, (record.sharing & ON_SEAM) != 0u);
    let is_stamped = (lists[in_stamps(vertex)] == demand.stamp) | (lists[in_stamps(twin)] == demand.stamp);
    if (record.face != FREE) & (is_stamped | (vertex < settings.part_count)) {
        insert(IS_KEPT | (vertex + 1u));
        lists[in_live_vertices(atomicAdd(&totals.kept_vertices, 1u))] = vertex;
        if record.sharing != INSIDE {
            atomicAdd(&totals.border_vertices, 1u);
        }
    } else {
        records[vertex].face = FREE;
        lists[in_free_vertices(atomicAdd(&totals.free_vertices, 1u))] = vertex;
    }
}
