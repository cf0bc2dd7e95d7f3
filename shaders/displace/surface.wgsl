// Points of the displaced surface. `base_point` comes from the kind of face, and `value_at` from the
// kind of displacement.

// A point as its own face has it.
struct Probe {
    base: vec3f,
    normal: vec3f,
    // The step that raises it by a height of 1.
    lift: vec3f,
    own_uv: vec2f,
    // The texture coordinates that the displacement is looked up at, and what it has there.
    uv: vec2f,
    value: f32,
    height: f32,
}

// With no value and no height. The face has been approached near `at`.
fn base_probe(face: u32, at: vec2u, displacement: Displacement) -> Probe {
    let own_uv = base_uv(face, at);
    let point = base_point(face, at);
    return Probe(point[0], point[1], lift_along(point[1]), own_uv, displacement.transform * vec3f(own_uv, 1.0), 0.0, 0.0);
}

fn with_height(base: Probe, displacement: Displacement) -> Probe {
    var probe = base;
    probe.value = value_at(displacement, probe.uv);
    probe.height = displacement.scale * (probe.value - displacement.midlevel);
    return probe;
}

fn position_of(probe: Probe) -> vec3f {
    return probe.base + probe.height * probe.lift;
}

fn height_at(location: Location) -> f32 {
    let displacement = displacement_of(location.face);
    let uv = displacement.transform * vec3f(base_uv(location.face, location.at), 1.0);
    return displacement.scale * (value_at(displacement, uv) - displacement.midlevel);
}
