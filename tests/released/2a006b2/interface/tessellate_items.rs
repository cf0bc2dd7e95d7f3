use super::*;

fn call_tessellate(patches: &PatchSet, options: &Options) {
    let _: Result<TriangleMesh, TessellateError> = tessellate(patches, options);
}

fn traits_of_tessellate_error(
    this: TessellateError,
) -> impl Clone + std::fmt::Debug + PartialEq + std::error::Error + Send + Sync {
    this
}

fn variants_of_tessellate_error(this: TessellateError) {
    match this {
        TessellateError::Level(first) => {
            let _: u32 = first;
        }
        TessellateError::LevelTooHigh { level, highest, .. } => {
            let _: u32 = level;
            let _: u32 = highest;
        }
        TessellateError::Tolerance {
            tolerance,
            smallest,
            ..
        } => {
            let _: f64 = tolerance;
            let _: f64 = smallest;
        }
        TessellateError::PixelError(first) => {
            let _: f64 = first;
        }
        TessellateError::View => {}
        TessellateError::Budget {
            budget, coarsest, ..
        } => {
            let _: u32 = budget;
            let _: u64 = coarsest;
        }
        TessellateError::TooLargeForDevice {
            what, bytes, limit, ..
        } => {
            let _: &'static str = what;
            let _: u64 = bytes;
            let _: u64 = limit;
        }
        TessellateError::Unsupported => {}
        TessellateError::DifferentPatches => {}
        TessellateError::Cage => {}
        TessellateError::ReadBack(first) => {
            let _: String = first;
        }
        _ => {}
    }
}

fn batch_draw(this: &Batch, pass: &mut wgpu::RenderPass) {
    Batch::draw(this, pass);
}

fn traits_of_batch(this: Batch) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn fields_of_batch(this: Batch) {
    let _: &wgpu::Buffer = &this.vertices;
    let _: &wgpu::Buffer = &this.indices;
    let _: &wgpu::Buffer = &this.indirect;
}

fn gpu_tessellator_new(device: &wgpu::Device, queue: &wgpu::Queue) {
    let _: Result<GpuTessellator, TessellateError> = GpuTessellator::new(device, queue);
}

fn gpu_tessellator_upload(this: &GpuTessellator, patches: &PatchSet) {
    let _: Result<GpuSurface, TessellateError> = GpuTessellator::upload(this, patches);
}

fn gpu_tessellator_upload_limit(this: &GpuTessellator, surface: &LimitSurface) {
    let _: Result<GpuSurface, TessellateError> = GpuTessellator::upload_limit(this, surface);
}

fn gpu_tessellator_tessellate(this: &GpuTessellator, patches: &PatchSet, options: &Options) {
    let _: Result<TriangleMesh, TessellateError> =
        GpuTessellator::tessellate(this, patches, options);
}

fn traits_of_gpu_tessellator(this: GpuTessellator) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn gpu_surface_origin(this: &GpuSurface) {
    let _: DVec3 = GpuSurface::origin(this);
}

fn gpu_surface_update(
    this: &mut GpuSurface,
    patches: &PatchSet,
    changed: impl IntoIterator<Item = usize>,
) {
    let _: Result<(), TessellateError> = GpuSurface::update(this, patches, changed);
}

fn gpu_surface_move_cage(this: &mut GpuSurface, positions: &[DVec3]) {
    let _: Result<(), TessellateError> = GpuSurface::move_cage(this, positions);
}

fn gpu_surface_record(
    this: &mut GpuSurface,
    encoder: &mut wgpu::CommandEncoder,
    options: &Options,
) {
    let _: Result<bool, TessellateError> = GpuSurface::record(this, encoder, options);
}

fn gpu_surface_batches(this: &GpuSurface) {
    let _: &[Batch] = GpuSurface::batches(this);
}

fn gpu_surface_draw(this: &GpuSurface, pass: &mut wgpu::RenderPass) {
    GpuSurface::draw(this, pass);
}

fn gpu_surface_statistics(this: &mut GpuSurface) {
    let _: Option<Statistics> = GpuSurface::statistics(this);
}

fn gpu_surface_read_mesh(this: &GpuSurface) {
    let _: Result<TriangleMesh, TessellateError> = GpuSurface::read_mesh(this);
}

fn traits_of_gpu_surface(this: GpuSurface) -> impl std::fmt::Debug + Send + Sync {
    this
}

const _: wgpu::VertexBufferLayout<'static> = Vertex::LAYOUT;

fn statistics_and(this: Statistics, other: Statistics) {
    let _: Statistics = Statistics::and(this, other);
}

fn triangle_mesh_position(this: &TriangleMesh, vertex: u32) {
    let _: DVec3 = TriangleMesh::position(this, vertex);
}

fn triangle_mesh_face_count(this: &TriangleMesh) {
    let _: usize = TriangleMesh::face_count(this);
}

fn triangle_mesh_face(this: &TriangleMesh, face: usize) {
    let _: &[u32] = TriangleMesh::face(this, face);
}

fn triangle_mesh_append(this: &mut TriangleMesh, other: &TriangleMesh) {
    TriangleMesh::append(this, other);
}

fn triangle_mesh_distinct_positions(this: &TriangleMesh) {
    let _: Vec<u32> = TriangleMesh::distinct_positions(this).collect();
}

fn triangle_mesh_remove_degenerate_triangles(this: &mut TriangleMesh) {
    TriangleMesh::remove_degenerate_triangles(this);
}

fn traits_of_vertex(
    this: Vertex,
) -> impl Clone
+ Copy
+ std::fmt::Debug
+ Default
+ PartialEq
+ bytemuck::Pod
+ bytemuck::Zeroable
+ Send
+ Sync {
    this
}

fn fields_of_vertex(this: Vertex) {
    let _: &[f32; 3] = &this.position;
    let _: &[f32; 3] = &this.normal;
    let _: &[f32; 2] = &this.uv;
    let _ = Vertex {
        position: this.position,
        normal: this.normal,
        uv: this.uv,
    };
}

fn traits_of_statistics(
    this: Statistics,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Send + Sync {
    this
}

fn fields_of_statistics(this: Statistics) {
    let _: &usize = &this.vertices;
    let _: &usize = &this.triangles;
    let _: &usize = &this.visible_patches;
    let _: &Option<f64> = &this.error;
    let _: &bool = &this.coarsened;
}

fn traits_of_triangle_mesh(
    this: TriangleMesh,
) -> impl Clone + std::fmt::Debug + Default + PartialEq + Send + Sync {
    this
}

fn fields_of_triangle_mesh(this: TriangleMesh) {
    let _: &DVec3 = &this.origin;
    let _: &Vec<Vertex> = &this.vertices;
    let _: &Vec<[u32; 3]> = &this.triangles;
    let _: &Option<Faces> = &this.polygons;
    let _: &Vec<u32> = &this.position_ids;
    let _: &Vec<u32> = &this.patch_starts;
    let _: &Statistics = &this.statistics;
}

const _: u32 = Detail::MAX_LEVEL;

fn view_new(clip_from_model: DMat4, size: [u32; 2]) {
    let _: View = View::new(clip_from_model, size);
}

fn options_level(level: u32) {
    let _: Options = Options::level(level);
}

fn options_tolerance(distance: f64) {
    let _: Options = Options::tolerance(distance);
}

fn options_pixel_error(pixels: f64, view: View) {
    let _: Options = Options::pixel_error(pixels, view);
}

fn options_with_max_triangles(this: Options, max_triangles: u32) {
    let _: Options = Options::with_max_triangles(this, max_triangles);
}

fn traits_of_detail(this: Detail) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn variants_of_detail(this: Detail) {
    match this {
        Detail::Level(first) => {
            let _: u32 = first;
        }
        Detail::Tolerance(first) => {
            let _: f64 = first;
        }
        Detail::PixelError(first, second) => {
            let _: f64 = first;
            let _: View = second;
        }
        _ => {}
    }
}

fn traits_of_view(this: View) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn traits_of_options(
    this: Options,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_options(this: Options) {
    let _: &Detail = &this.detail;
    let _: &Option<u32> = &this.max_triangles;
}

fn triangle_mesh_from_polygons(mesh: &PolygonMesh, crease_angle: f64) {
    let _: TriangleMesh = TriangleMesh::from_polygons(mesh, crease_angle);
}

fn options_from(detail: Detail) -> Options {
    detail.into()
}
