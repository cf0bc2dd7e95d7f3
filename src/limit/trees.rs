//! Patch trees: every piece of a face, at any depth, as one matrix times the face's supports.
//!
//! So a frame can make just the pieces that it needs, in any order, and keeps none. A tree depends
//! only on the neighbourhood, and serves every face that has it, in every pose.
//!
//! A face with several irregular corners would have a tree for each combination of them. Instead it
//! has a lone node for the whole, and then a tree for each *quadrant*, whose supports are points of
//! the cage after one step of subdivision. A scan can have thousands of kinds of lone node. Only the
//! commonest get a net, and the other faces always start from their quadrants.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, UVec2};

use super::domain::{Domain, Portion};
use super::node::{Kind, NodeId, StencilsId};
use super::proxy::{MODE_COUNT, Proxies, Proxy};
use super::weights::Weights;
use super::{Analysis, Stencils};
use crate::hashed::HashMap;
use crate::mesh::Scheme;
use crate::parallel;
use crate::patch::layout::{Rectangle, to_fixed};

/// The rows of a net. One of Loop's triangles uses 15.
pub(crate) const NET_ROWS: usize = 16;
/// A tree ends where its proxy is this near the surface, beside the radius of its supports.
const ACCURACY: f64 = 1e-7;
/// A node this deep is as small as a face's parameters can tell.
const MAX_DEPTH: u32 = 27;
/// A leaf that is no deeper than this is quick enough to search for.
const SHALLOW: u32 = 2;
/// So many kinds of lone node get a net, each of which takes milliseconds to make.
const MOST_ROOTS: usize = 1024;
/// Trees are made so many at a time, which keeps a cage that is refused from filling the memory.
const TREES_AT_ONCE: usize = 256;

/// The nodes of a tree are in depth-first order, so a node's first child follows it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TreeNode {
    /// In the face's (u, v). For one of Loop's triangles these are places in the face: `low` is the
    /// triangle's right angle, and `high` the far corner of the square that it is half of.
    pub area: Rectangle,
    /// Where its matrix starts in [`PatchTrees::weights`], in fours. For each support, that has
    /// the weights in the net, and then those in the modes if it is a proxy. Only the net's first
    /// point is a position. The others are measured from it, so that tiny pieces keep their digits.
    pub weights: u32,
    /// The nodes of its subtree, itself included.
    pub size: u32,
    pub kind: u32,
    /// See [`Residual`](super::proxy::Residual).
    pub tail: f32,
}

impl TreeNode {
    /// Its net is the surface.
    pub const EXACT: u32 = 0;
    /// Its net is near the surface.
    pub const PROXY: u32 = 1;
    /// It has no net.
    pub const FORK: u32 = 2;
}

/// A tree, applied to some points.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tree {
    /// From here up to the root are copies of the deep leaves at its corners, which spare a search.
    pub first_node: u32,
    pub root: u32,
    /// In [`PatchTrees::supports`], both in fours. The last four are filled up with the first point.
    pub first_support: u32,
    pub support_count: u32,
}

#[derive(Debug, Default)]
pub(crate) struct PatchTrees {
    /// Makes the refined points from the cage's. They are numbered on from those.
    pub refinement: Stencils,
    /// Where the trees of each face start, and then their number. A face has one, or five.
    pub face_starts: Vec<u32>,
    pub trees: Vec<Tree>,
    pub supports: Vec<[u32; 4]>,
    pub nodes: Vec<TreeNode>,
    pub weights: Vec<[f32; 4]>,
    /// No leaf is farther from the surface than this many times the radius of its tree's supports.
    pub accuracy: f64,
}

/// What tells trees apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Plant {
    /// All levels of a whole face.
    Whole(NodeId),
    /// Only the root of a face that has quadrants.
    Root(NodeId),
    /// Only the root of a face that has quadrants, and with no net.
    BareRoot,
    /// All levels of the quadrant with this number.
    Quadrant(NodeId, usize),
}

impl PatchTrees {
    /// For a cage of `vertex_count` vertices. `None` if the matrices would take over `most_bytes`.
    pub fn new(analysis: &Analysis, vertex_count: usize, most_bytes: usize) -> Option<Self> {
        let mut planter = Planter {
            made: Self::default(),
            vertex_count,
            refined: HashMap::default(),
            numbers: HashMap::default(),
            plants: Vec::new(),
        };
        for root in &analysis.roots {
            let trees = planter.made.trees.len() as u32;
            planter.made.face_starts.push(trees);
            planter.add_face(analysis, root.node, root.first_step, &root.supports);
        }
        let Planter {
            mut made,
            mut plants,
            ..
        } = planter;
        strip_rare_roots(&mut plants, &made.trees);
        made.face_starts.push(made.trees.len() as u32);

        let proxies = Proxies::new(&analysis.nodes);
        let mut places = Vec::with_capacity(plants.len());
        let mut matrices = HashMap::default();
        for plants in plants.chunks(TREES_AT_ONCE) {
            let grow = |&plant: &Plant| Grown::new(&proxies, plant);
            for grown in parallel::map(plants, grow) {
                places.push(made.add_nodes(grown, &mut matrices));
            }
            if size_of_val(made.weights.as_slice()) > most_bytes {
                return None;
            }
        }
        for tree in &mut made.trees {
            [tree.first_node, tree.root] = places[tree.root as usize];
        }
        Some(made)
    }

    #[inline]
    pub fn of_face(&self, face: usize) -> &[Tree] {
        &self.trees[self.face_starts[face] as usize..self.face_starts[face + 1] as usize]
    }

    #[inline]
    pub fn supports_of(&self, tree: &Tree) -> &[u32] {
        self.supports[tree.first_support as usize..][..tree.support_count as usize].as_flattened()
    }

    /// Returns the tree's first node and its root. Nodes with equal matrices share one.
    fn add_nodes(&mut self, grown: Grown, matrices: &mut HashMap<Vec<[u32; 4]>, u32>) -> [u32; 2] {
        let mut nodes = grown.nodes;
        for (node, matrix) in nodes.iter_mut().zip(grown.matrices) {
            let bits = bytemuck::cast_slice(&matrix).to_vec();
            node.weights = *matrices.entry(bits).or_insert_with(|| {
                self.weights.extend_from_slice(&matrix);
                (self.weights.len() - matrix.len()) as u32
            });
        }
        let first = self.nodes.len() as u32;
        let copies = grown.corner_leaves.iter().map(|&leaf| nodes[leaf]);
        self.nodes.extend(copies);
        let root = self.nodes.len() as u32;
        self.nodes.extend(nodes);
        self.accuracy = self.accuracy.max(grown.accuracy);
        [first, root]
    }
}

/// Leaves only the commonest roots their nets. `trees` have their numbers among the `plants`.
fn strip_rare_roots(plants: &mut [Plant], trees: &[Tree]) {
    let mut uses = vec![0u32; plants.len()];
    for tree in trees {
        uses[tree.root as usize] += 1;
    }
    let is_root = |&number: &u32| matches!(plants[number as usize], Plant::Root(_));
    let roots = (0..plants.len() as u32).filter(is_root);
    let mut roots: Vec<(u32, u32)> = roots
        .map(|number| (uses[number as usize], number))
        .collect();
    roots.sort_unstable();
    for &(_, number) in roots.iter().rev().skip(MOST_ROOTS) {
        plants[number as usize] = Plant::BareRoot;
    }
}

/// Finds the trees and the supports of each face.
struct Planter {
    made: PatchTrees,
    vertex_count: usize,
    /// The number of each refined point, by its terms, so that faces share them.
    refined: HashMap<Vec<(u32, u32)>, u32>,
    numbers: HashMap<Plant, u32>,
    plants: Vec<Plant>,
}

impl Planter {
    fn add_face(
        &mut self,
        analysis: &Analysis,
        node: NodeId,
        first_step: Option<StencilsId>,
        supports: &[u32],
    ) {
        let nodes = &analysis.nodes;
        match (first_step, &nodes.nodes[node].kind) {
            (Some(step), _) => {
                let supports = self.refine(&nodes.stencils[step], supports);
                self.add_tree(Plant::Whole(node), &supports);
            }
            (None, Kind::Split { children, cap }) if cap.is_none() => {
                self.add_tree(Plant::Root(node), supports);
                for (index, child) in children.iter().enumerate() {
                    let supports = self.refine(&nodes.stencils[child.supports], supports);
                    self.add_tree(Plant::Quadrant(child.node, index), &supports);
                }
            }
            _ => self.add_tree(Plant::Whole(node), supports),
        }
    }

    /// Until the trees have been made, the `root` of each is its number among the plants.
    fn add_tree(&mut self, plant: Plant, supports: &[u32]) {
        let root = *self.numbers.entry(plant).or_insert_with(|| {
            self.plants.push(plant);
            self.plants.len() as u32 - 1
        });
        self.made.trees.push(Tree {
            first_node: 0,
            root,
            first_support: self.made.supports.len() as u32,
            support_count: supports.len().div_ceil(4) as u32,
        });
        for four in supports.chunks(4) {
            let filled = std::array::from_fn(|k| *four.get(k).unwrap_or(&supports[0]));
            self.made.supports.push(filled);
        }
    }

    /// The numbers of the points that `step` makes from the cage's vertices at `supports`.
    fn refine(&mut self, step: &Stencils, supports: &[u32]) -> Vec<u32> {
        let number_of = |stencil: u32| {
            let terms = step.terms_of(stencil).iter();
            let mut terms: Vec<(u32, f64)> = terms
                .map(|term| (supports[term.point as usize], term.weight))
                .collect();
            let mut key: Vec<(u32, u32)> = (terms.iter())
                .map(|&(point, weight)| (point, (weight as f32).to_bits()))
                .collect();
            key.sort_unstable();
            *self.refined.entry(key).or_insert_with(|| {
                let refinement = &mut self.made.refinement;
                refinement.push(&mut terms);
                (self.vertex_count + refinement.ends.len() - 1) as u32
            })
        };
        (0..step.ends.len() as u32).map(number_of).collect()
    }
}

/// One tree, before it has its place in the tables.
struct Grown {
    scheme: Scheme,
    nodes: Vec<TreeNode>,
    matrices: Vec<Vec<[f32; 4]>>,
    corner_leaves: Vec<usize>,
    accuracy: f64,
}

impl Grown {
    fn new(proxies: &Proxies, plant: Plant) -> Self {
        let scheme = proxies.nodes.scheme;
        let mut grown = Self {
            scheme,
            nodes: Vec::new(),
            matrices: Vec::new(),
            corner_leaves: Vec::new(),
            accuracy: 0.0,
        };
        let (node, domain, levels) = match plant {
            Plant::Whole(node) => (node, Domain::WHOLE, MAX_DEPTH),
            Plant::Root(node) => (node, Domain::WHOLE, 0),
            Plant::Quadrant(node, index) => {
                (node, Domain::WHOLE.child(scheme, index), MAX_DEPTH - 1)
            }
            Plant::BareRoot => {
                grown.push(None, Domain::WHOLE);
                return grown;
            }
        };
        let supports = Weights::identity(proxies.nodes.support_count(node));
        grown.grow(proxies, node, &supports, domain, levels);
        if let Plant::Root(_) = plant {
            // No vertex is taken from it.
            grown.accuracy = 0.0;
            grown.corner_leaves.clear();
        }
        grown
    }

    /// Adds `node` with up to so many `levels` below it.
    fn grow(
        &mut self,
        proxies: &Proxies,
        node: NodeId,
        supports: &Weights,
        domain: Domain,
        levels: u32,
    ) {
        let nodes = proxies.nodes;
        let is_fork = self.scheme == Scheme::Loop
            && matches!(nodes.nodes[node].kind, Kind::Split { cap: None, .. });
        let proxy = (!is_fork).then(|| proxies.get(node, supports));
        let distance = match &proxy {
            Some(proxy) => (proxy.residual.as_ref()).map_or(0.0, |residual| residual.worst()),
            None => f64::INFINITY,
        };
        let index = self.push(proxy, domain);
        if levels == 0 || distance <= ACCURACY {
            self.accuracy = self.accuracy.max(distance);
            if levels + SHALLOW < MAX_DEPTH && domain.has_corner_of_face(self.scheme) {
                self.corner_leaves.push(index);
            }
            return;
        }
        for (portion, domain) in nodes.portions(node, domain) {
            match portion {
                Portion::Node(child, step) => {
                    let supports = supports.then(&nodes.stencils[step]);
                    self.grow(proxies, child, &supports, domain, levels - 1);
                }
                Portion::Strip(net) => {
                    let net = supports.then(&nodes.stencils[net]);
                    self.push(Some(Proxy::exact(net)), domain);
                }
            }
        }
        self.nodes[index].size = (self.nodes.len() - index) as u32;
    }

    /// Adds a leaf, and returns its index.
    fn push(&mut self, mut proxy: Option<Proxy>, mut domain: Domain) -> usize {
        if self.scheme == Scheme::Loop {
            // The corners are turned until the first is the right angle.
            let turn = (0..3).find(|&k| domain.0[k].y == domain.0[(k + 1) % 3].y);
            let turn = turn.expect("every triangle has a side along the face's first");
            domain.0.rotate_left(turn);
            let mut turned = Domain::WHOLE;
            turned.0.rotate_left(turn);
            if let Some(proxy) = proxy.as_mut().filter(|_| turn > 0) {
                proxy.net = turned.restrict(self.scheme, &proxy.net);
            }
        }
        let fixed = |at: DVec2| UVec2::new(to_fixed(at.x), to_fixed(at.y));
        let residual = proxy.as_ref().and_then(|proxy| proxy.residual.as_ref());
        self.nodes.push(TreeNode {
            area: Rectangle {
                low: fixed(domain.0[0]),
                high: fixed(domain.far_corner()),
            },
            weights: 0,
            size: 1,
            kind: match (&proxy, residual) {
                (None, _) => TreeNode::FORK,
                (_, None) => TreeNode::EXACT,
                _ => TreeNode::PROXY,
            },
            tail: residual.map_or(0.0, |residual| residual.tail as f32),
        });
        self.matrices
            .push(proxy.as_ref().map_or(Vec::new(), matrix));
        self.nodes.len() - 1
    }
}

/// The form that [`TreeNode::weights`] describes.
fn matrix(proxy: &Proxy) -> Vec<[f32; 4]> {
    let modes = proxy.residual.as_ref().map(|residual| &residual.modes);
    let height = NET_ROWS + modes.map_or(0, |_| MODE_COUNT);
    let columns = proxy.net.columns();
    let mut matrix = vec![[0.0; 4]; columns.next_multiple_of(4) * height / 4];
    let slots = matrix.as_flattened_mut().chunks_exact_mut(height);
    for (support, column) in slots.take(columns).enumerate() {
        let first = proxy.net.row(0)[support];
        for (slot, row) in column.iter_mut().zip(proxy.net.rows()) {
            *slot = (row[support] - first) as f32;
        }
        column[0] = first as f32;
        let rows = modes.into_iter().flat_map(Weights::rows);
        for (slot, row) in column[NET_ROWS..].iter_mut().zip(rows) {
            *slot = row[support] as f32;
        }
    }
    matrix
}
