// The light for inspecting a surface: a key, a fill and a rim light that are fixed to the camera. No environment,
// exposure or tone mapping changes what these shadings mean. Everything is in linear light.

// A point of the surface in view space: unit vectors, with the normal on the side that is seen.
struct Facing {
    normal: vec3f,
    to_eye: vec3f,
    front: bool,
}

fn facing(normal: vec3f, to_eye: vec3f, front: bool) -> Facing {
    // Scaled first, because the square of a tiny model's distance would underflow.
    return Facing(normalize(normal) * select(-1.0, 1.0, front), normalize(to_eye / max(abs(to_eye.z), 1e-30)), front);
}

// Toward the key, the fill and the rim light.
const LIGHTS = mat3x3f(vec3f(-0.4479, 0.6469, 0.6171), vec3f(0.8052, -0.0537, 0.5905), vec3f(0.3522, 0.5535, -0.7547));
const LIGHT_COLORS = mat3x3f(vec3f(0.80, 0.76, 0.70), vec3f(0.14, 0.17, 0.22), vec3f(0.25));

// What a white surface with this normal scatters.
fn irradiance(n: vec3f) -> vec3f {
    let ambient = mix(vec3f(0.05, 0.045, 0.04), vec3f(0.11, 0.125, 0.15), 0.5 + 0.5 * n.y);
    return LIGHT_COLORS * saturate(n * LIGHTS) + ambient;
}

// A glaze. The back is lit like the front, but darker.
fn shade(color: vec3f, point: Facing) -> vec3f {
    let n = point.normal;
    let v = point.to_eye;
    let highlight = 0.35 * pow(saturate(dot(n, normalize(LIGHTS[0] + v))), 90.0)
        + 0.06 * pow(saturate(dot(n, normalize(LIGHTS[1] + v))), 40.0);
    let grazing = 1.0 - abs(dot(n, v));
    let sheen = 0.10 * grazing * grazing * grazing * grazing;
    return color * irradiance(n) * select(0.6, 1.0, point.front) + highlight + sheen;
}

// Enough light to show the shape, and not so much as to hide what the colour means.
fn shade_softly(color: vec3f, point: Facing) -> vec3f {
    return color * (0.35 + 0.65 * abs(dot(point.normal, point.to_eye)));
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}
