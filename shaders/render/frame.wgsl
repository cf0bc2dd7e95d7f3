// What every render pass knows about the frame.

const LIT = 0u;
const BY_PATCH = 1u;
const BY_DENSITY = 2u;
const NORMALS = 3u;
const ZEBRA = 4u;
const CURVATURE = 5u;
const CHECKER = 6u;
const SEAMS = 7u;

override SHADING: u32 = LIT;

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
    // What has colours of its own: nothing (0), each patch (1), or each vertex (2).
    colored: u32,
    // Of the model's box.
    diagonal: f32,
    // The checker's squares for each unit of texture coordinates.
    squares: f32,
    unused: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

fn to_clip(position: vec3f) -> vec4f {
    return frame.clip_from_relative * vec4f(position - frame.eye, 1.0);
}
