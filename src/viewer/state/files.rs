//! Opening, saving and exporting, and the questions that come with them. No edit is dropped without asking.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::document::Stamp;
use super::file_state::{Answer, Departure, FileDone, Purpose, Question};
use super::jobs::{Done, Scheduling};
use super::notice::brief;
use super::picking_files::models_among;
use super::{App, Command, Controls, Document, FileCommand, Host, Mode, Pointer, Request, Source};
use crate::export::save::Saving;
use crate::render::{Camera, Environment, SceneState, Style};
use crate::scene::{Axis, SceneGraph};
use crate::spline::Bounds;

impl App {
    /// A viewer with nothing to show until `first` has run on another thread. If that gives no
    /// model, the viewer quits.
    pub fn starting(
        first: impl FnOnce() -> Option<(Document, Controls)> + Send + 'static,
        host: Arc<dyn Host>,
        scheduling: Scheduling,
    ) -> Self {
        let nothing = SceneState::new(SceneGraph::default(), false, None)
            .expect("an empty scene has nothing to fail");
        let bounds = Bounds {
            min: DVec3::NEG_ONE,
            max: DVec3::ONE,
        };
        let camera = Camera::framing(bounds, Axis::Z, [1, 1]);
        let controls = Controls::new(camera, Style::default(), Mode::DEFAULT);
        let document = Document::new(String::new(), Vec::new(), nothing);
        let mut app = Self::new(document, controls, host, scheduling);
        app.files.is_starting = true;
        app.jobs
            .start(move || Done::File(FileDone::Started(first().map(Box::new))));
        app
    }

    pub(in crate::viewer) fn is_starting(&self) -> bool {
        self.files.is_starting
    }

    pub(super) fn run_on_files(&mut self, command: FileCommand) {
        if self.is_starting() {
            return;
        }
        match (command, self.document.saved_as.clone()) {
            (FileCommand::Open, _) => self.choose(Purpose::Open),
            (FileCommand::Load(sources), _) => self.load(sources),
            (FileCommand::Reload, _) => self.load(self.document.sources.clone()),
            (FileCommand::Save, Some(path)) => self.save(path),
            (FileCommand::Save | FileCommand::SaveAs, _) => self.choose(Purpose::Save),
            (FileCommand::Export, _) if self.document.scene.shown().next().is_none() => {
                self.warn(
                    "every part is hidden, so there is nothing to export; choose Show all first",
                );
            }
            (FileCommand::Export, _) => self.choose(Purpose::Export),
        }
    }

    pub(super) fn finish(&mut self, done: FileDone) {
        match done {
            FileDone::Started(None) => self.requests.push(Request::Quit),
            FileDone::Started(Some(first)) => {
                self.files.is_starting = false;
                let (document, mut controls) = *first;
                controls.style.smooth |= document.declares_cages;
                self.replace(document, controls);
            }
            FileDone::Loaded(number, _) if number != self.files.started => {}
            FileDone::Loaded(number, loaded) => {
                self.files.ended = number;
                match loaded {
                    Ok(document) => self.depart(Departure::Show(document)),
                    Err(error) => self.warn(error),
                }
            }
            FileDone::Chosen(purpose, suggestion, paths) => {
                self.files.choosing = false;
                match paths {
                    Some(paths) => self.take_choice(purpose, paths),
                    None => {
                        self.question =
                            Some(Question::Path(purpose, suggestion.display().to_string()));
                    }
                }
            }
            FileDone::Lit(Ok(environment)) => self.controls.environment = environment,
            FileDone::Lit(Err(error)) => self.warn(error),
            FileDone::Photographed(outcome) => {
                self.conclude(outcome.map(|path| (path, Vec::new())))
            }
            FileDone::Exported(outcome) => {
                self.files.exporting -= 1;
                self.conclude(outcome);
            }
            FileDone::Touched if self.restamp() => self.load(self.document.sources.clone()),
            FileDone::Touched => {}
        }
    }

    /// Whether something waits for the user's word.
    pub fn is_asking(&self) -> bool {
        self.question.is_some() || self.files.departure.is_some()
    }

    pub fn answer(&mut self, answer: Answer) {
        match (self.question.take(), answer) {
            (Some(Question::Save), Answer::Yes) => self.run_on_files(FileCommand::Save),
            (Some(Question::Save), Answer::No) => self.go_on(),
            (Some(Question::Path(purpose, text)), Answer::Yes) => {
                self.use_paths(purpose, vec![text.trim().into()]);
            }
            _ => self.files.departure = None,
        }
    }

    pub(super) fn quit(&mut self) {
        if self.host.offers(&Command::Quit) {
            self.depart(Departure::Quit);
        }
    }

    /// Saves any edits under a new name, because the viewer has failed.
    pub fn rescue(&mut self) {
        if !self.document.history.is_saved() {
            let rescued = self
                .host
                .rescue(self.document.scene.graph(), &self.document.name);
            self.host.report(&rescued.map_or_else(
                |error| format!("warning: {error}"),
                |path| format!("the edits are in {}", path.display()),
            ));
        }
    }

    /// From now on, reads the sources again whenever they change.
    pub fn watch(&mut self) {
        let deliver = self.jobs.courier();
        let sources = self.document.sources.iter();
        let files: Vec<&Path> = sources.filter_map(Source::path).collect();
        let changed = Box::new(move || deliver(Done::File(FileDone::Touched)));
        match self.host.watch(&files, changed) {
            Ok(watcher) => {
                self.files.watching = Some((
                    watcher,
                    self.document.sources.iter().map(Source::stamp).collect(),
                ));
            }
            Err(error) => self.warn(format!("cannot watch for changes: {error}")),
        }
    }

    /// Takes note of how the sources are now, and returns whether that is news.
    fn restamp(&mut self) -> bool {
        let now: Vec<Stamp> = self.document.sources.iter().map(Source::stamp).collect();
        self.files
            .watching
            .as_mut()
            .is_some_and(|(_, stamps)| std::mem::replace(stamps, now.clone()) != now)
    }

    /// Whether another model is being read, while the last one is still on show.
    pub(in crate::viewer) fn is_loading(&self) -> bool {
        self.files.started > self.files.ended
    }

    /// The reading goes on to its end, but nobody waits for it.
    pub(super) fn cancel_loading(&mut self) {
        self.files.started += 1;
        self.files.ended = self.files.started;
    }

    fn load(&mut self, sources: Vec<Source>) {
        match &sources[..] {
            [] => return,
            [only] if only.has_extension(&Environment::EXTENSIONS) => return self.light_with(only),
            _ => {}
        }
        self.files.started += 1;
        let host = self.host.clone();
        let number = self.files.started;
        // Smoothness and a tolerance belong to a model, and another one starts without.
        let is_same = sources == self.document.sources;
        let smooth = is_same && self.controls.style.smooth;
        let tolerance = self.controls.mode.tolerance().filter(|_| is_same);
        let read = move || {
            let sources = if is_same {
                sources
            } else {
                models_among(sources)?
            };
            let scene = SceneState::new(host.load(&sources)?, smooth, tolerance)
                .map_err(|error| error.to_string())?;
            Ok(Box::new(Document::new(sources[0].name(), sources, scene)))
        };
        self.jobs
            .start(move || Done::File(FileDone::Loaded(number, read())));
    }

    fn light_with(&mut self, image: &Source) {
        if let Some((files, path)) = image.location() {
            let path = path.to_owned();
            let read = move || Environment::read(&files, &path).map_err(|error| error.to_string());
            self.jobs.start(move || Done::File(FileDone::Lit(read())));
        }
    }

    fn depart(&mut self, departure: Departure) {
        self.gesture(super::Gesture::Release);
        self.files.departure = Some(departure);
        if self.document.history.is_saved() {
            self.go_on();
        } else {
            self.question = Some(Question::Save);
        }
    }

    fn go_on(&mut self) {
        match self.files.departure.take() {
            Some(Departure::Show(mut document)) => {
                let is_same = document.sources == self.document.sources;
                let mut controls = self.controls.clone();
                controls.style.smooth = if is_same {
                    controls.style.smooth
                } else {
                    document.declares_cages
                };
                let controls = controls.adapted(&mut document.scene, is_same);
                let old = self.replace(*document, controls);
                self.files.replaced.get_or_insert(old.into());
                self.notice = None;
            }
            Some(Departure::Quit) => self.requests.push(Request::Quit),
            None => {}
        }
    }

    fn replace(&mut self, document: Document, controls: Controls) -> (Document, Controls) {
        let old = (
            std::mem::replace(&mut self.document, document),
            std::mem::replace(&mut self.controls, controls),
        );
        self.generation += 1;
        self.smoothing = false;
        self.refining = false;
        self.pointer = Pointer::default();
        if self.files.watching.is_some() && old.0.sources != self.document.sources {
            self.watch();
        }
        old
    }

    /// Returns whether there was a document to go back to.
    pub(super) fn restore_replaced(&mut self) -> bool {
        let replaced = self.files.replaced.take();
        replaced.map(|old| self.replace(old.0, old.1)).is_some()
    }

    /// The formats that can be written, the best first.
    pub fn extensions_for(&self, purpose: Purpose) -> Option<&'static [&'static str]> {
        match purpose {
            Purpose::Open => None,
            Purpose::Save => Some(Saving::extensions_for(self.document.scene.graph())),
            Purpose::Export => Some(&["glb", "obj", "ply", "stl"]),
        }
    }

    fn choose(&mut self, purpose: Purpose) {
        if std::mem::replace(&mut self.files.choosing, true) {
            return;
        }
        let Document {
            name,
            sources,
            saved_as,
            ..
        } = &self.document;
        let first = sources.iter().find_map(Source::path);
        let beside = |file: String| first.unwrap_or(Path::new("")).with_file_name(file);
        let extensions = self.extensions_for(purpose);
        let suggestion = match (purpose, extensions) {
            (Purpose::Save, Some([first, ..])) => saved_as
                .clone()
                .unwrap_or(beside(format!("{name}-edited.{first}"))),
            (_, Some([first, ..])) => beside(format!("{name}-mesh.{first}")),
            _ => beside(String::new()),
        };
        let host = self.host.clone();
        self.jobs.start(move || {
            let paths = host.choose(&suggestion, extensions);
            Done::File(FileDone::Chosen(purpose, suggestion, paths))
        });
    }

    /// A name without an extension gets that of the best format. What follows the dot in `lid v1.2` is none.
    pub(in crate::viewer) fn completed(&self, purpose: Purpose, path: PathBuf) -> PathBuf {
        let own = path.extension().unwrap_or_default().as_encoded_bytes();
        let is_extension = own.first().is_some_and(u8::is_ascii_alphabetic)
            && own.iter().all(u8::is_ascii_alphanumeric);
        match self.extensions_for(purpose) {
            Some([usual, ..]) if !is_extension && !path.is_dir() && own.is_empty() => {
                path.with_extension(usual)
            }
            Some([usual, ..]) if !is_extension && !path.is_dir() => {
                path.with_added_extension(usual)
            }
            _ => path,
        }
    }

    /// Takes what the system's dialog has answered.
    fn take_choice(&mut self, purpose: Purpose, paths: Vec<PathBuf>) {
        let completed = paths
            .first()
            .map(|path| self.completed(purpose, path.clone()));
        match completed.filter(|path| *path != paths[0] && path.exists()) {
            // The dialog has not asked whether to replace this one.
            Some(path) => self.question = Some(Question::Path(purpose, path.display().to_string())),
            None => self.use_paths(purpose, paths),
        }
    }

    fn use_paths(&mut self, purpose: Purpose, paths: Vec<PathBuf>) {
        let first = paths.first().filter(|path| !path.as_os_str().is_empty());
        match (
            purpose,
            first.map(|path| self.completed(purpose, path.clone())),
        ) {
            (_, None) => self.files.departure = None,
            (Purpose::Open, _) => self.load(paths.into_iter().map(Source::File).collect()),
            (Purpose::Save, Some(path)) => self.save(path),
            (Purpose::Export, Some(path)) => self.export(path),
        }
    }

    fn export(&mut self, path: PathBuf) {
        let host = self.host.clone();
        let model = self.document.scene.graph_for_export();
        let of_model = model.warnings.iter().chain(&model.unspoken_warnings);
        let mut warnings: Vec<String> = of_model.map(brief).collect();
        if let Some(motion) = model.motion_in_words() {
            warnings.push(format!("it is one pose, without the model's {motion}; `teaset export --animated` keeps all that"));
        }
        let smooth = self.controls.style.smooth;
        let mode = self.controls.mode;
        self.files.exporting += 1;
        self.jobs.start_writing(move || {
            let written = host.export(model, smooth, mode, &path);
            Done::File(FileDone::Exported(
                written.map(|own| (path, [warnings, own].concat())),
            ))
        });
    }

    fn save(&mut self, path: PathBuf) {
        let graph = self.document.scene.graph();
        let saved = self.host.save(graph, &path).map(|own| {
            let of_model = graph.warnings.iter().map(brief);
            (path.clone(), own.into_iter().chain(of_model).collect())
        });
        let has_failed = saved.is_err();
        self.conclude(saved);
        if has_failed {
            self.files.departure = None;
            return;
        }
        self.document.history.mark_saved();
        self.document.saved_as = Some(path);
        // The viewer's own writing is no reason to read a file again.
        self.restamp();
        self.go_on();
    }
}
