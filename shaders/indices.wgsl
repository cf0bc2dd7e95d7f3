// Writes the triangles. This stage knows no surface, only the pattern.

// The face of this invocation.
var<private> job: Job;
var<private> info: FaceInfo;
var<private> shape: Shape;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    job = find_face_job(invocation(id));
    info = face_info(job.id);
    shape = stored_shape(job.id);
    write_grid();
    write_ring();
}

// Two triangles for each cell of the job's strip.
fn write_grid() {
    let strip = strip_of(shape, job.index);
    let first = job.offsets[TRIANGLES] + ring_triangles(shape, info.poles);
    let cells = shape.cells - 2u;
    let steps = inner_steps(shape);
    let slots = 2u * select(vec2u(1u, cells.x), vec2u(cells.y, 1u), BY_COLUMNS);
    let end = min(strip.end, cells + 1u);
    for (var column = strip.first.x; column < end.x; column++) {
        var low = job.offsets[VERTICES] + inner_vertex(shape, column, strip.first.y);
        var slot = first + dot(vec2u(column, strip.first.y) - 1u, slots);
        for (var row = strip.first.y; row < end.y; row++) {
            let high = low + steps.y;
            triangles[slot] = wound(low, low + steps.x, high + steps.x);
            triangles[slot + 1u] = wound(low, high + steps.x, high);
            low = high;
            slot += slots.y;
        }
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
// A ladder is one such side, whose inner vertices are the far side. An end of it that has several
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
    // The slot of its triangle 0, and the triangles that are written: from x up to y.
    first_slot: u32,
    kept: vec2u,
    is_collapsed: bool,
}

fn first_on(side: u32) -> u32 {
    return sum(shape.sides * sides_before(side));
}

fn rail_of(side: u32) -> Rail {
    let poles = pole_flags(info.poles);
    let first = first_on(side);
    let end = first + shape.sides[side];
    if shape.ladder != NO_LADDER {
        let before = (side + 3u) & 3u;
        let steps = shape.sides[side + 2u];
        let count = steps + shape.sides[side] * (1u - poles[side]);
        let skipped = u32(shape.sides[before] > 1u) | poles[before];
        let kept = vec2u(skipped, count - u32(shape.sides[side + 1u] > 1u));
        return Rail(side, first, end, first_on(side + 3u), NONE, steps, 0u - skipped, kept, poles[side] != 0u);
    }
    let inner = shape.cells - 1u;
    let counts = inner.xyxy - 1u;
    let before = sum((shape.sides * (1u - poles) + counts) * sides_before(side));
    let corner = inner_vertex(shape, vec4u(1u, inner.xx, 1u)[side], vec4u(1u, 1u, inner.yy)[side]);
    let strides = vec4u(inner_steps(shape), 0u - inner_steps(shape));
    return Rail(side, first, end, corner, strides[side], counts[side], before, vec2u(0u, NONE), poles[side] != 0u);
}

// The border closes on its vertex 0.
fn on_border(vertex: u32) -> u32 {
    return select(vertex, 0u, vertex == shape.border);
}

fn rail_vertex(rail: Rail, step: u32) -> u32 {
    let vertex = rail.first_inner + step * rail.stride;
    return select(on_border(vertex), vertex, shape.ladder == NO_LADDER);
}

// Twice the middle of a step of the rail, measured along the outer side.
fn twice_rail_middle(rail: Rail, step: u32) -> u32 {
    if shape.ladder == NO_LADDER {
        let grid = grid_marks(job, shape, rail.side & 1u);
        return mark_toward(grid, rail.side >= 2u, step + 1u) + mark_toward(grid, rail.side >= 2u, step + 2u);
    }
    let segment = rail.first_inner - step - 1u;
    var walk = start_walk(info);
    walk_to(&walk, job, shape, segment);
    return 2u * ONE - along_side(walk, segment) - along_side(walk, segment + 1u);
}

// The step of the rail that is nearest to the middle of a segment. Where a seam has the marks of its
// face that is a tie, and it leans to the one that gives the diagonal of the inner cells. Under a
// bound on the error it leans only past the rounding.
// It is no step before `least`, and most often that or the next.
fn apex_of(rail: Rail, walk: Walk, segment: u32, least: u32) -> u32 {
    let start = along_side(walk, segment);
    let end = along_side(walk, segment + 1u);
    let lean = (end - start) >> select(16u, 6u, IS_EVEN);
    let twice_middle = start + end + select(0u - lean, lean, (rail.side & 1u) == 0u);
    var low = least;
    var high = rail.steps;
    while low < high {
        let step = select((low + high) / 2u, low, low < least + 2u);
        let is_past = twice_middle >= twice_rail_middle(rail, step);
        low = select(low, step + 1u, is_past);
        high = select(step, high, is_past);
    }
    // Both sides of a ladder may leave one pole. Then only the first rung is joined to it.
    let leaves_pole = shape.ladder == 1u && info.poles != 0u;
    return select(low, select(max(low, 1u), 0u, segment == rail.first_outer), leaves_pole);
}

fn write_triangle(slot: u32, corners: vec3u) {
    let placed = job.offsets[VERTICES] + corners;
    triangles[job.offsets[TRIANGLES] + slot] = wound(placed.x, placed.y, placed.z);
}

// The triangles on the job's run of the border.
fn write_ring() {
    let run = run_of(shape, job.index);
    var walk = start_walk(info);
    var reached = 0u;
    // One segment early, to learn where the run before this one stopped.
    for (var segment = select(max(run.x, 1u) - 1u, run.y, run.x == run.y); segment < run.y; segment++) {
        walk_to(&walk, job, shape, segment);
        let side = walk.part.side;
        let is_end = shape.ladder != NO_LADDER && ((side ^ shape.ladder) & 1u) != 0u;
        let is_fan = is_end && shape.sides[side] > 1u && segment >= run.x;
        if shape.ladder == NO_LADDER || side == shape.ladder || is_fan {
            let rail = rail_of(select(side, shape.ladder, is_fan));
            // A fan's tip follows from the apex of the ladder's segment beside it.
            let is_after = side == rail.side + 1u;
            var base = walk;
            let base_segment = select(segment, select(rail.first_outer, rail.end_outer - 1u, is_after), is_fan);
            if is_fan {
                base = start_walk(info);
                walk_to(&base, job, shape, base_segment);
            }
            let before = select(reached, 0u, is_fan || segment == rail.first_outer);
            let apex = apex_of(rail, base, base_segment, before);
            if is_fan {
                write_fan(rail, side, segment, apex);
            } else if segment >= run.x {
                write_segment(rail, segment, before, apex);
            }
            reached = apex;
        }
    }
}

// Writes the triangles from inner vertex `reached` up to `segment`, its own, and after the last one
// those that are left.
fn write_segment(rail: Rail, segment: u32, reached: u32, apex: u32) {
    let last = select(apex, rail.steps, segment + 1u == rail.end_outer);
    for (var step = reached; step <= last; step++) {
        // Before the segment's own triangle the fan turns about its start, and after it about its end.
        let past = u32(step > apex);
        let is_own = step == apex;
        let second = select(rail_vertex(rail, step - past + 1u), on_border(segment + 1u), is_own);
        let index = select(segment - rail.first_outer + step, step - past, rail.is_collapsed);
        if !(is_own && rail.is_collapsed) && index >= rail.kept.x && index < rail.kept.y {
            write_triangle(rail.first_slot + index, vec3u(on_border(segment + past), second, rail_vertex(rail, step - past)));
        }
    }
}

// The triangle on one segment of an end of a ladder.
fn write_fan(rail: Rail, side: u32, segment: u32, apex: u32) {
    var slot = rail.kept.y - rail.kept.x + segment - first_on(side);
    var tip = select(rail_vertex(rail, 1u), rail.first_outer + 1u, apex == 0u);
    if side == rail.side + 1u {
        let before = shape.sides[(rail.side + 3u) & 3u];
        slot += select(0u, before, before > 1u);
        tip = select(rail_vertex(rail, rail.steps - 1u), rail.end_outer - 1u, apex == rail.steps);
    }
    write_triangle(slot, vec3u(segment, on_border(segment + 1u), tip));
}

fn wound(a: u32, b: u32, c: u32) -> Triangle {
    let rest = select(vec2u(b, c), vec2u(c, b), settings.is_mirrored != 0u);
    return Triangle(a, rest.x, rest.y);
}
