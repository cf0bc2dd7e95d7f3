//! Questions about a mesh as a whole. Each takes linear time.

use super::{DirectedEdge, FaceId, MeshError, WingedEdge};

impl WingedEdge {
    /// Every edge in both directions.
    pub fn directed_edges(&self) -> impl ExactSizeIterator<Item = DirectedEdge> + use<> {
        (0..2 * self.edges.len()).map(DirectedEdge::new)
    }

    /// One edge of each boundary loop, with the outside on its left. [`WingedEdge::edge_loop`] gives the rest.
    pub fn boundary_loops(&self) -> Vec<DirectedEdge> {
        let mut seen = vec![false; self.edges.len()];
        let mut loops = Vec::new();
        for first in self
            .directed_edges()
            .filter(|&edge| self.face(edge) == FaceId::OUTSIDE)
        {
            if !seen[first.edge().index()] {
                for edge in self.edge_loop(first) {
                    seen[edge.edge().index()] = true;
                }
                loops.push(first);
            }
        }
        loops
    }

    /// Vertices less edges plus faces.
    pub fn euler_characteristic(&self) -> i64 {
        // A face with no edge is a whole sphere: it has one vertex that the mesh does not hold.
        let is_bubble = |&&edge: &&DirectedEdge| edge == DirectedEdge::NONE;
        let bubbles = self.faces.iter().filter(is_bubble).count();
        (self.vertices.len() + bubbles + self.faces.len()) as i64 - self.edges.len() as i64
    }

    /// The number of connected pieces.
    pub fn components(&self) -> usize {
        let mut seen = vec![false; self.faces.len()];
        let mut pending = Vec::new();
        let mut count = 0;
        for seed in self.faces() {
            count += usize::from(!seen[seed.index()]);
            pending.push(seed);
            while let Some(face) = pending.pop() {
                if !std::mem::replace(&mut seen[face.index()], true) {
                    pending.extend(self.face_faces(face).filter(|other| !seen[other.index()]));
                }
            }
        }
        count
    }

    /// The number of handles, over all pieces.
    pub fn genus(&self) -> usize {
        self.genus_given(self.components(), self.boundary_loops().len())
    }

    /// The genus, for a caller who has counted the components and the boundary loops already.
    pub(crate) fn genus_given(&self, components: usize, boundary_loops: usize) -> usize {
        (2 * components as i64 - boundary_loops as i64 - self.euler_characteristic()) as usize / 2
    }

    /// Checks that the records agree with each other.
    ///
    /// # Errors
    /// With the first rule that does not hold.
    pub fn validate(&self) -> Result<(), MeshError> {
        let require =
            |holds: bool, rule: &'static str| holds.then_some(()).ok_or(MeshError::Invalid(rule));
        let exists = |edge: DirectedEdge| edge.edge().index() < self.edges.len();
        for edge in self.directed_edges() {
            let next = self.next(edge);
            let face = self.face(edge);
            require(
                exists(next) && exists(self.previous(edge)) && self.previous(next) == edge,
                "a wing does not lead back",
            )?;
            require(
                self.start(edge).index() < self.vertices.len()
                    && self.start(next) == self.end(edge),
                "a wing starts elsewhere",
            )?;
            require(
                face.index() < self.faces.len() || face == FaceId::OUTSIDE && !edge.is_forward(),
                "an edge has no face",
            )?;
            require(self.face(next) == face, "a wing is in another face")?;
        }
        require(
            self.vertices().all(|vertex| {
                exists(self.vertices[vertex.index()])
                    && self.start(self.vertices[vertex.index()]) == vertex
            }),
            "a vertex's edge starts elsewhere",
        )?;
        let leads_back = |face: FaceId, edge: DirectedEdge| {
            edge == DirectedEdge::NONE || exists(edge) && self.face(edge) == face
        };
        require(
            self.faces()
                .all(|face| leads_back(face, self.faces[face.index()])),
            "a face's edge is in another face",
        )?;

        let outside = self.edges().filter(|&edge| self.is_boundary(edge)).count();
        let around_faces: usize = self.faces().map(|face| self.face_edges(face).count()).sum();
        let around_vertices: usize = self
            .vertices()
            .map(|vertex| self.vertex_edges(vertex).count())
            .sum();
        require(
            around_faces + outside == 2 * self.edges.len(),
            "a face has more than one loop",
        )?;
        require(
            around_vertices == 2 * self.edges.len(),
            "a vertex has more than one fan",
        )?;
        let openings = |vertex| {
            self.vertex_edges(vertex)
                .filter(|&edge| self.face(edge) == FaceId::OUTSIDE)
                .count()
        };
        require(
            self.vertices().all(|vertex| openings(vertex) <= 1),
            "a vertex is on two boundaries",
        )
    }
}
