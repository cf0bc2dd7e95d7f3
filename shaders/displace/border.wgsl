// Points on the borders of faces, and where the other faces have them.

// What a point of a face shares with others.
struct Sharing {
    // As in a `VertexRecord`, but without the number of a twin.
    kind: u32,
    // Its twin on a seam, or the owner of its corner.
    other: Location,
}

fn start_of_part(part: Part) -> Location {
    return Location(part.face, side_point(part.side, part.start));
}

fn has_room(ends: vec4u) -> bool {
    return max(gap(ends.x, ends.z), gap(ends.y, ends.w)) >= 2u;
}

// Halves the two parts of a seam in step, until the first gets to `at`. The twin has no face if the
// other runs out of digits first.
fn twin_of(own: Part, other: Part, at: vec2u, is_wanted: bool) -> Location {
    let outline = outline_of(own.face);
    let other_outline = outline_of(other.face);
    var ends = vec4u(side_point(own.side, own.start), side_point(own.side, own.end));
    var other_ends = vec4u(side_point(other.side, other.end), side_point(other.side, other.start));
    var twin = Location(NONE, vec2u());
    while is_wanted & (twin.face == NONE) & has_room(ends) & has_room(other_ends) {
        let mean = middle_of(outline, ends.xy, ends.zw);
        let other_mean = middle_of(other_outline, other_ends.xy, other_ends.zw);
        twin = Location(select(NONE, other.face, all(mean == at)), other_mean);
        let is_before = along(own.side, at) < along(own.side, mean);
        ends = select(vec4u(mean, ends.zw), vec4u(ends.xy, mean), is_before);
        other_ends = select(vec4u(other_mean, other_ends.zw), vec4u(other_ends.xy, other_mean), is_before);
    }
    return twin;
}

fn sharing_at(location: Location) -> Sharing {
    // A corner counts as on the part that it starts.
    let at = location.at;
    let side = first_true((at.yxyx == vec4u(0u, ONE, ONE, 0u)) & (at.xyxy != vec4u(ONE, ONE, 0u, NONE)));
    let info = face_info(location.face);
    var part = part_at(info.first_part);
    for (var index = 1u; index < select(info.part_count, 0u, side == NONE); index++) {
        let next = part_at(info.first_part + index);
        if (next.side == side) & (next.start <= along(side, at)) {
            part = next;
        }
    }

    let is_at_corner = (side != NONE) & ((part.seam == NONE) | all(at == start_of_part(part).at));
    let on_seam = parts_on(select(part.seam, settings.seam_count + part.corner, is_at_corner | (side == NONE)));
    let other_id = select(on_seam.x, on_seam.y, !is_at_corner & (part.reversed == 0u));
    let has_other = (side != NONE) & (other_id != NONE);
    let other = part_at(select(info.first_part, other_id, has_other));
    let twin = twin_of(part, other, at, has_other & !is_at_corner);
    if is_at_corner {
        return Sharing(AT_CORNER | part.corner, start_of_part(other));
    }
    if twin.face != NONE {
        return Sharing(ON_SEAM | select(0u, IS_OWNER, part.reversed == 0u), twin);
    }
    return Sharing(select(ON_OPEN_BORDER, INSIDE, side == NONE), location);
}

// The location whose height a point takes.
fn owner_of(location: Location) -> Location {
    let sharing = sharing_at(location);
    if (sharing.kind & IS_OWNER) != 0u {
        return location;
    }
    return sharing.other;
}
