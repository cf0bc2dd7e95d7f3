//! One polynomial that stands for an irregular node, with a bound on its distance from the surface
//! in any pose. docs/error-bound.md derives it.

use std::sync::OnceLock;

use glam::{DMat4, DVec2};

use super::domain::{Domain, Portion, blossom};
use super::node::{Kind, NodeId, Nodes, StencilsId};
use super::weights::{Weights, add_scaled, dot, total_size};
use crate::mesh::Scheme;

/// The rows of a [`Residual`].
pub(crate) const MODE_COUNT: usize = 8;
/// A proxy is compared with all pieces, down to caps that are this near the surface, beside the
/// radius of the proxy's supports.
const CAP_ACCURACY: f64 = 1e-4;
const MAX_DEPTH: u32 = 40;
/// Any number gives a true bound. More make it little tighter.
const ELLIPSOID_ROUNDS: usize = 8;
/// Where a bicubic proxy meets the surface, both ways. Chebyshev's points keep the residual even.
const SAMPLES: [f64; 4] = [0.0, 0.25, 0.75, 1.0];

/// At equal parameters, a proxy is within √(Σ |mode|²) + `tail` · r of the surface. The modes are
/// vectors that the supports make, and r is the supports' radius around the first.
#[derive(Clone, Debug)]
pub(super) struct Residual {
    pub modes: Weights,
    pub tail: f64,
}

impl Residual {
    /// The bound for the worst supports of radius 1.
    pub fn worst(&self) -> f64 {
        let squares = self.modes.rows().map(|mode| total_size(mode).powi(2));
        squares.sum::<f64>().sqrt() + self.tail
    }
}

#[derive(Clone, Debug)]
pub(super) struct Proxy {
    pub net: Weights,
    /// `None` if the net is the surface.
    pub residual: Option<Residual>,
}

impl Proxy {
    pub fn exact(net: Weights) -> Self {
        Self {
            net,
            residual: None,
        }
    }

    /// This proxy in terms of the supports of an ancestor, from which `supports` makes its own.
    #[must_use]
    pub fn of(&self, supports: &Weights) -> Self {
        Self {
            net: self.net.of(supports),
            residual: self.residual.as_ref().map(|residual| Residual {
                modes: residual.modes.of(supports),
                tail: residual.tail * supports.radius_around(0),
            }),
        }
    }
}

/// The proxies of all nodes, each made when it is first needed.
pub(super) struct Proxies<'a> {
    pub nodes: &'a Nodes,
    made: Vec<OnceLock<Proxy>>,
}

impl<'a> Proxies<'a> {
    pub fn new(nodes: &'a Nodes) -> Self {
        Self {
            nodes,
            made: vec![OnceLock::new(); nodes.nodes.len()],
        }
    }

    /// The proxy of `node`, whose supports are made by `supports`. In Loop's scheme, only a regular
    /// node or one with a cap has a proxy.
    pub fn get(&self, node: NodeId, supports: &Weights) -> Proxy {
        match self.nodes.nodes[node].kind {
            Kind::Regular { net } => Proxy::exact(supports.then(&self.nodes.stencils[net])),
            _ => self.made[node].get_or_init(|| self.make(node)).of(supports),
        }
    }

    fn make(&self, node: NodeId) -> Proxy {
        let scheme = self.nodes.scheme;
        let supports = Weights::identity(self.nodes.support_count(node));
        let mut leaves = Vec::new();
        self.collect(node, &supports, Domain::WHOLE, 0, &mut leaves);
        let net = match self.nodes.nodes[node].kind {
            // Only the leaves of Loop's trees are sampled, and those must join the pieces around them.
            Kind::Split { cap: Some(cap), .. } if scheme == Scheme::Loop => {
                supports.then(&self.nodes.stencils[cap.net])
            }
            _ => interpolate(&leaves),
        };
        let mut differences = Vec::with_capacity(leaves.len());
        for mut leaf in leaves {
            leaf.net.subtract(&leaf.domain.restrict(scheme, &net));
            // A large piece's control points overshoot most, and those of its quarters far less.
            let size = (leaf.domain.far_corner() - leaf.domain.0[0]).abs();
            if size.max_element() < 0.5 {
                differences.push(leaf);
            } else {
                differences.extend((0..4).map(|index| leaf.quarter(scheme, index)));
            }
        }
        let residual = Some(enclose(differences));
        Proxy { net, residual }
    }

    /// Adds leaves that cover `node`, which lies `depth` levels below the one being made.
    fn collect(
        &self,
        node: NodeId,
        supports: &Weights,
        domain: Domain,
        depth: u32,
        leaves: &mut Vec<Leaf>,
    ) {
        let stencils = &self.nodes.stencils;
        let leaf = |net: StencilsId, domain: Domain, error_bound: f64| Leaf {
            net: supports.then(&stencils[net]),
            domain,
            error_bound,
        };
        match self.nodes.nodes[node].kind {
            Kind::Regular { net } => return leaves.push(leaf(net, domain, 0.0)),
            Kind::Split { cap: Some(cap), .. } => {
                let error_bound =
                    cap.error_bound.factor * supports.radius_around(cap.error_bound.center);
                if error_bound <= CAP_ACCURACY || depth >= MAX_DEPTH {
                    return leaves.push(leaf(cap.net, domain, error_bound));
                }
            }
            _ => {}
        }
        for (portion, domain) in self.nodes.portions(node, domain) {
            match portion {
                Portion::Strip(net) => leaves.push(leaf(net, domain, 0.0)),
                Portion::Node(child, step) => {
                    let supports = supports.then(&stencils[step]);
                    self.collect(child, &supports, domain, depth + 1, leaves);
                }
            }
        }
    }
}

/// A polynomial over a part of a node.
struct Leaf {
    net: Weights,
    domain: Domain,
    /// How far it may be from the surface, beside the radius of the node's supports.
    error_bound: f64,
}

impl Leaf {
    fn quarter(&self, scheme: Scheme, index: usize) -> Self {
        let own = Domain::WHOLE.child(scheme, index);
        Self {
            net: own.restrict(scheme, &self.net),
            domain: self.domain.child(scheme, index),
            error_bound: self.error_bound,
        }
    }
}

/// The bicubic that meets `leaves` at the samples.
fn interpolate(leaves: &[Leaf]) -> Weights {
    let mut values = Weights::zeros(16, leaves[0].net.columns());
    for (k, value) in values.rows_mut().enumerate() {
        let at = DVec2::new(SAMPLES[k % 4], SAMPLES[k / 4]);
        let holds = |domain: &Domain| at.clamp(domain.0[0], domain.far_corner()) == at;
        let Leaf { net, domain, .. } =
            (leaves.iter().find(|leaf| holds(&leaf.domain))).expect("the leaves cover their node");
        let local = (at - domain.0[0]) / (domain.far_corner() - domain.0[0]);
        let [along_u, along_v] = local.to_array().map(|t| blossom([t; 3]));
        for (point, row) in net.rows().enumerate() {
            add_scaled(value, along_u[point % 4] * along_v[point / 4], row);
        }
    }
    let [a, b, c, d] = SAMPLES.map(|t| blossom([t; 3]));
    let from_values = DMat4::from_cols(a, b, c, d).inverse();
    values.transformed(from_values, from_values)
}

/// An ellipsoid around the control points of all `differences`. Its directions come from Gram and
/// Schmidt's method, always on the longest row that is left, and what they leave is the tail.
fn enclose(mut differences: Vec<Leaf>) -> Residual {
    let mut modes = Weights::zeros(MODE_COUNT, differences[0].net.columns());
    let row_count = differences.len() * differences[0].net.rows().len();
    let mut coefficients = vec![[0.0; MODE_COUNT]; row_count];
    for (mode, direction) in modes.rows_mut().enumerate() {
        let rows = differences.iter().flat_map(|leaf| leaf.net.rows());
        let longest = (rows.map(|row| (dot(row, row), row)))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|(square, _)| *square > 1e-24);
        let Some((square, row)) = longest else {
            break;
        };
        add_scaled(direction, square.sqrt().recip(), row);
        let rows = differences.iter_mut().flat_map(|leaf| leaf.net.rows_mut());
        for (row, own) in rows.zip(&mut coefficients) {
            own[mode] = dot(row, direction);
            add_scaled(row, -own[mode], direction);
        }
    }

    for (mode, axis) in modes.rows_mut().zip(axes_around(&coefficients)) {
        for weight in mode {
            *weight *= axis;
        }
    }
    let tail = |leaf: &Leaf| leaf.error_bound + leaf.net.rows().map(total_size).fold(0.0, f64::max);
    Residual {
        modes,
        tail: differences.iter().map(tail).fold(0.0, f64::max),
    }
}

/// The axes of an ellipsoid that holds all `points`, and has nearly the least sum of their squares.
///
/// That ellipsoid touches a few points, and each of its axes goes as the fourth root of a weighted mean
/// of their squares. So the weights move, round by round, to the points that lie farthest out.
fn axes_around(points: &[[f64; MODE_COUNT]]) -> [f64; MODE_COUNT] {
    let squares: Vec<[f64; MODE_COUNT]> = points.iter().map(|point| point.map(|x| x * x)).collect();
    let mut weights = vec![1.0; points.len()];
    let mut inverse_squares = [0.0; MODE_COUNT];
    let mut farthest = 0.0;
    for _ in 0..ELLIPSOID_ROUNDS {
        let mut means = [1e-200; MODE_COUNT];
        for (own, &weight) in squares.iter().zip(&weights) {
            add_scaled(&mut means, weight, own);
        }
        inverse_squares = means.map(|mean| mean.sqrt().recip());
        let distances: Vec<f64> = squares
            .iter()
            .map(|own| dot(own, &inverse_squares))
            .collect();
        farthest = distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for (weight, distance) in weights.iter_mut().zip(distances) {
            *weight = (*weight * distance / farthest).max(1e-30);
        }
    }
    inverse_squares.map(|inverse| (farthest / inverse).sqrt())
}
