// How a patch is cut into triangles: an inner grid, joined to the border by a ring.
//
//   3 o---o---o---o---o 2      Vertices: the border, counter-clockwise from corner 0,
//     |\ / \ / \ / \ /|        then the inner grid.
//     | o----o----o   o
//     o |    |    |   |        Triangles: the ring, side by side,
//     | o----o----o   o        then the inner grid's cells.
//     |/   \ | /   \  |
//   0 o------o--------o 1
//
// A patch that is one cell wide has no inner grid. It is a ladder from one side to the opposite one.

const NO_LADDER = 4u;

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

// A culled patch has no cells.
fn shape_of(id: u32) -> Shape {
    let info = patch_info(id);
    let cells = vec2u(segments(last_stretch(patch_ruler(id, 0u))), segments(last_stretch(patch_ruler(id, 1u))));
    if cells.x == 0u {
        return Shape();
    }
    var sides = vec4u();
    var uneven = vec4u();
    for (var k = 0u; k < info.part_count; k++) {
        let part = part_at(info.first_part + k);
        let last = last_stretch(part_ruler(part));
        let here = vec4u(vec4u(0u, 1u, 2u, 3u) == vec4u(part.side));
        sides += here * segments(last);
        uneven |= here * u32(last.start != 0u || part.start != 0u);
    }
    var ladder = NO_LADDER;
    if info.poles <= 1u && cells.y == 1u && sides.y + sides.w == 2u && uneven.x + uneven.z == 0u {
        ladder = 0u;
    } else if info.poles <= 1u && cells.x == 1u && sides.x + sides.z == 2u && uneven.y + uneven.w == 0u {
        ladder = 1u;
    }
    return Shape(sides, select(vec2u(1u), max(cells, vec2u(2u)), ladder == NO_LADDER), sum(sides), ladder);
}

// Every segment of the border and every side of the inner grid is the base of one triangle, but for collapsed ones.
fn ring_triangles(shape: Shape, poles: u32) -> u32 {
    let outer = shape.border - sum(shape.sides * pole_flags(poles));
    return select(outer - 2u, outer + 2u * (shape.cells.x + shape.cells.y - 4u), shape.ladder == NO_LADDER);
}

// The strips across and down the inner grid.
fn strip_counts(shape: Shape) -> vec2u {
    return vec2u(divide_up(shape.cells.x - 1u, STRIP_COLUMNS), divide_up(shape.cells.y - 1u, STRIP_ROWS));
}

// Vertices, triangles and jobs.
fn sizes_of(shape: Shape, poles: u32) -> vec4u {
    if shape.cells.x == 0u {
        return vec4u();
    }
    let inner = shape.cells - 1u;
    let grid = max(inner, vec2u(1u)) - 1u;
    return vec4u(
        shape.border + inner.x * inner.y,
        ring_triangles(shape, poles) + 2u * grid.x * grid.y,
        max(strip_counts(shape).x * strip_counts(shape).y, divide_up(shape.border, RUN_LENGTH)),
        0u,
    );
}
