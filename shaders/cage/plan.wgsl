// Cuts each face into *tiles*, culls them, and gives its two rulers the zones that they need.
// docs/error-bound.md explains how. The tiles of each scheme come from `plan_tiles`.

// A proxy is split if its residual takes more than this share of the allowed error, or if it needs
// more cells than this.
const RESIDUAL_SHARE = 0.4;
const FEW_CELLS = 14.0;
// Sliding within the surface counts so much in a residual, in case the surface folds over.
const SLIDING_WEIGHT = 0.1;
// A tile with more segments than this is split, once or twice, so that marks gather where it bends.
const MANY_SEGMENTS = 6.0;
const FREE_SPLITS = 2u;
// A rough tile is halved at most so often, in u and v together.
const MOST_HALVINGS = 10u;
// A tile that is unevenly seen is split if it has more segments than this.
const FEW_SEGMENTS = 10.0;
// And if it cannot be split, it gets no more than this.
const MOST_IN_A_CLOSE_UP = 128.0;

@group(0) @binding(38) var<storage> counted: array<u32>;
@group(0) @binding(19) var<storage, read_write> planned: Planned;

// The face of this invocation, and the stretches that its rulers have so far.
var<private> face: u32;
var<private> stretch_counts: vec2u;
// The factor by which the budget has raised the allowed error.
var<private> slack: f32;
// Of its tiles that are in view, or −1 if there is none.
var<private> worst_error: f32;
// Whether some tile is out of view. No triangle may then reach from one tile into another.
var<private> is_clipped: bool;

// All or part of a node, or in Loop's scheme of the face.
struct Tile {
    area: vec4u,
    // For u and for v, a bit for each split that has made it, which is set if that halved the direction.
    // The last split has the lowest bit.
    halved: vec2u,
}

fn is_part(tile: Tile) -> bool {
    return any(tile.halved != vec2u());
}

fn first_part_of(tile: Tile, is_halved: vec2<bool>) -> Tile {
    let size = (tile.area.zw - tile.area.xy) >> vec2u(is_halved);
    return Tile(vec4u(tile.area.xy, tile.area.xy + size), 2u * tile.halved + vec2u(is_halved));
}

// The tile after `tile` and all its parts, u fastest. After the last comes the whole, which starts at `origin`.
fn tile_after(tile: Tile, origin: vec2u) -> Tile {
    var low = tile.area.xy;
    var size = tile.area.zw - low;
    var halved = tile.halved;
    var index = (low - origin) / size;
    // Up to the nearest split that has a part left.
    while any(halved != vec2u()) && all((halved & ~index & vec2u(1u)) == vec2u()) {
        let last = halved & vec2u(1u);
        low -= size * last;
        size <<= last;
        index >>= last;
        halved >>= vec2u(1u);
    }
    let is_first = (halved & ~index & vec2u(1u)) != vec2u();
    let in_next_row = select(low, vec2u(low.x - size.x * (halved.x & 1u), low.y + size.y), is_first.y);
    low = select(in_next_row, vec2u(low.x + size.x, low.y), is_first.x);
    return Tile(vec4u(low, low + size), halved);
}

// A split adds at most two zones to a ruler, and its parts must start on a zone's grain. The strips
// beside a crease always do: the sharpest is 2⁻¹⁰ of its face.
fn can_split(tile: Tile) -> bool {
    let size = tile.area.zw - tile.area.xy;
    let has_room = max(stretch_counts.x, stretch_counts.y) + 2u <= settings.zone_room;
    return ((size.x | size.y) % (2u * GRAIN) == 0u) & has_room & (effort < MAX_EFFORT);
}

fn sight_of_survey() -> Sight {
    let anchors = mat4x3f(survey.anchor, survey.anchor, survey.anchor, survey.anchor);
    return cell_sight((anchors + transpose(survey.corners.points)) * member.unit, bulge() * member.unit);
}

// Gives the tile that has been surveyed its segments, or else returns the directions in which it is
// better split. If it `has_children`, those have smaller residuals.
fn settle(tile: Tile, creases: u32, has_children: bool) -> vec2<bool> {
    // A tile starts where an earlier one ends.
    stretch_counts = vec2u(cut(2u * face, stretch_counts.x, tile.area.z), cut(2u * face + 1u, stretch_counts.y, tile.area.w));
    let sight = sight_of_survey();
    if !sight.is_visible {
        is_clipped = true;
        return vec2(false);
    }
    let allowed = min(slack * tolerance_at(sight.depth), UNBOUNDED);
    let size = vec2f(tile.area.zw - tile.area.xy) / f32(ONE);
    let is_outer = gaps_around(tile.area) == vec4u();
    let rim = Rim(is_outer, is_outer & (crease_codes(creases, FIRST_SIDE) != vec4u()));
    let may_slide = !any(rim.is_edge) & !survey.is_degenerate;
    let error_bound = select(survey.residual, max(survey.normal_residual, SLIDING_WEIGHT * survey.residual), may_slide);
    let left = max(allowed - error_bound, 0.2 * error_bound);
    let bend = bend_of(rim, left);
    let for_positions = rates_for(bend, left, size);
    let for_normals = shading_of(tile, creases, bend, allowed, slack);

    let is_one_cell = all(is_outer) & (error_at(bend, size) + error_bound <= allowed);
    let is_far_off = (error_bound > RESIDUAL_SHARE * allowed) & !is_one_cell;
    let is_costly = for_positions.x * for_positions.y > FEW_CELLS;
    let descends = has_children & (is_far_off | is_costly | for_normals.has_wide_rounding);

    let halvings = countOneBits(tile.halved);
    let is_exact_enough = bend.is_wild & all(for_positions <= vec2f(1.0));
    let is_rough = ((bend.is_rough & vec2(!is_exact_enough)) | for_normals.is_rough) & vec2(halvings.x + halvings.y < MOST_HALVINGS);
    var rates = max(for_positions, for_normals.rates);
    let most = max(rates.x, rates.y);
    let is_close_up = (most > FEW_SEGMENTS) & !sight.is_even;
    let is_dense = (most > MANY_SEGMENTS) & all(halvings < vec2u(FREE_SPLITS));
    if can_split(tile) & (descends | any(is_rough) | is_close_up | is_dense | (most > f32(MAX_SEGMENTS))) {
        return is_rough | vec2(!any(is_rough));
    }

    rates = min(rates, vec2f(select(f32(MAX_SEGMENTS), MOST_IN_A_CLOSE_UP, is_close_up)));
    // A division may be off by a bit, and a whole face has whole numbers.
    let densities = select(rates / size, rates, size == vec2f(1.0));
    raise(2u * face, tile.area.xz, densities.x);
    raise(2u * face + 1u, tile.area.yw, densities.y);
    worst_error = max(worst_error, asked_error(error_at(bend, rates) + error_bound, sight.depth));
    return vec2(false);
}

fn excess(sum: u32, limit: u32, least: u32) -> f32 {
    let count = f32(counted[sum]) + 4294967296.0 * f32(counted[sum + 1u]);
    return (count - f32(least)) / max(f32(limit) - f32(least), 1.0);
}

// Beyond the one cell that each face has, triangles go as 1 / error if they are many, and fall more
// slowly if they are few. So each round guesses more boldly than the last, and a lone guess is bold.
fn slack_after(round: u32) -> f32 {
    let sums = first_sum(round);
    let faces = counted[sums + FACE_SUM];
    let of_triangles = excess(sums + TRIANGLE_SUM, settings.max_triangles, 2u * faces);
    let of_vertices = excess(sums + VERTEX_SUM, settings.max_vertices, 4u * faces);
    let of_drawn = excess(sums + DRAWN_SUM, settings.budget, 2u * counted[sums + DRAWN_FACE_SUM]);
    let factor = 1.07 * largest(vec4f(of_triangles, of_vertices, of_drawn, 1.0));
    let boldness = select(f32(1u << round), 2.0, settings.rounds == 3u);
    let next = planned.slack[round] * exp2(min(log2(factor) * boldness, 50.0));
    return select(min(next, UNBOUNDED), UNBOUNDED, round + 2u >= settings.rounds);
}

@compute @workgroup_size(PLAN_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    face = id.y * (DISPATCH_ROW * PLAN_GROUP) + id.x;
    let round = counted[COUNTED_ROUNDS];
    slack = 1.0;
    for (var before = max(round, 1u) - 1u; before < round; before++) {
        slack = slack_after(before);
    }
    if face == 0u {
        let groups = workgroups(settings.face_count + 1u);
        planned.launches[round] = array(groups.x, groups.y, groups.z);
        planned.round = round;
        planned.slack[round] = slack;
    }
    if face >= settings.face_count {
        return;
    }
    let info = face_info(face);
    load_member(info.member);
    let least = Zone(ONE, code_of_density(f32(info.least_rate)));
    store_zone(2u * face, least);
    store_zone(2u * face + 1u, least);
    stretch_counts = vec2u(1u);
    worst_error = -1.0;
    if member.instances > 0u {
        plan_tiles(info);
    }
    report_error(max(worst_error, 0.0));
    let counts = select(stretch_counts, vec2u(), worst_error < 0.0);
    store_ruler(2u * face, counts.x, !is_clipped);
    store_ruler(2u * face + 1u, counts.y, !is_clipped);
}
