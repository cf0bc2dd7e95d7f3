// A ruler divides 0..ONE into segments. Each face has one for u and one for v, and each seam has
// one. Its marks are where the segments meet: close together where the surface bends.
//
//   |-----------|-----|--|-|-|--|------|
//
// A ruler's demand holds the segments that it wants, under the fewest that it can do with.

const MAX_RATE = 4096u;
const LEAST_SHIFT = 28u;
const FULL_SCALE = Scale(32u, 5u);

fn seam_ruler(seam: u32) -> u32 {
    return 2u * settings.face_count + seam;
}

// After the seams' rulers, each corner of a cage has one that says whether a face in view needs it.
fn corner_ruler(corner: u32) -> u32 {
    return seam_ruler(settings.seam_count + corner);
}

fn wanted(ruler: Ruler) -> u32 {
    return ruler.demand & ((1u << LEAST_SHIFT) - 1u);
}

fn segments(id: u32, scale: Scale) -> u32 {
    let demand = rulers[id].demand;
    let scaled = (wanted(Ruler(demand, 1.0)) * scale.x + (1u << scale.y) - 1u) >> scale.y;
    return max(scaled, demand >> LEAST_SHIFT);
}

// The marks of one ruler. Only those between its ends are stored.
struct Marks {
    first: u32,
    segments: u32,
    // Between even marks.
    step: u32,
}

fn marks_from(first: u32, count: u32) -> Marks {
    return Marks(first, count, (ONE + count / 2u) / max(count, 1u));
}

// A mark that is at neither end.
fn inner_mark(own: Marks, index: u32) -> u32 {
    if IS_EVEN {
        return index * own.step;
    }
    return from_marks(own.first + index - 1u);
}

fn mark(own: Marks, index: u32) -> u32 {
    return select(select(inner_mark(own, max(index, 1u)), 0u, index == 0u), ONE, index == own.segments);
}

// A mark, counted and measured from the far end if `reversed`.
fn mark_toward(own: Marks, reversed: bool, index: u32) -> u32 {
    let position = mark(own, select(index, own.segments - index, reversed));
    return select(position, ONE - position, reversed);
}
