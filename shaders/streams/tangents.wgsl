// Writes a tangent for each vertex: the direction in which its first texture coordinate grows, and 1 if
// the second grows toward normal × tangent, or else −1. `slopes_at` comes from the kind of surface.

// The derivatives of the position and of the texture coordinates, by a face's u and v.
struct Slopes {
    position: mat2x3f,
    texture: mat2x2f,
}

// Where the derivatives vanish, as on a pole, they are taken so far toward the middle of the face.
const TANGENT_STEP = 512u;

fn largest_of(v: vec3f) -> f32 {
    return largest(vec4f(abs(v), 1e-30));
}

fn across(normal: vec3f, direction: vec3f) -> vec3f {
    return direction - normal * dot(normal, direction);
}

// Zero if the slopes do not tell.
fn tangent_of(slopes: Slopes, normal: vec3f) -> vec4f {
    // Each parameter is scaled so that it moves the texture coordinates by about 1.
    let speeds = vec2f(largest_of(slopes.texture[0].xyy), largest_of(slopes.texture[1].xyy));
    let by_u = slopes.texture[0] / speeds.x;
    let by_v = slopes.texture[1] / speeds.y;
    let shares = speeds.yx / max(speeds.x, speeds.y);
    let along_u = slopes.position[0] * shares.x;
    let along_v = slopes.position[1] * shares.y;
    let side = sign(by_u.x * by_v.y - by_u.y * by_v.x);
    let size = max(largest_of(along_u), largest_of(along_v));
    let tangent = across(normal, (along_u * by_v.y - along_v * by_u.y) * (side / size));
    let squared = dot(tangent, tangent);
    return select(vec4f(), vec4f(tangent * inverseSqrt(squared), side), squared > 1e-10);
}

fn write_stream(vertex: u32, start: Location) {
    var location = start;
    if face_info(location.face).kernel != KERNEL {
        return;
    }
    let normal = vec3f(vertices[vertex].position_normal.w, vertices[vertex].normal_uv.xy);
    var tangent = vec4f();
    for (var attempt = 0u; attempt < 2u && tangent.w == 0.0; attempt++) {
        tangent = tangent_of(slopes_at(location), normal);
        location.at = location.at - location.at / TANGENT_STEP + ONE / (2u * TANGENT_STEP);
        if tangent.w != 0.0 || attempt == 1u { break; }
    }
    // Texture coordinates that are all alike have no direction.
    let axis = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(normal.x) > 0.7);
    quadruples[vertex] = select(tangent, vec4f(normalize(across(normal, axis)), 1.0), tangent.w == 0.0);
}
