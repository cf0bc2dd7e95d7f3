// Finds how far all rates must be scaled down for the mesh to fit its budget, then lays the mesh out at that scale.
//
// The search takes three rounds: the full rates; then every power of two below them, down to the coarsest mesh;
// then sixteenths of the octave in which they first fit. A round that is not needed returns at once.

const OCTAVES = 13u;
const COARSEST = Scale(0u, 0u);

// This chunk's triangles, its vertices, and the triangles of all instances, for 16 candidates a round.
// They start each frame as zeros.
@group(0) @binding(29) var<storage, read_write> totals: array<atomic<u32>, 144>;
// A workgroup's share of one round's. The last counts the patches in view.
var<workgroup> group_totals: array<atomic<u32>, WORKGROUP>;
const PATCHES = WORKGROUP - 1u;

fn first_fit(round: u32) -> u32 {
    return firstTrailingBit(~atomicLoad(&counters.over[round]));
}

fn candidate_count(round: u32) -> u32 {
    if round == 0u {
        return 1u;
    }
    if first_fit(0u) == 0u {
        return 0u;
    }
    return select(select(15u, 0u, first_fit(1u) == OCTAVES), OCTAVES, round == 1u);
}

// In round 2, candidate 15 is the end of the octave, which round 1 has shown to fit.
fn candidate_scale(round: u32, candidate: u32) -> Scale {
    switch round {
        case 0u: { return FULL_SCALE; }
        case 1u: { return Scale(FULL_SCALE.x, FULL_SCALE.y + 1u + candidate); }
        default: { return Scale(FULL_SCALE.x - 1u - candidate, FULL_SCALE.y + first_fit(1u)); }
    }
}

fn chosen_scale() -> Scale {
    if first_fit(0u) == 0u {
        return FULL_SCALE;
    }
    if first_fit(1u) == OCTAVES {
        return COARSEST;
    }
    return candidate_scale(2u, first_fit(2u));
}

// Adds `count` to a total, and returns whether that passes `limit`, which is below 2³¹. A total may
// wrap around, but only after some invocation has seen it pass.
fn passes_in_group(slot: u32, count: u32, limit: u32) -> bool {
    let own = min(count, limit + 1u);
    return atomicAdd(&group_totals[slot], own) + own > limit;
}

// The workgroup adds up first, so that few invocations contend for the totals.
fn count_round(round: u32, id: u32, lane: u32) {
    atomicStore(&group_totals[lane], 0u);
    workgroupBarrier();
    let candidates = candidate_count(round);
    let limits = vec3u(settings.max_triangles, settings.max_vertices, settings.budget);
    if id < settings.drawn_count {
        let info = face_info(id);
        load_member(info.member);
        for (var candidate = 0u; candidate < candidates; candidate++) {
            let sizes = sizes_of(pattern_of(id, candidate_scale(round, candidate)), info.poles);
            let is_over = passes_in_group(3u * candidate, sizes[TRIANGLES], limits.x)
                | passes_in_group(3u * candidate + 1u, sizes[VERTICES], limits.y)
                | passes_in_group(3u * candidate + 2u, of_instances(sizes[TRIANGLES]), limits.z);
            if is_over {
                atomicOr(&counters.over[round], 1u << candidate);
            }
        }
        if round == 0u && rulers[2u * id].demand != 0u {
            atomicAdd(&group_totals[PATCHES], of_instances(info.patch_count));
        }
    }
    workgroupBarrier();
    let total = atomicLoad(&group_totals[lane]);
    if lane < 3u * candidates {
        let limit = limits[lane % 3u];
        let own = min(total, limit + 1u);
        if atomicAdd(&totals[48u * round + lane], own) + own > limit {
            atomicOr(&counters.over[round], 1u << (lane / 3u));
        }
    } else if lane == PATCHES && total > 0u {
        atomicAdd(&counters.visible_patches, total);
    }
}

@compute @workgroup_size(WORKGROUP)
fn full(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    count_round(0u, invocation(id), lane);
}

@compute @workgroup_size(WORKGROUP)
fn octaves(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    count_round(1u, invocation(id), lane);
}

@compute @workgroup_size(WORKGROUP)
fn sixteenths(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    count_round(2u, invocation(id), lane);
}

// Writes the pattern of each face, and the size of each face and seam for scan.wgsl to sum.
@compute @workgroup_size(WORKGROUP)
fn lay_out(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    let end = settings.face_count + settings.seam_count;
    let scale = chosen_scale();
    if id < settings.face_count {
        let pattern = pattern_of(id, scale);
        store_pattern(id, pattern);
        offsets[id] = sizes_of(pattern, face_info(id).poles);
    } else if id < end {
        offsets[id] = seam_sizes(segments(seam_ruler(id - settings.face_count), scale));
    } else if id == end {
        offsets[id] = vec4u();
    }
}

@compute @workgroup_size(WORKGROUP)
fn publish(@builtin(global_invocation_id) id: vec3u) {
    publish_member(invocation(id));
    if invocation(id) == 0u {
        publish_page(chosen_scale(), first_fit(0u) != 0u);
    }
}
