// Where a face meets creases, and the normals that it takes beside them. src/tessellate/creases.rs
// says why, and what the bits of a face's `creases` are.

const SHARP_CODE = 15u;
const FIRST_SIDE = 0u;
const FIRST_CORNER = 4u;
// A rounding is shaded as sharp if the cell beside it is so many times as wide.
const CELL_OVER_ROUNDING = 3u;

fn crease_codes(creases: u32, first: u32) -> vec4u {
    return (vec4u(creases >> (4u * first)) >> vec4u(0u, 4u, 8u, 12u)) & vec4u(15u);
}

// How much of the face the roundings take, from the code `first` on.
fn rounding_widths(creases: u32, first: u32) -> vec4u {
    let codes = crease_codes(creases, first);
    return select(vec4u(), vec4u(ONE) >> codes, (codes > vec4u()) & (codes < vec4u(SHARP_CODE)));
}

// How far `area` is from each side of its face.
fn gaps_around(area: vec4u) -> vec4u {
    return vec4u(area.y, ONE - area.z, ONE - area.w, area.x);
}

// For each corner, the greater of the values of its two sides.
fn at_corners(sides: vec4u) -> vec4u {
    return max(sides, sides.wxyz);
}

// The widest rounding that `area` reaches into, across u and across v.
fn widest_roundings_in(creases: u32, area: vec4u) -> vec2u {
    let gaps = gaps_around(area);
    let side_widths = rounding_widths(creases, FIRST_SIDE);
    let corner_widths = rounding_widths(creases, FIRST_CORNER);
    let sides = select(vec4u(), side_widths, gaps < side_widths);
    let corners = select(vec4u(), corner_widths, at_corners(gaps) < corner_widths);
    let of_corners = max(corners.xy, corners.zw);
    return max(max(sides.yx, sides.wz), max(of_corners, of_corners.yx));
}

// The place that the point `at` takes its normal from, if roundings up to these `widest` are shaded as
// sharp. There is one for each side.
fn beyond_roundings(creases: u32, at: vec2u, widest: vec4u) -> vec2u {
    let side_widths = rounding_widths(creases, FIRST_SIDE);
    let corner_widths = rounding_widths(creases, FIRST_CORNER);
    let applies = (at_corners(gaps_around(at.xyxy)) < corner_widths) & (corner_widths <= at_corners(widest));
    let corners = select(vec4u(), corner_widths, applies);
    var insets = max(select(vec4u(), side_widths, side_widths <= widest), max(corners, corners.yzwx));
    if KERNEL != CUBIC {
        // A triangle's lines of constant v shorten toward its first corner, where two roundings overlap.
        let v = clamp(at.y, 2u * insets.x, ONE - insets.z);
        let across = vec2u(min(vec2f(insets.yw) / f32(max(v, 1u)), vec2f(0.5)) * f32(ONE));
        insets = vec4u(2u * insets.x, across.x, insets.z, across.y);
    }
    return clamp(at, insets.wx, ONE - insets.yz);
}

// For each side of a face, the widest rounding there that its marks pass over. They start at `first_mark`.
fn unresolved_widths(pattern: FacePattern, first_mark: u32) -> vec4u {
    let rows = first_mark + pattern.cells.x - 1u;
    let inner_grid = vec4u(from_marks(first_mark), from_marks(rows), from_marks(rows - 1u), from_marks(rows + pattern.cells.y - 2u));
    return gaps_around(inner_grid) / CELL_OVER_ROUNDING;
}
