// Writes the vertices of each patch. An invocation loads the net once, for a strip of the inner grid and a run of
// the border.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= page.size[JOBS] {
        return;
    }
    let job = find_patch_job(invocation(id));
    let info = patch_info(job.id);
    if info.kernel != KERNEL {
        return;
    }
    scale = page.scale;
    let shape = stored_shape(job.id);
    let placement = placement_of(info);
    load_net(info);
    write_strip(job, shape, placement);
    let lost = write_run(job, info, run_of(shape, job.index), placement);
    mend_normals(job, info, lost);
}
