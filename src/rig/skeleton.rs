//! A hierarchy of nodes, and forward kinematics over it.

use glam::{DAffine3, DQuat, DVec3};

use super::{RigError, check_index};

/// A scale, then a rotation, then a translation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Transform {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl Transform {
    /// Changes nothing.
    pub const IDENTITY: Self = Self::from_translation(DVec3::ZERO);

    /// Only moves.
    pub const fn from_translation(translation: DVec3) -> Self {
        Self {
            translation,
            rotation: DQuat::IDENTITY,
            scale: DVec3::ONE,
        }
    }

    /// Any shear is lost. The matrix must not be flat.
    pub(crate) fn of_matrix(matrix: DAffine3) -> Self {
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        Self {
            translation,
            rotation: rotation.normalize(),
            scale,
        }
    }

    /// This transform as a matrix.
    pub fn matrix(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

/// A joint, or anything else that has a place in the hierarchy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// It may be empty.
    pub name: String,
    /// The node that it moves with.
    pub parent: Option<usize>,
    /// Its transform when nothing moves it.
    pub rest: Transform,
    /// A fixed matrix between the parent and that transform, for what a [`Transform`] cannot hold, such as a shear.
    pub frame: DAffine3,
}

impl Node {
    /// A node with no name, directly under its parent.
    pub fn new(parent: Option<usize>, rest: Transform) -> Self {
        Self {
            name: String::new(),
            parent,
            rest,
            frame: DAffine3::IDENTITY,
        }
    }

    /// Has it rest at `matrix`. That is taken apart if it loses no more than this `share` of its
    /// scale, so that a clip or a solver can replace its rotation.
    pub(crate) fn rest_at(&mut self, matrix: DAffine3, share: f64) {
        let is_whole = |parts: &Transform| {
            parts
                .matrix()
                .abs_diff_eq(matrix, share * parts.scale.abs().max_element())
        };
        let has_parts = matrix.is_finite() && matrix.matrix3.determinant() != 0.0;
        (self.rest, self.frame) = match has_parts.then(|| Transform::of_matrix(matrix)) {
            Some(parts) if is_whole(&parts) => (parts, DAffine3::IDENTITY),
            _ => (Transform::IDENTITY, matrix),
        };
    }
}

/// A forest of nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Skeleton {
    nodes: Vec<Node>,
    /// Parents come before their children.
    order: Vec<usize>,
    morph_weights: Vec<f64>,
}

/// Where the nodes of a [`Skeleton`] are at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Pose {
    /// Each node's transform. After changing any, call [`Skeleton::update`].
    pub locals: Vec<Transform>,
    /// The weights that [`Morph`](super::Morph)s refer to.
    pub morph_weights: Vec<f64>,
    worlds: Vec<DAffine3>,
}

impl Pose {
    /// From each node's coordinates to the model's.
    pub fn worlds(&self) -> &[DAffine3] {
        &self.worlds
    }

    /// Where a node is in the model.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn position(&self, node: usize) -> DVec3 {
        self.worlds[node].translation
    }
}

impl Skeleton {
    /// The nodes may come in any order.
    ///
    /// # Errors
    /// If a parent does not exist, or a node is its own ancestor.
    pub fn new(nodes: Vec<Node>) -> Result<Self, RigError> {
        let mut order = Vec::with_capacity(nodes.len());
        let mut climbed_from = vec![None; nodes.len()];
        for start in 0..nodes.len() {
            let first = order.len();
            let mut next = Some(start);
            while let Some(node) = next {
                check_index("node", node, nodes.len())?;
                match climbed_from[node] {
                    Some(earlier) if earlier == start => return Err(RigError::Cycle(node)),
                    Some(_) => break,
                    None => (climbed_from[node], next) = (Some(start), nodes[node].parent),
                }
                order.push(node);
            }
            order[first..].reverse();
        }
        Ok(Self {
            nodes,
            order,
            morph_weights: Vec::new(),
        })
    }

    /// Gives its poses morph weights, which are these at rest.
    #[must_use]
    pub fn with_morph_weights(self, morph_weights: Vec<f64>) -> Self {
        Self {
            morph_weights,
            ..self
        }
    }

    /// The nodes, in the order that they were given.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// `node`, its parent, and so on up to a root.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(node), |&node| self.nodes.get(node)?.parent)
    }

    /// The pose in which nothing has moved.
    pub fn rest_pose(&self) -> Pose {
        let mut pose = Pose {
            locals: Vec::new(),
            morph_weights: Vec::new(),
            worlds: Vec::new(),
        };
        self.reset(&mut pose);
        self.update(&mut pose);
        pose
    }

    /// Puts the transforms and morph weights of `pose` back to rest.
    pub fn reset(&self, pose: &mut Pose) {
        pose.locals.clear();
        pose.locals.extend(self.nodes.iter().map(|node| node.rest));
        pose.morph_weights.clone_from(&self.morph_weights);
    }

    /// Forward kinematics: computes [`Pose::worlds`] from [`Pose::locals`].
    pub fn update(&self, pose: &mut Pose) {
        pose.locals.resize(self.nodes.len(), Transform::IDENTITY);
        pose.worlds.resize(self.nodes.len(), DAffine3::IDENTITY);
        for &node in &self.order {
            pose.worlds[node] = self.base(node, pose) * pose.locals[node].matrix();
        }
    }

    /// From the coordinates that a node's transform leads to, to the model's.
    pub(crate) fn base(&self, node: usize, pose: &Pose) -> DAffine3 {
        let Node { parent, frame, .. } = self.nodes[node];
        parent.map_or(frame, |parent| pose.worlds[parent] * frame)
    }
}
