use super::*;

fn variants_of_tessellate_error(this: TessellateError) {
    match this {
        TessellateError::Angle(first) => {
            let _: f64 = first;
        }
        TessellateError::Face(first, second) => {
            let _: usize = first;
            let _: String = second;
        }
        TessellateError::Displacement(first) => {
            let _: String = first;
        }
        TessellateError::NotInScene => {}
        TessellateError::Transform => {}
        _ => {}
    }
}

fn traits_of_tuning(
    this: Tuning,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_tuning(this: Tuning) {
    match this {
        Tuning::Hardware => {}
        Tuning::Software => {}
        _ => {}
    }
}

fn traits_of_displacement(
    this: Displacement,
) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_displacement(this: Displacement) {
    let _: &f64 = &this.scale;
    let _: &f64 = &this.midlevel;
    let _: &Vec4 = &this.parameters;
}

fn displacement_map(size: [u32; 2], values: Vec<f32>) {
    let _: Result<Displacement, TessellateError> = Displacement::map(size, values);
}

fn displacement_function(wgsl: impl Into<String>, height: f32, curvature: f32) {
    let _: Result<Displacement, TessellateError> = Displacement::function(wgsl, height, curvature);
}

fn traits_of_gpu_scene(this: GpuScene) -> impl std::fmt::Debug + Send + Sync {
    this
}

fn gpu_scene_add_displaced(this: &mut GpuScene, patches: &PatchSet, displacement: &Displacement) {
    let _: Result<ObjectId, TessellateError> = GpuScene::add_displaced(this, patches, displacement);
}

fn gpu_scene_set_displacement(this: &mut GpuScene, object: ObjectId, displacement: &Displacement) {
    let _: Result<(), TessellateError> = GpuScene::set_displacement(this, object, displacement);
}

fn gpu_scene_add_patches(this: &mut GpuScene, patches: &PatchSet) {
    let _: Result<ObjectId, TessellateError> = GpuScene::add_patches(this, patches);
}

fn gpu_scene_add_limit(this: &mut GpuScene, surface: &LimitSurface) {
    let _: Result<ObjectId, TessellateError> = GpuScene::add_limit(this, surface);
}

fn gpu_scene_add_mesh(this: &mut GpuScene, mesh: TriangleMesh) {
    let _: ObjectId = GpuScene::add_mesh(this, mesh);
}

fn gpu_scene_remove_object(this: &mut GpuScene, object: ObjectId) {
    let _: () = GpuScene::remove_object(this, object);
}

fn gpu_scene_update(
    this: &mut GpuScene,
    object: ObjectId,
    patches: &PatchSet,
    changed: impl IntoIterator<Item = usize>,
) {
    let _: Result<(), TessellateError> = GpuScene::update(this, object, patches, changed);
}

fn gpu_scene_move_cage(this: &mut GpuScene, object: ObjectId, positions: &[DVec3]) {
    let _: Result<(), TessellateError> = GpuScene::move_cage(this, object, positions);
}

fn gpu_scene_add_instance(this: &mut GpuScene, object: ObjectId, transform: DAffine3) {
    let _: Result<InstanceId, TessellateError> = GpuScene::add_instance(this, object, transform);
}

fn gpu_scene_set_transform(this: &mut GpuScene, instance: InstanceId, transform: DAffine3) {
    let _: Result<(), TessellateError> = GpuScene::set_transform(this, instance, transform);
}

fn gpu_scene_set_hidden(this: &mut GpuScene, instance: InstanceId, is_hidden: bool) {
    let _: Result<(), TessellateError> = GpuScene::set_hidden(this, instance, is_hidden);
}

fn gpu_scene_set_tag(this: &mut GpuScene, instance: InstanceId, tag: u32) {
    let _: Result<(), TessellateError> = GpuScene::set_tag(this, instance, tag);
}

fn gpu_scene_remove_instance(this: &mut GpuScene, instance: InstanceId) {
    let _: () = GpuScene::remove_instance(this, instance);
}

fn gpu_scene_record(
    this: &mut GpuScene,
    encoder: &mut wgpu::CommandEncoder,
    options: &Options,
    origin: DVec3,
) {
    let _: Result<bool, TessellateError> = GpuScene::record(this, encoder, options, origin);
}

fn gpu_scene_draw(this: &GpuScene, pass: &mut wgpu::RenderPass<'_>) {
    let _: () = GpuScene::draw(this, pass);
}

fn gpu_scene_draw_object(this: &GpuScene, pass: &mut wgpu::RenderPass<'_>, object: ObjectId) {
    let _: () = GpuScene::draw_object(this, pass, object);
}

fn gpu_scene_statistics(this: &mut GpuScene) {
    let _: Option<Statistics> = GpuScene::statistics(this);
}

fn gpu_scene_memory(this: &GpuScene) {
    let _: u64 = GpuScene::memory(this);
}

async fn gpu_surface_read_mesh_async(this: &GpuSurface) {
    let _: Result<TriangleMesh, TessellateError> = GpuSurface::read_mesh_async(this).await;
}

fn gpu_tessellator_displace(
    this: &GpuTessellator,
    patches: &PatchSet,
    displacement: &Displacement,
    options: &Options,
) {
    let _: Result<TriangleMesh, TessellateError> =
        GpuTessellator::displace(this, patches, displacement, options);
}

async fn gpu_tessellator_displace_async(
    this: &GpuTessellator,
    patches: &PatchSet,
    displacement: &Displacement,
    options: &Options,
) {
    let _: Result<TriangleMesh, TessellateError> =
        GpuTessellator::displace_async(this, patches, displacement, options).await;
}

fn gpu_tessellator_with_tuning(device: &wgpu::Device, queue: &wgpu::Queue, tuning: Tuning) {
    let _: Result<GpuTessellator, TessellateError> =
        GpuTessellator::with_tuning(device, queue, tuning);
}

fn gpu_tessellator_scene(this: &GpuTessellator) {
    let _: GpuScene = GpuTessellator::scene(this);
}

async fn gpu_tessellator_tessellate_async(
    this: &GpuTessellator,
    patches: &PatchSet,
    options: &Options,
) {
    let _: Result<TriangleMesh, TessellateError> =
        GpuTessellator::tessellate_async(this, patches, options).await;
}

fn traits_of_instance_id(
    this: InstanceId,
) -> impl Clone + Copy + std::fmt::Debug + std::hash::Hash + PartialEq + Eq + Send + Sync {
    this
}

fn traits_of_object_id(
    this: ObjectId,
) -> impl Clone + Copy + std::fmt::Debug + std::hash::Hash + PartialEq + Eq + Send + Sync {
    this
}

fn traits_of_placement(
    this: Placement,
) -> impl Clone + Copy + std::fmt::Debug + bytemuck::Pod + Send + Sync {
    this
}

const _: wgpu::VertexBufferLayout<'static> = Placement::LAYOUT;
const _: &str = Placement::WGSL;
