// Takes the place of map.wgsl and roughness.wgsl for a caller's own function `height`.

fn value_at(displacement: Displacement, uv: vec2f) -> f32 {
    return height(uv, displacement.parameters);
}

fn gradient_at(displacement: Displacement, uv: vec2f) -> vec2f {
    let step = vec2f(max(max(abs(uv.x), abs(uv.y)), 1.0) / 8192.0, 0.0);
    let ahead = vec2f(value_at(displacement, uv + step), value_at(displacement, uv + step.yx));
    return (ahead - vec2f(value_at(displacement, uv - step), value_at(displacement, uv - step.yx))) / (2.0 * step.x);
}

// A function is within half its curvature times r² of its plane over any triangle in a circle of radius r.
fn roughness_over(displacement: Displacement, uvs: mat4x2f, values: vec4f) -> Roughness {
    let center = uvs * vec4f(0.25);
    let radius = largest(vec4f(distance(uvs[0], center), distance(uvs[1], center), distance(uvs[2], center), distance(uvs[3], center)));
    return Roughness(Residuals(), 0.5 * displacement.curvature * radius * radius);
}
