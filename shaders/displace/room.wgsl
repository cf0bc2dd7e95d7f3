// How many pairs of cells and how many vertices the rounds of a frame can take. They take free slots
// first, and then those after all that have been used.

// Halving a cell adds two vertices, and each of those up to two triangles.
const MOST_TRIANGLES_OF_A_SPLIT = 4u;

fn pairs_in_room(used: Occupancy) -> u32 {
    return atomicLoad(&totals.free_pairs) + demand.pair_room - (used.cells.w - settings.face_count) / 2u;
}

fn pairs_in_budget() -> u32 {
    let kept = triangles_of(atomicLoad(&totals.kept_vertices), atomicLoad(&totals.border_vertices));
    return (settings.budget - min(kept, settings.budget)) / MOST_TRIANGLES_OF_A_SPLIT;
}

fn vertices_in_room() -> u32 {
    return settings.max_vertices - atomicLoad(&totals.kept_vertices);
}
