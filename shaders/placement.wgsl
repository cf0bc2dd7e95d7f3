// Where an instance of a `GpuScene` is. Take it as an argument of a vertex shader.
struct Placement {
    // The object's axes in the scene. Their w are a pivot in the object, as near the origin of the
    // frame as can be. Subtracting that first is exact there, which keeps a close-up steady.
    @location(3) x: vec4f,
    @location(4) y: vec4f,
    @location(5) z: vec4f,
    // Where the pivot is.
    @location(6) offset: vec3f,
    @location(7) tag: u32,
}

// Measured from the origin that the frame was recorded with.
fn place(placement: Placement, position: vec3f) -> vec3f {
    let pivot = vec3f(placement.x.w, placement.y.w, placement.z.w);
    return mat3x3f(placement.x.xyz, placement.y.xyz, placement.z.xyz) * (position - pivot) + placement.offset;
}

// Of unit length, and outward also if the instance is mirrored.
fn place_normal(placement: Placement, normal: vec3f) -> vec3f {
    let sizes = max(max(abs(placement.x.xyz), abs(placement.y.xyz)), abs(placement.z.xyz));
    let scale = 1.0 / max(max(sizes.x, sizes.y), max(sizes.z, 1e-30));
    let x = scale * placement.x.xyz;
    let y = scale * placement.y.xyz;
    let z = scale * placement.z.xyz;
    let turned = mat3x3f(cross(y, z), cross(z, x), cross(x, y)) * normal;
    return turned * inverseSqrt(max(dot(turned, turned), 1e-30)) * select(1.0, -1.0, dot(cross(x, y), z) < 0.0);
}
