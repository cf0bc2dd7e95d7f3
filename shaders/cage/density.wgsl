// What the tiles of a face ask of its rulers, and the zones that this comes to.
//
// Until then a ruler is a list of *stretches*, kept as its zones will be. In place of its segments each
// has a *density*: the segments that the whole ruler would have, were it as fine as there.

// A density is kept as the upper bits of its `f32`, counted from those of 1.
const DROPPED_BITS = 18u;
const BITS_OF_ONE = 0x3f800000u;

fn code_of_density(density: f32) -> u32 {
    return min(divide_up(bitcast<u32>(max(density, 1.0)) - BITS_OF_ONE, 1u << DROPPED_BITS), MAX_SEGMENTS);
}

// Makes a stretch of `ruler`, which has `count`, end at `position`. Returns how many it has then.
fn cut(ruler: u32, count: u32, position: u32) -> u32 {
    var index = ruler;
    var stretch = zone_at(index);
    while stretch.end < position {
        index += zone_step();
        stretch = zone_at(index);
        effort++;
    }
    if position == stretch.end {
        return count;
    }
    for (var later = ruler + count * zone_step(); later > index; later -= zone_step()) {
        zones[later] = zones[later - zone_step()];
    }
    store_zone(index, Zone(position, stretch.segments));
    return count + 1u;
}

// Makes the stretches of `ruler` within `range` at least so dense.
fn raise(ruler: u32, range: vec2u, density: f32) {
    let code = code_of_density(density);
    var index = ruler;
    var start = select(range.y, 0u, code > 0u);
    while start < range.y {
        let stretch = zone_at(index);
        if start >= range.x && code > stretch.segments {
            store_zone(index, Zone(stretch.end, code));
        }
        start = stretch.end;
        index += zone_step();
        effort++;
        if start >= range.y { break; }
    }
}

fn segments_over(length: u32, code: u32) -> u32 {
    return u32(ceil(to_unit(length) * bitcast<f32>(BITS_OF_ONE + (code << DROPPED_BITS))));
}

// Turns the `count` stretches of `ruler` into zones, and writes its record. If it `may_join`, neighbouring
// stretches become one zone wherever that takes no more segments at the greater of their densities.
fn store_ruler(ruler: u32, count: u32, may_join: bool) {
    var made = 0u;
    var total = 0u;
    // The last zone, with its start and its density.
    var last = Zone();
    var start = 0u;
    var code = 0u;
    for (var index = 0u; index < count; index++) {
        let stretch = zone_at(ruler + index * zone_step());
        let own = min(segments_over(stretch.end - last.end, stretch.segments), MAX_SEGMENTS);
        let joined = segments_over(stretch.end - start, max(code, stretch.segments));
        let joins = may_join & (index > 0u) & (joined <= min(last.segments + own, MAX_SEGMENTS));
        made += u32(!joins);
        total += select(own, joined - last.segments, joins);
        start = select(last.end, start, joins);
        code = max(select(0u, code, joins), stretch.segments);
        last = Zone(stretch.end, select(own, joined, joins));
        store_zone(ruler + (made - 1u) * zone_step(), last);
        if index + 1u == count { break; }
    }
    rulers[ruler] = Ruler(total, f32(made));
}
