// How a face is cut into triangles: an inner grid, joined to the border by a ring.
//
//   3 o---o---o---o---o 2      Vertices: the border, counter-clockwise from corner 0,
//     |\ / \ / \ / \ /|        then the inner grid.
//     | o----o----o   o
//     o |    |    |   |        Triangles: the ring, side by side,
//     | o----o----o   o        then the inner grid's cells.
//     |/   \ | /   \  |
//   0 o------o--------o 1
//
// A face that is one cell wide has no inner grid. It is a ribbon from one side to the opposite one.

const NO_RIBBON = 4u;
// A ribbon looks its far side up part by part, so it has few.
const MAX_RIBBON_PARTS = 12u;

fn sum(v: vec4u) -> u32 {
    return v.x + v.y + v.z + v.w;
}

// 1 for each side that is collapsed.
fn pole_flags(poles: u32) -> vec4u {
    return (vec4u(poles) >> vec4u(0u, 1u, 2u, 3u)) & vec4u(1u);
}

// 1 for each side before `side`.
fn sides_before(side: u32) -> vec4u {
    return vec4u(vec4u(0u, 1u, 2u, 3u) < vec4u(side));
}

// A culled face has no cells.
fn pattern_of(id: u32, scale: Scale) -> FacePattern {
    let info = face_info(id);
    let cells = vec2u(segments(2u * id, scale), segments(2u * id + 1u, scale));
    if cells.x == 0u {
        return FacePattern();
    }
    var sides = vec4u();
    for (var k = 0u; k < info.part_count; k++) {
        let part = part_at(info.first_part + k);
        // A collapsed side has no seam, and takes the ruler of its face.
        let ruler = select(seam_ruler(part.seam), 2u * id + (part.side & 1u), part.seam == NONE);
        sides += vec4u(vec4u(0u, 1u, 2u, 3u) == vec4u(part.side)) * segments(ruler, scale);
    }
    return pattern_with(info, cells, sides);
}

// For a face whose rulers have so many `cells`, and whose `sides` so many segments.
fn pattern_with(info: FaceInfo, cells: vec2u, sides: vec4u) -> FacePattern {
    let is_simple = info.poles <= 1u && info.part_count <= MAX_RIBBON_PARTS;
    // A pole cannot be the tip of a fan along the side that leaves it.
    let on_first = is_simple && cells.y == 1u && (info.poles == 0u || sides.y + sides.w == 2u);
    let on_second = is_simple && cells.x == 1u;
    var ribbon = NO_RIBBON;
    if on_first && !(on_second && sides.y + sides.w > sides.x + sides.z) {
        ribbon = 0u;
    } else if on_second {
        ribbon = 1u;
    }
    return FacePattern(sides, max(cells, vec2u(2u)), sum(sides), ribbon);
}

// The inner grid's vertices in u and v.
fn inner_size(pattern: FacePattern) -> vec2u {
    return select(vec2u(), pattern.cells - 1u, pattern.ribbon == NO_RIBBON);
}

// Every segment of the border and every side of the inner grid is the base of one triangle, but for
// collapsed ones.
fn ring_triangles(pattern: FacePattern, poles: u32) -> u32 {
    let outer = pattern.border - sum(pattern.sides * pole_flags(poles));
    return select(outer - 2u, outer + 2u * (pattern.cells.x + pattern.cells.y - 4u), pattern.ribbon == NO_RIBBON);
}

// The strips across and down the inner grid.
fn strip_counts(pattern: FacePattern) -> vec2u {
    let inner = inner_size(pattern);
    return vec2u(divide_up(inner.x, STRIP_COLUMNS), divide_up(inner.y, STRIP_ROWS));
}

// Vertices, triangles, jobs and marks.
fn sizes_of(pattern: FacePattern, poles: u32) -> vec4u {
    if pattern.cells.x == 0u {
        return vec4u();
    }
    let inner = inner_size(pattern);
    let grid = max(inner, vec2u(1u)) - 1u;
    return vec4u(
        pattern.border + inner.x * inner.y,
        ring_triangles(pattern, poles) + 2u * grid.x * grid.y,
        max(strip_counts(pattern).x * strip_counts(pattern).y, divide_up(pattern.border, RUN_LENGTH)),
        pattern.cells.x + pattern.cells.y - 2u,
    );
}

// Those of a seam with so many segments.
fn seam_sizes(count: u32) -> vec4u {
    let points = max(count, 1u) - 1u;
    return vec4u(points, 0u, divide_up(points, RUN_LENGTH), points);
}
