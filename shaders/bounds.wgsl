// Bounds the curvature of each patch. This runs when control points have moved; error.wgsl turns it into rates.
// docs/architecture.md derives every term.

// The surface is sampled on a lattice of so many cells each way, and fourth derivatives bound what lies between.
// Very unequal weights make those bounds loose, and get the fine lattice.
const COARSE_LATTICE = 16u;
const FINE_LATTICE = 64u;
var<private> lattice: u32;
// The fastest change of speed, per unit of parameter, that is put down to sliding.
const MAX_DRIFT = 4.0;

// By 5 · (order in u) + (order in v): bounds on the derivatives of the homogeneous x (lane 0) and w (lane 1).
var<private> homogeneous: array<vec2f, 25>;
// The same for the surface itself.
var<private> derivative: array<f32, 25>;
const UU = 10u;
const UV = 6u;
const VV = 2u;
const UUV = 11u;

// The quotient rule gives bounds that grow with the size of the patch, which is far too much for a long thin one.
// With separable weights, taking the side at v = 0 away from the surface changes no derivative in v, and the side
// at u = 0 none in u. So the bounds are made up to three times, on what is left of the net.
const WHOLE = 0u;
const WITHOUT_U = 1u;
const WITHOUT_V = 2u;

fn point_at(info: PatchInfo, i: u32, j: u32) -> vec4f {
    return nets[info.net + NET_HEADER + j * (info.degree_u + 1u) + i];
}

fn euclidean(point: vec4f) -> vec3f {
    return point.xyz / point.w;
}

fn remainder_at(info: PatchInfo, remainder: u32, i: u32, j: u32) -> vec4f {
    let point = point_at(info, i, j);
    if KERNEL == CUBIC || remainder == WHOLE {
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
fn bound_differences(info: PatchInfo, remainder: u32) -> f32 {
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
    if KERNEL != CUBIC && a + b <= 4u {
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

fn bound_derivatives(remainder: u32, radius: f32, least_weight: f32) {
    var found = array<f32, 25>();
    found[0] = radius;
    for (var index = 0u; index <= 20u; index++) {
        found[index] = select(leibniz(index, &found, least_weight), radius, index == 0u);
        let applies = remainder == WHOLE || select(index / 5u, index % 5u, remainder == WITHOUT_U) > 0u;
        derivative[index] = min(derivative[index], select(UNBOUNDED, found[index], applies));
    }
}

// The quotient rule multiplies its slack with every order. Samples take the slack out of the low orders,
// which improves the high ones, which in turn say more about what lies between the samples.
fn tighten(sampled: array<f32, 11>, sampled_weight: f32, hull_weight: f32) {
    let dip = (homogeneous[UU].y + homogeneous[VV].y) / f32(8u * lattice * lattice);
    let least_weight = max(hull_weight, sampled_weight - dip);
    for (var round = 0u; round < 3u; round++) {
        var known = derivative;
        for (var index = 0u; index <= 20u; index++) {
            let is_sampled = index / 5u + index % 5u <= 2u;
            let by_samples = select(UNBOUNDED, sampled[min(index, UU)] + between_samples(min(index, UU)), is_sampled);
            known[index] = min(min(known[index], by_samples), leibniz(index, &known, least_weight));
        }
        derivative = known;
    }
}

// How far the derivative at `index` strays from its bilinear interpolant on a cell of the lattice.
fn between_samples(index: u32) -> f32 {
    return (derivative[index + 10u] + derivative[index + 2u]) / f32(8u * lattice * lattice);
}

// ∂u vanishes on a collapsed side, where ∂uv / ∂u is unbounded. That part is known exactly, and is taken out here.
fn twist_at(jet: Jet, v: f32, poles: u32) -> vec3f {
    let low = select(jet.u / max(v, 1e-9), jet.uv, v == 0.0);
    let high = select(jet.u / min(v - 1.0, -1e-9), jet.uv, v == 1.0);
    return jet.uv - f32(poles & 1u) * low - f32((poles >> 2u) & 1u) * high;
}

// The four lanes are ∂uu along ∂u, ∂vv along ∂v, ∂uv along ∂u, and ∂uv along ∂v.
fn bound_sliding(info: PatchInfo, least_weight: f32, bound: ptr<function, Bound>) {
    // The largest squared lengths of the position, ∂u and ∂v; and of ∂uu, ∂uv and ∂vv.
    var lower = vec3f();
    var upper = vec3f();
    var weight = UNBOUNDED;
    var residual = vec4f();
    var drift = vec4f();
    var change_u = vec4f();
    var change_v = vec4f();
    var left: array<vec4f, FINE_LATTICE + 1u>;
    for (var i = 0u; i <= lattice; i++) {
        set_column(f32(i) / f32(lattice));
        var below = vec4f();
        for (var j = 0u; j <= lattice; j++) {
            let v = f32(j) / f32(lattice);
            let jet = jet_at(v);
            lower = max(lower, vec3f(dot(jet.position, jet.position), dot(jet.u, jet.u), dot(jet.v, jet.v)));
            upper = max(upper, vec3f(dot(jet.uu, jet.uu), dot(jet.uv, jet.uv), dot(jet.vv, jet.vv)));
            weight = min(weight, jet.weight);
            let twist = twist_at(jet, v, info.poles);
            let along = vec4f(dot(jet.uu, jet.u), dot(jet.vv, jet.v), dot(twist, jet.u), dot(jet.uv, jet.v));
            let speeds = vec2f(dot(jet.u, jet.u), dot(jet.v, jet.v)) + 1e-8;
            let g = clamp(along / speeds.xyxy, vec4f(-MAX_DRIFT), vec4f(MAX_DRIFT));
            let rest = mat4x3f(jet.uu - g.x * jet.u, jet.vv - g.y * jet.v, twist - g.z * jet.u, jet.uv - g.w * jet.v);
            let squares = vec4f(dot(rest[0], rest[0]), dot(rest[1], rest[1]), dot(rest[2], rest[2]), dot(rest[3], rest[3]));
            residual = max(residual, squares);
            drift = max(drift, abs(g));
            change_u = max(change_u, abs(g - left[j]) * f32(i > 0u));
            change_v = max(change_v, abs(g - below) * f32(j > 0u));
            left[j] = g;
            below = g;
        }
    }
    if KERNEL != CUBIC {
        let a = sqrt(lower);
        let b = sqrt(upper);
        tighten(array(a.x, a.z, b.z, 0.0, 0.0, a.y, b.y, 0.0, 0.0, 0.0, b.x), weight, least_weight);
    }
    let poles = f32(countOneBits(info.poles & 5u));
    let twist = between_samples(UV);
    let second = vec4f(between_samples(UU), between_samples(VV), twist * (1.0 + poles), twist);
    let first = drift * vec2f(between_samples(5u), between_samples(1u)).xyxy;
    let product = change_u * vec2f(derivative[UU], derivative[UV]).xyxy + change_v * vec2f(derivative[UV], derivative[VV]).xyxy;
    (*bound).sliding = min(sqrt(residual) + second + first + product / f32(4u * lattice), vec4f(UNBOUNDED));
    (*bound).drift = drift;
}

fn distance_to_segment(point: vec3f, start: vec3f, end: vec3f) -> f32 {
    let along = end - start;
    return distance(point, start + along * saturate(dot(point - start, along) / max(dot(along, along), 1e-30)));
}

// The hull's box, and how far the patch is from being the flat, convex quadrilateral on its corners.
// Returns the least weight.
fn bound_hull(info: PatchInfo, bound: ptr<function, Bound>) -> f32 {
    let last = vec2u(info.degree_u, info.degree_v);
    let a = euclidean(point_at(info, 0u, 0u));
    let b = euclidean(point_at(info, last.x, 0u));
    let c = euclidean(point_at(info, last.x, last.y));
    let d = euclidean(point_at(info, 0u, last.y));
    let area = cross(c - a, d - b);
    let normal = unit(area);
    let inward = mat4x3f(cross(normal, b - a), cross(normal, c - b), cross(normal, d - c), cross(normal, a - d));
    let walls = vec4f(dot(inward[0], a), dot(inward[1], b), dot(inward[2], c), dot(inward[3], d));
    let turns = vec4f(dot(inward[0], c - b), dot(inward[1], d - c), dot(inward[2], a - d), dot(inward[3], b - a));

    var low = a;
    var high = a;
    var least_weight = UNBOUNDED;
    var heights = vec2f(dot(normal, a));
    var outside = 0.0;
    var sag = 0.0;
    for (var j = 0u; j <= last.y; j++) {
        for (var i = 0u; i <= last.x; i++) {
            let weighted = point_at(info, i, j);
            let p = euclidean(weighted);
            low = min(low, p);
            high = max(high, p);
            least_weight = min(least_weight, weighted.w);
            heights = vec2f(min(heights.x, dot(normal, p)), max(heights.y, dot(normal, p)));
            let to_sides = vec4f(
                distance_to_segment(p, a, b),
                distance_to_segment(p, b, c),
                distance_to_segment(p, c, d),
                distance_to_segment(p, d, a),
            );
            let nearest = min(min(to_sides.x, to_sides.y), min(to_sides.z, to_sides.w));
            outside = max(outside, nearest * f32(any(p * inward < walls)));
            let own = to_sides * vec4f(vec4(j == 0u, i == last.x, j == last.y, i == 0u));
            sag = max(sag, max(max(own.x, own.y), max(own.z, own.w)));
        }
    }
    let convex = all(turns >= vec4f(0.0)) && dot(area, area) > 1e-12;
    let placement = placement_of(info);
    (*bound).flatness = select(UNBOUNDED, heights.y - heights.x + outside + sag, convex);
    (*bound).low = place(placement, low);
    (*bound).high = place(placement, high);
    (*bound).scale = placement.scale;
    return least_weight;
}

// Sums second derivatives along the diagonal of a patch.
const DIAGONAL = vec3f(1.0, 2.0, 1.0);

fn plain_bound(projective: vec3f) -> vec3f {
    let own = vec3f(derivative[UU], derivative[UV], derivative[VV]);
    return select(projective, own, dot(own - projective, DIAGONAL) < 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.patch_count {
        return;
    }
    let info = patch_info(id);
    if info.kernel != KERNEL {
        return;
    }
    var bound = Bound();
    let least_weight = bound_hull(info, &bound);
    for (var index = 0u; index < 25u; index++) {
        derivative[index] = UNBOUNDED;
    }
    var radius = 0.0;
    // The whole net comes last, and leaves its differences behind.
    for (var left = 1u + WITHOUT_V * info.separable; left > 0u; left--) {
        radius = bound_differences(info, left - 1u);
        bound_derivatives(left - 1u, radius, least_weight);
    }
    // A flat triangle is the projection of a flat homogeneous one, so x and w bound its error directly.
    let projective = vec2f(1.0, radius) * mat3x2f(homogeneous[UU], homogeneous[UV], homogeneous[VV]) / least_weight;
    bound.sliding = vec4f(UNBOUNDED);
    if dot(plain_bound(projective), DIAGONAL) * bound.scale > 8.0 * settings.slight {
        lattice = select(COARSE_LATTICE, FINE_LATTICE, KERNEL == RATIONAL_CUBIC && least_weight < 0.3);
        load_net(info);
        bound_sliding(info, least_weight, &bound);
    }
    bound.plain = plain_bound(projective);
    if (info.poles & 5u) != 0u {
        bound.pole_slope = max(derivative[UUV] + bound.drift.x * derivative[UV], 1e-9);
    }
    bounds[id] = bound;
}
