// Evaluates a bicubic patch, all in registers. `load_net`, then `set_column`, then `column_at` for each point.

// Four rows of control points, each along u.
var<private> net: array<mat4x4f, 4>;
// The curve in v at one u, and the curves of its first and second derivatives in u.
var<private> column: array<Cubic, 3>;

fn load_row(first: u32) -> mat4x4f {
    return mat4x4f(nets[first], nets[first + 1u], nets[first + 2u], nets[first + 3u]);
}

fn load_net(info: PatchInfo) {
    let first = info.net + NET_HEADER;
    net = array(load_row(first), load_row(first + 4u), load_row(first + 8u), load_row(first + 12u));
}

fn set_column(u: f32) {
    let a = cubic_at(cubic_of(net[0]), u);
    let b = cubic_at(cubic_of(net[1]), u);
    let c = cubic_at(cubic_of(net[2]), u);
    let d = cubic_at(cubic_of(net[3]), u);
    column = array(
        cubic_of(mat4x4f(a.value, b.value, c.value, d.value)),
        cubic_of(mat4x4f(a.first, b.first, c.first, d.first)),
        cubic_of(mat4x4f(a.second, b.second, c.second, d.second)),
    );
}

fn column_at(v: f32) -> array<Derivatives, 3> {
    return array(cubic_at(column[0], v), cubic_at(column[1], v), cubic_at(column[2], v));
}
