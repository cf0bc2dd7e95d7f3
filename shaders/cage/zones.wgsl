// A ruler as a list of *zones*: stretches that end on marks, each with its own even segments.
//
//   |-|-|--|--|--------|--------|--------|      3 zones, of 2, 2 and 3 segments
//   0   ^     ^                        ONE
//
// Each of a face's two rulers has room for `settings.zone_room` of them. A zone is one word. The
// ruler's record has the number of its zones, and of its segments. A culled face has none.

// Zones start and end on multiples of this.
const GRAIN = 256u;
// Of one zone.
const MAX_SEGMENTS = 1023u;

@group(0) @binding(18) var<storage, read_write> zones: array<u32>;

struct Zone {
    end: u32,
    segments: u32,
}

// The first zones of all rulers come first, then the second ones, and so on, because most have only
// a few. So a ruler's number is that of its first zone, and this is the step to its next.
fn zone_step() -> u32 {
    return 2u * settings.face_count;
}

// The rulers of a cage are never tightened, so that field has the number of their zones.
fn zone_count(ruler: u32) -> u32 {
    return u32(rulers[ruler].tightening);
}

fn zone_at(index: u32) -> Zone {
    let word = zones[index];
    return Zone(((word >> 10u) + 1u) * GRAIN, word & MAX_SEGMENTS);
}

fn store_zone(index: u32, zone: Zone) {
    zones[index] = ((zone.end / GRAIN - 1u) << 10u) | zone.segments;
}

// The segments that a stretch of `length` needs, to be as fine as one of `whole` with `count`.
fn share(count: u32, length: u32, whole: u32) -> u32 {
    let product = count * (length / GRAIN);
    return select((product - 1u) / (whole / GRAIN) + 1u, 0u, product == 0u);
}

// Follows the zones of a face along one of its rulers or seams.
struct Follower {
    // The next zone to load.
    next: u32,
    is_backward: bool,
    // Where the seam starts on the face, measured the way it goes.
    origin: u32,
    // 1 if it covers half of the face's side, and 0 if all.
    shift: u32,
    // Of the zone that it is in, in the seam's own measure.
    end: u32,
    length: u32,
    segments: u32,
}

// One that has no say.
const NO_FOLLOWER = Follower(0u, false, 0u, 0u, ONE, ONE, 0u);

// For the seam of `part`.
fn follower_on(part: Part) -> Follower {
    let ruler = 2u * part.face + (part.side & 1u);
    let count = zone_count(ruler);
    let is_backward = (part.reversed != 0u) != (part.side >= 2u);
    return Follower(
        ruler + select(0u, count - 1u, is_backward) * zone_step(),
        is_backward,
        select(part.start, ONE - part.end, part.reversed != 0u),
        u32(part.end - part.start < ONE),
        select(0u, ONE, count == 0u),
        ONE,
        0u,
    );
}

// Goes on to the zone after `position`.
fn follow(follower: ptr<function, Follower>, position: u32) {
    while (*follower).end <= position {
        let own = *follower;
        let zone = zone_at(own.next);
        var start = 0u;
        if own.next >= zone_step() {
            start = zone_at(own.next - zone_step()).end;
        }
        let far = select(zone.end, ONE - start, own.is_backward);
        (*follower).end = min((max(far, own.origin) - own.origin) << own.shift, ONE);
        (*follower).length = (zone.end - start) << own.shift;
        (*follower).segments = zone.segments;
        (*follower).next += select(zone_step(), 0u - zone_step(), own.is_backward);
        if (*follower).end > position { break; }
    }
}

// Makes the zones of a seam, which are as fine as those of both its faces.
struct Merge {
    first: Follower,
    second: Follower,
    least_rate: u32,
    // ONE once it is done, and from the start if both faces are culled.
    position: u32,
}

fn merge_on(seam: u32) -> Merge {
    let ids = parts_on(seam);
    let first_part = part_at(ids.x);
    let second_part = part_at(select(ids.y, ids.x, ids.y == NONE));
    let first = follower_on(first_part);
    var second = NO_FOLLOWER;
    if ids.y != NONE {
        second = follower_on(second_part);
    }
    let least_rate = max(face_info(first_part.face).least_rate, face_info(second_part.face).least_rate);
    return Merge(first, second, least_rate, min(first.end, second.end));
}

// For a face's own ruler.
fn merge_of_one(ruler: u32) -> Merge {
    return Merge(Follower(ruler, false, 0u, 0u, 0u, ONE, 0u), NO_FOLLOWER, 1u, 0u);
}

fn next_zone(merge: ptr<function, Merge>) -> Zone {
    let start = (*merge).position;
    var first = (*merge).first;
    var second = (*merge).second;
    follow(&first, start);
    follow(&second, start);
    let end = min(first.end, second.end);
    let needed = max(share(first.segments, end - start, first.length), share(second.segments, end - start, second.length));
    *merge = Merge(first, second, (*merge).least_rate, end);
    return Zone(end, max(needed, share((*merge).least_rate, end - start, ONE)));
}
