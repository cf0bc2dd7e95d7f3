use super::*;

fn variants_of_patch_error(this: PatchError) {
    match this {
        PatchError::Trim(first) => {
            let _: f64 = first;
        }
        PatchError::NoSuchEdge(first) => {
            let _: u32 = first;
        }
        PatchError::Face(first, second) => {
            let _: usize = first;
            let _: String = second;
        }
        _ => {}
    }
}

fn fields_of_repairs(this: Repairs) {
    let _: &usize = &this.repeated_faces;
}

fn traits_of_edge_use(
    this: EdgeUse,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn edge_use_literal(edge: u32, is_forward: bool) -> EdgeUse {
    EdgeUse { edge, is_forward }
}

fn limit_surface_textured_patches(this: &LimitSurface) {
    let _: Cow<'_, PatchSet> = LimitSurface::textured_patches(this);
}

fn limit_surface_with_scheme(cage: &PolygonMesh, scheme: Scheme, accuracy: f64) {
    let _: Result<LimitSurface, PatchError> = LimitSurface::with_scheme(cage, scheme, accuracy);
}

fn limit_surface_tessellate(this: &LimitSurface, options: &Options) {
    let _: Result<TriangleMesh, TessellateError> = LimitSurface::tessellate(this, options);
}

fn patch_set_joined(this: PatchSet) {
    let _: PatchSet = PatchSet::joined(this);
}

fn patch_set_displaced(this: &PatchSet, displacement: &Displacement, options: &Options) {
    let _: Result<TriangleMesh, TessellateError> = PatchSet::displaced(this, displacement, options);
}

fn traits_of_solid(this: Solid) -> impl Clone + std::fmt::Debug + Default + Send + Sync {
    this
}

fn solid_new(
    edges: impl IntoIterator<Item = Nurbs<DVec3>>,
    faces: impl IntoIterator<Item = (NurbsSurface, Vec<Vec<EdgeUse>>)>,
) {
    let _: Result<Solid, PatchError> = Solid::new(edges, faces);
}

fn solid_bounds(this: &Solid) {
    let _: Bounds = Solid::bounds(this);
}

fn solid_patches(this: &Solid) {
    let _: Result<PatchSet, PatchError> = Solid::patches(this);
}

fn solid_sewn(faces: impl IntoIterator<Item = TrimmedFace>) {
    let _: Solid = Solid::sewn(faces);
}

fn solid_face_count(this: &Solid) {
    let _: usize = Solid::face_count(this);
}

fn solid_open_edges(this: &Solid) {
    let _: usize = Solid::open_edges(this);
}

fn solid_tessellate(this: &Solid, tolerance: f64, angle: Option<f64>) {
    let _: Result<TriangleMesh, TessellateError> = Solid::tessellate(this, tolerance, angle);
}

fn traits_of_trimmed_face(this: TrimmedFace) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn trimmed_face_new(surface: NurbsSurface, outer: &[Nurbs<DVec2>], holes: &[Vec<Nurbs<DVec2>>]) {
    let _: Result<TrimmedFace, PatchError> = TrimmedFace::new(surface, outer, holes);
}
