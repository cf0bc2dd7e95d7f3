// The displacements of a surface. The table starts with three entries of a matrix, and then has five for each.

struct Displacement {
    scale: f32,
    midlevel: f32,
    // Of a function.
    curvature: f32,
    parameters: vec4f,
    // It is applied to the texture coordinates first.
    transform: mat3x2f,
    // Of a map: its greatest value less its least, where it starts in `heights`, and its texels.
    range: f32,
    first_value: u32,
    size: vec2u,
    is_clamped: vec2<bool>,
}

@group(0) @binding(53) var displacements: texture_2d<u32>;

fn from_displacements(index: u32) -> vec4u {
    return textureLoad(displacements, texel(index), 0);
}

fn displacement_of(face: u32) -> Displacement {
    let first = face_record(face).displacement;
    let a = bitcast<vec4f>(from_displacements(first));
    let matrix = bitcast<vec4f>(from_displacements(first + 2u));
    let b = from_displacements(first + 3u);
    let c = from_displacements(first + 4u);
    let transform = mat3x2f(matrix.xy, matrix.zw, bitcast<vec2f>(b.xy));
    return Displacement(a.x, a.y, a.z, bitcast<vec4f>(from_displacements(first + 1u)), transform, a.w, b.z, c.xy, c.zw != vec2u());
}

// From the space in which heights are lengths and normals are taken, to the object's own.
fn to_object() -> mat3x3f {
    return mat3x3f(bitcast<vec3f>(from_displacements(0u).xyz), bitcast<vec3f>(from_displacements(1u).xyz), bitcast<vec3f>(from_displacements(2u).xyz));
}

// The step that raises a point with this normal by a height of 1.
fn lift_along(normal: vec3f) -> vec3f {
    return to_object() * direction_of(normal * to_object());
}

// A point as its own face has it. Only `base` and `normal` depend on the pose.
struct Lifted {
    base: vec3f,
    height: f32,
    normal: vec3f,
    // What its slope adds to the height over each step of the stencil in lift.wgsl, as a short pair.
    rises: u32,
}

// One for each vertex.
@group(0) @binding(54) var<storage, read_write> lifted: array<Lifted>;
