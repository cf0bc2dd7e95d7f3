//! `teaset render`

use std::path::{Path, PathBuf};

use clap::Args;

use super::input::Input;
use super::output::Draft;
use super::picture::Picture;
use super::sequence::Sequence;
use super::{Failure, Outcome, batch, console};
use crate::render::{Camera, Gpu, GpuModel, Image, MainPass, Moment, Processor, SceneState};
use crate::scene::Concern;
use crate::spline::Bounds;
use crate::tessellate::Statistics;
use crate::viewer::Controls;
use crate::words::rounded_up;

#[derive(Args)]
pub(super) struct Render {
    #[command(flatten)]
    input: Input,
    /// The PNG file to write. With {name} in it, each input gets its own
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    sequence: Sequence,
}

impl Render {
    pub fn run(self) -> Outcome {
        let mut gpu = None;
        batch::run(&self.input, &self.output, |input, output| {
            self.write(input, output, &mut gpu)
        })
    }

    /// `gpu` is kept for the next file.
    fn write(&self, input: &Input, output: &Path, gpu: &mut Option<Gpu>) -> Outcome {
        if !output
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
        {
            return Err(Failure::usage(format!(
                "{}: the name of the picture must end in .png",
                output.display()
            )));
        }
        let mut draft = Some(Draft::new(&self.sequence.name(output, 0))?);
        let model = self.picture.prepare(
            input.load(self.picture.refinement.concern(Concern::Picture))?,
            self.input.reading.strictness,
        )?;
        let kept = gpu.take().filter(|own| own.check().is_ok());
        let gpu = gpu.insert(kept.map_or_else(Gpu::headless, Ok)?).clone();
        let mut scene = self.picture.scene(model, input.reading.strictness)?;
        let mut controls = self.picture.controls(&mut scene, false)?;
        let moments = self.sequence.moments(&controls.playback);
        let mut model = GpuModel::new(
            &gpu,
            &mut scene,
            quicker(controls.processor, &gpu, moments.len()),
        );
        let mut main_pass = MainPass::new(&gpu);
        main_pass.set_environment(&controls.environment);
        let first = self.first_camera(&mut scene, &controls, &moments)?;
        let cameras = self.sequence.cameras(first, &controls.playback)?;
        model.take_patches(&mut scene, &controls.options(), first.up, &controls.style)?;

        let progress = console::progress("{bar} {pos}/{len} frames, {eta} left");
        progress.set_length(moments.len() as u64);
        let mut all = Vec::new();
        for (frame, (moment, camera)) in moments.into_iter().zip(cameras).enumerate() {
            controls.camera = camera;
            scene.set_moment(moment)?;
            let image = Image::render(
                &mut main_pass,
                (&mut model, &mut scene),
                &controls.options(),
                &camera,
                &controls.style,
            )?;
            if let Some(note) = model.note.take() {
                console::report(&format!("note: {note}"));
            }
            all.push(
                model
                    .statistics()
                    .ok_or_else(|| Failure::new("the GPU did not report on its frame"))?,
            );
            let draft = draft
                .take()
                .map_or_else(|| Draft::new(&self.sequence.name(output, frame)), Ok)?;
            draft.commit(|file| image.write_png(file))?;
            progress.inc(u64::from(self.sequence.frames.is_some()));
        }
        progress.finish_and_clear();

        // The size of the largest frame, and the error of the worst.
        let total = all
            .iter()
            .copied()
            .fold(Statistics::default(), Statistics::and);
        let largest = all
            .iter()
            .max_by_key(|statistics| statistics.triangles)
            .unwrap_or(&total);
        let statistics = Statistics {
            error: total.error,
            coarsened: total.coarsened,
            ..*largest
        };
        warn_of_error(&controls, &statistics);
        if let (Some(2..), false) = (self.sequence.frames, self.json) {
            console::report(&format!(
                "wrote {} frames, from {}",
                all.len(),
                self.sequence.name(output, 0).display()
            ));
        }
        let is_in_pixels = self.picture.tessellation.tolerance.is_none();
        let unit = if is_in_pixels { " px" } else { "" };
        let last = self.sequence.name(output, all.len() - 1);
        let failed = scene.graph().failed_faces;
        let summary = console::Summary {
            path: &last,
            json: self.json,
            is_built_in: input.files.is_empty(),
        };
        summary.print_mesh(&statistics, failed, model.processor, unit)
    }

    /// One that shows the model in every frame.
    fn first_camera(
        &self,
        scene: &mut SceneState,
        controls: &Controls,
        moments: &[Moment],
    ) -> Outcome<Camera> {
        if moments.len() == 1 && !self.sequence.moves_camera() {
            return Ok(controls.camera);
        }
        let bounds = self.stage(scene, controls, moments)?;
        self.picture.viewpoint.camera(scene, bounds)
    }

    /// A box that holds the model in every frame, seen from any side if the camera goes around it.
    fn stage(
        &self,
        scene: &mut SceneState,
        controls: &Controls,
        moments: &[Moment],
    ) -> Outcome<Bounds> {
        let mut poses = moments.iter().map(|&moment| scene.set_moment(moment));
        let bounds = poses.try_fold(controls.camera.bounds, |all, pose| {
            pose.map(|pose| all.union(pose))
        })?;
        if !self.sequence.turns(&controls.playback) {
            return Ok(bounds);
        }
        let half = (bounds.max - bounds.min) / 2.0;
        let up = controls.camera.up as usize;
        let radius = half[(up + 1) % 3].hypot(half[(up + 2) % 3]);
        let half = glam::DVec3::from(std::array::from_fn(|axis| {
            if axis == up { half[up] } else { radius }
        }));
        Ok(Bounds {
            min: bounds.center() - half,
            max: bounds.center() + half,
        })
    }
}

/// Settles [`Processor::Auto`] for so many `frames`. The CPU has made a few meshes before the GPU's
/// pipelines are compiled.
fn quicker(processor: Processor, gpu: &Gpu, frames: usize) -> Processor {
    const FEW_FRAMES: usize = 8;
    if processor == Processor::Auto && frames <= FEW_FRAMES {
        Processor::Cpu
    } else {
        gpu.quicker(processor)
    }
}

/// One picture of the scene.
pub(super) fn draw(mut scene: SceneState, controls: &Controls) -> Outcome<Image> {
    let gpu = Gpu::headless()?;
    let mut model = GpuModel::new(&gpu, &mut scene, quicker(controls.processor, &gpu, 1));
    let main_pass = &mut MainPass::new(&gpu);
    main_pass.set_environment(&controls.environment);
    let image = Image::render(
        main_pass,
        (&mut model, &mut scene),
        &controls.options(),
        &controls.camera,
        &controls.style,
    )?;
    if let Some(statistics) = &model.statistics() {
        warn_of_error(controls, statistics);
    }
    Ok(image)
}

/// Warns if a picture misses the error asked for.
fn warn_of_error(controls: &Controls, statistics: &Statistics) {
    let Some(shortfall) = controls.shortfall(statistics) else {
        return;
    };
    let (asked, error) = (shortfall.asked, rounded_up(shortfall.error));
    if statistics.coarsened {
        // Triangles go as 1 / error, or more slowly while they are few. The rest is a margin.
        let needed =
            rounded_up(1.25 * statistics.triangles as f64 * shortfall.error / asked).ceil();
        console::warn(format_args!(
            "to fit the budget (--max-triangles), the error is {error} instead of {asked}; that takes up to about {needed} triangles"
        ));
    } else {
        let cause = shortfall.cause;
        console::warn(format_args!(
            "{cause}, the error is {error} instead of {asked}"
        ));
    }
}
