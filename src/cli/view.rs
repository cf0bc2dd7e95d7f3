//! `teaset [FILE...]`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::arguments::Picture;
use super::desktop::Desktop;
use super::input::Strictness;
use super::{Failure, Outcome, console, render};
use crate::scene::Scene;
use crate::viewer::{App, Display, Document, Host, Source, ViewerError, WindowOptions};

#[derive(Args)]
pub(super) struct View {
    /// The models to show together [default: the built-in teapot]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    strictness: Strictness,
    /// Read the files again whenever they change
    #[arg(long)]
    watch: bool,
    /// Start with only the picture. P brings the panel back
    #[arg(long)]
    no_panel: bool,
    /// Print a line for each frame that is drawn, with its times
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    picture: Picture,
}

impl View {
    pub fn run(self) -> Outcome {
        let mut sources: Vec<Source> = self.files.into_iter().map(Source::File).collect();
        sources.extend(sources.is_empty().then_some(Source::BuiltIn("teapot")));
        let desktop = Desktop {
            sources,
            picture: self.picture,
            strictness: self.strictness,
        };
        let scene = desktop.read(&desktop.sources)?;
        let name = desktop.sources[0].name();
        let window = WindowOptions {
            hides_panel: self.no_panel,
            verbose: self.verbose,
            ..WindowOptions::default()
        };
        show(scene, name, desktop, window, self.watch)
    }
}

/// Opens the viewer on a prepared scene or, where there is no display, draws a picture.
pub(super) fn show(
    scene: Scene,
    name: String,
    desktop: Desktop,
    window: WindowOptions,
    watch: bool,
) -> Outcome {
    let picture = &desktop.picture;
    let display = Display::connect();
    let controls = picture.controls(&scene, display.is_ok())?;
    let subject = picture.subject(scene)?;
    let window = WindowOptions {
        size: picture.resolution,
        ..window
    };
    let display = match display {
        Ok(display) => display,
        Err(error) => {
            let path = desktop
                .screenshot(&render::draw(subject, &controls)?, &name)
                .map_err(Failure::new)?;
            console::report(&format!("{error}, so here is a picture instead"));
            return console::print(format_args!("wrote {}", path.display()));
        }
    };
    let document = Document::new(name, desktop.sources.clone(), subject);
    let mut app = App::new(document, controls, Arc::new(desktop), display.waker());
    if watch {
        app.watch();
    }
    display.run(app, window).map_err(|error| match error {
        ViewerError::Render(error) => error.into(),
        _ => Failure::new(error),
    })
}
