// Nine samples of the surface over a tile, and how it bends between them.
//
//   C3--M2--C2     Four corners, the middles of four sides, and the centre.
//   |   |   |
//   M3--o---M1     A *row* is three samples in a line: a side, or a line through the centre.
//   |   |   |
//   C0--M0--C1     The cell at each corner is a *quarter*.

// Four points of the surface, with their unit normals.
struct Samples {
    points: Fours,
    normals: Fours,
}

// Four points on the sides of a tile.
struct Jets {
    points: Fours,
    // The derivatives by the tile's parameters: along the side, and from it into the tile.
    along: Fours,
    inward: Fours,
    // Along the normal. See VANISHING.
    areas: Fours,
}

// Lengths are in the member's unit, and points are measured from the anchor.
struct Survey {
    anchor: vec3f,
    // Where the tangents vanish, the normal is the centre's. That may be zero.
    corners: Samples,
    middles: Samples,
    // In all four lanes.
    centre: Samples,
    // The derivatives along each side: at its start, in its middle and at its end.
    tangents: array<Fours, 3>,
    // The derivative across each side, in its middle.
    inward: Fours,
    // Whether the tangents vanish at some sample.
    is_degenerate: bool,
    // How far the samples may be from the surface: along its normals, and in any direction.
    normal_residual: f32,
    residual: f32,
}

// That of the present tile.
var<private> survey: Survey;

// How the surface bends along four chords.
struct Arcs {
    // The product of the chord and the change of the normal along it. An arc is an eighth of that from
    // its chord.
    bends: vec4f,
    // How much more one end leans from the chord than the other, times its length. On a circle that is zero.
    skews: vec4f,
    lengths: vec4f,
    // The cosine between the normals at the ends.
    agreements: vec4f,
}

// The two halves of four rows.
struct Rows {
    first: Arcs,
    second: Arcs,
}

fn next_samples(samples: Samples) -> Samples {
    return Samples(next(samples.points), next(samples.normals));
}

fn previous_samples(samples: Samples) -> Samples {
    return Samples(previous(samples.points), previous(samples.normals));
}

fn arcs_between(starts: Samples, ends: Samples) -> Arcs {
    let chords = ends.points - starts.points;
    let at_starts = dots(starts.normals, chords);
    let at_ends = dots(ends.normals, chords);
    return Arcs(at_ends - at_starts, abs(at_starts + at_ends), lengths(chords), dots(starts.normals, ends.normals));
}

fn rows_through(starts: Samples, middles: Samples, ends: Samples) -> Rows {
    return Rows(arcs_between(starts, middles), arcs_between(middles, ends));
}

fn are_regular(areas: Fours) -> vec4<bool> {
    return dots(areas, areas) >= vec4f(VANISHING * VANISHING);
}

// With no residual. The `centre` and its `area` are in all four lanes.
fn start_survey(anchor: vec3f, corners: Jets, middles: Jets, centre: Fours, area: Fours) {
    let normal = select_fours(Fours(), normalized(area), are_regular(area));
    survey = Survey(
        anchor,
        Samples(corners.points, select_fours(normal, normalized(corners.areas), are_regular(corners.areas))),
        Samples(middles.points, select_fours(normal, normalized(middles.areas), are_regular(middles.areas))),
        Samples(centre, normal),
        array(corners.along, middles.along, next(corners.inward) * -1.0),
        middles.inward,
        !all(are_regular(corners.areas) & are_regular(middles.areas)),
        0.0,
        0.0,
    );
}

// `samples`, with the directions within the surface that are at right angles to these `tangents`.
fn turned(samples: Samples, tangents: Fours) -> Samples {
    return Samples(samples.points, normalized(crosses(samples.normals, tangents)));
}

// About the greatest lengths of S_uu, S_vv and S_uv, which count sliding within the surface too.
fn second_derivatives() -> vec3f {
    // As at the ends of a cubic.
    let chords = next(survey.corners.points) - survey.corners.points;
    let starts = survey.tangents[0] - chords;
    let ends = survey.tangents[2] - chords;
    let at_starts = starts * 2.0 + ends;
    let at_ends = starts + ends * 2.0;
    let along = by_axis(max(dots(at_starts, at_starts), dots(at_ends, at_ends)));
    let twists = survey.corners.points + survey.centre.points - survey.middles.points - previous(survey.middles.points);
    return vec3f(2.0, 2.0, 4.0) * sqrt(vec3f(along, largest(dots(twists, twists))));
}

// How far the surface may be from the hull of the corners, with some to spare.
fn bulge() -> f32 {
    return dot(second_derivatives(), vec3f(0.25)) + survey.residual;
}
