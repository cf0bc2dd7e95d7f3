//! Unfolds a node into the pieces of a face, down to a chosen depth at each corner.

use std::sync::Arc;

use glam::{DMat2, DVec2, DVec3, UVec2};

use super::cap::ErrorBound;
use super::node::{Child, Kind, NodeId, Nodes, StencilsId};
use super::{Stencils, triangle};
use crate::hashed::HashMap;
use crate::mesh::Scheme;
use crate::patch::layout::{Layout, ONE, Rectangle, to_fixed, to_parameters};

/// Makes a list of points from an earlier one. List 0 is the face's supports, and step k makes
/// list k + 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub input: usize,
    pub stencils: StencilsId,
}

/// How one piece of a face is made.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// Makes its net, with u fastest.
    pub net: Step,
    /// For a cap: the list of its supports, and how to tell from them how far it deviates.
    pub error_bound: Option<(usize, ErrorBound)>,
    /// Its corners: in the face's (u, v) if there are four, or else as places in a triangle.
    pub(super) corners: Vec<UVec2>,
}

impl Piece {
    /// How far it may be from the true surface.
    pub fn error_bound(&self, lists: &[Vec<DVec3>]) -> f64 {
        self.error_bound
            .map_or(0.0, |(list, error_bound)| error_bound.of(&lists[list]))
    }
}

/// How the pieces of a face are made from its supports. Faces of the same build share one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recipe {
    pub layout: Layout,
    pub steps: Vec<Step>,
    pub pieces: Vec<Piece>,
}

impl Recipe {
    /// All lists of points, from the face's supports.
    pub fn lists(&self, stencils: &[Arc<Stencils>], supports: Vec<DVec3>) -> Vec<Vec<DVec3>> {
        let mut lists = Vec::with_capacity(1 + self.steps.len());
        lists.push(supports);
        for step in &self.steps {
            lists.push(stencils[step.stencils].apply(&lists[step.input]));
        }
        lists
    }
}

/// Writes recipes.
pub(super) struct Unfolder<'a> {
    nodes: &'a Nodes,
    /// Those of the nodes, and then those that turn Loop's triangles into squares.
    pub stencils: Vec<Arc<Stencils>>,
    /// The latter, by the corners of the triangle.
    squares: HashMap<[UVec2; 3], StencilsId>,
    /// The spans of the lattice across a whole face.
    spans: u32,
    recipe: Recipe,
    depths: [u32; 4],
}

/// A node at its place in a face.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    /// The list that holds its supports.
    list: usize,
    depth: u32,
}

impl<'a> Unfolder<'a> {
    pub fn new(nodes: &'a Nodes, spans: u32) -> Self {
        Self {
            nodes,
            stencils: nodes.stencils.clone(),
            squares: HashMap::default(),
            spans,
            recipe: Recipe::default(),
            depths: [0; 4],
        }
    }

    /// The recipe of a face whose caps lie at `depths`. A quarter of a polygon takes a `first`
    /// step, from the polygon's supports to its own.
    pub fn unfold(&mut self, node: NodeId, first: Option<StencilsId>, depths: [u32; 4]) -> Recipe {
        self.depths = depths;
        let list = first.map_or(0, |stencils| self.add_step(0, stencils));
        let root = Visit {
            node,
            list,
            depth: 0,
        };
        match self.nodes.scheme {
            Scheme::CatmullClark => self.quad(root, Rectangle::WHOLE),
            Scheme::Loop => self.triangle(root, triangle::CORNERS),
        };
        let mut recipe = std::mem::take(&mut self.recipe);
        for axis in 0..2 {
            recipe.layout.add_lines(axis, [0, ONE], self.spans);
        }
        recipe.layout.finish();
        recipe
    }

    fn add_step(&mut self, input: usize, stencils: StencilsId) -> usize {
        self.recipe.steps.push(Step { input, stencils });
        self.recipe.steps.len()
    }

    fn descend(&mut self, parent: Visit, child: Child) -> Visit {
        Visit {
            node: child.node,
            list: self.add_step(parent.list, child.supports),
            depth: parent.depth + 1,
        }
    }

    /// The net of a node that is one piece here, and how that deviates if it is a cap.
    fn leaf(&self, visit: Visit) -> Option<(StencilsId, Option<(usize, ErrorBound)>)> {
        match self.nodes.nodes[visit.node].kind {
            Kind::Regular { net } => Some((net, None)),
            Kind::Split { cap: Some(cap), .. } if visit.depth >= self.depths[cap.corner] => {
                Some((cap.net, Some((visit.list, cap.error_bound))))
            }
            _ => None,
        }
    }

    /// Adds a piece with so many `spans` of the lattice each way, and returns the branch to it.
    fn add_piece(&mut self, piece: Piece, area: Rectangle, spans: [u32; 2]) -> u32 {
        for (axis, spans) in spans.into_iter().enumerate() {
            self.recipe
                .layout
                .add_lines(axis, [area.low[axis], area.high[axis]], spans);
        }
        self.recipe.pieces.push(piece);
        self.recipe.layout.add_piece(area)
    }

    /// Deep pieces matter only in close-ups, and are sampled only at their corners.
    fn spans_at(&self, depth: u32) -> u32 {
        if depth <= 4 && self.spans >= 8 { 2 } else { 1 }
    }

    /// Returns the branch to the pieces of `visit`.
    fn quad(&mut self, visit: Visit, area: Rectangle) -> u32 {
        let piece = |stencils: StencilsId,
                     error_bound: Option<(usize, ErrorBound)>,
                     area: Rectangle| Piece {
            net: Step {
                input: visit.list,
                stencils,
            },
            error_bound,
            corners: area.corners().into(),
        };
        if let Some((net, error_bound)) = self.leaf(visit) {
            return self.add_piece(
                piece(net, error_bound, area),
                area,
                [self.spans_at(visit.depth); 2],
            );
        }
        match &self.nodes.nodes[visit.node].kind {
            Kind::Creased { axis, strips } => {
                let mut spans = [1; 2];
                spans[*axis] = (self.spans / 2).clamp(1, 4);
                let mut branch = None;
                for &(range, net) in strips {
                    let length = f64::from(area.high[*axis] - area.low[*axis]);
                    let mut strip = area;
                    [strip.low[*axis], strip.high[*axis]] =
                        range.map(|t| area.low[*axis] + (t * length) as u32);
                    let own = self.add_piece(piece(net, None, strip), strip, spans);
                    let layout = &mut self.recipe.layout;
                    branch = Some(branch.map_or(own, |before| {
                        layout.add_fork(*axis, strip.low[*axis], before, own)
                    }));
                }
                branch.expect("a creased quad has strips")
            }
            Kind::Split { children, .. } => {
                let middle = (area.low + area.high) / 2;
                let [a, b, c, d] = std::array::from_fn(|k| {
                    let corner = area.corners()[k];
                    let child = self.descend(visit, children[k]);
                    self.quad(
                        child,
                        Rectangle {
                            low: corner.min(middle),
                            high: corner.max(middle),
                        },
                    )
                });
                let layout = &mut self.recipe.layout;
                let below = layout.add_fork(0, middle.x, a, b);
                let above = layout.add_fork(0, middle.x, d, c);
                layout.add_fork(1, middle.y, below, above)
            }
            Kind::Regular { .. } => unreachable!("a regular node is a leaf"),
        }
    }

    /// Returns the branch to the pieces of `visit`, in Loop's scheme. The face's first corner is its side v = 0.
    fn triangle(&mut self, visit: Visit, corners: [DVec2; 3]) -> u32 {
        let fixed = corners.map(|place| UVec2::new(to_fixed(place.x), to_fixed(place.y)));
        if let Some((net, error_bound)) = self.leaf(visit) {
            let area = rectangle_around(corners);
            let input = self.add_step(visit.list, net);
            let stencils = *self.squares.entry(fixed).or_insert_with(|| {
                let own_from_face =
                    DMat2::from_cols(corners[1] - corners[0], corners[2] - corners[0]).inverse();
                let places = area.corners().map(|at| {
                    let DVec2 { x: u, y: v } = to_parameters(at);
                    own_from_face * (DVec2::new(u * v, (1.0 - u) * v) - corners[0])
                });
                self.stencils.push(triangle::to_square(places).into());
                self.stencils.len() - 1
            });
            let piece = Piece {
                net: Step { input, stencils },
                error_bound,
                corners: fixed.into(),
            };
            return self.add_piece(piece, area, [1, self.spans_at(visit.depth)]);
        }
        let Kind::Split { children, .. } = &self.nodes.nodes[visit.node].kind else {
            unreachable!("a triangle is a leaf, or is split");
        };
        let quarters = triangle::quarters(corners);
        let branches: [u32; 4] = std::array::from_fn(|k| {
            let child = self.descend(visit, children[k]);
            self.triangle(child, quarters[k])
        });
        // Each corner is cut off by a line on which the other two corners agree.
        let coordinate = |corner: usize, which: usize| {
            let place = fixed[corner % 3];
            [0, place.x + place.y, place.x, place.y][which]
        };
        let mut rest = branches[3];
        for (corner, &branch) in branches[..3].iter().enumerate() {
            let which = (1..4)
                .find(|&which| coordinate(corner + 1, which) == coordinate(corner + 2, which));
            let which = which.expect("every side is parallel to one of the face's");
            let [own, others] = [corner, corner + 1].map(|corner| coordinate(corner, which));
            let [below, above] = if own < others {
                [branch, rest]
            } else {
                [rest, branch]
            };
            rest = self
                .recipe
                .layout
                .add_fork(which, own.midpoint(others), below, above);
        }
        rest
    }
}

/// The face's (u, v) around a triangle, on a grid coarse enough for neighbours to share lines.
fn rectangle_around(corners: [DVec2; 3]) -> Rectangle {
    let mut low = DVec2::ONE;
    let mut high = DVec2::ZERO;
    for place in corners {
        let v = place.x + place.y;
        // The tip has every u, and the other corners then have the first and the last.
        let at = DVec2::new(if v > 0.0 { place.x / v } else { 0.0 }, v);
        low = low.min(at);
        high = high.max(at);
    }
    let grid = (high.x - low.x).log2().floor().exp2() / 2.0;
    Rectangle {
        low: UVec2::new(to_fixed((low.x / grid).floor() * grid), to_fixed(low.y)),
        high: UVec2::new(to_fixed((high.x / grid).ceil() * grid), to_fixed(high.y)),
    }
}
