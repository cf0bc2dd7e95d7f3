// What a displaced mesh knows of each face, beside its `FaceInfo`.

struct FaceRecord {
    // Where its displacement is. See surface.wgsl.
    displacement: u32,
    // See halving.wgsl.
    roundings: u32,
    // 1 for the quarter of a polygon, whose sides are half as long as its edges.
    is_quarter: u32,
}

@group(0) @binding(52) var face_records: texture_2d<u32>;

fn face_record(face: u32) -> FaceRecord {
    let entry = textureLoad(face_records, texel(face), 0);
    return FaceRecord(entry.x, entry.y, entry.z);
}
