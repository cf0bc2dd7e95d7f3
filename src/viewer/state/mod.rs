//! Everything that input changes, as plain state. Nothing here knows a window or a GPU.

mod command;
mod controls;
mod document;
mod feature;
mod file_state;
#[cfg(test)]
mod file_tests;
mod files;
mod handle;
mod history;
mod host;
#[cfg(test)]
mod inspection_tests;
mod jobs;
mod measure;
mod notice;
mod parts;
mod pick;
pub(crate) mod picking_files;
mod playback;
mod pointer;
mod ray;
mod section;
mod selection;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::command::{Command, FileCommand};
pub(super) use self::command::{PartCommand, ViewCommand};
pub(crate) use self::controls::{Controls, Mode};
pub(crate) use self::document::{Document, Source};
pub(super) use self::feature::Feature;
pub(crate) use self::file_state::{Answer, Purpose, Question};
use self::file_state::{FileDone, Files};
pub(super) use self::handle::Handle;
pub(crate) use self::host::Host;
pub(crate) use self::jobs::Scheduling;
use self::jobs::{Done, Jobs};
pub(super) use self::measure::{Quantity, Reading};
pub(crate) use self::notice::Notice;
pub(super) use self::notice::brief;
pub(super) use self::pick::Place;
pub(crate) use self::playback::Playback;
pub(super) use self::pointer::{Button, Gesture, Hover, Pointer, TAP};
pub(super) use self::section::SectionHandle;
use crate::limit::LimitSurface;
use crate::render::{Image, Moment, Processor, RenderError};

/// What only the window can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Request {
    Screenshot,
    ResetDevice,
    Quit,
}

/// The settings that the tessellator may refuse.
type Quality = (Mode, Option<u32>, Processor, bool);

pub(crate) struct App {
    pub(super) controls: Controls,
    pub document: Document,
    /// Counts up whenever the document is replaced.
    pub generation: u64,
    pub(super) pointer: Pointer,
    /// The user's choice. Without one, the panel is shown where there is room for it.
    pub wants_panel: Option<bool>,
    /// As of the last frame.
    pub(super) shows_panel: bool,
    pub(super) shows_help: bool,
    pub notice: Option<Notice>,
    pub question: Option<Question>,
    pub requests: Vec<Request>,
    pub(super) host: Arc<dyn Host>,
    jobs: Jobs,
    files: Files,
    /// Whether the document's limit surface is being worked out.
    smoothing: bool,
    /// Whether finer levels of detail are being made for its solids.
    refining: bool,
    /// Of the last frame that was drawn, to go back to if the next is refused.
    drawn: Option<Quality>,
}

impl App {
    pub fn new(
        document: Document,
        controls: Controls,
        host: Arc<dyn Host>,
        scheduling: Scheduling,
    ) -> Self {
        let jobs = Jobs::new(scheduling);
        Self {
            controls,
            document,
            generation: 0,
            pointer: Pointer::default(),
            wants_panel: None,
            shows_panel: true,
            shows_help: false,
            notice: None,
            question: None,
            requests: Vec::new(),
            host,
            jobs,
            files: Files::default(),
            smoothing: false,
            refining: false,
            drawn: None,
        }
    }

    pub fn run(&mut self, command: Command) {
        self.notice.take_if(|notice| !notice.is_error);
        let document = &mut self.document;
        let held = self.pointer.is_holding();
        let outcome = match command {
            Command::Lock(axis) => self.pointer.lock(axis, &self.controls.camera, document),
            Command::Cancel | Command::Undo if held => {
                self.pointer.cancel(&mut self.controls, document)
            }
            // Anything else that touches the document waits until the point is let go.
            Command::Redo | Command::File(_) | Command::Part(_) | Command::Section if held => {
                Ok(())
            }
            Command::Undo => document.history.undo(&mut document.scene),
            Command::Redo => document.history.redo(&mut document.scene),
            command => return self.run_plain(command),
        };
        if let Err(error) = outcome {
            self.warn(error);
        }
    }

    fn run_plain(&mut self, command: Command) {
        match command {
            Command::View(command) => self.controls.run(command),
            Command::File(command) => self.run_on_files(command),
            Command::Part(command) => self.document.run(command, &mut self.controls),
            Command::Section => self.controls.toggle_section(),
            Command::Measure => {
                let measurement = &mut self.document.measurement;
                *measurement = measurement.take().xor(Some(Default::default()));
            }
            Command::Panel => {
                self.shows_panel ^= true;
                self.wants_panel = Some(self.shows_panel);
            }
            Command::Help => self.shows_help ^= true,
            Command::Screenshot => self.requests.push(Request::Screenshot),
            Command::ResetDevice => self.requests.push(Request::ResetDevice),
            Command::Cancel if self.shows_help => self.shows_help = false,
            Command::Cancel if self.is_loading() => self.cancel_loading(),
            Command::Cancel if self.notice.is_some() => self.notice = None,
            Command::Cancel if self.document.measurement.is_some() => {
                self.document.measurement = None
            }
            Command::Cancel if self.document.parts.selection.is_some() => {
                self.document.parts.select(None)
            }
            Command::Cancel | Command::Quit => self.quit(),
            Command::Lock(_) | Command::Undo | Command::Redo => {}
        }
    }

    pub(super) fn gesture(&mut self, gesture: Gesture) {
        let outcome = self
            .pointer
            .follow(gesture, &mut self.controls, &mut self.document);
        if let Err(error) = outcome {
            self.warn(error);
        }
    }

    /// Takes in what other threads have finished, and lets `seconds` pass for a clip that plays.
    pub(super) fn advance(&mut self, seconds: f64) {
        while let Some(done) = self.jobs.next() {
            match done {
                Done::Smoothed(generation, _) | Done::Refined(generation, _)
                    if generation != self.generation => {}
                Done::Refined(_, lods) => {
                    self.refining = false;
                    self.document.scene.add_lods(lods);
                }
                Done::Smoothed(_, smooth) => self.take_smooth(smooth),
                Done::File(done) => self.finish(done),
            }
        }
        if self.is_starting() {
            return;
        }
        self.show_new_warnings();
        self.controls.style.selection = self.document.selection_bounds();
        let Controls {
            playback,
            camera,
            style,
            mode,
            ..
        } = &mut self.controls;
        let scene = &mut self.document.scene;
        if style.smooth && !scene.is_smoothed() && !self.smoothing && scene.graph().has_meshes() {
            let model = scene.graph().clone();
            let tolerance = mode.tolerance();
            let generation = self.generation;
            self.jobs.start(move || {
                Done::Smoothed(generation, model.analyze_cages(true, tolerance, &[]))
            });
            self.smoothing = true;
        }
        playback.advance(seconds);
        match scene.set_moment(playback.moment) {
            Ok(bounds) => camera.bounds = bounds,
            Err(error) => {
                playback.moment = Moment::default();
                playback.playing = false;
                self.warn(error);
            }
        }
    }

    /// Those of a model that has just been opened. The host has printed them already.
    fn show_new_warnings(&mut self) {
        let document = &mut self.document;
        let all = &document.scene.graph().warnings;
        if std::mem::replace(&mut document.shown_warnings, all.len()) < all.len() {
            let warnings: Vec<String> = all.iter().map(brief).collect();
            let heading = format!(
                "{} opened with warnings:",
                crate::words::printable(&document.name)
            );
            self.notice = Some(Notice::listing(&heading, &warnings));
        }
    }

    /// Starts to make the levels of detail that the last frame lacked.
    pub(super) fn refine(&mut self) {
        if self.document.scene.has_wanted() && !self.refining {
            let (generation, make) = (self.generation, self.document.scene.lod_maker());
            self.jobs.start(move || Done::Refined(generation, make()));
            self.refining = true;
        }
    }

    /// Whether the picture is coarser than it is about to be.
    pub(super) fn is_refining(&self) -> bool {
        self.refining
    }

    fn take_smooth(&mut self, smooth: Result<Vec<Option<LimitSurface>>, crate::PatchError>) {
        self.smoothing = false;
        match smooth {
            Ok(smooth) => self.document.scene.set_smoothed(smooth),
            Err(error) => {
                self.controls.style.smooth = false;
                self.warn(error);
            }
        }
    }

    /// Whether [`App::work`] has anything to do.
    pub fn has_work(&self) -> bool {
        self.jobs.has_waiting()
    }

    /// Does the slow work that waits under [`Scheduling::BetweenFrames`]. The next frame shows the results.
    pub fn work(&mut self) {
        self.jobs.run_waiting();
    }

    pub fn has_unsaved_edits(&self) -> bool {
        !self.document.history.is_saved()
    }

    /// What slow work is under way.
    pub fn activity(&self) -> Option<&'static str> {
        self.files
            .activity()
            .or(self.smoothing.then_some("Smoothing…"))
    }

    fn quality(&self) -> Quality {
        let Controls {
            mode,
            max_triangles,
            processor,
            style,
            ..
        } = self.controls;
        let is_smooth = style.smooth && self.document.scene.is_smoothed();
        (mode, max_triangles, processor, is_smooth)
    }

    /// Takes note that the document has been drawn with the present settings.
    pub(super) fn accept(&mut self) {
        self.drawn = Some(self.quality());
        self.files.replaced = None;
    }

    /// Goes back to the last model or settings that could be drawn. Gives the error back if there are none.
    pub(super) fn refuse(&mut self, error: RenderError) -> Result<(), RenderError> {
        let Some(drawn) = self.drawn else {
            return Err(error);
        };
        if !self.restore_replaced() {
            // An edit can put a tolerance out of reach, but not an error in pixels.
            let fallback = [drawn, (Mode::DEFAULT, None, drawn.2, false)]
                .into_iter()
                .find(|&it| it != self.quality());
            let Some(quality) = fallback else {
                return Err(error);
            };
            let controls = &mut self.controls;
            (
                controls.mode,
                controls.max_triangles,
                controls.processor,
                controls.style.smooth,
            ) = quality;
            self.drawn = Some(quality);
        }
        self.warn(error);
        Ok(())
    }

    /// What saves a screenshot once it has arrived, and has a later frame report that.
    pub(super) fn screenshot_saver(&self) -> impl FnOnce(Result<Image, RenderError>) + use<> {
        let host = self.host.clone();
        let name = self.document.name.clone();
        let deliver = self.jobs.courier();
        move |image| {
            let saved = image
                .map_err(|error| error.to_string())
                .and_then(|image| host.screenshot(&image, &name));
            deliver(Done::File(FileDone::Photographed(saved)));
        }
    }

    /// Reports a file that was written with the warnings about it, or why it was not written.
    fn conclude(&mut self, written: Result<(std::path::PathBuf, Vec<String>), String>) {
        match written {
            Ok((path, warnings)) => {
                let wrote = format!("wrote {}", path.display());
                self.tell(wrote.clone());
                if !warnings.is_empty() {
                    self.notice = Some(Notice::listing(
                        &format!("{wrote}, with warnings:"),
                        &warnings,
                    ));
                }
            }
            Err(error) => self.warn(error),
        }
    }

    pub fn tell(&mut self, text: String) {
        self.host.report(&text);
        self.notice = Some(Notice {
            text,
            is_error: false,
        });
    }

    pub fn warn(&mut self, error: impl ToString) {
        let notice = Some(Notice {
            text: error.to_string(),
            is_error: true,
        });
        if self.notice != notice {
            self.host.report(&format!("warning: {}", error.to_string()));
        }
        self.notice = notice;
    }
}
