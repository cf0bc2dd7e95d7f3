// Adds the mean curvature of each triangle to its three vertices. Patches share no vertices, so a jump at a seam shows.

@group(0) @binding(0) var<uniform> diagonal: vec4f;
// Two for each vertex.
@group(0) @binding(1) var<storage> vertices: array<vec4f>;
@group(0) @binding(2) var<storage> indices: array<u32>;
// The arguments of the draw call. The first is the number of indices.
@group(0) @binding(3) var<storage> arguments: array<u32>;
// Two for each vertex: a sum of values from -1 to 1 in fixed point, and the sum of their ones.
@group(0) @binding(4) var<storage, read_write> sums: array<atomic<i32>>;

const WORKGROUP = 64u;
const ONE = 4096.0;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var first = 3u * id.x; first < arguments[0]; first += 3u * WORKGROUP * groups.x) {
        let corners = vec3u(indices[first], indices[first + 1u], indices[first + 2u]);
        let a = vertices[2u * corners.x];
        let b = vertices[2u * corners.y];
        let c = vertices[2u * corners.z];
        let base = normal(corners.x);
        let ab = (b.xyz - a.xyz) / diagonal.x;
        let ac = (c.xyz - a.xyz) / diagonal.x;
        let area = cross(ab, ac);
        let square = dot(area, area);
        if square > 0.0 {
            // Twice the mean curvature is the divergence of the normal, which is linear across the triangle.
            let divergence = dot(normal(corners.y) - base, cross(ac, area)) + dot(normal(corners.z) - base, cross(area, ab));
            let mean = 0.5 * divergence / square;
            // Logarithmic, and 1 on a sphere whose radius is a fiftieth of the diagonal.
            let value = i32(ONE * sign(mean) * saturate(log(1.0 + abs(mean) / 2.0) / log(26.0)));
            for (var k = 0; k < 3; k++) {
                atomicAdd(&sums[2u * corners[k]], value);
                atomicAdd(&sums[2u * corners[k] + 1u], i32(ONE));
            }
        }
    }
}

fn normal(vertex: u32) -> vec3f {
    return vec3f(vertices[2u * vertex].w, vertices[2u * vertex + 1u].xy);
}
