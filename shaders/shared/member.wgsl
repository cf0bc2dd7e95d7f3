// One chain of dispatches makes any number of meshes. Each is a *member*: a run of the faces, with a
// view and a pose of its own.

struct Member {
    // The view's six clipping planes, with unit normals that point inward.
    lower: mat3x4f,
    upper: mat3x4f,
    // The clip-space w of a point: its distance in front of a perspective camera.
    depth: vec4f,
    // The eye, and the least depth of a visible point at distance 1 from it. That is 0 for an
    // orthographic camera.
    eye: vec4f,
    nearest_depth: f32,
    // A point at depth w may be off by max(tolerance · w, least_tolerance).
    tolerance: f32,
    least_tolerance: f32,
    // The length that bounds, and the points of a cage, are measured in.
    unit: f32,
    // 1 to keep blended normals near the surface's.
    true_normals: u32,
    // How far the normal of a cage may turn along an edge of a triangle, in radians, or 0 for no limit.
    most_turn: f32,
    // 1 for a view that has no planes, and measures depth by the distance from its eye.
    sees_all_around: u32,
    unused: f32,
    // The error that the user sees is `gain` times the error over depth, plus `noise`.
    gain: f32,
    noise: f32,
    // How many times the mesh is drawn.
    instances: u32,
    // 1 to wind the triangles the other way.
    is_mirrored: u32,
    first_face: u32,
    end_face: u32,
    // For a cage: where its points and its vertices start, how many vertices it has, and
    // where the stencils of its other points are. See cage/refine.wgsl.
    first_point: u32,
    first_vertex: u32,
    vertex_count: u32,
    first_stencil: u32,
    // The other views that it must be fine enough for. Each has a record like this, after those of all members.
    first_view: u32,
    view_count: u32,
    // Where the field of its attributes starts, or NONE, and how many each vertex gets. See streams/field.wgsl.
    attributes: u32,
    attribute_count: u32,
    // NONE if it has not moved since the last frame. For faces with pieces: where the field of their old nets starts.
    motion: u32,
}

// A texture on every adapter, because some stages have no storage buffer to spare.
@group(0) @binding(23) var members: texture_2d<u32>;

// That of this invocation. The compiler drops the loads of what a stage does not use.
var<private> member: Member;

fn member_entry(id: u32, index: u32) -> vec4u {
    return textureLoad(members, texel(14u * id + index), 0);
}

fn member_vector(id: u32, index: u32) -> vec4f {
    return bitcast<vec4f>(member_entry(id, index));
}

fn member_at(id: u32) -> Member {
    let lower = mat3x4f(member_vector(id, 0u), member_vector(id, 1u), member_vector(id, 2u));
    let upper = mat3x4f(member_vector(id, 3u), member_vector(id, 4u), member_vector(id, 5u));
    let a = member_vector(id, 8u);
    let shading = member_entry(id, 9u);
    let b = member_entry(id, 10u);
    let c = member_entry(id, 11u);
    let d = member_entry(id, 12u);
    let e = member_entry(id, 13u);
    return Member(
        lower, upper, member_vector(id, 6u), member_vector(id, 7u),
        a.x, a.y, a.z, a.w,
        shading.x, bitcast<f32>(shading.y), shading.z, 0.0,
        bitcast<f32>(b.x), bitcast<f32>(b.y), b.z, b.w,
        c.x, c.y, c.z, c.w,
        d.x, d.y, d.z, d.w,
        e.x, e.y, e.z,
    );
}

fn load_member(id: u32) {
    member = member_at(id);
}

// `count` for each of the member's instances. Past any budget it is only known to be large.
fn of_instances(count: u32) -> u32 {
    return select(count * member.instances, 1u << 31u, f32(count) * f32(member.instances) > 2.2e9);
}
