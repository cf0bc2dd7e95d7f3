// A mesh that is over its budget is planned again, with more slack in the error. The last round asks
// for the coarsest mesh, which is known to fit.
//
// `plan` and `count` take turns, and each writes the other's workgroup counts for the rounds after
// the first. Those start as zeros, so a round that is not needed runs nothing.

// The most that the settings ask for.
const ROUNDS = 5u;

// What `plan` writes, and `count` reads.
struct Planned {
    launches: array<array<u32, 3>, ROUNDS>,
    // The round that it has last run, and the slack in that.
    round: u32,
    slack: array<f32, ROUNDS>,
}

// The sums of a round. Those of sizes have a low and a high word.
const TRIANGLE_SUM = 0u;
const VERTEX_SUM = 2u;
// The triangles of all instances.
const DRAWN_SUM = 4u;
// The faces in view, those of all instances, and the patches that those stand for.
const FACE_SUM = 6u;
const DRAWN_FACE_SUM = 7u;
const PATCH_SUM = 8u;
const SUMS = 9u;

// `count` writes a list of words that `plan` reads: the launches, the rounds that it has run, and
// the sums of each.
const COUNTED_ROUNDS = 3u * ROUNDS;

fn first_sum(round: u32) -> u32 {
    return COUNTED_ROUNDS + 1u + SUMS * round;
}
