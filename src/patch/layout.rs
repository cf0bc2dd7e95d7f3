//! How a face's parameter square is shared among its pieces. A layout knows no surface, so faces
//! of the same build have one between them.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, UVec2, Vec2};

/// The end of a face's parameters, and of a seam's. They are fixed-point numbers, so that every
/// stage agrees on them, and they are as fine at one end as at the other.
pub(crate) const ONE: u32 = 1 << 30;

pub(crate) fn to_fixed(t: f64) -> u32 {
    (t * f64::from(ONE)).round() as u32
}

pub(crate) fn from_fixed(position: u32) -> f64 {
    f64::from(position) / f64::from(ONE)
}

/// The product of fixed-point numbers, rounded as the shaders round it.
pub(crate) fn multiply_fixed(a: u32, b: u32) -> u32 {
    let [a_high, a_low] = [a >> 15, a & 0x7fff];
    let [b_high, b_low] = [b >> 15, b & 0x7fff];
    a_high * b_high + ((a_high * b_low + a_low * b_high) >> 15)
}

/// The parameters of a face that a piece's net covers.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rectangle {
    pub low: UVec2,
    pub high: UVec2,
}

impl Rectangle {
    pub const WHOLE: Self = Self {
        low: UVec2::ZERO,
        high: UVec2::splat(ONE),
    };

    /// The piece's own parameters at the face's parameters `at`.
    #[inline]
    pub fn local(self, at: UVec2) -> Vec2 {
        at.wrapping_sub(self.low).as_ivec2().as_vec2() / (self.high - self.low).as_vec2()
    }

    /// Counter-clockwise from `low`.
    pub fn corners(self) -> [UVec2; 4] {
        [
            self.low,
            self.low.with_x(self.high.x),
            self.high,
            self.low.with_y(self.high.y),
        ]
    }
}

pub(crate) fn to_parameters(at: UVec2) -> DVec2 {
    at.as_dvec2() / f64::from(ONE)
}

/// The nearest point of a face, in fixed point.
pub(crate) fn from_parameters(at: Vec2) -> UVec2 {
    (at.clamp(Vec2::ZERO, Vec2::ONE) * ONE as f32).as_uvec2()
}

/// A node of the tree that finds the piece under a point. Each branch is another fork, or a piece
/// with [`Fork::LEAF`] set.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Fork {
    /// Which of [`Fork::coordinates`] it looks at.
    pub coordinate: u32,
    pub threshold: u32,
    pub below: u32,
    pub above: u32,
}

impl Fork {
    pub const LEAF: u32 = 1 << 31;

    /// u and v; and for a triangle, whose tip is the side v = 0, the weights of its other corners.
    #[inline]
    pub fn coordinates(at: UVec2) -> [u32; 4] {
        let second = multiply_fixed(at.x, at.y);
        [at.x, at.y, second, at.y - second]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub pieces: Vec<Rectangle>,
    /// The root comes last. A lone piece has none.
    pub forks: Vec<Fork>,
    /// The lines in u and in v on which curvature is sampled, from 0 to [`ONE`]. Every piece
    /// starts and ends on one.
    pub lattice: [Vec<u32>; 2],
}

impl Layout {
    /// One piece, with a lattice of `spans` each way.
    pub fn lone(spans: u32) -> Self {
        Self::grid([&[0, ONE], &[0, ONE]], spans)
    }

    /// A piece between each two `borders` in u and in v, u fastest, with at least `spans` of the
    /// lattice each way.
    pub fn grid(borders: [&[u32]; 2], spans: u32) -> Self {
        let mut layout = Self::default();
        for &[bottom, top] in borders[1].array_windows() {
            for &[left, right] in borders[0].array_windows() {
                layout.add_piece(Rectangle {
                    low: UVec2::new(left, bottom),
                    high: UVec2::new(right, top),
                });
            }
        }
        let counts = borders.map(|borders| borders.len() - 1);
        layout.add_forks(borders, [0, 0], counts);
        for (axis, borders) in borders.into_iter().enumerate() {
            // The more pieces share a face, the less each of them needs.
            let each = (spans / counts[axis] as u32).max(spans / 4).max(1);
            for &[start, end] in borders.array_windows() {
                layout.add_lines(axis, [start, end], each);
            }
        }
        layout.finish();
        layout
    }

    /// Halves the block of pieces from `first` up to `end`, again and again.
    fn add_forks(&mut self, borders: [&[u32]; 2], first: [usize; 2], end: [usize; 2]) -> u32 {
        let Some(axis) = (0..2).find(|&axis| end[axis] - first[axis] > 1) else {
            return Fork::LEAF | (first[1] * (borders[0].len() - 1) + first[0]) as u32;
        };
        let middle = first[axis].midpoint(end[axis]);
        let mut lower_end = end;
        lower_end[axis] = middle;
        let mut upper_first = first;
        upper_first[axis] = middle;
        let below = self.add_forks(borders, first, lower_end);
        let above = self.add_forks(borders, upper_first, end);
        self.add_fork(axis, borders[axis][middle], below, above)
    }

    /// Returns the branch that leads to the piece.
    pub fn add_piece(&mut self, piece: Rectangle) -> u32 {
        self.pieces.push(piece);
        Fork::LEAF | (self.pieces.len() as u32 - 1)
    }

    /// Returns the branch that leads to the fork.
    pub fn add_fork(&mut self, coordinate: usize, threshold: u32, below: u32, above: u32) -> u32 {
        self.forks.push(Fork {
            coordinate: coordinate as u32,
            threshold,
            below,
            above,
        });
        self.forks.len() as u32 - 1
    }

    /// Adds lines to the lattice that cut `start..end` into so many equal `spans`.
    pub fn add_lines(&mut self, axis: usize, [start, end]: [u32; 2], spans: u32) {
        let line =
            |k: u32| start + (u64::from(end - start) * u64::from(k) / u64::from(spans)) as u32;
        self.lattice[axis].extend((0..=spans).map(line));
    }

    /// Puts the lattice in order.
    pub fn finish(&mut self) {
        for lines in &mut self.lattice {
            lines.sort_unstable();
            lines.dedup();
        }
    }

    /// The piece under `at`.
    #[inline]
    pub fn locate(&self, at: UVec2) -> usize {
        let Some(mut fork) = self.forks.last() else {
            return 0;
        };
        let coordinates = Fork::coordinates(at);
        loop {
            let is_below = coordinates[fork.coordinate as usize] < fork.threshold;
            let branch = if is_below { fork.below } else { fork.above };
            if branch >= Fork::LEAF {
                return (branch - Fork::LEAF) as usize;
            }
            fork = &self.forks[branch as usize];
        }
    }
}

/// The spans of the lattice across one patch, in a model of so many. A large model gets a coarse
/// lattice, which saves memory and time; its patches are small, and need few triangles anyway.
pub(crate) fn lattice_spans(patches: usize) -> u32 {
    match patches {
        ..=256 => 32,
        257..8_000 => 16,
        8_000..32_000 => 8,
        32_000..128_000 => 4,
        _ => 2,
    }
}
