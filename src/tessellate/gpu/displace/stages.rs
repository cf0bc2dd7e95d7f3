//! The stages of a displaced mesh: for each, its shader, its entry point, and the buffers that it binds.

use crate::tessellate::gpu::displace_shader::{DisplaceShader, Evaluator};
use crate::tessellate::gpu::slot::Slot::{self, *};
use crate::tessellate::gpu::stage::{Shader, Stage, Variant};
use crate::tessellate::pattern::JobSize;
use crate::tessellate::tables::{Kernel, Summary};

/// The slots that `displace/due.wgsl` reads, and these.
macro_rules! of_vertices {
    ($($slot:ident),*) => {
        &[Occupancy, TakesAllVertices, Lists, VertexRecords, $($slot),*]
    };
}

const fn stage(shader: DisplaceShader, entry: &'static str, slots: &'static [Slot]) -> Stage {
    Stage::new(Shader::Displace(shader), entry, slots)
}

pub(super) const JUDGE: Stage = stage(
    DisplaceShader::Merge,
    "judge",
    &[Demand, Occupancy, Cells, Lists, Vertices],
);
pub(super) const PRUNE: Stage = stage(
    DisplaceShader::Merge,
    "prune",
    &[Demand, Occupancy, Cells, Lists, Totals, NextRounds],
);
pub(super) const SWEEP: Stage = stage(
    DisplaceShader::Merge,
    "sweep",
    &[Demand, Occupancy, VertexRecords, Lists, Totals, NewLookup],
);
pub(super) const SETTLE: Stage = stage(
    DisplaceShader::Adopt,
    "settle",
    &[Demand, NextOccupancy, Totals, Counters],
);
pub(super) const ENLIST: Stage = stage(
    DisplaceShader::Adopt,
    "enlist",
    of_vertices![Demand, NewLookup],
);
pub(super) const ADOPT: Stage = stage(
    DisplaceShader::Adopt,
    "adopt",
    of_vertices![Demand, Lookup, Faces, FaceRecords, Parts, Totals],
);
pub(super) const WELD: Stage = stage(
    DisplaceShader::Weld,
    "main",
    of_vertices![Parts, Displacements, Lifted, Vertices],
);
pub(super) const STITCH: Stage = stage(
    DisplaceShader::Stitch,
    "main",
    &[
        Demand,
        Occupancy,
        Faces,
        FaceRecords,
        Parts,
        Cells,
        VertexRecords,
        Lookup,
        Totals,
        Vertices,
        Triangles,
    ],
);
pub(super) const PUBLISH: Stage = stage(
    DisplaceShader::Stitch,
    "publish",
    &[Demand, Totals, Counters, Launch],
);
pub(super) const MOTION: Stage = stage(
    DisplaceShader::Motion,
    "main",
    of_vertices![Vertices, PreviousPositions],
);

/// The stages and their variants for one kind of faces.
#[derive(Clone, Debug)]
pub(super) struct Stages {
    pub evaluator: Evaluator,
    /// Those of its faces.
    pub kernels: Vec<Kernel>,
    pub is_of_cage: bool,
    pub has_textures: bool,
    pub has_roundings: bool,
    pub has_other_views: bool,
    pub is_moving: bool,
}

impl Stages {
    pub fn new(summary: &Summary) -> Self {
        Self {
            evaluator: match summary.has_trees() {
                true => Evaluator::Trees,
                false => Evaluator::Pieces,
            },
            kernels: summary.kernels.clone(),
            is_of_cage: summary.has_caps,
            has_textures: summary.has_textures,
            has_roundings: summary.has_roundings,
            has_other_views: false,
            is_moving: false,
        }
    }

    pub fn split(&self) -> Stage {
        macro_rules! with {
            ($($slot:ident),*) => {
                &[
                    Demand, Occupancy, Rounds, NextRounds, Faces, FaceRecords, Parts, Displacements,
                    Heights, Cells, VertexRecords, Lists, Totals, $($slot),*
                ]
            };
        }
        let slots: &[Slot] = match self.evaluator {
            Evaluator::Pieces => with![Nets],
            Evaluator::Trees => with![Trees, Points],
        };
        stage(DisplaceShader::Split(self.evaluator), "main", slots)
    }

    pub fn lift(&self) -> Stage {
        macro_rules! with {
            ($($slot:ident),*) => {
                of_vertices![Faces, FaceRecords, Displacements, Heights, Lifted, Vertices, $($slot),*]
            };
        }
        let slots: &[Slot] = match self.evaluator {
            Evaluator::Pieces => with![Nets],
            Evaluator::Trees => with![Trees, Points],
        };
        stage(DisplaceShader::Lift(self.evaluator), "main", slots)
    }

    /// The stage that writes each of [`Slot::STREAMS`].
    pub fn of_streams(&self) -> [Stage; 4] {
        let for_tangents: &[Slot] = match self.evaluator {
            Evaluator::Pieces => of_vertices![Faces, Nets, Vertices, Tangents],
            Evaluator::Trees => of_vertices![Faces, Trees, Points, Vertices, Tangents],
        };
        let for_attributes = of_vertices![Faces, Labels, AttributeFields, Attributes];
        [
            stage(
                DisplaceShader::Sites,
                "main",
                of_vertices![Faces, Labels, Sites],
            ),
            stage(
                DisplaceShader::Tangents(self.evaluator),
                "main",
                for_tangents,
            ),
            MOTION,
            stage(DisplaceShader::Attributes, "main", for_attributes),
        ]
    }

    /// All but those of streams.
    pub fn of_mesh(&self) -> [Stage; 11] {
        let (split, lift) = (self.split(), self.lift());
        [
            JUDGE, PRUNE, SWEEP, split, SETTLE, ENLIST, ADOPT, lift, WELD, STITCH, PUBLISH,
        ]
    }

    /// The variants that `stage` runs in, one after another. The constants that it does not read are all
    /// alike, so that it is compiled once for them.
    pub fn variants(&self, stage: Stage) -> Vec<Variant> {
        let evaluates = stage.slots.contains(&Nets) || stage.slots.contains(&Trees);
        let kernels = match stage.shader {
            Shader::Displace(DisplaceShader::Tangents(_)) => &self.kernels[..],
            // The last kernel can evaluate the faces of the others too.
            _ if evaluates => &self.kernels[self.kernels.len() - 1..],
            _ => &[Kernel::Cubic],
        };
        let halves = stage.slots.contains(&FaceRecords) && stage.slots.contains(&Parts);
        let variant = |&kernel: &Kernel| Variant {
            kernel,
            is_lone: evaluates && !self.is_of_cage,
            is_even: true,
            has_textures: evaluates && self.has_textures,
            has_roundings: halves && self.has_roundings,
            has_other_views: self.has_other_views && [JUDGE, self.split()].contains(&stage),
            is_moving: self.is_moving && stage == JUDGE,
            team: 1,
            jobs: JobSize::HARDWARE,
        };
        kernels.iter().map(variant).collect()
    }
}
