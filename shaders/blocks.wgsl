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
const MOST_STEPS = 30000u;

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

// What earlier frames have found of each choice for each face of a cage. It is cleared when points move.
struct Finding {
    // The error, or if the search stopped short then less.
    error: f32,
    is_exact: u32,
}

@group(0) @binding(37) var<storage, read_write> findings: array<Finding>;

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
    let diagonals = mat2x3f(offsets[2], offsets[3] - offsets[1]) * (1.0 / member.unit);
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

fn is_hopeful(error: f32, allowed: f32) -> bool {
    return error <= allowed && effort <= MOST_STEPS;
}

fn overlap(a: vec4u, b: vec4u) -> bool {
    return all(max(a.xy, b.xy) < min(a.zw, b.zw));
}

// The first piece from `first` on that covers some of `block`, or else their number.
fn next_piece(info: FaceInfo, block: vec4u, first: u32) -> u32 {
    let piece_count = layout_of(info).piece_count;
    var piece = first;
    while piece < piece_count && !overlap(area_of(info, piece), block) {
        piece++;
    }
    return piece;
}

// In the mesh's units. It stops short once that is more than `allowed`, or the effort is spent.
fn block_error(info: FaceInfo, block: vec4u, allowed: f32) -> f32 {
    let piece_count = layout_of(info).piece_count;
    effort += 200u + piece_count;
    let is_convex = start_slab(info, block);
    var piece = next_piece(info, block, select(piece_count, 0u, is_convex && is_hopeful(slab_error(), allowed)));
    while piece < piece_count {
        load_piece(info, piece);
        let low = max(focused_area.xy, block.xy);
        let high = min(focused_area.zw, block.zw);
        // The hull of a half is much closer to the surface than that of the whole.
        let halves = 1u + vec2u(2u * (high - low) > block.zw - block.xy) * u32(KERNEL != GENERAL);
        let size = (high - low) / halves;
        for (var which = 0u; which < halves.x * halves.y; which++) {
            let index = vec2u(which % halves.x, which / halves.x);
            add_part(with_piece(info, piece), block, vec4u(low + index * size, high - (halves - 1u - index) * size));
        }
        piece = next_piece(info, block, select(piece_count, piece + 1u, is_hopeful(slab_error(), allowed)));
    }
    return select(UNBOUNDED, slab_error(), is_convex && slab_error() < UNBOUNDED);
}

// The largest `block_error` in a face that is cut into so many blocks.
fn error_of_blocks(info: FaceInfo, counts: vec2u, allowed: f32) -> f32 {
    var worst = 0.0;
    for (var block = 0u; block < counts.x * counts.y && is_hopeful(worst, allowed); block++) {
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

// The segments that so many blocks take.
fn rates_of(info: FaceInfo, counts: vec2u) -> vec2u {
    return counts * ((info.least_rate + counts - 1u) / counts);
}

// How many of the choices take fewer cells than the face's rulers do.
fn saving_choices(id: u32, info: FaceInfo) -> u32 {
    let cells = f32(wanted(rulers[2u * id]) * wanted(rulers[2u * id + 1u]));
    // Blocks pay off on a cage's faces. They cannot keep the zones of a close-up.
    let tries_several = KERNEL == CUBIC && (info.flags & HAS_CAPS) != 0u && plans[2u * id].zone_count == 0u;
    var count = 0u;
    // Nor can they follow the normal.
    var is_saving = plans[2u * id].feature_width + plans[2u * id + 1u].feature_width == 0.0;
    for (var choice = 0u; choice < select(1u, CHOICE_COUNT, tries_several) && is_saving; choice++) {
        let rates = rates_of(info, CHOICES[choice]);
        is_saving = SAVING * f32(rates.x * rates.y) <= cells;
        count += u32(is_saving);
    }
    return count;
}

// Chunks that share a seam must choose alike, so they keep nothing from earlier frames.
fn remembers(info: FaceInfo) -> bool {
    return (info.flags & HAS_CAPS) != 0u && settings.is_alone != 0u;
}

fn finding_of(id: u32, info: FaceInfo, choice: u32) -> Finding {
    if remembers(info) {
        return findings[CHOICE_COUNT * id + choice];
    }
    return Finding();
}

// This invocation's first choice in `range` that is not known to fail, or else a number past it.
fn next_choice(id: u32, info: FaceInfo, range: vec2u, allowed: f32) -> u32 {
    var choice = range.x;
    while choice < range.y && finding_of(id, info, choice).error > allowed {
        choice += TEAM;
    }
    return choice;
}

// Mesa counts the loops of neighbouring invocations together, so they can pass its limit although
// each keeps to its effort. From then on every loop ends after one round.
fn loops_still_run(info: FaceInfo) -> bool {
    var rounds = 0u;
    while rounds <= info.degree_u {
        rounds++;
    }
    return rounds > 1u;
}

struct Found {
    // CHOICE_COUNT if there is none.
    choice: u32,
    error: f32,
}

// This invocation's first choice before `end` whose error is allowed.
fn search(id: u32, info: FaceInfo, end: u32, allowed: f32) -> Found {
    var found = Found(CHOICE_COUNT, 0.0);
    var choice = next_choice(id, info, vec2u(rank, end), allowed);
    while choice < end {
        var finding = finding_of(id, info, choice);
        if finding.is_exact == 0u {
            finding.error = error_of_blocks(info, CHOICES[choice], allowed);
            finding.is_exact = u32(is_hopeful(finding.error, allowed) && loops_still_run(info));
            if remembers(info) {
                findings[CHOICE_COUNT * id + choice] = finding;
            }
        }
        if finding.is_exact != 0u {
            found = Found(choice, finding.error);
        }
        choice = next_choice(id, info, vec2u(select(choice + TEAM, end, finding.is_exact != 0u), end), allowed);
    }
    return found;
}

// The invocations of a team share the choices of one face.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    join_team(invocation_id);
    let id = min(team, settings.face_count - 1u);
    let info = face_info(id);
    let is_wanted = team < settings.face_count && info.kernel == KERNEL;
    load_member(info.member);
    let bound = bounds[id];
    let depth = face_sight(bound).depth;
    var found = Found(CHOICE_COUNT, 0.0);
    if is_wanted {
        found = search(id, info, saving_choices(id, info), allowed_at(bound, depth) * member.unit);
    }
    // All have read the rulers before one writes them.
    if TEAM > 1u {
        storageBarrier();
    }
    let first = u32(-team_max(vec4f(-f32(found.choice))).x);
    if !is_wanted || rank != first % TEAM {
        return;
    }
    if first < CHOICE_COUNT {
        let counts = CHOICES[first];
        let rates = rates_of(info, counts);
        let seen = seen_error(bound, found.error / member.unit, depth);
        use_blocks(2u * id, counts.x, rates.x, first == 0u, seen);
        use_blocks(2u * id + 1u, counts.y, rates.y, first == 0u, seen);
    }
    report_error(plans[2u * id].error);
}
