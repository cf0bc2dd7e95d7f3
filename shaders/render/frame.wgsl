// What every render pass knows about the frame.

struct Frame {
    // Both take a position relative to the eye. Subtracting the eye first is exact near the camera,
    // which keeps a close-up steady.
    clip_from_relative: mat4x4f,
    view_from_relative: mat4x4f,
    eye: vec3f,
    // 1 for a perspective camera, 0 for an orthographic one.
    perspective: f32,
    size: vec2f,
    // Physical pixels to a logical one.
    pixel_scale: f32,
    edges: u32,
    shading: u32,
    // What has colours of its own: nothing (0), each patch (1), or each vertex (2).
    colored: u32,
    unused: vec2u,
}

@group(0) @binding(0) var<uniform> frame: Frame;

fn to_clip(position: vec3f) -> vec4f {
    return frame.clip_from_relative * vec4f(position - frame.eye, 1.0);
}
