// A map of heights, with coarser copies of itself. A *place* is in the texels of one mip level, with
// the middle of the bottom left one at (0, 0).

// The first mip level is so many times as coarse as the map. Each further one is twice as coarse.
const FIRST_STEP = 4u;

// Four numbers to an entry. Each map has its values, and then for each further level its values and their errors.
@group(0) @binding(55) var heights: texture_2d<u32>;

struct MipLevel {
    first_value: u32,
    size: vec2u,
    is_clamped: vec2<bool>,
}

fn from_heights(index: u32) -> f32 {
    let four = bitcast<vec4f>(textureLoad(heights, texel(index / 4u), 0));
    let two = select(four.xy, four.zw, (index & 2u) != 0u);
    return select(two.x, two.y, (index & 1u) != 0u);
}

fn finest_level(displacement: Displacement) -> MipLevel {
    return MipLevel(displacement.first_value, displacement.size, displacement.is_clamped);
}

fn place_in(level: MipLevel, uv: vec2f) -> vec2f {
    return uv * vec2f(vec2i(level.size)) - 0.5;
}

// The column and the row that stand for the whole numbers `at`, which may be beyond the sides.
fn wrapped(level: MipLevel, at: vec2f) -> vec2u {
    let size = vec2f(vec2i(level.size));
    let repeated = at - floor((at + 0.5) / size) * size;
    return vec2u(vec2i(clamp(select(repeated, at, level.is_clamped), vec2f(), size - 1.0)));
}

// The four texels from the one at `low` on, with x fastest.
fn four_from(level: MipLevel, low: vec2f) -> vec4f {
    let ends = vec4u(wrapped(level, low), wrapped(level, low + 1.0));
    let indices = level.first_value + ends.yyww * level.size.x + ends.xzxz;
    return vec4f(from_heights(indices.x), from_heights(indices.y), from_heights(indices.z), from_heights(indices.w));
}

fn bilinear(four: vec4f, share: vec2f) -> f32 {
    let rows = four.xz + share.x * (four.yw - four.xz);
    return rows.x + share.y * (rows.y - rows.x);
}

fn filtered(level: MipLevel, at: vec2f) -> f32 {
    return bilinear(four_from(level, floor(at)), at - floor(at));
}

fn value_at(displacement: Displacement, uv: vec2f) -> f32 {
    let level = finest_level(displacement);
    return filtered(level, place_in(level, uv));
}

// By the texture coordinates, over one texel.
fn gradient_at(displacement: Displacement, uv: vec2f) -> vec2f {
    let level = finest_level(displacement);
    let at = place_in(level, uv);
    let half = vec2f(0.5, 0.0);
    let rises = vec2f(filtered(level, at + half) - filtered(level, at - half), filtered(level, at + half.yx) - filtered(level, at - half.yx));
    return rises * vec2f(vec2i(level.size));
}
