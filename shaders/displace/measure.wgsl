// How far a triangle is from the displaced surface, and which of its sides to split.

fn allowed_at(depth: f32) -> f32 {
    return demand.tolerance * max(depth, demand.nearest_depth);
}

// How far the surface would be from the triangle if its heights were those of a plane.
fn sag_of(tile: u32, places: mat3x2f, uvs: mat3x2f, lifts: vec3f, positions: mat3x3f) -> f32 {
    var worst = 0.0;
    // Two probes on each side, and one in the middle.
    for (var probe = 0; probe < 7; probe++) {
        let side = (probe / 2) % 3;
        let next = (side + 1) % 3;
        let share = f32(probe % 2 + 1) / 3.0;
        let on_side = (1.0 - share) * vec3f(vec3i(side) == vec3i(0, 1, 2)) + share * vec3f(vec3i(next) == vec3i(0, 1, 2));
        let weights = select(on_side, vec3f(1.0 / 3.0), probe == 6);
        let sample = sample_at(tile, places * weights);
        let offset = sample.base + dot(lifts, weights) * sample.normal - positions[side];
        let along = unit_or(positions[next] - positions[side], vec3f());
        let normal = unit_or(cross(positions[1] - positions[0], positions[2] - positions[0]), vec3f());
        let away = select(length(offset - dot(offset, along) * along), abs(dot(offset, normal)), probe == 6);
        worst = max(worst, away + abs(sample.lift - lift_at(tile, uvs * weights)));
    }
    // A parabola is 9/8 as high in its middle.
    return 1.2 * worst;
}

fn longest(lengths: vec3f) -> f32 {
    return max(lengths.x, max(lengths.y, lengths.z));
}

// Sets the triangle's error ratio, and returns which of its sides to split.
fn measure(id: u32) -> vec3<bool> {
    let tile = triangles[id].tile;
    var corners: array<Sample, 3>;
    var jump = 0.0;
    for (var k = 0; k < 3; k++) {
        let point = triangles[id].points[k];
        let own = sample_at(tile, point.place);
        corners[k] = own;
        if point.border != NONE {
            jump = max(jump, abs(dot(position_of(tile, point) - displaced(own), own.normal)));
        }
    }
    let points = triangles[id].points;
    let places = mat3x2f(points[0].place, points[1].place, points[2].place);
    let uvs = mat3x2f(corners[0].uv, corners[1].uv, corners[2].uv);
    let lifts = vec3f(corners[0].lift, corners[1].lift, corners[2].lift);
    let positions = mat3x3f(displaced(corners[0]), displaced(corners[1]), displaced(corners[2]));
    let depths = demand.depth.xyz * positions + demand.depth.w;
    let depth = min(depths.x, min(depths.y, depths.z));
    let gain = abs(tiles[tile].share * demand.scale);
    let error_bound = gain * error_bound_over(uvs, 0.25 * allowed_at(depth) / max(gain, 1e-20));
    let sag = sag_of(tile, places, uvs, lifts, positions);
    var error = sag + error_bound;

    var is_outside = false;
    for (var k = 0; k < 6; k++) {
        is_outside |= all(demand.planes[k].xyz * positions + demand.planes[k].w < vec3f(-2.0 * (error + jump)));
    }
    let allowed = allowed_at(depth - error * length(demand.depth.xyz));
    let is_step = jump > 0.5 * allowed;
    let least_error = max(tiles[tile].gap + demand.rounding, select(jump, 0.0, is_step));
    error += least_error;
    triangles[id].error_ratio = select(error / allowed, 0.0, is_outside);

    var sides: array<vec3f, 3>;
    for (var k = 0; k < 3; k++) {
        let a = corners[k];
        let b = corners[(k + 1) % 3];
        let turn = min(abs(a.lift), abs(b.lift)) * distance(a.normal, b.normal);
        let texels = length((b.uv - a.uv) * vec2f(demand.map_size));
        sides[k] = vec3f(distance(a.base, b.base) + turn, distance(places[k], places[(k + 1) % 3]), texels);
    }
    let in_space = vec3f(sides[0].x, sides[1].x, sides[2].x);
    let spans = vec3f(sides[0].y, sides[1].y, sides[2].y);
    let goal = max(allowed, 1.5 * least_error);
    let is_wanted = !is_outside && (error > goal || (is_step && longest(in_space) > 16.0 * max(jump, least_error)));
    // Sides are measured where the error comes from. Near a pole the two differ widely.
    let lengths = select(in_space, vec3f(sides[0].z, sides[1].z, sides[2].z), error_bound > sag && error > goal);
    let least = select(0.999, 0.6, error > 4.0 * goal) * longest(lengths);
    return vec3(is_wanted) & (lengths >= vec3f(least)) & (spans > vec3f(1e-6));
}
