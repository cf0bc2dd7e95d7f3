//! Between triangles and larger polygons.

use glam::DVec3;

use super::{DirectedEdge, EdgeId, FaceId, PolygonMesh, Polygons, triangulate};
use crate::order::sort_by_number;

/// In degrees: triangles that meet at more than this were hardly a quad, nor those with a corner this far from square.
const MAX_FOLD: f64 = 40.0;
const MAX_SKEW: f64 = 60.0;
/// How many pairs may be undone, in a row, to find a partner for a triangle that is left over.
const MAX_EXCHANGES: usize = 3;

impl PolygonMesh {
    /// The same surface with every face cut into triangles. Vertices and edges keep their numbers.
    pub fn triangulated(&self) -> Self {
        let mut mesh = self.clone();
        let mut triangles = Vec::new();
        for face in self.topology.faces() {
            let mut leaving: Vec<DirectedEdge> = self.topology.face_edges(face).collect();
            triangles.clear();
            let positions = leaving.iter().map(|&edge| self.start_position(edge));
            triangulate(&positions.collect::<Vec<DVec3>>(), &mut triangles);
            // In the order of the corners that they span, each triangle is an ear of what is left.
            for triangle in &mut triangles {
                triangle.sort_unstable();
            }
            crate::order::sort_few_by_key(&mut triangles, |&[first, _, last]| last - first);
            for &[first, ..] in triangles.iter().take(leaving.len() - 3) {
                leaving[first] = mesh.cut_ear(face, leaving[first]);
            }
        }
        mesh
    }

    /// Cuts off the triangle that starts with `side`, if that is still in `face`, and returns what takes its place.
    fn cut_ear(&mut self, face: FaceId, side: DirectedEdge) -> DirectedEdge {
        let from = if self.topology.face(side) == face {
            side
        } else {
            self.topology.faces[face.index()]
        };
        let to = self.topology.next(self.topology.next(from));
        self.uvs
            .extend([self.uv(from), self.uv(to)].into_iter().flatten());
        if !self.colors.is_empty() {
            self.colors
                .extend([from, to].map(|edge| self.colors[edge.index()]));
        }
        self.normals = Vec::new();
        self.repeats.extend(self.repeats.get(face.index()).copied());
        self.materials
            .extend(self.materials.get(face.index()).copied());
        self.holes.extend(self.holes.get(face.index()).copied());
        self.edge_sharpness
            .extend(self.edge_sharpness.first().map(|_| 0.0));
        self.topology.cut_face(from, to)
    }

    /// Joins triangles into the quads that they were probably cut from, which makes a much better Catmull-Clark cage.
    ///
    /// Returns `None` for a mesh that does not look like one that was triangulated: if it has other polygons,
    /// or fewer than half of its triangles find a partner. Seams, creases and materials are not crossed.
    /// The vertices stay as they are.
    pub fn with_triangles_paired(&self) -> Option<Self> {
        let topology = &self.topology;
        if topology
            .faces()
            .any(|face| topology.face_edges(face).count() != 3)
        {
            return None;
        }
        let mut candidates: Vec<(f64, EdgeId)> = topology
            .edges()
            .filter_map(|edge| Some((self.unlikeliness(edge, 1.0)?, edge)))
            .collect();
        sort_by_number(&mut candidates, |candidate| candidate.0);
        let mut diagonals: Vec<Option<EdgeId>> = vec![None; topology.faces().len()];
        for (_, edge) in candidates {
            let faces = topology.edge_faces(edge).map(FaceId::index);
            if faces.iter().all(|&face| diagonals[face].is_none()) {
                for face in faces {
                    diagonals[face] = Some(edge);
                }
            }
        }
        let paired = diagonals.iter().flatten().count();
        if 2 * paired < diagonals.len() {
            return None;
        }
        // Where nearly all have a partner, the rest had one too, however odd.
        for exchanges in (0..=MAX_EXCHANGES).filter(|_| 10 * paired >= 9 * topology.faces().len()) {
            for face in topology.faces() {
                if diagonals[face.index()].is_none() {
                    self.find_partner(&mut vec![face], exchanges, &mut diagonals);
                }
            }
        }
        let corners = |face: FaceId| match diagonals[face.index()] {
            None => Some(topology.face_edges(face).collect()),
            Some(edge) => {
                (topology.face(edge.forward()) == face).then(|| self.quad_around(edge).to_vec())
            }
        };
        self.with_faces(topology.faces().filter_map(corners).collect())
    }

    /// Pairs the last face of `path` with a neighbour, whose partner must then find another: an augmenting path.
    fn find_partner(
        &self,
        path: &mut Vec<FaceId>,
        exchanges: usize,
        diagonals: &mut [Option<EdgeId>],
    ) -> bool {
        let topology = &self.topology;
        let length = path.len();
        let face = path[length - 1];
        topology
            .face_edges(face)
            .filter(|side| self.unlikeliness(side.edge(), 2.0).is_some())
            .any(|side| {
                let neighbor = topology.face(side.reversed());
                path.truncate(length);
                let is_free = !path.contains(&neighbor)
                    && diagonals[neighbor.index()].is_none_or(|diagonal| {
                        path.push(neighbor);
                        let mut beside = topology.edge_faces(diagonal).into_iter();
                        path.extend(beside.find(|&other| other != neighbor));
                        exchanges > 0 && self.find_partner(path, exchanges - 1, diagonals)
                    });
                if is_free {
                    diagonals[face.index()] = Some(side.edge());
                    diagonals[neighbor.index()] = Some(side.edge());
                }
                is_free
            })
    }

    fn quad_around(&self, diagonal: EdgeId) -> [DirectedEdge; 4] {
        let topology = &self.topology;
        let a = diagonal.forward();
        let b = diagonal.forward().reversed();
        [
            topology.next(a),
            topology.previous(a),
            topology.next(b),
            topology.previous(b),
        ]
    }

    /// How little the triangles beside `edge` look like a quad, or `None` if they cannot be one.
    /// `leeway` multiplies the limits.
    fn unlikeliness(&self, edge: EdgeId, leeway: f64) -> Option<f64> {
        let [left, right] = self.topology.edge_faces(edge);
        let carries = |face: FaceId| (self.material(face), self.is_hole(face));
        let color = |edge: DirectedEdge| self.colors.get(edge.index());
        let changes_color =
            |edge: DirectedEdge| color(edge) != color(self.topology.next(edge.reversed()));
        if self.is_uv_seam(edge)
            || changes_color(edge.forward())
            || changes_color(edge.forward().reversed())
            || self.edge_sharpness(edge) > 0.0
            || carries(left) != carries(right)
        {
            return None;
        }
        let [left_area, right_area] = [left, right].map(|face| self.face_area(face));
        let corners = self.quad_around(edge).map(|side| self.start_position(side));
        let fold = left_area.angle_between(right_area).to_degrees();
        let skews = [0, 1, 2, 3].map(|k| {
            let arriving = corners[(k + 1) % 4] - corners[k];
            let leaving = corners[(k + 2) % 4] - corners[(k + 1) % 4];
            let turn = arriving.cross(leaving);
            let sine = turn.length().copysign(turn.dot(left_area + right_area));
            (sine.atan2(arriving.dot(leaving)).to_degrees() - 90.0).abs()
        });
        // Exporters write the halves of a quad one after the other, which says more than any angle.
        let in_order = left.index().abs_diff(right.index()) == 1;
        let slack = if in_order { leeway.max(1.4) } else { leeway };
        let is_plausible =
            fold < MAX_FOLD * leeway && skews.iter().all(|&skew| skew < MAX_SKEW * slack);
        is_plausible
            .then(|| fold + skews.iter().sum::<f64>() / 4.0 - if in_order { 30.0 } else { 0.0 })
    }

    /// A mesh on the same vertices. Each corner is an edge of this mesh that starts there, and lends it its face's data.
    fn with_faces(&self, faces: Vec<Vec<DirectedEdge>>) -> Option<Self> {
        let corners = || faces.iter().map(|face| face.iter().copied());
        let parents = || faces.iter().map(|face| self.topology.face(face[0]));
        let polygons = Polygons {
            faces: corners()
                .map(|face| face.map(|edge| self.topology.start(edge).index() as u32))
                .collect(),
            uvs: corners()
                .flatten()
                .filter_map(|edge| self.uv(edge))
                .collect(),
            colors: corners()
                .flatten()
                .filter_map(|edge| self.colors.get(edge.index()).copied())
                .collect(),
            normals: Vec::new(),
            materials: parents()
                .filter_map(|face| self.materials.get(face.index()).copied())
                .collect(),
            holes: (0..)
                .zip(parents())
                .filter(|&(_, parent)| self.is_left_out(parent))
                .map(|(face, _)| face)
                .collect(),
            ..self.to_polygons()
        };
        Self::unwelded(&polygons)
            .ok()
            .map(|(mesh, ..)| mesh)
            .filter(|mesh| mesh.positions == self.positions)
    }
}
