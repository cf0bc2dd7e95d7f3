// Four vectors side by side: the columns have their x, their y and their z. Lane k is for corner k of a
// tile, counter-clockwise from the least u and v, or for the side that starts there.
alias Fours = mat3x4f;

// Each lane takes the vector of the one after it.
fn next(a: Fours) -> Fours {
    return Fours(a[0].yzwx, a[1].yzwx, a[2].yzwx);
}

fn opposite(a: Fours) -> Fours {
    return Fours(a[0].zwxy, a[1].zwxy, a[2].zwxy);
}

fn previous(a: Fours) -> Fours {
    return Fours(a[0].wxyz, a[1].wxyz, a[2].wxyz);
}

fn scaled(a: Fours, factors: vec4f) -> Fours {
    return Fours(a[0] * factors, a[1] * factors, a[2] * factors);
}

fn dots(a: Fours, b: Fours) -> vec4f {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

fn crosses(a: Fours, b: Fours) -> Fours {
    return Fours(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
}

fn lengths(a: Fours) -> vec4f {
    return sqrt(dots(a, a));
}

// A vector of next to no length stays so.
fn normalized(a: Fours) -> Fours {
    return scaled(a, inverseSqrt(dots(a, a) + 1e-36));
}

fn select_fours(otherwise: Fours, if_set: Fours, mask: vec4<bool>) -> Fours {
    return Fours(select(otherwise[0], if_set[0], mask), select(otherwise[1], if_set[1], mask), select(otherwise[2], if_set[2], mask));
}

// The greater of the values of the two sides along u, and of the two along v.
fn by_axis(sides: vec4f) -> vec2f {
    return max(sides.xy, sides.zw);
}
