use super::*;

fn call_nurbs(surface: &NurbsSurface) {
    let _: Result<Vec<Patch>, PatchError> = nurbs(surface);
}

fn call_grid(points: &[DVec3], axes: [GridAxis; 2]) {
    let _: Result<Vec<Patch>, PatchError> = grid(points, axes);
}

fn traits_of_ends(
    this: Ends,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_ends(this: Ends) {
    match this {
        Ends::Open => {}
        Ends::Capped => {}
        _ => {}
    }
}

fn traits_of_grid_axis(
    this: GridAxis,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_grid_axis(this: GridAxis) {
    let _: &usize = &this.count;
    let _: &CubicBasis = &this.basis;
    let _: &usize = &this.step;
    let _: &bool = &this.closed;
    let _ = GridAxis {
        count: this.count,
        basis: this.basis,
        step: this.step,
        closed: this.closed,
    };
}

fn call_rational(net: &BezierPatch<DVec4>) {
    let _: Result<Vec<Patch>, PatchError> = rational(net);
}

fn call_revolve(profile: &Curve<DVec3>, axis: DVec3, ends: Ends) {
    let _: Result<Vec<Patch>, PatchError> = revolve(profile, axis, ends);
}

fn call_extrude(profile: &Curve<DVec3>, offset: DVec3, ends: Ends) {
    let _: Result<Vec<Patch>, PatchError> = extrude(profile, offset, ends);
}

fn call_tube(path: &Curve<DVec3>, radius: f64, ends: Ends) {
    let _: Result<Vec<Patch>, PatchError> = tube(path, radius, ends);
}

fn patch_set_join_along(this: &PatchSet, edge: EdgeId, tolerance: f64) {
    let _: Option<Join> = PatchSet::join_along(this, edge, tolerance);
}

fn traits_of_patch_error(
    this: PatchError,
) -> impl Clone + std::fmt::Debug + PartialEq + std::error::Error + Send + Sync {
    this
}

fn variants_of_patch_error(this: PatchError) {
    match this {
        PatchError::Degree(first) => {
            let _: usize = first;
        }
        PatchError::Count {
            expected, found, ..
        } => {
            let _: usize = expected;
            let _: usize = found;
        }
        PatchError::Coordinate(first) => {
            let _: f64 = first;
        }
        PatchError::Weight(first) => {
            let _: f64 = first;
        }
        PatchError::WeightRatio(first) => {
            let _: f64 = first;
        }
        PatchError::Empty => {}
        PatchError::NoExtent => {}
        PatchError::Spline(first) => {
            let _: SplineError = first;
        }
        PatchError::Mesh(first) => {
            let _: MeshError = first;
        }
        PatchError::NoSuchPoint { patch, point, .. } => {
            let _: usize = patch;
            let _: usize = point;
        }
        _ => {}
    }
}

fn polygon_mesh_limit_at(this: &PolygonMesh, face: FaceId, u: f64, v: f64) {
    let _: Option<(DVec3, DVec3)> = PolygonMesh::limit_at(this, face, u, v);
}

fn limit_surface_new(cage: &PolygonMesh, accuracy: f64) {
    let _: Result<LimitSurface, PatchError> = LimitSurface::new(cage, accuracy);
}

fn limit_surface_accuracy_for(cage: &PolygonMesh, tolerance: Option<f64>) {
    let _: f64 = LimitSurface::accuracy_for(cage, tolerance);
}

fn limit_surface_patches(this: &LimitSurface) {
    let _: &PatchSet = LimitSurface::patches(this);
}

fn limit_surface_faces(this: &LimitSurface) {
    let _: &[FaceId] = LimitSurface::faces(this);
}

fn limit_surface_cage(this: &LimitSurface) {
    let _: &[DVec3] = LimitSurface::cage(this);
}

fn limit_surface_move_cage(this: &mut LimitSurface, positions: &[DVec3]) {
    let _: Result<(), PatchError> = LimitSurface::move_cage(this, positions);
}

fn traits_of_limit_surface(this: LimitSurface) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn patch_set_new(patches: impl IntoIterator<Item = Patch>) {
    let _: Result<PatchSet, PatchError> = PatchSet::new(patches);
}

fn patch_set_patches(this: &PatchSet) {
    let _: &[Patch] = PatchSet::patches(this);
}

fn patch_set_into_patches(this: PatchSet) {
    let _: Vec<Patch> = PatchSet::into_patches(this);
}

fn patch_set_topology(this: &PatchSet) {
    let _: &WingedEdge = PatchSet::topology(this);
}

fn patch_set_is_flipped(this: &PatchSet, patch: usize) {
    let _: bool = PatchSet::is_flipped(this, patch);
}

fn patch_set_bounds(this: &PatchSet) {
    let _: Bounds = PatchSet::bounds(this);
}

fn patch_set_open_edges(this: &PatchSet) {
    let _: usize = PatchSet::open_edges(this);
}

fn patch_set_collapsed_sides(this: &PatchSet) {
    let _: usize = PatchSet::collapsed_sides(this);
}

fn patch_set_twisted_seams(this: &PatchSet) {
    let _: usize = PatchSet::twisted_seams(this);
}

fn patch_set_move_point(this: &mut PatchSet, patch: usize, point: usize, to: DVec3) {
    let _: Result<Vec<usize>, PatchError> = PatchSet::move_point(this, patch, point, to);
}

fn patch_set_map_points(this: &mut PatchSet, map: impl FnMut(DVec3) -> DVec3) {
    let _: Result<(), PatchError> = PatchSet::map_points(this, map);
}

fn traits_of_patch_set(this: PatchSet) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn patch_new(degree: [usize; 2], points: impl IntoIterator<Item = DVec3>) {
    let _: Result<Patch, PatchError> = Patch::new(degree, points);
}

fn patch_with_weights(this: Patch, weights: impl IntoIterator<Item = f64>) {
    let _: Result<Patch, PatchError> = Patch::with_weights(this, weights);
}

fn patch_with_uvs(this: Patch, uvs: [DVec2; 4]) {
    let _: Patch = Patch::with_uvs(this, uvs);
}

fn patch_degree(this: &Patch) {
    let _: [usize; 2] = Patch::degree(this);
}

fn patch_points(this: &Patch) {
    let _: &[DVec3] = Patch::points(this);
}

fn patch_weights(this: &Patch) {
    let _: Option<&[f64]> = Patch::weights(this);
}

fn patch_uvs(this: &Patch) {
    let _: [DVec2; 4] = Patch::uvs(this);
}

fn patch_position(this: &Patch, u: f64, v: f64) {
    let _: DVec3 = Patch::position(this, u, v);
}

fn patch_normal(this: &Patch, u: f64, v: f64) {
    let _: DVec3 = Patch::normal(this, u, v);
}

fn patch_segment(this: &Patch, u: [f64; 2], v: [f64; 2]) {
    let _: Result<Patch, PatchError> = Patch::segment(this, u, v);
}

const _: usize = Patch::MAX_DEGREE;

const _: f64 = Patch::MAX_COORDINATE;

const _: f64 = Patch::MAX_WEIGHT_RATIO;

fn traits_of_patch(this: Patch) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}
