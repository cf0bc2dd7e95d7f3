//! `teaset render`

use std::path::PathBuf;

use clap::Args;

use super::arguments::Picture;
use super::input::Input;
use super::output::Draft;
use super::{Failure, Outcome, console};
use crate::render::{Gpu, Image, Model};
use crate::scene::Scene;
use crate::tessellate::Statistics;
use crate::viewer::Mode;

#[derive(Args)]
pub(super) struct Render {
    #[command(flatten)]
    input: Input,
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: Picture,
}

impl Render {
    pub fn run(self) -> Outcome {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Failure::usage(format!("{}: the name of the picture must end in .png", self.output.display())));
        }
        let draft = Draft::new(&self.output)?;
        let (image, statistics) = draw(self.picture.prepare(self.input.load()?)?, &self.picture)?;
        draft.commit(|file| image.write_png(file))?;
        let unit = if self.picture.tessellation.tolerance.is_some() { "" } else { " px" };
        console::summarize(&self.output, &statistics, self.picture.processor(), unit, self.json)
    }
}

/// Draws the scene, and warns if that misses the error asked for.
pub(super) fn draw(scene: Scene, picture: &Picture) -> Outcome<(Image, Statistics)> {
    let (controls, gpu) = (picture.controls(&scene)?, Gpu::headless()?);
    let mut model = Model::new(&gpu, scene, picture.processor())?;
    let image = Image::render(&gpu, &mut model, &controls.options(), &controls.camera, &controls.style)?;
    let statistics = model.statistics().ok_or_else(|| Failure::new("the GPU did not report on its frame"))?;
    if let (Mode::Tolerance(asked) | Mode::PixelError(asked), Some(error)) = (controls.mode, statistics.error)
        && error > asked
    {
        let cause = if statistics.coarsened { "to fit the budget (--max-triangles)" } else { "at the limit of f32" };
        console::warn(format_args!("{cause}, the error is {} instead of {asked}", console::rounded_up(error)));
    }
    Ok((image, statistics))
}
