// What the cameras see of a face's bound, and the error that they allow.

// The extent of a box. If `half` its size is negative: the planes' least distances and the greatest depth.
fn box_extent(view: View, center: vec3f, half: vec3f) -> Extent {
    let middle = extent_of(view, center);
    let h = vec4f(half, 0.0);
    let lower = view.lower;
    let upper = view.upper;
    return Extent(
        middle.lower + h * mat3x4f(abs(lower[0]), abs(lower[1]), abs(lower[2])),
        middle.upper + h * mat3x4f(abs(upper[0]), abs(upper[1]), abs(upper[2])),
        middle.depth - dot(h, abs(view.depth)),
    );
}

fn box_sight_in(view: View, center: vec3f, half: vec3f) -> Sight {
    let outer = box_extent(view, center, half);
    let inner = box_extent(view, center, -half);
    let depth = depth_of(view, outer, 0.0);
    return Sight(is_visible(outer, 0.0), is_visible(inner, 0.0) & (inner.depth <= 2.0 * depth), depth);
}

fn face_sight(bound: Bound) -> Sight {
    let center = (bound.low + bound.high) / 2.0;
    let half = (bound.high - bound.low) / 2.0 + bound.error_bound * member.unit;
    var sight = box_sight_in(own_view(), center, half);
    if HAS_OTHER_VIEWS {
        for (var index = 0u; index < member.view_count; index++) {
            let view = other_view(index);
            var other = box_sight_in(view, center, half);
            if view.sees_all_around {
                other = turned_toward(view, other, center - half, center + half);
            }
            sight = stricter(sight, other);
        }
    }
    return sight;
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
