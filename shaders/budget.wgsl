// Finds how far all rates must be scaled down for the mesh to fit its budget, then lays the mesh out at that scale.
//
// The search takes three rounds: the full rates; then every power of two below them, down to the coarsest mesh;
// then sixteenths of the octave in which they first fit. A round that is not needed returns at once.

const OCTAVES = 13u;
const COARSEST = Scale(0u, 0u);

// This section's triangles and vertices, for 16 rungs a round. They start each frame as zeros.
@group(0) @binding(29) var<storage, read_write> totals: array<atomic<u32>, 96>;

fn first_fit(round: u32) -> u32 {
    return firstTrailingBit(~atomicLoad(&tally.over[round]));
}

fn rung_count(round: u32) -> u32 {
    if round == 0u {
        return 1u;
    }
    if first_fit(0u) == 0u {
        return 0u;
    }
    return select(select(15u, 0u, first_fit(1u) == OCTAVES), OCTAVES, round == 1u);
}

// In round 2, rung 15 is the end of the octave, which round 1 has shown to fit.
fn rung_scale(round: u32, rung: u32) -> Scale {
    switch round {
        case 0u: { return FULL_SCALE; }
        case 1u: { return Scale(FULL_SCALE.x, FULL_SCALE.y + 1u + rung); }
        default: { return Scale(FULL_SCALE.x - 1u - rung, FULL_SCALE.y + first_fit(1u)); }
    }
}

fn chosen_scale() -> Scale {
    if first_fit(0u) == 0u {
        return FULL_SCALE;
    }
    if first_fit(1u) == OCTAVES {
        return COARSEST;
    }
    return rung_scale(2u, first_fit(2u));
}

fn count_round(round: u32, id: u32) {
    if id >= settings.face_count {
        return;
    }
    let rungs = rung_count(round);
    for (var rung = 0u; rung < rungs; rung++) {
        let sizes = sizes_of(shape_of(id, rung_scale(round, rung)), face_info(id).poles);
        // A total may wrap around, but only after some invocation has seen it pass the budget.
        let slot = 2u * (16u * round + rung);
        let triangle_total = atomicAdd(&totals[slot], sizes[TRIANGLES]) + sizes[TRIANGLES];
        let vertex_total = atomicAdd(&totals[slot + 1u], sizes[VERTICES]) + sizes[VERTICES];
        if triangle_total > settings.max_triangles || vertex_total > settings.max_vertices {
            atomicOr(&tally.over[round], 1u << rung);
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn full(@builtin(global_invocation_id) id: vec3u) {
    count_round(0u, invocation(id));
}

@compute @workgroup_size(WORKGROUP)
fn octaves(@builtin(global_invocation_id) id: vec3u) {
    count_round(1u, invocation(id));
}

@compute @workgroup_size(WORKGROUP)
fn sixteenths(@builtin(global_invocation_id) id: vec3u) {
    count_round(2u, invocation(id));
}

// Writes the shape of each face, and the size of each face and seam for scan.wgsl to sum.
@compute @workgroup_size(WORKGROUP)
fn lay_out(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    let end = settings.face_count + settings.seam_count;
    let scale = chosen_scale();
    if id < settings.face_count {
        let shape = shape_of(id, scale);
        store_shape(id, shape);
        offsets[id] = sizes_of(shape, face_info(id).poles);
    } else if id < end {
        let points = max(segments(seam_ruler(id - settings.face_count), scale), 1u) - 1u;
        offsets[id] = vec4u(points, 0u, divide_up(points, RUN_LENGTH), points);
    } else if id == end {
        offsets[id] = vec4u();
    }
}

// What the GPU tells itself and the CPU about a frame.
struct Launch {
    // Index count, instance count, first index, base vertex, first instance.
    draw: array<u32, 5>,
    // Workgroup counts for the corners with the seams' jobs, and for the faces' jobs.
    dispatches: array<array<u32, 3>, 2>,
    vertices: u32,
    coarsened: u32,
}

@group(0) @binding(21) var<storage, read_write> next_page: Page;
@group(0) @binding(22) var<storage, read_write> launch: Launch;

// An indirect dispatch with too many workgroups in a row would silently run nothing.
fn workgroups(jobs: u32) -> array<u32, 3> {
    let groups = divide_up(jobs, WORKGROUP);
    return array(min(groups, DISPATCH_ROW), divide_up(groups, DISPATCH_ROW), 1u);
}

@compute @workgroup_size(1)
fn publish() {
    let size = offsets[settings.face_count];
    let seam_jobs = offsets[settings.face_count + settings.seam_count][JOBS] - size[JOBS];
    next_page = Page(vec4u(), size, 0u, settings.face_count, chosen_scale(), size[VERTICES], size[JOBS], seam_jobs, 0u);
    launch.draw[0] = 3u * size[TRIANGLES];
    launch.dispatches = array(workgroups(settings.corner_count + seam_jobs), workgroups(size[JOBS]));
    launch.vertices = size[VERTICES];
    launch.coarsened = first_fit(0u);
}
