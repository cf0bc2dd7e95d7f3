// Cuts each leaf that is in view into triangles, through the hanging vertices that finer neighbours leave on
// its sides. src/tessellate/displace/stitch.rs draws how.

// A walk along one side of a cell, from vertex to vertex.
struct SideWalk {
    start: vec2u,
    end: vec2u,
    last_vertex: u32,
    // The vertex that it is at, its (u, v), and about how far along the side that is, up to ONE.
    vertex: u32,
    at: vec2u,
    progress: u32,
}

var<private> outline: Outline;
var<private> own_face: u32;
// Set if Mesa's limit has ended a loop, which takes many thousands of hanging vertices on one side.
var<private> is_unfinished: bool;

// Whether halving the side gives points that are evenly spaced, as it nearly always does.
fn is_halved_evenly(walk: SideWalk) -> bool {
    let length = max(walk.start, walk.end) - min(walk.start, walk.end);
    return (outline.part_count == 4u) & (outline.roundings == 0u) & (countOneBits(length.x) + countOneBits(length.y) == 1u);
}

// To the next vertex. A stretch has any inside it only if its middle is one.
fn walked(walk: SideWalk) -> SideWalk {
    // The search starts from the longest stretch that halving has made from here on, if it is known where that ends.
    let longest = 1u << firstTrailingBit(walk.progress | ONE);
    let is_last = walk.progress + longest == ONE;
    let is_known = is_last | is_halved_evenly(walk);
    let step = vec2i(walk.end - walk.start) >> vec2u(firstTrailingBit(ONE) - firstTrailingBit(longest));
    let end = select(walk.at + vec2u(step), walk.end, is_last);
    var ends = select(vec4u(walk.start, walk.end), vec4u(walk.at, end), is_known);
    var span = select(vec2u(0u, ONE), vec2u(walk.progress, walk.progress + longest), is_known);
    var vertex = select(NONE, walk.last_vertex, span.y == ONE);
    var is_open = true;
    while is_open & (span.y - span.x > 1u) {
        // Unless it is known, the vertex at the end of the stretch is looked up first.
        let at = select(middle_of(outline, ends.xy, ends.zw), ends.zw, vertex == NONE);
        let found = find(Location(own_face, at));
        let progress = select((span.x + span.y) / 2u, span.y, vertex == NONE);
        is_open = (found != NONE) & any(at != ends.xy) & (any(at != ends.zw) | (vertex == NONE));
        if is_open {
            let is_ahead = progress > walk.progress;
            ends = select(vec4u(at, ends.zw), vec4u(ends.xy, at), is_ahead);
            span = select(vec2u(progress, span.y), vec2u(span.x, progress), is_ahead);
            vertex = select(vertex, found, is_ahead);
        }
        if !is_open { break; }
    }
    return SideWalk(walk.start, walk.end, walk.last_vertex, vertex, ends.zw, span.y);
}

fn walk_between(quad: Quad, corners: vec4u, start: u32, end: u32) -> SideWalk {
    return SideWalk(corner_at(quad, start), corner_at(quad, end), corners[end], corners[start], corner_at(quad, start), 0u);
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
// The walks are at their starts, but for a base with no hanging vertex, which is at its end.
fn fill(first_right: SideWalk, first_left: SideWalk, first_base: SideWalk) {
    var tip = first_left.vertex;
    var right = walked(first_right);
    var left = walked(first_left);
    var base = first_base;
    var is_done = (min(right.progress, left.progress) == ONE) & (base.progress == ONE);
    for (var count = 0u; !is_done & (count < ONE); count++) {
        let is_on_base = min(right.progress, left.progress) == ONE;
        let is_left = left.progress < right.progress;
        let own = either_walk(either_walk(right, left, is_left), base, is_on_base);
        let next = walked(own);
        if !is_on_base | (next.progress < ONE) {
            add_triangle(tip, right.vertex, select(left.vertex, next.vertex, is_on_base));
        }
        if is_on_base {
            right.vertex = select(next.vertex, right.vertex, next.progress == ONE);
            base = next;
        } else {
            tip = own.vertex;
            right = either_walk(next, right, is_left);
            left = either_walk(left, next, is_left);
        }
        is_done = (min(right.progress, left.progress) == ONE) & (base.progress == ONE);
        if is_done { break; }
    }
    add_triangle(tip, right.vertex, left.vertex);
    is_unfinished |= !is_done;
}

fn stitch(cell: u32) {
    own_face = cells[cell].face;
    outline = outline_of(own_face);
    let own_quad = quad_of(cell);
    let is_triangle = pole_of(own_quad, outline.poles) != NONE;
    let diagonal = (cells[cell].state >> DIAGONAL_SHIFT) & 3u;
    let quad = Quad(turned(own_quad.us, diagonal), turned(own_quad.vs, diagonal));
    let corners = turned(cells[cell].vertices, diagonal);
    for (var half = 0u; half < select(2u, 1u, is_triangle); half++) {
        let tip = 1u + 2u * half;
        let right = walk_between(quad, corners, tip, (tip + 1u) & 3u);
        let left = walk_between(quad, corners, select(tip, 0u, is_triangle), select(tip - 1u, 3u, is_triangle));
        var base = walk_between(quad, corners, 2u, 3u);
        base.progress = select(ONE, 0u, is_triangle);
        fill(right, left, base);
        if is_triangle | (half == 1u) { break; }
    }
}

// Gives a cell that has just been measured its vertices and its bending.
fn link(cell: u32) {
    let quad = quad_of(cell);
    let state = cells[cell].state;
    var corners = cells[cell].vertices;
    for (var corner = 0u; corner < select(4u, 0u, (state & HAS_VERTICES) != 0u); corner++) {
        corners = vec4u(corners.yzw, find(Location(cells[cell].face, corner_at(quad, corner))));
    }
    cells[cell].vertices = corners;
    store_bending(cell, bending_of(corners));
    cells[cell].state = state | HAS_VERTICES | HAS_BENDING;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    load_member(0u);
    let run = run_of_slots(invocation(id), occupancy.cells.w);
    // A bit for each cell of the run that needs either. That keeps the lanes busier than if each took every cell in turn.
    var to_link = 0u;
    var to_stitch = 0u;
    var worst = 0.0;
    for (var cell = run.x; cell < run.y; cell++) {
        let is_in_use = cells[cell].parent != FREE;
        let state = cells[cell].state;
        let ratio = cells[cell].error_ratio;
        let is_drawn = is_in_use & ((state & FIRST_HALF) == 0u) & (ratio >= 0.0);
        to_link |= u32(is_in_use & ((state & HAS_BENDING) == 0u)) << (cell - run.x);
        to_stitch |= u32(is_drawn) << (cell - run.x);
        worst = select(worst, max(worst, ratio), is_drawn);
    }
    if bitcast<u32>(worst) > atomicLoad(&totals.error_ratio) {
        atomicMax(&totals.error_ratio, bitcast<u32>(worst));
    }
    for (var root = run.x; root < min(run.y, settings.face_count); root++) {
        atomicAdd(&totals.visible_patches, select(0u, face_info(root).patch_count, cells[root].error_ratio >= 0.0));
    }
    while to_link != 0u {
        link(run.x + firstTrailingBit(to_link));
        to_link &= to_link - 1u;
        if to_link == 0u { break; }
    }
    while to_stitch != 0u {
        stitch(run.x + firstTrailingBit(to_stitch));
        to_stitch &= to_stitch - 1u;
        if to_stitch == 0u { break; }
    }
    if is_unfinished | (to_stitch != 0u) {
        atomicOr(&totals.shortages, OUT_OF_LOOPS);
        atomicMax(&totals.error_ratio, bitcast<u32>(f32(UNBOUNDED)));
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
    counters.rounds = atomicLoad(&totals.rounds);
    counters.shortages = atomicLoad(&totals.shortages);
}
