use super::{DirectedEdge, EdgeId, FaceId, Gluing, VertexId};

/// Two vertices, two faces and four wings. Slot 0 describes the forward direction, slot 1 the reverse.
///
/// ```text
///      next[0] \   / previous[1]
///               \ /
///                o  vertices[1]
///     faces[0]   ↑   faces[1]
///                o  vertices[0]
///               / \
///  previous[0] /   \ next[1]
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub vertices: [VertexId; 2],
    pub faces: [FaceId; 2],
    pub next: [DirectedEdge; 2],
    pub previous: [DirectedEdge; 2],
}

impl Edge {
    const UNLINKED: Self = Self {
        vertices: [VertexId(u32::MAX); 2],
        faces: [FaceId::OUTSIDE; 2],
        next: [DirectedEdge::NONE; 2],
        previous: [DirectedEdge::NONE; 2],
    };
}

/// Baumgart's winged-edge mesh: an oriented surface in which every step to a neighbour takes constant time.
///
/// The outside of a boundary counts as a face, [`FaceId::OUTSIDE`], so every walk closes.
/// Methods panic on a handle that is not of this mesh.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WingedEdge {
    pub(super) edges: Vec<Edge>,
    /// One edge that leaves each vertex.
    pub(super) vertices: Vec<DirectedEdge>,
    /// The first edge around each face. A patch whose every side is collapsed has none.
    pub(super) faces: Vec<DirectedEdge>,
}

impl WingedEdge {
    /// Joins the faces of an oriented `gluing`, and returns the edge that each of its sides became.
    ///
    /// A vertex is a fan of faces, so two fans that touch at one point get a vertex each.
    pub(crate) fn glue(gluing: &Gluing, flipped: &[bool]) -> (Self, Vec<DirectedEdge>) {
        let edges = gluing.twins.len() - gluing.twins.iter().flatten().count() / 2;
        let mut mesh = Self {
            edges: Vec::with_capacity(edges),
            vertices: Vec::new(),
            faces: Vec::with_capacity(flipped.len()),
        };
        let mut sides: Vec<DirectedEdge> = Vec::with_capacity(gluing.twins.len());
        for twin in &gluing.twins {
            let earlier = twin.and_then(|twin| sides.get(twin.side as usize));
            sides.push(earlier.map_or_else(|| mesh.add_edge(), |edge| edge.reversed()));
        }
        for (face, &flipped) in flipped.iter().enumerate() {
            let border = &sides[gluing.sides_of(face)];
            for (&edge, &after) in border.iter().zip(border.iter().cycle().skip(1)) {
                mesh.edges[edge.edge().index()].faces[edge.slot()] = FaceId::new(face);
                if flipped {
                    mesh.link(after, edge);
                } else {
                    mesh.link(edge, after);
                }
            }
            let first = if flipped {
                border.last()
            } else {
                border.first()
            };
            mesh.faces
                .push(first.copied().unwrap_or(DirectedEdge::NONE));
        }
        mesh.link_boundaries();
        mesh.find_vertices();
        (mesh, sides)
    }

    pub(super) fn add_edge(&mut self) -> DirectedEdge {
        self.edges.push(Edge::UNLINKED);
        EdgeId::new(self.edges.len() - 1).forward()
    }

    pub(super) fn link(&mut self, edge: DirectedEdge, next: DirectedEdge) {
        self.edges[edge.edge().index()].next[edge.slot()] = next;
        self.edges[next.edge().index()].previous[next.slot()] = edge;
    }

    /// Turns about the start of each boundary edge, through its fan of faces, to the next boundary edge.
    pub(super) fn link_boundaries(&mut self) {
        for edge in self.edges() {
            if self.is_boundary(edge) {
                let mut leaving = edge.forward();
                while self.face(leaving) != FaceId::OUTSIDE {
                    leaving = self.previous(leaving).reversed();
                }
                self.link(edge.forward().reversed(), leaving);
            }
        }
    }

    fn find_vertices(&mut self) {
        for first in self.directed_edges() {
            let vertex = VertexId::new(self.vertices.len());
            let mut leaving = first;
            while self.start(leaving) == Edge::UNLINKED.vertices[0] {
                self.edges[leaving.edge().index()].vertices[leaving.slot()] = vertex;
                leaving = self.previous(leaving).reversed();
            }
            if self.start(first) == vertex {
                self.vertices.push(first);
            }
        }
    }

    /// Every vertex.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + use<> {
        (0..self.vertices.len()).map(VertexId::new)
    }

    /// Every edge.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        (0..self.edges.len()).map(EdgeId::new)
    }

    /// Every face but the outside.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = FaceId> + use<> {
        (0..self.faces.len()).map(FaceId::new)
    }

    /// The vertex that `edge` leaves.
    pub fn start(&self, edge: DirectedEdge) -> VertexId {
        self.edges[edge.edge().index()].vertices[edge.slot()]
    }

    /// The vertex that `edge` reaches.
    pub fn end(&self, edge: DirectedEdge) -> VertexId {
        self.start(edge.reversed())
    }

    /// The face on the left of `edge`.
    pub fn face(&self, edge: DirectedEdge) -> FaceId {
        self.edges[edge.edge().index()].faces[edge.slot()]
    }

    /// The edge after `edge`, counter-clockwise around its face.
    pub fn next(&self, edge: DirectedEdge) -> DirectedEdge {
        self.edges[edge.edge().index()].next[edge.slot()]
    }

    /// The edge before `edge` around its face.
    pub fn previous(&self, edge: DirectedEdge) -> DirectedEdge {
        self.edges[edge.edge().index()].previous[edge.slot()]
    }

    /// Whether the outside lies on one side of `edge`.
    pub fn is_boundary(&self, edge: EdgeId) -> bool {
        self.face(edge.forward().reversed()) == FaceId::OUTSIDE
    }

    /// The edges around `face`, counter-clockwise. The outside has several loops, and yields none.
    pub fn face_edges(&self, face: FaceId) -> impl Iterator<Item = DirectedEdge> + '_ {
        let first = if face == FaceId::OUTSIDE {
            DirectedEdge::NONE
        } else {
            self.faces[face.index()]
        };
        cycle(first, |edge| self.next(edge))
    }

    /// The edges that leave `vertex`, counter-clockwise.
    pub fn vertex_edges(&self, vertex: VertexId) -> impl Iterator<Item = DirectedEdge> + '_ {
        cycle(self.vertices[vertex.index()], |edge| {
            self.previous(edge).reversed()
        })
    }

    /// The edges that leave `vertex`, in runs that each start at a crease. With no crease, all are one run.
    /// `fan` is left holding them.
    pub(crate) fn sectors<'a>(
        &self,
        vertex: VertexId,
        fan: &'a mut Vec<DirectedEdge>,
        is_crease: impl Fn(&DirectedEdge) -> bool,
    ) -> impl Iterator<Item = &'a [DirectedEdge]> {
        fan.clear();
        fan.extend(self.vertex_edges(vertex));
        let first_crease = fan.iter().position(&is_crease);
        fan.rotate_left(first_crease.unwrap_or(0));
        fan.chunk_by(move |_, next| !is_crease(next))
    }

    /// The edges around the face or the boundary loop on the left of `first`, starting with it.
    pub fn edge_loop(&self, first: DirectedEdge) -> impl Iterator<Item = DirectedEdge> + '_ {
        cycle(first, |edge| self.next(edge))
    }

    /// The neighbours of `vertex`, counter-clockwise.
    pub fn vertex_vertices(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> + '_ {
        self.vertex_edges(vertex).map(|edge| self.end(edge))
    }

    /// The faces around `vertex`, counter-clockwise, without the outside.
    pub fn vertex_faces(&self, vertex: VertexId) -> impl Iterator<Item = FaceId> + '_ {
        self.vertex_edges(vertex)
            .map(|edge| self.face(edge))
            .filter(|&face| face != FaceId::OUTSIDE)
    }

    /// Whether the outside touches `vertex`.
    pub fn is_boundary_vertex(&self, vertex: VertexId) -> bool {
        self.vertex_edges(vertex)
            .any(|edge| self.face(edge) == FaceId::OUTSIDE)
    }

    /// The start and the end of `edge`.
    pub fn edge_vertices(&self, edge: EdgeId) -> [VertexId; 2] {
        self.edges[edge.index()].vertices
    }

    /// The four wings of `edge`: the edges before and after it on its left, and then on its right.
    pub fn edge_edges(&self, edge: EdgeId) -> [EdgeId; 4] {
        let Edge { next, previous, .. } = self.edges[edge.index()];
        [previous[0], next[0], previous[1], next[1]].map(DirectedEdge::edge)
    }

    /// The faces on the left and on the right of `edge`. Only the second can be the outside.
    pub fn edge_faces(&self, edge: EdgeId) -> [FaceId; 2] {
        self.edges[edge.index()].faces
    }

    /// The corners of `face`, counter-clockwise.
    pub fn face_vertices(&self, face: FaceId) -> impl Iterator<Item = VertexId> + '_ {
        self.face_edges(face).map(|edge| self.start(edge))
    }

    /// The faces across the edges of `face`, counter-clockwise, without the outside.
    pub fn face_faces(&self, face: FaceId) -> impl Iterator<Item = FaceId> + '_ {
        self.face_edges(face)
            .map(|edge| self.face(edge.reversed()))
            .filter(|&face| face != FaceId::OUTSIDE)
    }
}

/// Steps from `first` until it comes round again.
fn cycle(
    first: DirectedEdge,
    step: impl Fn(DirectedEdge) -> DirectedEdge,
) -> impl Iterator<Item = DirectedEdge> {
    let start = (first != DirectedEdge::NONE).then_some(first);
    std::iter::successors(start, move |&edge| {
        Some(step(edge)).filter(|&next| next != first)
    })
}
