// A map of heights, and how far it is from a plane over a triangle. Places are in texels.

const FIRST_LEVEL = 3u;
const MAX_EXACT = 32.0;

fn wrapped_texel(at: vec2i) -> vec2i {
    // The remainder of a negative number is not the same on every back end.
    let size = demand.map_size;
    return select(abs(at) % size, size - 1 - (abs(at + 1) % size), at < vec2i());
}

fn texel(at: vec2i) -> f32 {
    let own = wrapped_texel(at);
    return values[own.y * demand.map_size.x + own.x];
}

fn place_in_map(uv: vec2f) -> vec2f {
    return uv * vec2f(demand.map_size) - 0.5;
}

fn filtered(place: vec2f) -> f32 {
    let low = wrapped_texel(vec2i(floor(place)));
    let share = place - floor(place);
    let bottom = mix(texel(low), texel(low + vec2i(1, 0)), share.x);
    return mix(bottom, mix(texel(low + vec2i(0, 1)), texel(low + 1), share.x), share.y);
}

fn value_at(uv: vec2f) -> f32 {
    return filtered(place_in_map(uv));
}

fn blocks(level: u32) -> vec2i {
    return ((demand.map_size - 1) >> vec2u(level)) + 1;
}

fn next_block(at: i32, side: i32, level: u32) -> i32 {
    return at + min((((at % side) >> level) + 1) << level, side) - at % side;
}

// At least the most less the least, over a box.
fn range_over(low: vec2f, high: vec2f) -> f32 {
    let size = demand.map_size;
    let extent = max(vec2i(min(ceil(high) - floor(low) + 1.0, vec2f(size))), vec2i(1));
    let start = wrapped_texel(vec2i(floor(low)));
    var level = FIRST_LEVEL;
    var first = size.x * size.y;
    while max(extent.x, extent.y) > (4i << level) {
        first += 2 * blocks(level).x * blocks(level).y;
        level++;
    }
    var least = 3e38;
    var most = -3e38;
    for (var y = start.y; y < start.y + extent.y; y = next_block(y, size.y, level)) {
        for (var x = start.x; x < start.x + extent.x; x = next_block(x, size.x, level)) {
            let block = first + 2 * (((y % size.y) >> level) * blocks(level).x + ((x % size.x) >> level));
            least = min(least, values[block]);
            most = max(most, values[block + 1]);
        }
    }
    return most - least;
}

// Within each cell that a side crosses, the difference is a parabola.
fn error_bound_of_side(start: vec2f, end: vec2f, first: f32, last: f32) -> f32 {
    let step = end - start;
    let mirrored = select(start, -start, step < vec2f());
    let pace = 1.0 / max(abs(step), vec2f(1e-12));
    var crossings = (floor(mirrored) + 1.0 - mirrored) * pace;
    var worst = 0.0;
    var t = 0.0;
    var before = 0.0;
    for (var cell = 0; t < 1.0 && cell < 80; cell++) {
        let next = min(min(crossings.x, crossings.y), 1.0);
        let half = 0.5 * (t + next);
        let middle = filtered(start + half * step) - mix(first, last, half);
        let after = filtered(start + next * step) - mix(first, last, next);
        let bend = before - 2.0 * middle + after;
        var summit = 0.0;
        if abs(bend) > 0.5 * abs(after - before) {
            summit = (before - after) / (2.0 * bend);
        }
        worst = max(worst, max(abs(after), abs(middle + 0.25 * summit * (after - before))));
        crossings += select(vec2f(), pace, crossings <= vec2f(next));
        before = after;
        t = next;
    }
    return worst;
}

fn cross_2d(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// The most that the values differ, over a triangle, from the plane through those at its corners.
// A bound that is under `enough` is not made any tighter.
fn error_bound_over(uvs: mat3x2f, enough: f32) -> f32 {
    let a = place_in_map(uvs[0]);
    let b = place_in_map(uvs[1]);
    let c = place_in_map(uvs[2]);
    let low = min(a, min(b, c));
    let high = max(a, max(b, c));
    let range = range_over(low, high);
    if range <= enough || any(high - low > vec2f(MAX_EXACT)) || any(abs(low) > vec2f(1e7)) {
        return range;
    }
    let corners = mat3x2f(a, b, c);
    let own = vec3f(filtered(a), filtered(b), filtered(c));
    var worst = 0.0;
    for (var k = 0; k < 3; k++) {
        worst = max(worst, error_bound_of_side(corners[k], corners[(k + 1) % 3], own[k], own[(k + 1) % 3]));
    }
    let area = cross_2d(b - a, c - a);
    for (var y = i32(ceil(low.y)); y <= i32(floor(high.y)) && area != 0.0; y++) {
        for (var x = i32(ceil(low.x)); x <= i32(floor(high.x)); x++) {
            let offset = vec2f(vec2i(x, y)) - a;
            let weights = vec2f(cross_2d(offset, c - a), cross_2d(b - a, offset)) / area;
            if all(weights >= vec2f()) && weights.x + weights.y <= 1.0 {
                worst = max(worst, abs(texel(vec2i(x, y)) - own.x - dot(weights, own.yz - own.x)));
            }
        }
    }
    return worst;
}
