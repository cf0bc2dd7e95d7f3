// What colours a vertex: its face's material, and colours of its own.

const PORCELAIN = vec3f(0.80, 0.76, 0.68);

// Three numbers for each vertex, if any table needs them. See `Streams::with_sites`.
@group(1) @binding(2) var<storage> sites: array<f32>;
// A `Header`, the materials, the colours, and the faces. For curvature, the sums of `curvature.wgsl` instead.
@group(1) @binding(3) var<storage> gpu_table: array<vec4u>;
// The number that the batch's first vertex has in its whole mesh.
@group(1) @binding(4) var<uniform> first_vertex: vec4u;

const COLORED_BY_VERTEX = 1u;
const COLORED_BY_FACE = 2u;

struct Header {
    // 1 if there is a material for each face, and 0 if there is one for all.
    material_stride: u32,
    // By vertex, each colour is a word. By face, each corner's is.
    colored: u32,
    first_color: u32,
    // The checker's squares for each unit of texture coordinates.
    squares: u32,
    // Where there is a word for each face that a site can name, or 0 if those are the table's own.
    first_face: u32,
    // Where there is a word for the twist of each vertex, or 0 if the mesh has no tangents.
    first_twist: u32,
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
    return Header(words.x, words.y, words.z, words.w, gpu_table[1].x, gpu_table[1].y);
}

// The low bits of a face's word. Above them is its first face in the table.
const IS_TRIANGLE = 1u;
const HAS_QUARTERS = 2u;

// Which of the table's faces a vertex is on, and what each corner of that weighs there.
struct OnFace {
    face: u32,
    weights: vec4f,
}

fn face_of(vertex: u32) -> OnFace {
    let v = sites[3u * vertex + 1u];
    var u = sites[3u * vertex];
    var face = u32(sites[3u * vertex + 2u]);
    if header().first_face != 0u {
        let word = gpu_table[header().first_face + face / 4u][face % 4u];
        face = word >> 2u;
        if (word & IS_TRIANGLE) != 0u {
            return OnFace(face, vec4f(1.0 - u - v, 0.0, u, v));
        }
        if (word & HAS_QUARTERS) != 0u {
            face += u32(u);
            u = fract(u);
        }
    }
    return OnFace(face, vec4f(1.0 - u, u, u, 1.0 - u) * vec4f(1.0 - v, 1.0 - v, v, v));
}

// The cosine, the sine and the handedness of a `Twist`, or else zeros.
fn twist_of(vertex: u32) -> vec3f {
    if header().first_twist == 0u {
        return vec3f(0.0);
    }
    let index = first_vertex.x + vertex;
    return unpack4x8snorm(gpu_table[header().first_twist + index / 4u][index % 4u]).xyz;
}

fn material_of(face: u32) -> Material {
    let words = gpu_table[2u + face * header().material_stride];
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

fn gradient_at(colors: vec4u, weights: vec4f) -> vec4f {
    return mat4x4f(unpack_color(colors.x), unpack_color(colors.y), unpack_color(colors.z), unpack_color(colors.w)) * weights;
}

fn base_color(material: Material, on: OnFace, vertex: u32, tag: u32) -> vec4f {
    let head = header();
    var color = unpack_color(material.color);
    if (material.emission & HAS_COLOR) == 0u {
        color = vec4f(instance_color(tag, select(vec3f(1.0), PORCELAIN, head.colored == 0u)), color.a);
    }
    if head.colored == COLORED_BY_VERTEX {
        let index = first_vertex.x + vertex;
        color *= unpack_color(gpu_table[head.first_color + index / 4u][index % 4u]);
    } else if head.colored == COLORED_BY_FACE {
        color *= gradient_at(gpu_table[head.first_color + on.face], on.weights);
    }
    return color;
}
