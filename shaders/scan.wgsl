// An exclusive prefix sum, in place, which turns sizes into offsets:
// each entry becomes the sum of those before it.
//
// `blocks` sums within blocks, `totals` sums the blocks' totals, and `spread` adds those back.
// A short list is one block, and needs only the first.

const PER_INVOCATION = 8u;
const BLOCK = WORKGROUP * PER_INVOCATION;
const SHORT_LIST = 16u * BLOCK;

@group(0) @binding(20) var<storage, read_write> block_totals: array<vec4u>;

var<workgroup> partial: array<vec4u, WORKGROUP>;

// The sum of `own` over the invocations before this one in its workgroup.
fn sum_before(lane: u32, own: vec4u) -> vec4u {
    var total = own;
    for (var reach = 1u; reach < WORKGROUP; reach *= 2u) {
        partial[lane] = total;
        workgroupBarrier();
        if lane >= reach {
            total += partial[lane - reach];
        }
        workgroupBarrier();
    }
    return total - own;
}

@compute @workgroup_size(WORKGROUP)
fn blocks(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let share = select(PER_INVOCATION, divide_up(settings.entry_count, WORKGROUP), settings.entry_count <= SHORT_LIST);
    let first = group.x * BLOCK + lane * share;
    let end = min(first + share, settings.entry_count);
    var own = vec4u();
    for (var k = first; k < end; k++) {
        own += offsets[k];
    }
    var total = sum_before(lane, own);
    for (var k = first; k < end; k++) {
        let size = offsets[k];
        offsets[k] = total;
        total += size;
    }
    if lane == WORKGROUP - 1u {
        block_totals[group.x] = total;
    }
}

@compute @workgroup_size(WORKGROUP)
fn totals(@builtin(local_invocation_index) lane: u32) {
    let count = divide_up(settings.entry_count, BLOCK);
    let share = divide_up(count, WORKGROUP);
    let end = min((lane + 1u) * share, count);
    var own = vec4u();
    for (var k = lane * share; k < end; k++) {
        own += block_totals[k];
    }
    var total = sum_before(lane, own);
    for (var k = lane * share; k < end; k++) {
        let size = block_totals[k];
        block_totals[k] = total;
        total += size;
    }
}

@compute @workgroup_size(WORKGROUP)
fn spread(@builtin(global_invocation_id) id: vec3u) {
    let entry = invocation(id);
    if entry < settings.entry_count {
        offsets[entry] += block_totals[entry / BLOCK];
    }
}
