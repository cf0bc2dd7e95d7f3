// Points of the displaced surface.

// A point of a patch, before it is displaced.
struct Sample {
    base: vec3f,
    normal: vec3f,
    tangents: mat2x3f,
    uv: vec2f,
    lift: f32,
}

fn displaced(sample: Sample) -> vec3f {
    return sample.base + sample.lift * sample.normal;
}

// A row of a net and its derivative, by Horner's rule for the two curves of one degree less.
fn row_at(first: u32, degree: u32, t: f32) -> mat2x4f {
    var previous = nets[first];
    var sums = mat2x4f();
    var weight = 1.0;
    for (var k = 0u; k < degree; k++) {
        let next = nets[first + k + 1u];
        sums = (1.0 - t) * sums + weight * mat2x4f(mix(previous, next, t), f32(degree) * (next - previous));
        weight *= t * f32(degree - 1u - k) / f32(k + 1u);
        previous = next;
    }
    return sums;
}

// The point and its two derivatives.
fn jet_at(tile: u32, place: vec2f) -> mat3x3f {
    let degree = tiles[tile].degrees & 255u;
    let columns = tiles[tile].degrees >> 8u;
    let t = place.x;
    var previous = row_at(tiles[tile].net, columns, place.y);
    var sums = mat2x4f();
    var along_u = vec4f();
    var weight = 1.0;
    for (var k = 0u; k < degree; k++) {
        let next = row_at(tiles[tile].net + (k + 1u) * (columns + 1u), columns, place.y);
        sums = (1.0 - t) * sums + weight * ((1.0 - t) * previous + t * next);
        along_u = (1.0 - t) * along_u + weight * f32(degree) * (next[0] - previous[0]);
        weight *= t * f32(degree - 1u - k) / f32(k + 1u);
        previous = next;
    }
    let w = sums[0].w;
    let point = sums[0].xyz / w;
    return mat3x3f(tiles[tile].anchor + point, (along_u.xyz - along_u.w * point) / w, (sums[1].xyz - sums[1].w * point) / w);
}

fn texture_at(tile: u32, place: vec2f) -> vec2f {
    let uvs = tiles[tile].uvs;
    return mix(mix(uvs[0], uvs[1], place.x), mix(uvs[3], uvs[2], place.x), place.y);
}

fn lift_at(tile: u32, uv: vec2f) -> f32 {
    return tiles[tile].share * demand.scale * (value_at(uv) - demand.midlevel);
}

fn is_narrow(u: vec3f, v: vec3f, limit: f32) -> bool {
    return length(cross(u, v)) <= limit * (dot(u, u) + dot(v, v));
}

fn sample_at(tile: u32, place: vec2f) -> Sample {
    var base = vec3f();
    var jet = mat3x3f();
    // At a pole, the tangents are those a little way in.
    for (var attempt = 0; attempt == 0 || (attempt == 1 && is_narrow(jet[1], jet[2], 1e-4)); attempt++) {
        jet = jet_at(tile, mix(place, vec2f(0.5), 1e-3 * f32(attempt)));
        base = select(base, jet[0], attempt == 0);
    }
    let normal = unit_or(cross(unit_or(jet[1], vec3f()), unit_or(jet[2], vec3f())), vec3f(0.0, 0.0, 1.0));
    let uv = texture_at(tile, place);
    return Sample(base, tiles[tile].sign * normal, mat2x3f(jet[1], jet[2]), uv, lift_at(tile, uv));
}

// Every patch gets the same position for a point of a seam: the same code runs on the same numbers.
fn position_of(tile: u32, point: Point) -> vec3f {
    var owner = tile;
    var place = point.place;
    var along = point.along;
    var is_mitred = false;
    if point.border != NONE {
        var border = borders[point.border].corner;
        if along != 0.0 {
            is_mitred = borders[point.border ^ 1u].tile != NONE;
            border = select(point.border, point.border & ~1u, is_mitred);
            along = select(1.0 - along, along, border == point.border);
        }
        owner = borders[border].tile;
        place = mix(borders[border].start, borders[border].end, along);
    }
    let sample = sample_at(owner, place);
    var direction = sample.normal;
    if is_mitred {
        let twin = borders[point.border | 1u];
        let other = sample_at(twin.tile, mix(twin.end, twin.start, along)).normal;
        direction = (direction + other) / max(1.0 + dot(direction, other), 0.25);
    } else if point.border != NONE && along == 0.0 {
        direction = borders[point.border].miter;
    }
    return sample.base + sample.lift * direction;
}

// It takes the slope of the heights over about a texel.
fn normal_of(tile: u32, point: Point, own: Sample) -> vec3f {
    var tangents = array(own.tangents[0], own.tangents[1]);
    if point.border != NONE && point.along == 0.0 && is_narrow(tangents[0], tangents[1], 1e-2) {
        return own.normal;
    }
    for (var end = 0; end < 4; end++) {
        let axis = vec2f(vec2i(end / 2) == vec2i(0, 1));
        let texels = (texture_at(tile, point.place + axis) - own.uv) * vec2f(demand.map_size);
        let step = clamp(0.5 / max(length(texels), 1.0), 1e-4, 0.02) * axis;
        let back = saturate(point.place - step);
        let ahead = saturate(point.place + step);
        let sample = sample_at(tile, select(back, ahead, end % 2 == 1));
        tangents[end / 2] += select(-1.0, 1.0, end % 2 == 1) * sample.lift * sample.normal / dot(ahead - back, axis);
    }
    let normal = cross(unit_or(tangents[0], vec3f()), unit_or(tangents[1], vec3f()));
    return unit_or(tiles[tile].sign * normal, own.normal);
}
