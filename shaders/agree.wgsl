// Gives each seam a ruler that both its faces allow.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let seam = invocation(id);
    if seam < settings.seam_count {
        let march = march_of_seam(seam);
        rulers[seam_ruler(seam)] = ruler_of(march, even_count(march));
    }
}
