//! `teaset bench --pixel-error`: a whole frame of a model, without drawing it.

use std::cell::Cell;
use std::time::Instant;

use glam::DVec2;

use super::report::Report;
use super::{Bench, Contender, Device, Entry, Timing, race};
use crate::cli::{Failure, Outcome, console};
use crate::render::{Camera, Gpu, Model, Processor, Style, Subject};
use crate::scene::{Concern, Scene};
use crate::tessellate::{Options, Statistics};

impl Bench {
    pub(super) fn run_frames(&self, pixels: f64) -> Outcome {
        let mut subject = Subject::prepared(self.input.load(Concern::Picture)?, false, None)?;
        let mut camera = self.viewpoint.camera(&subject, subject.bounds())?;
        if self.viewpoint.is_free() {
            camera.frame(&subject.whole_outline(&Style::default()));
        }
        let gpu = Gpu::headless()?;
        let (name, processor) = match self.device {
            Device::Cpu => ("cpu-frame", Processor::Cpu),
            _ => ("gpu-frame", Processor::Gpu),
        };
        let patches = subject.assembly().total(Scene::patch_count);
        let last = Cell::default();
        let contender = Box::new(Frames {
            gpu: &gpu,
            model: Model::new(&gpu, &mut subject, processor),
            subject,
            camera,
            pixels,
            runs: 0,
            last: &last,
        });
        let results = race(
            vec![Entry {
                name,
                level: None,
                contender,
            }],
            &console::progress("{spinner} frames"),
        )?;
        self.print(&Report {
            gpu: Some(&gpu),
            patches,
            tolerance: None,
            frame: Some((pixels, last.get())),
            results,
        })
    }
}

struct Frames<'a> {
    gpu: &'a Gpu,
    model: Model,
    subject: Subject,
    /// Each run is a pixel or two from it, in another direction.
    camera: Camera,
    pixels: f64,
    runs: u32,
    last: &'a Cell<Statistics>,
}

impl Contender for Frames<'_> {
    fn run(&mut self) -> Outcome<Timing> {
        self.runs += 1;
        let mut camera = self.camera;
        camera.pan(2.0 * DVec2::from_angle(self.runs.into()));
        let options = Options::pixel_error(self.pixels, camera.view());

        // Culling is the CPU's part of a frame, so the recording is timed too.
        let start = Instant::now();
        let mut encoder = self.gpu.encoder();
        let work = self.model.update(
            &mut encoder,
            &mut self.subject,
            &options,
            camera.eye(),
            &Style::default(),
        )?;
        self.gpu.finish(encoder)?;
        let wall = start.elapsed();
        let is_on_gpu = work.tessellated && self.model.processor == Processor::Gpu;
        Ok(Timing {
            wall,
            gpu: self.model.compute_time().filter(|_| is_on_gpu),
        })
    }

    fn check(&mut self) -> Outcome<usize> {
        let statistics = self
            .model
            .statistics()
            .ok_or_else(|| Failure::new("the GPU did not report on its frame"))?;
        self.last.set(statistics);
        Ok(statistics.vertices)
    }
}
