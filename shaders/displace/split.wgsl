// Splits triangles along the sides that have been marked. Both triangles of a side find it under
// the same key, so the mesh is without cracks after every round.

fn kind_of(triangle: Triangle, side: u32) -> u32 {
    return (triangle.sides >> (2u * (side % 3u))) & 3u;
}

fn point_of(triangle: Triangle, corner: u32) -> Point {
    var points = triangle.points;
    return points[corner % 3u];
}

fn middle_of(triangle: Triangle, side: u32) -> Point {
    let a = point_of(triangle, side);
    let b = point_of(triangle, side + 1u);
    let kind = kind_of(triangle, side);
    let along = 0.5 * (a.along + select(b.along, 1.0, b.along == 0.0));
    return Point(0.5 * (a.place + b.place), select(a.border, NONE, kind == INSIDE), select(0.0, along, kind == ON_SEAM));
}

fn scrambled(word: u32) -> u32 {
    let once = (word ^ (word >> 16u)) * 0x7feb352du;
    let twice = (once ^ (once >> 15u)) * 0x846ca68bu;
    return twice ^ (twice >> 16u);
}

// Which bit of `marks` a side has.
fn bit_of(triangle: Triangle, side: u32) -> u32 {
    let point = middle_of(triangle, side);
    var key = vec3u(triangle.tile, bitcast<vec2u>(point.place));
    if point.along != 0.0 {
        key = vec3u(NONE, point.border / 2u, bitcast<u32>(select(1.0 - point.along, point.along, point.border % 2u == 0u)));
    }
    return scrambled(scrambled(scrambled(key.x) + key.y) + key.z) % (32u * arrayLength(&marks));
}

fn is_marked(triangle: Triangle, side: u32) -> bool {
    let bit = bit_of(triangle, side);
    return (atomicLoad(&marks[bit / 32u]) & (1u << (bit % 32u))) != 0u;
}

fn marked_sides(triangle: Triangle) -> vec3<bool> {
    // A level takes every side, and none by chance.
    if demand.even_rounds != NONE {
        return vec3(state.round < demand.even_rounds);
    }
    return vec3(is_marked(triangle, 0u), is_marked(triangle, 1u), is_marked(triangle, 2u));
}

// The first keeps the side before `side` as its last, and the second the one after as its middle one.
fn half_of(triangle: Triangle, side: u32, is_second: bool) -> Triangle {
    let middle = middle_of(triangle, side);
    let apex = point_of(triangle, side + 2u);
    if is_second {
        let sides = kind_of(triangle, side) | (kind_of(triangle, side + 1u) << 2u);
        return Triangle(array(middle, point_of(triangle, side + 1u), apex), triangle.tile, sides, -1.0, 0u);
    }
    let sides = kind_of(triangle, side) | (kind_of(triangle, side + 2u) << 4u);
    return Triangle(array(point_of(triangle, side), middle, apex), triangle.tile, sides, -1.0, 0u);
}

@compute @workgroup_size(64)
fn mark(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= state.count || triangles[id.x].error_ratio >= 0.0 || demand.even_rounds != NONE {
        return;
    }
    let wanted = measure(id.x);
    for (var side = 0u; side < 3u; side++) {
        if wanted[side] {
            let bit = bit_of(triangles[id.x], side);
            atomicOr(&marks[bit / 32u], 1u << (bit % 32u));
        }
    }
}

@compute @workgroup_size(64)
fn count(@builtin(global_invocation_id) id: vec3u) {
    if id.x < state.count {
        let extra = dot(vec3u(marked_sides(triangles[id.x])), vec3u(1u));
        if extra > 0u {
            atomicAdd(&state.extra, extra);
        }
    }
}

fn has_room() -> bool {
    return state.count + atomicLoad(&state.extra) <= demand.room;
}

fn append(triangle: Triangle) {
    triangles[state.count + atomicAdd(&state.written, 1u)] = triangle;
}

// Halves a triangle across its longest marked side, and each half again if its outer side is marked.
@compute @workgroup_size(64)
fn split(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= state.count || !has_room() {
        return;
    }
    let triangle = triangles[id.x];
    let marked = marked_sides(triangle);
    var side = NONE;
    var longest = 0.0;
    for (var k = 0u; k < 3u; k++) {
        let span = point_of(triangle, k).place - point_of(triangle, k + 1u).place;
        if marked[k] && dot(span, span) >= longest {
            longest = dot(span, span);
            side = k;
        }
    }
    if side == NONE {
        return;
    }
    var before = half_of(triangle, side, false);
    var after = half_of(triangle, side, true);
    if marked[(side + 2u) % 3u] {
        append(half_of(before, 2u, true));
        before = half_of(before, 2u, false);
    }
    if marked[(side + 1u) % 3u] {
        append(half_of(after, 1u, true));
        after = half_of(after, 1u, false);
    }
    triangles[id.x] = before;
    append(after);
}

fn launch_for(invocations: u32) {
    workgroups = array((invocations + 63u) / 64u, 1u, 1u);
}

// Ends a round. Once one has split nothing, the rest have no work.
@compute @workgroup_size(1)
fn advance() {
    let written = atomicExchange(&state.written, 0u);
    state.coarsened |= u32(!has_room());
    state.count += written;
    state.round++;
    atomicStore(&state.extra, 0u);
    launch_for(select(0u, state.count, written > 0u));
}

// Comes before the rounds, and after them.
@compute @workgroup_size(1)
fn launch_all() {
    launch_for(state.count);
    launch[0] = 3u * state.count;
}
