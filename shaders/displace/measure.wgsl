// How far a cell is from the displaced surface, and which way to halve it. src/tessellate/displace/measure.rs
// explains the shares of the error, and the constants.

const SHORTEST_SIDE = 1u << 7u;
const CELL_OVER_JUMP = 16.0;
const PULL_OF_LENGTH = 0.3;
const SWAY_IN_WIDTH = 0.25;
const BLURRED_WIDTH = 6.0;

// What a cell is like, whatever the view.
struct Measure {
    // It is fine wherever so much is allowed. In the mesh's units.
    error: f32,
    // The share of that which comes from the heights alone, and so is the same in every pose.
    roughness: f32,
    // It lies within this `margin` of the hull of these `positions`.
    positions: mat4x3f,
    margin: f32,
    // Those of a cell's state that say how it is cut.
    flags: u32,
}

// The two triangles of a cell. Its corners are counted from the start of its diagonal.
struct Facets {
    quad: Quad,
    positions: mat4x3f,
    base_normals: mat4x3f,
    uvs: mat4x2f,
    values: vec4f,
    longest_lift: f32,
    // The number that its first corner has in the cell.
    diagonal: u32,
}

// What the samples of a cell show.
struct Survey {
    roughness: Residuals,
    sag: Residuals,
    // What each side is off by within the surface, as far as that shows.
    sway: vec4f,
    // How far the normal on each side is from a blend of those at its ends.
    blur: vec4f,
    // The farthest that any normal is from their mean.
    spread: f32,
}

// The point at the share `t` of the way from `a` to `b`.
fn toward(a: vec2u, b: vec2u, t: f32) -> vec2u {
    return a + vec2u(vec2i(vec2f(vec2i(b - a)) * t));
}

// For each axis, the greater of the values of the two sides that it cuts.
fn by_axis(sides: vec4f) -> vec2f {
    return max(sides.xy, sides.zw);
}

// Samples the corners, and takes the diagonal that passes nearer to the middle of the cell.
fn facets_of(face: u32, quad: Quad, pole: u32, displacement: Displacement) -> Facets {
    var own = Facets();
    var middle = vec3f();
    for (var index = 0u; index < 5u; index++) {
        let at = select(corner_at(quad, index), toward(corner_at(quad, 0u), corner_at(quad, 2u), 0.5), index == 4u);
        approach(face, at);
        let probe = with_height(base_probe(face, at, displacement), displacement);
        middle = position_of(probe);
        if index == 4u { break; }
        own.positions = mat4x3f(own.positions[1], own.positions[2], own.positions[3], middle);
        own.base_normals = mat4x3f(own.base_normals[1], own.base_normals[2], own.base_normals[3], probe.normal);
        own.uvs = mat4x2f(own.uvs[1], own.uvs[2], own.uvs[3], probe.uv);
        own.values = vec4f(own.values.yzw, probe.value);
        own.longest_lift = max(own.longest_lift, length(probe.lift));
    }
    let p = own.positions;
    let normal = cross(direction_of(p[2] - p[0]), direction_of(p[3] - p[1]));
    let nearer = u32(abs(dot(middle - p[1], normal)) < 0.9 * abs(dot(middle - p[0], normal)));
    let first = select(pole, nearer, pole == NONE);
    let turn = mat4x4f(only(first), only((first + 1u) & 3u), only((first + 2u) & 3u), only((first + 3u) & 3u));
    let turned_quad = Quad(turned(quad.us, first), turned(quad.vs, first));
    return Facets(turned_quad, p * turn, own.base_normals * turn, own.uvs * turn, own.values * turn, own.longest_lift, first);
}

// A 1 for each side of a cell where the surface may end or turn sharply.
fn edges_of(info: FaceInfo, quad: Quad) -> vec4u {
    let is_patch = (info.flags & HAS_CAPS) == 0u;
    return vec4u(sides_on_border(quad) & (vec4(is_patch) | (crease_codes(info.creases, FIRST_SIDE) != vec4u())));
}

// Samples the sides and both diagonals of the cell that `facets` were made of.
fn survey_of(face: u32, cell: Quad, facets: Facets, displacement: Displacement, roughness: Residuals) -> Survey {
    let edges = turned(edges_of(face_info(face), cell), facets.diagonal);
    let p = facets.positions;
    let areas = mat2x3f(cross(p[1] - p[0], p[2] - p[0]), cross(p[2] - p[0], p[3] - p[0]));
    let sizes = vec2f(dot(areas[0], direction_of(areas[0])), dot(areas[1], direction_of(areas[1])));
    let area = max(sizes.x, sizes.y);
    // A triangle beside a pole has no plane of its own.
    let first_normal = direction_of(select(areas[0] + areas[1], areas[0], sizes.x > 1e-3 * area));
    let second_normal = direction_of(select(areas[0] + areas[1], areas[1], sizes.y > 1e-3 * area));
    let mean_normal = facets.base_normals * vec4f(0.25);

    var survey = Survey(roughness, Residuals(), vec4f(), vec4f(), 0.0);
    for (var index = 0u; index < 18u; index++) {
        let line = index / 3u;
        let station = index - 3u * line;
        let t = 0.2 + 0.3 * f32(station);
        let factor = select(1.3, 1.05, station == 1u);
        let ends = vec2u(line & 3u, (line + select(1u, 2u, line >= 4u)) & 3u);
        let triangle = u32(((line >= 2u) & (line <= 4u)) | (index == 17u));
        let at = toward(corner_at(facets.quad, ends.x), corner_at(facets.quad, ends.y), t);
        approach(face, at);
        let probe = with_height(base_probe(face, at, displacement), displacement);

        // The line between the corners stands in for the plane where the texture coordinates tell nothing.
        let plane = plane_of(facets.uvs, facets.values, triangle);
        let weights = weights_in(plane, probe.uv);
        let on_line = dot(facets.values, mix(only(ends.x), only(ends.y), t));
        let on_plane = select(on_line, value_on(plane, weights), all(abs(weights) <= vec2f(2.0)));
        let point = probe.base + displacement.scale * (on_plane - displacement.midlevel) * probe.lift;
        let normal = select(first_normal, second_normal, triangle == 1u);
        survey.roughness = widened(survey.roughness, vec2f(probe.value - on_plane), line, only(triangle).xy);
        survey.sag = widened(survey.sag, vec2f(factor * dot(point - p[0], normal)), line, only(triangle).xy);

        let start = p * only(ends.x);
        let chord = p * only(ends.y) - start;
        let nearest = saturate(dot(point - start, chord) / max(dot(chord, chord), 1e-30));
        let offset = point - start - nearest * chord;
        let aside = factor * length(offset - normal * dot(normal, offset));
        let spread = distance(mean_normal, probe.normal);
        let width = area / max(length(chord), 1e-30);
        let shown = select(max(aside * 0.5 * spread, aside - SWAY_IN_WIDTH * width), aside, edges[line & 3u] != 0u);
        let blend = direction_of(facets.base_normals * mix(only(ends.x), only(ends.y), nearest));
        survey.sway = max(survey.sway, only(line) * shown);
        survey.blur = max(survey.blur, only(line) * distance(blend, probe.normal));
        survey.spread = max(survey.spread, spread);
        if index == 17u { break; }
    }
    return survey;
}

fn sag_of(survey: Survey, is_triangle: bool) -> f32 {
    return length(vec2f(error_of(survey.sag, is_triangle), largest(survey.sway)));
}

fn is_flat(survey: Survey) -> bool {
    return survey.spread < 1e-5;
}

fn lengths_of(facets: Facets) -> vec4f {
    let p = facets.positions;
    return vec4f(distance(p[0], p[1]), distance(p[1], p[2]), distance(p[2], p[3]), distance(p[3], p[0]));
}

// For each axis, the error that counts for sides whose blended normals are wrong.
fn blurred_widths(facets: Facets, survey: Survey) -> vec2f {
    let is_blurred = (survey.blur > vec4f(NORMAL_ERROR)) & vec4(member.true_normals != 0u);
    return by_axis(select(vec4f(), lengths_of(facets), is_blurred)) / BLURRED_WIDTH;
}

// The most that the heights on the border of a cell differ from those of the faces that own those points.
fn jump_of(face: u32, quad: Quad) -> f32 {
    // A bit for each corner and the middle of each side, if that is on the border.
    let sides = vec4u(sides_on_border(quad));
    var points = dot(sides | sides.wxyz, vec4u(1u, 4u, 16u, 64u)) | dot(sides, vec4u(2u, 8u, 32u, 128u));
    var jump = 0.0;
    while points != 0u {
        let point = firstTrailingBit(points) & 7u;
        let own = Location(face, (corner_at(quad, point / 2u) + corner_at(quad, (point + 1u) / 2u)) >> vec2u(1u));
        jump = max(jump, abs(height_at(owner_of(own)) - height_at(own)));
        points &= points - 1u;
        if points == 0u { break; }
    }
    return jump;
}

// Of two lengths, the share that each has in the sum of their squares.
fn shares_of(spans: vec2f) -> vec2f {
    let own = direction_of(vec3f(spans, 0.0)).xy;
    return own * own;
}

fn measure(face: u32, quad: Quad) -> Measure {
    let info = face_info(face);
    let displacement = displacement_of(face);
    let pole = pole_of(quad, info.poles);
    let facets = facets_of(face, quad, pole, displacement);
    let roughness = roughness_over(displacement, facets.uvs, facets.values);
    let survey = survey_of(face, quad, facets, displacement, roughness.residuals);

    let gain = facets.longest_lift * abs(displacement.scale);
    let is_triangle = pole != NONE;
    let sag = sag_of(survey, is_triangle);
    var of_heights = gain * (error_of(survey.roughness, is_triangle) + roughness.slack);
    let own_error = of_heights + sag;
    let uvs = facets.uvs;
    let in_map = vec4f(distance(uvs[0], uvs[1]), distance(uvs[1], uvs[2]), distance(uvs[2], uvs[3]), distance(uvs[3], uvs[0]));
    let spans = by_axis(lengths_of(facets));
    var needs = by_axis(gain * of_sides(survey.roughness) + of_sides(survey.sag) + survey.sway);
    needs += PULL_OF_LENGTH * own_error * shares_of(spans) + gain * roughness.slack * shares_of(by_axis(in_map));

    let jump = facets.longest_lift * jump_of(face, quad);
    of_heights += select(0.0, jump, jump <= own_error);
    var error = of_heights + sag;
    if (jump > own_error) & (max(spans.x, spans.y) > CELL_OVER_JUMP * jump) {
        of_heights = 2.0 * jump;
        error = of_heights;
        needs = spans;
    }
    let widths = blurred_widths(facets, survey);
    if max(widths.x, widths.y) > error {
        error = max(widths.x, widths.y);
        needs = widths;
    }
    var is_along_v = (needs.y > needs.x) != ((facets.diagonal & 1u) != 0u);
    var margin = 2.0 * (own_error + jump);

    // At a level nothing but the length of its sides counts, and some faces have a least rate.
    let sides = side_lengths(quad);
    let longest = max(sides.xy, sides.zw);
    let allowed = min(ONE / info.least_rate, select(demand.spacing << face_record(face).is_quarter, ONE, demand.spacing == 0u));
    error = select(error, 0.0, demand.spacing != 0u);
    if any(longest > vec2u(allowed)) {
        error = UNBOUNDED;
        margin = UNBOUNDED;
        is_along_v = longest.y > longest.x;
    }
    let shortest = min(sides.xy, sides.zw);
    let can_be_halved = (select(shortest.x, shortest.y, is_along_v) >= SHORTEST_SIDE) & (error > member.least_tolerance);
    let flags = dot(vec3u(vec3(is_along_v, can_be_halved, is_flat(survey))), vec3u(HALVES_ALONG_V, CAN_BE_HALVED, IS_FLAT));
    return Measure(error, of_heights, facets.positions, margin, flags | (facets.diagonal << DIAGONAL_SHIFT));
}
