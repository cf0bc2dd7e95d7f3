//! Vertices that follow a pose: morph targets first, and then linear blend skinning.

use glam::{DAffine3, DMat4, DVec3, Mat4};

use super::blend::{self, Block, Influences, LANES, Matrix, SkinVertex};
use super::dual_quaternion::{self, Factors};
use super::{Pose, RigError, check_index};
use crate::hashed::HashMap;

/// A node that moves vertices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// Its number in the skeleton.
    pub node: usize,
    /// From the coordinates of the vertices at rest to the node's.
    pub inverse_bind: DAffine3,
}

/// A morph target.
#[derive(Clone, Debug, PartialEq)]
pub struct Morph {
    /// The entry of [`Pose::morph_weights`] that scales it.
    pub weight: usize,
    /// The vertices that it moves, and how far at a weight of 1.
    pub offsets: Vec<(u32, SkinVertex)>,
}

/// How the joints of a vertex are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Method {
    #[default]
    Linear,
    DualQuaternion,
}

/// Vertices at rest, and what moves them.
#[derive(Clone, Debug)]
pub struct Skin {
    joints: Vec<Joint>,
    groups: Vec<[u32; 4]>,
    count: usize,
    rest: Vec<Block>,
    /// `sets` for each lane of those blocks.
    influences: Vec<Influences>,
    sets: usize,
    morphs: Vec<Morph>,
    origin: DVec3,
    pub(crate) method: Method,
    /// It has its full size from the start, so that no pose allocates.
    pub(crate) scratch: Scratch,
}

/// Room for the work on one pose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    palette: Vec<Matrix>,
    morphed: Vec<Block>,
}

impl Skin {
    /// `influences` has the same number of (joint, weight) pairs for each vertex, however many that is.
    /// Weights are scaled to sum to 1. Where they are all 0, the vertex follows its first joint.
    ///
    /// # Errors
    /// If the counts disagree, a joint does not exist, or a weight is negative or not finite.
    pub fn new(
        joints: Vec<Joint>,
        vertices: &[SkinVertex],
        influences: &[(u32, f32)],
    ) -> Result<Self, RigError> {
        let each = influences.len().checked_div(vertices.len()).unwrap_or(1);
        if each == 0 || each * vertices.len() != influences.len() {
            return Err(RigError::Invalid(
                "every vertex needs the same number of influences, and at least one",
            ));
        }
        let sets = each.div_ceil(4);
        let mut packed = Vec::with_capacity(sets * vertices.len());
        let mut groups = Vec::new();
        let mut numbers = HashMap::default();
        for own in influences.chunks_exact(each) {
            for &(joint, _) in own {
                check_index("joint", joint as usize, joints.len())?;
            }
            let sum: f32 = own.iter().map(|&(_, weight)| weight).sum();
            if !sum.is_finite() || own.iter().any(|&(_, weight)| weight < 0.0) {
                return Err(RigError::Invalid(
                    "a weight is negative or not a finite number",
                ));
            }
            let share = |k: usize| match own.get(k) {
                Some(&(joint, weight)) if sum > 0.0 => (joint, weight / sum),
                _ => (own[0].0, f32::from(k == 0)),
            };
            for set in (0..sets).map(|set| [0, 1, 2, 3].map(|k| share(4 * set + k))) {
                let group = *numbers
                    .entry(set.map(|(joint, _)| joint))
                    .or_insert_with_key(|&group| {
                        groups.push(group);
                        groups.len() as u32 - 1
                    });
                packed.push((group, set.map(|(_, weight)| weight)));
            }
        }
        Ok(Self {
            groups,
            ..Self::pack(joints, vertices, packed, sets)
        })
    }

    /// Like [`Skin::new`], with a list of any length for each vertex.
    pub(crate) fn of_lists(
        joints: Vec<Joint>,
        vertices: &[SkinVertex],
        influences: &[Vec<(u32, f32)>],
    ) -> Result<Self, RigError> {
        let most = influences.iter().map(Vec::len).max().unwrap_or(1);
        let padding = std::iter::repeat((0, 0.0));
        let padded = (influences.iter())
            .flat_map(|own| own.iter().copied().chain(padding.clone()).take(most));
        Self::new(joints, vertices, &padded.collect::<Vec<_>>())
    }

    fn pack(
        joints: Vec<Joint>,
        vertices: &[SkinVertex],
        mut influences: Vec<Influences>,
        sets: usize,
    ) -> Self {
        let mut rest = vec![Block::default(); vertices.len().div_ceil(LANES)];
        for (index, &vertex) in vertices.iter().enumerate() {
            add(&mut rest, index, vertex, 1.0);
        }
        influences.resize(rest.len() * LANES * sets, Influences::default());
        let morphs = Vec::new();
        let scratch = Scratch {
            palette: vec![Matrix::default(); joints.len()],
            morphed: Vec::new(),
        };
        Self {
            joints,
            groups: Vec::new(),
            count: vertices.len(),
            rest,
            influences,
            sets,
            morphs,
            origin: DVec3::ZERO,
            method: Method::Linear,
            scratch,
        }
    }

    /// Gives it morph targets.
    ///
    /// # Errors
    /// If one moves a vertex that does not exist.
    pub fn with_morphs(mut self, morphs: Vec<Morph>) -> Result<Self, RigError> {
        let moved = morphs.iter().flat_map(|morph| &morph.offsets);
        for &(vertex, _) in moved {
            check_index("vertex", vertex as usize, self.count)?;
        }
        if !morphs.is_empty() {
            self.scratch.morphed = self.rest.clone();
        }
        Ok(Self { morphs, ..self })
    }

    /// Measures the positions that it writes from `origin`, which keeps a far-off model precise.
    pub fn set_origin(&mut self, origin: DVec3) {
        self.origin = origin;
    }

    /// A skin of only these vertices, in this order. They may repeat.
    ///
    /// # Errors
    /// If one does not exist.
    pub fn select(&self, vertices: &[u32]) -> Result<Self, RigError> {
        for &vertex in vertices {
            check_index("vertex", vertex as usize, self.count)?;
        }
        let mut places: Vec<(u32, u32)> = vertices.iter().copied().zip(0..).collect();
        places.sort_unstable();
        let copies = |&(vertex, offset): &(u32, SkinVertex)| {
            let later = &places[places.partition_point(|&(old, _)| old < vertex)..];
            later
                .iter()
                .take_while(move |&&(old, _)| old == vertex)
                .map(move |&(_, new)| (new, offset))
        };
        let morph = |morph: &Morph| Morph {
            offsets: morph.offsets.iter().flat_map(copies).collect(),
            ..*morph
        };
        let own = |&vertex: &u32| &self.influences[vertex as usize * self.sets..][..self.sets];
        let rest: Vec<SkinVertex> = vertices
            .iter()
            .map(|&vertex| self.vertex(vertex as usize))
            .collect();
        let influences = vertices.iter().flat_map(own).copied().collect();
        let selected = Self::pack(self.joints.clone(), &rest, influences, self.sets);
        Self {
            groups: self.groups.clone(),
            origin: self.origin,
            method: self.method,
            ..selected
        }
        .with_morphs(self.morphs.iter().map(morph).collect())
    }

    /// The vertices at rest.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = SkinVertex> + '_ {
        (0..self.count).map(|index| self.vertex(index))
    }

    /// The joints that [`Skin::influences`] refer to.
    pub fn joints(&self) -> &[Joint] {
        &self.joints
    }

    /// The (joint, weight) pairs of a vertex. The weights are over 0, and sum to 1.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn influences(&self, vertex: usize) -> impl Iterator<Item = (u32, f32)> + '_ {
        let sets = &self.influences[..self.count * self.sets][vertex * self.sets..][..self.sets];
        let pairs =
            |&(group, weights): &Influences| self.groups[group as usize].into_iter().zip(weights);
        sets.iter()
            .flat_map(pairs)
            .filter(|&(_, weight)| weight > 0.0)
    }

    /// Its morph targets. Several may have the same weight.
    pub fn morphs(&self) -> &[Morph] {
        &self.morphs
    }

    pub(crate) fn vertex(&self, index: usize) -> SkinVertex {
        vertex_of(&self.rest, index)
    }

    /// Whether the pose turns a vertex's surroundings inside out, so that its triangles must be wound the other way.
    /// It is judged by the vertex's first joint.
    pub(crate) fn is_mirrored(&self, pose: &Pose, vertex: usize) -> bool {
        let joint = self
            .influences
            .get(vertex * self.sets)
            .map(|&(group, _)| self.joints[self.groups[group as usize][0] as usize]);
        let matrix = joint.and_then(|joint| {
            Some(pose.worlds().get(joint.node)?.matrix3 * joint.inverse_bind.matrix3)
        });
        matrix.is_some_and(|matrix| matrix.determinant() < 0.0)
    }

    /// Writes the vertices in `pose`, with SIMD and on all threads, and allocates nothing.
    /// Normals are of unit length, and right under any scale.
    ///
    /// # Errors
    /// If `output` has another length than the vertices, or the pose lacks a node.
    pub fn apply(&mut self, pose: &Pose, output: &mut [SkinVertex]) -> Result<(), RigError> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = self.apply_with(&mut scratch, pose, output);
        self.scratch = scratch;
        outcome
    }

    /// [`Skin::apply`] in a copy of its `scratch`, for a caller who shares the skin.
    pub(crate) fn apply_with(
        &self,
        scratch: &mut Scratch,
        pose: &Pose,
        output: &mut [SkinVertex],
    ) -> Result<(), RigError> {
        if output.len() != self.count {
            return Err(RigError::Invalid(
                "the output must have room for exactly the skin's vertices",
            ));
        }
        let Scratch { palette, morphed } = scratch;
        for (matrix, joint) in palette.iter_mut().zip(&self.joints) {
            let world = pose
                .worlds()
                .get(joint.node)
                .ok_or(RigError::Index("node", joint.node))?;
            let mut whole = *world * joint.inverse_bind;
            whole.translation -= self.origin;
            *matrix = Matrix(DMat4::from(whole).as_mat4().to_cols_array());
        }
        let weights = self.morphs.iter().map(|morph| {
            pose.morph_weights
                .get(morph.weight)
                .map_or(0.0, |&weight| weight as f32)
        });
        let weighted = self.morphs.iter().zip(weights);
        let mut active = weighted.filter(|&(_, weight)| weight != 0.0).peekable();
        let is_morphed = active.peek().is_some();
        if is_morphed {
            morphed.copy_from_slice(&self.rest);
        }
        for (morph, weight) in active {
            for &(vertex, offset) in &morph.offsets {
                add(morphed, vertex as usize, offset, weight);
            }
        }
        let input = if is_morphed { &*morphed } else { &self.rest };
        match self.method {
            Method::Linear => {
                let matrices = (&palette[..], &self.groups[..]);
                blend::skin(matrices, &self.influences, self.sets, input, output);
            }
            Method::DualQuaternion => self.blend_dual_quaternions(palette, input, output),
        }
        Ok(())
    }

    fn blend_dual_quaternions(
        &self,
        palette: &[Matrix],
        input: &[Block],
        output: &mut [SkinVertex],
    ) {
        let factors = |matrix: &Matrix| {
            let matrix = Mat4::from_cols_array(&matrix.0).as_dmat4();
            Factors::of(&DAffine3::from_mat4(matrix))
        };
        let joints: Vec<Factors> = palette.iter().map(factors).collect();
        let mut influences = Vec::new();
        for (index, posed) in output.iter_mut().enumerate() {
            influences.clear();
            for (joint, weight) in self.influences(index) {
                influences.push((joints[joint as usize], f64::from(weight)));
            }
            *posed = dual_quaternion::skin(vertex_of(input, index), &influences);
        }
    }
}

fn vertex_of(blocks: &[Block], index: usize) -> SkinVertex {
    bytemuck::cast(blocks[index / LANES].map(|row| row[index % LANES]))
}

fn add(blocks: &mut [Block], index: usize, vertex: SkinVertex, weight: f32) {
    let coordinates: [f32; 6] = bytemuck::cast(vertex);
    for (row, x) in blocks[index / LANES].iter_mut().zip(coordinates) {
        row[index % LANES] += weight * x;
    }
}
