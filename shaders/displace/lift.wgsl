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

// A vertex before it is displaced, and the stencil that its tangents come from.
struct Surroundings {
    own: Probe,
    stencil: Stencil,
    can_have_slope: bool,
}

fn surroundings_of(location: Location, displacement: Displacement) -> Surroundings {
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
    return Surroundings(own, stencil, is_at_tip | !is_on_pole);
}

// The way of a step between two probes on the displaced surface at `own`, over which the height has this `rise`.
fn tangent_along(start: Probe, end: Probe, own: Probe, rise: f32) -> vec3f {
    let level = end.base - start.base + own.height * (end.lift - start.lift);
    return direction_of(level - own.normal * dot(own.normal, level) + rise * own.lift);
}

fn displaced_normal(around: Surroundings, rises: vec2f) -> vec3f {
    let own = around.own;
    let start = around.stencil.middle;
    let first = around.stencil.first;
    let second = around.stencil.second;
    let turn = dot(cross(direction_of(first.base - start.base), direction_of(second.base - start.base)), own.normal);
    let area = sign(turn) * cross(tangent_along(start, first, own, rises.x), tangent_along(start, second, own, rises.y));
    let has_slope = (abs(turn) > 1e-3) & (dot(area, area) > 1e-20) & around.can_have_slope;
    return select(own.normal, unit(area), has_slope);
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
    var around = surroundings_of(location, displacement);
    around.own = with_height(around.own, displacement);
    let own = around.own;
    let stencil = around.stencil;
    let slope = displacement.scale * gradient_at(displacement, own.uv);
    let rises = slope * mat2x2f(stencil.first.uv - stencil.middle.uv, stencil.second.uv - stencil.middle.uv);
    vertices[vertex] = pack_vertex(position_of(own), displaced_normal(around, rises), own.own_uv);
    lifted[vertex] = Lifted(own.base, own.height, own.normal, pack_short(rises));
}

// Moves a vertex to a new pose. It keeps its height, so the compiler leaves out the texture coordinates.
@compute @workgroup_size(WORKGROUP)
fn follow(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex == NONE {
        return;
    }
    load_member(0u);
    var around = surroundings_of(location_of(vertex), Displacement());
    around.own.height = lifted[vertex].height;
    let normal = displaced_normal(around, unpack_short(lifted[vertex].rises));
    vertices[vertex] = pack_vertex(position_of(around.own), normal, vertices[vertex].normal_uv.zw);
    lifted[vertex].base = around.own.base;
    lifted[vertex].normal = around.own.normal;
}
