// Places the marks of each ruler. If the budget leaves it fewer than it wants, they are spread as
// those would be, and their error is measured.

// The worst error of a ruler's segments on one face, over what is allowed there.
fn excess(start: Walker, own: Marks) -> f32 {
    var walker = start;
    walker.bands = vec4f(1.0);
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
            marks[own.first + index - 1u] = next - u32(short * f32(next - position));
        }
        position = next;
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= seam_ruler(settings.seam_count) {
        return;
    }
    let count = segments(id, page.scale);
    if count == 0u {
        return;
    }
    var march: March;
    var own: Marks;
    if id < seam_ruler(0u) {
        // A face with one segment has a line in the middle, which a ladder does not use.
        let before = (id & 1u) * (max(segments(id & ~1u, page.scale), 2u) - 1u);
        own = marks_from(offsets[id / 2u][MARKS] + before, max(count, 2u));
        march = march_of_face(plans[id]);
    } else {
        own = marks_from(offsets[id - settings.face_count][MARKS], count);
        march = march_of_seam(id - seam_ruler(0u));
    }
    let ruler = rulers[id];
    place_marks(march, ruler, own);
    if any(page.scale != FULL_SCALE) || wanted(ruler) == MAX_RATE {
        own.segments = count;
        let errors = march.errors * vec2f(excess(march.first, own), excess(march.second, own));
        // What a face has left unused by tightening, it has promised to its seams.
        let share = select(1.0, ruler.tightening, id < seam_ruler(0u));
        atomicMax(&tally.error, bitcast<u32>(max(errors.x, errors.y) / share));
    }
}
