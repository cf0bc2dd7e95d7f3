//! The contenders on the CPU.

use std::time::Instant;

use rayon::prelude::*;

use super::{Contender, Entry, Timing, check};
use crate::cli::Outcome;
use crate::patch::PatchSet;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::{Pattern, VERTICES};
use crate::tessellate::{Options, Vertex};

pub(super) fn entries(
    set: &PatchSet,
    level: u32,
    adaptive: Option<Options>,
) -> Outcome<Vec<Entry<'_>>> {
    let uniform = Tessellation::new(set, Options::level(level), false)?;
    let fill = Fill(bytemuck::zeroed_vec(
        uniform.pattern.total()[VERTICES] as usize,
    ));
    let mut entries = vec![
        Entry {
            name: "cpu",
            level: Some(level),
            contender: Box::new(uniform),
        },
        Entry {
            name: "cpu-fill",
            level: Some(level),
            contender: Box::new(fill),
        },
    ];
    if let Some(options) = adaptive {
        entries.push(Entry {
            name: "cpu-adaptive",
            level: None,
            contender: Box::new(Tessellation::new(set, options, true)?),
        });
    }
    Ok(entries)
}

fn time(work: impl FnOnce() -> Outcome) -> Outcome<Timing> {
    // The threads fall asleep during the GPU's turn. Only the next contender would pay for waking them.
    rayon::broadcast(|_| ());
    let start = Instant::now();
    work().map(|()| Timing {
        wall: start.elapsed(),
        gpu: None,
    })
}

/// A frame in which every control point has moved.
struct Tessellation<'a> {
    set: &'a PatchSet,
    packed: Packed,
    mesher: CpuMesher,
    options: Options,
    pattern: Pattern,
    adaptive: bool,
}

impl<'a> Tessellation<'a> {
    fn new(set: &'a PatchSet, options: Options, adaptive: bool) -> Outcome<Self> {
        let packed = Packed::of_patches(set, None);
        let mut mesher = CpuMesher::default();
        Ok(Self {
            set,
            pattern: mesher.plan(&packed, &options)?.0,
            packed,
            mesher,
            options,
            adaptive,
        })
    }
}

impl Contender for Tessellation<'_> {
    fn run(&mut self) -> Outcome<Timing> {
        time(|| {
            if self.adaptive {
                let all: Vec<usize> = (0..self.set.patches().len()).collect();
                self.packed.repack(self.set, &all);
                self.mesher.forget_bounds();
                self.pattern = self.mesher.plan(&self.packed, &self.options)?.0;
                self.mesher.triangulate(&self.packed, &self.pattern);
            }
            self.mesher.evaluate(&self.packed, &self.pattern);
            Ok(())
        })
    }

    fn check(&mut self) -> Outcome<usize> {
        let patch_of = |vertex: usize| {
            check::patch_of(&self.pattern.offsets, |offset| offset[VERTICES], vertex)
        };
        let origin = self.packed.precision.origin;
        check::vertices(self.set, origin, &self.mesher.vertices, patch_of)
    }
}

/// The memory's limit: all threads store the same bytes, and compute nothing.
struct Fill(Vec<Vertex>);

impl Contender for Fill {
    fn run(&mut self) -> Outcome<Timing> {
        let mark = std::hint::black_box(bytemuck::cast([1f32; 8]));
        time(|| {
            self.0
                .par_chunks_mut(4096)
                .for_each(|chunk| chunk.fill(mark));
            Ok(())
        })
    }

    fn check(&mut self) -> Outcome<usize> {
        check::marks(&self.0)
    }
}
