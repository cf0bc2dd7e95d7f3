// A ruler divides 0..ONE into segments. Each patch has one for u and one for v, and each seam has one.
//
// It is a list of spans, each evenly divided. One span is the rule; a close-up grades them toward the camera.
//
//   |---------------|---+---|-+-+-+-+-+-|--+--+--|
//
// A span's demand holds the segments that it wants, in 256ths, under the fewest that it can do with.

const MAX_SPANS = 16u;
const MAX_RATE = 4096.0;
const DEMAND_UNIT = 256.0;
const LEAST_SHIFT = 28u;
const DEMAND_MASK = (1u << LEAST_SHIFT) - 1u;
const FULL_SCALE = Scale(32u, 13u);

// Set by each entry point that counts segments.
var<private> scale: Scale;

fn patch_ruler(id: u32, axis: u32) -> u32 {
    return 2u * id + axis;
}

fn seam_ruler(seam: u32) -> u32 {
    return 2u * settings.patch_count + seam;
}

// First spans come first, then second spans, so that the usual case touches little memory.
fn span_index(ruler: u32, span: u32) -> u32 {
    return span * seam_ruler(settings.seam_count) + ruler;
}

fn make_span(end: u32, segments: f32, least: u32) -> Span {
    return Span(end, u32(ceil(segments * DEMAND_UNIT)) | (least << LEAST_SHIFT));
}

fn to_unit(position: u32) -> f32 {
    return f32(position) * (1.0 / f32(ONE));
}

fn to_fixed(t: f32) -> u32 {
    return u32(t * f32(ONE));
}

// A span at the current scale: segments `first` to `first + count` cover `start` to `end`.
struct Stretch {
    first: u32,
    count: u32,
    start: u32,
    end: u32,
}

fn next_stretch(ruler: u32, index: u32, before: Stretch) -> Stretch {
    let span = rulers[span_index(ruler, index)];
    let scaled = ((span.demand & DEMAND_MASK) * scale.x + (1u << scale.y) - 1u) >> scale.y;
    let end = select(ONE, span.end, HAS_VIEW && scale.x != 0u);
    return Stretch(before.first + before.count, max(scaled, span.demand >> LEAST_SHIFT), before.end, end);
}

// The stretch that holds `segment` or `position`, whichever comes first, or else the last one.
fn find_stretch(ruler: u32, segment: u32, position: u32) -> Stretch {
    var stretch = next_stretch(ruler, 0u, Stretch());
    if HAS_VIEW {
        for (var index = 1u; stretch.end != ONE && segment >= segments(stretch) && position >= stretch.end; index++) {
            stretch = next_stretch(ruler, index, stretch);
        }
    }
    return stretch;
}

fn last_stretch(ruler: u32) -> Stretch {
    return find_stretch(ruler, NONE, NONE);
}

fn segments(last: Stretch) -> u32 {
    return last.first + last.count;
}

// The same stretch, for a walk from the other end of a ruler with `total` segments.
fn mirrored(stretch: Stretch, total: u32) -> Stretch {
    return Stretch(total - stretch.first - stretch.count, stretch.count, ONE - stretch.end, ONE - stretch.start);
}

// A stretch in floats, made once before a loop: software adapters do not hoist a division by themselves.
struct Ramp {
    first: u32,
    start: f32,
    step: f32,
}

fn ramp_of(stretch: Stretch) -> Ramp {
    return Ramp(stretch.first, to_unit(stretch.start), to_unit(stretch.end - stretch.start) / f32(stretch.count));
}

// The parameter at which `segment` starts.
fn parameter(ramp: Ramp, segment: u32) -> f32 {
    return ramp.start + f32(segment - ramp.first) * ramp.step;
}

// A side takes its seam's ruler. A collapsed side has no seam, and takes the ruler of its patch.
fn part_ruler(part: Part) -> u32 {
    return select(seam_ruler(part.seam), patch_ruler(part.patch_id, part.side & 1u), part.seam == NONE);
}
