// Rebuilds the nets of a limit surface from its cage. `refine` runs once for each level, and then
// `pack` for all pieces.
//
// A list of points is an anchor, and then its points measured from there. So a face that is a
// millionth of the model keeps all its digits. The cage is the first list.

struct Term {
    point: u32,
    weight: f32,
}

// Applies `count` stencils from `first` on to the list at `input`.
struct Step {
    input: u32,
    // A list, or a net.
    output: u32,
    first: u32,
    count: u32,
    // For a cap: the list of its supports, their number, the one that their radius is measured
    // from, and what that radius is multiplied by.
    supports: u32,
    support_count: u32,
    center: u32,
    factor: f32,
}

// The steps of one dispatch.
struct StepRange {
    first: u32,
    end: u32,
    unused: vec2u,
}

@group(0) @binding(23) var<uniform> range: StepRange;
@group(0) @binding(24) var<storage> steps: array<Step>;
// Where the terms of each stencil start, and then their number.
@group(0) @binding(25) var<storage> term_starts: array<u32>;
@group(0) @binding(26) var<storage> terms: array<Term>;
@group(0) @binding(27) var<storage, read_write> points: array<vec4f>;

// A piece is bicubic, or quartic both ways.
const MAX_NET_POINTS = 25u;

fn blend(own: Step, stencil: u32) -> vec3f {
    var total = vec3f();
    let end = term_starts[own.first + stencil + 1u];
    for (var k = term_starts[own.first + stencil]; k < end; k++) {
        total += terms[k].weight * points[own.input + 1u + terms[k].point].xyz;
    }
    return total;
}

@compute @workgroup_size(WORKGROUP)
fn refine(@builtin(global_invocation_id) id: vec3u) {
    if range.first + invocation(id) >= range.end {
        return;
    }
    let own = steps[range.first + invocation(id)];
    let anchor = blend(own, 0u);
    points[own.output] = points[own.input] + vec4f(anchor, 0.0);
    for (var k = 1u; k < own.count; k++) {
        points[own.output + 1u + k] = vec4f(blend(own, k) - anchor, 0.0);
    }
}

// Gives each net its points, anchor, scale and stray. Its texture coordinates stay.
@compute @workgroup_size(WORKGROUP)
fn pack(@builtin(global_invocation_id) id: vec3u) {
    if range.first + invocation(id) >= range.end {
        return;
    }
    let own = steps[range.first + invocation(id)];
    let first = own.output + NET_HEADER;
    let anchor = blend(own, 0u);
    var size = 1e-6 * settings.least_tolerance;
    var net: array<vec3f, MAX_NET_POINTS>;
    for (var k = 1u; k < own.count; k++) {
        let point = blend(own, k) - anchor;
        size = max(size, length(point));
        net[k] = point;
    }
    let exponent = frexp(size).exp - 1;
    for (var k = 1u; k < own.count; k++) {
        to_nets(first + k, vec4f(net[k] * ldexp(1.0, -exponent), 1.0));
    }
    to_nets(own.output, vec4f(points[own.input].xyz + anchor, ldexp(1.0, exponent)));

    var radius = 0.0;
    let center = points[own.supports + 1u + own.center].xyz;
    for (var k = 0u; k < own.support_count; k++) {
        radius = max(radius, distance(points[own.supports + 1u + k].xyz, center));
    }
    to_nets(first + own.count, vec4f(own.factor * radius));
}
