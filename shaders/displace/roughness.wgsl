// How far the values of a map are from the planes of a cell's two triangles. Between its texels a map
// is bilinear, so it is farthest from a plane on a side or at a texel.

// A cell that spans more texels is measured on a coarser mip level.
const MAX_SPAN = 24.0;
// Beyond this place, `f32` cannot tell texels apart.
const FARTHEST = 1e7;

// The least and the greatest difference from the line between two values. Within each four texels, that is a parabola.
fn range_along(level: MipLevel, start: vec2f, end: vec2f, first: f32, last: f32) -> vec2f {
    let step = end - start;
    let mirrored = select(start, -start, step < vec2f());
    let pace = 1.0 / max(abs(step), vec2f(1e-12));
    var crossings = (floor(mirrored) + 1.0 - mirrored) * pace;
    var range = vec2f();
    var t = 0.0;
    for (var count = 0.0; count < 3.0 * MAX_SPAN; count += 1.0) {
        let next = min(min(crossings.x, crossings.y), 1.0);
        let stations = vec3f(t, 0.5 * (t + next), next);
        let low = floor(start + stations.y * step);
        let four = four_from(level, low);
        let own = start - low;
        let values = vec3f(bilinear(four, own + stations.x * step), bilinear(four, own + stations.y * step), bilinear(four, own + stations.z * step));
        let misses = values - (first + stations * (last - first));
        let bend = misses.x - 2.0 * misses.y + misses.z;
        let rise = misses.z - misses.x;
        let has_summit = abs(bend) > 0.5 * abs(rise);
        let summit = select(0.0, misses.y - rise * rise / (8.0 * select(1.0, bend, has_summit)), has_summit);
        let found = vec4f(misses, summit);
        range = vec2f(min(range.x, -largest(-found)), max(range.y, largest(found)));
        crossings += select(vec2f(), pace, crossings <= vec2f(next));
        t = next;
        if t >= 1.0 { break; }
    }
    return range;
}

fn suits(level: MipLevel, low_uv: vec2f, high_uv: vec2f) -> bool {
    let low = place_in(level, low_uv);
    return all(place_in(level, high_uv) - low <= vec2f(MAX_SPAN)) & all(abs(low) < vec2f(FARTHEST));
}

// What `value` is off by at a texel, if that is in the triangle of `plane`.
fn miss_in(plane: Plane, at: vec2f, value: f32) -> f32 {
    let weights = weights_in(plane, at);
    return select(0.0, value - value_on(plane, weights), all(weights >= vec2f()) & (weights.x + weights.y <= 1.0));
}

// Over a cell whose corners have these `uvs` and `values`.
fn roughness_over(displacement: Displacement, uvs: mat4x2f, values: vec4f) -> Roughness {
    let low_uv = min(min(uvs[0], uvs[1]), min(uvs[2], uvs[3]));
    let high_uv = max(max(uvs[0], uvs[1]), max(uvs[2], uvs[3]));
    var level = finest_level(displacement);
    var is_finest = true;
    while !suits(level, low_uv, high_uv) & any(level.size > vec2u(1u)) {
        level.first_value += select(2u, 1u, is_finest) * level.size.x * level.size.y;
        level.size = select((level.size + 1u) / 2u, (level.size + FIRST_STEP - 1u) / FIRST_STEP, is_finest);
        is_finest = false;
    }
    let is_worth_it = suits(level, low_uv, high_uv) & (displacement.range * displacement.scale != 0.0);
    let places = mat4x2f(place_in(level, uvs[0]), place_in(level, uvs[1]), place_in(level, uvs[2]), place_in(level, uvs[3]));

    // The sides, and then the diagonal.
    var residuals = Residuals();
    for (var line = 0u; line < select(0u, 5u, is_worth_it); line++) {
        let start = only(line & 3u);
        let end = only(select((line + 1u) & 3u, 2u, line == 4u));
        let range = range_along(level, places * start, places * end, dot(values, start), dot(values, end));
        residuals = widened(residuals, range, line, vec2f(1.0));
        if line == 4u { break; }
    }

    let first = plane_of(places, values, 0u);
    let second = plane_of(places, values, 1u);
    let low = round(place_in(level, low_uv));
    let high = round(place_in(level, high_uv));
    var level_error = 0.0;
    var at = low;
    while is_worth_it & (at.y <= high.y) {
        let own = wrapped(level, at);
        let index = level.first_value + own.y * level.size.x + own.x;
        let value = from_heights(index);
        level_error = max(level_error, from_heights(index + select(level.size.x * level.size.y, 0u, is_finest)));
        let misses = vec2f(miss_in(first, at, value), miss_in(second, at, value));
        residuals.lows = min(residuals.lows, misses);
        residuals.highs = max(residuals.highs, misses);
        at = select(vec2f(low.x, at.y + 1.0), vec2f(at.x + 1.0, at.y), at.x < high.x);
    }
    return Roughness(residuals, select(displacement.range, select(2.0 * level_error, 0.0, is_finest), is_worth_it));
}
