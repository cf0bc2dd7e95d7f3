/// Why a mesh could not be built, edited or subdivided.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// A face or a tag names a vertex or a face that is not there.
    #[error("index {0} is out of range")]
    Index(usize),
    /// A face has fewer than three corners.
    #[error("face {0} has fewer than three corners")]
    ShortFace(usize),
    /// A list has neither no entries nor one for each of its elements.
    #[error("there must be {0}")]
    Count(&'static str),
    /// A position is not finite.
    #[error("a position is not a finite number")]
    NotFinite,
    /// There are no faces.
    #[error("there are no faces")]
    Empty,
    /// An edit would not leave a valid mesh, and was not made.
    #[error("the edit is not possible: {0}")]
    Edit(&'static str),
    /// The records contradict each other.
    #[error("the mesh is not valid: {0}")]
    Invalid(&'static str),
    /// Subdivision would make too many faces.
    #[error("{steps} subdivision steps would make {faces:.1e} faces; the most that fits is {most}")]
    #[non_exhaustive]
    TooManySteps {
        /// The steps asked for.
        steps: u32,
        /// The faces that they would make.
        faces: f64,
        /// The most steps that fit.
        most: u32,
    },
    /// Some other work would not fit in memory.
    #[error("{0}")]
    TooLarge(&'static str),
}
