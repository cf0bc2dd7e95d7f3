// Walks along a face's profile, in steps whose error is as large as is allowed.

// The end of a zone this near is where the walker stands.
const SAME_PLACE = 256u;

// (eᶻ − 1) / z, for z up to ½. A series keeps its digits near 0, on every device.
fn mean_exponential(z: f32) -> f32 {
    return 1.0 + z * (1.0 / 2.0 + z * (1.0 / 6.0 + z * (1.0 / 24.0 + z * (1.0 / 120.0 + z * (1.0 / 720.0 + z / 5040.0)))));
}

// ln(1 + x) / x, in a form that keeps its digits near 0.
fn mean_logarithm(x: f32) -> f32 {
    let y = x / (2.0 + x);
    let square = y * y;
    return 2.0 / (2.0 + x) * (1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0 + square / 9.0))));
}

// A span as a walker meets it.
struct Leg {
    start: u32,
    end: u32,
    length: f32,
    growth: f32,
    density: f32,
}

// The model's length from the start of a leg to `position`.
fn length_to(leg: Leg, position: u32) -> f32 {
    let x = f32(position - leg.start) / f32(leg.end - leg.start);
    return leg.length * x * mean_exponential(leg.growth * x) / mean_exponential(leg.growth);
}

fn position_at(leg: Leg, offset: f32) -> u32 {
    let share = offset / leg.length * mean_exponential(leg.growth);
    let x = share * mean_logarithm(leg.growth * share);
    return min(leg.start + u32(x * f32(leg.end - leg.start)), leg.end);
}

// Follows a ruler over one face. It only goes forward. One with no spans has no say.
struct Walker {
    first_span: u32,
    span_count: u32,
    first_zone: u32,
    zone_count: u32,
    // 1 for each band that counts.
    bands: vec4f,
    // Whether it goes against the face's parameter. Its positions are measured the way it goes.
    backward: bool,
    // What the ruler covers of the face.
    origin: u32,
    extent: u32,
    // The span that it is in, kept loaded.
    span: u32,
    leg: Leg,
    // The zone that it is in, its end, and the error allowed in it.
    zone: u32,
    stop: u32,
    allowed: f32,
    // See Plan.
    feature_width: f32,
}

fn span_of(walker: Walker, index: u32) -> Span {
    return span_at(walker.first_span + select(index, walker.span_count - 1u - index, walker.backward));
}

fn leg_of(walker: Walker, index: u32) -> Leg {
    let span = span_of(walker, index);
    let ends = select(vec2u(span.start, span.end), ONE - vec2u(span.end, span.start), walker.backward);
    let growth = select(span.growth, -span.growth, walker.backward);
    return Leg(ends.x, ends.y, span.length, growth, largest(span.bands * walker.bands));
}

// One that allows any error. It starts before its first span and zone.
fn walker_over(first_span: u32, span_count: u32) -> Walker {
    return Walker(first_span, span_count, 0u, 0u, vec4f(1.0), false, 0u, ONE, NONE, Leg(), NONE, ONE, UNBOUNDED, 0.0);
}

// For a ruler of the face itself.
fn walker_of(plan: Plan) -> Walker {
    var walker = walker_over(plan.first_span, plan.span_count);
    walker.first_zone = plan.first_zone;
    walker.zone_count = plan.zone_count;
    walker.stop = select(ONE, 0u, plan.zone_count > 0u);
    walker.allowed = plan.allowed;
    walker.feature_width = plan.feature_width;
    return walker;
}

// 1 for each band from the side of `part` up to `reach`, which is as in a Plan.
fn bands_beside(part: Part, reach: vec2u) -> vec4f {
    let bands = vec4u(0u, 1u, 2u, 3u);
    return select(vec4f(bands >= reach.yyyy), vec4f(bands <= reach.xxxx), part.side == 0u || part.side == 3u);
}

// For the seam of `part`, whose triangles reach only into the bands beside it.
fn walker_on_seam(plan: Plan, part: Part) -> Walker {
    var walker = walker_of(plan);
    walker.bands = bands_beside(part, plan.bands);
    walker.backward = (part.reversed != 0u) != (part.side >= 2u);
    walker.origin = select(part.start, ONE - part.end, part.reversed != 0u);
    walker.extent = part.end - part.start;
    walker.allowed = plan.allowed_on_seams;
    return walker;
}

// Goes on to `position` of the ruler as far as the spans go, and returns where that is on the face.
fn go_to(walker: ptr<function, Walker>, position: u32) -> u32 {
    let here = (*walker).origin + multiply_fixed(position, (*walker).extent);
    while (*walker).span + 1u < (*walker).span_count && (*walker).leg.end <= here {
        (*walker).span++;
        (*walker).leg = leg_of(*walker, (*walker).span);
    }
    return here;
}

fn go_to_zone(walker: ptr<function, Walker>, here: u32) {
    while (*walker).zone + 1u < (*walker).zone_count && (*walker).stop <= here + SAME_PLACE {
        (*walker).zone++;
        let index = select((*walker).zone, (*walker).zone_count - 1u - (*walker).zone, (*walker).backward);
        let zone = zones[(*walker).first_zone + index];
        (*walker).stop = select(zone.end, ONE - zone.start, (*walker).backward);
        (*walker).allowed = zone.allowed;
    }
}

// How far a walker can go.
struct Reach {
    end: u32,
    // The next place that must have a mark.
    stop: u32,
    // How much of a full step that is, if it runs out of room.
    share: f32,
}

// A chord is farthest from its curve where the two are parallel. The error grows to what is allowed
// from the start to there, and again from there to the end.
fn longest_step(walker: Walker, here: u32, allowed: f32) -> Reach {
    var index = walker.span;
    var leg = walker.leg;
    var offset = length_to(leg, here);
    // 0 before the apex, 1 after it, and 2 at the end.
    var phase = 0u;
    // Before the apex the distance from the start, and after it the slope against the apex's.
    var lever = 0.0;
    var error = 0.0;
    while phase < 2u && index < walker.span_count {
        let slope = select(lever, lever * leg.density, phase == 0u);
        let rest = max(leg.length - offset, 0.0);
        let gain = rest * (slope + leg.density * rest / 2.0);
        let left = allowed - error;
        if gain < left {
            error += gain;
            lever += select(leg.density * rest, rest, phase == 0u);
            index++;
            leg = leg_of(walker, min(index, walker.span_count - 1u));
            offset = 0.0;
        } else {
            offset += 2.0 * left / max(slope + sqrt(slope * slope + 2.0 * leg.density * left), 1e-30);
            phase++;
            lever = 0.0;
            error = 0.0;
        }
    }
    let end = select(ONE, position_at(leg, offset), phase == 2u);
    return Reach(end, walker.stop, (f32(phase) + sqrt(error / allowed)) / 2.0);
}

// How far a step from `here` toward `end` can go, so that the normal blended between its ends stays near
// the surface's at each line that it crosses. Each of those narrows the range of rates at which the normal
// may turn over the step. It ends on the last line before that range is left.
fn even_until(walker: Walker, here: u32, end: u32) -> u32 {
    var reached = here;
    var goal = select(here, end, walker.feature_width > 0.0);
    var farthest = end;
    var turn = 0.0;
    var arc = 1e-30;
    var rates = vec2f(-UNBOUNDED, UNBOUNDED);
    for (var index = walker.span; reached < goal && index < walker.span_count; index++) {
        let span = span_of(walker, index);
        let next = min(select(span.end, ONE - span.start, walker.backward), goal);
        let share = f32(next - reached) / f32(span.end - span.start);
        turn += share * span.turn;
        arc += share * span.arc;
        let is_off = (arc > walker.feature_width) & (reached > here) & ((turn < rates.x * arc) | (turn > rates.y * arc));
        farthest = select(farthest, reached, is_off);
        goal = select(goal, reached, is_off);
        rates = vec2f(max(rates.x, (turn - NORMAL_ERROR) / arc), min(rates.y, (turn + NORMAL_ERROR) / arc));
        reached = next;
    }
    return farthest;
}

// A place on the face as a position of the ruler, which has `position` at `here`.
fn on_ruler(walker: Walker, position: u32, here: u32, there: u32) -> u32 {
    let step = f32(max(there, here) - here) * (f32(ONE) / f32(walker.extent));
    let inside = select(min(position + u32(step), ONE), there, walker.extent == ONE);
    return select(inside, ONE, there >= walker.origin + walker.extent);
}

// The longest step from `position` of the ruler, with this share of the allowed error.
fn reach(walker: ptr<function, Walker>, position: u32, tightening: f32) -> Reach {
    if (*walker).span_count == 0u {
        return Reach(ONE, ONE, 0.0);
    }
    let here = go_to(walker, position);
    go_to_zone(walker, here);
    var found = Reach(ONE, (*walker).stop, 0.0);
    if (*walker).allowed < UNBOUNDED {
        found = longest_step(*walker, here, (*walker).allowed * tightening);
    }
    let end = on_ruler(*walker, position, here, even_until(*walker, here, found.end));
    return Reach(end, on_ruler(*walker, position, here, found.stop), found.share);
}

// The error of the segment between two positions of the ruler.
fn gap(walker: ptr<function, Walker>, start: u32, end: u32) -> f32 {
    let here = go_to(walker, start);
    let there = (*walker).origin + multiply_fixed(end, (*walker).extent);
    var total = 0.0;
    var slope = 0.0;
    var rise = 0.0;
    var end_span = (*walker).span;
    var reached = here;
    while reached < there && end_span < (*walker).span_count {
        let leg = leg_of(*walker, end_span);
        let step = length_to(leg, min(there, leg.end)) - length_to(leg, reached);
        rise += step * (slope + leg.density * step / 2.0);
        slope += leg.density * step;
        total += step;
        reached = leg.end;
        end_span++;
    }
    // Again, up to where the slope is the chord's.
    var left = rise / max(total, 1e-30);
    var travelled = 0.0;
    var error = 0.0;
    for (var index = (*walker).span; index < end_span; index++) {
        let leg = leg_of(*walker, index);
        let step = length_to(leg, min(there, leg.end)) - length_to(leg, max(here, leg.start));
        let part = min(step, max(left, 0.0) / max(leg.density, 1e-30));
        error += leg.density * part * (travelled + part / 2.0);
        left -= leg.density * step;
        travelled += step;
    }
    return error;
}
