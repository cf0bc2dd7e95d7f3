// `place` writes the marks of each ruler. If the budget leaves it fewer than it wants, they are
// spread as those would be, and `measure` finds their error.

// The worst error of a ruler's segments on one face, over what is allowed there.
fn excess(start: Walker, own: Marks) -> f32 {
    var walker = start;
    var strictest = UNBOUNDED;
    for (var index = 0u; index < walker.zone_count; index++) {
        strictest = min(strictest, zones[walker.first_zone + index].allowed);
    }
    var worst = 0.0;
    for (var segment = 0u; segment < own.segments && walker.span_count > 0u; segment++) {
        let ends = vec2u(mark(own, segment), mark(own, segment + 1u));
        go_to_zone(&walker, walker.origin + multiply_fixed(ends.x, walker.extent));
        // A triangle over several zones may cut through the view, whichever they are.
        let is_long = walker.origin + multiply_fixed(ends.y, walker.extent) > walker.stop + SAME_PLACE;
        let allowed = min(select(walker.allowed, strictest, is_long), start.allowed);
        worst = max(worst, gap(&walker, ends.x, ends.y) / allowed);
    }
    return worst;
}

fn place_marks(start: March, ruler: Ruler, own: Marks) {
    var march = start;
    let steps = wanted(ruler);
    var position = 0u;
    var index = 1u;
    for (var step = 1u; step <= steps && index < own.segments; step++) {
        var next = ONE;
        if step < steps {
            next = min(next_mark(&march, position, ruler.tightening).end, ONE - (steps - step));
        }
        for (; index < own.segments && index * steps <= step * own.segments; index++) {
            let short = f32(step * own.segments - index * steps) / f32(own.segments);
            to_marks(own.first + index - 1u, next - u32(short * f32(next - position)));
        }
        position = next;
    }
}

// A ruler as this frame has it. Without segments there is nothing to do.
struct Task {
    ruler: Ruler,
    march: March,
    marks: Marks,
}

// Those of a face's own ruler.
fn marks_of_face(id: u32) -> Marks {
    let before = (id & 1u) * (max(segments(id & ~1u, page.scale), 2u) - 1u);
    return marks_from(offsets[id / 2u][MARKS] + before, segments(id, page.scale));
}

// The bands that the triangles on the seam of `part` reach into, with the marks that its face has got.
fn bands_reached(part: Part) -> vec4f {
    var across = marks_of_face(2u * part.face + 1u - (part.side & 1u));
    across.segments = max(across.segments, 1u);
    return bands_beside(part, vec2u(mark(across, 1u) - 1u, mark(across, across.segments - 1u)) >> vec2u(28u));
}

fn task_of(id: u32) -> Task {
    var task = Task();
    if id >= seam_ruler(settings.seam_count) {
        return task;
    }
    task.ruler = rulers[id];
    if id < seam_ruler(0u) {
        task.marks = marks_of_face(id);
        task.march = march_of_face(id, plans[id]);
    } else {
        task.marks = marks_from(offsets[id - settings.face_count][MARKS], segments(id, page.scale));
        task.march = march_of_seam(id - seam_ruler(0u));
    }
    return task;
}

@compute @workgroup_size(WORKGROUP)
fn place(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    var task = task_of(id);
    // A face with one segment has a line in the middle, which a ribbon does not use.
    let is_of_face = id < seam_ruler(0u);
    if is_of_face && task.marks.segments == 1u {
        task.marks.segments = 2u;
    }
    // A face in blocks has zones, and other rulers than were counted.
    let has_zones = is_of_face && task.march.first.zone_count > 0u;
    let is_as_counted = all(page.scale == FULL_SCALE) && task.marks.segments == wanted(task.ruler) && !has_zones;
    if is_as_counted && task.marks.segments <= settings.kept_count + 1u {
        for (var index = 0u; index + 1u < task.marks.segments; index++) {
            to_marks(task.marks.first + index, kept_marks[first_kept(id, task.ruler.tightening) + index]);
        }
    } else {
        place_marks(task.march, task.ruler, task.marks);
    }
}

@compute @workgroup_size(WORKGROUP)
fn measure(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if all(page.scale == FULL_SCALE) && wanted(rulers[id]) < MAX_RATE {
        return;
    }
    let task = task_of(id);
    if task.marks.segments > 0u {
        var march = task.march;
        if id >= seam_ruler(0u) {
            let ids = parts_on(id - seam_ruler(0u));
            march.first.bands = bands_reached(part_at(ids.x));
            march.second.bands = bands_reached(part_at(select(ids.y, ids.x, ids.y == NONE)));
        }
        let errors = march.errors * vec2f(excess(march.first, task.marks), excess(march.second, task.marks));
        // What a face has left unused by tightening, it has promised to its seams.
        let share = select(1.0, task.ruler.tightening, id < seam_ruler(0u));
        report_error(max(errors.x, errors.y) / share);
    }
}
