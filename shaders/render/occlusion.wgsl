// Ambient occlusion from the depth buffer, by horizons (after Bavoil, Sainz and Dimitrov, "Image-space horizon-based
// ambient occlusion", 2008). `search` finds it on a coarser grid, `blur` smooths that, and `darken` applies it.

struct Search {
    // Into view space, in which the radius of the search is 1.
    view_from_clip: mat4x4f,
    // The pixels along a side of a coarse texel.
    stride: i32,
    // The most pixels that the radius may cover.
    most_pixels: f32,
    unused: vec2u,
}

@group(0) @binding(0) var<uniform> search_settings: Search;
// Reversed, so that it is 0 where nothing was drawn. The driver declares its type, and `LAST_SAMPLE`.
@group(0) @binding(1) var depths: Depths;
// The share of the sky that is hidden, and z in view space. They are kept as bits, since not all of GL can draw floats.
@group(0) @binding(2) var coarse: texture_2d<u32>;

// The z of where nothing was drawn.
const FAR = -1e6;
const STEPS = 5;
// The search misses what the camera cannot see, so what it finds counts for more. But light bounces into a hollow,
// so none is black.
const GAIN = 1.4;
const DARKEST = 0.15;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}

fn packed(hidden: f32, z: f32) -> vec4u {
    return bitcast<vec4u>(vec4f(hidden, z, 0.0, 0.0));
}

fn depth_at(pixel: vec2i) -> f32 {
    let is_inside = all(vec2u(pixel) < textureDimensions(depths));
    return select(0.0, textureLoad(depths, select(vec2i(0), pixel, is_inside), 0).r, is_inside);
}

fn unprojected(pixel: vec2i, depth: f32) -> vec3f {
    let place = (vec2f(pixel) + 0.5) / vec2f(textureDimensions(depths)) * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0);
    let point = search_settings.view_from_clip * vec4f(place, depth, 1.0);
    return point.xyz / point.w;
}

// Where nothing was drawn, it is far behind everything.
fn point_at(pixel: vec2i) -> vec3f {
    let depth = depth_at(pixel);
    return select(vec3f(0.0, 0.0, FAR), unprojected(pixel, max(depth, 1e-30)), depth > 0.0);
}

// The width of a pixel at this depth.
fn footprint(depth: f32) -> f32 {
    let matrix = search_settings.view_from_clip;
    return 2.0 * matrix[1].y / (f32(textureDimensions(depths).y) * (matrix[2].w * depth + matrix[3].w));
}

// The step along the surface to the next pixel. It is taken on the side where the surface goes on straighter.
fn tangent(pixel: vec2i, point: vec3f, step: vec2i) -> vec3f {
    let ahead = point_at(pixel + step) - point;
    let behind = point - point_at(pixel - step);
    return select(behind, ahead, abs(ahead.z) < abs(behind.z));
}

// How much of the sky a point at `offset` hides on its side, for light that counts by its cosine: first if only what
// is near counts, and then if what is far does too.
fn hidden_by(offset: vec3f, normal: vec3f) -> vec2f {
    // The facets of a smooth surface hide nothing.
    const BIAS = 0.1;
    let range = length(offset);
    let sine = saturate((dot(normal, offset) / max(range, 1e-12) - BIAS) / (1.0 - BIAS));
    return sine * sine * saturate(2.0 - range / vec2f(0.75, 5.0));
}

@fragment
fn search(@builtin(position) place: vec4f) -> @location(0) vec4u {
    let texel = vec2i(place.xy);
    let pixel = texel * search_settings.stride;
    let depth = depth_at(pixel);
    if depth == 0.0 {
        return packed(0.0, FAR);
    }
    let point = unprojected(pixel, depth);
    let across = cross(tangent(pixel, point, vec2i(0, 1)), tangent(pixel, point, vec2i(1, 0))) / footprint(depth);
    let normal = across / max(length(across), 1e-20);
    let radius = min(1.0 / footprint(depth), search_settings.most_pixels);

    // The 16 texels of a block each look in other directions, and at other distances.
    let turn = (texel.x & 3) + 4 * ((texel.x + texel.y) & 3);
    let jitter = (f32((7 * turn) & 15) + 0.5) / 16.0;
    let angle = (f32(turn) + 0.5) * 1.5707963 / 16.0;
    var direction = vec2f(cos(angle), sin(angle));
    var hidden = 0.0;
    for (var slice = 0; slice < 2; slice++) {
        var ahead = vec2f(0.0);
        var behind = vec2f(0.0);
        for (var k = 0; k < STEPS; k++) {
            let share = (f32(k) + jitter) / f32(STEPS);
            let offset = vec2i(round(direction * (1.5 + f32(k) + radius * share * share)));
            ahead = max(ahead, hidden_by(point_at(pixel + offset) - point, normal));
            behind = max(behind, hidden_by(point_at(pixel - offset) - point, normal));
        }
        // Something far in front on one side is only in the way of the eye. On both sides it is the rim of a deep hollow.
        let rim = min(ahead.y, behind.y);
        hidden += 0.25 * (max(ahead.x, rim) + max(behind.x, rim));
        direction = vec2f(-direction.y, direction.x);
    }
    return packed(hidden, point.z);
}

// The occlusion at a coarse `texel` times its weight, and that weight. It is small unless the texel is near `z`.
fn weighted(texel: vec2i, z: f32, slack: f32) -> vec2f {
    let value = bitcast<vec2f>(textureLoad(coarse, clamp(texel, vec2i(0), vec2i(textureDimensions(coarse)) - 1), 0).xy);
    let apart = min(abs(value.y - z) / slack, 1e3);
    let square = apart * apart;
    return vec2f(value.x, 1.0) / (1.0 + square * square);
}

@fragment
fn blur(@builtin(position) place: vec4f) -> @location(0) vec4u {
    let texel = vec2i(place.xy);
    let pixel = texel * search_settings.stride;
    let depth = depth_at(pixel);
    if depth == 0.0 {
        return packed(0.0, FAR);
    }
    let z = unprojected(pixel, depth).z;
    let slack = 6.0 * f32(search_settings.stride) * footprint(depth);
    var sum = vec2f(0.0);
    for (var k = 0; k < 16; k++) {
        sum += weighted(texel + vec2i(k & 3, k >> 2u) - 1, z, slack);
    }
    return packed(sum.x / max(sum.y, 1e-20), z);
}

// From the four coarse texels around a pixel, for what it shows at `depth`.
fn hidden_at(pixel: vec2i, depth: f32) -> f32 {
    let z = unprojected(pixel, depth).z;
    let stride = search_settings.stride;
    let slack = 3.0 * f32(stride) * footprint(depth);
    let first = pixel / stride;
    // No texel has a share of nothing, since it may be the only one on the right surface.
    let shares = max(vec2f(pixel % stride) / f32(stride), vec2f(0.02));
    let top = mix(weighted(first, z, slack), weighted(first + vec2i(1, 0), z, slack), shares.x);
    let bottom = mix(weighted(first + vec2i(0, 1), z, slack), weighted(first + 1, z, slack), shares.x);
    let sum = mix(top, bottom, shares.y);
    return sum.x / max(sum.y, 1e-6);
}

// The result multiplies the picture.
@fragment
fn darken(@builtin(position) place: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(place.xy);
    let samples = vec4f(
        textureLoad(depths, pixel, 0).r,
        textureLoad(depths, pixel, min(1, LAST_SAMPLE)).r,
        textureLoad(depths, pixel, min(2, LAST_SAMPLE)).r,
        textureLoad(depths, pixel, LAST_SAMPLE).r,
    );
    let near = max(max(samples.x, samples.y), max(samples.z, samples.w));
    let far = min(min(samples.x, samples.y), min(samples.z, samples.w));
    var hidden = 0.0;
    if near > 0.0 {
        hidden = hidden_at(pixel, near);
        // A pixel on an outline shows two surfaces.
        if unprojected(pixel, near).z - unprojected(pixel, max(far, 1e-30)).z > 3.0 * footprint(near) {
            let far_share = dot(step(samples, vec4f(0.5 * (near + far))), vec4f(0.25));
            hidden = mix(hidden, select(0.0, hidden_at(pixel, max(far, 1e-30)), far > 0.0), far_share);
        }
    }
    if hidden < 0.003 {
        discard;
    }
    return vec4f(vec3f(mix(1.0, DARKEST, 1.0 - pow(1.0 - min(hidden, 0.999), GAIN))), 1.0);
}
