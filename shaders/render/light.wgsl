// The studio: a warm key light, a cool fill and a rim light, all fixed to the camera. Everything is in linear light.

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

// The glaze of the default material. The back is lit like the front, but darker.
fn shade(color: vec3f, point: Facing) -> vec3f {
    let n = point.normal;
    let v = point.to_eye;
    let highlight = 0.35 * pow(saturate(dot(n, normalize(LIGHTS[0] + v))), 90.0)
        + 0.06 * pow(saturate(dot(n, normalize(LIGHTS[1] + v))), 40.0);
    let grazing = 1.0 - abs(dot(n, v));
    let sheen = 0.10 * grazing * grazing * grazing * grazing;
    return color * irradiance(n) * select(0.6, 1.0, point.front) + highlight + sheen;
}

// What a mirror shows in `direction`: a bright ceiling, a horizon, and a dim floor.
fn surroundings(direction: vec3f, roughness: f32) -> vec3f {
    let blur = 0.06 + roughness;
    let above = mix(vec3f(0.42, 0.44, 0.48), vec3f(0.75), saturate(direction.y));
    return mix(vec3f(0.10, 0.095, 0.09), above, smoothstep(-blur, blur, direction.y + 0.15));
}

// glTF's model: GGX highlights from the lights, and the surroundings in place of an environment map.
fn shade_finish(color: vec3f, metallic: f32, roughness: f32, point: Facing) -> vec3f {
    let n = point.normal;
    let v = point.to_eye;
    let facing_eye = max(dot(n, v), 1e-3);
    // The lights have a size, so even a mirror's highlight has one.
    let width = max(roughness * roughness, 0.03);
    let halfway = mat3x3f(normalize(LIGHTS[0] + v), normalize(LIGHTS[1] + v), normalize(LIGHTS[2] + v));
    let aligned = saturate(n * halfway);
    let facing_light = saturate(n * LIGHTS);
    let spread = width / (aligned * aligned * (width * width - 1.0) + 1.0);
    let visibility = 0.5 / mix(2.0 * facing_light * facing_eye, facing_light + facing_eye, width);
    let highlights = LIGHT_COLORS * (spread * spread * visibility * facing_light);

    let head_on = mix(vec3f(0.04), color, metallic);
    let grazing = pow(1.0 - min(facing_eye, 1.0), 5.0) * (1.0 - roughness);
    let mirrored = mix(surroundings(reflect(-v, n), roughness), 0.7 * irradiance(n), roughness);
    let scattered = 0.96 * (1.0 - metallic) * color * irradiance(n);
    return scattered + head_on * highlights + mix(head_on, vec3f(1.0), grazing) * mirrored;
}

// Enough light to show the shape, and not so much as to hide what the colour means.
fn shade_softly(color: vec3f, point: Facing) -> vec3f {
    return color * (0.35 + 0.65 * abs(dot(point.normal, point.to_eye)));
}

fn from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}
