// Where the side of a cell is halved. src/tessellate/displace/halving.rs draws the cases.

// As much of a face as that depends on.
struct Outline {
    first_part: u32,
    part_count: u32,
    poles: u32,
    // Four bits for the start and for the end of each side: the sharpness of a narrow rounding there, or 0.
    roundings: u32,
}

fn outline_of(face: u32) -> Outline {
    let info = face_info(face);
    return Outline(info.first_part, info.part_count, info.poles, face_record(face).roundings);
}

fn first_true(flags: vec4<bool>) -> u32 {
    return select(select(select(select(NONE, 3u, flags.w), 2u, flags.z), 1u, flags.y), 0u, flags.x);
}

// The side of their face that two different points both lie on, or NONE.
fn side_between(a: vec2u, b: vec2u) -> u32 {
    let low = min(a, b);
    let high = max(a, b);
    return first_true(vec4u(high.y, low.x, low.y, high.x) == vec4u(0u, ONE, ONE, 0u));
}

// How far along `side` a point of it is.
fn along(side: u32, at: vec2u) -> u32 {
    let coordinate = select(at.x, at.y, (side & 1u) != 0u);
    return select(coordinate, ONE - coordinate, side >= 2u);
}

fn gap(a: u32, b: u32) -> u32 {
    return max(a, b) - min(a, b);
}

// The end of a rounding that lies at just one end of a line of constant u or v, and is narrow beside
// that. Otherwise the `mean`.
fn rounding_between(roundings: u32, a: vec2u, b: vec2u, mean: vec2u) -> vec2u {
    let is_along_v = a.x == b.x;
    let low = select(min(a, b), min(a, b).yx, is_along_v);
    let high = select(max(a, b), max(a, b).yx, is_along_v);
    // At the low end and the high end of the two sides that run along the line.
    let both_sides = (vec4u(roundings >> (8u * u32(is_along_v))) >> vec4u(0u, 4u, 20u, 16u)) & vec4u(15u);
    let side = side_between(a, b);
    let codes = select(select(both_sides.zw, both_sides.xy, side < 2u), min(both_sides.xy, both_sides.zw), side == NONE);
    let widths = vec2u(ONE) >> codes;
    let applies = (codes > vec2u()) & (widths <= vec2u((high.x - low.x) / 4u)) & (vec2u(low.x, high.x) == vec2u(0u, ONE));
    let end = vec2u(select(ONE - widths.y, widths.x, applies.x), low.y);
    return select(mean, select(end, end.yx, is_along_v), (applies.x != applies.y) & (low.y == high.y));
}

fn middle_of(outline: Outline, a: vec2u, b: vec2u) -> vec2u {
    var middle = (a + b) >> vec2u(1u);
    if HAS_ROUNDINGS {
        middle = rounding_between(outline.roundings, a, b, middle);
    }
    // The T-junction that is nearest to the middle.
    let side = side_between(a, b);
    let first = along(side, a);
    let last = along(side, b);
    var nearest = NONE;
    let count = select(0u, outline.part_count, (outline.part_count > 4u) & (side != NONE));
    for (var index = 0u; index < count; index++) {
        let part = part_at(outline.first_part + index);
        let distance = gap(part.start, (first + last) / 2u);
        if (part.side == side) & (min(first, last) < part.start) & (part.start < max(first, last)) & (distance < nearest) {
            nearest = distance;
            middle = side_point(side, part.start);
        }
    }
    return middle;
}
