// Writes each vertex as its own face has it. Its normal takes the slope of the heights over one texel.

// The tangents at a vertex are differences over so much of its face.
const TANGENT_STEP = ONE >> 8u;

// Two points of the face that are near `at`, in different directions. The texture of a cage closes at
// the tip of a triangle.
fn neighbours_of(at: vec2u, is_at_tip: bool) -> vec4u {
    let inward = select(at - TANGENT_STEP, at + TANGENT_STEP, at < vec2u(ONE / 2u));
    return select(vec4u(inward.x, at.y, at.x, inward.y), vec4u(0u, TANGENT_STEP, ONE, TANGENT_STEP), is_at_tip);
}

// From `own` toward `other` on the displaced surface, which has this `slope` by the texture coordinates.
fn tangent_toward(own: Probe, other: Probe, slope: vec2f) -> vec3f {
    let level = other.base - own.base + own.height * (other.lift - own.lift);
    return direction_of(level - own.normal * dot(own.normal, level) + dot(slope, other.uv - own.uv) * own.lift);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex == NONE {
        return;
    }
    load_member(0u);
    let location = location_of(vertex);
    let displacement = displacement_of(location.face);
    let sides = vec4u(location.at.yxyx == vec4u(0u, ONE, ONE, 0u));
    let is_on_pole = (face_info(location.face).poles & dot(sides, vec4u(1u, 2u, 4u, 8u))) != 0u;
    let neighbours = neighbours_of(location.at, is_on_pole);

    var own = Probe();
    var first = Probe();
    var second = Probe();
    for (var index = 0u; index < 3u; index++) {
        own = first;
        first = second;
        second = base_probe(location.face, select(location.at, select(neighbours.xy, neighbours.zw, index == 2u), index > 0u), displacement);
        if index == 2u { break; }
    }
    own = with_height(own, displacement);

    let slope = displacement.scale * gradient_at(displacement, own.uv);
    let turn = dot(cross(direction_of(first.base - own.base), direction_of(second.base - own.base)), own.normal);
    let area = sign(turn) * cross(tangent_toward(own, first, slope), tangent_toward(own, second, slope));
    // Any other texture has no slope on a pole.
    let has_slope = (abs(turn) > 1e-3) & (dot(area, area) > 1e-20) & (!is_on_pole | has_texture(location.face));
    vertices[vertex] = pack_vertex(position_of(own), select(own.normal, unit(area), has_slope), own.own_uv);
    lifted[vertex] = Lifted(own.base, own.height, direction_of(own.normal * to_object()));
}
