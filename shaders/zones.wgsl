// Cuts each face that is seen from close by into zones, each with its own allowed error.
//
// `choose` starts the plan of every face, and lists the close-ups. Then a workgroup takes each of
// those. It halves the densest zones, round after round, so that lines gather where the camera is.

// A zone with no more segments than this is not worth halving.
const FEW_SEGMENTS = 10.0;
// The most segments in one zone.
const MAX_SEGMENTS = 120.0;
const ROUNDS = 10u;
const MAX_CUTS = MAX_ZONES + 1u;

// Whether a face needs many triangles, and is partly off screen or much nearer at one end.
fn is_close_up(bound: Bound) -> bool {
    let sight = face_sight(bound);
    let rate = max(bound.weight.x, bound.weight.y) / sqrt(4.0 * allowed_at(bound, sight.depth));
    return sight.is_visible && !sight.is_even && rate > FEW_SEGMENTS;
}

@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.face_count {
        return;
    }
    let info = face_info(id);
    for (var axis = 0u; axis < 2u; axis++) {
        let range = lines_of(info, axis);
        plans[2u * id + axis] =
            Plan(range.x, range.y - range.x - 1u, 0u, 0u, UNBOUNDED, UNBOUNDED, 0.0, info.least_rate, vec2u(), 0u, 0.0);
    }
    load_member(info.member);
    if settings.is_alone != 0u && is_close_up(bounds[id]) {
        let slot = atomicAdd(&counters.close_ups, 1u);
        if slot < settings.zone_room {
            close_ups[slot] = id;
            atomicMax(&launch.close_ups[0], slot + 1u);
        }
    }
}

// The face of this workgroup, or NONE.
var<workgroup> chosen: u32;
// For each axis: the number of zones, their ends, the error of each as one segment, and the bits of
// the least depth of its visible cells.
var<workgroup> zone_counts: array<u32, 2>;
var<workgroup> cuts: array<array<u32, MAX_CUTS>, 2>;
var<workgroup> gaps: array<array<f32, MAX_ZONES>, 2>;
var<workgroup> depths: array<array<atomic<u32>, MAX_ZONES>, 2>;
// Where the cuts cross, u fastest.
var<workgroup> points: array<vec3f, MAX_CUTS * MAX_CUTS>;

fn measure_zones(id: u32, lane: u32) {
    let axis = min(lane / MAX_ZONES, 1u);
    let index = lane - axis * MAX_ZONES;
    if index < zone_counts[axis] {
        let plan = plans[2u * id + axis];
        var walker = walker_over(plan.first_span, plan.span_count);
        gaps[axis][index] = gap(&walker, cuts[axis][index], cuts[axis][index + 1u]);
        atomicStore(&depths[axis][index], bitcast<u32>(UNBOUNDED));
    }
    let width = zone_counts[0] + 1u;
    for (var point = lane; point < width * (zone_counts[1] + 1u); point += WORKGROUP) {
        points[point] = position_on_face(face_info(id), vec2u(cuts[0][point % width], cuts[1][point / width]));
    }
}

// Lowers the depths of the zones to those of their visible cells.
fn lower_depths(bound: Bound, lane: u32) {
    let width = zone_counts[0] + 1u;
    for (var cell = lane; cell < zone_counts[0] * zone_counts[1]; cell += WORKGROUP) {
        let i = cell % zone_counts[0];
        let j = cell / zone_counts[0];
        let low = j * width + i;
        let corners = mat4x3f(points[low], points[low + 1u], points[low + width + 1u], points[low + width]);
        let share = min(bound.narrowest + bound.widening * to_unit(cuts[1][j + 1u]), 1.0);
        let margin = (share * gaps[0][i] + gaps[1][j] + bound.error_bound) * member.unit;
        let sight = cell_sight(corners, margin);
        if sight.is_visible {
            // In u, a cell near a pole counts as farther than it is.
            atomicMin(&depths[0][i], bitcast<u32>(sight.depth / share));
            atomicMin(&depths[1][j], bitcast<u32>(sight.depth));
        }
    }
}

fn zone_depth(axis: u32, index: u32) -> f32 {
    return bitcast<f32>(atomicLoad(&depths[axis][index]));
}

// Halves the two zones along `axis` that have the most segments.
fn halve_densest(bound: Bound, axis: u32) {
    var densest = vec2u(NONE);
    var most = vec2f(FEW_SEGMENTS * FEW_SEGMENTS);
    for (var index = 0u; index < zone_counts[axis]; index++) {
        let depth = zone_depth(axis, index);
        let demand = 2.0 * gaps[axis][index] / allowed_at(bound, depth) * f32(depth < UNBOUNDED);
        if demand > most.x {
            densest = vec2u(index, densest.x);
            most = vec2f(demand, most.x);
        } else if demand > most.y {
            densest.y = index;
            most.y = demand;
        }
    }
    // The first cut moves the zones after it.
    densest.y += u32(densest.y != NONE && densest.y > densest.x);
    for (var turn = 0u; turn < 2u; turn++) {
        let index = densest[turn];
        if index != NONE && zone_counts[axis] < MAX_ZONES {
            for (var later = zone_counts[axis]; later > index; later--) {
                cuts[axis][later + 1u] = cuts[axis][later];
            }
            cuts[axis][index + 1u] = (cuts[axis][index] + cuts[axis][index + 1u]) / 2u;
            zone_counts[axis]++;
        }
    }
}

// The error that a zone may have, which is half of that of its nearest cell.
fn half_allowed(bound: Bound, axis: u32, index: u32) -> f32 {
    let depth = zone_depth(axis, index);
    let allowed = max(allowed_at(bound, depth) / 2.0, gaps[axis][index] / (MAX_SEGMENTS * MAX_SEGMENTS));
    return select(UNBOUNDED, allowed, depth < UNBOUNDED);
}

fn store_zones(id: u32, bound: Bound, axis: u32, first: u32) {
    var most_in_u = 0.0;
    for (var index = 0u; index < zone_counts[0]; index++) {
        let allowed = half_allowed(bound, 0u, index);
        most_in_u = max(most_in_u, select(0.0, allowed, allowed < UNBOUNDED));
    }
    for (var index = 0u; index < zone_counts[axis]; index++) {
        var zone = Zone(cuts[axis][index], cuts[axis][index + 1u], half_allowed(bound, axis, index), 0.0);
        if zone.allowed < UNBOUNDED {
            zone.error = seen_error(bound, 2.0 * zone.allowed, zone_depth(axis, index));
            // A far zone in v also gets what the zones in u leave of their half. A zone in u is not
            // changed by this, because it has at most `most_in_u`.
            zone.allowed = min(max(zone.allowed, 2.0 * zone.allowed - most_in_u), UNBOUNDED / 2.0);
        }
        zones[first + index] = zone;
    }
    if axis == 0u && bound.narrowest < 1.0 {
        // A budget may make triangles that reach far from the pole. They are measured against the zones
        // in v, which gain nothing from it.
        var strictest = UNBOUNDED;
        for (var index = 0u; index < zone_counts[1]; index++) {
            strictest = min(strictest, half_allowed(bound, 1u, index));
        }
        plans[2u * id].allowed = strictest;
        plans[2u * id].allowed_on_seams = strictest;
    }
    plans[2u * id + axis].first_zone = first;
    plans[2u * id + axis].zone_count = zone_counts[axis];
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    if lane == 0u {
        let listed = close_ups[group.x];
        // Which slot a face has depends on the order of invocations, so nothing else may. If some
        // found no room, all are cut as finely all over as their nearest points need.
        let is_own = atomicLoad(&counters.close_ups) <= settings.zone_room && face_info(listed).kernel == KERNEL;
        chosen = select(NONE, listed, is_own);
    }
    if lane < 2u {
        zone_counts[lane] = 1u;
        cuts[lane][0] = 0u;
        cuts[lane][1] = ONE;
    }
    let id = workgroupUniformLoad(&chosen);
    if id == NONE {
        return;
    }
    load_member(face_info(id).member);
    let bound = bounds[id];
    for (var round = 1u; round <= ROUNDS; round++) {
        measure_zones(id, lane);
        workgroupBarrier();
        lower_depths(bound, lane);
        workgroupBarrier();
        if lane < 2u && round < ROUNDS {
            halve_densest(bound, lane);
        }
        workgroupBarrier();
    }
    if lane < 2u {
        store_zones(id, bound, lane, EVEN_ZONES + (2u * group.x + lane) * MAX_ZONES);
    }
}
