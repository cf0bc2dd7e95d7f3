// After the rounds: takes stock of the slots, and keeps one vertex for each location that they have made any for.

@group(0) @binding(61) var<storage, read_write> next_occupancy: Occupancy;

@compute @workgroup_size(1)
fn settle() {
    let old = next_occupancy;
    let free_pairs = atomicLoad(&totals.free_pairs);
    let pairs = min(atomicLoad(&totals.taken_pairs), min(pairs_in_room(old), pairs_in_budget()));
    let free_vertices = atomicLoad(&totals.free_vertices);
    let added = min(atomicLoad(&totals.taken_vertices), vertices_in_room());
    let cell_count = old.cells.w + 2u * (max(pairs, free_pairs) - free_pairs);
    next_occupancy = Occupancy(
        launch_of(cell_count, 1u),
        launch_of(cell_count, demand.run_length),
        launch_of(old.vertex_runs.w + max(added, free_vertices) - free_vertices, demand.run_length),
        launch_of(atomicLoad(&totals.kept_vertices) + added, 1u),
        launch_of(added, 1u),
    );
    counters.split_count = (old.cells.w - settings.face_count) / 2u - free_pairs + pairs;
}

@compute @workgroup_size(WORKGROUP)
fn enlist(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex != NONE {
        insert(vertex, location_of(vertex), false);
    }
}

@compute @workgroup_size(WORKGROUP)
fn adopt(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex == NONE {
        return;
    }
    let location = location_of(vertex);
    if find(location) != vertex {
        records[vertex].face = FREE;
        return;
    }
    let sharing = sharing_at(location);
    records[vertex].sharing = sharing.kind | select(0u, find(sharing.other), (sharing.kind & ON_SEAM) != 0u);
    atomicAdd(&totals.added_vertices, 1u);
    if sharing.kind != INSIDE {
        atomicAdd(&totals.border_vertices, 1u);
    }
}
