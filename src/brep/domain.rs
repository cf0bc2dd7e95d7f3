//! A face's UV domain: its loops in the plane of its parameters.
//!
//! A *ring* is a loop in that plane, with the face on its left. On a closed surface a loop may
//! *wind*: it ends a period from where it began. `cut.rs` opens such a face up.

use glam::{DVec2, DVec3};

use super::pole::Pole;
use crate::spline::Bounds;

/// Which point of the solid's mesh something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Spot {
    Vertex(u32),
    /// An edge, and one of its inner samples.
    OnEdge(u32, u32),
    /// One that only this face has.
    Own(u32),
}

/// A chord of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Segment {
    pub edge: u32,
    pub index: u32,
}

/// A segment, in the direction of a ring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub segment: Segment,
    pub is_forward: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub spot: Spot,
    pub position: DVec3,
    pub uv: DVec2,
    pub pole: Option<Pole>,
    /// What leads to the next node, unless that is a cut.
    pub step: Option<Step>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ring {
    pub nodes: Vec<Node>,
    /// What the parameters have gained after going round once.
    pub winding: DVec2,
}

impl Node {
    pub fn request(&self) -> Option<Request> {
        self.step.map(|step| Request {
            segment: step.segment,
            near: None,
        })
    }
}

impl Ring {
    /// The parameters at both ends of each step.
    pub fn chords(&self) -> impl Iterator<Item = [DVec2; 2]> {
        (0..self.nodes.len()).map(|k| [self.nodes[k].uv, self.uv(k + 1)])
    }

    /// Of node `k`, which may be in a later round.
    pub fn uv(&self, k: usize) -> DVec2 {
        self.nodes[k % self.nodes.len()].uv + (k / self.nodes.len()) as f64 * self.winding
    }

    /// Positive if it is counter-clockwise. A pole counts as the line that it is.
    pub fn area(&self) -> f64 {
        let corners = self.corners();
        let origin = corners[0];
        let pairs = corners.array_windows();
        pairs
            .map(|[a, b]| (a - origin).perp_dot(b - origin))
            .sum::<f64>()
            / 2.0
    }

    pub(super) fn corners(&self) -> Vec<DVec2> {
        let mut corners = Vec::with_capacity(self.nodes.len());
        for (k, node) in self.nodes.iter().enumerate() {
            corners.push(node.uv);
            if let Some(pole) = node.pole {
                let mut leaving = self.uv(k + 1);
                leaving[pole.axis] = pole.value;
                corners.push(leaving);
            }
        }
        corners
    }

    pub fn reverse(&mut self) {
        let steps: Vec<Option<Step>> = self.nodes.iter().map(|node| node.step).collect();
        for (k, node) in self.nodes.iter_mut().enumerate() {
            node.step = steps[(k + steps.len() - 1) % steps.len()].map(|step| Step {
                is_forward: !step.is_forward,
                ..step
            });
        }
        self.nodes.reverse();
        self.winding = -self.winding;
    }

    pub fn shift(&mut self, by: DVec2) {
        for node in &mut self.nodes {
            node.uv += by;
        }
    }

    pub fn bounds(&self) -> Bounds<DVec2> {
        Bounds::around(self.nodes.iter().map(|node| node.uv)).expect("a ring has nodes")
    }
}

pub(crate) fn encloses(corners: &[DVec2], point: DVec2) -> bool {
    let mut is_inside = false;
    for (k, &a) in corners.iter().enumerate() {
        let b = corners[(k + 1) % corners.len()];
        if (a.y > point.y) != (b.y > point.y) {
            is_inside ^= ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y);
        }
    }
    is_inside
}

/// The rings of one face, none of which winds.
#[derive(Debug)]
pub(super) struct UvDomain {
    pub rings: Vec<Ring>,
    /// Of u and of v, so that Delaunay's triangles come out long where the surface is straight.
    pub scale: DVec2,
    /// How many points of its own it has numbered.
    pub own_count: u32,
    pub requests: Vec<Request>,
}

/// A wish for a segment to be split: in its middle, or else where it is nearest to a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub segment: Segment,
    pub near: Option<DVec3>,
}
