use super::*;

fn call_parse_assembly(bytes: &[u8], path: impl AsRef<Path>) {
    let _: Result<Assembly, Diagnostic> = parse_assembly(bytes, path);
}

fn call_read_assembly(path: impl AsRef<Path>) {
    let _: Result<Assembly, Diagnostic> = read_assembly(path);
}

fn call_read_displacement(path: impl AsRef<Path>) {
    let _: Result<Displacement, Diagnostic> = read_displacement(path);
}

fn traits_of_assembly(this: Assembly) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn assembly_from_scene(value: Scene) -> Assembly {
    value.into()
}

fn assembly_new(up: Axis) {
    let _: Assembly = Assembly::new(up);
}

fn assembly_add_object(this: &mut Assembly, name: impl Into<String>, scene: impl Into<Scene>) {
    let _: usize = Assembly::add_object(this, name, scene);
}

fn assembly_add_instance(
    this: &mut Assembly,
    name: impl Into<String>,
    object: usize,
    transform: DAffine3,
) {
    let _: Result<usize, TessellateError> = Assembly::add_instance(this, name, object, transform);
}

fn assembly_objects(this: &Assembly) {
    let _: &[Object] = Assembly::objects(this);
}

fn assembly_instances(this: &Assembly) {
    let _: &[Instance] = Assembly::instances(this);
}

fn assembly_up(this: &Assembly) {
    let _: Axis = Assembly::up(this);
}

fn assembly_warnings(this: &Assembly) {
    let _: &[Diagnostic] = Assembly::warnings(this);
}

fn assembly_bounds(this: &Assembly) {
    let _: Bounds = Assembly::bounds(this);
}

fn traits_of_instance(this: Instance) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_instance(this: Instance) {
    let _: &String = &this.name;
    let _: &usize = &this.object;
    let _: &DAffine3 = &this.transform;
}

fn traits_of_object(this: Object) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn fields_of_object(this: Object) {
    let _: &String = &this.name;
    let _: &Scene = &this.scene;
}

fn scene_from_patch_set(value: PatchSet) -> Scene {
    value.into()
}

fn scene_from_polygon_mesh(value: PolygonMesh) -> Scene {
    value.into()
}

fn scene_from_solid(value: Solid) -> Scene {
    value.into()
}

fn scene_solid(this: &Scene) {
    let _: Option<&Solid> = Scene::solid(this);
}
