use super::*;

fn curve_arc_length(this: &Curve<DVec3>) {
    let _: ArcLength<'_, DVec3> = Curve::arc_length(this);
}

fn arc_length_total(this: &ArcLength<'_, DVec3>) {
    let _: f64 = ArcLength::total(this);
}

fn arc_length_distance_at(this: &ArcLength<'_, DVec3>, t: f64) {
    let _: f64 = ArcLength::distance_at(this, t);
}

fn arc_length_parameter_at(this: &ArcLength<'_, DVec3>, distance: f64) {
    let _: f64 = ArcLength::parameter_at(this, distance);
}

fn arc_length_evenly_spaced(this: &ArcLength<'_, DVec3>, steps: usize) {
    let _: Vec<DVec3> = ArcLength::evenly_spaced(this, steps).collect();
}

fn traits_of_arc_length(
    this: ArcLength<'static, DVec3>,
) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn cubic_basis_catmull_rom(tension: f64) {
    let _: CubicBasis = CubicBasis::catmull_rom(tension);
}

fn cubic_basis_new(rows: [[f64; 4]; 4]) {
    let _: CubicBasis = CubicBasis::new(rows);
}

fn cubic_basis_matrix(this: &CubicBasis) {
    let _: [[f64; 4]; 4] = CubicBasis::matrix(this);
}

fn cubic_basis_weights(this: &CubicBasis, t: f64) {
    let _: [f64; 4] = CubicBasis::weights(this, t);
}

fn cubic_basis_at(this: &CubicBasis, geometry: [DVec3; 4], t: f64) {
    let _: DVec3 = CubicBasis::at(this, geometry, t);
}

fn cubic_basis_convert(this: &CubicBasis, geometry: [DVec3; 4], to: &CubicBasis) {
    let _: Option<[DVec3; 4]> = CubicBasis::convert(this, geometry, to);
}

fn cubic_basis_to_bezier(this: &CubicBasis, geometry: [DVec3; 4]) {
    let _: Bezier<DVec3> = CubicBasis::to_bezier(this, geometry);
}

const _: CubicBasis = CubicBasis::POWER;

const _: CubicBasis = CubicBasis::HERMITE;

const _: CubicBasis = CubicBasis::BEZIER;

const _: CubicBasis = CubicBasis::B_SPLINE;

const _: CubicBasis = CubicBasis::CATMULL_ROM;

fn traits_of_cubic_basis(
    this: CubicBasis,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn bezier_new(points: impl IntoIterator<Item = DVec3>) {
    let _: Result<Bezier<DVec3>, SplineError> = Bezier::new(points);
}

fn bezier_points(this: &Bezier<DVec3>) {
    let _: &[DVec3] = Bezier::points(this);
}

fn bezier_degree(this: &Bezier<DVec3>) {
    let _: usize = Bezier::degree(this);
}

fn bezier_at(this: &Bezier<DVec3>, t: f64) {
    let _: DVec3 = Bezier::at(this, t);
}

fn bezier_bernstein_at(this: &Bezier<DVec3>, t: f64) {
    let _: DVec3 = Bezier::bernstein_at(this, t);
}

fn bezier_matrix_at(this: &Bezier<DVec3>, t: f64) {
    let _: DVec3 = Bezier::matrix_at(this, t);
}

fn bezier_derivatives(this: &Bezier<DVec3>, t: f64) {
    let _: [DVec3; 3] = Bezier::derivatives(this, t);
}

fn bezier_blossom(this: &Bezier<DVec3>, parameters: &[f64]) {
    let _: Option<DVec3> = Bezier::blossom(this, parameters);
}

fn bezier_derivative(this: &Bezier<DVec3>) {
    let _: Bezier<DVec3> = Bezier::derivative(this);
}

fn bezier_split(this: &Bezier<DVec3>, t: f64) {
    let _: [Bezier<DVec3>; 2] = Bezier::split(this, t);
}

fn bezier_segment(this: &Bezier<DVec3>, start: f64, end: f64) {
    let _: Bezier<DVec3> = Bezier::segment(this, start, end);
}

fn bezier_elevated_to(this: &Bezier<DVec3>, degree: usize) {
    let _: Bezier<DVec3> = Bezier::elevated_to(this, degree);
}

fn bezier_hull(this: &Bezier<DVec3>) {
    let _: Bounds<DVec3> = Bezier::hull(this);
}

fn bezier_map(this: &Bezier<DVec3>, map: impl FnMut(DVec3) -> DVec3) {
    let _: Bezier<DVec3> = Bezier::map(this, map);
}

fn traits_of_bezier(this: Bezier<DVec3>) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn jet_project(this: &Jet<DVec4>) {
    let _: Jet = Jet::project(this);
}

fn bezier_patch_new(degree: [usize; 2], points: impl IntoIterator<Item = DVec3>) {
    let _: Result<BezierPatch<DVec3>, SplineError> = BezierPatch::new(degree, points);
}

fn bezier_patch_from_fn(degree: [usize; 2], point: impl Fn(usize, usize) -> DVec3) {
    let _: BezierPatch<DVec3> = BezierPatch::from_fn(degree, point);
}

fn bezier_patch_degree(this: &BezierPatch<DVec3>) {
    let _: [usize; 2] = BezierPatch::degree(this);
}

fn bezier_patch_points(this: &BezierPatch<DVec3>) {
    let _: &[DVec3] = BezierPatch::points(this);
}

fn bezier_patch_at(this: &BezierPatch<DVec3>, u: f64, v: f64) {
    let _: DVec3 = BezierPatch::at(this, u, v);
}

fn bezier_patch_bernstein_at(this: &BezierPatch<DVec3>, u: f64, v: f64) {
    let _: DVec3 = BezierPatch::bernstein_at(this, u, v);
}

fn bezier_patch_matrix_at(this: &BezierPatch<DVec3>, u: f64, v: f64) {
    let _: DVec3 = BezierPatch::matrix_at(this, u, v);
}

fn bezier_patch_subdivision_at(this: &BezierPatch<DVec3>, u: f64, v: f64, depth: u32) {
    let _: DVec3 = BezierPatch::subdivision_at(this, u, v, depth);
}

fn bezier_patch_jet(this: &BezierPatch<DVec3>, u: f64, v: f64) {
    let _: Jet<DVec3> = BezierPatch::jet(this, u, v);
}

fn bezier_patch_blossom(this: &BezierPatch<DVec3>, us: &[f64], vs: &[f64]) {
    let _: Option<DVec3> = BezierPatch::blossom(this, us, vs);
}

fn bezier_patch_derivative_u(this: &BezierPatch<DVec3>) {
    let _: BezierPatch<DVec3> = BezierPatch::derivative_u(this);
}

fn bezier_patch_derivative_v(this: &BezierPatch<DVec3>) {
    let _: BezierPatch<DVec3> = BezierPatch::derivative_v(this);
}

fn bezier_patch_segment(this: &BezierPatch<DVec3>, u: [f64; 2], v: [f64; 2]) {
    let _: BezierPatch<DVec3> = BezierPatch::segment(this, u, v);
}

fn bezier_patch_split(this: &BezierPatch<DVec3>, u: f64, v: f64) {
    let _: [[BezierPatch<DVec3>; 2]; 2] = BezierPatch::split(this, u, v);
}

fn bezier_patch_elevated_to(this: &BezierPatch<DVec3>, degree: [usize; 2]) {
    let _: BezierPatch<DVec3> = BezierPatch::elevated_to(this, degree);
}

fn bezier_patch_transposed(this: &BezierPatch<DVec3>) {
    let _: BezierPatch<DVec3> = BezierPatch::transposed(this);
}

fn bezier_patch_hull(this: &BezierPatch<DVec3>) {
    let _: Bounds<DVec3> = BezierPatch::hull(this);
}

fn bezier_patch_map(this: &BezierPatch<DVec3>, map: impl FnMut(DVec3) -> DVec3) {
    let _: BezierPatch<DVec3> = BezierPatch::map(this, map);
}

fn traits_of_bezier_patch(
    this: BezierPatch<DVec3>,
) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn traits_of_jet(
    this: Jet<DVec3>,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_jet(this: Jet<DVec3>) {
    let _: &DVec3 = &this.point;
    let _: &DVec3 = &this.u;
    let _: &DVec3 = &this.v;
    let _: &DVec3 = &this.uu;
    let _: &DVec3 = &this.uv;
    let _: &DVec3 = &this.vv;
    let _ = Jet {
        point: this.point,
        u: this.u,
        v: this.v,
        uu: this.uu,
        uv: this.uv,
        vv: this.vv,
    };
}

fn bounds_around(points: impl IntoIterator<Item = DVec3>) {
    let _: Option<Bounds<DVec3>> = Bounds::around(points);
}

fn bounds_union(this: Bounds<DVec3>, other: Bounds<DVec3>) {
    let _: Bounds<DVec3> = Bounds::union(this, other);
}

fn bounds_center(this: &Bounds<DVec3>) {
    let _: DVec3 = Bounds::center(this);
}

fn bounds_diagonal(this: &Bounds<DVec3>) {
    let _: f64 = Bounds::diagonal(this);
}

fn traits_of_bounds(
    this: Bounds<DVec3>,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_bounds(this: Bounds<DVec3>) {
    let _: &DVec3 = &this.min;
    let _: &DVec3 = &this.max;
    let _ = Bounds {
        min: this.min,
        max: this.max,
    };
}

fn join_between(before: [DVec3; 3], after: [DVec3; 3], tolerance: f64) {
    let _: Join = Join::between(before, after, tolerance);
}

fn traits_of_continuity(
    this: Continuity,
) -> impl Clone
+ Copy
+ std::fmt::Debug
+ PartialEq
+ Eq
+ PartialOrd
+ Ord
+ std::hash::Hash
+ Send
+ Sync {
    this
}

fn variants_of_continuity(this: Continuity) {
    match this {
        Continuity::Gap => {}
        Continuity::C0 => {}
        Continuity::G1 => {}
        Continuity::C1 => {}
        Continuity::G2 => {}
        Continuity::C2 => {}
        _ => {}
    }
}

fn traits_of_join(this: Join) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_join(this: Join) {
    let _: &Continuity = &this.continuity;
    let _: &f64 = &this.gap;
    let _: &f64 = &this.angle;
}

fn curve_new(segments: impl IntoIterator<Item = Bezier<DVec3>>) {
    let _: Result<Curve<DVec3>, SplineError> = Curve::new(segments);
}

fn curve_segments(this: &Curve<DVec3>) {
    let _: &[Bezier<DVec4>] = Curve::segments(this);
}

fn curve_breaks(this: &Curve<DVec3>) {
    let _: &[f64] = Curve::breaks(this);
}

fn curve_domain(this: &Curve<DVec3>) {
    let _: [f64; 2] = Curve::domain(this);
}

fn curve_at(this: &Curve<DVec3>, t: f64) {
    let _: DVec3 = Curve::at(this, t);
}

fn curve_derivatives(this: &Curve<DVec3>, t: f64) {
    let _: [DVec3; 3] = Curve::derivatives(this, t);
}

fn curve_control_polygon(this: &Curve<DVec3>) {
    let _: Vec<DVec3> = Curve::control_polygon(this);
}

fn curve_hull(this: &Curve<DVec3>) {
    let _: Bounds<DVec3> = Curve::hull(this);
}

fn curve_is_closed(this: &Curve<DVec3>) {
    let _: bool = Curve::is_closed(this);
}

fn curve_joins(this: &Curve<DVec3>, tolerance: f64) {
    let _: Vec<Join> = Curve::joins(this, tolerance);
}

fn curve_map(this: &Curve<DVec3>, map: impl Fn(DVec3) -> DVec3) {
    let _: Curve<DVec3> = Curve::map(this, map);
}

fn traits_of_curve(this: Curve<DVec3>) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn traits_of_spline_error(
    this: SplineError,
) -> impl Clone + std::fmt::Debug + PartialEq + std::error::Error + Send + Sync {
    this
}

fn variants_of_spline_error(this: SplineError) {
    match this {
        SplineError::TooFewPoints { needed, found, .. } => {
            let _: usize = needed;
            let _: usize = found;
        }
        SplineError::TooManyPoints { most, found, .. } => {
            let _: usize = most;
            let _: usize = found;
        }
        SplineError::Count {
            what,
            expected,
            found,
            ..
        } => {
            let _: &'static str = what;
            let _: usize = expected;
            let _: usize = found;
        }
        SplineError::NotFinite => {}
        SplineError::DecreasingKnots(first, second) => {
            let _: f64 = first;
            let _: f64 = second;
        }
        SplineError::EmptyDomain => {}
        SplineError::OutsideDomain(first) => {
            let _: f64 = first;
        }
        SplineError::Degree(first) => {
            let _: usize = first;
        }
        SplineError::Infinite => {}
        SplineError::Length(first) => {
            let _: f64 = first;
        }
        SplineError::Reversal => {}
        _ => {}
    }
}

fn fit_new(kind: Kind) {
    let _: Fit = Fit::new(kind);
}

fn fit_closed(this: Fit, closed: bool) {
    let _: Fit = Fit::closed(this, closed);
}

fn fit_spacing(this: Fit, spacing: Spacing) {
    let _: Fit = Fit::spacing(this, spacing);
}

fn spacing_parameters(this: Spacing, points: &[DVec3]) {
    let _: Vec<f64> = Spacing::parameters(this, points);
}

fn curve_fit(points: &[DVec3], fit: Fit) {
    let _: Result<Curve<DVec3>, SplineError> = Curve::fit(points, fit);
}

fn curve_hermite(points: &[DVec3], tangents: &[DVec3]) {
    let _: Result<Curve<DVec3>, SplineError> = Curve::hermite(points, tangents);
}

fn traits_of_kind(
    this: Kind,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_kind(this: Kind) {
    match this {
        Kind::Linear => {}
        Kind::Bezier => {}
        Kind::Hermite => {}
        Kind::CatmullRom => {}
        Kind::Natural => {}
        Kind::BSpline => {}
        Kind::Lagrange => {}
        _ => {}
    }
}

fn traits_of_spacing(
    this: Spacing,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_spacing(this: Spacing) {
    match this {
        Spacing::Uniform => {}
        Spacing::Centripetal => {}
        Spacing::Chord => {}
        _ => {}
    }
}

fn traits_of_fit(
    this: Fit,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_fit(this: Fit) {
    let _: &Kind = &this.kind;
    let _: &Spacing = &this.spacing;
    let _: &bool = &this.closed;
}

fn curve_flatten_in_steps(this: &Curve<DVec3>, steps: usize) {
    let _: Vec<DVec3> = Curve::flatten_in_steps(this, steps);
}

fn curve_flatten_by_length(this: &Curve<DVec3>, length: f64) {
    let _: Result<Vec<DVec3>, SplineError> = Curve::flatten_by_length(this, length);
}

fn curve_flatten(this: &Curve<DVec3>, tolerance: f64) {
    let _: Result<Vec<DVec3>, SplineError> = Curve::flatten(this, tolerance);
}

fn knots_new(degree: usize, values: impl IntoIterator<Item = f64>) {
    let _: Result<Knots, SplineError> = Knots::new(degree, values);
}

fn knots_clamped(degree: usize, breaks: &[f64]) {
    let _: Result<Knots, SplineError> = Knots::clamped(degree, breaks);
}

fn knots_periodic(degree: usize, breaks: &[f64]) {
    let _: Result<Knots, SplineError> = Knots::periodic(degree, breaks);
}

fn knots_degree(this: &Knots) {
    let _: usize = Knots::degree(this);
}

fn knots_values(this: &Knots) {
    let _: &[f64] = Knots::values(this);
}

fn knots_point_count(this: &Knots) {
    let _: usize = Knots::point_count(this);
}

fn knots_domain(this: &Knots) {
    let _: [f64; 2] = Knots::domain(this);
}

const _: usize = Knots::MAX_DEGREE;

fn traits_of_knots(this: Knots) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn nurbs_new(knots: Knots, points: impl IntoIterator<Item = DVec3>) {
    let _: Result<Nurbs<DVec3>, SplineError> = Nurbs::new(knots, points);
}

fn nurbs_homogeneous(knots: Knots, points: impl IntoIterator<Item = DVec4>) {
    let _: Result<Nurbs<DVec3>, SplineError> = Nurbs::homogeneous(knots, points);
}

fn nurbs_arc(center: DVec3, x: DVec3, y: DVec3, angle: f64) {
    let _: Result<Nurbs<DVec3>, SplineError> = Nurbs::arc(center, x, y, angle);
}

fn nurbs_circle(center: DVec3, x: DVec3, y: DVec3) {
    let _: Result<Nurbs<DVec3>, SplineError> = Nurbs::circle(center, x, y);
}

fn nurbs_knots(this: &Nurbs<DVec3>) {
    let _: &Knots = Nurbs::knots(this);
}

fn nurbs_points(this: &Nurbs<DVec3>) {
    let _: &[DVec4] = Nurbs::points(this);
}

fn nurbs_at(this: &Nurbs<DVec3>, t: f64) {
    let _: DVec3 = Nurbs::at(this, t);
}

fn nurbs_derivatives(this: &Nurbs<DVec3>, t: f64) {
    let _: [DVec3; 3] = Nurbs::derivatives(this, t);
}

fn nurbs_with_knot(this: &Nurbs<DVec3>, t: f64) {
    let _: Result<Nurbs<DVec3>, SplineError> = Nurbs::with_knot(this, t);
}

fn nurbs_to_curve(this: &Nurbs<DVec3>) {
    let _: Result<Curve<DVec3>, SplineError> = Nurbs::to_curve(this);
}

fn traits_of_nurbs(this: Nurbs<DVec3>) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn nurbs_surface_new(knots: [Knots; 2], points: impl IntoIterator<Item = DVec3>) {
    let _: Result<NurbsSurface, SplineError> = NurbsSurface::new(knots, points);
}

fn nurbs_surface_homogeneous(knots: [Knots; 2], points: impl IntoIterator<Item = DVec4>) {
    let _: Result<NurbsSurface, SplineError> = NurbsSurface::homogeneous(knots, points);
}

fn nurbs_surface_knots(this: &NurbsSurface) {
    let _: &[Knots; 2] = NurbsSurface::knots(this);
}

fn nurbs_surface_points(this: &NurbsSurface) {
    let _: &[DVec4] = NurbsSurface::points(this);
}

fn nurbs_surface_at(this: &NurbsSurface, u: f64, v: f64) {
    let _: DVec3 = NurbsSurface::at(this, u, v);
}

fn nurbs_surface_jet(this: &NurbsSurface, u: f64, v: f64) {
    let _: Jet = NurbsSurface::jet(this, u, v);
}

fn nurbs_surface_with_knot_u(this: &NurbsSurface, u: f64) {
    let _: Result<NurbsSurface, SplineError> = NurbsSurface::with_knot_u(this, u);
}

fn nurbs_surface_with_knot_v(this: &NurbsSurface, v: f64) {
    let _: Result<NurbsSurface, SplineError> = NurbsSurface::with_knot_v(this, v);
}

fn traits_of_nurbs_surface(
    this: NurbsSurface,
) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn points() -> [impl Point; 1] {
    [0.0]
}

fn euclidean() -> (impl Euclidean, impl Euclidean) {
    (DVec2::ZERO, DVec3::ZERO)
}
