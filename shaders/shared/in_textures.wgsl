// The tables of in_buffers.wgsl, in textures.

@group(0) @binding(2) var nets: texture_2d<u32>;
@group(0) @binding(6) var marks: texture_2d<u32>;
@group(0) @binding(7) var face_patterns: texture_2d<u32>;
@group(0) @binding(9) var seam_points: texture_2d<u32>;
@group(0) @binding(13) var lines: texture_2d<u32>;
@group(0) @binding(14) var spans: texture_2d<u32>;
// Mesa 22 reads a storage texture over twice as fast again. A stage may have only four.
@group(0) @binding(3) var faces: texture_storage_2d<rgba32uint, read>;
@group(0) @binding(4) var parts: texture_storage_2d<rgba32uint, read>;
@group(0) @binding(24) var trees: texture_storage_2d<rgba32uint, read>;
@group(0) @binding(27) var cage_points: texture_storage_2d<rgba32uint, read>;

fn from_nets(index: u32) -> vec4f { return bitcast<vec4f>(textureLoad(nets, texel(index), 0)); }
fn from_faces(index: u32) -> vec4u { return textureLoad(faces, texel(index)); }
fn from_parts(index: u32) -> vec4u { return textureLoad(parts, texel(index)); }
fn from_marks(index: u32) -> u32 { return textureLoad(marks, texel(index), 0).x; }
fn from_face_patterns(index: u32) -> vec4u { return textureLoad(face_patterns, texel(index), 0); }
fn from_seam_points(index: u32) -> vec3f { return bitcast<vec3f>(textureLoad(seam_points, texel(index), 0).xyz); }
fn from_lines(index: u32) -> vec4u { return textureLoad(lines, texel(index), 0); }
fn from_spans(index: u32) -> vec4u { return textureLoad(spans, texel(index), 0); }
fn from_trees(index: u32) -> vec4u { return textureLoad(trees, texel(index)); }
fn from_points(index: u32) -> vec3f { return bitcast<vec3f>(textureLoad(cage_points, texel(index)).xyz); }

@group(0) @binding(30) var new_marks: texture_storage_2d<r32uint, write>;
@group(0) @binding(31) var new_face_patterns: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(32) var new_seam_points: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(33) var new_lines: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(34) var new_spans: texture_storage_2d<rgba32uint, write>;

fn to_marks(index: u32, entry: u32) { textureStore(new_marks, texel(index), vec4u(entry)); }
fn to_face_patterns(index: u32, entry: vec4u) { textureStore(new_face_patterns, texel(index), entry); }
fn to_seam_points(index: u32, entry: vec3f) { textureStore(new_seam_points, texel(index), bitcast<vec4u>(entry.xyzz)); }
fn to_lines(index: u32, entry: vec4u) { textureStore(new_lines, texel(index), entry); }
fn to_spans(index: u32, entry: vec4u) { textureStore(new_spans, texel(index), entry); }
