//! `teaset bench`

mod check;
mod cpu;
mod frame;
mod gpu;
mod report;
mod standard;

use std::time::{Duration, Instant};

use clap::{ArgGroup, Args};
use glam::{DVec2, DVec3};
use indicatif::ProgressBar;

use self::report::Report;
use super::arguments::{Device, level, positive};
use super::input::Input;
use super::refinement::Refinement;
use super::viewpoint::Viewpoint;
use super::{Failure, Outcome, console};
use crate::patch::{Patch, PatchSet};
use crate::render::Gpu;
use crate::scene::{Assembly, Concern};
use crate::tessellate::Options;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::packed::Packed;

const LEVELS: [u32; 4] = [7, 15, 31, 63];
/// The copies of the built-in model that are evaluated.
const TEAPOTS: u32 = 16;

#[derive(Args)]
#[command(mut_arg("files", |file| file.help("The model [default: 16 teapots, which is 512 patches]")))]
#[command(group = ArgGroup::new("of_frames").args(Refinement::OPTIONS).multiple(true).requires("pixel_error"))]
pub(super) struct Bench {
    #[command(flatten)]
    input: Input,
    /// Measure evaluation at this level, 1 to 512 [default: 7, 15, 31 and 63]
    #[arg(long, value_name = "N", value_parser = level, allow_negative_numbers = true)]
    level: Option<u32>,
    /// Measure the whole adaptive chain at this tolerance, beside the level that writes as many vertices
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// Measure a frame of the model at this error, from culling to indices, for a camera that moves a little
    #[arg(long, value_name = "PX", value_parser = positive, allow_hyphen_values = true, conflicts_with_all = ["level", "tolerance"])]
    pixel_error: Option<f64>,
    /// With --pixel-error: so many near instances, each in a pose of its own if the model is a smooth rig
    #[arg(long, value_name = "N", requires = "pixel_error", value_parser = clap::value_parser!(u32).range(1..=100_000), allow_negative_numbers = true)]
    crowd: Option<u32>,
    /// Run a fixed set on built-in models for about a minute, and print it as Markdown to send in
    #[arg(long, exclusive = true)]
    report: bool,
    /// Measure only this device
    #[arg(
        long,
        value_enum,
        default_value_t,
        hide_possible_values = true,
        value_name = "auto|gpu|cpu"
    )]
    device: Device,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    viewpoint: Viewpoint,
    #[command(flatten)]
    refinement: Refinement,
}

/// The wall time from submission to completion, and the GPU's own clock if it has one.
#[derive(Clone, Copy)]
struct Timing {
    wall: Duration,
    gpu: Option<Duration>,
}

/// One thing to time.
trait Contender {
    fn run(&mut self) -> Outcome<Timing>;

    /// Checks what the last run wrote, and returns how many vertices that is.
    fn check(&mut self) -> Outcome<usize>;
}

struct Entry<'a> {
    name: &'static str,
    /// `None` for the adaptive chain.
    level: Option<u32>,
    contender: Box<dyn Contender + 'a>,
}

struct Measurement {
    name: &'static str,
    level: Option<u32>,
    vertices: usize,
    runs: usize,
    median: Timing,
}

impl Bench {
    pub fn run(self) -> Outcome {
        if self.report {
            return console::print(standard::run()?);
        }
        let model = self.input.load(self.refinement.concern(Concern::Picture))?;
        if let Some(pixels) = self.pixel_error {
            let gpu = Gpu::headless()?;
            let frames = frame::Task {
                refinement: &self.refinement,
                viewpoint: &self.viewpoint,
                pixels,
                crowd: self.crowd,
                device: self.device,
            };
            return self.print(&frames.run(&gpu, model)?);
        }
        let copies = if self.input.files.is_empty() {
            TEAPOTS
        } else {
            1
        };
        let patches = patches_of(model, copies)?;
        let gpu = match self.device {
            Device::Cpu => None,
            Device::Gpu => Some(Gpu::headless()?),
            Device::Auto => Gpu::headless()
                .inspect_err(|error| console::warn(error))
                .ok(),
        };
        let evaluation = Evaluation {
            level: self.level,
            tolerance: self.tolerance,
            device: self.device,
        };
        self.print(&evaluation.run(gpu.as_ref(), &patches)?)
    }

    fn print(&self, report: &Report) -> Outcome {
        if self.json {
            console::print(report.json())
        } else {
            console::print(report.table())
        }
    }
}

/// Times the evaluation of patches, at levels or beside the adaptive chain.
struct Evaluation {
    level: Option<u32>,
    tolerance: Option<f64>,
    device: Device,
}

impl Evaluation {
    fn run<'a>(&self, gpu: Option<&'a Gpu>, patches: &PatchSet) -> Outcome<Report<'a>> {
        let rational = with_weights(patches)?;
        let adaptive = self
            .tolerance
            .map(|tolerance| {
                CpuMesher::default().plan(
                    &Packed::of_patches(patches, None),
                    &Options::tolerance(tolerance),
                )
            })
            .transpose()?;
        let adaptive = adaptive.map(|(_, statistics)| statistics);
        let like_adaptive = adaptive.map(|size| {
            ((size.vertices as f64 / patches.patches().len() as f64)
                .sqrt()
                .round() as u32)
                .clamp(2, 513)
                - 1
        });
        let levels = self
            .level
            .or(like_adaptive)
            .map_or(LEVELS.to_vec(), |level| vec![level]);

        let progress = console::progress("{bar:30} {msg}");
        progress.set_length((levels.len() * MAX_RUNS) as u64);
        let mut results = Vec::new();
        for (index, &level) in levels.iter().enumerate() {
            progress.set_position((index * MAX_RUNS) as u64);
            progress.set_message(format!("level {level}"));
            // The GPU may round a rate the other way, so its budget has some slack.
            let adaptive = self.tolerance.zip(adaptive).map(|(tolerance, size)| {
                Options::tolerance(tolerance)
                    .with_max_triangles((size.triangles + size.triangles / 8) as u32)
            });
            let mut entries = Vec::new();
            if let Some(gpu) = gpu {
                match gpu::entries(gpu, [patches, &rational], level, adaptive) {
                    Ok(on_gpu) => entries.extend(on_gpu),
                    Err(failure) if self.device == Device::Auto => console::report(&format!(
                        "note: measuring only the CPU: {}",
                        failure.message
                    )),
                    Err(failure) => return Err(failure),
                }
            }
            if self.device != Device::Gpu {
                entries.extend(cpu::entries(patches, level, adaptive)?);
            }
            results.extend(race(entries, &progress)?);
        }
        progress.finish_and_clear();
        Ok(Report {
            gpu,
            patches: patches.patches().len(),
            tolerance: self.tolerance,
            frame: None,
            results,
        })
    }
}

/// So many `copies` of the patches of `model`, with their own (u, v) as texture coordinates so that
/// the output can be checked.
fn patches_of(mut model: Assembly, copies: u32) -> Outcome<PatchSet> {
    // Once for each solid, and not for each copy of it.
    for failure in model.fit(None, None) {
        console::warn(failure);
    }
    let set = model
        .flattened()
        .map_err(Failure::new)?
        .patches
        .ok_or_else(|| {
            Failure::new(
                "the model has no patches; `export --smooth --patches` makes some of a mesh",
            )
        })?;
    let copy = |k: u32| {
        let offset = DVec3::new(f64::from(k % 4) * 7.0, f64::from(k / 4) * 5.0, 0.0);
        set.patches().iter().map(move |patch| {
            let moved = Patch::new(
                patch.degree(),
                patch.points().iter().map(|&point| point + offset),
            )?;
            let plain = moved.with_uvs([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]);
            patch.weights().map_or(Ok(plain.clone()), |weights| {
                plain.with_weights(weights.iter().copied())
            })
        })
    };
    (0..copies)
        .flat_map(copy)
        .collect::<Result<Vec<Patch>, _>>()
        .and_then(PatchSet::new)
        .map_err(Failure::new)
}

/// The same patches made rational. A weight follows from its point's position, so seams stay closed.
fn with_weights(set: &PatchSet) -> Outcome<PatchSet> {
    let weight =
        |point: &DVec3| 1.5 + 0.5 * (40.0 * point.element_sum() / set.bounds().diagonal()).sin();
    let patches = set.patches().iter().map(|patch| {
        patch
            .clone()
            .with_weights(patch.points().iter().map(weight))
    });
    patches
        .collect::<Result<Vec<Patch>, _>>()
        .and_then(PatchSet::new)
        .map_err(Failure::new)
}

const MIN_RUNS: usize = 7;
const MAX_RUNS: usize = 31;
const PATIENCE: Duration = Duration::from_secs(4);

/// Times the entries in turns, so that a slow spell of the machine falls on all of them alike.
fn race(mut entries: Vec<Entry>, progress: &ProgressBar) -> Outcome<Vec<Measurement>> {
    // The warm-up compiles the pipelines and touches the memory.
    for entry in &mut entries {
        entry.contender.run().map(drop)?;
    }
    let mut timings = vec![Vec::new(); entries.len()];
    let start = Instant::now();
    for _ in (0..MAX_RUNS).take_while(|&run| run < MIN_RUNS || start.elapsed() < PATIENCE) {
        for (entry, timings) in entries.iter_mut().zip(&mut timings) {
            timings.push(entry.contender.run()?);
        }
        progress.inc(1);
    }
    let measure = |(mut entry, timings): (Entry, Vec<Timing>)| {
        let failed = |failure: Failure| {
            Failure::new(format!(
                "the output of `{}` is wrong: {}",
                entry.name, failure.message
            ))
        };
        let vertices = entry.contender.check().map_err(failed)?;
        let wall = median(timings.iter().map(|timing| timing.wall).collect());
        let gpu = timings
            .iter()
            .map(|timing| timing.gpu)
            .collect::<Option<_>>()
            .map(median);
        Ok(Measurement {
            name: entry.name,
            level: entry.level,
            vertices,
            runs: timings.len(),
            median: Timing { wall, gpu },
        })
    };
    entries.into_iter().zip(timings).map(measure).collect()
}

fn median(mut durations: Vec<Duration>) -> Duration {
    durations.sort_unstable();
    durations[durations.len() / 2]
}
