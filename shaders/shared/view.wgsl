// What the camera sees of a face, and the error that it allows.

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

// The extent of a face's box. With `direction` −1: the planes' least distances and the greatest depth.
fn box_extent(bound: Bound, direction: f32) -> Extent {
    let middle = extent_of((bound.low + bound.high) / 2.0);
    let h = vec4f(direction * ((bound.high - bound.low) / 2.0 + bound.stray * settings.unit), 0.0);
    let lower = plane_rows(0u);
    let upper = plane_rows(3u);
    return Extent(
        middle.lower + h * mat3x4f(abs(lower[0]), abs(lower[1]), abs(lower[2])),
        middle.upper + h * mat3x4f(abs(upper[0]), abs(upper[1]), abs(upper[2])),
        middle.depth - dot(h, abs(settings.depth)),
    );
}

// Whether anything within `margin` of the points can be inside every plane. Rounding gets a margin too.
fn is_visible(extent: Extent, margin: f32) -> bool {
    return all(min(extent.lower, extent.upper) >= vec3f(-margin - 8.0 * settings.least_tolerance));
}

fn depth_of(extent: Extent, margin: f32) -> f32 {
    return max(extent.depth - margin * length(settings.depth.xyz), settings.nearest_depth);
}

// The error that is left for a face's triangles at `depth`, in the bounds' unit.
fn allowed_at(bound: Bound, depth: f32) -> f32 {
    let total = min(max(settings.tolerance * depth, settings.least_tolerance) / settings.unit, UNBOUNDED / 2.0);
    return max(total - bound.stray, total / 8.0);
}

// The error over depth of a face whose triangles have this `error`.
fn seen_error(bound: Bound, error: f32, depth: f32) -> f32 {
    return (error + bound.stray) * settings.unit / depth;
}
