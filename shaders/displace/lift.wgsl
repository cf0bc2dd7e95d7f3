// Writes each vertex as its own face has it. Its normal takes the slope of the heights over one texel.

// The tangents at a vertex are differences over so much of its face.
const TANGENT_STEP = ONE >> 8u;

// Where a face has only tiny nets, as at an extraordinary vertex, the differences are taken so far from there.
const STEP_ASIDE = ONE >> 6u;

// A point, and two that are near it in different directions.
struct Stencil {
    middle: Probe,
    first: Probe,
    second: Probe,
}

fn inward_of(at: vec2u, step: vec2u) -> vec2u {
    return select(at - step, at + step, at < vec2u(ONE / 2u));
}

fn stencil_at(face: u32, at: vec2u, step: vec2u, displacement: Displacement) -> Stencil {
    var stencil = Stencil();
    for (var index = 0u; index < 3u; index++) {
        let own = select(at, inward_of(at, step), vec2u(index) == vec2u(1u, 2u));
        stencil = Stencil(stencil.first, stencil.second, base_probe(face, own, displacement));
        if index == 2u { break; }
    }
    return stencil;
}

// The way of a step between two probes on the displaced surface at `own`, which has this `slope` by the texture coordinates.
fn tangent_along(start: Probe, end: Probe, own: Probe, slope: vec2f) -> vec3f {
    let level = end.base - start.base + own.height * (end.lift - start.lift);
    return direction_of(level - own.normal * dot(own.normal, level) + dot(slope, end.uv - start.uv) * own.lift);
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
    // The texture of a cage closes at the tip of a triangle. Any other has no slope on a pole.
    let is_at_tip = is_on_pole & has_texture(location.face);

    var own = Probe();
    var stencil = Stencil();
    var at = location.at;
    var step = vec2u(TANGENT_STEP);
    var is_done = false;
    for (var attempt = 0u; attempt < 2u && !is_done; attempt++) {
        let reach = approach(location.face, at);
        stencil = stencil_at(location.face, at, step, displacement);
        if attempt == 0u {
            own = stencil.middle;
        }
        is_done = (attempt == 1u) | ((reach > TANGENT_STEP) & !is_at_tip);
        at = select(inward_of(at, vec2u(STEP_ASIDE)), vec2u(ONE / 2u, STEP_ASIDE), is_at_tip);
        step.x = select(TANGENT_STEP, ONE / 4u, is_at_tip);
        if is_done { break; }
    }
    own = with_height(own, displacement);

    let slope = displacement.scale * gradient_at(displacement, own.uv);
    let start = stencil.middle;
    let turn = dot(cross(direction_of(stencil.first.base - start.base), direction_of(stencil.second.base - start.base)), own.normal);
    let area = sign(turn) * cross(tangent_along(start, stencil.first, own, slope), tangent_along(start, stencil.second, own, slope));
    let has_slope = (abs(turn) > 1e-3) & (dot(area, area) > 1e-20) & (is_at_tip | !is_on_pole);
    vertices[vertex] = pack_vertex(position_of(own), select(own.normal, unit(area), has_slope), own.own_uv);
    lifted[vertex] = Lifted(own.base, own.height, direction_of(own.normal * to_object()));
}
