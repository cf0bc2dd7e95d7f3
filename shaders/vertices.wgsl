// Writes the vertices of each face. An invocation takes a strip of the inner grid and a run of the
// border, so that it loads a lone net once for both.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    let job = find_face_job(invocation(id));
    let info = face_info(job.id);
    if info.kernel != KERNEL {
        return;
    }
    let shape = stored_shape(job.id);
    if IS_LONE {
        load_piece(info, 0u);
    }
    write_strip(job, info, shape);
    let lost = write_run(job, info, shape, run_of(shape, job.index));
    mend_normals(job, info, shape, lost);
    if HAS_ROUNDINGS {
        sharpen_normals(job, info, shape, run_of(shape, job.index));
    }
}
