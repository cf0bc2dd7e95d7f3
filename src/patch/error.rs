pub(super) const MAX_DEGREE: usize = 15;
pub(super) const MAX_COORDINATE: f64 = 1e15;
pub(super) const MAX_WEIGHT_RATIO: f64 = 1e6;

/// Why control points do not make a patch, or patches a set.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PatchError {
    /// A degree is 0 or above [`Patch::MAX_DEGREE`](crate::Patch::MAX_DEGREE).
    #[error("degree {0} is out of range: it must be from 1 to {max}", max = MAX_DEGREE)]
    Degree(usize),
    /// The number of points or weights does not fit the degrees.
    #[error("the degrees call for {expected} control points, but there are {found}")]
    #[non_exhaustive]
    Count {
        /// (du + 1)(dv + 1).
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A coordinate is not finite, or beyond [`Patch::MAX_COORDINATE`](crate::Patch::MAX_COORDINATE).
    #[error("coordinate {0:e} is out of range: it must be finite and at most {max:e} in size", max = MAX_COORDINATE)]
    Coordinate(f64),
    /// A weight is not a positive number.
    #[error("weight {0} is not a positive number")]
    Weight(f64),
    /// The largest weight is more than [`Patch::MAX_WEIGHT_RATIO`](crate::Patch::MAX_WEIGHT_RATIO) times the smallest.
    #[error("one weight is {0:e} times another, and the limit is {max:e}", max = MAX_WEIGHT_RATIO)]
    WeightRatio(f64),
    /// There are no patches.
    #[error("there are no patches")]
    Empty,
    /// All control points are in one place.
    #[error("the model has no size: all its control points are in one place")]
    NoExtent,
    /// The curve or surface that the patches were to be made of is unfit.
    #[error(transparent)]
    Spline(#[from] crate::spline::SplineError),
    /// The cage that the patches were to be made of is unfit.
    #[error(transparent)]
    Mesh(#[from] crate::mesh::MeshError),
    /// A trim has this parameter, which is a hundred times as far out as its surface is wide.
    #[error("a trim reaches parameter {0:e}, far outside its surface")]
    Trim(f64),
    /// A loop of a solid names an edge that is not there.
    #[error("there is no edge {0}")]
    NoSuchEdge(u32),
    /// A face of a solid, by its number, and what is wrong with it.
    #[error("face {0} cannot be meshed: {1}")]
    Face(usize, String),
    /// An index is past the last patch, or past the patch's last control point.
    #[error("there is no control point {point} in patch {patch}")]
    #[non_exhaustive]
    NoSuchPoint {
        /// The patch asked for.
        patch: usize,
        /// The point asked for.
        point: usize,
    },
}
