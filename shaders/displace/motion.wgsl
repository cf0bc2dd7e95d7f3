// Writes where each vertex was in the last frame. If the surface has changed since, the vertices have just
// been made as it was then.

fn write_stream(vertex: u32, location: Location) {
    store_triple(vertex, vertices[vertex].position_normal.xyz);
}
