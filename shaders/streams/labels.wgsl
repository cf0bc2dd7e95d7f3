// A *label* says what the caller knows a face or a piece as: one of their patches, or a polygon of their cage.

// The bits of a label's `form`. Below them, two for each corner are the caller's u and v there.
const IS_TRIANGLE = 1u << 8u;
const IS_QUARTER = 1u << 9u;
// Above them is the corner of its polygon that a quarter is at.
const QUARTER_SHIFT = 10u;

struct Label {
    // The caller's number for it.
    face: u32,
    // Its number in a field: that of its patch, or of its face in the whole limit surface.
    domain: u32,
    form: u32,
    // The parameters of the patch or the face, as the tessellator has turned it.
    at: vec2u,
}

// An entry for each face. If that is a grid of patches, its last word says where the entries of its pieces are.
@group(0) @binding(42) var labels: texture_2d<u32>;

fn label_at(location: Location) -> Label {
    var entry = textureLoad(labels, texel(location.face), 0);
    var at = location.at;
    if entry.w != 0u {
        let info = face_info(location.face);
        let piece = locate(info, at);
        entry = textureLoad(labels, texel(entry.w + piece), 0);
        at = vec2u(saturate(local_in(area_of(info, piece), at)) * f32(ONE));
    }
    return Label(entry.x, entry.y, entry.z, at);
}
