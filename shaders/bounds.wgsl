// Gathers what the pieces of each face have found into its profile: a density for each span of its
// lattice. docs/error-bound.md derives every term.

// The span between two lines, with no density yet.
fn span_between(a: Line, b: Line) -> Span {
    let step = to_unit(b.position - a.position);
    let growth = (a.drift + b.drift) / 2.0 * step;
    return Span(vec4f(), a.position, b.position, step * a.speed * mean_exponential(growth), growth, b.turn, step * (a.pace + b.pace) / 2.0);
}

// How far the square of the speed, taken straight between two lines, can be above the true one.
fn convexity(growth: f32) -> f32 {
    return 1.0 + 0.55 * growth * growth;
}

// How far the logarithm of the speed is from straight between two lines.
fn wobble(a: Line, b: Line) -> f32 {
    return abs(b.drift - a.drift) * to_unit(b.position - a.position) / 8.0;
}

fn bands_of(peak: Peak) -> vec4f {
    return vec4f(peak.bands[0], peak.bands[1], peak.bands[2], peak.bands[3]);
}

// Sums and extremes along one axis.
struct Axis {
    length: f32,
    // The sums of √density · length, which the number of segments is in proportion to.
    plain_weight: f32,
    tapered_weight: f32,
    least_tapered: f32,
    most_tapered: f32,
    most_growth: f32,
    most_wobble: f32,
    turn: f32,
    arc: f32,
}

fn axis_of(range: vec2u) -> Axis {
    var axis = Axis();
    axis.least_tapered = 1e30;
    var a = line_at(range.x);
    for (var index = range.x; index + 1u < range.y; index++) {
        let b = line_at(index + 1u);
        let span = span_between(a, b);
        let peak = peaks[index];
        axis.length += span.length;
        axis.turn += span.turn;
        axis.arc += span.arc;
        axis.plain_weight += sqrt(largest(bands_of(peak))) * span.length;
        axis.tapered_weight += sqrt(peak.tapered) * span.length;
        axis.least_tapered = min(axis.least_tapered, peak.tapered);
        axis.most_tapered = max(axis.most_tapered, peak.tapered);
        axis.most_growth = max(axis.most_growth, abs(span.growth));
        axis.most_wobble = max(axis.most_wobble, wobble(a, b));
        a = b;
    }
    return axis;
}

// How the model's width runs along its axis.
struct Widths {
    least: f32,
    most: f32,
    // The largest factor by which it changes in one span, but for the factor v from a pole.
    step: f32,
    // How far it is from straight within a span.
    dip: f32,
    // How much more the twist can cost than with a straight taper.
    crookedness: f32,
    // Beside a pole, the most that it is over v.
    steepest: f32,
}

fn width_at(line: Line, has_pole: bool) -> f32 {
    return line.width * select(1.0, to_unit(line.position), has_pole);
}

fn widths_of(range: vec2u, has_pole: bool, total: f32) -> Widths {
    var a = line_at(range.x);
    let first = width_at(a, has_pole);
    let last = width_at(line_at(range.y - 1u), has_pole);
    var widths = Widths(first, first, 1.0, 0.0, 1.0, a.width);
    var lowest = 1.0;
    var highest = 1.0;
    var travelled = 0.0;
    // The lowest that it has been since it first fell, and the most that it has risen from there.
    var valley = 1e30;
    var neck = 1.0;
    for (var index = range.x + 1u; index < range.y; index++) {
        let b = line_at(index);
        let step = to_unit(b.position - a.position);
        let growth = max(abs(a.taper), abs(b.taper)) * step;
        let curving = (growth * growth + abs(b.taper - a.taper) * step) / 8.0 + f32(has_pole) * step * growth / 4.0;
        let width = width_at(b, has_pole);
        widths.dip = max(widths.dip, 1.3 * max(a.width, b.width) * curving);
        widths.step = max(widths.step, exp(growth));
        widths.least = min(widths.least, width);
        widths.most = max(widths.most, width);
        widths.steepest = max(widths.steepest, b.width);
        valley = select(valley, min(valley, width), width < widths.most);
        neck = max(neck, width / max(valley, 1e-20));
        travelled += span_between(a, b).length;
        let ratio = width / max(first + (last - first) * travelled / total, 1e-20);
        lowest = min(lowest, ratio);
        highest = max(highest, ratio);
        a = b;
    }
    widths.crookedness = min(highest / lowest, 4.0 * neck);
    return widths;
}

// Turns the densities that were found with a taper into a profile.
struct Taper {
    factors: vec2f,
    additions: vec2f,
    // About what the weights of that profile would be.
    weights: vec2f,
    // The part of the addition in u that is for the twist.
    twist_addition: f32,
    widths: Widths,
}

fn taper_of(info: FaceInfo, u: Axis, v: Axis, hull: Hull) -> Taper {
    let axis = taper_axis(info);
    var along = u;
    var across = v;
    if axis == 1u {
        along = v;
        across = u;
    }
    let is_across = vec2(axis == 1u, axis == 0u);
    let widths = widths_of(lines_of(info, axis), (info.poles & 1u) != 0u, along.length);
    let factors = select(vec2f(1.0), vec2f(widths.most + widths.dip), is_across);
    let unevenness = min(widths.most / max(widths.least, 1e-9) * widths.step, 4.0);
    let excess = convexity(across.most_growth) * hull.slack + across.most_tapered * widths.dip;
    let additions = select(vec2f(), vec2f(unevenness * excess), is_across);

    // From here on, in units of the face's lengths.
    let lengths = vec2f(u.length, v.length);
    let own = vec2f(u.tapered_weight, v.tapered_weight);
    let bends = own * own * factors + additions * lengths * lengths;
    let wobbles = 2.0 * (u.most_wobble + v.most_wobble);
    let crookedness = widths.crookedness * widths.step * exp(along.most_growth + across.most_growth / 4.0 + wobbles);
    let twist = clamp(hull.twist * crookedness * lengths.x * lengths.y, 1e-20, UNBOUNDED);
    // A straight direction takes little of the twist, so that one row can do for it.
    let floors = twist * min(25.0 * twist / (bends.yx + 1e-20), vec2f(1.0));
    let aspect = clamp(sqrt((bends.x + floors.x) / (bends.y + floors.y + 1e-30)), 1e-6, 1e6);
    let shares = twist * vec2f(aspect, 1.0 / aspect);
    return Taper(factors, additions + shares / (lengths * lengths), sqrt(bends + shares), shares.x / (u.length * u.length), widths);
}

// The share of the error in u that arises at a pole, and how fast that grows with v.
fn near_pole(taper: Taper, least_density: f32, first_step: f32) -> vec2f {
    let total = max(least_density * taper.factors.x + taper.additions.x, 1e-30);
    // Within the first span the width is not crooked.
    let saved = taper.twist_addition * (1.0 - 1.0 / taper.widths.crookedness) / total;
    let narrowest = taper.additions.x / total - saved + taper.widths.dip / taper.factors.x;
    return vec2f(clamp(narrowest, 1e-4, 1.0), taper.widths.steepest / taper.factors.x + saved / first_step);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.face_count {
        return;
    }
    let info = face_info(id);
    load_member(info.member);
    var hull = hulls[info.first_piece];
    var error_bound = 0.0;
    let piece_count = layout_of(info).piece_count;
    for (var piece = 0u; piece < piece_count; piece++) {
        let own = hulls[info.first_piece + piece];
        hull = Hull(min(hull.low, own.low), max(hull.twist, own.twist), max(hull.high, own.high), max(hull.slack, own.slack));
        error_bound = max(error_bound, from_nets(with_piece(info, piece + 1u).net - 1u).x * f32(info.flags & HAS_CAPS));
    }

    let u = axis_of(lines_of(info, 0u));
    let v = axis_of(lines_of(info, 1u));
    let taper = taper_of(info, u, v, hull);
    // So that a direction with no bend at all does not make any cost zero.
    let least = 0.05 * (u.plain_weight + v.plain_weight);
    let plain_cost = (u.plain_weight + least) * (v.plain_weight + least);
    let is_tapered = hull.twist < UNBOUNDED && (taper.weights.x + least) * (taper.weights.y + least) < 0.95 * plain_cost;
    let wobbles = vec2f(u.most_wobble, v.most_wobble);

    var bound = Bound(hull.low, 1.0, hull.high, error_bound / member.unit, vec2f(), vec2f(), 0.0, vec2f());
    if is_tapered && (info.poles & 1u) != 0u && error_bound == 0.0 {
        let shares = near_pole(taper, u.least_tapered, to_unit(line_at(lines_of(info, 1u).x + 1u).position));
        bound.narrowest = shares.x;
        bound.widening = shares.y;
    }
    for (var axis = 0u; axis < 2u; axis++) {
        let range = lines_of(info, axis);
        var weight = 0.0;
        // How far the normal is from where turning evenly would have it: now, and at the most each way.
        let whole = select(vec2f(u.turn, u.arc), vec2f(v.turn, v.arc), axis == 1u);
        var lead = 0.0;
        var leads = vec2f();
        var a = line_at(range.x);
        for (var index = range.x; index + 1u < range.y; index++) {
            let b = line_at(index + 1u);
            var span = span_between(a, b);
            if is_tapered {
                span.bands = vec4f(peaks[index].tapered * taper.factors[axis] + taper.additions[axis]);
            } else {
                span.bands = bands_of(peaks[index]);
            }
            span.bands *= convexity(span.growth) * exp(wobbles[axis] + wobble(a, b));
            weight += sqrt(largest(span.bands)) * span.length;
            lead += span.turn - whole.x * (span.arc / max(whole.y, 1e-30));
            leads = max(leads, vec2f(lead, -lead));
            store_span(index, span);
            a = b;
        }
        bound.weight = vec2f(bound.weight.y, weight);
        bound.uneven = vec2f(bound.uneven.y, select(0.0, whole.y, leads.x + leads.y > NORMAL_ERROR));
    }
    bounds[id] = bound;
}

// Completes each bound with the errors of its two profiles as one segment.
@compute @workgroup_size(WORKGROUP)
fn wholes(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.face_count {
        return;
    }
    var whole = vec2f();
    for (var axis = 0u; axis < 2u; axis++) {
        let range = lines_of(face_info(id), axis);
        var walker = walker_over(range.x, range.y - range.x - 1u);
        whole = vec2f(whole.y, gap(&walker, 0u, ONE));
    }
    bounds[id].whole = whole;
}
