// Tries to cut each face into a few equal blocks that are each nearly flat, in place of following
// its profile.
//
// A profile bounds the distance between points with equal parameters. That is far too strict where
// a surface is flat but its parameters are bent, as on a plane NURBS or round an extraordinary vertex.
// Here the control points of a block are compared with a flat quadrilateral instead. They hold the
// surface in their hull, so the result is true for any triangles that fill the block.

const CHOICE_COUNT = 20u;
// The numbers of blocks in u and v that are tried, fewest first.
const CHOICES = array<vec2u, CHOICE_COUNT>(
    vec2(1, 1), vec2(2, 1), vec2(1, 2), vec2(3, 1), vec2(1, 3), vec2(2, 2), vec2(4, 1), vec2(1, 4), vec2(3, 2), vec2(2, 3),
    vec2(4, 2), vec2(2, 4), vec2(3, 3), vec2(4, 3), vec2(3, 4), vec2(4, 4), vec2(6, 4), vec2(4, 6), vec2(6, 6), vec2(8, 8),
);
// Blocks put marks on their seams that a neighbour may not need, so they must save this factor.
const SAVING = 1.15;
// The search is given up after so many steps, which keeps it within Mesa's limit on loops.
const MAX_EFFORT = 30000u;

// A convex quadrilateral in a plane, and how far some points are from it.
struct Slab {
    origin: vec3f,
    // The plane's x and y, and its normal.
    axes: mat3x3f,
    // With an entry for each side: the x and the y of its start and of its unit direction.
    starts: mat2x4f,
    directions: mat2x4f,
    lengths: vec4f,
    lowest: f32,
    highest: f32,
    squared_outside: f32,
    // How far the surface's own sides sag into the quadrilateral.
    inward: f32,
}

var<private> slab: Slab;
var<private> effort: u32;

// Starts the slab on the corners of `block`, and returns whether they are convex. Its center goes in
// too, which is enough to turn most curved blocks down.
fn start_slab(info: FaceInfo, block: vec4u) -> bool {
    var corners = mat4x3f();
    var center = vec3f();
    for (var corner = 0u; corner <= 4u; corner++) {
        let at = select(block.xy, block.zw, vec2(corner == 1u || corner == 2u, corner >= 2u));
        center = position_on_face(info, select(at, (block.xy + block.zw) / 2u, corner == 4u));
        if corner < 4u {
            corners = mat4x3f(corners[1], corners[2], corners[3], center);
        }
    }
    let origin = corners[0];
    let offsets = mat4x3f(vec3f(), corners[1] - origin, corners[2] - origin, corners[3] - origin);
    let diagonals = mat2x3f(offsets[2], offsets[3] - offsets[1]) * (1.0 / settings.unit);
    let first = diagonals[0] / max(length(diagonals[0]), 1e-18);
    let across = cross(first, diagonals[1] / max(length(diagonals[1]), 1e-18));
    let axes = mat3x3f(first, cross(unit(across), first), unit(across));
    let starts = mat2x4f(axes[0] * offsets, axes[1] * offsets);
    let x = starts[0].yzwx - starts[0];
    let y = starts[1].yzwx - starts[1];
    let lengths = sqrt(x * x + y * y);
    let inverses = 1.0 / max(lengths, vec4f(1e-30));
    let height = dot(center - origin, axes[2]);
    slab = Slab(origin, axes, starts, mat2x4f(x * inverses, y * inverses), lengths, min(height, 0.0), max(height, 0.0), 0.0, 0.0);
    return dot(across, across) > 1e-12 && all(x * y.yzwx >= y * x.yzwx);
}

// Takes in a control point of the loaded piece, which may be on some of the block's sides.
fn add_point(point: vec4f, on_sides: vec4<bool>) {
    let p = (placement.anchor - slab.origin + placement.scale * euclidean(point)) * slab.axes;
    slab.lowest = min(slab.lowest, p.z);
    slab.highest = max(slab.highest, p.z);
    let x = p.x - slab.starts[0];
    let y = p.y - slab.starts[1];
    let is_inside = y * slab.directions[0] >= x * slab.directions[1];
    let along = clamp(x * slab.directions[0] + y * slab.directions[1], vec4f(), slab.lengths);
    let off_x = x - along * slab.directions[0];
    let off_y = y - along * slab.directions[1];
    let squares = off_x * off_x + off_y * off_y;
    slab.squared_outside = max(slab.squared_outside, select(-largest(-squares), 0.0, all(is_inside)));
    slab.inward = max(slab.inward, sqrt(largest(select(vec4f(), squares, on_sides & is_inside))));
}

fn slab_error() -> f32 {
    return length(vec2f(slab.highest - slab.lowest, sqrt(slab.squared_outside) + slab.inward));
}

fn blossom(x: f32, y: f32, z: f32) -> vec4f {
    let rest = 1.0 - vec3f(x, y, z);
    let pair = vec3f(rest.x * rest.y, x * rest.y + rest.x * y, x * y);
    return vec4f(pair * rest.z, 0.0) + vec4f(0.0, pair * z);
}

// The weights of a cubic's control points in those of its stretch from `a` to `b`.
fn segment_weights(a: f32, b: f32) -> mat4x4f {
    return mat4x4f(blossom(a, a, a), blossom(a, a, b), blossom(a, b, b), blossom(b, b, b));
}

fn net_row(piece: FaceInfo, j: u32) -> mat4x4f {
    return mat4x4f(point_at(piece, 0u, j), point_at(piece, 1u, j), point_at(piece, 2u, j), point_at(piece, 3u, j));
}

// Takes in the `part` of `block` that the loaded piece covers. Only a bicubic net is cut to it.
fn add_part(piece: FaceInfo, block: vec4u, part: vec4u) {
    let is_outer = part.yzwx == block.yzwx;
    let last = vec2u(piece.degree_u, piece.degree_v);
    if KERNEL == GENERAL {
        effort += (last.x + 1u) * (last.y + 1u);
        for (var j = 0u; j <= last.y; j++) {
            for (var i = 0u; i <= last.x; i++) {
                add_point(point_at(piece, i, j), is_outer & vec4(j == 0u, i == last.x, j == last.y, i == 0u));
            }
        }
        return;
    }
    effort += 20u;
    let low = local_in(focused_area, part.xy);
    let high = local_in(focused_area, part.zw);
    let along_u = segment_weights(low.x, high.x);
    let rows = array(net_row(piece, 0u), net_row(piece, 1u), net_row(piece, 2u), net_row(piece, 3u));
    for (var j = 0u; j < 4u; j++) {
        let at = select(vec3f(low.y), vec3f(high.y), vec3u(j) > vec3u(2u, 1u, 0u));
        let weights = blossom(at.x, at.y, at.z);
        let row = (weights.x * rows[0] + weights.y * rows[1] + weights.z * rows[2] + weights.w * rows[3]) * along_u;
        add_point(row[0], is_outer & vec4(j == 0u, false, j == 3u, true));
        add_point(row[1], is_outer & vec4(j == 0u, false, j == 3u, false));
        add_point(row[2], is_outer & vec4(j == 0u, false, j == 3u, false));
        add_point(row[3], is_outer & vec4(j == 0u, true, j == 3u, false));
    }
}

// In the mesh's units. UNBOUNDED if it is more than `allowed`.
fn block_error(info: FaceInfo, block: vec4u, allowed: f32) -> f32 {
    let piece_count = layout_of(info).piece_count;
    effort += 200u + piece_count;
    var is_allowed = start_slab(info, block) && slab_error() <= allowed;
    for (var piece = 0u; piece < piece_count && is_allowed; piece++) {
        let area = area_of(info, piece);
        let low = max(area.xy, block.xy);
        let high = min(area.zw, block.zw);
        if any(low >= high) {
            continue;
        }
        load_piece(info, piece);
        // The hull of a half is much closer to the surface than that of the whole.
        let halves = 1u + vec2u(2u * (high - low) > block.zw - block.xy) * u32(KERNEL != GENERAL);
        let size = (high - low) / halves;
        for (var which = 0u; which < halves.x * halves.y; which++) {
            let index = vec2u(which % halves.x, which / halves.x);
            add_part(with_piece(info, piece), block, vec4u(low + index * size, high - (halves - 1u - index) * size));
        }
        is_allowed = slab_error() <= allowed && effort <= MAX_EFFORT;
    }
    return select(UNBOUNDED, slab_error(), is_allowed);
}

// The same for a face that is cut into so many blocks.
fn error_of_blocks(info: FaceInfo, counts: vec2u, allowed: f32) -> f32 {
    var worst = 0.0;
    for (var block = 0u; block < counts.x * counts.y && worst < UNBOUNDED; block++) {
        let index = vec2u(block % counts.x, block / counts.x);
        let high = select((index + 1u) * (ONE / counts), vec2u(ONE), index + 1u == counts);
        worst = max(worst, block_error(info, vec4u(index * (ONE / counts), high), allowed));
    }
    return worst;
}

// Gives one direction of a face `count` blocks and `rate` segments. One block has this `error`.
fn use_blocks(plan_id: u32, count: u32, rate: u32, is_whole: bool, error: f32) {
    var plan = plans[plan_id];
    if is_whole {
        plan.allowed = UNBOUNDED;
        plan.allowed_on_seams = UNBOUNDED;
        plan.error = error;
    } else if plan.allowed < UNBOUNDED {
        // What the profile allows is still needed, should the budget take blocks away.
        plan.allowed *= rulers[plan_id].tightening;
    }
    plan.first_zone = count * (count - 1u) / 2u;
    plan.zone_count = count;
    plan.is_dense = u32(rate > 1u);
    plans[plan_id] = plan;
    rulers[plan_id] = Ruler(rate | (plan.least_rate << LEAST_SHIFT), 1.0);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.face_count {
        return;
    }
    let info = face_info(id);
    let cells = f32(wanted(rulers[2u * id]) * wanted(rulers[2u * id + 1u]));
    if info.kernel != KERNEL || cells == 0.0 {
        return;
    }
    let bound = bounds[id];
    let depth = depth_of(box_extent(bound, 1.0), 0.0);
    let allowed = allowed_at(bound, depth) * settings.unit;
    // Blocks pay off on a cage's faces. They cannot keep the zones of a close-up.
    let tries_several = KERNEL == CUBIC && info.has_caps != 0u && plans[2u * id].zone_count == 0u;
    for (var choice = 0u; choice < select(1u, CHOICE_COUNT, tries_several); choice++) {
        let counts = CHOICES[choice];
        let rates = counts * ((info.least_rate + counts - 1u) / counts);
        if SAVING * f32(rates.x * rates.y) > cells {
            break;
        }
        let error = error_of_blocks(info, counts, allowed);
        if error < UNBOUNDED {
            let seen = seen_error(bound, error / settings.unit, depth);
            use_blocks(2u * id, counts.x, rates.x, choice == 0u, seen);
            use_blocks(2u * id + 1u, counts.y, rates.y, choice == 0u, seen);
            break;
        }
    }
    atomicMax(&tally.error, bitcast<u32>(plans[2u * id].error));
}
