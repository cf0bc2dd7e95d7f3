// Draws the triangles: straight from the vertex buffer, or one triangle at a time, which lets each know its
// edges and its patch's material.

const COLORED_BY_VERTEX = 2u;

const PORCELAIN = vec3f(0.80, 0.76, 0.68);
const CLAY = vec3f(0.42, 0.43, 0.45);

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

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Lit {
    return light_vertex(position, normal);
}

@fragment
fn plain_fragment(lit: Lit, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    return vec4f(shade(PORCELAIN, facing(lit.normal, lit.to_eye, front)), 1.0);
}

// The start of the tessellator's record of a batch.
struct PageStart {
    base: vec4u,
    size: vec4u,
    first_face: u32,
    end_face: u32,
}

// Two for each vertex.
@group(1) @binding(0) var<storage> vertices: array<vec4f>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<uniform> page: PageStart;
@group(1) @binding(3) var<storage> offsets: array<vec4u>;
// For each patch or vertex: its sRGB colour, with alpha 0 if it has none, and the layer of its texture plus 1, or 0.
// For curvature, the sums of `curvature.wgsl` instead.
@group(1) @binding(4) var<storage> values: array<vec2u>;
@group(1) @binding(5) var textures: texture_2d_array<f32>;
@group(1) @binding(6) var texture_sampler: sampler;

fn patch_of(vertex: u32) -> u32 {
    var range = vec2u(page.first_face, page.end_face);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        range = select(vec2u(middle, range.y), vec2u(range.x, middle), offsets[middle].x > page.base.x + vertex);
    }
    return range.x;
}

struct Inspected {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) to_eye: vec3f,
    @location(2) barycentric: vec2f,
    // Or what the shading makes a colour of.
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
    if SHADING == BY_PATCH {
        color = patch_color(patch_of(vertex));
    } else if SHADING == CURVATURE {
        let sums = vec2f(bitcast<vec2i>(values[vertex]));
        color = vec3f(sums.x / max(sums.y, 1.0));
    } else if SHADING == NORMALS {
        color = vec3f(front.w, back.xy);
    } else if SHADING == SEAMS {
        color = CLAY;
    } else if SHADING == LIT && frame.colored != 0u {
        let material = values[select(patch_of(vertex), page.base.x + vertex, frame.colored == COLORED_BY_VERTEX)];
        let own = unpack4x8unorm(material.x);
        layer = material.y;
        color = mix(color, from_srgb(own.rgb), own.a);
    }
    let barycentric = vec2f(vec2u(corner % 3u) == vec2u(0u, 1u));
    return Inspected(lit.clip, lit.normal, lit.to_eye, barycentric, color, back.zw, layer);
}

@fragment
fn inspect_fragment(point: Inspected, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let weights = vec3f(point.barycentric, 1.0 - point.barycentric.x - point.barycentric.y);
    let across = dpdx(weights);
    let down = dpdy(weights);
    let seen = facing(point.normal, point.to_eye, front);
    var color: vec3f;
    if SHADING == NORMALS {
        color = from_srgb(0.5 + 0.5 * normalize(point.color));
    } else if SHADING == ZEBRA {
        color = shade_softly(zebra_color(seen), seen);
    } else if SHADING == CURVATURE {
        color = shade_softly(curvature_color(point.color.x), seen);
    } else if SHADING == CHECKER {
        color = shade(checker_color(point.uv, frame.squares), seen);
    } else if SHADING == BY_DENSITY {
        color = shade(density_color(0.5 / max(abs(across.x * down.y - across.y * down.x), 1e-12)), seen);
    } else {
        let texel = textureSample(textures, texture_sampler, vec2f(point.uv.x, 1.0 - point.uv.y), max(point.layer, 1u) - 1u);
        color = shade(point.color * select(texel.rgb, vec3f(1.0), point.layer == 0u), seen);
    }
    let distances = weights * inverseSqrt(max(across * across + down * down, vec3f(1e-20)));
    let to_edge = min(min(distances.x, distances.y), distances.z) / frame.pixel_scale;
    let edge = f32(frame.edges) * saturate(1.0 - to_edge);
    return vec4f(mix(color, vec3f(0.01, 0.015, 0.03), 0.85 * edge), 1.0);
}
