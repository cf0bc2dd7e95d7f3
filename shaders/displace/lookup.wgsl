// Finds a vertex by its location, in a hash table with linear probing. Each frame fills it anew.

// An entry is 0, or one more than the number of a vertex. This bit marks one that earlier frames made.
const IS_KEPT = 1u << 31u;

@group(0) @binding(58) var<storage, read_write> new_lookup: array<atomic<u32>>;
@group(0) @binding(59) var<storage> lookup: array<u32>;

fn first_slot(location: Location) -> u32 {
    // Most coordinates end in many zeros, so their high bits are brought down before they are mixed.
    let folded = location.at ^ (location.at >> vec2u(15u));
    var mixed = (folded.x * 0x9e3779b1u + location.face) * 0x85ebca6bu;
    mixed = ((mixed ^ (mixed >> 15u)) + folded.y) * 0xc2b2ae35u;
    mixed = (mixed ^ (mixed >> 13u)) * 0x27d4eb2fu;
    return (mixed ^ (mixed >> 16u)) & demand.lookup_mask;
}

fn vertex_in(entry: u32) -> u32 {
    return max(entry & ~IS_KEPT, 1u) - 1u;
}

// The greater of two entries takes a slot, and the other goes on to the next, unless both are for one location.
// So no new entry takes the place of one that is kept.
fn insert(first_entry: u32) {
    var entry = first_entry;
    var slot = first_slot(location_of(vertex_in(entry)));
    while entry != 0u {
        let old = atomicMax(&new_lookup[slot], entry);
        let is_double = is_same(location_of(vertex_in(old)), location_of(vertex_in(entry)));
        entry = select(min(old, entry), 0u, is_double);
        slot = (slot + 1u) & demand.lookup_mask;
    }
}

// NONE if there is no such vertex. Of several that the rounds have made for one location, it is always the same.
fn find(location: Location) -> u32 {
    var slot = first_slot(location);
    var entry = lookup[slot];
    while (entry != 0u) & !is_same(location_of(vertex_in(entry)), location) {
        slot = (slot + 1u) & demand.lookup_mask;
        entry = lookup[slot];
    }
    return select(vertex_in(entry), NONE, entry == 0u);
}
