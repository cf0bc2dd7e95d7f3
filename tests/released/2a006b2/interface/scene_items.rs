use super::*;

fn traits_of_diagnostic(
    this: Diagnostic,
) -> impl Clone + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_diagnostic(this: Diagnostic) {
    let _: &PathBuf = &this.path;
    let _: &Option<usize> = &this.line;
    let _: &String = &this.message;
}

fn figure_set_time(this: &mut Figure, clip: Option<usize>, time: f64) {
    let _: Result<(), RigError> = Figure::set_time(this, clip, time);
}

fn figure_triangles(this: &mut Figure) {
    let _: Result<&TriangleMesh, RigError> = Figure::triangles(this);
}

fn figure_cage(this: &mut Figure) {
    let _: Result<&[DVec3], RigError> = Figure::cage(this);
}

fn traits_of_figure(this: Figure) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn fields_of_figure(this: Figure) {
    let _: &Skeleton = &this.skeleton;
    let _: &Vec<usize> = &this.joints;
    let _: &Vec<Clip> = &this.clips;
    let _: &Pose = &this.pose;
}

fn traits_of_material(
    this: Material,
) -> impl Clone + std::fmt::Debug + Default + PartialEq + Send + Sync {
    this
}

fn fields_of_material(this: Material) {
    let _: &Option<Vec3> = &this.color;
    let _: &Option<Arc<Texture>> = &this.texture;
}

fn traits_of_texture(this: Texture) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_texture(this: Texture) {
    let _: &[u32; 2] = &this.size;
    let _: &Vec<[u8; 4]> = &this.pixels;
}

fn scene_cage(this: &Scene) {
    let _: Option<Cow<'_, PolygonMesh>> = Scene::cage(this);
}

fn scene_set_time(this: &mut Scene, clip: Option<usize>, time: f64) {
    let _: Result<(), RigError> = Scene::set_time(this, clip, time);
}

fn scene_bounds(this: &Scene) {
    let _: Bounds = Scene::bounds(this);
}

fn scene_patch_count(this: &Scene) {
    let _: usize = Scene::patch_count(this);
}

fn scene_merged(this: Scene, others: impl IntoIterator<Item = Scene>) {
    let _: Result<Scene, PatchError> = Scene::merged(this, others);
}

fn traits_of_scene(this: Scene) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn fields_of_scene(this: Scene) {
    let _: &&'static str = &this.format;
    let _: &Option<PatchSet> = &this.patches;
    let _: &Vec<u32> = &this.patch_materials;
    let _: &Option<PolygonMesh> = &this.mesh;
    let _: &Option<Figure> = &this.figure;
    let _: &f64 = &this.shading_angle;
    let _: &bool = &this.pairs_triangles;
    let _: &Vec<Material> = &this.materials;
    let _: &Vec<Curve<DVec3>> = &this.curves;
    let _: &Axis = &this.up;
    let _: &Vec<Diagnostic> = &this.warnings;
}

fn traits_of_axis(
    this: Axis,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_axis(this: Axis) {
    match this {
        Axis::X => {}
        Axis::Y => {}
        Axis::Z => {}
    }
}

fn diagnostic_as_error(this: Diagnostic) -> impl std::error::Error {
    this
}
