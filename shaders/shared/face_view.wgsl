// What the camera sees of a face's bound, and the error that it allows.

// The extent of a face's box. With `direction` −1: the planes' least distances and the greatest depth.
fn box_extent(bound: Bound, direction: f32) -> Extent {
    let middle = extent_of((bound.low + bound.high) / 2.0);
    let h = vec4f(direction * ((bound.high - bound.low) / 2.0 + bound.error_bound * member.unit), 0.0);
    let lower = member.lower;
    let upper = member.upper;
    return Extent(
        middle.lower + h * mat3x4f(abs(lower[0]), abs(lower[1]), abs(lower[2])),
        middle.upper + h * mat3x4f(abs(upper[0]), abs(upper[1]), abs(upper[2])),
        middle.depth - dot(h, abs(member.depth)),
    );
}

// The error that is left for a face's triangles at `depth`, in the bounds' unit.
fn allowed_at(bound: Bound, depth: f32) -> f32 {
    let total = tolerance_at(depth);
    return max(total - bound.error_bound, total / 8.0);
}

// What is reported of a face whose triangles have this `error`.
fn seen_error(bound: Bound, error: f32, depth: f32) -> f32 {
    return asked_error(error + bound.error_bound, depth);
}
