// Writes the triangles. This stage knows no surface, only the pattern.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    scale = page.scale;
    let job = find_patch_job(invocation(id));
    let info = patch_info(job.id);
    let shape = stored_shape(job.id);
    write_grid(job, info, shape);
    write_ring(job, info, shape);
}

// Two triangles for each cell of the job's strip.
fn write_grid(job: Job, info: PatchInfo, shape: Shape) {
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
            triangles[slot] = Triangle(low, low + steps.x, high + steps.x);
            triangles[slot + 1u] = Triangle(low, high + steps.x, high);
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
// Each outer segment takes as its apex the inner vertex nearest to its middle, which keeps every triangle within
// the size of one cell. Segment j with apex a is triangle j + a, so a run finds its place without a walk from the start.
struct Rail {
    // The outer segments, numbered around the border.
    first_outer: u32,
    end_outer: u32,
    // The inner vertices: the first, the step to the next, and the number of steps.
    first_inner: u32,
    inner_step: u32,
    inner_count: u32,
    first_triangle: u32,
    collapsed: bool,
}

fn rail_of(shape: Shape, poles: u32, side: u32) -> Rail {
    let first = sum(shape.sides * sides_before(side));
    let end = first + shape.sides[side];
    let collapsed = pole_flags(poles)[side] != 0u;
    if shape.ladder != NO_LADDER {
        // The opposite side, backward. If the side before is collapsed, the first triangle has no area and no place.
        let opposite = shape.sides[(side + 2u) & 3u];
        return Rail(first, end, end + 1u + opposite, NONE, opposite, 0u - side * poles, collapsed);
    }
    let inner = shape.cells - 1u;
    let counts = inner.xyxy - 1u;
    let before = sum((shape.sides * (1u - pole_flags(poles)) + counts) * sides_before(side));
    let corner = inner_vertex(shape, vec4u(1u, inner.xx, 1u)[side], vec4u(1u, 1u, inner.yy)[side]);
    let steps = vec4u(inner_steps(shape), 0u - inner_steps(shape));
    return Rail(first, end, corner, steps[side], counts[side], before, collapsed);
}

// The position of the middle of a segment, measured along u or v. Where the border and the grid have the same rate,
// it is halfway between two lines, and leans to the one that gives the diagonal of the inner cells.
fn middle_of(stretch: Stretch, segment: u32, side: u32) -> u32 {
    let step = (stretch.end - stretch.start) / stretch.count;
    let lean = step - step / 2u - u32(side == 1u || side == 2u);
    let forward = stretch.start + step * (segment - stretch.first);
    let backward = ONE - stretch.end + step * (segments(stretch) - 1u - segment);
    return select(forward, backward, side >= 2u) + lean;
}

// The apex for a segment whose middle is at `middle`, counted along the rail. `lines` must hold that position.
fn apex_of(shape: Shape, rail: Rail, side: u32, lines: Stretch, middle: u32) -> u32 {
    let step = (lines.end - lines.start) / lines.count;
    let line = lines.first + min((middle - lines.start + step / 2u) / step, lines.count);
    if shape.ladder != NO_LADDER {
        return line;
    }
    let apex = clamp(line, 1u, rail.inner_count + 1u) - 1u;
    return select(apex, rail.inner_count - apex, side >= 2u);
}

// The triangles on the job's run of the border.
fn write_ring(job: Job, info: PatchInfo, shape: Shape) {
    let run = run_of(shape, job.index);
    let first = run.x;
    let end = run.y;
    var walk = start_walk(info.first_part);
    // One segment early, to learn where the run before this one stopped.
    var segment = select(max(first, 1u) - 1u, end, first == end);
    var reached = 0u;
    while segment < end {
        let stretch = walk_to(&walk, segment);
        let side = walk.part.side;
        if shape.ladder != NO_LADDER && shape.ladder != side {
            segment = segments(stretch);
            continue;
        }
        let rail = rail_of(shape, info.poles, side);
        var lines = Stretch(0u, rail.inner_count, 0u, ONE);
        if shape.ladder == NO_LADDER {
            lines = grid_stretch(job.id, side & 1u, shape.cells[side & 1u], NONE, middle_of(stretch, segment, side));
        }
        for (; segment < min(end, segments(stretch)); segment++) {
            let middle = middle_of(stretch, segment, side);
            if middle < lines.start || middle >= lines.end {
                break;
            }
            let apex = apex_of(shape, rail, side, lines, middle);
            reached = select(reached, 0u, segment == rail.first_outer);
            if segment >= first {
                write_segment(job.offsets, shape, rail, segment, reached, apex);
            }
            reached = apex;
        }
    }
}

// Writes the triangles from inner vertex `reached` up to `segment`, its own, and after the last one those that are left.
fn write_segment(base: vec4u, shape: Shape, rail: Rail, segment: u32, reached: u32, apex: u32) {
    let last = select(apex, rail.inner_count, segment + 1u == rail.end_outer);
    for (var step = reached; step <= last; step++) {
        // Before the segment's own triangle the fan turns about its start, and after it about its end.
        let past = u32(step > apex);
        let inner = rail.first_inner + (step - past) * rail.inner_step;
        let own = step == apex;
        let corners = vec3u(segment + past, select(inner + rail.inner_step, segment + 1u, own), inner);
        let slot = rail.first_triangle + select(segment - rail.first_outer + step, step - past, rail.collapsed);
        if !(own && rail.collapsed) && slot != NONE {
            // The border closes on its vertex 0.
            let wraps = vec3(true, own || shape.ladder != NO_LADDER, shape.ladder != NO_LADDER);
            let closed = base[VERTICES] + select(corners, vec3u(), wraps & (corners == vec3u(shape.border)));
            triangles[base[TRIANGLES] + slot] = Triangle(closed.x, closed.y, closed.z);
        }
    }
}
