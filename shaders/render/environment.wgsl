// Light from an environment, by the split sum (Karis, "Real shading in Unreal Engine 4", 2013), and the tone mapping
// that fits it to a screen. Everything is in linear light.

const PI = 3.14159265;

// Spherical harmonics of what a white surface scatters, as the factors of 1, x, y, z, xy, yz, zx, x² − z² and 3y² − 1.
@group(0) @binding(1) var<uniform> harmonics: array<vec4f, 9>;
// Equirectangular, with y at its top and x in its middle. Each level is blurred by about one of its texels.
@group(0) @binding(2) var panorama: texture_2d<f32>;
@group(0) @binding(3) var panorama_sampler: sampler;

fn to_environment(in_view: vec3f) -> vec3f {
    return (frame.environment_from_view * vec4f(in_view, 0.0)).xyz;
}

// What a white surface with the normal `n` scatters.
fn scattered_light(n: vec3f) -> vec3f {
    let linear = harmonics[0] + harmonics[1] * n.x + harmonics[2] * n.y + harmonics[3] * n.z;
    let mixed = harmonics[4] * (n.x * n.y) + harmonics[5] * (n.y * n.z) + harmonics[6] * (n.z * n.x);
    let squares = harmonics[7] * (n.x * n.x - n.z * n.z) + harmonics[8] * (3.0 * n.y * n.y - 1.0);
    return max((linear + mixed + squares).rgb, vec3f(0.0));
}

// What a white metal shows. A level of the panorama is the peak of GGX's lobe, and the scattered light its long tail.
fn mirrored_light(point: Facing, roughness: f32) -> vec3f {
    let width = roughness * roughness;
    let direction = to_environment(normalize(mix(reflect(-point.to_eye, point.normal), point.normal, 0.9 * width)));
    let longitude = atan2(direction.z, direction.x + 1e-9);
    let uv = vec2f(0.5 + longitude / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
    let texel = 2.0 * PI / f32(textureDimensions(panorama).x);
    let peak = textureSampleLevel(panorama, panorama_sampler, uv, log2(max(1.3 * width / texel, 1.0))).rgb;
    return mix(peak, scattered_light(direction), saturate(1.15 * width));
}

// The share of all light that a surface mirrors, if it mirrors `head_on` when seen from above. This is Karis's fit
// to the split sum, with the light that bounces more than once added (Fdez-Agüera, 2019).
fn reflectance(head_on: vec3f, roughness: f32, point: Facing) -> vec3f {
    // On an outline a pixel is shaded beyond its triangle, where a full mirror would sparkle.
    let facing_eye = clamp(dot(point.normal, point.to_eye), 0.2, 1.0);
    let fit = roughness * vec4f(-1.0, -0.0275, -0.572, 0.022) + vec4f(1.0, 0.0425, 1.04, -0.04);
    let grazing = min(fit.x * fit.x, exp2(-9.28 * facing_eye)) * fit.x + fit.y;
    let terms = vec2f(-1.04, 1.04) * grazing + fit.zw;
    let missed = 1.0 - terms.x - terms.y;
    return (head_on * terms.x + terms.y) / (1.0 - missed * mix(head_on, vec3f(1.0), 1.0 / 21.0));
}

// What glTF's model of a material has at one point.
struct Finish {
    color: vec3f,
    metallic: f32,
    roughness: f32,
    transmission: f32,
}

// What anything but a metal mirrors when it is seen from above.
const DIELECTRIC = vec3f(0.04);

// For a material that has only a colour. Black is lifted to that of real plastic, which keeps a part's shape in sight.
fn glazed(color: vec3f, front: bool) -> Finish {
    let lift = 0.06 * saturate(1.0 - 4.0 * max(max(color.r, color.g), color.b));
    return Finish((color + lift) * select(0.6, 1.0, front), 0.0, 0.3, 0.0);
}

// The light that leaves a point, and as alpha how much of what is behind the point it hides.
//
// Glass does not bend light here. Blending cannot tint what is behind it either, so the part that a colour or a
// rough surface keeps from passing straight through is scattered instead.
fn shade_finish(finish: Finish, point: Facing) -> vec4f {
    let mirrored = reflectance(mix(DIELECTRIC, finish.color, finish.metallic), finish.roughness, point);
    let entering = (1.0 - mirrored) * (1.0 - finish.metallic);
    let least = min(min(finish.color.r, finish.color.g), finish.color.b);
    let clearness = finish.transmission * (1.0 - 0.7 * finish.roughness * finish.roughness);
    let passing = clearness * mix(least, luminance(finish.color), 0.7);
    let kept = max(finish.color - passing, vec3f(0.0)) * (1.0 - 0.6 * clearness);
    let scattered = entering * kept * scattered_light(to_environment(point.normal));
    return vec4f(scattered + mirrored * mirrored_light(point, finish.roughness), 1.0 - passing * entering.g);
}

fn under_clear_coat(below: vec3f, amount: f32, roughness: f32, point: Facing) -> vec3f {
    return mix(below, mirrored_light(point, roughness), amount * reflectance(DIELECTRIC, roughness, point));
}

// Khronos's PBR Neutral. Under white light it gives a surface its own colour, and only brighter light turns white.
fn tone_mapped(light: vec3f) -> vec3f {
    const KNEE = 0.76;
    const DESATURATION = 0.15;
    let exposed = light * frame.exposure;
    let least = min(min(exposed.r, exposed.g), exposed.b);
    let color = exposed - select(0.04, least - least * least / 0.16, least < 0.08);
    let peak = max(max(max(color.r, color.g), color.b), KNEE);
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(new_peak), color * (new_peak / peak), 1.0 / (DESATURATION * (peak - new_peak) + 1.0));
}
