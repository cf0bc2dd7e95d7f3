// A *material bind group* is what materials must share to be drawn together: their maps, and whether they blend.

const COLOR_MAP = 1u;
const FINISH_MAP = 2u;
const NORMAL_MAP = 4u;
const EMISSION_MAP = 8u;

struct MaterialGroup {
    // For each map, two rows that take (u, v, 1) to its place in the image.
    transforms: array<vec4f, 8>,
    id: u32,
    maps: u32,
    normal_scale: f32,
    unused: u32,
}

@group(2) @binding(0) var<uniform> group: MaterialGroup;
@group(2) @binding(1) var color_map: texture_2d<f32>;
@group(2) @binding(2) var color_sampler: sampler;
@group(2) @binding(3) var finish_map: texture_2d<f32>;
@group(2) @binding(4) var finish_sampler: sampler;
@group(2) @binding(5) var normal_map: texture_2d<f32>;
@group(2) @binding(6) var normal_sampler: sampler;
@group(2) @binding(7) var emission_map: texture_2d<f32>;
@group(2) @binding(8) var emission_sampler: sampler;

fn in_map(map: u32, uv: vec2f) -> vec2f {
    let point = vec3f(uv, 1.0);
    return vec2f(dot(group.transforms[2u * map].xyz, point), dot(group.transforms[2u * map + 1u].xyz, point));
}

// The frame of a normal map comes from how the position and the place in the map change from pixel
// to pixel, so a mesh needs no tangents.
fn mapped_normal(normal: vec3f, position: vec3f, uv: vec2f) -> vec3f {
    let at = in_map(2u, uv);
    let texel = textureSample(normal_map, normal_sampler, at).xyz * 2.0 - 1.0;
    let steps = mat2x3f(dpdx(position), dpdy(position)) * (1.0 / max(abs(position.z), 1e-30));
    let across = dpdx(at);
    let down = dpdy(at);
    let side = sign(across.x * down.y - across.y * down.x);
    let right = side * (steps[0] * down.y - steps[1] * across.y);
    let up = side * (steps[0] * down.x - steps[1] * across.x);
    let tangent = right - normal * dot(normal, right);
    if dot(tangent, tangent) < 1e-36 {
        return normal;
    }
    let x = normalize(tangent);
    let y = cross(normal, x) * select(-1.0, 1.0, dot(cross(normal, x), up) >= 0.0);
    return normalize(group.normal_scale * (texel.x * x + texel.y * y) + max(texel.z, 1e-3) * normal);
}

// The light that leaves a point with this base colour, premultiplied by its alpha. That is negative
// if the point is not drawn.
fn light_material(material: Material, base: vec4f, uv: vec2f, normal: vec3f, in_view: vec3f, front: bool) -> vec4f {
    var color = base;
    var finish = unpack4x8unorm(material.finish).xyz;
    var emission = unpack_color(material.emission).rgb;
    var own_normal = normalize(normal);
    if (group.maps & COLOR_MAP) != 0u {
        color *= textureSample(color_map, color_sampler, in_map(0u, uv));
    }
    if (group.maps & FINISH_MAP) != 0u {
        finish *= vec3f(textureSample(finish_map, finish_sampler, in_map(1u, uv)).bg, 1.0);
    }
    if (group.maps & NORMAL_MAP) != 0u {
        own_normal = mapped_normal(own_normal, in_view, uv);
    }
    if (group.maps & EMISSION_MAP) != 0u {
        emission *= textureSample(emission_map, emission_sampler, in_map(3u, uv)).rgb;
    }

    let flags = material.emission;
    if color.a < finish.z || (!front && (flags & IS_SINGLE_SIDED) != 0u) {
        return vec4f(-1.0);
    }
    let seen = facing(own_normal, toward_eye(in_view), front);
    var light = color.rgb;
    if (flags & IS_UNLIT) == 0u {
        if (flags & HAS_FINISH) != 0u {
            light = emission + shade_finish(color.rgb, finish.x, finish.y, seen);
        } else {
            light = emission + shade(color.rgb, seen);
        }
    }
    return vec4f(min(light, vec3f(1.0)), 1.0) * select(1.0, color.a, (flags & IS_BLENDED) != 0u);
}
