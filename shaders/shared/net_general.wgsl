// Evaluates a patch of any degree, with the same functions as net_cubic.wgsl. The net stays in its buffer.

const MAX_ORDER = 16u;

var<private> net: FaceInfo;
var<private> column_degree: u32;
// Separate arrays, so that the compiler can drop one that is never read.
var<private> column_value: array<vec4f, MAX_ORDER>;
var<private> column_first: array<vec4f, MAX_ORDER>;
var<private> column_second: array<vec4f, MAX_ORDER>;

fn load_net(info: FaceInfo) {
    net = info;
}

fn set_column(u: f32) {
    set_line(false, u);
}

fn set_line(along_u: bool, at: f32) {
    // Across the line, and along it.
    let degrees = select(vec2u(net.degree_u, net.degree_v), vec2u(net.degree_v, net.degree_u), along_u);
    let strides = select(vec2u(1u, net.degree_u + 1u), vec2u(net.degree_u + 1u, 1u), along_u);
    column_degree = degrees.y;
    for (var j = 0u; j <= degrees.y; j++) {
        var row = start_horner();
        for (var i = 0u; i <= degrees.x; i++) {
            row = feed(row, degrees.x, i, from_nets(net.net + NET_HEADER + dot(vec2u(i, j), strides)), at);
        }
        column_value[j] = row.sums.value;
        column_first[j] = row.sums.first;
        column_second[j] = row.sums.second;
    }
}

fn column_at(v: f32) -> array<Derivatives, 3> {
    var value = start_horner();
    var first = start_horner();
    var second = start_horner();
    for (var j = 0u; j <= column_degree; j++) {
        value = feed(value, column_degree, j, column_value[j], v);
        first = feed(first, column_degree, j, column_first[j], v);
        second = feed(second, column_degree, j, column_second[j], v);
    }
    return array(value.sums, first.sums, second.sums);
}
