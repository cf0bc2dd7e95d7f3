// The shadow map and the picture. `Placement::WGSL` and `Streams::WGSL` come before this.

struct Frame {
    clip_from_eye: mat4x4f,
    last_clip_from_eye: mat4x4f,
    shadow_from_eye: mat4x4f,
    toward_sun: vec4f,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> materials_of_faces: array<u32>;
@group(0) @binding(2) var normal_map: texture_2d<f32>;
@group(0) @binding(3) var repeating: sampler;
@group(0) @binding(4) var shadow_map: texture_depth_2d;
@group(0) @binding(5) var comparing: sampler_comparison;

const GROUND = 0xffffffffu;

@vertex
fn cast_shadow(@location(0) position: vec3f, placement: Placement) -> @builtin(position) vec4f {
    return frame.shadow_from_eye * vec4f(place(placement, position), 1.0);
}

// What teaset gives. The documentation of `Streams` has the locations.
struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(8) site: vec3f,
    @location(9) tangent: vec4f,
    @location(10) previous_position: vec3f,
    @location(14) color: vec4f,
}

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) previous_position: vec3f,
    @location(2) normal: vec3f,
    @location(3) tangent: vec4f,
    @location(4) uv: vec2f,
    @location(5) color: vec3f,
    @location(6) @interpolate(flat) material: u32,
}

@vertex
fn draw(vertex: Vertex, placement: Placement, previous: PreviousPlacement) -> Point {
    var point: Point;
    point.position = place(placement, vertex.position);
    point.clip = frame.clip_from_eye * vec4f(point.position, 1.0);
    point.previous_position = place_previous(placement, previous, vertex.previous_position);
    point.normal = place_normal(placement, vertex.normal);
    point.tangent = place_tangent(placement, vertex.tangent);
    point.uv = vertex.uv;
    point.color = vertex.color.rgb;
    point.material = select(materials_of_faces[u32(vertex.site.z)], 2u, placement.tag == GROUND);
    return point;
}

struct Material {
    color: vec3f,
    // How often the normal map repeats, and how deep it is.
    repeats: vec2f,
    depth: f32,
    gloss: f32,
}

fn material_at(point: Point) -> Material {
    switch point.material {
        case 0u: { return Material(point.color, vec2f(24.0, 6.0), 0.25, 0.5); }
        case 1u: { return Material(vec3f(0.9, 0.42, 0.3), vec2f(8.0, 2.0), 1.0, 0.2); }
        default: { return Material(vec3f(0.62, 0.55, 0.42), vec2f(1.0), 0.0, 0.0); }
    }
}

// By glTF's rules. An image counts its rows downward, and teaset counts v upward.
fn mapped_normal(point: Point, material: Material) -> vec3f {
    let texel = textureSample(normal_map, repeating, point.uv * material.repeats * vec2f(1.0, -1.0));
    let tilt = (2.0 * texel.xyz - 1.0) * vec3f(material.depth, material.depth, 1.0);
    let normal = normalize(point.normal);
    let tangent = normalize(point.tangent.xyz);
    return normalize(mat3x3f(tangent, cross(normal, tangent) * point.tangent.w, normal) * tilt);
}

fn sunlight(point: Point) -> f32 {
    let at = (frame.shadow_from_eye * vec4f(point.position + 0.08 * normalize(point.normal), 1.0)).xyz;
    let uv = at.xy * vec2f(0.5, -0.5) + 0.5;
    let texel = 1.0 / vec2f(textureDimensions(shadow_map));
    var sum = 0.0;
    for (var k = 0; k < 9; k++) {
        let offset = vec2f(f32(k % 3 - 1), f32(k / 3 - 1)) * texel;
        sum += textureSampleCompareLevel(shadow_map, comparing, uv + offset, at.z - 3e-4);
    }
    return select(sum / 9.0, 1.0, any(abs(at.xy) > vec2f(0.99)) || at.z > 1.0);
}

struct Pixel {
    @location(0) color: vec4f,
    // Since the last frame, in clip space.
    @location(1) motion: vec2f,
}

@fragment
fn shade(point: Point) -> Pixel {
    let material = material_at(point);
    let normal = mapped_normal(point, material);
    let sun = max(dot(normal, frame.toward_sun.xyz), 0.0) * sunlight(point) * vec3f(1.1, 1.0, 0.85);
    let sky = (0.22 + 0.1 * normal.y) * vec3f(0.8, 0.9, 1.2);
    let halfway = normalize(frame.toward_sun.xyz - normalize(point.position));
    let highlight = material.gloss * pow(max(dot(normal, halfway), 0.0), 40.0);

    let now = frame.clip_from_eye * vec4f(point.position, 1.0);
    let before = frame.last_clip_from_eye * vec4f(point.previous_position, 1.0);
    let color = material.color * (sun + sky) + highlight * sun;
    return Pixel(vec4f(color, 1.0), now.xy / now.w - before.xy / before.w);
}
