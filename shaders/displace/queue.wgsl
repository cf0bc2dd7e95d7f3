// The cells that each round is to measure. Two buffers take turns: a round is launched from one, and fills the other.

const MAX_ROUNDS = 60u;
// The cells to review have the launch after those of the rounds. They are done before the first.
const REVIEW = MAX_ROUNDS;

struct Rounds {
    // That of the last round with any cell, and where its cells start in the queue.
    number: u32,
    first: u32,
    unused: vec2u,
    // For each round: its workgroups, and the number of its cells.
    launches: array<vec4u, REVIEW + 1u>,
}

struct NextRounds {
    number: u32,
    first: u32,
    unused: vec2u,
    launches: array<array<atomic<u32>, 4>, REVIEW + 1u>,
}

@group(0) @binding(56) var<uniform> rounds: Rounds;
@group(0) @binding(57) var<storage, read_write> next_rounds: NextRounds;

// Adds one cell or a pair to round `number`, whose cells start at `first`.
fn enqueue(number: u32, first: u32, cell: u32, count: u32) {
    let index = atomicAdd(&next_rounds.launches[number][3], count);
    lists[in_queue(first + index)] = cell;
    lists[in_queue(first + index + count - 1u)] = cell + count - 1u;
    if index % WORKGROUP == 0u {
        // There are at most 4 million cells, so one row of workgroups holds them.
        atomicAdd(&next_rounds.launches[number][0], 1u);
        atomicStore(&next_rounds.launches[number][1], 1u);
        atomicStore(&next_rounds.launches[number][2], 1u);
        next_rounds.number = number;
        next_rounds.first = first;
    }
}
