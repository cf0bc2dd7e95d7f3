// The axis along which a face's width is modelled: the one along which it changes most.
fn taper_axis(info: FaceInfo) -> u32 {
    let ends = vec2f(line_at(lines_of(info, 0u).y - 1u).width, line_at(lines_of(info, 1u).y - 1u).width);
    let changes = abs(log(ends));
    return u32((info.poles & 1u) != 0u || changes.y >= changes.x);
}
