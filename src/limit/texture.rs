//! Texture coordinates as a limit surface of their own, over the same faces.
//!
//! The cage is cut along its texture seams. Seams stay straight between their vertices, and all
//! else is smooth: OpenSubdiv's rule "boundaries". The mesh is cut by the shape alone, and each of
//! its vertices looks its coordinates up here.

use glam::{DVec2, DVec3, UVec2};

use super::analysis::{Analysis, Unfolded};
use crate::mesh::{DirectedEdge, Gluing, INFINITELY_SHARP, PolygonMesh, Scheme, WingedEdge};
use crate::spline::BezierPatch;

/// Of the caps: a fifth of a texel, in a texture of 2,048.
const ACCURACY: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub analysis: Analysis,
    pub unfolded: Unfolded,
    /// With z = 0.
    pub positions: Vec<DVec3>,
}

impl Texture {
    /// `cage` is as for [`Analysis::new`].
    pub(super) fn new(cage: &PolygonMesh, scheme: Scheme) -> Option<Self> {
        if cage.uvs.is_empty() {
            return None;
        }
        let islands = islands(cage);
        let analysis = Analysis::new(&islands, scheme).ok()?;
        let accuracy = ACCURACY * islands.bounds().diagonal().max(1.0);
        let unfolded = analysis.unfold_within(&islands.positions, accuracy, super::MAX_PIECES / 16);
        Some(Self {
            analysis,
            unfolded,
            positions: islands.positions,
        })
    }

    /// The texture coordinates at any (u, v) of one root.
    pub(super) fn sampler(&self, root: usize) -> impl Fn(UVec2) -> DVec2 {
        let (origin, supports) = self.analysis.supports(root, &self.positions);
        let recipe = self.unfolded.recipe(root);
        let lists = recipe.lists(&self.unfolded.stencils, supports);
        let degree = self.analysis.degree();
        move |at| {
            let index = recipe.layout.locate(at);
            let step = recipe.pieces[index].net;
            let net = self.unfolded.stencils[step.stencils].apply(&lists[step.input]);
            let local = recipe.layout.pieces[index].local(at).as_dvec2();
            let patch = BezierPatch::from_fn([degree; 2], |i, j| net[j * (degree + 1) + i]);
            (origin + patch.at(local.x, local.y)).truncate()
        }
    }
}

/// The cage in the plane of its texture, with the same faces.
fn islands(cage: &PolygonMesh) -> PolygonMesh {
    let whole = &cage.topology;
    let mut sides: Vec<DirectedEdge> = Vec::new();
    let mut gluing = Gluing {
        face_starts: vec![0],
        twins: Vec::new(),
    };
    let mut first_sides = vec![None; whole.edges().len()];
    for face in whole.faces() {
        for edge in whole.face_edges(face) {
            let side = sides.len() as u32;
            sides.push(edge);
            gluing.twins.push(None);
            if let Some(twin) = first_sides[edge.edge().index()].replace(side)
                && !(cage.rules.linear_uvs || cage.is_uv_seam(edge.edge()))
            {
                gluing.join(twin, side, true);
            }
        }
        gluing.face_starts.push(sides.len() as u32);
    }
    let (topology, edges) = WingedEdge::glue(&gluing, &vec![false; whole.faces().len()]);

    let mut positions = vec![DVec3::ZERO; topology.vertices().len()];
    let mut vertex_sharpness = vec![INFINITELY_SHARP; positions.len()];
    let mut edge_sharpness = vec![INFINITELY_SHARP; topology.edges().len()];
    for (new, old) in edges.into_iter().zip(sides) {
        let vertex = topology.start(new);
        positions[vertex.index()] = cage.uvs[old.index()].extend(0.0);
        if !topology.is_boundary_vertex(vertex) {
            vertex_sharpness[vertex.index()] = cage.vertex_sharpness(whole.start(old));
        }
        if !topology.is_boundary(new.edge()) {
            edge_sharpness[new.edge().index()] = cage.edge_sharpness(old.edge());
        }
    }
    PolygonMesh {
        holes: cage.holes.clone(),
        edge_sharpness,
        vertex_sharpness,
        rules: cage.rules,
        ..PolygonMesh::bare(topology, positions)
    }
}
