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

// The back is lit like the front, but darker.
fn shade(color: vec3f, point: Facing) -> vec3f {
    let n = point.normal;
    let v = point.to_eye;
    let key = normalize(vec3f(-0.45, 0.65, 0.62));
    let fill = normalize(vec3f(0.75, -0.05, 0.55));
    let rim = normalize(vec3f(0.35, 0.55, -0.75));
    let cosines = saturate(n * mat3x3f(key, fill, rim));
    let ambient = mix(vec3f(0.05, 0.045, 0.04), vec3f(0.11, 0.125, 0.15), 0.5 + 0.5 * n.y);
    let diffuse = mat3x3f(vec3f(0.80, 0.76, 0.70), vec3f(0.14, 0.17, 0.22), vec3f(0.25)) * cosines + ambient;
    let highlight = 0.35 * pow(saturate(dot(n, normalize(key + v))), 90.0) + 0.06 * pow(saturate(dot(n, normalize(fill + v))), 40.0);
    let grazing = 1.0 - abs(dot(n, v));
    let sheen = 0.10 * grazing * grazing * grazing * grazing;
    return color * diffuse * select(0.6, 1.0, point.front) + highlight + sheen;
}

// Enough light to show the shape, and not so much as to hide what the colour means.
fn shade_softly(color: vec3f, point: Facing) -> vec3f {
    return color * (0.35 + 0.65 * abs(dot(point.normal, point.to_eye)));
}

fn from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}
