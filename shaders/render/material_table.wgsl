// What colours a vertex: its face's material, and colours of its own.

const PORCELAIN = vec3f(0.80, 0.76, 0.68);

// The start of the tessellator's record of a batch.
struct PageStart {
    base: vec4u,
    size: vec4u,
    first_face: u32,
    end_face: u32,
}

@group(1) @binding(2) var<uniform> page: PageStart;
// Where each face starts. From the end backward: the number that it has in its whole surface.
@group(1) @binding(3) var<storage> offsets: array<vec4u>;
// A `Header`, the materials, and the colours. For curvature, the sums of `curvature.wgsl` instead.
@group(1) @binding(4) var<storage> gpu_table: array<vec4u>;

const COLORED_BY_VERTEX = 1u;
const COLORED_BY_FACE = 2u;

struct Header {
    // 1 if there is a material for each face, and 0 if there is one for all.
    material_stride: u32,
    // By vertex, each colour is a word. By face, the corners' colours are followed by their texture coordinates.
    colored: u32,
    first_color: u32,
    // The checker's squares for each unit of texture coordinates.
    squares: u32,
}

const HAS_COLOR = 1u << 24u;
const HAS_FINISH = 2u << 24u;
const IS_UNLIT = 4u << 24u;
const IS_SINGLE_SIDED = 8u << 24u;
const IS_BLENDED = 16u << 24u;

// Colours are bytes in sRGB.
struct Material {
    color: u32,
    // With those flags.
    emission: u32,
    // Metallic, roughness, and the alpha below which nothing is drawn.
    finish: u32,
    group: u32,
}

fn header() -> Header {
    let words = gpu_table[0];
    return Header(words.x, words.y, words.z, words.w);
}

fn face_of(vertex: u32) -> u32 {
    var range = vec2u(page.first_face, page.end_face);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2u(middle, range.y), vec2u(range.x, middle), offsets[middle].x > page.base.x + vertex);
    }
    return offsets[arrayLength(&offsets) - 1u - range.x].x;
}

fn material_of(face: u32) -> Material {
    let words = gpu_table[1u + face * header().material_stride];
    return Material(words.x, words.y, words.z, words.w);
}

fn unpack_color(word: u32) -> vec4f {
    let color = unpack4x8unorm(word);
    return vec4f(from_srgb(color.rgb), color.a);
}

// An instance's tag is its colour, unless its alpha is 0.
fn instance_color(tag: u32, otherwise: vec3f) -> vec3f {
    let color = unpack_color(tag);
    return mix(otherwise, color.rgb, color.a);
}

fn cross_2d(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// Finds where `uv` is between the corners of a face by Newton's method, and mixes their colours.
fn gradient_at(first: u32, uv: vec2f) -> vec4f {
    let low = bitcast<vec4f>(gpu_table[first + 1u]);
    let high = bitcast<vec4f>(gpu_table[first + 2u]);
    var place = vec2f(0.5);
    for (var step = 0; step < 4; step++) {
        let along_u = mix(low.zw - low.xy, high.xy - high.zw, place.y);
        let along_v = mix(high.zw - low.xy, high.xy - low.zw, place.x);
        let miss = uv - (mix(low.xy, high.zw, place.y) + along_u * place.x);
        let area = cross_2d(along_u, along_v);
        if abs(area) > 1e-20 {
            place = saturate(place + vec2f(cross_2d(miss, along_v), cross_2d(along_u, miss)) / area);
        }
    }
    let colors = gpu_table[first];
    let start = mix(unpack_color(colors.x), unpack_color(colors.y), place.x);
    return mix(start, mix(unpack_color(colors.w), unpack_color(colors.z), place.x), place.y);
}

fn base_color(material: Material, face: u32, vertex: u32, uv: vec2f, tag: u32) -> vec4f {
    let head = header();
    var color = unpack_color(material.color);
    if (material.emission & HAS_COLOR) == 0u {
        color = vec4f(instance_color(tag, select(vec3f(1.0), PORCELAIN, head.colored == 0u)), color.a);
    }
    if head.colored == COLORED_BY_VERTEX {
        let index = page.base.x + vertex;
        color *= unpack_color(gpu_table[head.first_color + index / 4u][index % 4u]);
    } else if head.colored == COLORED_BY_FACE {
        color *= gradient_at(head.first_color + 3u * face, uv);
    }
    return color;
}
