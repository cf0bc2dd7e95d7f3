// Draws the edges of solids. Each instance of a mesh gets the chords of that mesh, as two triangles each.

struct EdgeChord {
    start: vec3f,
    flags: u32,
    end: vec3f,
    // The diagonal of its solid.
    size: f32,
}

// Whether the faces on both sides are dark, and whether they have no colour of their own.
const IS_ON_DARK = 1u;
const TAKES_INSTANCE_COLOR = 2u;
const IS_OPEN = 4u;
const IS_SMOOTH = 8u;

// These match `Pen::for_edges`, and `Material::is_dark`.
const DARK_EDGE = vec3f(0.02, 0.025, 0.04);
const LIGHT_EDGE = vec3f(0.36, 0.38, 0.42);

fn is_dark(color: vec3f) -> bool {
    return luminance(color) < 0.07;
}

@group(1) @binding(0) var<storage> edge_chords: array<EdgeChord>;

// Its colour and its width.
fn pen_of(flags: u32, tag: u32) -> vec4f {
    if SHADING == SEAMS {
        // These match the pens of `overlays.rs`.
        let shared_pen = select(vec4f(1.0, 0.42, 0.0, 2.5), vec4f(0.02, 0.55, 0.12, 1.6), (flags & IS_SMOOTH) != 0u);
        return select(shared_pen, vec4f(0.95, 0.01, 0.03, 3.0), (flags & IS_OPEN) != 0u);
    }
    let is_on_dark = (flags & IS_ON_DARK) != 0u
        || ((flags & TAKES_INSTANCE_COLOR) != 0u && is_dark(instance_color(tag, PORCELAIN)));
    return vec4f(select(DARK_EDGE, LIGHT_EDGE, SHADING == LIT && is_on_dark), 1.0);
}

@vertex
fn edge_vertex(@builtin(vertex_index) vertex: u32, placement: Placement) -> Stroke {
    let chord = edge_chords[vertex / 6u];
    // The corners 0, 1, 2 and 1, 2, 3 of a strip.
    let corner = vertex % 3u + vertex % 6u / 3u;
    let pen = pen_of(chord.flags, placement.tag);
    // The edges of a part that is a few pixels wide would hide it.
    let spacing = 0.5 * chord.size * length(placement.x.xyz);
    return stroke_of(corner, place(placement, chord.start), place(placement, chord.end), pen.rgb, vec2f(pen.w, spacing));
}
