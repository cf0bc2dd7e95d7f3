//! The weights with which old vertices make new ones. Positions, texture coordinates and stencils all go through them.

use std::f64::consts::TAU;

use crate::mesh::{DirectedEdge, EdgeId, FaceId, INFINITELY_SHARP, PolygonMesh, VertexId};
use crate::spline::Point;

/// What a weight applies to.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// The start of an edge, as seen from the face on its left.
    Corner(DirectedEdge),
    /// The mean of a face's corners.
    Center(FaceId),
}

/// How a vertex moves, by the sharpness around it. One sharp edge alone changes nothing.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Smooth,
    Crease([DirectedEdge; 2]),
    Corner,
}

pub(crate) struct Masks<'a> {
    mesh: &'a PolygonMesh,
    scheme: Scheme,
}

/// A sharpness after one step.
pub(crate) fn worn(sharpness: f32) -> f32 {
    if sharpness >= INFINITELY_SHARP {
        sharpness
    } else {
        (sharpness - 1.0).max(0.0)
    }
}

/// The weight of each neighbour in Loop's rule for a smooth vertex of this `valence`.
fn loop_weight(valence: f64) -> f64 {
    if valence == 6.0 {
        1.0 / 16.0
    } else {
        (0.625 - (0.375 + 0.25 * (TAU / valence).cos()).powi(2)) / valence
    }
}

impl<'a> Masks<'a> {
    pub fn new(mesh: &'a PolygonMesh, scheme: Scheme) -> Self {
        Self { mesh, scheme }
    }

    /// The number of faces whose centre is needed.
    pub fn center_count(&self) -> usize {
        if self.scheme == Scheme::Loop {
            0
        } else {
            self.mesh.topology.faces().len()
        }
    }

    pub fn center<P: Point>(&self, face: FaceId, corner: impl Fn(DirectedEdge) -> P) -> P {
        let edges = self.mesh.topology.face_edges(face);
        let (sum, count) = edges.fold((P::default(), 0.0), |(sum, count), edge| {
            (sum + corner(edge), count + 1.0)
        });
        sum * f64::recip(count)
    }

    pub fn vertex_point<P: Point>(&self, vertex: VertexId, value: impl Fn(Source) -> P) -> P {
        let mut sum = P::default();
        self.vertex(vertex, |source, weight| sum = sum + value(source) * weight);
        sum
    }

    pub fn edge_point<P: Point>(&self, edge: EdgeId, value: impl Fn(Source) -> P) -> P {
        let mut sum = P::default();
        self.edge(edge, |source, weight| sum = sum + value(source) * weight);
        sum
    }

    /// Where `vertex` ends up, if it keeps the rule that it has after one step. The weights are
    /// for the points of that step, whose faces are all quads, or all triangles.
    pub fn limit_point<P: Point>(&self, vertex: VertexId, value: impl Fn(Source) -> P) -> P {
        let topology = &self.mesh.topology;
        let own = self.vertex_point(vertex, &value);
        let middle = |edge: DirectedEdge| self.edge_point(edge.edge(), &value);
        let sharpness = worn(self.mesh.vertex_sharpness(vertex));
        match self.rule(vertex, sharpness, |edge| self.half_sharpness(edge)) {
            Rule::Corner => own,
            Rule::Crease([a, b]) => (middle(a) + own * 4.0 + middle(b)) * (1.0 / 6.0),
            Rule::Smooth => {
                let n = topology.vertex_edges(vertex).count() as f64;
                let (mut sum, total) = match self.scheme {
                    Scheme::CatmullClark => (own * (n * n), n * (n + 5.0)),
                    Scheme::Loop => {
                        let weight = 0.375 / loop_weight(n);
                        (own * weight, weight + n)
                    }
                };
                for edge in topology.vertex_edges(vertex) {
                    sum = match self.scheme {
                        Scheme::CatmullClark => {
                            sum + middle(edge) * 4.0 + value(Source::Center(topology.face(edge)))
                        }
                        Scheme::Loop => sum + middle(edge),
                    };
                }
                sum * total.recip()
            }
        }
    }

    /// The sharpness of the half of `edge` at its start.
    pub fn half_sharpness(&self, edge: DirectedEdge) -> f32 {
        let own = self.mesh.edge_sharpness(edge.edge());
        let mesh = self.mesh;
        let is_semi_sharp = |sharpness: &f32| *sharpness > 0.0 && *sharpness < INFINITELY_SHARP;
        if !(mesh.rules.chaikin && is_semi_sharp(&own)) {
            return worn(own);
        }
        let others = mesh
            .topology
            .vertex_edges(mesh.topology.start(edge))
            .filter(|&other| other != edge);
        let others = others
            .map(|other| mesh.edge_sharpness(other.edge()))
            .filter(is_semi_sharp);
        let (sum, count) = others.fold((0.0, 0.0), |(sum, count), sharpness| {
            (sum + sharpness, count + 1.0)
        });
        worn(if count > 0.0 {
            0.75 * own + 0.25 * sum / count
        } else {
            own
        })
    }

    /// Calls `add` with each term of the new vertex on `edge`.
    pub fn edge(&self, edge: EdgeId, mut add: impl FnMut(Source, f64)) {
        let topology = &self.mesh.topology;
        let both = [edge.forward(), edge.forward().reversed()];
        let sharp = match self.mesh.edge_sharpness(edge) {
            0.0 => 0.0,
            _ if both.iter().all(|&half| self.half_sharpness(half) > 0.0) => 1.0,
            sharpness => f64::from(sharpness.min(1.0)),
        };
        let across = (1.0 - sharp)
            * match self.scheme {
                Scheme::Loop => 0.125,
                Scheme::CatmullClark if self.mesh.rules.smooth_triangles => {
                    let weight = |is_triangle: bool| if is_triangle { 0.47 } else { 0.25 };
                    let weights = both.iter().map(|&side| weight(topology.is_triangle(side)));
                    weights.sum::<f64>() / 2.0
                }
                Scheme::CatmullClark => 0.25,
            };
        for side in both {
            add(Source::Corner(side), 0.5 - across);
            if across > 0.0 {
                let source = match self.scheme {
                    Scheme::Loop => Source::Corner(topology.previous(side)),
                    Scheme::CatmullClark => Source::Center(topology.face(side)),
                };
                add(source, across);
            }
        }
    }

    /// Calls `add` with each term of the new place of `vertex`.
    pub fn vertex(&self, vertex: VertexId, mut add: impl FnMut(Source, f64)) {
        let mesh = self.mesh;
        if mesh.edge_sharpness.is_empty() && mesh.vertex_sharpness.is_empty() {
            return self.apply(vertex, Rule::Smooth, 1.0, &mut add);
        }
        let own = mesh.vertex_sharpness(vertex);
        let before = self.rule(vertex, own, |edge| mesh.edge_sharpness(edge.edge()));
        let after = if before == Rule::Smooth {
            before
        } else {
            self.rule(vertex, worn(own), |edge| self.half_sharpness(edge))
        };
        if before == after {
            return self.apply(vertex, before, 1.0, &mut add);
        }
        // The rules are mixed by the mean sharpness of what wears off in this step.
        let edges = mesh
            .topology
            .vertex_edges(vertex)
            .map(|edge| (mesh.edge_sharpness(edge.edge()), self.half_sharpness(edge)));
        let fading = edges
            .chain([(own, worn(own))])
            .filter(|&(now, then)| now > 0.0 && then == 0.0);
        let (sum, count) = fading.fold((0.0, 0.0), |(sum, count), (now, _)| {
            (sum + f64::from(now), count + 1.0)
        });
        let share = (sum / count).min(1.0);
        self.apply(vertex, before, share, &mut add);
        self.apply(vertex, after, 1.0 - share, &mut add);
    }

    fn rule(&self, vertex: VertexId, own: f32, sharpness: impl Fn(DirectedEdge) -> f32) -> Rule {
        let mut sharp = self
            .mesh
            .topology
            .vertex_edges(vertex)
            .filter(|&edge| sharpness(edge) > 0.0);
        match (own > 0.0, sharp.next(), sharp.next(), sharp.next()) {
            (false, Some(a), Some(b), None) => Rule::Crease([a, b]),
            (false, _, None, _) => Rule::Smooth,
            _ => Rule::Corner,
        }
    }

    fn apply(&self, vertex: VertexId, rule: Rule, share: f64, add: &mut impl FnMut(Source, f64)) {
        let topology = &self.mesh.topology;
        let own = match rule {
            Rule::Corner => 1.0,
            Rule::Crease(edges) => {
                for edge in edges {
                    add(Source::Corner(edge.reversed()), share / 8.0);
                }
                0.75
            }
            Rule::Smooth => {
                let n = topology.vertex_edges(vertex).count() as f64;
                let (neighbor, has_centers) = match self.scheme {
                    Scheme::CatmullClark => (1.0 / (n * n), true),
                    Scheme::Loop => (loop_weight(n), false),
                };
                for edge in topology.vertex_edges(vertex) {
                    add(Source::Corner(edge.reversed()), share * neighbor);
                    if has_centers {
                        add(Source::Center(topology.face(edge)), share * neighbor);
                    }
                }
                1.0 - n * neighbor * if has_centers { 2.0 } else { 1.0 }
            }
        };
        add(
            Source::Corner(topology.vertices[vertex.index()]),
            share * own,
        );
    }
}

/// How faces are split, and where the new vertices go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Each face becomes a quad for each of its corners.
    #[default]
    CatmullClark,
    /// Each triangle becomes four. Other polygons are triangulated first.
    Loop,
}
