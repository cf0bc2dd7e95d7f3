// Rebuilds the nets of a limit surface from its cage. `blend` runs once for each stage of stencils, then `gather`.

struct Term {
    point: u32,
    weight: f32,
}

// The stencils of one stage, and the number of cage vertices that come before all stencils' points.
struct StencilStage {
    first: u32,
    end: u32,
    inputs: u32,
    unused: u32,
}

@group(0) @binding(17) var<uniform> stage: StencilStage;
// Where the terms of each stencil start, and then their number.
@group(0) @binding(18) var<storage> term_starts: array<u32>;
@group(0) @binding(19) var<storage> terms: array<Term>;
// The 16 control points of each patch, u fastest.
@group(0) @binding(20) var<storage> net_points: array<u32>;
@group(0) @binding(21) var<storage, read_write> points: array<vec4f>;
@group(0) @binding(22) var<storage, read_write> new_nets: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn blend(@builtin(global_invocation_id) id: vec3u) {
    let stencil = stage.first + invocation(id);
    if stencil >= stage.end {
        return;
    }
    // Weights sum to 1, so the sum can be taken from one of its points, where rounding them does least harm.
    let first = term_starts[stencil];
    let end = term_starts[stencil + 1u];
    let base = points[terms[first].point].xyz;
    var offset = vec3f();
    for (var k = first + 1u; k < end; k++) {
        offset += terms[k].weight * (points[terms[k].point].xyz - base);
    }
    points[stage.inputs + stencil] = vec4f(base + offset, 1.0);
}

// Gives each net its anchor and scale. Its texture coordinates stay.
@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id >= settings.patch_count {
        return;
    }
    let anchor = points[net_points[16u * id + 5u]].xyz;
    let diagonals = mat2x3f(
        points[net_points[16u * id + 15u]].xyz - points[net_points[16u * id]].xyz,
        points[net_points[16u * id + 12u]].xyz - points[net_points[16u * id + 3u]].xyz,
    );
    let size = max(max(length(diagonals[0]), length(diagonals[1])), settings.least_tolerance);
    let exponent = frexp(size).exp - 1;
    let net = patch_info(id).net;
    new_nets[net] = vec4f(anchor, ldexp(1.0, exponent));
    for (var k = 0u; k < 16u; k++) {
        new_nets[net + NET_HEADER + k] = vec4f((points[net_points[16u * id + k]].xyz - anchor) * ldexp(1.0, -exponent), 1.0);
    }
}
