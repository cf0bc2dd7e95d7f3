// Finds the piece under a point of a face.
//
// A layout is a header, the rectangle of each piece, the forks of a tree with its root last, and
// the positions of the lattice's lines, four to an entry.

// A branch of a fork with this bit set is a piece.
const LEAF = 1u << 31u;

struct Layout {
    piece_count: u32,
    fork_count: u32,
    // In u and in v.
    line_counts: vec2u,
}

fn layout_of(info: FaceInfo) -> Layout {
    let header = from_faces(info.layout_id);
    return Layout(header.x, header.y, header.zw);
}

// The parameters that a piece covers: the low corner, and the high one.
fn area_of(info: FaceInfo, piece: u32) -> vec4u {
    if IS_LONE {
        return vec4u(0u, 0u, ONE, ONE);
    }
    return from_faces(info.layout_id + 1u + piece);
}

// u and v; and for a triangle, whose tip is the side v = 0, the weights of its other corners.
fn fork_coordinates(at: vec2u) -> vec4u {
    let second = multiply_fixed(at.x, at.y);
    return vec4u(at, second, at.y - second);
}

fn locate(info: FaceInfo, at: vec2u) -> u32 {
    if IS_LONE {
        return 0u;
    }
    let coordinates = fork_coordinates(at);
    let header = layout_of(info);
    var branch = select(header.fork_count - 1u, LEAF, header.fork_count == 0u);
    while branch < LEAF {
        let fork = from_faces(info.layout_id + 1u + header.piece_count + branch);
        branch = select(fork.w, fork.z, coordinates[fork.x] < fork.y);
    }
    return branch - LEAF;
}

// The face, with the net of one of its pieces as its first.
fn with_piece(info: FaceInfo, piece: u32) -> FaceInfo {
    var own = info;
    own.net += piece * info.net_size;
    return own;
}

// A piece's own parameters at the face's.
fn local_in(area: vec4u, at: vec2u) -> vec2f {
    if IS_LONE {
        return vec2f(to_unit(at.x), to_unit(at.y));
    }
    return vec2f(vec2i(at - area.xy)) * (1.0 / vec2f(area.zw - area.xy));
}

// The lines of one axis among those of all faces: the first, and the one after the last.
fn lines_of(info: FaceInfo, axis: u32) -> vec2u {
    let counts = layout_of(info).line_counts;
    let first = info.first_line + axis * counts.x;
    return vec2u(first, first + counts[axis]);
}

// The position of one of the face's `lines_of`.
fn line_position(info: FaceInfo, line: u32) -> u32 {
    let header = layout_of(info);
    let index = line - info.first_line;
    return from_faces(info.layout_id + 1u + header.piece_count + header.fork_count + index / 4u)[index % 4u];
}
