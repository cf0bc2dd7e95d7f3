// What the adaptive stages tell each other. docs/error-bound.md explains the quantities.

const MAX_ZONES = 16u;
// The list of zones starts with one equal zone, then two, and so on to eight, for blocks.wgsl.
const EVEN_ZONES = 36u;

// A line of a face's lattice, with the model of the face there. The lines in u come before those in v.
struct Line {
    position: u32,
    // How fast the logarithm of the speed grows along the axis, and the speed itself.
    drift: f32,
    speed: f32,
    // How fast the logarithm of the face's width grows, and that width. Beside a pole it has a factor v more.
    taper: f32,
    width: f32,
    // Roughly how much the face bends along the axis.
    bend: f32,
    // The angle by which the normal has turned along the axis since the line before, where that is
    // greatest, and the face's true speed.
    turn: f32,
    pace: f32,
}

// The stretch of a face's profile that follows the line with the same index.
struct Span {
    // The density of the error, for each quarter of the way across the face.
    bands: vec4f,
    start: u32,
    end: u32,
    // Its length in the model, whose speed grows by e to the power `growth` over it.
    length: f32,
    growth: f32,
    // The angle by which the normal turns over it, and its true length in the member's unit.
    turn: f32,
    arc: f32,
}

// The highest densities that the pieces have found on a span: for each band, and with a taper.
struct Peak {
    bands: array<f32, 4>,
    tapered: f32,
}

// What is known of one piece.
struct Hull {
    // A corner of its box, in the mesh's units.
    low: vec3f,
    // With a taper: what is left of the twist, and how much more the bend can be between samples.
    twist: f32,
    high: vec3f,
    slack: f32,
}

// What is known of one face. Errors are in its member's unit.
struct Bound {
    low: vec3f,
    // Within v of a pole, only narrowest + widening · v of the error in u arises. Without one, all of it.
    narrowest: f32,
    high: vec3f,
    // How far its caps may be from the true surface.
    error_bound: f32,
    // In u and v: the error of one segment, and about √(8 · error) times the number of many.
    whole: vec2f,
    weight: vec2f,
    widening: f32,
    // In u and v: its true length if the normal turns too unevenly to be blended over all of it, or else 0.
    uneven: vec2f,
}

// A stretch of one direction of a close-up, or of a face in blocks. Both its ends get a mark.
struct Zone {
    start: u32,
    end: u32,
    // UNBOUNDED if none of it is in view.
    allowed: f32,
    // In the unit that was asked for.
    error: f32,
}

// How one direction of a face is to be divided in this frame.
struct Plan {
    first_span: u32,
    span_count: u32,
    first_zone: u32,
    // If it has zones, they say what is allowed instead.
    zone_count: u32,
    allowed: f32,
    allowed_on_seams: f32,
    // Of the face, in the unit that was asked for.
    error: f32,
    // 0 if the face is culled.
    least_rate: u32,
    // The last band that triangles on the near side reach into, and the first for the far side.
    bands: vec2u,
    is_dense: u32,
    // With true normals on a direction that is uneven: the narrowest feature that counts. Otherwise 0.
    feature_width: f32,
}

@group(0) @binding(15) var<storage, read_write> hulls: array<Hull>;
@group(0) @binding(16) var<storage, read_write> bounds: array<Bound>;
// The faces that get zones in this frame.
@group(0) @binding(17) var<storage, read_write> close_ups: array<u32>;
@group(0) @binding(18) var<storage, read_write> zones: array<Zone>;
// Two for each face.
@group(0) @binding(19) var<storage, read_write> plans: array<Plan>;
// One for each line.
@group(0) @binding(35) var<storage, read_write> peaks: array<Peak>;

fn line_at(index: u32) -> Line {
    let a = from_lines(2u * index);
    let b = bitcast<vec4f>(from_lines(2u * index + 1u));
    return Line(a.x, bitcast<f32>(a.y), bitcast<f32>(a.z), bitcast<f32>(a.w), b.x, b.y, b.z, b.w);
}

fn store_line(index: u32, line: Line) {
    to_lines(2u * index, vec4u(line.position, bitcast<vec3u>(vec3f(line.drift, line.speed, line.taper))));
    to_lines(2u * index + 1u, bitcast<vec4u>(vec4f(line.width, line.bend, line.turn, line.pace)));
}

fn span_at(index: u32) -> Span {
    let b = from_spans(3u * index + 1u);
    let c = bitcast<vec4f>(from_spans(3u * index + 2u));
    return Span(bitcast<vec4f>(from_spans(3u * index)), b.x, b.y, bitcast<f32>(b.z), bitcast<f32>(b.w), c.x, c.y);
}

fn store_span(index: u32, span: Span) {
    to_spans(3u * index, bitcast<vec4u>(span.bands));
    to_spans(3u * index + 1u, vec4u(span.start, span.end, bitcast<vec2u>(vec2f(span.length, span.growth))));
    to_spans(3u * index + 2u, bitcast<vec4u>(vec4f(span.turn, span.arc, 0.0, 0.0)));
}
