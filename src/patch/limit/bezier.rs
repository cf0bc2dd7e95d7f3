//! From the quads of a level to Bézier patches.
//!
//! Every control point is a mean of the four inner points that faces have near their corners (Loop and Schaefer, 2008).
//! On a regular face that is the exact change from the B-spline basis. On a cap it still puts the corner on the limit
//! surface, and gives the same curve as each neighbour.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::Stencils;
use super::level::{Level, quad};
use crate::mesh::{DirectedEdge, FaceId, INFINITELY_SHARP, VertexId};

/// Texture coordinates are bilinear on a patch. Near the top levels, faces on which that is this far off are refined.
const UV_TOLERANCE: f64 = 1e-3;
const UV_LEVELS: usize = 2;

/// A control point, by where it lies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Control {
    /// At a vertex.
    Corner(VertexId),
    /// A third of the way along an edge.
    Handle(DirectedEdge),
    /// Inside the face of an edge, near its start.
    Inner(DirectedEdge),
}

/// What surrounds a vertex.
#[derive(Clone, Copy, Default)]
struct Star {
    valence: usize,
    /// The number of infinitely sharp edges.
    creases: usize,
    /// Whether it stays where it is.
    pinned: bool,
    /// Whether its faces are all quads, and no sharpness around it is still wearing off.
    settled: bool,
}

pub(super) struct Conversion<'a> {
    level: &'a Level,
    stars: Vec<Star>,
    /// By directed edge: the number of faces between the creases on either side of its corner, or all around.
    sectors: Vec<u32>,
    positions: HashMap<VertexId, DVec3>,
    rows: HashMap<Control, u32>,
}

impl<'a> Conversion<'a> {
    pub fn new(level: &'a Level) -> Self {
        let topology = &level.mesh.topology;
        let mesh = &level.mesh;
        let is_crease = |edge: &DirectedEdge| mesh.edge_sharpness(edge.edge()) >= INFINITELY_SHARP;
        let mut sectors = vec![0; 2 * topology.edges().len()];
        let mut fan = Vec::new();
        let star = |vertex: VertexId| {
            for sector in topology.sectors(vertex, &mut fan, is_crease) {
                for edge in sector {
                    sectors[edge.index()] = sector.len() as u32;
                }
            }
            let creases = fan.iter().copied().filter(is_crease).count();
            let own = mesh.vertex_sharpness(vertex);
            let mut sharpness = fan
                .iter()
                .map(|edge| mesh.edge_sharpness(edge.edge()))
                .chain([own]);
            let settled = sharpness
                .all(|sharpness| sharpness == 0.0 || sharpness >= INFINITELY_SHARP)
                && topology
                    .vertex_faces(vertex)
                    .all(|face| topology.face_edges(face).take(5).count() == 4);
            Star {
                valence: fan.len(),
                creases,
                pinned: own > 0.0 || creases > 2,
                settled,
            }
        };
        let stars = topology.vertices().map(star).collect();
        Self {
            level,
            stars,
            sectors,
            positions: HashMap::new(),
            rows: HashMap::new(),
        }
    }

    fn star(&self, edge: DirectedEdge) -> Star {
        self.stars[self.level.mesh.topology.start(edge).index()]
    }

    /// Whether the surface is a B-spline around the start of `edge`, as far as its face can tell.
    pub fn is_regular(&self, edge: DirectedEdge) -> bool {
        let star = self.star(edge);
        let sector = self.sectors[edge.index()];
        let is_whole = match star.creases {
            0 => !star.pinned && star.valence == 4,
            1 => false,
            _ => sector == if star.pinned { 1 } else { 2 },
        };
        star.settled && is_whole
    }

    /// The active faces that become patches at this level, and the thickness of the thickest cap among them.
    pub fn finished_faces(&mut self, accuracy: f64, depth: usize) -> (Vec<FaceId>, f64) {
        let topology = &self.level.mesh.topology;
        let level = self.level;
        // Caps around a vertex share curves that hold only at their own level, so they finish together or not at all.
        let mut thickness = vec![0f64; topology.vertices().len()];
        let mut irregular = Vec::new();
        for face in level.active_faces() {
            irregular.clear();
            irregular.extend(
                topology
                    .face_edges(face)
                    .filter(|&edge| !self.is_regular(edge)),
            );
            let is_cap = irregular.len() == 1 && self.star(irregular[0]).settled && depth > 0;
            let own = if is_cap {
                self.thickness(face)
            } else {
                f64::INFINITY
            };
            for vertex in irregular.iter().map(|&edge| topology.start(edge).index()) {
                thickness[vertex] = thickness[vertex].max(own);
            }
        }
        let mut done = Vec::new();
        let mut worst = 0f64;
        for face in level.active_faces() {
            let caps = topology
                .face_edges(face)
                .filter(|&edge| !self.is_regular(edge))
                .map(|edge| thickness[topology.start(edge).index()]);
            let ready = match caps.reduce(f64::max) {
                Some(error) => (error.is_finite() && error <= accuracy).then_some(error),
                None => (depth >= UV_LEVELS || self.has_bilinear_uvs(face)).then_some(0.0),
            };
            if let Some(error) = ready {
                done.push(face);
                worst = worst.max(error);
            }
        }
        (done, worst)
    }

    /// How far a cap's net is from flat, and its sharp sides from straight. The true surface lies in as thin a slab.
    fn thickness(&mut self, face: FaceId) -> f64 {
        let net = self.control_points(face).map(|point| self.position(point));
        let normal = (net[15] - net[0])
            .cross(net[3] - net[12])
            .normalize_or_zero();
        let heights = net.map(|point| normal.dot(point - net[0]));
        let thickness =
            heights.into_iter().fold(0.0, f64::max) - heights.into_iter().fold(0.0, f64::min);
        let sides = quad(&self.level.mesh.topology, face).into_iter().zip([
            [0, 4, 8, 12],
            [12, 13, 14, 15],
            [15, 11, 7, 3],
            [3, 2, 1, 0],
        ]);
        let sags = sides
            .filter(|(edge, _)| self.level.mesh.edge_sharpness(edge.edge()) > 0.0)
            .flat_map(|(_, [a, b, c, d])| {
                [b, c].map(|inner| {
                    (net[inner] - net[a])
                        .reject_from_normalized((net[d] - net[a]).normalize_or_zero())
                        .length()
                })
            });
        thickness + sags.fold(0.0, f64::max)
    }

    /// The net of a quad, row after row, with u along its first edge.
    pub fn control_points(&self, face: FaceId) -> [Control; 16] {
        use Control::{Corner, Handle, Inner};
        let topology = &self.level.mesh.topology;
        let [a, b, c, d] = quad(topology, face);
        let corner = |edge| Corner(topology.start(edge));
        let back = |edge: DirectedEdge| Handle(edge.reversed());
        [
            [corner(a), back(d), Handle(d), corner(d)],
            [Handle(a), Inner(a), Inner(d), back(c)],
            [back(a), Inner(b), Inner(c), Handle(c)],
            [corner(b), Handle(b), back(b), corner(c)],
        ]
        .as_flattened()
        .try_into()
        .expect("four rows of four")
    }

    /// Calls `add` with each term of a control point: the corner at the start of an edge, and its weight.
    fn terms(&self, point: Control, share: f64, add: &mut dyn FnMut(DirectedEdge, f64)) {
        let topology = &self.level.mesh.topology;
        let mesh = &self.level.mesh;
        let is_crease = |edge: &DirectedEdge| mesh.edge_sharpness(edge.edge()) > 0.0;
        match point {
            Control::Inner(edge) => {
                let star = self.star(edge);
                let sector = f64::from(self.sectors[edge.index()]);
                let n = if star.creases < 2 {
                    sector
                } else {
                    (2.0 * sector).max(4.0)
                };
                for (corner, weight) in topology.edge_loop(edge).zip([n, 2.0, 1.0, 2.0]) {
                    add(corner, share * weight / (n + 5.0));
                }
            }
            Control::Handle(edge) if is_crease(&edge) => {
                for (end, weight) in [(edge, 2.0), (edge.reversed(), 1.0)] {
                    add(end, share * weight / 3.0);
                }
            }
            Control::Handle(edge) => {
                for side in [edge, topology.next(edge.reversed())] {
                    self.terms(Control::Inner(side), share / 2.0, add);
                }
            }
            Control::Corner(vertex) => {
                let star = self.stars[vertex.index()];
                let edges = topology.vertex_edges(vertex);
                match star {
                    Star { pinned: true, .. } => {
                        for edge in edges.take(1) {
                            add(edge, share);
                        }
                    }
                    Star { creases: 2, .. } => {
                        for edge in edges.filter(is_crease) {
                            self.terms(Control::Handle(edge), share / 2.0, add);
                        }
                    }
                    _ => {
                        for edge in edges {
                            self.terms(Control::Inner(edge), share / star.valence as f64, add);
                        }
                    }
                }
            }
        }
    }

    pub fn position(&mut self, point: Control) -> DVec3 {
        let sum = |conversion: &Self| {
            let mut sum = DVec3::ZERO;
            conversion.terms(point, 1.0, &mut |edge, weight| {
                sum += conversion.level.mesh.start_position(edge) * weight;
            });
            sum
        };
        // A corner takes as long as its valence, and that many faces ask for it.
        let Control::Corner(vertex) = point else {
            return sum(self);
        };
        let position = self
            .positions
            .get(&vertex)
            .copied()
            .unwrap_or_else(|| sum(self));
        *self.positions.entry(vertex).or_insert(position)
    }

    /// The number of the control point's stencil among `rows`. Patches that share the point share that.
    pub fn row(&mut self, point: Control, rows: &mut Stencils) -> u32 {
        if let Some(&row) = self.rows.get(&point) {
            return row;
        }
        let mut terms = Vec::new();
        self.terms(point, 1.0, &mut |edge, weight| {
            terms.push((
                self.level.points[self.level.mesh.topology.start(edge).index()],
                weight,
            ));
        });
        *self.rows.entry(point).or_insert(rows.push(&mut terms))
    }

    /// The limit of the texture coordinates at the corners of a quad, if the cage has any.
    pub fn corner_uvs(&self, face: FaceId) -> Option<[DVec2; 4]> {
        let topology = &self.level.mesh.topology;
        let mesh = &self.level.mesh;
        let limit = |edge: DirectedEdge| {
            if mesh.rules.linear_uvs
                || topology
                    .vertex_edges(topology.start(edge))
                    .any(|other| mesh.is_uv_seam(other.edge()))
            {
                return mesh.uvs[edge.index()];
            }
            let mut sum = DVec2::ZERO;
            self.terms(
                Control::Corner(topology.start(edge)),
                1.0,
                &mut |corner, weight| sum += mesh.uvs[corner.index()] * weight,
            );
            sum
        };
        (!mesh.uvs.is_empty()).then(|| quad(topology, face).map(limit))
    }

    fn has_bilinear_uvs(&self, face: FaceId) -> bool {
        let own = quad(&self.level.mesh.topology, face)
            .map(|edge| self.level.mesh.uv(edge).unwrap_or_default());
        self.corner_uvs(face).is_none_or(|limits| {
            limits
                .into_iter()
                .zip(own)
                .all(|(limit, own)| limit.distance(own) <= UV_TOLERANCE)
        })
    }
}
