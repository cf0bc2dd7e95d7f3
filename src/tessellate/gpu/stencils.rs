//! The recipes of a limit surface on the GPU. The driver of `stencils.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec4};

use super::buffers::{Buffers, Jobs};
use super::output::Recorder;
use super::slot::Slot;
use super::stage::Stage;
use crate::patch::LimitSurface;
use crate::patch::limit::{Stencils, Unfolded};
use crate::tessellate::TessellateError;
use crate::tessellate::tables::{FaceInfo, Tables};

/// The terms of one step are one invocation's loops, which must stay under Mesa's limit.
const MAX_TERMS: usize = 40_000;

/// The fields of these three structs are described in the shader.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Term {
    pub point: u32,
    pub weight: f32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Step {
    pub input: u32,
    pub output: u32,
    pub first: u32,
    pub count: u32,
    pub supports: u32,
    pub support_count: u32,
    pub center: u32,
    pub factor: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StepRange {
    pub first: u32,
    pub end: u32,
    pub unused: [u32; 2],
}

/// A list of points in the buffer.
#[derive(Clone, Copy)]
struct List {
    start: u32,
    count: u32,
    /// The number of dispatches that it takes to make.
    level: usize,
}

/// Every step of every face, as they are gathered.
#[derive(Default)]
struct Program {
    term_starts: Vec<u32>,
    terms: Vec<Term>,
    /// The steps that make lists, by the level of their input.
    levels: Vec<Vec<Step>>,
    /// Those that make nets.
    nets: Vec<Step>,
    point_count: u32,
}

impl Program {
    /// Returns a step with only these stencils filled in.
    fn add_stencils(&mut self, stencils: &Stencils) -> Step {
        let first = self.term_starts.len() as u32 - 1;
        let offset = self.terms.len() as u32;
        self.term_starts
            .extend(stencils.ends.iter().map(|end| offset + end));
        self.terms.extend(stencils.terms.iter().map(|term| Term {
            point: term.point,
            weight: term.weight as f32,
        }));
        Step {
            first,
            count: stencils.ends.len() as u32,
            ..Step::default()
        }
    }

    fn add_list(&mut self, input: List, step: Step) -> List {
        let list = List {
            start: self.point_count,
            count: step.count,
            level: input.level + 1,
        };
        self.point_count += 1 + step.count;
        if self.levels.len() < list.level {
            self.levels.push(Vec::new());
        }
        self.levels[input.level].push(Step {
            input: input.start,
            output: list.start,
            ..step
        });
        list
    }

    fn new(surface: &LimitSurface, unfolded: &Unfolded, faces: &[FaceInfo]) -> Self {
        let cage = List {
            start: 0,
            count: surface.cage().len() as u32,
            level: 0,
        };
        let mut program = Self {
            term_starts: vec![0],
            point_count: 1 + cage.count,
            ..Self::default()
        };
        let shared: Vec<Step> = unfolded
            .stencils
            .iter()
            .map(|stencils| program.add_stencils(stencils))
            .collect();
        for (index, (root, info)) in surface.analysis.roots.iter().zip(faces).enumerate() {
            let recipe = unfolded.recipe(index);
            let gather = program.add_stencils(&Stencils::choosing(&root.supports));
            let mut lists = vec![program.add_list(cage, gather)];
            for step in &recipe.steps {
                lists.push(program.add_list(lists[step.input], shared[step.stencils]));
            }
            for (number, piece) in recipe.pieces.iter().enumerate() {
                let mut step = Step {
                    input: lists[piece.net.input].start,
                    output: info.net_range(number).start as u32,
                    ..shared[piece.net.stencils]
                };
                if let Some((list, stray)) = piece.stray {
                    step.supports = lists[list].start;
                    step.support_count = lists[list].count;
                    step.center = stray.center as u32;
                    step.factor = stray.factor as f32;
                }
                program.nets.push(step);
            }
        }
        program
    }
}

#[derive(Debug)]
pub(super) struct GpuStencils {
    buffers: Buffers,
    /// For each dispatch: its stage, its number of steps, and the buffers with its range.
    dispatches: Vec<(Stage, u32, Buffers)>,
    /// The first list of points as it was uploaded: a zero anchor, and the cage.
    cage: Vec<Vec4>,
    /// Whether the cage has moved since the nets were made.
    stale: bool,
}

impl GpuStencils {
    /// `model` and `tables` are of `surface`, unfolded like this.
    pub fn new(
        model: &Buffers,
        tables: &Tables,
        surface: &LimitSurface,
        unfolded: &Unfolded,
    ) -> Result<Self, TessellateError> {
        let mut term_counts = unfolded
            .stencils
            .iter()
            .map(|stencils| stencils.terms.len());
        if let Some(terms) = term_counts.find(|&terms| terms > MAX_TERMS) {
            let [bytes, limit] = [terms, MAX_TERMS].map(|terms| (terms * size_of::<Term>()) as u64);
            return Err(TessellateError::TooLargeForDevice {
                what: "the stencils of one face",
                bytes,
                limit,
            });
        }
        let program = Program::new(surface, unfolded, &tables.faces);
        let mut buffers = model.clone();
        buffers.fill(Slot::TermStarts, &program.term_starts)?;
        buffers.fill(Slot::Terms, &program.terms)?;
        buffers.fill(
            Slot::Steps,
            &[program.levels.concat(), program.nets.clone()].concat(),
        )?;
        buffers.reserve::<Vec4>(Slot::Points, program.point_count as usize)?;
        let levels = program.levels.iter().map(|steps| (Stage::REFINE, steps));
        let mut dispatches = Vec::new();
        let mut first = 0;
        for (stage, steps) in levels.chain([(Stage::PACK, &program.nets)]) {
            let end = first + steps.len() as u32;
            let mut own = buffers.clone();
            own.fill(
                Slot::StepRange,
                &[StepRange {
                    first,
                    end,
                    unused: [0; 2],
                }],
            )?;
            dispatches.push((stage, end - first, own));
            first = end;
        }
        Ok(Self {
            buffers,
            dispatches,
            cage: vec![Vec4::ZERO; 1 + surface.cage().len()],
            stale: false,
        })
    }

    pub fn stage_count(&self) -> usize {
        self.dispatches.len()
    }

    /// Returns whether there is one position for each vertex.
    pub fn upload(&mut self, positions: &[DVec3], origin: DVec3) -> bool {
        if 1 + positions.len() != self.cage.len() {
            return false;
        }
        let mut cage = vec![Vec4::ZERO];
        cage.extend(
            positions
                .iter()
                .map(|position| (position - origin).as_vec3().extend(0.0)),
        );
        self.buffers.write_changes(Slot::Points, &self.cage, &cage);
        self.cage = cage;
        self.stale = true;
        true
    }

    pub fn buffers(&self) -> &Buffers {
        &self.buffers
    }

    /// Rebuilds the nets, if the cage has moved.
    pub fn record(&mut self, recorder: &mut Recorder) {
        if std::mem::take(&mut self.stale) {
            for (stage, count, buffers) in &mut self.dispatches {
                recorder.run(buffers, *stage, Jobs::Known(*count));
            }
        }
    }
}
