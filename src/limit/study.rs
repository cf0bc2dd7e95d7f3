//! What one pattern tells on its own, before anything is known of its children. So many can be
//! studied at once.

use super::crease::{self, Strip};
use super::neighborhood::{Neighborhood, Pattern};
use super::star::Stars;
use super::{Stencils, bezier, triangle};
use crate::mesh::{DirectedEdge, Rules, Scheme, VertexId};

pub(super) struct Study {
    /// For each support, a side of the pattern that starts there.
    pub support_sides: Vec<u32>,
    pub finding: Finding,
}

pub(super) enum Finding {
    Regular {
        net: Stencils,
    },
    Creased {
        axis: usize,
        strips: Vec<Strip>,
    },
    Split {
        /// Makes the refined vertices around all children.
        refinement: Stencils,
        children: Vec<Offspring>,
        tip: Option<Tip>,
    },
}

/// A child of a pattern.
pub(super) struct Offspring {
    pub pattern: Pattern,
    /// For each side of its pattern, the stencil of the refinement that makes the side's start.
    pub starts: Vec<u32>,
}

/// A corner whose child has the pattern of its parent, so that splitting would never end.
pub(super) struct Tip {
    pub corner: usize,
    /// The support at that corner.
    pub center: usize,
    /// The net that the face would have if it were regular.
    pub net: Stencils,
}

impl Study {
    pub fn of(pattern: &Pattern, scheme: Scheme, rules: Rules) -> Self {
        let neighborhood = Neighborhood::new(pattern, rules);
        Self {
            finding: examine(pattern, &neighborhood, scheme),
            support_sides: neighborhood.support_sides,
        }
    }
}

fn examine(pattern: &Pattern, neighborhood: &Neighborhood, scheme: Scheme) -> Finding {
    let edges = neighborhood.edges();
    let stars = Stars::of_face(&neighborhood.mesh, scheme, &edges);
    let own_net = || match scheme {
        Scheme::CatmullClark => bezier::net(&stars, &edges),
        Scheme::Loop => triangle::net(neighborhood),
    };
    if edges.iter().all(|&edge| stars.is_regular(edge)) {
        return Finding::Regular { net: own_net() };
    }
    if scheme == Scheme::CatmullClark
        && let Some((axis, strips)) = crease::strips(&stars, &edges)
    {
        return Finding::Creased { axis, strips };
    }
    let (refinement, children) = split(neighborhood, scheme);
    let corner = children.iter().position(|child| child.pattern == *pattern);
    let tip = corner.map(|corner| Tip {
        corner,
        center: neighborhood.mesh.topology.start(edges[corner]).index(),
        net: own_net(),
    });
    Finding::Split {
        refinement,
        children,
        tip,
    }
}

/// The children share most of their vertices, and each of those gets one stencil.
fn split(neighborhood: &Neighborhood, scheme: Scheme) -> (Stencils, Vec<Offspring>) {
    let refined = neighborhood.refined(scheme);
    let topology = &refined.mesh.topology;
    let mut needed: Vec<VertexId> = Vec::new();
    let mut numbers: Vec<Option<u32>> = vec![None; topology.vertices().len()];
    let mut number_of_start = |edge: DirectedEdge| {
        let vertex = topology.start(edge);
        *numbers[vertex.index()].get_or_insert_with(|| {
            needed.push(vertex);
            needed.len() as u32 - 1
        })
    };
    let mut children = Vec::with_capacity(refined.children.len());
    for &first in &refined.children {
        let (pattern, edges) = Pattern::around(&refined.mesh, first);
        let starts = edges.into_iter().map(&mut number_of_start).collect();
        children.push(Offspring { pattern, starts });
    }
    (neighborhood.stencils(scheme, needed.into_iter()), children)
}
