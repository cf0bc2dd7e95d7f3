// Culls each patch and chooses its rates; afterward, measures the error that the final rates achieve.
//
// A patch that needs many triangles, and is partly off screen or much nearer at one end, is split into cells.
// Its rulers are halved where they are densest, round after round, so that lines gather where the camera is.

// A span with no more segments than this is not worth halving.
const FEW_SEGMENTS = 12.0;
// With nets of degree 15, this many rounds stay under the 65,535 loop iterations that Mesa allows an invocation.
const MAX_ROUNDS = 9u;

// The spans in u and v: how many, their borders, and their rates.
var<private> spans: vec2u;
var<private> cuts: array<vec2f, MAX_SPANS + 1u>;
var<private> rates: array<vec2f, MAX_SPANS>;

// Of some points: the greatest distance inside each clipping plane, and the least depth.
struct Extent {
    lower: vec3f,
    upper: vec3f,
    depth: f32,
}

fn plane_rows(first: u32) -> mat3x4f {
    return mat3x4f(settings.planes[first], settings.planes[first + 1u], settings.planes[first + 2u]);
}

fn extent_of(point: vec3f) -> Extent {
    let p = vec4f(point, 1.0);
    return Extent(p * plane_rows(0u), p * plane_rows(3u), dot(p, settings.depth));
}

fn either(a: Extent, b: Extent) -> Extent {
    return Extent(max(a.lower, b.lower), max(a.upper, b.upper), min(a.depth, b.depth));
}

// The extent of a box. With a negative `half`, the planes' least distances and the greatest depth.
fn box_extent(center: vec3f, half: vec3f) -> Extent {
    let middle = extent_of(center);
    let h = vec4f(half, 0.0);
    let lower = plane_rows(0u);
    let upper = plane_rows(3u);
    return Extent(
        middle.lower + h * mat3x4f(abs(lower[0]), abs(lower[1]), abs(lower[2])),
        middle.upper + h * mat3x4f(abs(upper[0]), abs(upper[1]), abs(upper[2])),
        middle.depth - dot(h, abs(settings.depth)),
    );
}

fn hull_extent(bound: Bound, sign: f32) -> Extent {
    return box_extent((bound.low + bound.high) / 2.0, sign * (bound.high - bound.low) / 2.0);
}

// Whether anything within `margin` of the points can be inside every plane. Rounding gets a margin too.
fn is_visible(extent: Extent, margin: f32) -> bool {
    return all(min(extent.lower, extent.upper) >= vec3f(-margin - 8.0 * settings.least_tolerance));
}

fn depth_of(extent: Extent, margin: f32) -> f32 {
    return max(extent.depth - margin * length(settings.depth.xyz), settings.nearest_depth);
}

fn rates_at(cell: Cell, bound: Bound, depth: f32, size: vec2f) -> vec2f {
    let allowed = max(settings.tolerance * depth, settings.least_tolerance) / bound.scale;
    return min(cell_rates(cell, min(allowed, UNBOUNDED)), ceil(MAX_RATE * size));
}

// A cell that passes close under the camera reaches behind it, where depth says nothing. What is visible of it
// is still as far from the eye as its plane is.
fn depth_by_distance(corners: mat4x3f, margin: f32) -> f32 {
    let diagonals = mat2x3f(corners[2] - corners[0], corners[3] - corners[1]);
    let normal = unit(cross(unit(diagonals[0]), unit(diagonals[1])));
    let eye = settings.eye.xyz;
    let heights = normal * mat4x3f(corners[0] - eye, corners[1] - eye, corners[2] - eye, corners[3] - eye);
    let above = min(min(heights.x, heights.y), min(heights.z, heights.w));
    let below = max(max(heights.x, heights.y), max(heights.z, heights.w));
    return (max(above, -below) - margin) * settings.eye.w;
}

// Visits every visible cell. Raises `rates` to what they need or, if `measuring`, returns their worst error over depth.
fn sweep(info: PatchInfo, bound: Bound, measuring: bool) -> f32 {
    let placement = placement_of(info);
    var worst = 0.0;
    var left: array<vec3f, MAX_SPANS + 1u>;
    for (var i = 0u; i <= spans.x; i++) {
        let u = vec2f(cuts[max(i, 1u) - 1u].x, cuts[i].x);
        set_column(u.y);
        var corners = mat4x3f();
        var below = Extent();
        var v = vec2f();
        for (var j = 0u; j <= spans.y; j++) {
            v = vec2f(v.y, cuts[j].y);
            corners = mat4x3f(corners[3], corners[2], place(placement, jet_at(v.y).position), left[j]);
            let above = either(extent_of(corners[2]), extent_of(corners[3]));
            let extent = either(above, below);
            left[j] = corners[2];
            below = above;
            let cell = cell_of(bound, info.poles, vec2f(u.x, v.x), vec2f(u.y, v.y));
            let margin = cell.bulge * bound.scale;
            if i == 0u || j == 0u || !is_visible(extent, margin) {
                continue;
            }
            let depth = max(depth_of(extent, margin), depth_by_distance(corners, margin));
            let known = vec2f(rates[i - 1u].x, rates[j - 1u].y);
            if measuring {
                worst = max(worst, cell_error(cell, known) * bound.scale / depth);
            } else {
                let needed = max(known, rates_at(cell, bound, depth, vec2f(u.y - u.x, v.y - v.x)));
                rates[i - 1u].x = needed.x;
                rates[j - 1u].y = needed.y;
            }
        }
    }
    return worst;
}

// Halves the two spans along `axis` that have the most segments.
fn halve_densest(axis: u32) {
    for (var turn = 0u; turn < 2u; turn++) {
        var densest = NONE;
        var most = FEW_SEGMENTS;
        for (var k = 0u; k < spans[axis]; k++) {
            densest = select(densest, k, rates[k][axis] > most);
            most = max(most, rates[k][axis]);
        }
        if densest == NONE || spans[axis] == settings.max_spans {
            break;
        }
        for (var k = spans[axis]; k > densest; k--) {
            cuts[k + 1u][axis] = cuts[k][axis];
            rates[k][axis] = select(rates[k - 1u][axis], 0.0, k == densest + 1u);
        }
        cuts[densest + 1u][axis] = (cuts[densest][axis] + cuts[densest + 1u][axis]) / 2.0;
        rates[densest][axis] = 0.0;
        spans[axis]++;
    }
}

fn split(info: PatchInfo, bound: Bound) {
    for (var round = 0u; round < MAX_ROUNDS; round++) {
        let before = spans;
        for (var axis = 0u; axis < 2u; axis++) {
            halve_densest(axis);
        }
        if all(spans == before) {
            break;
        }
        if round == 0u {
            load_net(info);
        }
        rates = array<vec2f, MAX_SPANS>();
        sweep(info, bound, false);
    }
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
    let bound = bounds[id];
    let hull = hull_extent(bound, 1.0);
    let depth = depth_of(hull, 0.0);
    spans = vec2u(1u);
    cuts[1] = vec2f(1.0);
    rates[0] = rates_at(cell_of(bound, info.poles, vec2f(0.0), vec2f(1.0)), bound, depth, vec2f(1.0));
    var visible = is_visible(hull, 0.0);
    if HAS_VIEW {
        let inside = hull_extent(bound, -1.0);
        if visible && !(is_visible(inside, 0.0) && inside.depth <= 2.0 * depth) {
            split(info, bound);
            // Only a visible cell raises a rate.
            visible = false;
            for (var k = 0u; k < spans.x; k++) {
                visible |= rates[k].x > 0.0;
            }
        }
    }
    for (var axis = 0u; axis < 2u; axis++) {
        let count = select(1u, spans[axis], visible);
        for (var k = 0u; k < count; k++) {
            let span = make_span(to_fixed(cuts[k + 1u][axis]), rates[k][axis], info.least_rate);
            rulers[span_index(patch_ruler(id, axis), k)] = Span(select(ONE, span.end, visible), span.demand * u32(visible));
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn measure(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.patch_count {
        return;
    }
    let info = patch_info(id);
    if info.kernel != KERNEL || stored_shape(id).cells.x == 0u {
        return;
    }
    // The rates before rounding up, which are all that a part of a seam is sure to have.
    let factor = f32(page.scale.x) / f32(1u << page.scale.y);
    for (var axis = 0u; axis < 2u; axis++) {
        var end = 0u;
        while end != ONE {
            let span = rulers[span_index(patch_ruler(id, axis), spans[axis])];
            end = select(span.end, ONE, factor == 0.0);
            rates[spans[axis]][axis] = max(f32(span.demand & DEMAND_MASK) * factor, f32(span.demand >> LEAST_SHIFT));
            spans[axis]++;
            cuts[spans[axis]][axis] = to_unit(end);
        }
    }
    let bound = bounds[id];
    let whole = cell_of(bound, info.poles, vec2f(0.0), vec2f(1.0));
    var error = cell_error(whole, rates[0]) * bound.scale / depth_of(hull_extent(bound, 1.0), 0.0);
    if HAS_VIEW && any(spans > vec2u(1u)) {
        load_net(info);
        error = sweep(info, bound, true);
    }
    // Positive floats order like their bits.
    atomicMax(&tally.error, bitcast<u32>(error));
    atomicAdd(&tally.visible_patches, 1u);
}
