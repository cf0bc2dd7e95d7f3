// Tells the later stages, the draw calls and the CPU how large a mesh has been laid out.

struct Launch {
    // For all faces: index count, instance count, first index, base vertex, first instance.
    draw: array<u32, 5>,
    // Workgroup counts for the corners with the seams' jobs, for the faces' jobs, for their vertices, and
    // for the close-ups. For cages the first is for all points.
    seams: array<u32, 3>,
    faces: array<u32, 3>,
    vertices: array<u32, 3>,
    close_ups: array<atomic<u32>, 3>,
    coarsened: u32,
}

@group(0) @binding(21) var<storage, read_write> next_page: Page;
@group(0) @binding(22) var<storage, read_write> launch: Launch;
// The arguments of each member's draw call.
@group(0) @binding(26) var<storage, read_write> draws: array<array<u32, 5>>;

fn publish_page(scale: Scale, is_coarsened: bool) {
    let size = offsets[settings.face_count];
    let seam_jobs = offsets[settings.face_count + settings.seam_count][JOBS] - size[JOBS];
    next_page = Page(vec4u(), size, 0u, settings.face_count, scale, size[VERTICES], size[JOBS], seam_jobs, 0u);
    let seams = workgroups(settings.corner_count + seam_jobs);
    let faces = workgroups(size[JOBS]);
    let each_vertex = workgroups(size[VERTICES]);
    launch.draw[0] = 3u * size[TRIANGLES];
    launch.seams = array(seams.x, seams.y, seams.z);
    launch.faces = array(faces.x, faces.y, faces.z);
    launch.vertices = array(each_vertex.x, each_vertex.y, each_vertex.z);
    launch.coarsened = u32(is_coarsened);
}

fn publish_member(id: u32) {
    if id < settings.member_count {
        load_member(id);
        let start = offsets[member.first_face];
        let size = offsets[member.end_face] - start;
        draws[id] = array(3u * size[TRIANGLES], member.instances, 3u * start[TRIANGLES], 0u, 0u);
        atomicAdd(&counters.triangles, of_instances(size[TRIANGLES]));
        atomicAdd(&counters.vertices, of_instances(size[VERTICES]));
    }
}
