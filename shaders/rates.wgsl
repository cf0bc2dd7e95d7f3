// Culls each face, shares its allowed error between u and v, and counts their segments.

// A ruler with more segments than this is marched only once.
const DENSE = 40.0;
// Past so many segments, their estimate is good enough to share the error by.
const WELL_ESTIMATED = 16.0;
// No face asks for more segments than about this. Its seams may get twice as many.
const MAX_SEGMENTS = 2000.0;

// An error that is enough for a `whole` direction need not be marched for.
fn unless_enough(allowed: f32, whole: f32) -> f32 {
    return select(allowed, UNBOUNDED, allowed >= whole);
}

// The segments that a direction needs at this error, with a fraction for the last.
fn needed_at(plan_id: u32, whole: f32, weight: f32, allowed: f32) -> f32 {
    let estimate = weight / sqrt(8.0 * allowed);
    plans[plan_id].is_dense = u32(estimate > DENSE);
    if estimate > WELL_ESTIMATED {
        return estimate;
    }
    if whole <= allowed {
        return sqrt(whole / allowed);
    }
    var trial = plans[plan_id];
    trial.allowed = allowed;
    trial.least_rate = 1u;
    return count_segments(march_of_face(plan_id, trial), 1.0).exact;
}

// Chooses the axis that goes first, and its allowed error, so that rounding up wastes least.
fn share_error(id: u32, bound: Bound, allowed: f32) -> u32 {
    let even = allowed / 2.0;
    var needed = vec2f();
    for (var axis = 0u; axis < 2u; axis++) {
        needed = vec2f(needed.y, needed_at(2u * id + axis, bound.whole[axis], bound.weight[axis], even));
    }

    var first = 0u;
    var first_allowed = even;
    var least_cost = 1e30;
    for (var choice = 0u; choice < 4u; choice++) {
        let axis = choice / 2u;
        let rate = max(ceil(needed[axis]) - f32(choice & 1u), 1.0);
        let share = needed[axis] / rate;
        let own = select(1.05 * even * share * share, bound.whole[axis], rate == 1.0);
        let rest = allowed - own;
        let many = max(ceil(needed[1u - axis] * sqrt(even / max(rest, 1e-30))), 2.0);
        let others = select(many, 1.0, rest >= bound.whole[1u - axis]);
        let cost = (rate + 0.3) * (others + 0.3);
        if (others == 1.0 || rest > 0.1 * allowed) && cost < least_cost {
            least_cost = cost;
            first = axis;
            first_allowed = own;
        }
    }
    plans[2u * id + first].allowed = unless_enough(first_allowed, bound.whole[first]);
    return first;
}

// The worst error of a close-up's zones, or −1 if none is in view.
fn error_of_zones(id: u32) -> f32 {
    var worst = -1.0;
    for (var axis = 0u; axis < 2u; axis++) {
        let plan = plans[2u * id + axis];
        for (var index = 0u; index < plan.zone_count; index++) {
            let zone = zones[plan.first_zone + index];
            worst = max(worst, select(-1.0, zone.error, zone.allowed < UNBOUNDED));
        }
        plans[2u * id + axis].is_dense = 1u;
    }
    return worst;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.face_count {
        return;
    }
    load_member(face_info(id).member);
    let bound = bounds[id];
    let sight = face_sight(bound);
    let depth = sight.depth;
    var allowed = allowed_at(bound, depth);
    let coarsest = bound.whole.x + bound.whole.y;
    let feature_width = FEATURE_WIDTH * tolerance_at(depth);
    let feature_widths = select(vec2f(), vec2f(feature_width), (bound.uneven > vec2f(2.0 * feature_width)) & vec2(member.true_normals != 0u));
    plans[2u * id].feature_width = feature_widths.x;
    plans[2u * id + 1u].feature_width = feature_widths.y;
    var first = 0u;
    var is_shared = false;
    var error = seen_error(bound, coarsest, depth);
    if !sight.is_visible {
        error = -1.0;
    } else if plans[2u * id].zone_count > 0u {
        error = error_of_zones(id);
    } else if coarsest > allowed {
        let most_weight = max(bound.weight.x, bound.weight.y) / MAX_SEGMENTS;
        allowed = max(allowed, most_weight * most_weight / 4.0);
        first = share_error(id, bound, allowed);
        is_shared = true;
        error = seen_error(bound, allowed, depth);
    }
    if error < 0.0 {
        for (var index = 2u * id; index < 2u * id + 2u; index++) {
            plans[index] = Plan();
            rulers[index] = Ruler();
        }
        return;
    }

    // What the first axis leaves goes to the second, and what each leaves to the other's seams.
    var used = 0.0;
    for (var turn = 0u; turn < 2u; turn++) {
        let axis = first ^ turn;
        let own = 2u * id + axis;
        if is_shared && turn == 1u {
            plans[own].allowed = unless_enough(allowed - used, bound.whole[axis]);
        }
        let plan = plans[own];
        let march = march_of_face(own, plan);
        let count = even_count(march);
        rulers[own] = ruler_of(march, count);
        let used_by_other = used;
        used = min(plan.allowed * count.tightening, bound.whole[axis]);
        plans[own].error = error;
        plans[own ^ 1u].bands = (count.inner - vec2u(1u, 0u)) >> vec2u(28u);
        if is_shared {
            // Rounding must not leave a nearly straight direction with nothing.
            plans[own ^ 1u].allowed_on_seams = unless_enough(max(allowed - used, used_by_other), bound.whole[1u - axis]);
        }
    }
}
