//! Polygon meshes: winged-edge topology, positions on it, and subdivision. No GPU and no files.
//!
//! ```
//! use teaset::glam::dvec3;
//! use teaset::mesh::{PolygonMesh, Polygons, Scheme};
//!
//! let corners = (0..8).map(|k| dvec3(f64::from(k & 1), f64::from(k >> 1 & 1), f64::from(k >> 2)));
//! let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]];
//! let (cube, _repairs) = PolygonMesh::new(&Polygons::new(corners, faces))?;
//! assert_eq!(cube.topology().genus(), 0);
//! assert_eq!(cube.subdivided(Scheme::CatmullClark, 2)?.topology().faces().len(), 6 * 16);
//! # Ok::<(), teaset::mesh::MeshError>(())
//! ```

mod build;
mod census;
mod convert;
mod edit;
mod error;
pub(crate) mod gaps;
mod gluing;
mod handles;
mod implicit;
mod polygon_mesh;
mod polygons;
mod quads;
mod sides;
pub(crate) mod subdivision;
mod tidy;
mod triangulate;
mod unions;
mod uv_seams;
mod weld;
mod winged_edge;

pub use self::edit::Removed;
pub use self::error::{MeshError, Repairs};
pub(crate) use self::gluing::{Gluing, Orientation, Twin};
pub use self::handles::{DirectedEdge, EdgeId, FaceId, VertexId};
pub use self::implicit::implicit_cage;
pub(crate) use self::polygon_mesh::UvSeams;
pub use self::polygon_mesh::{Boundary, INFINITELY_SHARP, PolygonMesh, Rules};
pub use self::polygons::{Faces, Polygons};
pub use self::subdivision::Scheme;
pub(crate) use self::triangulate::triangulate;
pub(crate) use self::unions::Unions;
pub(crate) use self::uv_seams::Agreement;
pub(crate) use self::weld::Welder;
pub use self::winged_edge::WingedEdge;
