// Bézier curves of homogeneous points.
//
// Derivatives are sums of differences, never differences of sums. Equal control points then give exactly zero,
// and a derivative next to a collapsed side keeps all its digits.

// A value with its first and second derivatives. The compiler drops those that go unused.
struct Derivatives {
    value: vec4f,
    first: vec4f,
    second: vec4f,
}

// The control points of a cubic and its derivatives, times their binomial coefficients: all that does not depend on t.
struct Cubic {
    points: mat4x4f,
    steps: mat3x4f,
    bends: mat2x4f,
}

fn cubic_of(points: mat4x4f) -> Cubic {
    let steps = 3.0 * mat3x4f(points[1] - points[0], points[2] - points[1], points[3] - points[2]);
    return Cubic(
        mat4x4f(points[0], 3.0 * points[1], 3.0 * points[2], points[3]),
        mat3x4f(steps[0], 2.0 * steps[1], steps[2]),
        2.0 * mat2x4f(steps[1] - steps[0], steps[2] - steps[1]),
    );
}

fn cubic_at(cubic: Cubic, t: f32) -> Derivatives {
    let s = 1.0 - t;
    let squares = vec3f(s * s, s * t, t * t);
    return Derivatives(cubic.points * vec4f(squares * s, squares.z * t), cubic.steps * squares, cubic.bends * vec2f(s, t));
}

// A curve of any degree, by Horner's rule in the Bernstein basis. Feed it the control points in order.
struct Horner {
    sums: Derivatives,
    // For each sum: the binomial coefficient times the power of t that the next point takes.
    weights: vec3f,
    last_point: vec4f,
    last_step: vec4f,
}

fn start_horner() -> Horner {
    return Horner(Derivatives(), vec3f(1.0, 0.0, 0.0), vec4f(), vec4f());
}

fn feed(horner: Horner, degree: u32, index: u32, point: vec4f, t: f32) -> Horner {
    let s = 1.0 - t;
    let step = point - horner.last_point;
    let sums = Derivatives(
        horner.sums.value * s + horner.weights.x * point,
        horner.sums.first * s + horner.weights.y * step,
        horner.sums.second * s + horner.weights.z * (step - horner.last_step),
    );
    let next = horner.weights.xy * f32(degree - index);
    return Horner(sums, vec3f(next.x * t / f32(index + 1u), next), point, step);
}
