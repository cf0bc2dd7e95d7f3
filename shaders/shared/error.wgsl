// From a patch's bound to the error of a cell size, and from an allowed error to a cell size.
// docs/architecture.md derives the formulas.

const UNBOUNDED = 1e15;

// One way to bound the error of triangles inside cells of size h = (x, y):
//
//   error ≤ (a x² + 2 b x y + c y²) / 8
//
// `curvature` holds (a, b, c) for small cells. They grow with the cell where the surface's speed drifts.
struct Estimate {
    curvature: vec3f,
    // The drift of the speed in x along x, of the speed in y along y, and of the speed in x along y.
    drift: vec3f,
    // How fast a falls to zero at a collapsed side, relative to a.
    pole: f32,
}

// What is known about one rectangle of a patch, with the rectangle as the unit square.
struct Cell {
    plain: Estimate,
    slide_u: Estimate,
    // With x and y exchanged.
    slide_v: Estimate,
    flatness: f32,
    // How far the surface strays from the hull of the rectangle's corners.
    bulge: f32,
}

fn cell_of(bound: Bound, poles: u32, low: vec2f, high: vec2f) -> Cell {
    let size = high - low;
    let squares = size.xxy * size.xyy;
    let from_pole = min(select(1.0, high.y, (poles & 1u) != 0u), select(1.0, 1.0 - low.y, (poles & 4u) != 0u));
    let most_uu = select(UNBOUNDED, bound.pole_slope * from_pole, bound.pole_slope > 0.0);
    let uu = max(min(bound.sliding.x, most_uu), 1e-12);
    let drift = bound.drift * size.xyyx;
    return Cell(
        Estimate(bound.plain * squares, vec3f(), 0.0),
        Estimate(vec3f(uu, bound.sliding.zy) * squares, drift.xyz, bound.pole_slope * size.y / uu),
        Estimate(vec3f(bound.sliding.yw, uu) * squares.zyx, drift.yxw, 0.0),
        bound.flatness,
        (min(bound.plain.x, most_uu) * squares.x + bound.plain.z * squares.z) / 8.0,
    );
}

// At least 2 (e^z − 1 − z) / z², for z up to 4.
fn growth(z: f32) -> f32 {
    return 1.0 + z * (1.0 / 3.0 + z / 4.0);
}

fn curvature_at(estimate: Estimate, h: vec2f) -> vec3f {
    let z = estimate.drift * h.xyy;
    let k = z.x + z.z + log(1.0 + estimate.pole * h.y);
    return estimate.curvature * vec3f(growth(z.x) * (1.0 + k * k / 4.0), exp(z.x + z.z), growth(z.y / 2.0));
}

fn estimate_error(estimate: Estimate, h: vec2f) -> f32 {
    return dot(curvature_at(estimate, h), vec3f(1.0, 2.0, 1.0) * h.xxy * h.xyy) / 8.0;
}

// The error of a cell that is cut at `rates`.
fn cell_error(cell: Cell, rates: vec2f) -> f32 {
    let h = 1.0 / rates;
    let sliding = min(estimate_error(cell.slide_u, h), estimate_error(cell.slide_v, h.yx));
    return min(min(estimate_error(cell.plain, h), sliding), cell.flatness);
}

// The largest y, up to 1, that keeps the error with this x.
fn longest_y(curvature: vec3f, x: f32, error: f32) -> f32 {
    let left = max(8.0 * error - curvature.x * x * x, 0.0);
    let twist = curvature.y * x;
    return clamp(left / max(twist + sqrt(twist * twist + curvature.z * left), 1e-30), 1e-6, 1.0);
}

// The cell of the largest area that keeps the error: the two squares take equal shares.
fn largest_step(curvature: vec3f, error: f32) -> vec2f {
    let roots = sqrt(max(curvature.xz, vec2f(curvature.y / 100.0 + 1e-12)));
    let aspect = roots.y / roots.x;
    let y = sqrt(8.0 * error / (dot(curvature, vec3f(aspect * aspect, 2.0 * aspect, 1.0)) + 1e-30));
    let h = max(vec2f(aspect * y, y), vec2f(1e-6));
    if h.x >= max(h.y, 1.0) {
        return vec2f(1.0, longest_y(curvature, 1.0, error));
    }
    return select(h, vec2f(longest_y(curvature.zyx, 1.0, error), 1.0), h.y >= 1.0);
}

fn fewer(a: vec2f, b: vec2f) -> vec2f {
    return select(a, b, b.x * b.y < a.x * a.y);
}

// Division on a GPU may be a little off, which must not turn a rate of 1 into 2.
fn rates_for(h: vec2f) -> vec2f {
    return ceil(0.99999 / h);
}

fn estimate_rates(estimate: Estimate, error: f32) -> vec2f {
    // No cell will be larger than the first guess, so the curvature at that size holds for all that follow.
    let limit = largest_step(estimate.curvature, error);
    let curvature = curvature_at(estimate, limit);
    let rates = rates_for(min(largest_step(curvature, error), limit));
    // Rounding one rate up leaves some error for the other to spend.
    let h = min(1.0 / rates, limit);
    let spent = rates_for(min(vec2f(longest_y(curvature.zyx, h.y, error), longest_y(curvature, h.x, error)), limit));
    return fewer(fewer(rates, vec2f(rates.x, spent.y)), vec2f(spent.x, rates.y));
}

// The rates with the fewest triangles that keep a cell within `error`.
fn cell_rates(cell: Cell, error: f32) -> vec2f {
    let sliding = fewer(estimate_rates(cell.slide_u, error), estimate_rates(cell.slide_v, error).yx);
    return select(fewer(estimate_rates(cell.plain, error), sliding), vec2f(1.0), cell.flatness <= error);
}
