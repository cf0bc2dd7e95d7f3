// Gives the vertices of a point that several faces share one position: the owner's, raised along the miter
// of all their normals. Each vertex runs the same instructions on the same numbers, so there is no crack.

// A sharp corner moves up to so many times its height.
const MAX_MITER = 3.0;
// Faces whose normals differ by less than about its root count as one.
const DAMPING = 1e-3;

// The step that comes nearest to raising each of some faces by 1, from the sum of their normals and that of their squares.
// It starts along the mean normal, which is right for one face or two, and corrects that once by least squares.
fn miter_of(normals: vec3f, squares: mat3x3f) -> vec3f {
    let first = normals * (dot(normals, normals) / max(dot(normals, squares * normals), 1e-12));
    let damped = squares + mat3x3f(DAMPING, 0.0, 0.0, 0.0, DAMPING, 0.0, 0.0, 0.0, DAMPING);
    let cofactors = mat3x3f(cross(damped[1], damped[2]), cross(damped[2], damped[0]), cross(damped[0], damped[1]));
    let step = first + cofactors * (normals - squares * first) / dot(damped[0], cofactors[0]);
    return step * (MAX_MITER / max(length(step), MAX_MITER));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let vertex = due_vertex(invocation(id));
    if vertex == NONE || (records[vertex].sharing & (ON_SEAM | AT_CORNER)) == 0u {
        return;
    }
    let sharing = records[vertex].sharing;
    let other = sharing & SHARED_WITH;
    let is_at_corner = (sharing & AT_CORNER) != 0u;
    let pair = select(vec2u(other, vertex), vec2u(vertex, other), (sharing & IS_OWNER) != 0u);
    // The words of the table of parts that list those at the corner, or else the two of the pair. The owner is first.
    let ring = select(vec2u(0u, 2u), from_parts(2u * settings.part_count + settings.seam_count + select(0u, other, is_at_corner)).zw, is_at_corner);
    var owner = 0u;
    var normals = vec3f();
    var squares = mat3x3f();
    for (var word = ring.x; word < ring.y; word++) {
        let own = select(pair[word & 1u], from_parts(word / 4u)[word % 4u], is_at_corner);
        owner = select(owner, own, word == ring.x);
        // In the space where heights are lengths.
        let normal = direction_of(lifted[own].normal * to_object());
        normals += normal;
        squares += mat3x3f(normal.x * normal, normal.y * normal, normal.z * normal);
        if word + 1u == ring.y { break; }
    }
    let position = lifted[owner].base + lifted[owner].height * (to_object() * miter_of(normals, squares));
    vertices[vertex].position_normal = vec4f(position, vertices[vertex].position_normal.w);
}
