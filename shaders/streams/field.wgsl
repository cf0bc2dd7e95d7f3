// Evaluates a *field*: values over the faces of a surface, as Bézier nets of their own.
// src/tessellate/streams/field.rs draws its form. Its entries count from its first, which is `base`.

@group(0) @binding(43) var fields: texture_2d<u32>;

fn from_fields(index: u32) -> vec4u {
    return textureLoad(fields, texel(index), 0);
}

struct FieldValue {
    value: vec4f,
    is_given: bool,
}

fn field_at(base: u32, channel: u32, label: Label) -> FieldValue {
    if base == NONE {
        return FieldValue();
    }
    let counts = from_fields(base);
    if channel >= counts.x || label.domain >= counts.y {
        return FieldValue();
    }
    let heading = from_fields(base + 1u + channel * counts.y + label.domain);
    if heading.x == NONE {
        return FieldValue();
    }
    let coordinates = fork_coordinates(label.at);
    var branch = heading.x;
    while branch < LEAF {
        let fork = from_fields(base + branch);
        branch = select(fork.w, fork.z, coordinates[fork.x] < fork.y);
    }
    let piece = base + (branch - LEAF);
    return FieldValue(on_net(piece + 1u, heading.yz, heading.w != 0u, local_in(from_fields(piece), label.at)), true);
}

// By Horner's rule for Bernstein polynomials, in u within each row and then in v.
fn on_net(first: u32, degrees: vec2u, has_weights: bool, at: vec2f) -> vec4f {
    let count = (degrees.x + 1u) * (degrees.y + 1u);
    var sum = vec4f();
    var weight_sum = 0.0;
    var row_factor = 1.0;
    for (var j = 0u; j <= degrees.y; j++) {
        var row = vec4f();
        var row_weight = 0.0;
        var factor = 1.0;
        for (var i = 0u; i <= degrees.x; i++) {
            let point = first + j * (degrees.x + 1u) + i;
            var weight = factor;
            if has_weights {
                weight *= bitcast<f32>(from_fields(point + count).x);
            }
            row = row * (1.0 - at.x) + weight * bitcast<vec4f>(from_fields(point));
            row_weight = row_weight * (1.0 - at.x) + weight;
            factor *= at.x * f32(degrees.x - i) / f32(i + 1u);
        }
        sum = sum * (1.0 - at.y) + row_factor * row;
        weight_sum = weight_sum * (1.0 - at.y) + row_factor * row_weight;
        row_factor *= at.y * f32(degrees.y - j) / f32(j + 1u);
    }
    return sum / weight_sum;
}
