// Finds a vertex by its location, in a hash table with linear probing. Each frame fills it anew.

// An entry is 0, or has the number of a vertex with some bits of its hash, which spare most comparisons.
const VERTEX_BITS = (1u << 22u) - 1u;
const IS_TAKEN = 1u << 22u;
const HASH_BITS = 0xffu << 23u;
// It was made in an earlier frame.
const IS_KEPT = 1u << 31u;

@group(0) @binding(58) var<storage, read_write> new_lookup: array<atomic<u32>>;
@group(0) @binding(59) var<storage> lookup: array<u32>;

fn hash_of(location: Location) -> u32 {
    // Most coordinates end in many zeros, so their high bits are brought down before they are mixed.
    let folded = location.at ^ (location.at >> vec2u(15u));
    var mixed = (folded.x * 0x9e3779b1u + location.face) * 0x85ebca6bu;
    mixed = ((mixed ^ (mixed >> 15u)) + folded.y) * 0xc2b2ae35u;
    mixed = (mixed ^ (mixed >> 13u)) * 0x27d4eb2fu;
    return mixed ^ (mixed >> 16u);
}

// The greater of two entries takes a slot, and the other goes on to the next. So a search meets a vertex
// that `is_kept` before any new one at the same location.
fn insert(vertex: u32, location: Location, is_kept: bool) {
    let hash = hash_of(location);
    var entry = select(0u, IS_KEPT, is_kept) | (hash & HASH_BITS) | IS_TAKEN | vertex;
    for (var slot = hash; entry != 0u; slot++) {
        entry = min(entry, atomicMax(&new_lookup[slot & demand.lookup_mask], entry));
    }
}

// NONE if there is no such vertex. Of several that the rounds have made for one location, it is always the same.
fn find(location: Location) -> u32 {
    let hash = hash_of(location);
    var found = NONE;
    var slot = hash;
    var entry = lookup[slot & demand.lookup_mask];
    while (entry != 0u) & (found == NONE) {
        if ((entry ^ hash) & HASH_BITS) == 0u && is_same(location_of(entry & VERTEX_BITS), location) {
            found = entry & VERTEX_BITS;
        } else {
            slot++;
            entry = lookup[slot & demand.lookup_mask];
        }
        if (entry == 0u) | (found != NONE) { break; }
    }
    return found;
}
