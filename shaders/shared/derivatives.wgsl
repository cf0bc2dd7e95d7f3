// Bounds the derivatives of the loaded piece, up to the fourth, if it has weights or a high degree.

// The cells each way in which a rational piece is sampled. Very unequal weights get the second.
const COARSE_CELLS = 16u;
const FINE_CELLS = 64u;

// By 5 · (order in u) + (order in v): bounds on the derivatives of the homogeneous x (lane 0) and w (lane 1).
var<private> homogeneous: array<vec2f, 25>;
// By 5 · (order in u) + (order in v): bounds on the derivatives of the surface itself.
var<private> derivative: array<f32, 25>;
const UU = 10u;
const VV = 2u;

// The quotient rule gives bounds that grow with the size of the patch, which is far too much for a long thin one.
// With separable weights, taking the side at v = 0 away from the surface changes no derivative in v, and the side
// at u = 0 none in u. So the bounds are made up to three times, on what is left of the net.
const WHOLE = 0u;
const WITHOUT_U = 1u;
const WITHOUT_V = 2u;

fn remainder_at(info: FaceInfo, remainder: u32, i: u32, j: u32) -> vec4f {
    let point = point_at(info, i, j);
    if remainder == WHOLE {
        return point;
    }
    let side = point_at(info, select(0u, i, remainder == WITHOUT_U), select(j, 0u, remainder == WITHOUT_U));
    return point - vec4f(point.w * euclidean(side), 0.0);
}

fn sizes(point: vec4f) -> vec2f {
    return vec2f(length(point.xyz), abs(point.w));
}

// A derivative of a Bézier patch lies in the hull of the differences of its net.
// Returns the radius of the hull.
fn bound_differences(info: FaceInfo, remainder: u32) -> f32 {
    var radius = 0.0;
    var factor = 1.0;
    for (var order = 0u; order <= min(4u, info.degree_u); order++) {
        var most = array<vec2f, 5>();
        for (var i = 0u; i + order <= info.degree_u; i++) {
            var last = mat4x4f();
            for (var j = 0u; j <= info.degree_v; j++) {
                var d0 = vec4f();
                var binomial = 1.0;
                for (var k = 0u; k <= order; k++) {
                    d0 += binomial * remainder_at(info, remainder, i + k, j);
                    binomial *= -f32(order - k) / f32(k + 1u);
                }
                radius = max(radius, select(0.0, length(euclidean(d0)), order == 0u));
                let d1 = d0 - last[0];
                let d2 = d1 - last[1];
                let d3 = d2 - last[2];
                most[0] = max(most[0], sizes(d0));
                most[1] = max(most[1], sizes(d1) * f32(j >= 1u));
                most[2] = max(most[2], sizes(d2) * f32(j >= 2u));
                most[3] = max(most[3], sizes(d3) * f32(j >= 3u));
                most[4] = max(most[4], sizes(d3 - last[3]) * f32(j >= 4u));
                last = mat4x4f(d0, d1, d2, d3);
            }
        }
        let n = f32(info.degree_v) - vec4f(0.0, 1.0, 2.0, 3.0);
        homogeneous[5u * order] = most[0] * factor;
        homogeneous[5u * order + 1u] = most[1] * factor * n.x;
        homogeneous[5u * order + 2u] = most[2] * factor * n.x * n.y;
        homogeneous[5u * order + 3u] = most[3] * factor * n.x * n.y * abs(n.z);
        homogeneous[5u * order + 4u] = most[4] * factor * n.x * n.y * abs(n.z * n.w);
        factor *= f32(info.degree_u - order);
    }
    return radius;
}

// Leibniz's rule for x = w · s, solved for the highest derivative of s. `known` bounds the lower ones.
fn leibniz(index: u32, known: ptr<function, array<f32, 25>>, least_weight: f32) -> f32 {
    let a = index / 5u;
    let b = index % 5u;
    var total = homogeneous[index].x;
    if a + b <= 4u {
        var row = 1.0;
        for (var i = 0u; i <= a; i++) {
            var binomial = row;
            for (var j = 0u; j <= b; j++) {
                total += binomial * homogeneous[5u * i + j].y * (*known)[index - 5u * i - j] * f32(i + j > 0u);
                binomial *= f32(b - j) / f32(j + 1u);
            }
            row *= f32(a - i) / f32(i + 1u);
        }
    }
    return min(total / least_weight, UNBOUNDED);
}

fn apply_leibniz(remainder: u32, radius: f32, least_weight: f32) {
    var found = array<f32, 25>();
    found[0] = radius;
    for (var index = 0u; index <= 20u; index++) {
        found[index] = select(leibniz(index, &found, least_weight), radius, index == 0u);
        let applies = remainder == WHOLE || select(index / 5u, index % 5u, remainder == WITHOUT_U) > 0u;
        derivative[index] = min(derivative[index], select(UNBOUNDED, found[index], applies));
    }
}

// How far the derivative at `index` deviates from its bilinear interpolant between samples so many
// `steps` apart.
fn between_samples(index: u32, steps: vec2f) -> f32 {
    return dot(vec2f(derivative[index + UU], derivative[index + VV]), steps * steps) / 8.0;
}

// The largest squared lengths of the position, ∂u and ∂v, and the least weight negated; then those of
// ∂uu, ∂uv and ∂vv. Each member of the team samples some of the columns.
fn sample_grid(cells: u32) -> mat2x4f {
    let step = 1.0 / f32(max(cells, 1u));
    var lower = vec4f(0.0, 0.0, 0.0, -UNBOUNDED);
    var upper = vec4f();
    for (var i = team; cells > 0u && i <= cells; i += TEAM) {
        set_column(f32(i) * step);
        for (var j = 0u; j <= cells; j++) {
            let jet = jet_at(f32(j) * step);
            lower = max(lower, vec4f(dot(jet.position, jet.position), dot(jet.u, jet.u), dot(jet.v, jet.v), -jet.weight));
            upper = max(upper, vec4f(dot(jet.uu, jet.uu), dot(jet.uv, jet.uv), dot(jet.vv, jet.vv), 0.0));
        }
    }
    return mat2x4f(team_max(lower), team_max(upper));
}

// The quotient rule multiplies its slack with every order. Samples take the slack out of the low
// orders, which improves the high ones, which in turn say more about what lies between the samples.
fn tighten(hull_weight: f32, samples: mat2x4f, step: f32) {
    let a = sqrt(samples[0].xyz);
    let b = sqrt(samples[1].xyz);
    let weight = -samples[0].w;
    let sampled = array(a.x, a.z, b.z, 0.0, 0.0, a.y, b.y, 0.0, 0.0, 0.0, b.x);
    let dip = (homogeneous[UU].y + homogeneous[VV].y) * step * step / 8.0;
    let least_weight = max(hull_weight, weight - dip);
    for (var round = 0u; round < 3u; round++) {
        var known = derivative;
        for (var index = 0u; index <= 20u; index++) {
            let is_sampled = index / 5u + index % 5u <= 2u;
            let by_samples = sampled[min(index, UU)] + between_samples(min(index, UU), vec2f(step));
            known[index] = min(known[index], select(UNBOUNDED, by_samples, is_sampled));
            known[index] = min(known[index], leibniz(index, &known, least_weight));
        }
        derivative = known;
    }
}

// Fills `derivative` from the net alone, and returns the least weight in it.
fn bound_by_net(piece: FaceInfo) -> f32 {
    for (var index = 0u; index < 25u; index++) {
        derivative[index] = UNBOUNDED;
    }
    var least_weight = 1.0;
    for (var k = 0u; k < (piece.degree_u + 1u) * (piece.degree_v + 1u); k++) {
        least_weight = min(least_weight, from_nets(piece.net + NET_HEADER + k).w);
    }
    // The whole net comes last, and leaves its differences behind.
    for (var left = 1u + WITHOUT_V * u32((piece.flags & SEPARABLE) != 0u); left > 0u; left--) {
        apply_leibniz(left - 1u, bound_differences(piece, left - 1u), least_weight);
    }
    return least_weight;
}

// A team that has no piece comes along for the barriers.
fn bound_derivatives(piece: FaceInfo, is_wanted: bool) -> Magnitudes {
    var least_weight = 1.0;
    if is_wanted {
        least_weight = bound_by_net(piece);
    }
    let cells = select(COARSE_CELLS, FINE_CELLS, KERNEL == RATIONAL_CUBIC && least_weight < 0.3);
    let samples = sample_grid(select(0u, cells, least_weight < 1.0));
    if least_weight < 1.0 {
        tighten(least_weight, samples, 1.0 / f32(cells));
    }
    return Magnitudes(
        vec3f(derivative[10], derivative[6], derivative[2]),
        vec4f(derivative[15], derivative[11], derivative[7], derivative[3]),
        vec3f(derivative[20], derivative[16], derivative[12]),
        vec3f(derivative[12], derivative[8], derivative[4]),
    );
}

// The low corner of the box round the net, and the high one.
fn box_of_net(piece: FaceInfo) -> mat2x3f {
    var low = vec3f(UNBOUNDED);
    var high = -low;
    for (var k = 0u; k < (piece.degree_u + 1u) * (piece.degree_v + 1u); k++) {
        let point = euclidean(from_nets(piece.net + NET_HEADER + k));
        low = min(low, point);
        high = max(high, point);
    }
    return mat2x3f(low, high);
}
