// Writes the marks of each ruler from its zones.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= seam_ruler(settings.seam_count) {
        return;
    }
    let count = rulers[id].demand;
    let is_of_face = id < seam_ruler(0u);
    var merge = merge_of_one(id);
    var slot = offsets[select(id - settings.face_count, id / 2u, is_of_face)][MARKS];
    if is_of_face {
        slot += (id & 1u) * (max(rulers[id & ~1u].demand, 2u) - 1u);
        // A face with one segment has a line in the middle, which a ribbon does not use.
        if count == 1u {
            to_marks(slot, ONE / 2u);
        }
    } else {
        merge = merge_on(id - seam_ruler(0u));
    }
    let end = slot + max(count, 1u) - 1u;
    while slot < end {
        let start = merge.position;
        let zone = next_zone(&merge);
        let step = (zone.end - start) / zone.segments;
        let rest = (zone.end - start) - step * zone.segments;
        for (var index = 1u; index <= zone.segments && slot < end; index++) {
            to_marks(slot, start + step * index + rest * index / zone.segments);
            slot++;
        }
        if slot == end { break; }
    }
}
