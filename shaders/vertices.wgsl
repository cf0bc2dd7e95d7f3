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
    let pattern = stored_pattern(job.id);
    if IS_LONE {
        load_piece(info, 0u);
    }
    write_strip(job, info, pattern);
    let lost = write_run(job, info, pattern, run_of(pattern, job.index));
    mend_normals(job, info, pattern, lost);
    if HAS_ROUNDINGS {
        sharpen_normals(job, info, pattern, run_of(pattern, job.index));
    }
}
