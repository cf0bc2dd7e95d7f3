//! The part of a face that a node of its subdivision covers.

use glam::{DMat4, DVec2, DVec4};

use super::node::{Kind, NodeId, Nodes, StencilsId};
use super::weights::Weights;
use super::{Stencils, triangle};
use crate::mesh::Scheme;

/// A rectangle of a quad's (u, v), or a triangle of places in one of Loop's: its first corner, the
/// corner after that, and the corner before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Domain(pub [DVec2; 3]);

impl Domain {
    pub const WHOLE: Self = Self(triangle::CORNERS);

    fn rectangle(low: DVec2, high: DVec2) -> Self {
        Self([low, low.with_x(high.x), low.with_y(high.y)])
    }

    /// The corner opposite the first, in a rectangle.
    pub fn far_corner(self) -> DVec2 {
        self.0[1] + self.0[2] - self.0[0]
    }

    pub fn has_corner_of_face(self, scheme: Scheme) -> bool {
        let is_corner = |at: DVec2| at.fract() == DVec2::ZERO;
        self.0.into_iter().any(is_corner) || scheme != Scheme::Loop && is_corner(self.far_corner())
    }

    /// That of a node's child `index`.
    pub fn child(self, scheme: Scheme, index: usize) -> Self {
        if scheme == Scheme::Loop {
            return Self(triangle::quarters(self.0)[index]);
        }
        let corner = [self.0[0], self.0[1], self.far_corner(), self.0[2]][index];
        let middle = self.0[1].midpoint(self.0[2]);
        Self::rectangle(corner.min(middle), corner.max(middle))
    }

    /// That of the strip which covers `range` of a rectangle's `axis`.
    pub fn strip(self, axis: usize, range: [f64; 2]) -> Self {
        let mut low = self.0[0];
        let mut high = self.far_corner();
        [low[axis], high[axis]] = range.map(|t| low[axis] + t * (high[axis] - low[axis]));
        Self::rectangle(low, high)
    }

    /// The net over this domain of the polynomial that has `net` over the whole.
    pub fn restrict(self, scheme: Scheme, net: &Weights) -> Weights {
        if scheme == Scheme::Loop {
            let restrict = |values: &[f64]| triangle::segment(values, self.0);
            return net.then(&Stencils::of_function(net.rows().len(), restrict));
        }
        let [along_u, along_v] = [0, 1].map(|axis| {
            let (a, b) = (self.0[0][axis], self.far_corner()[axis]);
            let columns = [[a, a, a], [a, a, b], [a, b, b], [b, b, b]].map(blossom);
            DMat4::from_cols(columns[0], columns[1], columns[2], columns[3])
        });
        net.transformed(along_u, along_v)
    }
}

/// The weights of a cubic's control points in its blossom.
pub(super) fn blossom(places: [f64; 3]) -> DVec4 {
    places.into_iter().fold(DVec4::X, |weights, t| {
        weights * (1.0 - t) + DVec4::new(0.0, weights.x, weights.y, weights.z) * t
    })
}

/// What a node that is not one polynomial consists of.
pub(super) enum Portion {
    /// A node, and the stencils that make its supports.
    Node(NodeId, StencilsId),
    /// The stencils that make the net of a strip beside a crease.
    Strip(StencilsId),
}

impl Nodes {
    /// The portions of `node`, which covers `domain`. A regular node has none.
    pub(super) fn portions(&self, node: NodeId, domain: Domain) -> Vec<(Portion, Domain)> {
        match &self.nodes[node].kind {
            Kind::Regular { .. } => Vec::new(),
            Kind::Creased { axis, strips } => strips
                .iter()
                .map(|&(range, net)| (Portion::Strip(net), domain.strip(*axis, range)))
                .collect(),
            Kind::Split { children, .. } => (children.iter().enumerate())
                .map(|(index, child)| {
                    (
                        Portion::Node(child.node, child.supports),
                        domain.child(self.scheme, index),
                    )
                })
                .collect(),
        }
    }
}
