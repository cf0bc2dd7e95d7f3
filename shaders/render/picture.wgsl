// Copies the picture of the model into a viewport of its size, pixel for pixel.

// Whether the target's format leaves the conversion to sRGB to this shader.
override ENCODES: bool = true;

@group(0) @binding(0) var picture: texture_2d<f32>;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

// One triangle that covers the viewport.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let uv = 2.0 * vec2f(vec2u(index & 1u, index >> 1u));
    return Corner(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4f {
    let texel = textureLoad(picture, vec2u(corner.uv * vec2f(textureDimensions(picture))), 0);
    return vec4f(select(texel.rgb, to_srgb(texel.rgb), ENCODES), texel.a);
}
