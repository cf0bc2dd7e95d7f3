// Finds where each vertex of the page is on its face. Each stage in this folder writes one stream, and
// brings its own `write_stream`.

struct Location {
    face: u32,
    at: vec2u,
}

fn face_with_vertex(number: u32) -> u32 {
    var low = page.first_face;
    var high = page.end_face;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_before = offsets[middle][VERTICES] <= number;
        low = select(low, middle, is_before);
        high = select(middle, high, is_before);
    }
    return low;
}

fn location_of(vertex: u32) -> Location {
    let number = page.base[VERTICES] + vertex;
    let face = face_with_vertex(number);
    let job = Job(face, 0u, offsets[face]);
    let pattern = stored_pattern(face);
    let index = number - job.offsets[VERTICES];
    if index >= pattern.border {
        return Location(face, inner_point(job, pattern, index - pattern.border));
    }
    var walk = start_walk(face_info(face));
    walk_to(&walk, job, pattern, index);
    return Location(face, side_point(walk.part.side, min(along_side(walk, index), ONE)));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex < page.size[VERTICES] {
        write_stream(vertex, location_of(vertex));
    }
}
