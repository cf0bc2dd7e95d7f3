// Bounds what is left of each piece's second derivatives beside its face's model, and raises the
// face's spans to that. docs/error-bound.md derives every term.
//
// The piece is sampled where the lattice's lines cross, tile by tile. Its fourth derivatives bound
// what lies between the samples.

// The most spans each way in a tile.
const TILE = 4u;

// The spans again, as words that several pieces can raise at once.
@group(0) @binding(14) var<storage, read_write> span_words: array<atomic<u32>>;
const SPAN_WORDS = 8u;
const LENGTH_WORD = 6u;

var<private> hull: Hull;
var<private> tapers_along_v: bool;
var<private> has_pole: bool;

// The quarter of the face that a position is in.
fn band_of(position: u32) -> u32 {
    return position >> 28u;
}

// The spans of a tile along one axis, and the largest values on them in the piece's parameters.
struct Side {
    first: u32,
    end: u32,
    // The first band that they touch, and the last.
    bands: vec2u,
    step: f32,
    drift: f32,
    taper: f32,
    // Of the change over one span, times its length.
    drift_change: f32,
    taper_change: f32,
}

// From span `first`, as many as start in its band and before `limit`.
fn tile_side(first: u32, limit: u32, size: f32) -> Side {
    var a = lines[first];
    var side = Side(first, first, vec2u(band_of(a.position)), 0.0, 0.0, 0.0, 0.0, 0.0);
    while side.end < first + TILE && a.position < limit && band_of(a.position) == side.bands.x {
        side.end++;
        let b = lines[side.end];
        let step = to_unit(b.position - a.position);
        side.step = max(side.step, step / size);
        side.drift = max(side.drift, max(abs(a.drift), abs(b.drift)) * size);
        side.taper = max(side.taper, max(abs(a.taper), abs(b.taper)) * size);
        side.drift_change = max(side.drift_change, abs(b.drift - a.drift) * step);
        side.taper_change = max(side.taper_change, abs(b.taper - a.taper) * step);
        side.bands.y = band_of(b.position - 1u);
        a = b;
    }
    return side;
}

// How much more than at the samples each residual can be between them.
struct Slack {
    // Of ∂uu and of ∂vv.
    bends: vec2f,
    twist: f32,
    tapered_twist: f32,
}

fn slack_of(u: Side, v: Side) -> Slack {
    let steps = vec2f(u.step, v.step);
    let tangents = vec2f(between_samples(U, steps), between_samples(V, steps));
    let seconds = vec2f(between_samples(UU, steps), between_samples(VV, steps));
    let changes = vec2f(u.drift_change * derivative[UU], v.drift_change * derivative[VV]);
    let twist = between_samples(UV, steps);
    let taper = select(vec2f(u.taper * tangents.y, u.taper_change), vec2f(v.taper * tangents.x, v.taper_change), tapers_along_v);
    return Slack(
        seconds + vec2f(u.drift, v.drift) * tangents + changes / 4.0,
        twist,
        twist * (1.0 + f32(has_pole)) + taper.x + taper.y * derivative[UV] / 4.0,
    );
}

// Some (a, c) for which |A x² + 2 B x y + C y²| ≤ a x² + c y² in every direction. `bends` are the
// lengths of A and C, and `shares` say how to split the twist between them.
fn majorant(a: vec3f, b: vec3f, c: vec3f, bends: vec2f, shares: vec2f) -> vec2f {
    let by_lengths = bends + length(b) * shares;
    // By the square of the sum, which knows when the three point different ways.
    let mixed = abs(vec2f(dot(a, b), dot(b, c)));
    let ends = sqrt(bends * bends + 2.0 * mixed * shares);
    let middle = 2.0 * dot(b, b) + dot(a, c) + dot(mixed, shares.yx);
    let even = ends * shares.yx;
    let half_gap = (even.x - even.y) / 2.0;
    let rest = sqrt(half_gap * half_gap + max(middle, 0.0)) - (even.x + even.y) / 2.0;
    let by_squares = ends + max(rest, 0.0) * shares;
    return select(by_lengths, by_squares, dot(by_squares - by_lengths, shares.yx) < 0.0);
}

// The densities in u and v at one point of the lattice: without a taper, and with one.
fn densities(jet: Jet, at_u: Line, at_v: Line, v: f32, slack: Slack) -> vec4f {
    let size = focused_size();
    let scale = placement.scale / settings.unit;
    let along_u = jet.uu - at_u.drift * size.x * jet.u;
    let along_v = jet.vv - at_v.drift * size.y * jet.v;
    let speeds = vec2f(at_u.speed, at_v.speed) * size;
    let to_density = scale / (speeds * speeds);
    // The lines may have missed a twist that is here.
    let least_bend = 0.1 * (length(jet.uv) + slack.twist) * scale / (size.x * size.y);
    let aspect = clamp(sqrt(max(at_u.bend, least_bend) / max(at_v.bend, least_bend)) * size.x / size.y, 1e-6, 1e6);
    let shares = vec2f(aspect, 1.0 / aspect);
    let bends = vec2f(length(along_u), length(along_v));
    let plain = majorant(along_u, jet.uv, along_v, bends, shares) + slack.bends + slack.twist * shares;

    var twist = jet.uv;
    var tapered = bends + slack.bends;
    if !tapers_along_v {
        twist -= at_u.taper * size.x * jet.v;
        tapered.y = bends.y / at_u.width;
    } else if !has_pole {
        twist -= at_v.taper * size.y * jet.u;
        tapered.x = bends.x / at_v.width;
    } else if v > 0.0 {
        twist -= (at_v.taper * size.y + 1.0 / v) * jet.u;
        tapered.x = bends.x / (at_v.width * to_unit(at_v.position));
    } else {
        twist = vec3f();
        tapered.x = 0.0;
    }
    hull.twist = max(hull.twist, (length(twist) + slack.tapered_twist) * scale / (speeds.x * speeds.y));
    let slacks = slack.bends * to_density;
    hull.slack = max(hull.slack, select(slacks.y, slacks.x, tapers_along_v));
    return min(vec4f(plain, tapered) * to_density.xyxy, vec4f(UNBOUNDED * UNBOUNDED));
}

// 1 for the spans of a tile on either side of its line `index`.
fn spans_beside(index: u32) -> vec4f {
    return vec4f(vec4u(index) - vec4u(0u, 1u, 2u, 3u) <= vec4u(1u));
}

fn raise_spans(side: Side, bands: vec2u, plain: vec4f, tapered: vec4f) {
    for (var span = side.first; span < side.end; span++) {
        for (var band = bands.x; band <= bands.y; band++) {
            atomicMax(&span_words[SPAN_WORDS * span + band], bitcast<u32>(plain[span - side.first]));
        }
        atomicMax(&span_words[SPAN_WORDS * span + LENGTH_WORD], bitcast<u32>(tapered[span - side.first]));
    }
}

fn sample_tile(columns: Side, rows: Side) {
    let slack = slack_of(columns, rows);
    // A column for each density, with an entry for each span.
    var most = mat4x4f();
    for (var i = columns.first; i <= columns.end; i++) {
        let at_u = lines[i];
        let beside_u = spans_beside(i - columns.first);
        set_column(local_in(focused_area, vec2u(at_u.position)).x);
        for (var j = rows.first; j <= rows.end; j++) {
            let at_v = lines[j];
            let beside_v = spans_beside(j - rows.first);
            let v = local_in(focused_area, vec2u(at_v.position)).y;
            let found = densities(jet_at(v), at_u, at_v, v, slack);
            most = mat4x4f(
                max(most[0], found.x * beside_u),
                max(most[1], found.y * beside_v),
                max(most[2], found.z * beside_u),
                max(most[3], found.w * beside_v),
            );
        }
    }
    raise_spans(columns, rows.bands, most[0], most[2]);
    raise_spans(rows, columns.bands, most[1], most[3]);
}

// The line among `range` that is at `position`.
fn line_at(range: vec2u, position: u32) -> u32 {
    var low = range.x;
    var high = range.y - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = lines[middle].position < position;
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    return low;
}

// Starts the hull with the box around the loaded piece.
fn start_hull(piece: FaceInfo) {
    var low = vec3f(UNBOUNDED);
    var high = -low;
    for (var j = 0u; j <= piece.degree_v; j++) {
        for (var i = 0u; i <= piece.degree_u; i++) {
            let point = euclidean(point_at(piece, i, j));
            low = min(low, point);
            high = max(high, point);
        }
    }
    hull = Hull(place(placement, low), 0.0, place(placement, high), 0.0);
}

// The face that has piece `id`.
fn face_of_piece(id: u32) -> u32 {
    var low = select(0u, id, IS_LONE);
    var high = select(settings.face_count, id + 1u, IS_LONE);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_before = face_info(middle).first_piece <= id;
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
    }
    return low;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.piece_count {
        return;
    }
    let info = face_info(face_of_piece(id));
    if info.kernel != KERNEL {
        return;
    }
    let piece = with_piece(info, id - info.first_piece);
    load_piece(info, id - info.first_piece);
    has_pole = (info.poles & 1u) != 0u;
    tapers_along_v = taper_axis(info) == 1u;
    start_hull(piece);
    bound_derivatives(piece);

    let area = focused_area;
    let first = vec2u(line_at(lines_of(info, 0u), area.x), line_at(lines_of(info, 1u), area.y));
    let end = vec2u(line_at(lines_of(info, 0u), area.z), line_at(lines_of(info, 1u), area.w));
    var row = first.y;
    while row < end.y {
        let rows = tile_side(row, area.w, focused_size().y);
        var first_column = first.x;
        while first_column < end.x {
            let columns = tile_side(first_column, area.z, focused_size().x);
            sample_tile(columns, rows);
            first_column = columns.end;
        }
        row = rows.end;
    }
    // The taper's model is exact only for one pole, on the piece itself.
    if info.poles > 1u || (has_pole && area.y > 0u) {
        hull.twist = UNBOUNDED;
    }
    hulls[id] = hull;
}
