// Cuts each face into *tiles*, culls them, and gives its two rulers the zones that they need.
// docs/error-bound.md derives the bound. The tiles of each scheme come from `plan_tiles`.

// A proxy is split if its residual takes more than this share of the allowed error, or if it needs
// more cells than this. Its bend is greatest in one corner, and says little of the rest.
const RESIDUAL_SHARE = 0.6;
const FEW_CELLS = 14u;
// A tile with more segments than this is split, once or twice, so that marks gather where it bends.
const MANY_SEGMENTS = 6u;
const FREE_SPLITS = 2u;
// A tile that is unevenly seen is split if it has more segments than this.
const FEW_SEGMENTS = 10u;
// And if it cannot be split, it gets no more than this.
const MOST_IN_A_CLOSE_UP = 128u;

@group(0) @binding(38) var<storage> counted: array<u32>;
@group(0) @binding(19) var<storage, read_write> planned: Planned;

// The face of this invocation, and the zones that its rulers have so far.
var<private> face: u32;
var<private> zone_counts: vec2u;
// The factor by which the budget has raised the allowed error.
var<private> slack: f32;
// Of its tiles that are in view, or −1 if there is none.
var<private> worst_error: f32;

// A part of a node or of a band, which has been quartered so many times.
struct Tile {
    area: vec4u,
    splits: u32,
}

fn first_quarter(tile: Tile) -> Tile {
    return Tile(vec4u(tile.area.xy, (tile.area.xy + tile.area.zw) / 2u), tile.splits + 1u);
}

// The tile after `tile` and all its quarters, in the order of a Z. After the last comes `whole`.
fn next_quarter(tile: Tile, whole: vec4u) -> Tile {
    var size = tile.area.zw - tile.area.xy;
    var index = (tile.area.xy - whole.xy) / size;
    let levels = min(countTrailingZeros(~(index.x & index.y)), tile.splits);
    index >>= vec2u(levels);
    size <<= vec2u(levels);
    index = select(index + vec2u(1u, 0u), vec2u(index.x - 1u, index.y + 1u), (index.x & 1u) != 0u);
    let low = whole.xy + index * size;
    return Tile(select(vec4u(low, low + size), whole, levels == tile.splits), tile.splits - levels);
}

// Makes a zone of `ruler`, which has `count`, end at `position`. Returns how many it has then.
fn cut(ruler: u32, count: u32, position: u32) -> u32 {
    var index = ruler;
    var start = 0u;
    var zone = zone_at(index);
    while zone.end < position {
        start = zone.end;
        index += zone_step();
        zone = zone_at(index);
        effort++;
    }
    if position == start || position == zone.end {
        return count;
    }
    for (var later = ruler + count * zone_step(); later > index + zone_step(); later -= zone_step()) {
        zones[later] = zones[later - zone_step()];
    }
    store_zone(index, Zone(position, share(zone.segments, position - start, zone.end - start)));
    store_zone(index + zone_step(), Zone(zone.end, share(zone.segments, zone.end - position, zone.end - start)));
    return count + 1u;
}

// Makes zones end on both lines through `corner`.
fn cut_at(corner: vec2u) {
    zone_counts = vec2u(cut(2u * face, zone_counts.x, corner.x), cut(2u * face + 1u, zone_counts.y, corner.y));
}

// Makes the zones of `ruler` within `range` as fine as so many segments.
fn raise(ruler: u32, range: vec2u, count: u32) {
    var index = ruler;
    var start = select(range.y, 0u, count > 1u);
    while start < range.y {
        let zone = zone_at(index);
        let needed = share(count, zone.end - start, range.y - range.x);
        if start >= range.x && needed > zone.segments {
            store_zone(index, Zone(zone.end, needed));
        }
        start = zone.end;
        index += zone_step();
        effort++;
        if start >= range.y { break; }
    }
}

// A split adds at most two zones to a ruler, and its parts must start on a zone's grain. The strips
// beside a crease always do: the sharpest is 2⁻¹⁰ of its face.
fn can_split(tile: Tile) -> bool {
    let size = tile.area.zw - tile.area.xy;
    let has_room = max(zone_counts.x, zone_counts.y) + 2u <= settings.zone_room;
    return ((size.x | size.y) % (2u * GRAIN) == 0u) & has_room & (effort < MAX_EFFORT);
}

// What the camera makes of a tile.
struct Sight {
    is_visible: bool,
    // Whether it is all in view, and less than twice as deep at one end as at the other.
    is_even: bool,
    depth: f32,
    allowed: f32,
}

// For the tile that `bend` is of. Its `corners` are in the member's unit.
fn sight_of(corners: mat4x3f) -> Sight {
    let placed = corners * member.unit;
    let margin = error_at(vec2u(1u)) * member.unit;
    let a = extent_of(placed[0]);
    let b = extent_of(placed[1]);
    let c = extent_of(placed[2]);
    let d = extent_of(placed[3]);
    let extent = either(either(a, b), either(c, d));
    let depth = max(depth_of(extent, margin), depth_by_distance(placed, margin));
    let inside = min(min(min(a.lower, a.upper), min(b.lower, b.upper)), min(min(c.lower, c.upper), min(d.lower, d.upper)));
    let is_even = all(inside >= vec3f()) & (largest(vec4f(a.depth, b.depth, c.depth, d.depth)) <= 2.0 * depth);
    return Sight(is_visible(extent, margin), is_even, depth, min(slack * tolerance_at(depth), UNBOUNDED));
}

// Gives the tile that `bend` is of its segments, or returns false if it is better split. As one flat
// block it has `flat_error`. If it `has_children`, a smaller tile has a smaller residual.
fn settle(tile: Tile, sight: Sight, flat_error: f32, has_children: bool) -> bool {
    if !sight.is_visible {
        return true;
    }
    var error = min(error_at(vec2u(1u)), flat_error);
    if error > sight.allowed {
        let stray = 2.0 * length(bend.residual);
        let can_descend = can_split(tile) & has_children;
        if can_descend & (stray > RESIDUAL_SHARE * sight.allowed) {
            return false;
        }
        var rates = rates_for(max(sight.allowed, 1.2 * stray));
        let most = max(rates.x, rates.y);
        let is_close_up = (most > FEW_SEGMENTS) & !sight.is_even;
        let is_costly = (can_descend & (stray > 0.0) & (rates.x * rates.y > FEW_CELLS))
            | ((most > MANY_SEGMENTS) & (tile.splits < FREE_SPLITS));
        if can_split(tile) & (is_close_up | is_costly | (most == MAX_SEGMENTS)) {
            return false;
        }
        rates = select(rates, min(rates, vec2u(MOST_IN_A_CLOSE_UP)), is_close_up);
        error = min(error, error_at(rates));
        raise(2u * face, tile.area.xz, rates.x);
        raise(2u * face + 1u, tile.area.yw, rates.y);
    }
    worst_error = max(worst_error, asked_error(error, sight.depth));
    return true;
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

fn store_ruler(ruler: u32, count: u32) {
    var total = 0u;
    for (var index = 0u; index < count; index++) {
        total += zone_at(ruler + index * zone_step()).segments;
    }
    rulers[ruler] = Ruler(total, f32(count));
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
    store_zone(2u * face, Zone(ONE, info.least_rate));
    store_zone(2u * face + 1u, Zone(ONE, info.least_rate));
    zone_counts = vec2u(1u);
    worst_error = -1.0;
    if member.instances > 0u {
        plan_tiles(info);
    }
    report_error(max(worst_error, 0.0));
    let counts = select(zone_counts, vec2u(), worst_error < 0.0);
    store_ruler(2u * face, counts.x);
    store_ruler(2u * face + 1u, counts.y);
}
