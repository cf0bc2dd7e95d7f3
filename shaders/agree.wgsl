// Gives each seam a ruler that is at least as fine as the rulers of both its patches, and breaks wherever they do.

// A border of a span this close to where the last one was is the same border.
const SAME_PLACE = 1.0 / 16384.0;

// What a patch asks of a seam from one place on.
struct Request {
    density: f32,
    until: f32,
    least: u32,
}

fn request_of(part_id: u32, at: f32) -> Request {
    if part_id == NONE {
        return Request(0.0, 1.0, 0u);
    }
    let part = part_at(part_id);
    // Where the seam starts and ends on the patch's ruler.
    var ends = vec2f(to_unit(part.start), to_unit(part.end));
    ends = select(ends, ends.yx, part.reversed != 0u);
    ends = select(ends, 1.0 - ends, part.side >= 2u);
    let slope = ends.y - ends.x;
    let position = ends.x + slope * min(at + SAME_PLACE, 1.0 - SAME_PLACE);

    let ruler = patch_ruler(part.patch_id, part.side & 1u);
    var start = 0.0;
    var span = rulers[span_index(ruler, 0u)];
    for (var k = 1u; HAS_VIEW && span.end != ONE && position >= to_unit(span.end); k++) {
        start = to_unit(span.end);
        span = rulers[span_index(ruler, k)];
    }
    let end = to_unit(span.end);
    let density = f32(span.demand & DEMAND_MASK) / DEMAND_UNIT / (end - start) * abs(slope);
    let until = (select(start, end, slope > 0.0) - ends.x) / slope;
    return Request(density, select(until, 1.0, until > 1.0 - SAME_PLACE), span.demand >> LEAST_SHIFT);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let seam = invocation(id);
    if seam >= settings.seam_count {
        return;
    }
    let sides = seams[seam];
    let last = 2u * settings.max_spans - 2u;
    var at = 0.0;
    for (var k = 0u; at < 1.0; k++) {
        let a = request_of(sides.x, at);
        let b = request_of(sides.y, at);
        let until = select(max(min(a.until, b.until), at + SAME_PLACE), 1.0, k == last);
        let span = make_span(to_fixed(min(until, 1.0)), max(a.density, b.density) * (until - at), max(a.least, b.least));
        rulers[span_index(seam_ruler(seam), k)] = span;
        at = until;
    }
}
