// Bounds what is left of each piece's second derivatives beside its face's model, and raises the
// face's peaks to that. docs/error-bound.md derives every term.
//
// The piece is sampled where the lattice's lines cross, in tiles that a team shares. Its fourth
// derivatives bound what lies between the samples.

// The most spans each way in a tile.
const TILE = 4u;

// The peaks again, as words that several pieces can raise at once.
@group(0) @binding(35) var<storage, read_write> peak_words: array<atomic<u32>>;
const PEAK_WORDS = 5u;
const TAPERED_WORD = 4u;

// Bounds on the lengths of the piece's derivatives, each row from most in u to most in v.
struct Magnitudes {
    second: vec3f,
    third: vec4f,
    // The fourth: ∂uu of the second derivatives, and ∂vv of them.
    fourth_u: vec3f,
    fourth_v: vec3f,
}

var<private> magnitudes: Magnitudes;
// The twist and the slack of the piece's hull, so far.
var<private> leftovers: vec2f;
// The lines in v of the tile.
var<private> rows: array<Line, TILE + 1u>;

// How much more than at the samples each residual can be between them.
struct Slack {
    // Of ∂uu and of ∂vv.
    bends: vec2f,
    twist: f32,
    tapered_twist: f32,
}

fn slack_of(u: Station, v: Station) -> Slack {
    // How far the first and the second derivatives deviate from their bilinear interpolants.
    let tangents = magnitudes.third.xy * u.sag + magnitudes.third.zw * v.sag;
    let seconds = magnitudes.fourth_u * u.sag + magnitudes.fourth_v * v.sag;
    let changes = vec3f(u.drift_change, u.taper_change + v.taper_change, v.drift_change) * magnitudes.second / 4.0;
    return Slack(
        seconds.xz + vec2f(u.most_drift, v.most_drift) * tangents + changes.xz,
        seconds.y,
        seconds.y * (1.0 + f32(has_pole)) + dot(vec2f(v.most_taper, u.most_taper), tangents) + changes.y,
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
fn densities(jet: Jet, u: Station, v: Station) -> vec4f {
    let slack = slack_of(u, v);
    let size = focused_size();
    let scale = placement.scale / member.unit;
    let along_u = jet.uu - u.drift * jet.u;
    let along_v = jet.vv - v.drift * jet.v;
    let bends = vec2f(length(along_u), length(along_v));
    // The lines may have missed a twist that is here.
    let least_bend = 0.1 * (length(jet.uv) + slack.twist) * scale / (size.x * size.y);
    let aspect = clamp(sqrt(max(u.bend, least_bend) / max(v.bend, least_bend)) * size.x / size.y, 1e-6, 1e6);
    let shares = vec2f(aspect, 1.0 / aspect);
    let plain = majorant(along_u, jet.uv, along_v, bends, shares) + slack.bends + slack.twist * shares;

    let twist = length(jet.uv - u.taper * jet.v - v.taper * jet.u) * v.has_width + slack.tapered_twist;
    // The slack across the taper is added later, because the width may vanish.
    let is_along = vec2u(tapering_axis) == vec2u(0u, 1u);
    let tapered = select(bends * vec2f(v.inverse_width, u.inverse_width), bends + slack.bends, is_along);

    let inverses = vec2f(u.inverse_speed, v.inverse_speed);
    let to_density = scale * inverses * inverses;
    let slacks = slack.bends * to_density;
    leftovers = max(leftovers, vec2f(twist * scale * inverses.x * inverses.y, slacks[1u - tapering_axis]));
    return min(vec4f(plain, tapered) * to_density.xyxy, vec4f(UNBOUNDED * UNBOUNDED));
}

// 1 for the spans of a tile on either side of its line `index`.
fn spans_beside(index: u32) -> vec4f {
    return vec4f(vec4u(index) - vec4u(0u, 1u, 2u, 3u) <= vec4u(1u));
}

// `across` are the first and the last line of the tile on the other axis.
fn raise_peak(span: u32, across: vec2u, plain: vec4f, tapered: f32) {
    for (var band = across.x >> 28u; band <= (across.y - 1u) >> 28u; band++) {
        atomicMax(&peak_words[PEAK_WORDS * span + band], bitcast<u32>(plain[band]));
    }
    atomicMax(&peak_words[PEAK_WORDS * span + TAPERED_WORD], bitcast<u32>(tapered));
}

// What is found on one column of a tile.
struct Column {
    // The densities in u: for each band, and with a taper.
    bands_u: vec4f,
    tapered_u: f32,
    // Those in v, for each span: without a taper, and with one.
    plain_v: vec4f,
    tapered_v: vec4f,
}

fn sample_column(u: Station, span_count: u32) -> Column {
    set_column(u.at);
    var most = Column();
    var before = rows[0];
    var line = before;
    for (var index = 0u; index <= span_count; index++) {
        let after = rows[min(index + 1u, span_count)];
        let v = station_of(before, line, after, 1u);
        let found = densities(jet_at(v.at), u, v);
        most = Column(
            max(most.bands_u, found.x * bands_between(before, after)),
            max(most.tapered_u, found.z),
            max(most.plain_v, found.y * spans_beside(index)),
            max(most.tapered_v, found.w * spans_beside(index)),
        );
        before = line;
        line = after;
    }
    return most;
}

// The tile from the lines `first` to the lines `last`.
fn sample_tile(first: vec2u, last: vec2u) {
    let span_count = last.y - first.y;
    for (var index = 0u; index <= span_count; index++) {
        rows[index] = line_at(first.y + index);
    }
    // For the spans in v: a column for each band, and the densities with a taper.
    var plain = mat4x4f();
    var tapered = vec4f();
    var previous = Column();
    var before = line_at(first.x);
    var line = before;
    let start = line.position;
    for (var index = first.x; index <= last.x; index++) {
        var after = line;
        if index < last.x {
            after = line_at(index + 1u);
        }
        let found = sample_column(station_of(before, line, after, 0u), span_count);
        if index > first.x {
            let across = vec2u(rows[0].position, rows[span_count].position);
            raise_peak(index - 1u, across, max(previous.bands_u, found.bands_u), max(previous.tapered_u, found.tapered_u));
        }
        let bands = bands_between(before, after);
        plain = mat4x4f(
            max(plain[0], bands.x * found.plain_v),
            max(plain[1], bands.y * found.plain_v),
            max(plain[2], bands.z * found.plain_v),
            max(plain[3], bands.w * found.plain_v),
        );
        tapered = max(tapered, found.tapered_v);
        previous = found;
        before = line;
        line = after;
    }
    for (var span = 0u; span < span_count; span++) {
        let bands = vec4f(plain[0][span], plain[1][span], plain[2][span], plain[3][span]);
        raise_peak(first.y + span, vec2u(start, line.position), bands, tapered[span]);
    }
}

// The line among `range` that is at `position`.
fn find_line(range: vec2u, position: u32) -> u32 {
    if IS_LONE {
        return select(range.y - 1u, range.x, position == 0u);
    }
    var low = range.x;
    var high = range.y - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = line_at(middle).position < position;
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    return low;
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

// Samples this invocation's share of the tiles of the loaded piece.
fn sample_tiles(info: FaceInfo) {
    has_pole = (info.poles & 1u) != 0u;
    tapering_axis = taper_axis(info);
    let in_u = lines_of(info, 0u);
    let in_v = lines_of(info, 1u);
    let first = vec2u(find_line(in_u, focused_area.x), find_line(in_v, focused_area.y));
    let last = vec2u(find_line(in_u, focused_area.z), find_line(in_v, focused_area.w));
    let counts = (last - first + TILE - 1u) / TILE;
    for (var tile = rank; tile < counts.x * counts.y; tile += TEAM) {
        let start = first + TILE * vec2u(tile % counts.x, tile / counts.x);
        sample_tile(start, min(start + TILE, last));
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    join_team(id);
    let info = face_info(face_of_piece(min(team, settings.piece_count - 1u)));
    load_member(info.member);
    let is_wanted = team < settings.piece_count && info.kernel == KERNEL;
    let piece = with_piece(info, team - info.first_piece);
    var corners = mat2x3f();
    if is_wanted {
        load_piece(info, team - info.first_piece);
        corners = box_of_net(piece);
    }
    magnitudes = bound_derivatives(piece, is_wanted);
    if is_wanted {
        sample_tiles(info);
    }
    let most = team_max(vec4f(leftovers, 0.0, 0.0));
    if is_wanted && rank == 0u {
        // The taper's model is exact only for one pole, on the piece itself.
        let twist = select(most.x, UNBOUNDED, info.poles > 1u || (has_pole && focused_area.y > 0u));
        hulls[team] = Hull(place(placement, corners[0]), twist, place(placement, corners[1]), most.y);
    }
}
