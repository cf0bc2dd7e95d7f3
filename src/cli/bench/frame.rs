//! `teaset bench --pixel-error`: a whole frame of a model, without drawing it.

use std::cell::Cell;
use std::time::Instant;

use glam::{DAffine3, DVec2, DVec3};

use super::report::{FrameReport, Report};
use super::{Contender, Device, Entry, Timing, race};
use crate::cli::refinement::Refinement;
use crate::cli::viewpoint::Viewpoint;
use crate::cli::{Failure, Outcome, console};
use crate::render::{Camera, Gpu, GpuModel, Processor, SceneState, Style};
use crate::scene::{Base, Figure, SceneGraph};
use crate::tessellate::Options;
use crate::viewer::state::Playback;

/// Clips move on by this before each run.
const SECONDS: f64 = 1.0 / 60.0;

/// The frames to time.
pub(super) struct Task<'a> {
    pub refinement: &'a Refinement,
    pub viewpoint: &'a Viewpoint,
    pub pixels: f64,
    pub crowd: Option<u32>,
    pub device: Device,
}

impl Task<'_> {
    pub fn run<'a>(&self, gpu: &'a Gpu, model: SceneGraph) -> Outcome<Report<'a>> {
        let mut model = self.refinement.apply(model)?;
        let mut playback = self.refinement.playback(&model)?;
        let style = Style {
            smooth: self.refinement.smooth,
            ..Style::default()
        };
        if let Some(count) = self.crowd {
            self.multiply(&mut model, count);
            playback.moment.clip = playback.moment.clip.or(playback.clips.first().map(|_| 0));
        }
        playback.playing = playback.moment.clip.is_some();
        let mut scene = SceneState::new(model, style.smooth, None)?;
        let mut camera = self.viewpoint.camera(&scene, scene.bounds())?;
        if self.viewpoint.is_free() {
            camera.frame(&scene.whole_outline(&style));
        }
        let (name, processor) = match self.device {
            Device::Cpu => ("cpu-frame", Processor::Cpu),
            _ => ("gpu-frame", Processor::Gpu),
        };
        let last = Cell::new(FrameReport {
            pixels: self.pixels,
            ..FrameReport::default()
        });
        let mut frames = Frames {
            gpu,
            model: GpuModel::new(gpu, &mut scene, processor),
            crowd: self.crowd.and_then(|_| Crowd::of(&scene, &style)),
            scene,
            style,
            playback,
            camera,
            runs: 0,
            last: &last,
        };
        // The instances must be there before they can be posed.
        frames.record()?;
        let patches = frames.model.patch_count(&frames.scene);
        let entry = Entry {
            name,
            level: None,
            contender: Box::new(frames),
        };
        let results = race(vec![entry], &console::progress("{spinner} frames"))?;
        Ok(Report {
            gpu: Some(gpu),
            patches,
            tolerance: None,
            frame: Some(last.get()),
            results,
        })
    }

    /// Sets so many copies of `model` in rows and columns that face the camera, so that all are near.
    fn multiply(&self, model: &mut SceneGraph, count: u32) {
        let bounds = model.bounds();
        let size = self.viewpoint.resolution.unwrap_or([1280, 720]);
        let up = self.viewpoint.up.unwrap_or(model.up);
        let axes = Camera::framing(bounds, up, size).rotation();
        let extent = |axis: DVec3| (bounds.max - bounds.min).dot(axis.abs());
        let cell = DVec2::new(extent(axes.x_axis), extent(axes.y_axis))
            .max(DVec2::splat(0.1 * bounds.diagonal()));
        let aspect = f64::from(size[0]) / f64::from(size[1]) * cell.y / cell.x;
        let columns = ((f64::from(count) * aspect).sqrt().round() as u32).clamp(1, count);
        let originals = std::mem::take(&mut model.instances);
        for copy in 0..count {
            let place = DVec2::new((copy % columns).into(), (copy / columns).into()) * cell;
            let shift = DAffine3::from_translation(axes * place.extend(0.0));
            for mut instance in originals.iter().cloned() {
                instance.move_by(shift);
                model.instances.push(instance);
            }
        }
    }
}

/// The instances of a smooth rig, which are each at another time of its clip.
struct Crowd {
    object: usize,
    figure: Figure,
}

impl Crowd {
    fn of(scene: &SceneState, style: &Style) -> Option<Self> {
        let object = scene.graph().lead()?;
        let figure = scene.object(object).rig.clone()?;
        let mut surfaces = scene.object(object).surfaces(style.smooth);
        surfaces
            .any(|surface| surface.base().and_then(Base::limit).is_some())
            .then_some(Self { object, figure })
    }
}

struct Frames<'a> {
    gpu: &'a Gpu,
    model: GpuModel,
    scene: SceneState,
    style: Style,
    playback: Playback,
    crowd: Option<Crowd>,
    /// Each run is a pixel or two from it, in another direction.
    camera: Camera,
    runs: u32,
    last: &'a Cell<FrameReport>,
}

impl Frames<'_> {
    fn pose(&mut self) -> Outcome {
        let Some(Crowd { object, figure }) = &mut self.crowd else {
            if self.playback.playing {
                self.scene.set_moment(self.playback.moment)?;
            }
            return Ok(());
        };
        let count = self.scene.instances_of(*object).len();
        let duration = self.playback.clip().map_or(0.0, |(_, duration)| *duration);
        for instance in 0..count {
            let lead = duration * instance as f64 / count as f64;
            let time = (self.playback.moment.time + lead) % duration.max(f64::MIN_POSITIVE);
            figure
                .set_time(self.playback.moment.clip, time)
                .map_err(Failure::new)?;
            (self.model).set_pose(*object, instance, figure.cage().map_err(Failure::new)?)?;
        }
        Ok(())
    }

    /// Waits for the frame, and returns whether the GPU tessellated for it.
    fn record(&mut self) -> Outcome<bool> {
        let mut camera = self.camera;
        camera.pan(2.0 * DVec2::from_angle(self.runs.into()));
        let options = Options::pixel_error(self.last.get().pixels, camera.view());
        let mut encoder = self.gpu.encoder();
        let eye = camera.eye();
        let work =
            (self.model).update(&mut encoder, &mut self.scene, &options, eye, &self.style)?;
        self.gpu.finish(encoder)?;
        Ok(work.tessellated && self.model.processor == Processor::Gpu)
    }

    fn dispatch_count(&self) -> u64 {
        (self.gpu.tessellator()).map_or(0, |tessellator| tessellator.dispatch_count())
    }
}

impl Contender for Frames<'_> {
    fn run(&mut self) -> Outcome<Timing> {
        self.runs += 1;
        self.playback.advance(SECONDS);
        let before = self.dispatch_count();

        // Skinning, uploading and culling are the CPU's part of a frame, so they are timed too.
        let start = Instant::now();
        self.pose()?;
        let is_on_gpu = self.record()?;
        let wall = start.elapsed();
        self.last.set(FrameReport {
            dispatches: self.dispatch_count() - before,
            ..self.last.get()
        });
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
        self.last.set(FrameReport {
            statistics,
            bytes: self.model.objects.scene.memory(),
            ..self.last.get()
        });
        Ok(statistics.vertices)
    }
}
