// Loads poses whose positions a caller has made on the GPU. An invocation takes one vertex.

struct Gather {
    // Among the vertices of all gathers.
    start: u32,
    // In `positions`: the word that it starts at, and those from one vertex to the next.
    first_word: u32,
    stride: u32,
    // In `new_poses`.
    first_vertex: u32,
    // From the caller's unit to the member's.
    scale: f32,
}

@group(0) @binding(44) var<storage> positions: array<f32>;
// After the last comes one that only says where they end.
@group(0) @binding(45) var<storage> gathers: array<Gather>;
@group(0) @binding(46) var new_poses: texture_storage_2d<rgba32uint, write>;

// In the member's unit. A coordinate past this is no number, or far outside the box that came with it.
const FARTHEST = 1e9;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    var low = 0u;
    var high = arrayLength(&gathers) - 1u;
    if invocation(id) >= gathers[high].start {
        return;
    }
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_before = gathers[middle].start <= invocation(id);
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
    }
    let gather = gathers[low];
    let vertex = invocation(id) - gather.start;
    let word = gather.first_word + vertex * gather.stride;
    let point = vec3f(positions[word], positions[word + 1u], positions[word + 2u]) * gather.scale;
    let sane = select(vec3f(), point, abs(point) < vec3f(FARTHEST));
    textureStore(new_poses, texel(gather.first_vertex + vertex), bitcast<vec4u>(vec4f(sane, 0.0)));
}
