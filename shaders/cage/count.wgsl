// Gives each seam a ruler that both its faces allow, writes the sizes for scan.wgsl to sum, and asks
// for another round if the mesh is over its budget. `publish` follows the scan.

@group(0) @binding(29) var<storage, read_write> totals: array<atomic<u32>>;
@group(0) @binding(39) var<storage> planned: Planned;

// A ruler with more segments fits no budget.
const TOO_FINE = 4u * MAX_RATE;

// A workgroup's share of the sums, so that few invocations contend for the totals.
var<workgroup> group_sums: array<atomic<u32>, SUMS>;

fn add_to_group(sum: u32, count: u32) {
    if atomicAdd(&group_sums[sum], count) + count < count {
        atomicAdd(&group_sums[sum + 1u], 1u);
    }
}

fn seam_segments(seam: u32) -> u32 {
    var merge = merge_on(seam);
    var count = 0u;
    while merge.position < ONE {
        count += next_zone(&merge).segments;
        if merge.position == ONE { break; }
    }
    return count;
}

// Both faces of a seam count it, in integers, and the first writes it down.
fn count_face(id: u32) {
    let info = face_info(id);
    load_member(info.member);
    let cells = vec2u(rulers[2u * id].demand, rulers[2u * id + 1u].demand);
    let is_visible = cells.x > 0u;
    var sides = vec4u();
    let end = info.first_part + info.part_count;
    for (var part_id = info.first_part; part_id < end; part_id++) {
        let part = part_at(part_id);
        // A collapsed side has no seam, and takes the ruler of its face.
        var count = cells.x;
        if part.seam != NONE {
            count = seam_segments(part.seam);
            if parts_on(part.seam).x == part_id {
                rulers[seam_ruler(part.seam)].demand = count;
                offsets[settings.face_count + part.seam] = seam_sizes(count);
            }
        }
        if is_visible {
            rulers[corner_ruler(part.corner)].demand = 1u;
        }
        sides += vec4u(vec4u(0u, 1u, 2u, 3u) == vec4u(part.side)) * count;
        if part_id + 1u == end { break; }
    }
    var pattern = FacePattern();
    if is_visible {
        pattern = pattern_with(info, cells, sides);
    }
    let sizes = sizes_of(pattern, info.poles);
    store_pattern(id, pattern);
    offsets[id] = sizes;
    offsets[interior_entry(id)] = vec4u(sizes[VERTICES] - pattern.border, 0u, 0u, 0u);
    if is_visible {
        let is_too_fine = any(sides > vec4u(TOO_FINE)) | any(cells > vec2u(TOO_FINE));
        add_to_group(TRIANGLE_SUM, select(sizes[TRIANGLES], 1u << 30u, is_too_fine));
        add_to_group(VERTEX_SUM, sizes[VERTICES]);
        add_to_group(DRAWN_SUM, of_instances(sizes[TRIANGLES]));
        atomicAdd(&group_sums[FACE_SUM], 1u);
        atomicAdd(&group_sums[DRAWN_FACE_SUM], member.instances);
        atomicAdd(&group_sums[PATCH_SUM], of_instances(info.patch_count));
    }
}

// Adds one of the workgroup's sums to the round's.
fn add_to_totals(round: u32, sum: u32) {
    let count = atomicLoad(&group_sums[sum]);
    let total = atomicAdd(&totals[first_sum(round) + sum], count) + count;
    if sum >= FACE_SUM {
        return;
    }
    if total < count {
        atomicAdd(&totals[first_sum(round) + sum + 1u], 1u);
    }
    let limits = vec3u(settings.max_triangles, settings.max_vertices, settings.budget);
    let is_over = max(total, count) > select(limits[sum / 2u], 0u, sum % 2u == 1u);
    if is_over && round + 1u < settings.rounds {
        let groups = workgroups(divide_up(settings.face_count, PLAN_GROUP) * WORKGROUP);
        atomicStore(&totals[3u * round + 3u], groups.x);
        atomicStore(&totals[3u * round + 4u], groups.y);
        atomicStore(&totals[3u * round + 5u], groups.z);
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u, @builtin(local_invocation_index) lane: u32) {
    if lane < SUMS {
        atomicStore(&group_sums[lane], 0u);
    }
    workgroupBarrier();
    let id = invocation(invocation_id);
    if id < settings.face_count {
        count_face(id);
    } else if id == settings.face_count {
        offsets[settings.face_count + settings.seam_count] = vec4u();
        offsets[interior_entry(id)] = vec4u();
        atomicStore(&totals[COUNTED_ROUNDS], planned.round + 1u);
    }
    workgroupBarrier();
    if lane < SUMS {
        add_to_totals(planned.round, lane);
    }
}

@compute @workgroup_size(WORKGROUP)
fn publish(@builtin(global_invocation_id) id: vec3u) {
    publish_member(invocation(id));
    if invocation(id) == 0u {
        let round = planned.round;
        publish_page(FULL_SCALE, round > 0u);
        let points = offsets[interior_entry(settings.face_count)][VERTICES] - offsets[settings.face_count][VERTICES];
        let groups = workgroups(settings.corner_count + points);
        launch.seams = array(groups.x, groups.y, groups.z);
        atomicStore(&counters.visible_patches, atomicLoad(&totals[first_sum(round) + PATCH_SUM]));
    }
}
