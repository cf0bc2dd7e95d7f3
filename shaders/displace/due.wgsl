// The vertices that a stage runs on: all that are in use, or those that the rounds have added.

@group(0) @binding(60) var<uniform> takes_all_vertices: u32;

// NONE past the end, and for a vertex that has turned out to be of no use.
fn due_vertex(job: u32) -> u32 {
    let end = occupancy.all_vertices.w;
    let index = job + select(end - occupancy.new_vertices.w, 0u, takes_all_vertices != 0u);
    let vertex = lists[in_live_vertices(min(index, end - 1u))];
    return select(NONE, vertex, (index < end) & (records[vertex].face != FREE));
}
