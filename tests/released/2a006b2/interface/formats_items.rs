use super::*;

fn call_read_texture(path: impl AsRef<Path>) {
    let _: Result<Texture, Diagnostic> = read_texture(path);
}

fn call_read(path: impl AsRef<Path>) {
    let _: Result<Scene, Diagnostic> = read(path);
}

fn call_parse(bytes: &[u8], path: impl AsRef<Path>) {
    let _: Result<Scene, Diagnostic> = parse(bytes, path);
}

fn call_teapot() {
    let _: Scene = teapot();
}

fn call_read_points(path: impl AsRef<Path>, with_tangents: bool) {
    let _: Result<Points, Diagnostic> = read_points(path, with_tangents);
}

fn traits_of_points(this: Points) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_points(this: Points) {
    let _: &usize = &this.dimension;
    let _: &Vec<DVec3> = &this.points;
    let _: &Option<Vec<DVec3>> = &this.tangents;
}

fn mesh_format_of(path: impl AsRef<Path>) {
    let _: Option<MeshFormat> = MeshFormat::of(path);
}

fn mesh_format_write(this: MeshFormat, mesh: &TriangleMesh, output: impl Write) {
    let _: io::Result<()> = MeshFormat::write(this, mesh, output);
}

fn mesh_format_rounding(this: MeshFormat, mesh: &TriangleMesh) {
    let _: f64 = MeshFormat::rounding(this, mesh);
}

fn traits_of_mesh_format(
    this: MeshFormat,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_mesh_format(this: MeshFormat) {
    match this {
        MeshFormat::Obj => {}
        MeshFormat::Ply => {}
        MeshFormat::Stl => {}
        MeshFormat::Glb => {}
        _ => {}
    }
}

fn patch_format_of(path: impl AsRef<Path>) {
    let _: Option<PatchFormat> = PatchFormat::of(path);
}

fn patch_format_write(this: PatchFormat, patches: &[Patch], output: impl Write) {
    let _: io::Result<()> = PatchFormat::write(this, patches, output);
}

fn call_write_curve(curve: &Curve<DVec3>, output: impl Write) {
    let _: io::Result<()> = write_curve(curve, output);
}

fn call_write_polyline(points: &[DVec3], output: impl Write) {
    let _: io::Result<()> = write_polyline(points, output);
}

fn traits_of_patch_format(
    this: PatchFormat,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_patch_format(this: PatchFormat) {
    match this {
        PatchFormat::Bpt => {}
        PatchFormat::Obj => {}
        _ => {}
    }
}
