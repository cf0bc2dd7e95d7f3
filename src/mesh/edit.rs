//! Local edits. Each takes time in proportion to the faces and edges that it touches, and leaves a valid mesh.
//! New elements come last, so data that is kept beside the mesh grows by `push`.

use super::winged_edge::Edge;
use super::{DirectedEdge, EdgeId, FaceId, MeshError, VertexId, WingedEdge};
use crate::hashed::HashSet;

/// What a collapse took away. The last element of each kind moved into each gap, so `swap_remove` with these indices,
/// in this order, keeps data beside the mesh in step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removed {
    /// The vertex that the edge left.
    pub vertex: VertexId,
    /// The edge, and one more for each triangle beside it.
    pub edges: Vec<EdgeId>,
    /// The triangles beside it.
    pub faces: Vec<FaceId>,
}

impl WingedEdge {
    /// Puts a new vertex inside `edge`, which then ends there. A new edge leads on to its old end.
    pub fn split_edge(&mut self, edge: EdgeId) -> VertexId {
        let middle = VertexId::new(self.vertices.len());
        let backward = edge.forward().reversed();
        let forward = edge.forward();
        let end = self.end(forward);
        let added = self.add_edge();
        self.edges[added.edge().index()] = Edge {
            vertices: [middle, end],
            ..self.edges[edge.index()]
        };
        let after = self.next(forward);
        let before = self.previous(backward);
        self.set_start(backward, middle);
        self.link(forward, added);
        self.link(added.reversed(), backward);
        // At the tip of a spur, the edge turns straight back.
        if after == backward {
            self.link(added, added.reversed());
        } else {
            self.link(added, after);
            self.link(before, added.reversed());
        }
        self.vertices.push(added);
        self.vertices[end.index()] = added.reversed();
        middle
    }

    /// Cuts a face in two, from the start of `from` to the start of `to`. The half with `from` is the new face.
    ///
    /// # Errors
    /// Unless both are in one face, and their starts are different and not yet joined.
    pub fn split_face(
        &mut self,
        from: DirectedEdge,
        to: DirectedEdge,
    ) -> Result<EdgeId, MeshError> {
        let face = self.face(from);
        if face == FaceId::OUTSIDE || self.face(to) != face {
            return Err(MeshError::Edit("the two corners are not in one face"));
        }
        self.check_unjoined(self.start(from), self.start(to))?;
        Ok(self.cut_face(from, to).edge())
    }

    /// [`WingedEdge::split_face`] without its checks, in time for the new face alone. Returns the old face's new side.
    pub(super) fn cut_face(&mut self, from: DirectedEdge, to: DirectedEdge) -> DirectedEdge {
        let face = self.face(from);
        let added = self.add_edge();
        self.insert(added, [from, to]);
        self.edges[added.edge().index()].faces[added.slot()] = face;
        self.faces[face.index()] = added;
        self.faces.push(DirectedEdge::NONE);
        self.set_face(added.reversed(), FaceId::new(self.faces.len() - 1));
        added
    }

    /// Moves both ends of `edge` one vertex on, counter-clockwise. Between two triangles that is the other diagonal.
    ///
    /// # Errors
    /// If it is on a boundary, an end would be left with one edge, or its new ends are joined already.
    pub fn flip_edge(&mut self, edge: EdgeId) -> Result<(), MeshError> {
        let both = [edge.forward(), edge.forward().reversed()];
        let faces = self.edge_faces(edge);
        if self.is_boundary(edge)
            || faces[0] == faces[1]
            || both
                .iter()
                .any(|&side| self.vertex_edges(self.start(side)).nth(2).is_none())
        {
            return Err(MeshError::Edit(
                "the edge needs two faces, and two more edges at each end",
            ));
        }
        let [to, from] = both.map(|side| self.next(self.next(side)));
        self.check_unjoined(self.start(from), self.start(to))?;
        for side in both {
            let start = self.start(side);
            let onward = self.next(side.reversed());
            self.link(self.previous(side), onward);
            self.vertices[start.index()] = onward;
        }
        self.insert(both[0], [from, to]);
        for (side, face) in both.into_iter().zip(faces) {
            self.set_face(side, face);
        }
        Ok(())
    }

    /// Merges the start of `edge` into its end. A triangle beside it goes too.
    ///
    /// # Errors
    /// If that would pinch the surface, close a hole, or leave two edges between the same vertices.
    pub fn collapse_edge(&mut self, edge: DirectedEdge) -> Result<Removed, MeshError> {
        self.check_collapse(edge)?;
        let gone = self.start(edge);
        let kept = self.end(edge);
        let both = [edge, edge.reversed()];
        let mut wings =
            both.map(|side| (self.previous(side), self.next(side), self.is_triangle(side)));
        // Triangles come last: the edge that one loses may be a wing on the other side.
        wings.sort_by_key(|&(.., is_triangle)| is_triangle);
        for leaving in self.vertex_edges(gone).collect::<Vec<_>>() {
            self.set_start(leaving, kept);
        }
        for &(before, after, _) in &wings {
            self.link(before, after);
        }
        let mut removed = Removed {
            vertex: gone,
            edges: vec![edge.edge()],
            faces: Vec::new(),
        };
        for (before, after, was_triangle) in wings {
            let mut survivor = after;
            if was_triangle {
                // Of the two edges that are left of it, one takes the place of the other. A boundary edge stays.
                let spare;
                (survivor, spare) = if self.is_boundary(before.edge()) {
                    (before, after)
                } else {
                    (after, before)
                };
                removed.faces.push(self.face(survivor));
                removed.edges.push(spare.edge());
                self.link(self.previous(spare.reversed()), survivor);
                self.link(survivor, self.next(spare.reversed()));
                self.edges[survivor.edge().index()].faces[survivor.slot()] =
                    self.face(spare.reversed());
            }
            self.anchor(survivor);
            self.anchor(survivor.reversed());
        }
        removed.edges.sort_unstable_by(|a, b| b.cmp(a));
        removed.faces.sort_unstable_by(|a, b| b.cmp(a));
        self.close_gaps(&removed);
        Ok(removed)
    }

    pub(super) fn is_triangle(&self, side: DirectedEdge) -> bool {
        self.next(self.next(self.next(side))) == side
    }

    fn check_unjoined(&self, a: VertexId, b: VertexId) -> Result<(), MeshError> {
        if a == b || self.vertex_vertices(a).any(|other| other == b) {
            Err(MeshError::Edit("the two vertices are joined already"))
        } else {
            Ok(())
        }
    }

    /// The link condition: the two ends may have nothing in common but what lies beside the edge.
    fn check_collapse(&self, edge: DirectedEdge) -> Result<(), MeshError> {
        let both = [edge, edge.reversed()];
        let faces = self.edge_faces(edge.edge());
        let triangles = || both.into_iter().filter(|&side| self.is_triangle(side));
        let neighbors: HashSet<VertexId> = self.vertex_vertices(self.start(edge)).collect();
        let around: HashSet<FaceId> = self
            .vertex_edges(self.start(edge))
            .map(|leaving| self.face(leaving))
            .collect();
        let valence = self.vertex_edges(self.start(edge)).count();
        let would_dangle = |side: DirectedEdge| {
            let apex = self.end(self.next(side));
            self.face(side) == FaceId::OUTSIDE
                || self.vertex_faces(apex).count()
                    < if self.is_boundary_vertex(apex) { 2 } else { 4 }
        };
        let end = self.end(edge);
        let common_neighbors = self
            .vertex_vertices(end)
            .filter(|other| neighbors.contains(other));
        let common_faces = self
            .vertex_edges(end)
            .filter(|&leaving| around.contains(&self.face(leaving)));
        let is_sound = neighbors.len() == valence
            && around.len() == valence
            && faces[0] != faces[1]
            && !neighbors.contains(&self.start(edge))
            && common_neighbors.count() == triangles().count()
            && common_faces.count() == 2
            && !triangles().any(would_dangle)
            && valence + self.vertex_edges(end).count() >= 4 + triangles().count();
        if is_sound {
            Ok(())
        } else {
            Err(MeshError::Edit(
                "collapsing the edge would pinch the surface or fold it flat",
            ))
        }
    }

    /// Lays `edge` across one loop, from the start of `from` to the start of `to`.
    fn insert(&mut self, edge: DirectedEdge, [from, to]: [DirectedEdge; 2]) {
        let arrivals = [from, to].map(|leaving| self.previous(leaving));
        for (side, leaving, arriving, onward) in [
            (edge, from, arrivals[0], to),
            (edge.reversed(), to, arrivals[1], from),
        ] {
            self.set_start(side, self.start(leaving));
            self.link(arriving, side);
            self.link(side, onward);
        }
    }

    fn set_start(&mut self, edge: DirectedEdge, vertex: VertexId) {
        self.edges[edge.edge().index()].vertices[edge.slot()] = vertex;
    }

    /// Makes the loop of `first` the face `face`.
    fn set_face(&mut self, first: DirectedEdge, face: FaceId) {
        for edge in self.edge_loop(first).collect::<Vec<_>>() {
            self.edges[edge.edge().index()].faces[edge.slot()] = face;
        }
        self.faces[face.index()] = first;
    }

    /// Makes `edge` the one by which its start and its face are found.
    fn anchor(&mut self, edge: DirectedEdge) {
        let start = self.start(edge);
        let face = self.face(edge);
        self.vertices[start.index()] = edge;
        if let Some(first) = self.faces.get_mut(face.index()) {
            *first = edge;
        }
    }

    fn close_gaps(&mut self, removed: &Removed) {
        for &gap in &removed.edges {
            let last = EdgeId::new(self.edges.len() - 1);
            self.edges.swap_remove(gap.index());
            let renamed = |edge: DirectedEdge| {
                if edge.edge() == last {
                    DirectedEdge::new(2 * gap.index() + edge.slot())
                } else {
                    edge
                }
            };
            for side in [gap.forward(), gap.forward().reversed()]
                .into_iter()
                .filter(|_| gap != last)
            {
                self.link(renamed(self.previous(side)), side);
                self.link(side, renamed(self.next(side)));
                let start = self.start(side);
                let face = self.face(side);
                for first in [
                    self.vertices.get_mut(start.index()),
                    self.faces.get_mut(face.index()),
                ]
                .into_iter()
                .flatten()
                {
                    *first = renamed(*first);
                }
            }
        }
        for &gap in &removed.faces {
            self.faces.swap_remove(gap.index());
            if let Some(first) = self.faces.get(gap.index()).copied() {
                self.set_face(first, gap);
            }
        }
        self.vertices.swap_remove(removed.vertex.index());
        if removed.vertex.index() < self.vertices.len() {
            for edge in self.vertex_edges(removed.vertex).collect::<Vec<_>>() {
                self.set_start(edge, removed.vertex);
            }
        }
    }
}
