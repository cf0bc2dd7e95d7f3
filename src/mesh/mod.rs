//! Topology: which faces meet along which edges. Nothing here knows a position.

mod gluing;
mod handles;
mod winged_edge;

pub(crate) use gluing::{Gluing, Orientation, Twin};
pub use handles::{DirectedEdge, EdgeId, FaceId, VertexId};
pub use winged_edge::WingedEdge;
