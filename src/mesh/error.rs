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

/// What had to be done to make a surface of some polygons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// Vertices on an open edge that were merged with another at exactly the same position.
    pub welded_vertices: usize,
    /// Faces that named a vertex twice in a row, and now name it once.
    pub shortened_faces: usize,
    /// Faces with fewer than three different vertices, which were set apart with vertices of their own.
    pub detached_faces: usize,
    /// Edges with more than two faces, which were cut open.
    pub branching_edges: usize,
    /// Vertices at which separate fans of faces met. Each fan got a copy, pinned so that they stay together.
    pub split_vertices: usize,
    /// Faces that were turned over to match their neighbours.
    pub flipped_faces: usize,
    /// Edges that were cut open because the surface has only one side there, like a Möbius strip.
    pub twisted_edges: usize,
    /// Faces with the same vertices as an earlier one. They were set apart, and subdivision leaves
    /// them out.
    pub repeated_faces: usize,
}
