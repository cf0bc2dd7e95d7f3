// Evaluates a bicubic patch, all in registers. `load_net`, then `set_column`, then `column_at` for each point.

// Four rows of control points, each along u.
var<private> net: array<mat4x4f, 4>;
// The curve in v at one u, and the curves of its first and second derivatives in u.
var<private> column: array<Cubic, 3>;

fn load_row(first: u32) -> mat4x4f {
    return mat4x4f(from_nets(first), from_nets(first + 1u), from_nets(first + 2u), from_nets(first + 3u));
}

fn load_net(info: FaceInfo) {
    let first = info.net + NET_HEADER;
    net = array(load_row(first), load_row(first + 4u), load_row(first + 8u), load_row(first + 12u));
}

fn set_column(u: f32) {
    set_line(false, u);
}

fn pick(a: mat4x4f, b: mat4x4f, second: bool) -> mat4x4f {
    return mat4x4f(select(a[0], b[0], second), select(a[1], b[1], second), select(a[2], b[2], second), select(a[3], b[3], second));
}

// With `along_u`, u and v change places: the column is the line at v = `at`.
fn set_line(along_u: bool, at: f32) {
    let a = cubic_at(cubic_of(pick(net[0], mat4x4f(net[0][0], net[1][0], net[2][0], net[3][0]), along_u)), at);
    let b = cubic_at(cubic_of(pick(net[1], mat4x4f(net[0][1], net[1][1], net[2][1], net[3][1]), along_u)), at);
    let c = cubic_at(cubic_of(pick(net[2], mat4x4f(net[0][2], net[1][2], net[2][2], net[3][2]), along_u)), at);
    let d = cubic_at(cubic_of(pick(net[3], mat4x4f(net[0][3], net[1][3], net[2][3], net[3][3]), along_u)), at);
    column = array(
        cubic_of(mat4x4f(a.value, b.value, c.value, d.value)),
        cubic_of(mat4x4f(a.first, b.first, c.first, d.first)),
        cubic_of(mat4x4f(a.second, b.second, c.second, d.second)),
    );
}

fn column_at(v: f32) -> array<Derivatives, 3> {
    return array(cubic_at(column[0], v), cubic_at(column[1], v), cubic_at(column[2], v));
}
