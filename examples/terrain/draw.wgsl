// Grass, rock and snow under a low sun, with haze.

// Placements are measured from the eye.
@group(0) @binding(0) var<uniform> clip_from_eye: mat4x4f;

const SUN = vec3f(-0.64, 0.48, 0.6);

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) altitude: f32,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f, placement: Placement) -> Point {
    return Point(clip_from_eye * vec4f(place(placement, position), 1.0), normal, position.z);
}

@fragment
fn fragment(point: Point) -> @location(0) vec4f {
    let normal = normalize(point.normal);
    let cover = mix(vec3f(0.33, 0.44, 0.22), vec3f(0.95), saturate((point.altitude - 135.0) / 20.0));
    let ground = mix(vec3f(0.46, 0.42, 0.38), cover, saturate(8.0 * (normal.z - 0.75)));
    let lit = ground * (vec3f(0.3, 0.34, 0.42) + 0.85 * saturate(dot(normal, SUN)));
    let clearness = point.clip.w / (point.clip.w + 1.0 / 2500.0);
    return vec4f(mix(vec3f(0.72, 0.8, 0.9), lit, clearness), 1.0);
}
