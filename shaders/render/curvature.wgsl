// Adds the mean curvature of each triangle to its three vertices. Patches share no vertices, so a jump at a seam shows.

struct Extent {
    // Of the object.
    diagonal: f32,
    // The word at which the batch's arguments start, or NONE if its indices are those between the next two.
    arguments: u32,
    first_index: u32,
    end_index: u32,
}

const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> extent: Extent;
// Two for each vertex.
@group(0) @binding(1) var<storage> vertices: array<vec4f>;
@group(0) @binding(2) var<storage> indices: array<u32>;
// The arguments of draw calls. The first of each is the number of indices, and the third where they start.
@group(0) @binding(3) var<storage> arguments: array<u32>;
// Two for each vertex: a sum of values from -1 to 1 in fixed point, and the sum of their ones.
@group(0) @binding(4) var<storage, read_write> sums: array<atomic<i32>>;

const WORKGROUP = 64u;
const ONE = 4096.0;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    var range = vec2u(extent.first_index, extent.end_index);
    if extent.arguments != NONE {
        range = arguments[extent.arguments + 2u] + vec2u(0u, arguments[extent.arguments]);
    }
    for (var first = range.x + 3u * id.x; first < range.y; first += 3u * WORKGROUP * groups.x) {
        let corners = vec3u(indices[first], indices[first + 1u], indices[first + 2u]);
        let a = vertices[2u * corners.x];
        let b = vertices[2u * corners.y];
        let c = vertices[2u * corners.z];
        let base = normal(corners.x);
        let ab = (b.xyz - a.xyz) / extent.diagonal;
        let ac = (c.xyz - a.xyz) / extent.diagonal;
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
