// The tables that are read most, in storage buffers. in_textures.wgsl has the same functions.
// A stage reads a table or writes it, but never both.

@group(0) @binding(2) var<storage> nets: array<vec4f>;
// The faces, then the surface of each one's texture coordinates if there are any, then the layouts.
@group(0) @binding(3) var<storage> faces: array<vec4u>;
// The parts. Then the two parts on each seam, of which the first gives it its shape, and the part
// that each corner starts. For cages, each of those entries also says which words list all its parts.
@group(0) @binding(4) var<storage> parts: array<vec4u>;
@group(0) @binding(6) var<storage> marks: array<u32>;
@group(0) @binding(7) var<storage> face_patterns: array<vec4u>;
// Every corner, then the points inside each seam.
@group(0) @binding(9) var<storage> seam_points: array<vec3f>;
@group(0) @binding(13) var<storage> lines: array<vec4u>;
@group(0) @binding(14) var<storage> spans: array<vec4u>;
// See cage/trees.wgsl.
@group(0) @binding(24) var<storage> trees: array<vec4u>;
// See cage/refine.wgsl. It is a texture because some stages have no storage buffer to spare.
@group(0) @binding(27) var cage_points: texture_2d<u32>;

fn from_nets(index: u32) -> vec4f { return nets[index]; }
fn from_faces(index: u32) -> vec4u { return faces[index]; }
fn from_parts(index: u32) -> vec4u { return parts[index]; }
fn from_marks(index: u32) -> u32 { return marks[index]; }
fn from_face_patterns(index: u32) -> vec4u { return face_patterns[index]; }
fn from_seam_points(index: u32) -> vec3f { return seam_points[index]; }
fn from_lines(index: u32) -> vec4u { return lines[index]; }
fn from_spans(index: u32) -> vec4u { return spans[index]; }
fn from_trees(index: u32) -> vec4u { return trees[index]; }
fn from_points(index: u32) -> vec3f { return bitcast<vec3f>(textureLoad(cage_points, texel(index), 0).xyz); }

@group(0) @binding(30) var<storage, read_write> new_marks: array<u32>;
@group(0) @binding(31) var<storage, read_write> new_face_patterns: array<vec4u>;
@group(0) @binding(32) var<storage, read_write> new_seam_points: array<vec3f>;
@group(0) @binding(33) var<storage, read_write> new_lines: array<vec4u>;
@group(0) @binding(34) var<storage, read_write> new_spans: array<vec4u>;

fn to_marks(index: u32, entry: u32) { new_marks[index] = entry; }
fn to_face_patterns(index: u32, entry: vec4u) { new_face_patterns[index] = entry; }
fn to_seam_points(index: u32, entry: vec3f) { new_seam_points[index] = entry; }
fn to_lines(index: u32, entry: vec4u) { new_lines[index] = entry; }
fn to_spans(index: u32, entry: vec4u) { new_spans[index] = entry; }
