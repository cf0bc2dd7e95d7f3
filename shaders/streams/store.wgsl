// The buffer that a stage writes its stream to.

// For a stream with three numbers for each vertex.
@group(0) @binding(40) var<storage, read_write> triples: array<f32>;
// For one with four, or with several fours.
@group(0) @binding(41) var<storage, read_write> quadruples: array<vec4f>;

fn store_triple(vertex: u32, triple: vec3f) {
    triples[3u * vertex] = triple.x;
    triples[3u * vertex + 1u] = triple.y;
    triples[3u * vertex + 2u] = triple.z;
}
