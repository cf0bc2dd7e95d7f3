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
// Whether the target's format leaves the conversion to sRGB to the shader.
override ENCODES: bool = false;
// Whether the picture has a section.
override IS_CUT: bool = false;

struct FrameUniforms {
    // Both take a position relative to the eye. Subtracting the eye first is exact near the camera,
    // which keeps a close-up steady.
    clip_from_relative: mat4x4f,
    view_from_relative: mat4x4f,
    environment_from_view: mat4x4f,
    // The plane of the section, in view space. It is 0 if there is none.
    section: vec4f,
    eye: vec3f,
    // 1 for a perspective camera, 0 for an orthographic one.
    perspective: f32,
    size: vec2f,
    // Physical pixels to a logical one.
    pixel_scale: f32,
    edges: u32,
    // 1 if the camera sees a mirror image, in which triangles wind the other way.
    is_mirrored: u32,
    // Of the model's box.
    diagonal: f32,
    // What the light is multiplied by.
    exposure: f32,
    unused: u32,
}

@group(0) @binding(0) var<uniform> frame: FrameUniforms;

fn to_clip(position: vec3f) -> vec4f {
    return frame.clip_from_relative * vec4f(position - frame.eye, 1.0);
}

// Positive for a point in view space that the section leaves out.
fn beyond_section(in_view: vec3f) -> f32 {
    return dot(frame.section, vec4f(in_view, 1.0));
}

fn toward_eye(in_view: vec3f) -> vec3f {
    return select(vec3f(0.0, 0.0, 1.0), -in_view, frame.perspective > 0.0);
}

fn is_front(is_counter_clockwise: bool) -> bool {
    return is_counter_clockwise != (frame.is_mirrored != 0u);
}

// `color` is linear, and premultiplied by its alpha.
fn for_target(color: vec4f) -> vec4f {
    if ENCODES {
        return vec4f(to_srgb(color.rgb / max(color.a, 1e-6)), 1.0) * color.a;
    }
    return color;
}
