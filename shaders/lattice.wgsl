// Fits a model of speed and width to the lines of each face's lattice, one axis for each team.
// Any model gives a true bound. The better it fits, the tighter that is.

// The speed or the width changes by at most e to this power in one span.
const MAX_GROWTH = 0.5;
// And by about this factor over the whole face.
const MAX_RATIO = 1e4;
// A normal fades away as the cross product of the tangents falls below this.
const LEAST_AREA = 1e-6;

fn limited(rate: f32, limit: f32, value: f32) -> f32 {
    return clamp(rate, select(-limit, 0.0, value < 1.0 / MAX_RATIO), select(limit, 0.0, value > MAX_RATIO));
}

// Those at the three points of the line that was sampled last.
var<private> normals: mat3x3f;

// The drift and the taper that best fit three points of a line, their worst bend, and how their normals
// have turned from the last ones.
fn sample_line(info: FaceInfo, axis: u32, position: u32) -> Line {
    // Each for the drift, and for the taper.
    var products = vec2f();
    var squares = vec2f(1e-30);
    var bend = 1e-20;
    var turn = 0.0;
    var pace = 0.0;
    if IS_LONE {
        set_line(axis == 1u, to_unit(position));
    }
    for (var sixths = 1u; sixths < 6u; sixths += 2u) {
        let across = sixths * (ONE / 6u);
        let point = select(vec2u(position, across), vec2u(across, position), axis == 1u);
        if !IS_LONE {
            if focus(info, point) || sixths == 1u {
                set_line(axis == 1u, local_in(focused_area, point)[axis]);
            }
        }
        // On the line, u runs along the axis and v across it.
        let jet = jet_at(local_in(focused_area, point)[1u - axis]);
        let scale = placement.scale / member.unit;
        let per = 1.0 / select(focused_size(), focused_size().yx, axis == 1u);
        let tangent = jet.u * (scale * per.x);
        let other = jet.v * (scale * per.y);
        let second = jet.uu * (scale * per.x * per.x);
        let mixed = jet.uv * (scale * per.x * per.y);
        var twist = mixed;
        if axis == 1u && (info.poles & 1u) != 0u {
            // The width grows from a pole in proportion to v. That part is known, and is left out.
            twist = (mixed - other / to_unit(max(position, 1u))) * f32(position > 0u);
        }
        let own = vec2f(dot(tangent, tangent), dot(other, other));
        let padded = own + 1e-8 * (own.x + own.y) + 1e-30;
        products += vec2f(dot(second, tangent), dot(twist, other));
        squares += padded;
        let sideways = second - tangent * (dot(second, tangent) / padded.x);
        bend = max(bend, length(sideways) + 0.3 * length(mixed));
        let own_turn = dot(normals[0], tangent) * inverseSqrt(padded.x);
        turn = select(turn, own_turn, abs(own_turn) > abs(turn));
        pace = max(pace, own.x);
        let area = cross(jet.u, jet.v);
        normals = mat3x3f(normals[1], normals[2], area * inverseSqrt(dot(area, area) + LEAST_AREA * LEAST_AREA));
    }
    let rates = products / squares;
    return Line(position, rates.x, 0.0, rates.y, 0.0, bend, turn, sqrt(pace));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    join_team(id);
    let axis = team & 1u;
    let info = face_info(min(team / 2u, settings.face_count - 1u));
    load_member(info.member);
    let own = select(vec2u(), lines_of(info, axis), team < 2u * settings.face_count && info.kernel == KERNEL);
    if IS_LONE {
        load_piece(info, 0u);
    }
    if TEAM > 1u {
        for (var index = own.x + rank; index < own.y; index += TEAM) {
            // The peaks have no use yet, and carry the samples to the team's first.
            var line = Line();
            for (var sampled = max(index, own.x + 1u) - 1u; sampled <= index; sampled++) {
                line = sample_line(info, axis, line_position(info, sampled));
            }
            peaks[index] = Peak(array(line.drift, line.taper, line.bend, line.turn), line.pace);
        }
        storageBarrier();
    }
    if rank == 0u {
        integrate(info, axis, own);
    }
}

// Limits the drifts and the tapers of the lines, and sums them into speeds and widths.
fn integrate(info: FaceInfo, axis: u32, own: vec2u) {
    var last = Line(0u, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0);
    var position = 0u;
    for (var index = own.x; index < own.y; index++) {
        let next = line_position(info, min(index + 1u, own.y - 1u));
        let before = to_unit(position - last.position);
        let limit = MAX_GROWTH / max(before, to_unit(next - position));
        // Alone, it samples as it goes, and need not load a line again.
        var line: Line;
        if TEAM > 1u {
            let sample = peaks[index].bands;
            line = Line(position, sample[0], 0.0, sample[1], 0.0, sample[2], sample[3], peaks[index].tapered);
        } else {
            line = sample_line(info, axis, position);
        }
        line.drift = limited(line.drift, limit, last.speed);
        line.taper = limited(line.taper, limit, last.width);
        line.speed = last.speed * exp((last.drift + line.drift) / 2.0 * before);
        line.width = last.width * exp((last.taper + line.taper) / 2.0 * before);
        store_line(index, line);
        peaks[index] = Peak();
        last = line;
        position = next;
    }
}
