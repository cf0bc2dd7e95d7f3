// A station is a line of a face's lattice as the loaded piece sees it, in that piece's parameters.

struct Station {
    at: f32,
    // The model of the face there. Only the axis that the width changes along has a taper.
    drift: f32,
    inverse_speed: f32,
    bend: f32,
    taper: f32,
    inverse_width: f32,
    // 0 on a pole, and 1 elsewhere.
    has_width: f32,
    // The rest are the largest on the spans beside it. This is the square of their length, over 8.
    sag: f32,
    most_drift: f32,
    most_taper: f32,
    // Of the change over one span, times its length.
    drift_change: f32,
    taper_change: f32,
}

// The axis along which the face's width is modelled, and whether the side v = 0 is collapsed.
var<private> tapering_axis: u32;
var<private> has_pole: bool;

// At an end of a row of lines, `before` or `after` is `line` itself.
fn station_of(before: Line, line: Line, after: Line, axis: u32) -> Station {
    let size = focused_size()[axis];
    let at = local_in(focused_area, vec2u(line.position))[axis];
    let steps = vec2f(to_unit(line.position - before.position), to_unit(after.position - line.position));
    let step = max(steps.x, steps.y) / size;
    // Each for the drift, and for the taper.
    let counted = vec2f(1.0, f32(axis == tapering_axis));
    let rates = mat3x2f(before.drift, before.taper, line.drift, line.taper, after.drift, after.taper);
    let own = rates[1] * counted * size;
    let most = max(abs(rates[0]), max(abs(rates[1]), abs(rates[2]))) * counted * size;
    let changes = max(abs(rates[1] - rates[0]) * steps.x, abs(rates[2] - rates[1]) * steps.y) * counted;
    var station = Station(
        at, own.x, 1.0 / (line.speed * size), line.bend, own.y, select(1.0, 1.0 / line.width, axis == tapering_axis), 1.0,
        step * step / 8.0, most.x, most.y, changes.x, changes.y,
    );
    if has_pole && axis == 1u {
        station.has_width = f32(at > 0.0);
        station.taper += select(0.0, 1.0 / at, at > 0.0);
        station.inverse_width = select(0.0, station.inverse_width / to_unit(line.position), at > 0.0);
    }
    return station;
}

// 1 for each quarter of the face that the stretch between two lines touches.
fn bands_between(before: Line, after: Line) -> vec4f {
    let bands = vec4u(0u, 1u, 2u, 3u);
    return vec4f((bands >= vec4u(before.position >> 28u)) & (bands <= vec4u((after.position - 1u) >> 28u)));
}
