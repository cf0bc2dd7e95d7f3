// Cuts each leaf that is in view into triangles, through the hanging vertices that finer neighbours leave on
// its sides. src/tessellate/displace/stitch.rs draws how.

// A walk along one side of a cell, from vertex to vertex.
struct SideWalk {
    start: vec2u,
    end: vec2u,
    last_vertex: u32,
    // The vertex that it is at, and about how far along the side that is, up to ONE.
    vertex: u32,
    progress: u32,
}

var<private> outline: Outline;
var<private> own_face: u32;

// To the next vertex. A stretch has any inside it only if its middle is one.
fn walked(walk: SideWalk, is_wanted: bool) -> SideWalk {
    var ends = vec4u(walk.start, walk.end);
    var span = vec2u(0u, ONE);
    var vertex = walk.last_vertex;
    var is_open = is_wanted;
    while is_open & (span.y - span.x > 1u) {
        let at = middle_of(outline, ends.xy, ends.zw);
        let found = find(Location(own_face, at));
        let progress = (span.x + span.y) / 2u;
        is_open = (found != NONE) & any(at != ends.xy) & any(at != ends.zw);
        if is_open {
            let is_ahead = progress > walk.progress;
            ends = select(vec4u(at, ends.zw), vec4u(ends.xy, at), is_ahead);
            span = select(vec2u(progress, span.y), vec2u(span.x, progress), is_ahead);
            vertex = select(vertex, found, is_ahead);
        }
        if !is_open { break; }
    }
    return SideWalk(walk.start, walk.end, walk.last_vertex, vertex, span.y);
}

// At the first vertex after the corner `start`, on the way to the corner `end`.
fn first_stop(quad: Quad, corners: vec4u, start: u32, end: u32, is_wanted: bool) -> SideWalk {
    return walked(SideWalk(corner_at(quad, start), corner_at(quad, end), corners[end], NONE, 0u), is_wanted);
}

fn add_triangle(a: u32, b: u32, c: u32) {
    let is_mirrored = member.is_mirrored != 0u;
    triangles[atomicAdd(&totals.triangles, 1u)] = Triangle(a, select(b, c, is_mirrored), select(c, b, is_mirrored));
}

fn either_walk(a: SideWalk, b: SideWalk, second: bool) -> SideWalk {
    if second {
        return b;
    }
    return a;
}

// Fills a triangle as a ladder between the two sides that run from its tip, and then as a fan over its base.
fn fill(first_tip: u32, first_right: SideWalk, first_left: SideWalk, first_base: SideWalk) {
    var tip = first_tip;
    var right = first_right;
    var left = first_left;
    var base = first_base;
    var is_done = false;
    for (var count = 0u; !is_done & (count < ONE); count++) {
        let is_on_base = min(right.progress, left.progress) == ONE;
        add_triangle(tip, right.vertex, select(left.vertex, base.vertex, is_on_base));
        is_done = is_on_base & (base.progress == ONE);
        let is_left = left.progress < right.progress;
        let own = either_walk(either_walk(right, left, is_left), base, is_on_base);
        let next = walked(own, !is_done);
        if is_on_base {
            right.vertex = base.vertex;
            base = next;
        } else {
            tip = own.vertex;
            right = either_walk(next, right, is_left);
            left = either_walk(left, next, is_left);
        }
        if is_done { break; }
    }
}

// `quad` and `corners` are counted from the start of the diagonal.
fn stitch(quad: Quad, corners: vec4u, is_triangle: bool) {
    for (var half = 0u; half < select(2u, 1u, is_triangle); half++) {
        let tip = 1u + 2u * half;
        let right = first_stop(quad, corners, tip, (tip + 1u) & 3u, true);
        let left = first_stop(quad, corners, select(tip, 0u, is_triangle), select(tip - 1u, 3u, is_triangle), true);
        // The diagonal has no hanging vertex.
        let base = first_stop(quad, corners, 2u, select(tip - 1u, 3u, is_triangle), is_triangle);
        fill(corners[select(tip, 0u, is_triangle)], right, left, base);
        if is_triangle | (half == 1u) { break; }
    }
}

// Gives a new cell its vertices, and one that has just been measured its bending.
fn link(cell: u32, quad: Quad, state: u32) -> vec4u {
    var corners = cells[cell].vertices;
    for (var corner = 0u; corner < select(4u, 0u, (state & HAS_VERTICES) != 0u); corner++) {
        corners = vec4u(corners.yzw, find(Location(own_face, corner_at(quad, corner))));
    }
    if (state & HAS_BENDING) == 0u {
        cells[cell].vertices = corners;
        store_bending(cell, bending_of(corners));
        cells[cell].state = state | HAS_VERTICES | HAS_BENDING;
    }
    return corners;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let cell = invocation(id);
    if cell >= occupancy.cells.w || cells[cell].parent == FREE {
        return;
    }
    load_member(0u);
    let state = cells[cell].state;
    let quad = quad_of(cell);
    own_face = cells[cell].face;
    let corners = link(cell, quad, state);
    let ratio = cells[cell].error_ratio;
    if (cell < settings.face_count) & (ratio >= 0.0) {
        atomicAdd(&totals.visible_patches, face_info(own_face).patch_count);
    }
    if ((state & FIRST_HALF) == 0u) & (ratio >= 0.0) {
        if bitcast<u32>(ratio) > atomicLoad(&totals.error_ratio) {
            atomicMax(&totals.error_ratio, bitcast<u32>(ratio));
        }
        outline = outline_of(own_face);
        let diagonal = (state >> DIAGONAL_SHIFT) & 3u;
        stitch(Quad(turned(quad.us, diagonal), turned(quad.vs, diagonal)), turned(corners, diagonal), pole_of(quad, outline.poles) != NONE);
    }
}

// Tells the draw call and the CPU how large the mesh is. The counters are of one instance.
@compute @workgroup_size(1)
fn publish() {
    load_member(0u);
    let triangle_count = atomicLoad(&totals.triangles);
    let vertex_count = atomicLoad(&totals.kept_vertices) + atomicLoad(&totals.added_vertices);
    launch.draw = array(3u * triangle_count, member.instances, 0u, 0u, 0u);
    launch.coarsened = u32(atomicLoad(&totals.shortages) != 0u || demand.slack > 1.0);
    report_error(member.gain * (bitcast<f32>(atomicLoad(&totals.error_ratio)) * member.tolerance) + member.noise);
    atomicStore(&counters.visible_patches, atomicLoad(&totals.visible_patches));
    atomicStore(&counters.triangles, triangle_count);
    atomicStore(&counters.vertices, vertex_count);
    counters.unculled_triangles = triangles_of(vertex_count, atomicLoad(&totals.border_vertices));
    counters.shortages = atomicLoad(&totals.shortages);
}
