// What the camera sees of some points, and the error that it allows.

// Of some points: the greatest distance inside each clipping plane, and the least depth.
struct Extent {
    lower: vec3f,
    upper: vec3f,
    depth: f32,
}

fn extent_of(point: vec3f) -> Extent {
    let p = vec4f(point, 1.0);
    return Extent(p * member.lower, p * member.upper, dot(p, member.depth));
}

fn either(a: Extent, b: Extent) -> Extent {
    return Extent(max(a.lower, b.lower), max(a.upper, b.upper), min(a.depth, b.depth));
}

// Whether anything within `margin` of the points can be inside every plane. Rounding gets a margin too.
fn is_visible(extent: Extent, margin: f32) -> bool {
    return all(min(extent.lower, extent.upper) >= vec3f(-margin - 8.0 * member.least_tolerance));
}

fn depth_of(extent: Extent, margin: f32) -> f32 {
    return max(extent.depth - margin * length(member.depth.xyz), member.nearest_depth);
}

// A cell that passes close under the camera reaches behind it, where depth says nothing. What is
// visible of it is still as far from the eye as its plane is.
fn depth_by_distance(corners: mat4x3f, margin: f32) -> f32 {
    let normal = unit(cross(unit(corners[2] - corners[0]), unit(corners[3] - corners[1])));
    let eye = member.eye.xyz;
    let heights = normal * mat4x3f(corners[0] - eye, corners[1] - eye, corners[2] - eye, corners[3] - eye);
    return (max(-largest(-heights), -largest(heights)) - margin) * member.eye.w;
}

// The error that is allowed at `depth`, in the member's unit.
fn tolerance_at(depth: f32) -> f32 {
    return min(max(member.tolerance * depth, member.least_tolerance) / member.unit, UNBOUNDED / 2.0);
}

// What an `error` in the member's unit comes to at `depth`, in the unit that was asked for.
fn asked_error(error: f32, depth: f32) -> f32 {
    return member.gain * (error * member.unit / depth) + member.noise;
}
