// Evaluates a patch of any degree, with the same functions as net_cubic.wgsl. The net stays in its buffer.

const MAX_ORDER = 16u;

var<private> net: PatchInfo;
// Separate arrays, so that the compiler can drop one that is never read.
var<private> column_value: array<vec4f, MAX_ORDER>;
var<private> column_first: array<vec4f, MAX_ORDER>;
var<private> column_second: array<vec4f, MAX_ORDER>;

fn load_net(info: PatchInfo) {
    net = info;
}

fn set_column(u: f32) {
    var point = net.net + NET_HEADER;
    for (var j = 0u; j <= net.degree_v; j++) {
        var row = start_horner();
        for (var i = 0u; i <= net.degree_u; i++) {
            row = feed(row, net.degree_u, i, nets[point], u);
            point++;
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
    for (var j = 0u; j <= net.degree_v; j++) {
        value = feed(value, net.degree_v, j, column_value[j], v);
        first = feed(first, net.degree_v, j, column_first[j], v);
        second = feed(second, net.degree_v, j, column_second[j], v);
    }
    return array(value.sums, first.sums, second.sums);
}
