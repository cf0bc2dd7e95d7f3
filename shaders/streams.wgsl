// A tangent of an instance of a `GpuScene`: of unit length, and with its sign turned if the instance is mirrored.
fn place_tangent(placement: Placement, tangent: vec4f) -> vec4f {
    let sizes = max(max(abs(placement.x.xyz), abs(placement.y.xyz)), abs(placement.z.xyz));
    let axes = mat3x3f(placement.x.xyz, placement.y.xyz, placement.z.xyz) * (1.0 / max(max(sizes.x, sizes.y), max(sizes.z, 1e-30)));
    let turned = axes * tangent.xyz;
    return vec4f(turned * inverseSqrt(max(dot(turned, turned), 1e-30)), select(tangent.w, -tangent.w, determinant(axes) < 0.0));
}

// Where an instance was in the last frame. Take it as an argument of a vertex shader.
struct PreviousPlacement {
    // The object's axes. Their w say where the pivot of the present `Placement` was.
    @location(11) x: vec4f,
    @location(12) y: vec4f,
    @location(13) z: vec4f,
}

// Where a vertex was in the last frame, measured from the origin that that frame was recorded with.
fn place_previous(placement: Placement, previous: PreviousPlacement, previous_position: vec3f) -> vec3f {
    let pivot = vec3f(placement.x.w, placement.y.w, placement.z.w);
    let offset = vec3f(previous.x.w, previous.y.w, previous.z.w);
    return mat3x3f(previous.x.xyz, previous.y.xyz, previous.z.xyz) * (previous_position - pivot) + offset;
}
