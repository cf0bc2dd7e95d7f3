// Writes the (u, v) and the face of each vertex, as the caller counts them.

fn corner_of(form: u32, corner: u32) -> vec2f {
    return vec2f((vec2u(form) >> (2u * corner + vec2u(0u, 1u))) & vec2u(1u));
}

fn parameters_of(label: Label) -> vec2f {
    let u = to_unit(label.at.x);
    let v = to_unit(label.at.y);
    if (label.form & IS_TRIANGLE) != 0u {
        return vec2f(u, 1.0 - u) * v;
    }
    if (label.form & IS_QUARTER) != 0u {
        // A whole number would be the start of the next quarter.
        let first = f32(label.form >> QUARTER_SHIFT);
        return vec2f(min(first + u, bitcast<f32>(bitcast<u32>(first + 1.0) - 1u)), v);
    }
    let origin = corner_of(label.form, 0u);
    return origin + (corner_of(label.form, 1u) - origin) * u + (corner_of(label.form, 3u) - origin) * v;
}

fn write_stream(vertex: u32, location: Location) {
    let label = label_at(location);
    store_triple(vertex, vec3f(parameters_of(label), f32(label.face)));
}
