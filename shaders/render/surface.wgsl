// Draws the triangles: straight from the vertex buffer, or one triangle at a time, which lets each know its
// edges and its patch's material.

const LIT = 0u;
const BY_PATCH = 1u;
const BY_DENSITY = 2u;

const COLORED_BY_VERTEX = 2u;

const PORCELAIN = vec3f(0.80, 0.76, 0.68);

struct Lit {
    @builtin(position) clip: vec4f,
    // Both in view space.
    @location(0) normal: vec3f,
    @location(1) to_eye: vec3f,
}

fn light_vertex(position: vec3f, normal: vec3f) -> Lit {
    let in_view = (frame.view_from_relative * vec4f(position - frame.eye, 1.0)).xyz;
    let to_eye = select(vec3f(0.0, 0.0, 1.0), -in_view, frame.perspective > 0.0);
    return Lit(to_clip(position), (frame.view_from_relative * vec4f(normal, 0.0)).xyz, to_eye);
}

// A warm key light, a cool fill and a rim light, all fixed to the camera. The back is lit like the front, but darker.
fn shade(color: vec3f, normal: vec3f, to_eye: vec3f, front: bool) -> vec3f {
    let n = normalize(normal) * select(-1.0, 1.0, front);
    // Scaled first, because the square of a tiny model's distance would underflow.
    let v = normalize(to_eye / max(abs(to_eye.z), 1e-30));
    let key = normalize(vec3f(-0.45, 0.65, 0.62));
    let fill = normalize(vec3f(0.75, -0.05, 0.55));
    let rim = normalize(vec3f(0.35, 0.55, -0.75));
    let facing = saturate(n * mat3x3f(key, fill, rim));
    let ambient = mix(vec3f(0.05, 0.045, 0.04), vec3f(0.11, 0.125, 0.15), 0.5 + 0.5 * n.y);
    let diffuse = mat3x3f(vec3f(0.80, 0.76, 0.70), vec3f(0.14, 0.17, 0.22), vec3f(0.25)) * facing + ambient;
    let highlight = 0.35 * pow(saturate(dot(n, normalize(key + v))), 90.0) + 0.06 * pow(saturate(dot(n, normalize(fill + v))), 40.0);
    let grazing = 1.0 - abs(dot(n, v));
    let sheen = 0.10 * grazing * grazing * grazing * grazing;
    return color * diffuse * select(0.6, 1.0, front) + highlight + sheen;
}

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Lit {
    return light_vertex(position, normal);
}

@fragment
fn plain_fragment(lit: Lit, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    return vec4f(shade(PORCELAIN, lit.normal, lit.to_eye, front), 1.0);
}

// The start of the tessellator's record of a batch.
struct PageStart {
    base: vec4u,
    size: vec4u,
    first_patch: u32,
    end_patch: u32,
}

// Two for each vertex.
@group(1) @binding(0) var<storage> vertices: array<vec4f>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<uniform> page: PageStart;
@group(1) @binding(3) var<storage> offsets: array<vec4u>;
// For each patch or vertex: its sRGB colour, with alpha 0 if it has none, and the layer of its texture plus 1, or 0.
@group(1) @binding(4) var<storage> materials: array<vec2u>;
@group(1) @binding(5) var textures: texture_2d_array<f32>;
@group(1) @binding(6) var texture_sampler: sampler;

fn patch_of(vertex: u32) -> u32 {
    var range = vec2u(page.first_patch, page.end_patch);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2u(middle, range.y), vec2u(range.x, middle), offsets[middle].x > page.base.x + vertex);
    }
    return range.x;
}

// Steps of the golden angle around the colour wheel keep neighbouring numbers apart.
fn patch_color(id: u32) -> vec3f {
    let hue = f32((id * 40503u) & 0xffffu) / 65536.0;
    let color = 0.62 + 0.33 * cos(6.2832 * (hue + vec3f(0.0, 0.333, 0.667)));
    return color * color;
}

// From red for triangles of a pixel, through yellow and green, to blue for 4,096 pixels.
fn density_color(pixels: f32) -> vec3f {
    let t = saturate(log2(pixels) / 12.0) * 3.0;
    let warm = mix(vec3f(0.85, 0.06, 0.04), vec3f(0.90, 0.72, 0.08), saturate(t));
    return mix(mix(warm, vec3f(0.10, 0.60, 0.25), saturate(t - 1.0)), vec3f(0.06, 0.16, 0.80), saturate(t - 2.0));
}

struct Inspected {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) to_eye: vec3f,
    @location(2) barycentric: vec2f,
    @location(3) color: vec3f,
    @location(4) uv: vec2f,
    @location(5) @interpolate(flat, either) layer: u32,
}

// Drawn without an index buffer, so that each corner knows its place in its triangle.
// That gives edges on any device, with no line mode and no second pass to fight the first for depth.
@vertex
fn inspect_vertex(@builtin(vertex_index) corner: u32) -> Inspected {
    let vertex = indices[corner];
    let front = vertices[2u * vertex];
    let back = vertices[2u * vertex + 1u];
    let lit = light_vertex(front.xyz, vec3f(front.w, back.xy));
    var layer = 0u;
    var color = PORCELAIN;
    if frame.shading == BY_PATCH {
        color = patch_color(patch_of(vertex));
    } else if frame.colored != 0u {
        let material = materials[select(patch_of(vertex), page.base.x + vertex, frame.colored == COLORED_BY_VERTEX)];
        let own = unpack4x8unorm(material.x);
        layer = material.y;
        color = mix(color, pow(own.rgb, vec3f(2.2)), own.a);
    }
    let barycentric = vec2f(vec2u(corner % 3u) == vec2u(0u, 1u));
    return Inspected(lit.clip, lit.normal, lit.to_eye, barycentric, color, vec2f(back.z, 1.0 - back.w), layer);
}

@fragment
fn inspect_fragment(point: Inspected, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let weights = vec3f(point.barycentric, 1.0 - point.barycentric.x - point.barycentric.y);
    let across = dpdx(weights);
    let down = dpdy(weights);
    let pixels = 0.5 / max(abs(across.x * down.y - across.y * down.x), 1e-12);
    let texel = textureSample(textures, texture_sampler, point.uv, max(point.layer, 1u) - 1u).rgb;
    let own = point.color * select(texel, vec3f(1.0), point.layer == 0u);
    let color = select(own, density_color(pixels), frame.shading == BY_DENSITY);
    let distances = weights * inverseSqrt(max(across * across + down * down, vec3f(1e-20)));
    let to_edge = min(min(distances.x, distances.y), distances.z) / frame.pixel_scale;
    let edge = f32(frame.edges) * saturate(1.0 - to_edge);
    return vec4f(mix(shade(color, point.normal, point.to_eye, front), vec3f(0.01, 0.015, 0.03), 0.85 * edge), 1.0);
}
