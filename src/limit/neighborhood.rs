//! A face with the ring of faces that shapes its limit surface.

use glam::DVec3;

use super::Stencils;
use crate::hashed::{HashMap, HashSet};
use crate::mesh::subdivision::{Masks, Source, Split};
use crate::mesh::{
    DirectedEdge, EdgeId, FaceId, Gluing, INFINITELY_SHARP, PolygonMesh, Rules, Scheme, VertexId,
    WingedEdge,
};

/// One side of a face of a neighbourhood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Side {
    starts_face: bool,
    /// An earlier side that it is glued to.
    twin: Option<u32>,
    /// The bits of its own sharpness, and of that of its start.
    sharpness: [u32; 2],
}

/// The topology and the sharpness of a neighbourhood, in an order that depends on nothing else.
/// Faces with the same pattern have the same analysis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern(Vec<Side>);

impl Pattern {
    /// The pattern around the face that starts with `first`, and the edges that its sides are.
    pub fn around(mesh: &PolygonMesh, first: DirectedEdge) -> (Self, Vec<DirectedEdge>) {
        let topology = &mesh.topology;
        let mut hubs: Vec<DirectedEdge> = topology.edge_loop(first).collect();
        if mesh.rules.chaikin {
            // How an edge wears then depends on the edges at its far end too.
            let is_semi_sharp =
                |edge: &DirectedEdge| is_semi_sharp(mesh.edge_sharpness(edge.edge()));
            let spokes = hubs
                .iter()
                .flat_map(|&hub| fan(topology, hub))
                .filter(is_semi_sharp);
            let far_ends: Vec<DirectedEdge> = spokes.map(DirectedEdge::reversed).collect();
            hubs.extend(far_ends);
        }
        let core: HashSet<VertexId> = hubs.iter().map(|&hub| topology.start(hub)).collect();

        let mut sides = Vec::with_capacity(36);
        let mut edges = Vec::with_capacity(36);
        let mut faces = HashSet::with_capacity_and_hasher(16, Default::default());
        let mut first_sides: HashMap<EdgeId, u32> =
            HashMap::with_capacity_and_hasher(16, Default::default());
        for entry in hubs.iter().flat_map(|&hub| fan(topology, hub)) {
            if topology.face(entry) == FaceId::OUTSIDE || !faces.insert(topology.face(entry)) {
                continue;
            }
            for edge in topology.edge_loop(entry) {
                let mut side = Side {
                    starts_face: edge == entry,
                    twin: None,
                    sharpness: [0; 2],
                };
                // The rim of the ring changes nothing inside, so it is left out of the pattern.
                let leaves_core = core.contains(&topology.start(edge));
                if leaves_core {
                    side.sharpness[1] = mesh.vertex_sharpness(topology.start(edge)).to_bits();
                }
                if leaves_core || core.contains(&topology.end(edge)) {
                    side.sharpness[0] = mesh.edge_sharpness(edge.edge()).to_bits();
                    side.twin = first_sides.insert(edge.edge(), sides.len() as u32);
                }
                sides.push(side);
                edges.push(edge);
            }
        }
        (Self(sides), edges)
    }
}

pub(super) fn is_semi_sharp(sharpness: f32) -> bool {
    sharpness > 0.0 && sharpness < INFINITELY_SHARP
}

/// The edges that leave the start of `first`, counter-clockwise from it.
pub(super) fn fan(
    topology: &WingedEdge,
    first: DirectedEdge,
) -> impl Iterator<Item = DirectedEdge> {
    let next = move |&edge: &DirectedEdge| {
        Some(topology.previous(edge).reversed()).filter(|&next| next != first)
    };
    std::iter::successors(Some(first), next)
}

/// A pattern as a mesh of its own. Its vertices are the face's *supports*.
#[derive(Clone)]
pub(super) struct Neighborhood {
    /// It is right only around face 0: its rim is a cut, not a boundary of the surface.
    pub mesh: PolygonMesh,
    /// For each vertex, a side of the pattern that starts there.
    pub support_sides: Vec<u32>,
}

impl Neighborhood {
    pub fn new(pattern: &Pattern, rules: Rules) -> Self {
        let sides = &pattern.0;
        let starts = (0..sides.len() as u32).filter(|&side| sides[side as usize].starts_face);
        let mut gluing = Gluing {
            face_starts: starts.collect(),
            twins: vec![None; sides.len()],
        };
        let face_count = gluing.face_starts.len();
        gluing.face_starts.push(sides.len() as u32);
        for (index, side) in (0..).zip(sides) {
            if let Some(twin) = side.twin {
                gluing.join(twin, index, true);
            }
        }
        let (topology, edges) = WingedEdge::glue(&gluing, &vec![false; face_count]);

        let vertex_count = topology.vertices().len();
        let mut support_sides = vec![0; vertex_count];
        let mut vertex_sharpness = vec![0.0; vertex_count];
        let mut edge_sharpness = vec![INFINITELY_SHARP; topology.edges().len()];
        for ((index, side), edge) in (0..).zip(sides).zip(edges) {
            let vertex = topology.start(edge).index();
            support_sides[vertex] = index;
            vertex_sharpness[vertex] = f32::from_bits(side.sharpness[1]);
            if !topology.is_boundary(edge.edge()) {
                edge_sharpness[edge.edge().index()] = f32::from_bits(side.sharpness[0]);
            }
        }
        let mesh = PolygonMesh {
            edge_sharpness,
            vertex_sharpness,
            rules,
            ..PolygonMesh::bare(topology, vec![DVec3::ZERO; vertex_count])
        };
        Self {
            mesh,
            support_sides,
        }
    }

    /// The neighbourhood of the face that starts with `first`, with its positions.
    pub fn cut_from(mesh: &PolygonMesh, first: DirectedEdge) -> Self {
        let (pattern, edges) = Pattern::around(mesh, first);
        let mut own = Self::new(&pattern, mesh.rules);
        for (position, &side) in own.mesh.positions.iter_mut().zip(&own.support_sides) {
            *position = mesh.start_position(edges[side as usize]);
        }
        own
    }

    /// The edges of the face itself.
    pub fn edges(&self) -> Vec<DirectedEdge> {
        self.mesh.topology.face_edges(FaceId::new(0)).collect()
    }

    pub fn refined(&self, scheme: Scheme) -> Refined {
        let mesh = self.mesh.refined(&Split::new(&self.mesh.topology, scheme));
        let children = children(&mesh.topology, &self.edges(), scheme);
        Refined { mesh, children }
    }

    /// The stencils of some `vertices` of the refined mesh.
    pub fn stencils(
        &self,
        scheme: Scheme,
        vertices: impl ExactSizeIterator<Item = VertexId>,
    ) -> Stencils {
        let topology = &self.mesh.topology;
        let masks = Masks::new(&self.mesh, scheme);
        // A regular vertex has up to nine terms.
        let mut stencils = Stencils {
            ends: Vec::with_capacity(vertices.len()),
            terms: Vec::with_capacity(9 * vertices.len()),
        };
        let mut terms = Vec::with_capacity(32);
        for vertex in vertices {
            let mut add = |source: Source, weight: f64| match source {
                Source::Corner(edge) => terms.push((topology.start(edge).index() as u32, weight)),
                Source::Center(face) => {
                    let share = weight / topology.face_edges(face).count() as f64;
                    terms.extend(
                        topology
                            .face_vertices(face)
                            .map(|vertex| (vertex.index() as u32, share)),
                    );
                }
            };
            // A refined mesh has the old vertices, then one for each edge, then one for each face.
            let edge_count = topology.edges().len();
            match vertex.index().checked_sub(topology.vertices().len()) {
                None => masks.vertex(vertex, add),
                Some(edge) if edge < edge_count => masks.edge(EdgeId::new(edge), add),
                Some(face) => add(Source::Center(FaceId::new(face - edge_count)), 1.0),
            }
            stencils.push(&mut terms);
        }
        stencils
    }
}

/// A neighbourhood after one step.
pub(super) struct Refined {
    pub mesh: PolygonMesh,
    /// The first edge of each face that the face has become.
    pub children: Vec<DirectedEdge>,
}

/// The children, in the refined `topology`, of the face with these `edges`. Child k is at corner k.
///
/// Those of a quad, and of Loop's triangle, are turned like their parent. Loop's fourth child
/// starts in the middle of the last edge. Those of any other face start at their corner.
pub(super) fn children(
    topology: &WingedEdge,
    edges: &[DirectedEdge],
    scheme: Scheme,
) -> Vec<DirectedEdge> {
    let keeps_turn = scheme == Scheme::Loop || edges.len() == 4;
    let mut children = Vec::with_capacity(edges.len() + 1);
    for (corner, &edge) in edges.iter().enumerate() {
        let mut first = Split::first_half(edge);
        if keeps_turn {
            for _ in 0..corner {
                first = topology.previous(first);
            }
        }
        children.push(first);
    }
    if scheme == Scheme::Loop {
        children.push(topology.next(children[0]).reversed());
    }
    children
}
