//! Times several ways to do one job, in turns, so that noise falls on all alike.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::cli::{Failure, Outcome};

/// The wall time from submission to completion, and the GPU's own clock if it has one.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub wall: Duration,
    pub gpu: Option<Duration>,
}

/// One thing to time.
pub(super) trait Contender {
    fn run(&mut self) -> Outcome<Timing>;

    /// Checks what the last run wrote, and returns how many vertices that is.
    fn check(&mut self) -> Outcome<usize>;
}

pub(super) struct Entry<'a> {
    pub name: &'static str,
    /// `None` for the adaptive chain.
    pub level: Option<u32>,
    pub contender: Box<dyn Contender + 'a>,
}

pub(super) struct Measurement {
    pub name: &'static str,
    pub level: Option<u32>,
    pub vertices: usize,
    pub runs: usize,
    pub median: Timing,
}

pub(super) const MIN_RUNS: usize = 7;
pub(super) const MAX_RUNS: usize = 31;
pub(super) const PATIENCE: Duration = Duration::from_secs(4);

/// Times the entries in turns, so that a slow spell of the machine falls on all of them alike.
pub(super) fn race(mut entries: Vec<Entry>, progress: &ProgressBar) -> Outcome<Vec<Measurement>> {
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
        let name = entry.name;
        let failed = |Failure { message, .. }| {
            Failure::new(format!("the output of `{name}` is wrong: {message}"))
        };
        let vertices = entry.contender.check().map_err(failed)?;
        let wall = median(timings.iter().map(|timing| timing.wall).collect());
        let on_gpu: Option<_> = timings.iter().map(|timing| timing.gpu).collect();
        let gpu = on_gpu.map(median);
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

pub(super) fn median(mut durations: Vec<Duration>) -> Duration {
    durations.sort_unstable();
    durations[durations.len() / 2]
}
