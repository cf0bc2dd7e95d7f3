//! A patch set's topology as flat tables, which shaders and CPU stages read alike. Moving points does not change them.

use bytemuck::{Pod, Zeroable};

use super::nets::{Frame, NET_HEADER};
use super::ruler::{ONE, to_fixed};
use crate::mesh::{DirectedEdge, FaceId};
use crate::patch::{Patch, PatchSet};

pub(crate) const NONE: u32 = u32::MAX;

/// Which code evaluates a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kernel {
    /// Polynomial, and raised to degree 3 both ways.
    Cubic,
    RationalCubic,
    General,
}

impl Kernel {
    const ALL: [Self; 3] = [Self::Cubic, Self::RationalCubic, Self::General];

    fn of(patch: &Patch) -> Self {
        match (patch.degree(), patch.weights()) {
            ([..=3, ..=3], None) => Self::Cubic,
            ([..=3, ..=3], Some(_)) => Self::RationalCubic,
            _ => Self::General,
        }
    }
}

/// The fields of this and the next struct are described in `shared/tables.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PatchInfo {
    pub net: u32,
    pub kernel: u32,
    pub first_part: u32,
    pub poles: u32,
    pub degree_u: u32,
    pub degree_v: u32,
    pub part_count: u32,
    pub least_rate: u32,
    pub separable: u32,
    pub unused: [u32; 3],
}

impl PatchInfo {
    pub fn kernel(&self) -> Kernel {
        Kernel::ALL[self.kernel as usize]
    }

    pub fn degree(&self) -> [usize; 2] {
        [self.degree_u as usize, self.degree_v as usize]
    }

    /// Where the net lies in the table of nets.
    pub fn net_range(&self) -> std::ops::Range<usize> {
        let start = self.net as usize;
        start..start + NET_HEADER + ((self.degree_u + 1) * (self.degree_v + 1)) as usize
    }

    pub fn is_pole(&self, side: usize) -> bool {
        self.poles >> side & 1 != 0
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    pub patch_id: u32,
    pub side: u32,
    pub start: u32,
    pub end: u32,
    pub seam: u32,
    pub reversed: u32,
    pub corner: u32,
    pub unused: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tables {
    pub patches: Vec<PatchInfo>,
    pub frames: Vec<Frame>,
    pub parts: Vec<Part>,
    /// The part that gives each seam its shape, and the part that follows it or [`NONE`].
    pub seams: Vec<[u32; 2]>,
    /// The part that gives each corner its position.
    pub corners: Vec<u32>,
    /// The kernels that some patch needs.
    pub kernels: Vec<Kernel>,
}

impl Tables {
    pub fn new(set: &PatchSet) -> Self {
        let mesh = set.topology();
        let mut tables = Self {
            seams: vec![[NONE; 2]; mesh.edges().len()],
            corners: vec![NONE; mesh.vertices().len()],
            ..Self::default()
        };
        for (id, least_rate) in least_rates(set).into_iter().enumerate() {
            tables.add_patch(set, id, least_rate);
        }
        for vertex in mesh.vertices() {
            let edge = set.corner_edge(vertex);
            tables.corners[vertex.index()] =
                tables.seams[edge.edge().index()][usize::from(!edge.is_forward())];
        }
        let needed = |kernel: &Kernel| tables.patches.iter().any(|info| info.kernel() == *kernel);
        tables.kernels = Kernel::ALL.into_iter().filter(needed).collect();
        tables
    }

    fn add_patch(&mut self, set: &PatchSet, id: usize, least_rate: u32) {
        let patch = &set.patches()[id];
        let frame = Frame::of(set, id);
        let first_part = self.parts.len();
        let mut poles = 0;
        for side in 0..4 {
            let pole = Part {
                patch_id: id as u32,
                side,
                start: 0,
                end: ONE,
                seam: NONE,
                reversed: side / 2,
                corner: NONE,
                unused: 0,
            };
            let before = self.parts.len();
            for edge in set.topology().face_edges(FaceId::new(id)) {
                if let Some(part) = set.part(edge).filter(|part| part.side == frame.side(side)) {
                    let [start, end] = part
                        .range
                        .map(|t| to_fixed(if frame.flipped { 1.0 - t } else { t }));
                    self.add_part(set, edge, Part { start, end, ..pole });
                }
            }
            if self.parts.len() == before {
                poles |= 1 << side;
                self.parts.push(pole);
            }
        }
        self.give_poles_corners(first_part);

        let kernel = Kernel::of(patch);
        let [degree_u, degree_v] = if kernel == Kernel::General {
            frame.degree(patch)
        } else {
            [3; 2]
        };
        self.patches.push(PatchInfo {
            net: self
                .patches
                .last()
                .map_or(0, |last| last.net_range().end as u32),
            kernel: kernel as u32,
            degree_u: degree_u as u32,
            degree_v: degree_v as u32,
            first_part: first_part as u32,
            part_count: (self.parts.len() - first_part) as u32,
            poles,
            least_rate,
            separable: has_separable_weights(patch).into(),
            unused: [0; 3],
        });
        self.frames.push(frame);
    }

    fn add_part(&mut self, set: &PatchSet, edge: DirectedEdge, part: Part) {
        let seam = edge.edge().index();
        let reversed = !edge.is_forward();
        self.seams[seam][usize::from(reversed)] = self.parts.len() as u32;
        let corner = set.topology().start(edge).index() as u32;
        self.parts.push(Part {
            seam: seam as u32,
            reversed: reversed.into(),
            corner,
            ..part
        });
    }

    /// A collapsed side lies at the corner where the next edge starts. A patch with no edge gets a corner of its own.
    fn give_poles_corners(&mut self, first_part: usize) {
        let parts = &mut self.parts[first_part..];
        let mut next = parts
            .iter()
            .map(|part| part.corner)
            .find(|&corner| corner != NONE)
            .unwrap_or_else(|| {
                self.corners.push(first_part as u32);
                self.corners.len() as u32 - 1
            });
        for part in parts.iter_mut().rev() {
            if part.corner == NONE {
                part.corner = next;
            }
            next = part.corner;
        }
    }

    pub fn parts_of(&self, patch: usize) -> &[Part] {
        let info = &self.patches[patch];
        &self.parts[info.first_part as usize..][..info.part_count as usize]
    }

    /// Whether `set` has the patches and edges that these tables were made from, as far as is quick to tell.
    pub fn describes(&self, set: &PatchSet, patch: usize) -> bool {
        let same_net = |(info, given): (&PatchInfo, &Patch)| {
            let kernel = Kernel::of(given);
            kernel == info.kernel()
                && (kernel != Kernel::General || self.frames[patch].degree(given) == info.degree())
        };
        set.patches().len() == self.patches.len()
            && set.topology().edges().len() == self.seams.len()
            && self
                .patches
                .get(patch)
                .zip(set.patches().get(patch))
                .is_some_and(same_net)
    }
}

/// Revolved, extruded and swept surfaces have such weights. Six digits of agreement are within the noise of a vertex.
fn has_separable_weights(patch: &Patch) -> bool {
    let row = patch.degree()[1] + 1;
    let is_product = |weights: &[f64], k: usize| {
        (weights[k - k % row] * weights[k % row] / (weights[0] * weights[k]) - 1.0).abs() < 1e-6
    };
    patch
        .weights()
        .is_some_and(|weights| (0..weights.len()).all(|k| is_product(weights, k)))
}

/// For each patch, the lowest rate at which no two edges of the triangle mesh can join the same two points.
fn least_rates(set: &PatchSet) -> Vec<u32> {
    let mesh = set.topology();
    let mut least = vec![1; set.patches().len()];
    // Every pair of vertices that an edge joins, or that a patch's diagonal might.
    let mut chords: Vec<([usize; 2], usize)> = Vec::new();
    let mut add = |a: DirectedEdge, b: DirectedEdge| {
        let end = mesh.start(b).index();
        let start = mesh.start(a).index();
        chords.push(([start.min(end), start.max(end)], mesh.face(a).index()));
    };
    for edge in mesh.edges().map(|edge| edge.forward()) {
        add(edge, edge.reversed());
        if mesh.face(edge) == mesh.face(edge.reversed()) {
            least[mesh.face(edge).index()] = 3;
        }
    }
    for face in mesh
        .faces()
        .filter(|&face| mesh.face_edges(face).count() == 4)
    {
        for edge in mesh.face_edges(face).take(2) {
            add(edge, mesh.next(mesh.next(edge)));
        }
    }
    chords.sort_unstable();
    for group in chords.chunk_by(|a, b| a.0 == b.0) {
        let [start, end] = group[0].0;
        let rate = if start == end {
            3
        } else {
            group.len().min(2) as u32
        };
        for &(_, face) in group {
            least[face] = least[face].max(rate);
        }
    }
    least
}
