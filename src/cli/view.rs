//! `teaset [FILE...]`

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::Picture;
use super::input::Strictness;
use super::output::Draft;
use super::{Failure, Outcome, console, render};
use crate::render::Image;
use crate::scene::Scene;
use crate::viewer::{Viewer, ViewerError, has_display};

#[derive(Args)]
pub(super) struct View {
    /// The models to show together [default: the built-in teapot]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    strictness: Strictness,
    /// Print a line for each frame that is drawn
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    picture: Picture,
}

impl View {
    pub fn run(self) -> Outcome {
        let mut scene = self.strictness.load(self.files.first().map(PathBuf::as_path))?;
        if self.files.len() > 1 {
            let others = self.files[1..].iter().map(|path| self.strictness.load(Some(path)));
            scene = scene.merged(others.collect::<Outcome<Vec<Scene>>>()?).map_err(Failure::new)?;
        }
        let stem = self.files.first().and_then(|path| path.file_stem());
        show(scene, &stem.map_or("teapot".into(), |stem| stem.to_string_lossy()), &self.picture, self.verbose)
    }
}

/// Opens the viewer or, where there is no display, draws a picture.
pub(super) fn show(scene: Scene, name: &str, picture: &Picture, verbose: bool) -> Outcome {
    let scene = picture.prepare(scene)?;
    let save_screenshot = |image: &Image| match save(image, name) {
        Ok(path) => console::report(&format!("wrote {}", path.display())),
        Err(failure) => console::warn(failure.message),
    };
    let viewer = Viewer {
        name,
        controls: picture.controls(&scene)?,
        processor: picture.processor(),
        exact_size: picture.resolution.is_some(),
        verbose,
        report: console::report,
        save_screenshot: &save_screenshot,
    };
    let mut scene = Some(scene);
    let outcome =
        if has_display() { viewer.run(&mut scene) } else { Err(ViewerError::NoDisplay("there is no display".into())) };
    match (outcome, scene) {
        (Ok(()), _) => Ok(()),
        (Err(ViewerError::Render(error)), _) => Err(error.into()),
        (Err(error), None) => Err(Failure::new(error)),
        (Err(error), Some(scene)) => {
            let path = save(&render::draw(scene, picture)?, name)?;
            console::report(&format!("{error}, so here is a picture instead"));
            console::print(format_args!("wrote {}", path.display()))
        }
    }
}

/// Saves a new file in the current folder or, if that cannot be written, in the temporary one.
fn save(image: &Image, name: &str) -> Outcome<PathBuf> {
    let file = format!("{name}.png");
    let draft = Draft::new(Path::new(&file)).or_else(|_| Draft::new(&std::env::temp_dir().join(&file)))?;
    draft.commit_beside(|file| image.write_png(file))
}
