// A *material bind group* is what materials must share to be drawn together: their maps, the factors that few
// materials have, and when they are drawn.

const COLOR_MAP = 1u;
const FINISH_MAP = 2u;
const NORMAL_MAP = 4u;
const EMISSION_MAP = 8u;
const OCCLUSION_MAP = 16u;
const TRANSMISSION_MAP = 32u;
const COAT_MAP = 64u;

// Which maps the group has, and whether it has a clear coat. A software adapter pays for all code that a shader holds.
override MAPS: u32 = 127u;
override HAS_COAT: bool = true;

struct MaterialGroup {
    // For each map, two rows that take (u, v, 1) to its place in the image.
    transforms: array<vec4f, 14>,
    id: u32,
    unused: u32,
    normal_scale: f32,
    emission_strength: f32,
    occlusion_strength: f32,
    transmission: f32,
    coat: f32,
    coat_roughness: f32,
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
@group(2) @binding(9) var occlusion_map: texture_2d<f32>;
@group(2) @binding(10) var occlusion_sampler: sampler;
@group(2) @binding(11) var transmission_map: texture_2d<f32>;
@group(2) @binding(12) var transmission_sampler: sampler;
@group(2) @binding(13) var coat_map: texture_2d<f32>;
@group(2) @binding(14) var coat_sampler: sampler;

fn has_map(map: u32) -> bool {
    return (MAPS & map) != 0u;
}

fn in_map(map: u32, uv: vec2f) -> vec2f {
    let point = vec3f(uv, 1.0);
    return vec2f(dot(group.transforms[2u * map].xyz, point), dot(group.transforms[2u * map + 1u].xyz, point));
}

// The frame of a normal map comes from how the position and the place in the map change from pixel
// to pixel, so a mesh needs no tangents. If it has some, `twist` turns that frame into theirs.
fn mapped_normal(normal: vec3f, position: vec3f, uv: vec2f, twist: vec3f) -> vec3f {
    let texel = textureSample(normal_map, normal_sampler, in_map(2u, uv)).xyz * 2.0 - 1.0;
    let has_tangents = twist.z != 0.0;
    let at = select(in_map(2u, uv), vec2f(uv.x, -uv.y), has_tangents);
    let turn = select(vec2f(1.0, 0.0), twist.xy * inverseSqrt(max(dot(twist.xy, twist.xy), 1e-12)), has_tangents);
    let tilt = group.normal_scale * (texel.x * turn + texel.y * select(1.0, -1.0, twist.z < 0.0) * vec2f(-turn.y, turn.x));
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
    return normalize(tilt.x * x + tilt.y * y + max(texel.z, 1e-3) * normal);
}

// What a point has of its own, beside its material.
struct Texturing {
    // The base colour, before its map.
    color: vec4f,
    uv: vec2f,
    twist: vec3f,
}

// The colour of a point on the screen, premultiplied by its alpha. That is negative if the point is not drawn.
fn light_material(material: Material, own: Texturing, normal: vec3f, in_view: vec3f, front: bool) -> vec4f {
    var color = own.color;
    var factors = unpack4x8unorm(material.finish).xyz;
    var emission = group.emission_strength * unpack_color(material.emission).rgb;
    var mapped = normalize(normal);
    var exposed = 1.0;
    var transmission = group.transmission;
    var coat = group.coat;
    if has_map(COLOR_MAP) {
        color *= textureSample(color_map, color_sampler, in_map(0u, own.uv));
    }
    if has_map(FINISH_MAP) {
        factors *= vec3f(textureSample(finish_map, finish_sampler, in_map(1u, own.uv)).bg, 1.0);
    }
    if has_map(NORMAL_MAP) {
        mapped = mapped_normal(mapped, in_view, own.uv, own.twist);
    }
    if has_map(EMISSION_MAP) {
        emission *= textureSample(emission_map, emission_sampler, in_map(3u, own.uv)).rgb;
    }
    if has_map(OCCLUSION_MAP) {
        exposed = mix(1.0, textureSample(occlusion_map, occlusion_sampler, in_map(4u, own.uv)).r, group.occlusion_strength);
    }
    if has_map(TRANSMISSION_MAP) {
        transmission *= textureSample(transmission_map, transmission_sampler, in_map(5u, own.uv)).r;
    }
    if has_map(COAT_MAP) {
        coat *= textureSample(coat_map, coat_sampler, in_map(6u, own.uv)).r;
    }

    let flags = material.emission;
    if color.a < factors.z || (!front && (flags & IS_SINGLE_SIDED) != 0u) {
        return vec4f(-1.0);
    }
    let coverage = select(1.0, color.a, (flags & IS_BLENDED) != 0u);
    if (flags & IS_UNLIT) != 0u {
        return coverage * vec4f(color.rgb, 1.0);
    }
    var finish = Finish(color.rgb, factors.x, factors.y, transmission);
    if (flags & HAS_FINISH) == 0u {
        finish = glazed(color.rgb, front);
    }
    let shaded = shade_finish(finish, facing(mapped, toward_eye(in_view), front));
    var light = shaded.rgb;
    if HAS_COAT {
        light = under_clear_coat(light, coat, group.coat_roughness, facing(normal, toward_eye(in_view), front));
    }
    // The tone mapping takes off what a dielectric mirrors of white light, which is all that clear glass shows.
    let shown = tone_mapped(exposed * light + emission + (1.0 - shaded.a) * DIELECTRIC / frame.exposure);
    return coverage * vec4f(shown, max(shaded.a, max(max(shown.r, shown.g), shown.b)));
}
