// What the cameras see of some points, and the error that they allow.

// The fields are those of a `Member`.
struct View {
    lower: mat3x4f,
    upper: mat3x4f,
    depth: vec4f,
    eye: vec4f,
    nearest_depth: f32,
    sees_all_around: bool,
}

fn own_view() -> View {
    return View(member.lower, member.upper, member.depth, member.eye, member.nearest_depth, false);
}

// One of the member's other views. Its depths are scaled so that the member's tolerance holds for it too.
fn other_view(index: u32) -> View {
    let other = member_at(member.first_view + index);
    return View(other.lower, other.upper, other.depth, other.eye, other.nearest_depth, other.sees_all_around != 0u);
}

// Of some points: the greatest distance inside each clipping plane, and the least depth.
struct Extent {
    lower: vec3f,
    upper: vec3f,
    depth: f32,
}

fn extent_of(view: View, point: vec3f) -> Extent {
    let p = vec4f(point, 1.0);
    return Extent(p * view.lower, p * view.upper, dot(p, view.depth));
}

fn either(a: Extent, b: Extent) -> Extent {
    return Extent(max(a.lower, b.lower), max(a.upper, b.upper), min(a.depth, b.depth));
}

// Whether anything within `margin` of the points can be inside every plane. Rounding gets a margin too.
fn is_visible(extent: Extent, margin: f32) -> bool {
    return all(min(extent.lower, extent.upper) >= vec3f(-margin - 8.0 * member.least_tolerance));
}

fn depth_of(view: View, extent: Extent, margin: f32) -> f32 {
    return max(extent.depth - margin * length(view.depth.xyz), view.nearest_depth);
}

// A cell that passes close under the camera reaches behind it, where depth says nothing. What is
// visible of it is still as far from the eye as its plane is.
fn depth_by_distance(view: View, corners: mat4x3f, margin: f32) -> f32 {
    let normal = unit(cross(unit(corners[2] - corners[0]), unit(corners[3] - corners[1])));
    let eye = view.eye.xyz;
    let heights = normal * mat4x3f(corners[0] - eye, corners[1] - eye, corners[2] - eye, corners[3] - eye);
    return (max(-largest(-heights), -largest(heights)) - margin) * view.eye.w;
}

// What the cameras make of a box or a cell.
struct Sight {
    is_visible: bool,
    // Whether it is all in view, and less than twice as deep at one end as at the other.
    is_even: bool,
    depth: f32,
}

// For a view that sees all around, a box is as deep as it would be if the camera turned toward it.
fn turned_toward(view: View, sight: Sight, low: vec3f, high: vec3f) -> Sight {
    let eye = view.eye.xyz;
    let depth = max(sight.depth, distance(eye, clamp(eye, low, high)) * view.eye.w);
    return Sight(true, length(max(high - eye, eye - low)) * view.eye.w <= 2.0 * depth, depth);
}

// The sight that asks for more triangles.
fn stricter(a: Sight, b: Sight) -> Sight {
    if b.is_visible & (!a.is_visible | (b.depth < a.depth)) {
        return b;
    }
    return a;
}

fn cell_sight_in(view: View, corners: mat4x3f, margin: f32) -> Sight {
    let a = extent_of(view, corners[0]);
    let b = extent_of(view, corners[1]);
    let c = extent_of(view, corners[2]);
    let d = extent_of(view, corners[3]);
    let extent = either(either(a, b), either(c, d));
    let depth = max(depth_of(view, extent, margin), depth_by_distance(view, corners, margin));
    let inside = min(min(min(a.lower, a.upper), min(b.lower, b.upper)), min(min(c.lower, c.upper), min(d.lower, d.upper)));
    let is_even = all(inside >= vec3f()) & (largest(vec4f(a.depth, b.depth, c.depth, d.depth)) <= 2.0 * depth);
    return Sight(is_visible(extent, margin), is_even, depth);
}

// Of all that is within `margin` of the hull of `corners`.
fn cell_sight(corners: mat4x3f, margin: f32) -> Sight {
    var sight = cell_sight_in(own_view(), corners, margin);
    if HAS_OTHER_VIEWS {
        let low = min(min(corners[0], corners[1]), min(corners[2], corners[3])) - margin;
        let high = max(max(corners[0], corners[1]), max(corners[2], corners[3])) + margin;
        for (var index = 0u; index < member.view_count; index++) {
            let view = other_view(index);
            var other = cell_sight_in(view, corners, margin);
            if view.sees_all_around {
                other = turned_toward(view, other, low, high);
            }
            sight = stricter(sight, other);
        }
    }
    return sight;
}

// The error that is allowed at `depth`, in the member's unit.
fn tolerance_at(depth: f32) -> f32 {
    return min(max(member.tolerance * depth, member.least_tolerance) / member.unit, UNBOUNDED / 2.0);
}

// What an `error` in the member's unit comes to at `depth`, in the unit that was asked for.
fn asked_error(error: f32, depth: f32) -> f32 {
    return member.gain * (error * member.unit / depth) + member.noise;
}
