// From the second derivatives over a tile to the cells that it needs.

// A box around each second derivative over a tile, in the tile's own parameters and axes. The boxes
// hold zero.
struct Bend {
    // How far S_uu and S_vv reach above zero, and how far below.
    above: mat2x3f,
    below: mat2x3f,
    // How far S_uv reaches either way.
    twist: vec3f,
    // How far the polynomials that these are of may be from the surface.
    residual: vec3f,
}

var<private> bend: Bend;

// These three take in a control point of S_uu, of S_vv and of S_uv.
fn add_along_u(derivative: vec3f) {
    bend.above[0] = max(bend.above[0], derivative);
    bend.below[0] = max(bend.below[0], -derivative);
}

fn add_along_v(derivative: vec3f) {
    bend.above[1] = max(bend.above[1], derivative);
    bend.below[1] = max(bend.below[1], -derivative);
}

fn add_twist(derivative: vec3f) {
    bend.twist = max(bend.twist, abs(derivative));
}

// How far the polynomials are from any triangle on them that reaches no further than `step`.
fn gap(step: vec2f) -> vec3f {
    return max(bend.above * (step * step), bend.below * (step * step)) / 8.0 + bend.twist * (step.x * step.y / 4.0);
}

// The error of a mesh with so many segments. Its vertices are on the surface, so the residual counts
// once for them and once for the surface.
fn error_at(rates: vec2u) -> f32 {
    return length(gap(1.0 / vec2f(rates)) + 2.0 * bend.residual);
}

fn cost_of(rates: vec2u) -> f32 {
    return (f32(rates.x) + 0.3) * (f32(rates.y) + 0.3);
}

// Few segments in u and v whose error is `allowed`, which is more than twice the residual. Past
// MAX_SEGMENTS, that is not met.
fn rates_for(allowed: f32) -> vec2u {
    // Cells are fewest if both directions have the same error, which grows as the square of a step.
    let along_u = length(max(bend.above[0], bend.below[0]));
    let along_v = length(max(bend.above[1], bend.below[1]));
    let sizes = vec2f(along_u, along_v) + 0.1 * length(bend.twist);
    let ratio = sqrt(sizes / max(max(sizes.x, sizes.y), 1e-30) + 1e-8);
    let left = allowed - 2.0 * length(bend.residual);
    let exact = ratio * sqrt(length(gap(1.0 / ratio)) / left);
    var best = vec2u(clamp(ceil(exact), vec2f(1.0), vec2f(f32(MAX_SEGMENTS))));

    // What rounding up gives to the direction with fewer segments, the other can use. That one may
    // also take a segment off it.
    let is_swapped = best.x > best.y;
    let most_few = min(best.x, best.y);
    let failure = min(2u * max(best.x, best.y), MAX_SEGMENTS) + 1u;
    for (var few = max(most_few, 2u) - 1u; few <= most_few; few++) {
        var low = 1u;
        var high = failure;
        while low < high {
            let middle = (low + high) / 2u;
            let is_enough = error_at(select(vec2u(few, middle), vec2u(middle, few), is_swapped)) <= allowed;
            high = select(high, middle, is_enough);
            low = select(middle + 1u, low, is_enough);
            effort++;
            if low == high { break; }
        }
        let found = select(vec2u(few, low), vec2u(low, few), is_swapped);
        best = select(best, found, (low < failure) & (cost_of(found) < cost_of(best)));
        if few == most_few { break; }
    }
    return best;
}

// The matrix that takes vectors to axes in which a tile with these `corners` lies nearly flat, with
// its u along x. They are orthonormal for any corners.
fn axes_of(corners: mat4x3f) -> mat3x3f {
    let x = unit(corners * vec4f(-1.0, 1.0, 1.0, -1.0));
    let across = cross(x, unit(corners * vec4f(-1.0, -1.0, 1.0, 1.0)));
    let any_across = cross(x, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(x.x) > 0.5));
    let z = normalize(select(any_across, across, dot(across, across) > 1e-8));
    return transpose(mat3x3f(x, cross(z, x), z));
}
