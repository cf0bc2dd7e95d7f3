// From the survey of a tile to the cells that keep its triangles near the surface.
// docs/error-bound.md explains the estimate.

// Errors are taken to be so much greater than the samples show.
const SAFETY = 1.2;
// Samples are too far apart if the skew between two is over this share of the allowed error.
const MOST_SKEW = 0.8;
// The surface may fold over between two samples if the cosine between their normals is less.
const LEAST_AGREEMENT = 0.5;
// The surface goes on beyond a smooth seam for at least this share of its derivative across it.
const LEEWAY = 0.06;

// Which sides of a tile lie on those of its face.
struct Rim {
    is_outer: vec4<bool>,
    // Those of them at which the surface ends, or may turn sharply.
    is_edge: vec4<bool>,
}

// The error of triangles that reach h of a tile's u and k of its v is the greatest of edges.x · h²,
// edges.y · k², and for each quarter
//
//   max(|a + c|, |a|, |c|) + twist · h k,    where a = along[0] · h² and c = along[1] · k².
struct Bend {
    edges: vec2f,
    along: mat2x4f,
    twist: vec4f,
    // Of the longest row in each direction.
    lengths: vec2f,
    // About the angle by which the normals of a row deviate from turning evenly.
    unevenness: vec2f,
    // The least cosine between neighbouring normals on a row.
    agreement: vec2f,
    // The directions in which the samples are too far apart to trust.
    is_rough: vec2<bool>,
    // Whether the tile may fold over, so that sliding counts too.
    is_wild: bool,
}

// How far to extrapolate from the halves of rows, whose greatest bends are `most`, to their most bent
// segments. That is 1 for two segments, and 2 for very many.
fn spreads_for(most: vec4f, allowed: f32, least: f32) -> vec4f {
    return max(2.0 - 2.0 * inverseSqrt(most / allowed + 1e-30), vec4f(least));
}

// The bend of the most bent segment of each row, if bends change evenly along it.
fn greatest(rows: Rows, spreads: vec4f) -> vec4f {
    return (abs(rows.first.bends + rows.second.bends) + spreads * abs(rows.first.bends - rows.second.bends)) / 2.0;
}

fn most_bent(rows: Rows) -> vec4f {
    return max(abs(rows.first.bends), abs(rows.second.bends));
}

fn most_skewed(rows: Rows) -> vec4f {
    return max(rows.first.skews, rows.second.skews);
}

fn most_uneven(rows: Rows) -> vec4f {
    return 3.0 * max(rows.first.skews / (rows.first.lengths + 1e-30), rows.second.skews / (rows.second.lengths + 1e-30));
}

fn extrapolated(quarters: vec4f, spread: f32) -> vec4f {
    let mean = dot(quarters, vec4f(0.25));
    return mean + spread * (quarters - mean);
}

// What the bending of each side within the surface comes to: the bend of its most bent segment, and its skew.
//
// On a smooth seam that does no harm until it carries triangles past the next face. Where a side is
// concave, the long diagonals of slanted cells cut across it too.
fn bending_within(rim: Rim, allowed: f32, least_spread: f32) -> mat2x4f {
    let along = survey.tangents[1];
    let middles = turned(survey.middles, along);
    let ends = turned(next_samples(survey.corners), survey.tangents[2]);
    let within = rows_through(turned(survey.corners, survey.tangents[0]), middles, ends);
    let is_smooth = !rim.is_edge & vec4(!survey.is_degenerate);
    let leeways = select(vec4f(), LEEWAY * abs(dots(middles.normals, survey.inward)), is_smooth);
    let slants = abs(dots(along, survey.inward)) / (dots(along, along) + 1e-36);
    let reaches = 1.0 + select(vec4f(), min(slants, vec4f(1.0)), within.first.bends + within.second.bends > vec4f());
    let weights = select(vec4f(), reaches * reaches * allowed / (allowed + leeways), rim.is_outer);
    let spreads = spreads_for(weights * most_bent(within), allowed, least_spread);
    return mat2x4f(weights * greatest(within, spreads), weights * most_skewed(within));
}

// Of the survey, for cells whose error is about `allowed`.
fn bend_of(rim: Rim, allowed: f32) -> Bend {
    let sides = rows_through(survey.corners, survey.middles, next_samples(survey.corners));
    // The row through the centre that is parallel to each side. Opposite lanes have one row both ways.
    let spokes = arcs_between(previous_samples(survey.middles), survey.centre);
    let middle_rows = Rows(spokes, Arcs(spokes.bends.zwxy, spokes.skews.zwxy, spokes.lengths.zwxy, spokes.agreements.zwxy));
    var bend = Bend();
    bend.agreement = -by_axis(-min(min(sides.first.agreements, sides.second.agreements), spokes.agreements));
    bend.lengths = by_axis(max(sides.first.lengths + sides.second.lengths, spokes.lengths + spokes.lengths.zwxy));
    bend.unevenness = by_axis(max(most_uneven(sides), most_uneven(middle_rows)));
    bend.is_rough = bend.agreement < vec2f(LEAST_AGREEMENT);
    bend.is_wild = any(bend.is_rough);
    if bend.is_wild {
        let sizes = second_derivatives() * (SAFETY / 8.0);
        bend.along = mat2x4f(sizes.xxxx, sizes.yyyy);
        bend.twist = 2.0 * sizes.zzzz;
        return bend;
    }

    // A whole face may be one cell, which evens its halves out. Other cells may end anywhere in a tile.
    let least_spread = select(1.0, 0.4, all(rim.is_outer));
    let spreads = spreads_for(by_axis(max(most_bent(sides), abs(spokes.bends))).xyxy, allowed, least_spread);
    let within = bending_within(rim, allowed, least_spread);
    let upward = greatest(sides, spreads);
    let of_sides = sqrt(within[0] * within[0] + upward * upward);

    // A bend is over half of the tile, and falls short of its arc's as the normal turns.
    let scale = SAFETY / 2.0 * (1.5 - 0.5 * min(bend.agreement.x, bend.agreement.y));
    let spread = max(spreads.x, spreads.y);
    let leaving = (sides.first.bends + middle_rows.first.bends) / 2.0;
    let arriving = (sides.second.bends + middle_rows.second.bends).wxyz / 2.0;
    let leaves_along_u = vec4(true, false, true, false);
    let radial = arcs_between(survey.corners, survey.centre);
    let across = arcs_between(previous_samples(survey.middles), survey.middles);
    bend.edges = scale * by_axis(max(of_sides, greatest(middle_rows, spreads)));
    bend.along = scale * mat2x4f(
        extrapolated(select(arriving, leaving, leaves_along_u), spread),
        extrapolated(select(leaving, arriving, leaves_along_u), spread),
    );
    bend.twist = scale * abs(extrapolated((radial.bends - across.bends) * vec4f(0.5, -0.5, 0.5, -0.5), spread));

    let skews = by_axis(max(most_skewed(sides), spokes.skews));
    let of_twist = largest(max(radial.skews, across.skews)) - skews.x - skews.y;
    bend.is_rough = max(max(skews, by_axis(within[1])), vec2f(of_twist)) > vec2f(MOST_SKEW * allowed);
    return bend;
}

// The error of a mesh with so many segments over the tile.
fn error_at(bend: Bend, rates: vec2f) -> f32 {
    let step = 1.0 / rates;
    let squares = step * step;
    let u = bend.along[0] * squares.x;
    let v = bend.along[1] * squares.y;
    let diagonals = max(abs(u + v), max(abs(u), abs(v))) + bend.twist * (step.x * step.y);
    return largest(max(diagonals, (bend.edges * squares).xyxy));
}

// The fewest segments in v whose error is `allowed`, with so many `across` them in u.
fn rate_along_v(bend: Bend, across: f32, allowed: f32) -> f32 {
    let own = bend.along[1];
    let other = bend.along[0] / (across * across);
    let least = vec4f(1e-6 * allowed);
    // Bends add only if they have the same sign.
    let left = max(allowed - max(select(other, -other, own < vec4f()), vec4f()), least);
    let linear = bend.twist / across;
    let together = (linear + sqrt(linear * linear + 4.0 * abs(own) * left)) / (2.0 * left);
    let alone = linear / max(allowed - abs(other), least);
    return max(largest(max(together, alone)), sqrt(bend.edges.y / allowed));
}

fn cost_of(rates: vec2f) -> f32 {
    return (rates.x + 0.3) * (rates.y + 0.3);
}

fn swapped_if(is_swapped: bool, pair: vec2f) -> vec2f {
    return select(pair, pair.yx, is_swapped);
}

// Few segments over a tile of this `size` in its face, whose error is `allowed`. They are whole numbers
// only for a whole face.
fn rates_for(bend: Bend, allowed: f32, size: vec2f) -> vec2f {
    // Cells are fewest if both directions have the same error, which grows as the square of a step.
    let of_quarters = vec2f(largest(abs(bend.along[0])), largest(abs(bend.along[1])));
    let sizes = max(bend.edges, of_quarters) + 0.05 * largest(bend.twist);
    let ratio = sqrt(sizes / max(max(sizes.x, sizes.y), 1e-30) + 1e-8);
    let balanced = max(ratio * sqrt(error_at(bend, ratio) / allowed), size);

    // What rounding up gives to the direction with fewer segments, the other can use. From here on that one is u.
    let is_swapped = balanced.y * size.x < balanced.x * size.y;
    var own = bend;
    own.edges = swapped_if(is_swapped, bend.edges);
    own.along = mat2x4f(select(bend.along[0], bend.along[1], is_swapped), select(bend.along[1], bend.along[0], is_swapped));
    let is_whole = all(size == vec2f(1.0));
    var best = swapped_if(is_swapped, balanced);
    best.x = select(best.x, ceil(best.x), is_whole);
    best.y = clamp(rate_along_v(own, best.x, allowed), swapped_if(is_swapped, size).y, best.y);
    if is_whole {
        // It may also take a segment off it.
        let fewer = max(best.x - 1.0, 1.0);
        let other = vec2f(fewer, max(ceil(rate_along_v(own, fewer, allowed)), 1.0));
        best = ceil(best);
        best = select(best, other, (cost_of(other) < cost_of(best)) & (error_at(own, other) <= allowed));
    }
    return select(swapped_if(is_swapped, best), size, error_at(bend, size) <= allowed);
}
