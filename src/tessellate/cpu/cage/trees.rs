//! Finds nodes in the patch trees of a face, and makes their nets.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use glam::{UVec2, Vec2, Vec3, Vec3A, Vec4};

use super::bicubic::{self, Jet};
use super::fours::Fours;
use super::quartic;
use crate::limit::{MODE_COUNT, NET_ROWS, Tree, TreeNode};
use crate::mesh::Scheme;
use crate::patch::layout::Rectangle;
use crate::simd::larger;
use crate::tessellate::cage::CageTables;
use crate::tessellate::ruler::to_unit;

/// Below this length, an [`Evaluator::area`] is mostly rounding.
pub(super) const VANISHING: f32 = 2e-6;
/// Where the tangents vanish, the normal is taken so far toward the middle of the net.
const INWARD_STEP: f32 = 1.0 / 512.0;

/// A point of the surface.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::tessellate::cpu) struct Sample {
    pub position: Vec3,
    pub normal: Vec3,
    /// 0 if the tangents vanish there, so that the normal is from beside it.
    pub is_regular: u32,
}

/// The control points of a node, in the pose's unit.
#[derive(Clone, Copy, Default)]
pub(super) struct Net {
    pub anchor: Vec3A,
    /// The x, the y and the z of each, measured from the anchor.
    pub coordinates: [[f32; NET_ROWS]; 3],
    /// These two say how far it may be from the surface, if that was asked for. The first has
    /// the x, the y and the z of each mode.
    pub modes: [[f32; MODE_COUNT]; 3],
    pub tail: f32,
}

impl Net {
    #[inline(always)]
    pub fn point(&self, index: usize) -> Vec3A {
        let [x, y, z] = &self.coordinates;
        Vec3A::new(x[index], y[index], z[index])
    }

    #[inline(always)]
    pub fn points(&self) -> [Vec3A; NET_ROWS] {
        let mut points = [Vec3A::ZERO; NET_ROWS];
        for (index, point) in points.iter_mut().enumerate() {
            *point = self.point(index);
        }
        points
    }

    /// Makes the first point the anchor. The others are measured from it already.
    #[inline(always)]
    pub fn anchor_on_first(&mut self) {
        self.anchor += self.point(0);
        for axis in &mut self.coordinates {
            axis[0] = 0.0;
        }
    }

    /// How far it may be from the surface.
    #[inline(always)]
    pub fn residual(&self) -> f32 {
        let (fours, _) = self.modes.as_flattened().as_chunks();
        let fours = fours.iter().map(|&four| Vec4::from(four));
        let squares: Vec4 = fours.map(|four| four * four).sum();
        squares.element_sum().sqrt() + self.tail
    }

    /// How far it may be from the surface along any of these unit `directions`.
    #[inline(always)]
    pub fn residual_along(&self, directions: Fours) -> f32 {
        let [x, y, z] = &self.modes;
        let mut squares = Vec4::ZERO;
        for k in 0..MODE_COUNT {
            let along = directions.x * x[k] + directions.y * y[k] + directions.z * z[k];
            squares += along * along;
        }
        squares.max_element().sqrt() + self.tail
    }
}

/// The patch trees of a cage, with the points of one pose.
#[derive(Clone, Copy)]
pub(in crate::tessellate::cpu) struct Forest<'a> {
    pub level: Level,
    pub cage: &'a CageTables,
    points: &'a [Vec4],
}

impl<'a> Forest<'a> {
    pub fn new(level: Level, cage: &'a CageTables, points: &'a [Vec4]) -> Self {
        Self {
            level,
            cage,
            points,
        }
    }

    #[inline]
    pub fn is_loop(&self) -> bool {
        self.cage.scheme == Scheme::Loop
    }

    #[inline]
    pub fn node(&self, index: u32) -> &'a TreeNode {
        &self.cage.trees.nodes[index as usize]
    }

    /// The net of `node`, and its residual if `has_residual`.
    pub(super) fn net(&self, tree: &Tree, node: &TreeNode, has_residual: bool, net: &mut Net) {
        dispatch!(self.level, simd => match has_residual && node.kind == TreeNode::PROXY {
            true => self.multiply::<_, 3>(simd, tree, node, net),
            false => self.multiply::<_, 2>(simd, tree, node, net),
        });
    }

    /// Multiplies the supports by the first 8 · `EIGHTS` rows of the node's matrix.
    #[inline(always)]
    fn multiply<S: Simd, const EIGHTS: usize>(
        &self,
        simd: S,
        tree: &Tree,
        node: &TreeNode,
        net: &mut Net,
    ) {
        let trees = &self.cage.trees;
        let supports = trees.supports_of(tree);
        let height = NET_ROWS + MODE_COUNT * usize::from(node.kind == TreeNode::PROXY);
        let columns = trees.weights[node.weights as usize..].as_flattened();
        let first = self.points[supports[0] as usize];
        let mut sums = [[f32x8::splat(simd, 0.0); 3]; EIGHTS];
        let mut reach = Vec4::ZERO;
        for (k, &support) in supports.iter().enumerate().skip(1) {
            let offset = self.points[support as usize] - first;
            reach = reach.max(offset.abs());
            let column = &columns[k * height..][..8 * EIGHTS];
            for eight in 0..EIGHTS {
                let weights = f32x8::from_slice(simd, &column[8 * eight..][..8]);
                for axis in 0..3 {
                    let factor = f32x8::splat(simd, offset[axis]);
                    sums[eight][axis] = weights.mul_add(factor, sums[eight][axis]);
                }
            }
        }
        for (axis, own) in net.coordinates.iter_mut().enumerate() {
            own[..8].copy_from_slice(sums[0][axis].as_slice());
            own[8..].copy_from_slice(sums[1][axis].as_slice());
        }
        net.anchor = Vec3A::from_vec4(first);
        net.anchor_on_first();
        (net.modes, net.tail) = Default::default();
        if let Some(modes) = sums.get(2) {
            for (own, sum) in net.modes.iter_mut().zip(modes) {
                own.copy_from_slice(sum.as_slice());
            }
            net.tail = node.tail * reach.length();
        }
    }

    /// The face's (u, v) in the coordinates that the areas of nodes have.
    #[inline]
    fn place(&self, at: UVec2) -> UVec2 {
        if self.is_loop() {
            quartic::place(at)
        } else {
            at
        }
    }

    #[inline(always)]
    fn holds(&self, node: &TreeNode, place: UVec2) -> bool {
        if self.is_loop() {
            quartic::holds(node.area, place)
        } else {
            place.cmpge(node.area.low).all() && place.cmple(node.area.high).all()
        }
    }

    /// The leaf of `face` that holds `place`, and its tree.
    fn locate(&self, face: usize, place: UVec2) -> (&'a Tree, &'a TreeNode) {
        let trees = self.cage.trees.of_face(face);
        let tree = match trees {
            [_, quadrants @ .., last] => (quadrants.iter())
                .find(|tree| self.holds(self.node(tree.root), place))
                .unwrap_or(last),
            _ => &trees[0],
        };
        let mut index = tree.first_node;
        loop {
            let node = self.node(index);
            match self.holds(node, place) {
                true if node.size == 1 => return (tree, node),
                true => index += 1,
                false => index += node.size,
            }
        }
    }
}

/// A place in a depth-first walk over the trees of a face. The quadrants count as the children of
/// the lone node before them.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    forest: Forest<'a>,
    trees: &'a [Tree],
    /// The tree, and the node counted from its root.
    place: (usize, u32),
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(forest: Forest<'a>, face: usize) -> Self {
        Self {
            forest,
            trees: forest.cage.trees.of_face(face),
            place: (0, 0),
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.place.0 == self.trees.len()
    }

    #[inline]
    pub fn node(&self) -> &'a TreeNode {
        self.forest
            .node(self.trees[self.place.0].root + self.place.1)
    }

    /// Makes the node's net, with its residual.
    #[inline]
    pub fn load(&self, net: &mut Net) {
        self.forest
            .net(&self.trees[self.place.0], self.node(), true, net);
    }

    #[inline]
    fn has_quadrants(&self) -> bool {
        self.place.0 == 0 && self.trees.len() > 1
    }

    #[inline]
    pub fn has_children(&self) -> bool {
        self.has_quadrants() || self.node().size > 1
    }

    /// Goes to the first child.
    #[inline]
    pub fn descend(&mut self) {
        self.advance(1);
    }

    /// Goes past the node and all below it.
    #[inline]
    pub fn skip(&mut self) {
        if self.has_quadrants() {
            self.place.0 = self.trees.len();
        } else {
            self.advance(self.node().size);
        }
    }

    #[inline]
    fn advance(&mut self, nodes: u32) {
        self.place.1 += nodes;
        if self.place.1 == self.forest.node(self.trees[self.place.0].root).size {
            self.place = (self.place.0 + 1, 0);
        }
    }
}

/// Evaluates faces anywhere, by keeping the leaf that was last needed.
pub(in crate::tessellate::cpu) struct Evaluator<'a> {
    forest: Forest<'a>,
    /// The face and the leaf that `net` is of.
    loaded: Option<(usize, &'a TreeNode)>,
    net: Net,
    points: [Vec3A; NET_ROWS],
}

impl<'a> Evaluator<'a> {
    pub fn new(forest: Forest<'a>) -> Self {
        Self {
            forest,
            loaded: None,
            net: Net::default(),
            points: [Vec3A::ZERO; NET_ROWS],
        }
    }

    /// Makes the net under the (u, v) `at` of `face`, and returns the net's own parameters there.
    #[inline(always)]
    pub fn focus(&mut self, face: usize, at: UVec2) -> Vec2 {
        let place = self.forest.place(at);
        let node = match self.loaded {
            Some((own, node)) if own == face && self.forest.holds(node, place) => node,
            _ => {
                let (tree, node) = self.forest.locate(face, place);
                self.forest.net(tree, node, false, &mut self.net);
                self.points = self.net.points();
                self.loaded = Some((face, node));
                node
            }
        };
        let from_low = |to: UVec2| to.wrapping_sub(node.area.low).as_ivec2().as_vec2();
        from_low(place) / from_low(node.area.high)
    }

    /// At the (u, v) `at` of `face`. The points of the pose are measured in `unit`.
    #[inline(always)]
    pub fn sample(&mut self, face: usize, at: UVec2, unit: f32) -> Sample {
        let local = self.focus(face, at);
        let jet = self.jet(local);
        let mut normal = self.area(&jet);
        let is_regular = normal.length_squared() >= VANISHING * VANISHING;
        if !is_regular {
            let inward = local.lerp(Vec2::splat(0.4), INWARD_STEP);
            normal = self.area(&self.jet(inward));
        }
        Sample {
            position: (jet.position * unit).into(),
            normal: normal.normalize_or(Vec3A::Z).into(),
            is_regular: is_regular.into(),
        }
    }

    /// At the parameters of the net in focus.
    #[inline(always)]
    pub fn jet(&self, local: Vec2) -> Jet {
        let jet = if self.forest.is_loop() {
            quartic::jet(&self.points, local)
        } else {
            bicubic::jet(&self.points, local)
        };
        Jet {
            position: self.net.anchor + jet.position,
            ..jet
        }
    }

    /// The cross product of the tangents of `jet`, over the square of the size of the net in focus.
    #[inline(always)]
    pub fn area(&self, jet: &Jet) -> Vec3A {
        // Two corners that are next to the first.
        let [a, b] = if self.forest.is_loop() {
            [10, 14]
        } else {
            [3, 12]
        };
        let size = self.points[a].abs().max(self.points[b].abs()).max_element();
        let scale = larger(size, 1e-30).recip();
        (jet.tangents[0] * scale).cross(jet.tangents[1] * scale)
    }

    /// The share of its face that a side of the net in focus has. It is negative for one of
    /// Loop's triangles that is upside down.
    #[inline(always)]
    pub fn side(&self) -> f32 {
        let area = self.loaded.map_or(Rectangle::WHOLE, |(_, node)| node.area);
        to_unit(area.high.x.wrapping_sub(area.low.x))
    }
}
