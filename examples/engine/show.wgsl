// The picture, and beside it its motion vectors: redder to the right, and greener upward.

@group(0) @binding(0) var colors: texture_2d<f32>;
@group(0) @binding(1) var motions: texture_2d<f32>;

const SKY = vec3f(0.45, 0.6, 0.85);

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn show(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let size = textureDimensions(colors);
    let at = vec2u(pixel.xy) % size;
    if u32(pixel.x) < size.x {
        let color = textureLoad(colors, at, 0);
        return vec4f(color.rgb + (1.0 - color.a) * SKY, 1.0);
    }
    let pixels = textureLoad(motions, at, 0).xy * vec2f(size) / 2.0;
    return vec4f(pow(saturate(0.5 + vec3f(pixels, 0.0) / 24.0), vec3f(2.2)), 1.0);
}
