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
mod weld;
mod winged_edge;

pub use build::Repairs;
pub use edit::Removed;
pub use error::MeshError;
pub(crate) use gluing::{Gluing, Orientation, Twin};
pub use handles::{DirectedEdge, EdgeId, FaceId, VertexId};
pub use implicit::implicit_cage;
pub use polygon_mesh::{Boundary, INFINITELY_SHARP, PolygonMesh, Rules};
pub use polygons::{Faces, Polygons};
pub use subdivision::Scheme;
pub(crate) use triangulate::triangulate;
pub(crate) use unions::Unions;
pub(crate) use weld::Welder;
pub use winged_edge::WingedEdge;
