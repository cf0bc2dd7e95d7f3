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

/// The slots that the evaluator of these `stages` reads, and these.
macro_rules! with_evaluator {
    ($stages:expr, of_vertices: $($slot:ident),*) => {
        match $stages.evaluator {
            Evaluator::Pieces => of_vertices![Faces, Nets, $($slot),*] as &[Slot],
            Evaluator::Trees => of_vertices![Faces, Trees, Points, $($slot),*],
        }
    };
    ($stages:expr, $($slot:ident),*) => {
        match $stages.evaluator {
            Evaluator::Pieces => &[Faces, Nets, $($slot),*] as &[Slot],
            Evaluator::Trees => &[Faces, Trees, Points, $($slot),*],
        }
    };
}

const fn stage(shader: DisplaceShader, entry: &'static str, slots: &'static [Slot]) -> Stage {
    Stage::new(Shader::Displace(shader), entry, slots)
}

pub(super) const JUDGE: Stage = stage(
    DisplaceShader::Merge,
    "judge",
    &[Demand, Occupancy, Cells, Lists, Vertices, NextRounds],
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
        let slots = with_evaluator![
            self,
            Demand,
            Occupancy,
            Rounds,
            NextRounds,
            FaceRecords,
            Parts,
            Displacements,
            Heights,
            Cells,
            VertexRecords,
            Lists,
            Totals
        ];
        stage(DisplaceShader::Split(self.evaluator), "main", slots)
    }

    pub fn review(&self) -> Stage {
        let slots = with_evaluator![
            self,
            Demand,
            Rounds,
            FaceRecords,
            Displacements,
            Heights,
            Cells,
            Lists,
            Lifted,
            Vertices
        ];
        stage(DisplaceShader::Split(self.evaluator), "review", slots)
    }

    pub fn lift(&self) -> Stage {
        let slots = with_evaluator![
            self, of_vertices: FaceRecords, Displacements, Heights, Lifted, Vertices
        ];
        stage(DisplaceShader::Lift(self.evaluator), "main", slots)
    }

    pub fn follow(&self) -> Stage {
        let slots = with_evaluator![self, of_vertices: Displacements, Lifted, Vertices];
        stage(DisplaceShader::Lift(self.evaluator), "follow", slots)
    }

    /// The stage that writes each of [`Slot::STREAMS`].
    pub fn of_streams(&self) -> [Stage; 4] {
        let for_tangents = with_evaluator![self, of_vertices: Vertices, Tangents];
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

    /// Those of a mesh that is still and has no streams.
    pub fn of_mesh(&self) -> [Stage; 11] {
        let (split, lift) = (self.split(), self.lift());
        [
            JUDGE, PRUNE, SWEEP, split, SETTLE, ENLIST, ADOPT, lift, WELD, STITCH, PUBLISH,
        ]
    }

    /// Those that only a moving mesh needs.
    pub fn of_moving_mesh(&self) -> [Stage; 2] {
        [self.follow(), self.review()]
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
            has_other_views: self.has_other_views
                && [JUDGE, self.review(), self.split()].contains(&stage),
            is_moving: self.is_moving && stage == JUDGE,
            team: 1,
            jobs: JobSize::HARDWARE,
        };
        kernels.iter().map(variant).collect()
    }
}
