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

fn cubic_at(points: mat4x4f, t: f32) -> Derivatives {
    let s = 1.0 - t;
    let steps = mat3x4f(points[1] - points[0], points[2] - points[1], points[3] - points[2]);
    let bends = mat2x4f(steps[1] - steps[0], steps[2] - steps[1]);
    return Derivatives(
        points * vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t),
        steps * vec3f(3.0 * s * s, 6.0 * s * t, 3.0 * t * t),
        bends * vec2f(6.0 * s, 6.0 * t),
    );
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
