//! The analysis of each neighbourhood that occurs in a cage, at any level, made once.
//!
//! After a step or two, the neighbourhood of an extraordinary vertex is its own child. So a few
//! hundred nodes describe a whole cage to any depth.

use super::HashMap;
use super::crease::{self, Strip};
use super::neighborhood::{Neighborhood, Pattern};
use super::star::Stars;
use super::{Stencils, bezier, cap, triangle};
use crate::mesh::{DirectedEdge, PolygonMesh, Rules, Scheme};

/// A number among [`Nodes::stencils`].
pub(super) type StencilsId = usize;
pub(super) type NodeId = usize;

/// A node, and how to make its supports.
#[derive(Clone, Copy, Debug)]
pub(super) struct Child {
    pub node: NodeId,
    pub supports: StencilsId,
}

/// A piece that may stand for all that is left around an extraordinary vertex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cap {
    /// Where that vertex is in the face.
    pub corner: usize,
    pub net: StencilsId,
    pub stray: cap::Stray,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// One piece, exactly.
    Regular { net: StencilsId },
    /// Pieces side by side along `axis`, each with its range there.
    Creased {
        axis: usize,
        strips: Vec<([f64; 2], StencilsId)>,
    },
    Split {
        children: Vec<Child>,
        cap: Option<Cap>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub kind: Kind,
    /// For each support, a side of the pattern that starts there.
    support_sides: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub scheme: Scheme,
    pub nodes: Vec<Node>,
    pub stencils: Vec<Stencils>,
    rules: Rules,
    known: HashMap<Pattern, NodeId>,
}

impl Nodes {
    pub fn new(scheme: Scheme, rules: Rules) -> Self {
        Self {
            scheme,
            nodes: Vec::new(),
            stencils: Vec::new(),
            rules,
            known: HashMap::default(),
        }
    }

    /// The node of the face of `mesh` that starts with `first`, and the vertices that support it.
    pub fn find(
        &mut self,
        mesh: &PolygonMesh,
        first: DirectedEdge,
    ) -> (NodeId, Vec<crate::mesh::VertexId>) {
        let (pattern, edges) = Pattern::around(mesh, first);
        let node = match self.known.get(&pattern) {
            Some(&node) => node,
            None => self.add(pattern),
        };
        let sides = self.nodes[node].support_sides.iter();
        (
            node,
            sides
                .map(|&side| mesh.topology.start(edges[side as usize]))
                .collect(),
        )
    }

    fn add(&mut self, pattern: Pattern) -> NodeId {
        let neighborhood = Neighborhood::new(&pattern, self.rules);
        // It is known before its children are, because it may be one of them.
        let id = self.nodes.len();
        self.known.insert(pattern, id);
        let kind = Kind::Split {
            children: Vec::new(),
            cap: None,
        };
        self.nodes.push(Node {
            kind,
            support_sides: neighborhood.support_sides.clone(),
        });
        self.nodes[id].kind = self.analyze(id, &neighborhood);
        id
    }

    fn keep(&mut self, stencils: Stencils) -> StencilsId {
        self.stencils.push(stencils);
        self.stencils.len() - 1
    }

    fn analyze(&mut self, id: NodeId, neighborhood: &Neighborhood) -> Kind {
        let edges = neighborhood.edges();
        let stars = Stars::of_face(&neighborhood.mesh, self.scheme, &edges);
        let scheme = self.scheme;
        let own_net = || match scheme {
            Scheme::CatmullClark => bezier::net(&stars, &edges),
            Scheme::Loop => triangle::net(neighborhood),
        };
        if edges.iter().all(|&edge| stars.is_regular(edge)) {
            return Kind::Regular {
                net: self.keep(own_net()),
            };
        }
        if scheme == Scheme::CatmullClark
            && let Some((axis, strips)) = crease::strips(&stars, &edges)
        {
            let strips = strips
                .into_iter()
                .map(|Strip { range, net }| (range, self.keep(net)));
            return Kind::Creased {
                axis,
                strips: strips.collect(),
            };
        }

        let refined = neighborhood.refined(scheme);
        let mut children = Vec::with_capacity(refined.children.len());
        for &first in &refined.children {
            let (node, vertices) = self.find(&refined.mesh, first);
            let supports = self.keep(neighborhood.stencils(scheme, vertices.into_iter()));
            children.push(Child { node, supports });
        }
        let cap = children
            .iter()
            .position(|child| child.node == id)
            .map(|corner| {
                let center = neighborhood.mesh.topology.start(edges[corner]).index();
                let (net, stray) = cap::analyze(self, &children, corner, center, own_net());
                Cap {
                    corner,
                    net: self.keep(net),
                    stray,
                }
            });
        Kind::Split { children, cap }
    }

    pub fn support_count(&self, node: NodeId) -> usize {
        self.nodes[node].support_sides.len()
    }
}
