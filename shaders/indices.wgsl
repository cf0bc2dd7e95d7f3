// Writes the triangles. This stage knows no surface, only the pattern.

// The face of this invocation.
var<private> job: Job;
var<private> info: FaceInfo;
var<private> pattern: FacePattern;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    job = find_face_job(invocation(id));
    info = face_info(job.id);
    load_member(info.member);
    pattern = stored_pattern(job.id);
    write_grid();
    let run = run_of(pattern, job.index);
    let is_ribbon = pattern.ribbon != NO_RIBBON;
    write_ring(select(run, within(run, pattern.ribbon), is_ribbon));
    if is_ribbon {
        write_fans(run);
    }
}

// Two triangles for each cell of the job's strip.
fn write_grid() {
    let strip = strip_of(pattern, job.index);
    let first = job.offsets[TRIANGLES] + ring_triangles(pattern, info.poles);
    let cells = pattern.cells - 2u;
    let steps = inner_steps(pattern);
    let slots = 2u * select(vec2u(1u, cells.x), vec2u(cells.y, 1u), BY_COLUMNS);
    let end = min(strip.end, cells + 1u);
    for (var column = strip.first.x; column < end.x; column++) {
        var low = job.offsets[VERTICES] + inner_vertex(pattern, column, strip.first.y);
        var slot = first + dot(vec2u(column, strip.first.y) - 1u, slots);
        for (var row = strip.first.y; row < end.y; row++) {
            let high = low + steps.y;
            triangles[slot] = wound(low, low + steps.x, high + steps.x);
            triangles[slot + 1u] = wound(low, high + steps.x, high);
            low = high;
            slot += slots.y;
            if row + 1u == end.y { break; }
        }
        if column + 1u == end.x { break; }
    }
}

// A side of the ring joins n outer to m inner segments with n + m triangles.
//
//   inner    o---o---o       m = 2
//           / \ / \ / \
//   outer  o---o---o---o     n = 3
//
// Each outer segment takes as its apex the inner vertex nearest to its middle, which keeps every
// triangle within one segment of one of the two. Segment j with apex a is triangle j + a, so a run
// finds its place without a walk from the start.
//
// A ribbon is one such side, whose inner vertices are the far side. An end of it that has several
// segments takes the place of the first or the last triangle, as a fan. The fans come last.
struct Rail {
    side: u32,
    // The outer segments, numbered around the border.
    first_outer: u32,
    end_outer: u32,
    // The inner vertices: the first, the stride to the next, and the number of steps.
    first_inner: u32,
    stride: u32,
    steps: u32,
    // Its first vertex as a walk the other way numbers it.
    far_end: u32,
    // The slot of its triangle 0, and the triangles that are written: from x up to y.
    first_slot: u32,
    kept: vec2u,
    is_collapsed: bool,
}

fn first_on(side: u32) -> u32 {
    return sum(pattern.sides * sides_before(side));
}

fn side_of(segment: u32) -> u32 {
    return u32(segment >= first_on(1u)) + u32(segment >= first_on(2u)) + u32(segment >= first_on(3u));
}

// The segments of `run` that are on `side`.
fn within(run: vec2u, side: u32) -> vec2u {
    return clamp(run, vec2u(first_on(side)), vec2u(first_on(side + 1u)));
}

fn rail_of(side: u32) -> Rail {
    let poles = pole_flags(info.poles);
    let first = first_on(side);
    let end = first + pattern.sides[side];
    if pattern.ribbon != NO_RIBBON {
        let before = (side + 3u) & 3u;
        let steps = pattern.sides[side + 2u];
        let count = steps + pattern.sides[side] * (1u - poles[side]);
        let skipped = u32(pattern.sides[before] > 1u) | poles[before];
        let kept = vec2u(skipped, count - u32(pattern.sides[side + 1u] > 1u));
        let far_end = first_on(side + 3u);
        return Rail(side, first, end, far_end, NONE, steps, far_end, 0u - skipped, kept, poles[side] != 0u);
    }
    let inner = pattern.cells - 1u;
    let counts = inner.xyxy - 1u;
    let before = sum((pattern.sides * (1u - poles) + counts) * sides_before(side));
    let corner = inner_vertex(pattern, vec4u(1u, inner.xx, 1u)[side], vec4u(1u, 1u, inner.yy)[side]);
    let strides = vec4u(inner_steps(pattern), 0u - inner_steps(pattern));
    let steps = counts[side];
    return Rail(side, first, end, corner, strides[side], steps, steps + 1u, before, vec2u(0u, NONE), poles[side] != 0u);
}

// The border closes on its vertex 0.
fn on_border(vertex: u32) -> u32 {
    return select(vertex, 0u, vertex == pattern.border);
}

fn rail_vertex(rail: Rail, step: u32) -> u32 {
    let vertex = rail.first_inner + step * rail.stride;
    return select(on_border(vertex), vertex, pattern.ribbon == NO_RIBBON);
}

// A walk that goes against the rail, and is at the part that has `step`. A line of the grid is one part.
fn walk_against(rail: Rail, step: u32) -> Walk {
    var walk = start_walk(info);
    if pattern.ribbon == NO_RIBBON {
        walk.part.end = ONE;
        walk.part.reversed = u32(rail.side < 2u);
        walk.marks = grid_marks(job, pattern, rail.side & 1u);
    } else {
        walk_to(&walk, job, pattern, rail.far_end - min(step + 1u, rail.steps));
    }
    return walk;
}

// How far along the outer side the rail is after so many steps.
fn along_rail(rail: Rail, against: Walk, steps: u32) -> u32 {
    return ONE - along_side(against, rail.far_end - min(steps, rail.steps));
}

// Whether a step of the rail comes before a segment's own triangle. `outer` and `inner` say where the
// two start and end. Where a seam has the marks of its face their middles tie, and it leans to the
// diagonal of the inner cells. Under a bound on the error it leans only past the rounding.
fn is_step_first(rail: Rail, segment: u32, outer: vec2u, step: u32, inner: vec2u) -> bool {
    let lean = (outer.y - outer.x) >> select(16u, 6u, IS_EVEN);
    let is_before = inner.x + inner.y <= outer.x + outer.y + select(0u - lean, lean, (rail.side & 1u) == 0u);
    // Both sides of a ribbon may leave one pole. Then only the first cross edge is joined to it.
    let leaves_pole = pattern.ribbon == 1u && info.poles != 0u;
    let from_pole = (segment > rail.first_outer) & ((step == 0u) | is_before);
    return (step < rail.steps) & select(is_before, from_pole, leaves_pole);
}

// The steps of the rail that come before a segment's own triangle, by bisection.
fn apex_of(rail: Rail, segment: u32) -> u32 {
    var walk = start_walk(info);
    walk_to(&walk, job, pattern, segment);
    let outer = vec2u(along_side(walk, segment), along_side(walk, segment + 1u));
    var low = 0u;
    var high = rail.steps;
    while low < high {
        let step = (low + high) / 2u;
        let against = walk_against(rail, step);
        let inner = vec2u(along_rail(rail, against, step), along_rail(rail, against, step + 1u));
        let is_first = is_step_first(rail, segment, outer, step, inner);
        low = select(low, step + 1u, is_first);
        high = select(step, high, is_first);
        if low == high { break; }
    }
    return low;
}

fn write_triangle(slot: u32, corners: vec3u) {
    let placed = job.offsets[VERTICES] + corners;
    triangles[job.offsets[TRIANGLES] + slot] = wound(placed.x, placed.y, placed.z);
}

// The triangle that follows the cross edge from border vertex `segment` to the rail's vertex `step`. Its
// base is that step, or else that segment.
fn write_after_cross_edge(rail: Rail, segment: u32, step: u32, is_step: bool) {
    let index = step + select(segment - rail.first_outer, 0u, rail.is_collapsed);
    let second = select(on_border(segment + 1u), rail_vertex(rail, step + 1u), is_step);
    if (is_step | !rail.is_collapsed) & (index >= rail.kept.x) & (index < rail.kept.y) {
        write_triangle(rail.first_slot + index, vec3u(on_border(segment), second, rail_vertex(rail, step)));
    }
}

// Each of the `segments` writes the steps before it and its own triangle. The last of a side also
// writes the steps that are left.
fn write_ring(segments: vec2u) {
    var segment = segments.x;
    var step = 0u;
    let first_rail = rail_of(side_of(segment));
    if segment < segments.y && segment > first_rail.first_outer {
        step = apex_of(first_rail, segment - 1u);
    }
    var walk = start_walk(info);
    while segment < segments.y {
        // As far as both stay on one part.
        walk_to(&walk, job, pattern, segment);
        let rail = rail_of(walk.part.side);
        let against = walk_against(rail, step);
        let end_segment = min(segments.y, walk_end(walk));
        let end_step = select(NONE, rail.far_end - against.first, rail.far_end - against.first < rail.steps);
        var starts = vec2u(along_side(walk, segment), along_rail(rail, against, step));
        while (segment < end_segment) & (step < end_step) {
            let outer = vec2u(starts.x, along_side(walk, segment + 1u));
            let inner = vec2u(starts.y, along_rail(rail, against, step + 1u));
            let is_step = is_step_first(rail, segment, outer, step, inner);
            write_after_cross_edge(rail, segment, step, is_step);
            starts = select(vec2u(outer.y, inner.x), vec2u(outer.x, inner.y), is_step);
            step += u32(is_step);
            segment += u32(!is_step);
            if (segment == end_segment) | (step == end_step) { break; }
        }
        if segment == rail.end_outer {
            for (; step < rail.steps; step++) {
                write_after_cross_edge(rail, segment, step, true);
            }
            step = 0u;
        }
        if segment == segments.y { break; }
    }
}

// The triangles on those segments of `run` that are on an end of a ribbon.
fn write_fans(run: vec2u) {
    let rail = rail_of(pattern.ribbon);
    var slot = rail.kept.y - rail.kept.x;
    for (var end = 0u; end < 2u; end++) {
        let side = (rail.side + select(1u, 3u, end == 0u)) & 3u;
        let own = within(run, side);
        if pattern.sides[side] > 1u && own.x < own.y {
            // The tip follows from the apex of the ribbon's segment beside the fan.
            let apex = apex_of(rail, select(rail.end_outer - 1u, rail.first_outer, end == 0u));
            let first_tip = select(rail_vertex(rail, 1u), rail.first_outer + 1u, apex == 0u);
            let last_tip = select(rail_vertex(rail, rail.steps - 1u), rail.end_outer - 1u, apex == rail.steps);
            let tip = select(last_tip, first_tip, end == 0u);
            for (var segment = own.x; segment < own.y; segment++) {
                write_triangle(slot + segment - first_on(side), vec3u(segment, on_border(segment + 1u), tip));
            }
        }
        slot += select(0u, pattern.sides[side], pattern.sides[side] > 1u);
        if end == 1u { break; }
    }
}

fn wound(a: u32, b: u32, c: u32) -> Triangle {
    let rest = select(vec2u(b, c), vec2u(c, b), member.is_mirrored != 0u);
    return Triangle(a, rest.x, rest.y);
}
