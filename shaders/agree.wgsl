// Gives each seam a ruler that both its faces allow. The faces in the halo of a chunk have then had
// their say, and are culled.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) invocation_id: vec3u) {
    let id = invocation(invocation_id);
    if id < settings.seam_count {
        let march = march_of_seam(id);
        rulers[seam_ruler(id)] = ruler_of(march, even_count(march));
    }
    let halo_face = settings.drawn_count + id;
    if halo_face < settings.face_count {
        rulers[2u * halo_face] = Ruler();
        rulers[2u * halo_face + 1u] = Ruler();
    }
}
