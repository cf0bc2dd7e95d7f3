//! The quick way from tables to a winged-edge mesh: one pass, and little memory but the result's. It is for faces that
//! need no repair, and gives up on any others.

use super::winged_edge::Edge;
use super::{DirectedEdge, FaceId, Faces, VertexId, WingedEdge};

/// A search longer than this is left to the general way, which sorts, so that no valence takes quadratic time.
const LONGEST_SEARCH: usize = 64;

impl WingedEdge {
    /// Returns `None` unless the faces are wound alike, use every vertex, and form one fan around each.
    pub(super) fn from_tidy_faces(faces: &Faces, vertex_count: usize) -> Option<Self> {
        let mut mesh = Self {
            // Enough for a closed mesh, and for most open ones.
            edges: Vec::with_capacity(faces.corners().len() / 2 + 4 * faces.len().isqrt()),
            vertices: vec![DirectedEdge::NONE; vertex_count],
            faces: Vec::with_capacity(faces.len()),
        };
        let mut waiting = vec![DirectedEdge::NONE; vertex_count];
        for (face, corners) in faces.iter().enumerate() {
            let first = mesh.claim([corners[0], corners[1]], FaceId::new(face), &mut waiting)?;
            let mut last = first;
            for (k, &start) in corners.iter().enumerate().skip(1) {
                let end = corners.get(k + 1).copied().unwrap_or(corners[0]);
                let side = mesh.claim([start, end], FaceId::new(face), &mut waiting)?;
                mesh.link(std::mem::replace(&mut last, side), side);
            }
            mesh.link(last, first);
            mesh.faces.push(first);
        }
        if waiting.iter().any(|&side| side != DirectedEdge::NONE) {
            mesh.link_boundaries();
        }
        mesh.has_simple_fans().then_some(mesh)
    }

    /// Gives `face` its side from `start` to `end`: the back of an earlier edge, or else the front of a new one.
    ///
    /// `waiting` starts a list, for each vertex, of the backs that leave it and have no face yet. Their `next` wings,
    /// which are free until then, link it.
    #[inline]
    fn claim(
        &mut self,
        [start, end]: [u32; 2],
        face: FaceId,
        waiting: &mut [DirectedEdge],
    ) -> Option<DirectedEdge> {
        let start = VertexId(start);
        let end = VertexId(end);
        let mut before = DirectedEdge::NONE;
        let mut side = waiting[start.index()];
        for _ in 0..LONGEST_SEARCH {
            if side == DirectedEdge::NONE {
                let side = DirectedEdge::new(2 * self.edges.len());
                let next = [
                    DirectedEdge::NONE,
                    std::mem::replace(&mut waiting[end.index()], side.reversed()),
                ];
                self.edges.push(Edge {
                    vertices: [start, end],
                    faces: [face, FaceId::OUTSIDE],
                    next,
                    previous: next,
                });
                self.vertices[start.index()] = side;
                self.vertices[end.index()] = side.reversed();
                return (start != end).then_some(side);
            }
            let edge = &mut self.edges[side.edge().index()];
            let after = edge.next[1];
            if edge.vertices[0] == end {
                edge.faces[1] = face;
                match before {
                    DirectedEdge::NONE => waiting[start.index()] = after,
                    _ => self.edges[before.edge().index()].next[1] = after,
                }
                return Some(side);
            }
            before = side;
            side = after;
        }
        None
    }

    /// Whether the turns about all vertices reach every edge, and none of them meets a neighbour twice.
    fn has_simple_fans(&self) -> bool {
        let mut seen_from = vec![VertexId(u32::MAX); self.vertices.len()];
        let mut reached = 0;
        let is_simple = |vertex: VertexId| {
            self.vertices[vertex.index()] != DirectedEdge::NONE
                && self.vertex_vertices(vertex).all(|neighbor| {
                    reached += 1;
                    std::mem::replace(&mut seen_from[neighbor.index()], vertex) != vertex
                })
        };
        self.vertices().all(is_simple) && reached == 2 * self.edges.len()
    }
}
