// The cells that a tile needs for its normals, which are blended linearly over each triangle.

// Past this unevenness, in radians, the normal turns mostly in a small part of a row.
const UNEVEN = 0.25;

// What the normals ask of a tile.
struct Shading {
    rates: vec2f,
    // The directions in which halving it would find where the normal turns.
    is_rough: vec2<bool>,
    // Whether it reaches into the rounding of a crease that is too wide to be shaded as sharp.
    has_wide_rounding: bool,
}

// How far the normals of the `middles` are from a blend of those at the `starts` and the `ends`.
fn blending_errors(starts: Samples, middles: Samples, ends: Samples) -> vec4f {
    let chords = ends.points - starts.points;
    let shares = dots(middles.points - starts.points, chords) / (dots(chords, chords) + 1e-36);
    let blends = starts.normals + scaled(ends.normals - starts.normals, saturate(shares));
    return lengths(normalized(blends) - middles.normals);
}

// Where the rows through the centre start: that along u, that along v, and the two diagonals.
fn starts_of_rows(middles: Fours, corners: Fours) -> Fours {
    return Fours(vec4f(middles[0].wx, corners[0].xy), vec4f(middles[1].wx, corners[1].xy), vec4f(middles[2].wx, corners[2].xy));
}

// Segments over the tile that keep blended normals within about `angle` of the surface's.
fn rates_for_error(bend: Bend, angle: f32) -> vec2f {
    let corners = survey.corners;
    let middles = survey.middles;
    let of_sides = blending_errors(corners, middles, next_samples(corners));
    let starts = Samples(starts_of_rows(middles.points, corners.points), starts_of_rows(middles.normals, corners.normals));
    let ends = Samples(
        starts_of_rows(opposite(middles.points), opposite(corners.points)),
        starts_of_rows(opposite(middles.normals), opposite(corners.normals)),
    );
    let of_centre = blending_errors(starts, survey.centre, ends);
    let along = max(max(by_axis(of_sides), of_centre.xy), bend.unevenness);
    // What the diagonals have beyond the rows falls with the step in either direction.
    let twist = max(max(of_centre.z, of_centre.w) - along.x - along.y, 0.0) / 2.0;
    let sizes = along + 0.1 * twist + 1e-9;
    return sqrt((along + twist * sqrt(sizes / sizes.yx)) / angle);
}

// For `tile`, where positions are `allowed` this error after the budget has added its `slack`.
fn shading_of(tile: Tile, creases: u32, bend: Bend, allowed: f32, slack: f32) -> Shading {
    var shading = Shading();
    let area = tile.area;
    let is_uneven = bend.unevenness > vec2f(UNEVEN);
    if member.true_normals != 0u {
        // The tile has room for so many features each way, and gets no more segments than that.
        let features = bend.lengths / (FEATURE_WIDTH * allowed);
        let widths = vec2f(widest_roundings_in(creases, area)) / vec2f(area.zw - area.xy);
        shading.has_wide_rounding = any(widths * features > vec2f(1.0));
        shading.is_rough = (is_uneven | bend.is_rough) & (features > vec2f(2.0));
        // A tile that halving has singled out keeps a segment, or a longer one would take in its turning.
        let most = max(features, vec2f(tile.halved != vec2u()));
        shading.rates = select(min(rates_for_error(bend, slack * NORMAL_ERROR), most), vec2f(), bend.is_wild);
    }
    if member.most_turn > 0.0 {
        // The turns are over half of the tile, and each direction takes half of the angle.
        let rates = 4.0 * sqrt(max(2.0 - 2.0 * bend.agreement, vec2f())) / (sqrt(slack) * member.most_turn);
        shading.is_rough |= is_uneven & (rates > vec2f(1.0));
        shading.rates = max(shading.rates, rates);
    }
    return shading;
}
