// Writes the vertices. An invocation takes one *point* of the mesh: a corner, a point inside a seam,
// or one inside a face. It gives the same position to every face that meets there, so there is no
// crack. They share the normal too, unless the surface is sharp there, or is shaded so.

// The bits of a part's `sharp`.
const SHARP_SEAM = 1u;
const SHARP_CORNER = 2u;

struct Point {
    // The words of the table of parts that list those at the point, from x up to y.
    ring: vec2u,
    // Which of its seam's marks it is. A corner is mark 0 of each of its parts.
    index: u32,
    marks: Marks,
    // For a point inside a face. Otherwise the face is NONE.
    inner: Site,
}

// Where a point is on one face, and which of the face's vertices it is.
struct Site {
    face: u32,
    at: vec2u,
    vertex: u32,
}

fn ring_of(seam_or_corner: u32) -> vec2u {
    return from_parts(2u * settings.part_count + seam_or_corner).zw;
}

fn inner_site(face: u32, index: u32) -> Site {
    let pattern = stored_pattern(face);
    return Site(face, inner_point(Job(face, 0u, offsets[face]), pattern, index), pattern.border + index);
}

// The entry among the seams and the interiors that has the point at `offset`, by bisection.
fn entry_with(offset: u32) -> u32 {
    var low = settings.face_count;
    var high = interior_entry(page.end_face);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_before = offsets[middle][VERTICES] <= offset;
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
        if high - low == 1u { break; }
    }
    return low;
}

// Those inside all seams, and inside the faces before `face`.
fn points_before(face: u32) -> u32 {
    return offsets[interior_entry(face)][VERTICES] - page.seam_point_base;
}

// The corners come first, then the points of all seams, then those inside the faces of the page. A
// corner that is out of view has an empty ring.
fn find_point(number: u32) -> Point {
    var point = Point(vec2u(), 0u, Marks(0u, 1u, 0u), Site(NONE, vec2u(), 0u));
    if number < settings.corner_count {
        var is_needed = true;
        if !IS_EVEN {
            // The next frame finds the corner's flag cleared.
            is_needed = rulers[corner_ruler(number)].demand != 0u;
            rulers[corner_ruler(number)].demand = 0u;
        }
        point.ring = select(vec2u(), ring_of(settings.seam_count + number), is_needed);
        return point;
    }
    let own = number - settings.corner_count;
    let is_on_seam = own < points_before(0u);
    let offset = page.seam_point_base + own + select(points_before(page.first_face) - points_before(0u), 0u, is_on_seam);
    let entry = entry_with(offset);
    let index = offset - offsets[entry][VERTICES];
    if is_on_seam {
        point.ring = ring_of(entry - settings.face_count);
        point.index = index + 1u;
        point.marks = seam_marks(entry - settings.face_count);
    } else {
        // It has one site, and no part.
        point.ring = vec2u(0u, 1u);
        point.inner = inner_site(entry - interior_entry(0u), index);
    }
    return point;
}

fn part_in_ring(word: u32) -> Part {
    return part_at(from_parts(word / 4u)[word % 4u]);
}

// The site of `point` on the face of `part`, whose vertex is counted from the start of the part.
fn site_on(point: Point, on_seam: u32, part: Part) -> Site {
    let is_reversed = (part.reversed != 0u) & (point.index > 0u);
    let along = part.start + multiply_fixed(select(on_seam, ONE - on_seam, is_reversed), part.end - part.start);
    let index = select(point.index, point.marks.segments - point.index, is_reversed);
    let is_inner = point.inner.face != NONE;
    return Site(
        select(part.face, point.inner.face, is_inner),
        select(side_point(part.side, along), point.inner.at, is_inner),
        select(index, point.inner.vertex, is_inner),
    );
}

// Where the vertex at `site` takes its normal from. A level keeps the surface's own.
fn place_of_normal(site: Site, is_inner: bool) -> vec2u {
    if IS_EVEN || !HAS_ROUNDINGS {
        return site.at;
    }
    let pattern = stored_pattern(site.face);
    let place = beyond_roundings(face_info(site.face).creases, site.at, unresolved_widths(pattern, offsets[site.face][MARKS]));
    return select(place, site.at, is_inner | (pattern.cells.x == 0u));
}

// The border vertex that `part` starts with. A side has at most two parts.
fn first_vertex_of(part: Part, pattern: FacePattern) -> u32 {
    var first = sum(pattern.sides * sides_before(part.side));
    if part.start > 0u {
        let entry = settings.face_count + part.seam;
        first += pattern.sides[part.side] - (offsets[entry + 1u][VERTICES] - offsets[entry][VERTICES] + 1u);
    }
    return first;
}

// Writes the vertex of the point at `site`, or all those of a collapsed `part`.
fn write_vertices(site: Site, part: Part, is_inner: bool, position: vec3f, normal: vec3f) {
    let pattern = stored_pattern(site.face);
    if (pattern.sides.x == 0u) | (site.face < page.first_face) | (site.face >= page.end_face) {
        return;
    }
    let start = offsets[site.face][VERTICES] - page.base[VERTICES];
    let vertex = start + site.vertex + select(first_vertex_of(part, pattern), 0u, is_inner);
    let uv = texture_at(site.face, site.at);
    vertices[vertex] = pack_vertex(position, normal, uv);
    if KERNEL != CUBIC && part.seam == NONE && !is_inner {
        let marks = marks_from(offsets[site.face][MARKS], pattern.sides.x);
        for (var index = 1u; index < pattern.sides.x; index++) {
            let own = select(vec2f(to_unit(inner_mark(marks, index)), 0.0), uv, has_texture(site.face));
            vertices[vertex + index] = pack_vertex(position, normal, own);
        }
    }
}

// A software adapter gives each thread a stretch of the workgroups, and the first points cost most. So
// the first half of the workgroups takes every other run of points.
fn dealt(number: u32, point_count: u32) -> u32 {
    let group = number / WORKGROUP;
    let half = divide_up(point_count, 2u * WORKGROUP);
    return select(2u * group, 2u * (group - half) + 1u, group >= half) * WORKGROUP + number % WORKGROUP;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let count = settings.corner_count + points_before(page.end_face) - points_before(page.first_face) + points_before(0u);
    let number = dealt(invocation(id), count);
    if number >= count {
        return;
    }
    let point = find_point(number);
    let on_seam = mark(point.marks, point.index);
    let is_inner = point.inner.face != NONE;
    let sharp = select(SHARP_SEAM, SHARP_CORNER, point.index == 0u);
    // The point itself is sampled first, on its first face. Then a face that has a normal of its own samples that.
    var exact = Sample();
    var has_exact = false;
    var word = point.ring.x;
    var part = part_in_ring(word);
    var site = site_on(point, on_seam, part);
    var place = place_of_normal(site, is_inner);
    while word < point.ring.y {
        let sample = sample_at(site.face, select(site.at, place, has_exact));
        var has_own = has_exact;
        if !has_exact {
            exact = sample;
            has_exact = true;
        }
        let is_shared = exact.is_regular & ((part.sharp & sharp) == 0u);
        // Past Mesa's limit on loops, as at a tip with hundreds of faces, the rest share the first normal.
        while word < point.ring.y && (has_own | (effort > MAX_EFFORT) | (all(place == site.at) & (is_shared | (word == point.ring.x)))) {
            write_vertices(site, part, is_inner, exact.position, select(exact.normal, sample.normal, has_own));
            has_own = false;
            word++;
            if word == point.ring.y { break; }
            part = part_in_ring(word);
            site = site_on(point, on_seam, part);
            place = place_of_normal(site, is_inner);
        }
        if word == point.ring.y { break; }
    }
}
