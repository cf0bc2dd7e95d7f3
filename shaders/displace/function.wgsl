// Takes the place of `map.wgsl` for a caller's own function `height`.

fn value_at(uv: vec2f) -> f32 {
    return height(uv, demand.parameters);
}

// A function is within half its curvature times r² of a plane over a triangle that fits in a
// circle of radius r. That is at most the longest side over √3.
fn error_bound_over(uvs: mat3x2f, enough: f32) -> f32 {
    let side = longest(vec3f(distance(uvs[0], uvs[1]), distance(uvs[1], uvs[2]), distance(uvs[2], uvs[0])));
    return demand.curvature * side * side / 6.0;
}
