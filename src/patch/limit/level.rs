//! One level of sparse refinement: the faces that are still to be dealt with, and the ring of faces that shapes them.

use glam::DVec2;

use super::Stencils;
use super::lines::Track;
use crate::mesh::subdivision::{Masks, Source, Split};
use crate::mesh::{
    DirectedEdge, EdgeId, FaceId, Gluing, PolygonMesh, Scheme, VertexId, WingedEdge,
};

pub(super) struct Level {
    /// It is right only around the active faces: its outer rim is a cut, not a boundary of the surface.
    pub mesh: PolygonMesh,
    /// By face: whether it is still to become patches, and the face of the cage that it is part of.
    pub active: Vec<bool>,
    pub origins: Vec<FaceId>,
    /// By vertex: its number among the stencils' points.
    pub points: Vec<u32>,
    /// By edge, in its forward direction.
    tracks: Vec<Track>,
    line_count: u32,
}

impl Level {
    pub fn of_cage(cage: &PolygonMesh) -> Self {
        let mut mesh = cage.clone();
        mesh.apply_boundary_rule();
        let active = mesh
            .topology
            .faces()
            .map(|face| !mesh.is_hole(face))
            .collect();
        Self::start(mesh, active, cage.topology.faces().collect())
    }

    /// The level at which only `face` of `cage` is active. It takes time in proportion to that face's neighbourhood.
    pub fn around(cage: &PolygonMesh, face: FaceId) -> Self {
        let (mut mesh, kept, _) = neighborhood(cage, [face].into_iter());
        mesh.apply_boundary_rule();
        Self::start(
            mesh,
            kept.iter().map(|&other| other == face).collect(),
            kept,
        )
    }

    fn start(mesh: PolygonMesh, active: Vec<bool>, origins: Vec<FaceId>) -> Self {
        let points = (0..mesh.positions.len() as u32).collect();
        let line_count = mesh.topology.edges().len() as u32;
        Self {
            mesh,
            active,
            origins,
            points,
            tracks: (0..line_count).map(Track::whole).collect(),
            line_count,
        }
    }

    pub fn active_faces(&self) -> impl Iterator<Item = FaceId> + '_ {
        self.mesh
            .topology
            .faces()
            .filter(|face| self.active[face.index()])
    }

    pub fn tracks_of(&self, face: FaceId) -> [Track; 4] {
        quad(&self.mesh.topology, face).map(|edge| self.track(edge))
    }

    fn track(&self, edge: DirectedEdge) -> Track {
        let track = self.tracks[edge.edge().index()];
        if edge.is_forward() {
            track
        } else {
            track.reversed()
        }
    }

    /// The next level. Corner `k` of an active face becomes an active face if `wanted(k)`.
    pub fn refined(&self, stencils: &mut Stencils, wanted: impl Fn(usize) -> bool) -> Self {
        let parent = &self.mesh.topology;
        let split = Split::new(parent, Scheme::CatmullClark);
        let fine = self.mesh.refined(&split);
        let parents = split.parent_faces();
        let mut active = vec![false; parents.len()];
        for face in self.active_faces() {
            for (k, edge) in parent.face_edges(face).enumerate() {
                active[split.corner_face(edge).index()] = wanted(k);
            }
        }
        let (mesh, faces, edges) = neighborhood(
            &fine,
            fine.topology.faces().filter(|face| active[face.index()]),
        );

        let mut points = vec![0; mesh.positions.len()];
        let mut terms = Vec::new();
        for vertex in mesh.topology.vertices() {
            let own = mesh
                .topology
                .vertex_edges(vertex)
                .find(|&edge| mesh.topology.face(edge) != FaceId::OUTSIDE);
            self.terms_of(
                fine.topology
                    .start(edges[own.expect("a vertex has a face").index()]),
                &mut terms,
            );
            points[vertex.index()] = stencils.push(&mut terms);
        }
        stencils.end_stage();

        let halves = 2 * parent.edges().len();
        let track = |edge: EdgeId| {
            let child = edges[edge.forward().index()];
            let forward = match child.edge().index() {
                half if half < halves => self.tracks[half / 2].half(half % 2),
                spoke => Track::whole(self.line_count + (spoke - halves) as u32),
            };
            if child.is_forward() {
                forward
            } else {
                forward.reversed()
            }
        };
        Self {
            active: faces.iter().map(|face| active[face.index()]).collect(),
            origins: faces
                .iter()
                .map(|face| self.origins[parents[face.index()].index()])
                .collect(),
            tracks: mesh.topology.edges().map(track).collect(),
            line_count: self.line_count + parents.len() as u32,
            mesh,
            points,
        }
    }

    /// The terms of a vertex of the next level, in this level's points.
    fn terms_of(&self, child: VertexId, terms: &mut Vec<(u32, f64)>) {
        let topology = &self.mesh.topology;
        let masks = Masks::new(&self.mesh, Scheme::CatmullClark);
        let mut add = |source: Source, weight: f64| match source {
            Source::Corner(edge) => terms.push((self.points[topology.start(edge).index()], weight)),
            Source::Center(face) => {
                let share = weight / topology.face_edges(face).count() as f64;
                terms.extend(
                    topology
                        .face_vertices(face)
                        .map(|vertex| (self.points[vertex.index()], share)),
                );
            }
        };
        match (
            child.index().checked_sub(topology.vertices().len()),
            topology.edges().len(),
        ) {
            (None, _) => masks.vertex(child, add),
            (Some(edge), edges) if edge < edges => masks.edge(EdgeId::new(edge), add),
            (Some(face), edges) => add(Source::Center(FaceId::new(face - edges)), 1.0),
        }
    }
}

/// The edges of a face that has four.
pub(super) fn quad(topology: &WingedEdge, face: FaceId) -> [DirectedEdge; 4] {
    let mut edges = topology.face_edges(face);
    [(); 4].map(|()| edges.next().expect("a quad has four edges"))
}

/// The faces that share a vertex with any of `faces`, as a mesh of their own. Its rim is sharp, so that masks work there.
/// Also returns what its faces, and its directed edges that have one, were in `mesh`.
fn neighborhood(
    mesh: &PolygonMesh,
    faces: impl Iterator<Item = FaceId>,
) -> (PolygonMesh, Vec<FaceId>, Vec<DirectedEdge>) {
    fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
        let mut items: Vec<T> = items.collect();
        items.sort_unstable();
        items.dedup();
        items
    }
    let whole = &mesh.topology;
    let vertices = distinct(faces.flat_map(|face| whole.face_vertices(face)));
    let kept = distinct(
        vertices
            .into_iter()
            .flat_map(|vertex| whole.vertex_faces(vertex)),
    );
    let mut sides = Vec::new();
    let mut gluing = Gluing {
        face_starts: vec![0],
        twins: Vec::new(),
    };
    for &face in &kept {
        sides.extend(whole.face_edges(face));
        gluing.face_starts.push(sides.len() as u32);
    }
    gluing.twins = vec![None; sides.len()];
    for pair in
        distinct(sides.iter().copied().zip(0u32..)).chunk_by(|a, b| a.0.edge() == b.0.edge())
    {
        if let [(_, a), (_, b)] = *pair {
            gluing.join(a, b, true);
        }
    }
    let (topology, glued) = WingedEdge::glue(&gluing, &vec![false; kept.len()]);

    let mut edges = vec![sides[0]; 2 * topology.edges().len()];
    let mut positions = vec![Default::default(); topology.vertices().len()];
    let mut vertex_sharpness = vec![0.0; topology.vertices().len()];
    for (&new, &old) in glued.iter().zip(&sides) {
        let vertex = topology.start(new).index();
        edges[new.index()] = old;
        positions[vertex] = mesh.start_position(old);
        vertex_sharpness[vertex] = mesh.vertex_sharpness(whole.start(old));
    }
    let sharpness = |edge: EdgeId| {
        if topology.is_boundary(edge) {
            crate::mesh::INFINITELY_SHARP
        } else {
            mesh.edge_sharpness(edges[edge.forward().index()].edge())
        }
    };
    let (edge_sharpness, uvs): (Vec<f32>, Vec<DVec2>) = (
        topology.edges().map(sharpness).collect(),
        edges.iter().filter_map(|&edge| mesh.uv(edge)).collect(),
    );
    let part = PolygonMesh {
        topology,
        positions,
        uvs,
        materials: Vec::new(),
        holes: Vec::new(),
        edge_sharpness,
        vertex_sharpness,
        rules: mesh.rules,
    };
    (part, kept, edges)
}
