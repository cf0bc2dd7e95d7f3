// Lays the model's shadow on the ground. It is drawn before all else, so it never covers the model.

struct Ground {
    // A corner of the shadow, measured from the eye, and its two sides.
    corner: vec4f,
    across: vec4f,
    along: vec4f,
}

@group(1) @binding(0) var<uniform> ground: Ground;
@group(1) @binding(1) var shadow: texture_2d<f32>;
@group(1) @binding(2) var shadow_sampler: sampler;

struct OnGround {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn shadow_vertex(@builtin(vertex_index) corner: u32) -> OnGround {
    let uv = vec2f(vec2u(corner & 1u, corner >> 1u));
    let relative = ground.corner.xyz + uv.x * ground.across.xyz + uv.y * ground.along.xyz;
    return OnGround(frame.clip_from_relative * vec4f(relative, 1.0), uv);
}

@fragment
fn shadow_fragment(point: OnGround) -> @location(0) vec4f {
    return vec4f(0.0, 0.0, 0.0, textureSample(shadow, shadow_sampler, point.uv).r);
}
