// Linear blend skinning. A thread has one vertex of the cage, and one member of the crowd.

struct CageVertex {
    position: vec4f,
    joints: vec4u,
    weights: vec4f,
}

@group(0) @binding(0) var<storage> cage: array<CageVertex>;
@group(0) @binding(1) var<storage> palettes: array<mat4x4f>;
@group(0) @binding(2) var<storage, read_write> positions: array<vec4f>;

@compute @workgroup_size(64)
fn skin(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    if thread.x >= arrayLength(&cage) {
        return;
    }
    let vertex = cage[thread.x];
    let first_joint = thread.y * (arrayLength(&palettes) / groups.y);
    var position = vec4f();
    for (var k = 0; k < 4; k++) {
        position += vertex.weights[k] * (palettes[first_joint + vertex.joints[k]] * vertex.position);
    }
    positions[thread.y * arrayLength(&cage) + thread.x] = position;
}
