//! Which faces meet, and along what.

use std::borrow::Cow;

use super::frame::UvFrame;
use super::{PatchSet, Side, SidePart};
use crate::mesh::{Gluing, WingedEdge};

#[derive(Clone, Debug)]
pub(crate) struct FaceTopology<'a> {
    /// Its faces are the faces, and its edges the seams.
    pub mesh: Cow<'a, WingedEdge>,
    /// By directed edge: the stretch of a side of the face on its left, or `None` for the outside.
    /// Every face runs counter-clockwise, and has any collapsed side at v = 0.
    pub parts: Vec<Option<SidePart>>,
}

impl<'a> FaceTopology<'a> {
    /// With each patch as a face, seen in its frame.
    pub fn of_patches(set: &'a PatchSet, frames: &[UvFrame]) -> Self {
        let in_frame = |part: SidePart| {
            let frame = frames[part.patch as usize];
            let side = Side::ALL
                .into_iter()
                .find(|side| frame.side(side.0.into()) == part.side);
            SidePart {
                patch: part.patch,
                side: side.expect("a frame has all four sides"),
                range: part.range.map(|t| if frame.flipped { 1.0 - t } else { t }),
            }
        };
        let edges = set.topology().directed_edges();
        Self {
            mesh: Cow::Borrowed(set.topology()),
            parts: edges.map(|edge| set.part(edge).map(in_frame)).collect(),
        }
    }

    /// From the parts of each face in turn, and which of them are twins.
    pub fn glued(found: Vec<SidePart>, gluing: &Gluing) -> Self {
        let (mesh, edges) = WingedEdge::glue(gluing, &vec![false; gluing.face_starts.len() - 1]);
        let mut parts = vec![None; 2 * mesh.edges().len()];
        for (part, edge) in found.into_iter().zip(edges) {
            parts[edge.index()] = Some(part);
        }
        Self {
            mesh: Cow::Owned(mesh),
            parts,
        }
    }
}
