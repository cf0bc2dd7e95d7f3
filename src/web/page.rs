//! The viewer in a web page, with no word of JavaScript: `web/viewer` supplies the canvas, the
//! events and the files, and carries out what this asks for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

pub use egui;

use crate::export::file::MeshFile;
use crate::export::mesher::Cpu;
use crate::export::save::Saving;
use crate::export::{Exporter, Fineness, Format, Sidecars};
use crate::formats::{self, Files, MeshFormat};
use crate::render::{Camera, Image, Processor, SceneState, Style};
use crate::scene::{Assembly, SceneGraph};
use crate::time::Instant;
use crate::viewer::state::{Answer, Question};
use crate::viewer::{
    App, BUILT_IN, Command, Controls, Document, FileCommand, Host, Mode, Request, Scheduling,
    Session, Source, SurfaceSource,
};

/// What only the page can do.
#[derive(Debug)]
pub enum Errand {
    /// Show the dialog for opening files.
    ChooseFiles,
    /// Hand the user a file of this name.
    Download(String, Vec<u8>),
}

/// A question for the name of a download. The page asks it, since only a field of its own brings up a soft keyboard.
#[derive(Clone, Debug, PartialEq)]
pub struct Prompt {
    /// What the name is for.
    pub heading: &'static str,
    /// The word on the button.
    pub verb: &'static str,
    /// The name to start from.
    pub name: String,
    /// Those of the formats that can be written.
    pub extensions: &'static [&'static str],
}

/// What the page shows around the canvas, and what it must do next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    /// Empty until the first picture is finished.
    pub title: String,
    /// What slow work is under way.
    pub activity: Option<&'static str>,
    /// A line for the user.
    pub notice: Option<String>,
    /// Whether that line is an error.
    pub is_error: bool,
    /// Counts up whenever another model is shown.
    pub generation: u64,
    /// The name of that model, if it is a built-in one.
    pub built_in: Option<&'static str>,
    /// Whether the user has a question to answer. A model that has been read may be waiting for that.
    pub is_asking: bool,
    /// The question, if it is the page's to ask. See [`Viewer::answer`].
    pub prompt: Option<Prompt>,
    /// Whether a widget of the panel has the keyboard's focus.
    pub has_focus: bool,
    /// Whether closing the page would lose edits.
    pub has_edits: bool,
    /// Whether [`Viewer::work`] is to be called.
    pub has_work: bool,
    /// Whether [`Viewer::screenshot`] is to be called.
    pub wants_screenshot: bool,
    /// When [`Viewer::draw`] is to be called, even with no input.
    pub next_frame: Option<Duration>,
    /// The frames that the GPU has not finished. Until there are none, ask for the status again soon.
    pub frames_in_flight: usize,
}

/// A canvas with a device that draws in it.
pub struct Screen(Session);

impl std::fmt::Debug for Screen {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Screen").finish_non_exhaustive()
    }
}

impl Screen {
    /// `canvas` gives the same one on every call. `glyphs` draws the characters that the viewer's own font lacks.
    ///
    /// # Errors
    /// If there is no adapter, or it cannot draw there.
    pub async fn open(
        canvas: impl Fn() -> wgpu::SurfaceTarget<'static> + 'static,
        glyphs: egui::GlyphRasterizer,
    ) -> Result<Self, String> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let source: SurfaceSource = Box::new(canvas);
        let session = Session::new(instance, source, None)
            .await
            .map_err(|error| error.to_string())?;
        session.context.add_glyph_rasterizer(glyphs);
        Ok(Self(session))
    }
}

/// The viewer, which starts with the teapot.
pub struct Viewer {
    app: App,
    session: Session,
    browser: Arc<Browser>,
}

impl std::fmt::Debug for Viewer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Viewer").finish_non_exhaustive()
    }
}

impl Viewer {
    /// One that draws on `screen`.
    pub fn new(Screen(session): Screen) -> Self {
        let source = Source::BuiltIn("teapot");
        let mut scene = SceneState::new(Assembly::from(formats::teapot()).graph, false, None)
            .expect("the teapot has no cage to fail on");
        let style = Style {
            grid: true,
            axes: true,
            ..Style::default()
        };
        let camera = Camera::of(&scene, scene.graph().up, [1280, 720]);
        let mut controls = Controls::new(camera, style, Mode::DEFAULT);
        controls.frame(scene.whole_outline(&style));
        controls.processor = Processor::Auto;
        let document = Document::new(source.name(), vec![source], scene);
        let browser = Arc::new(Browser::default());
        let host = browser.clone();
        let app = App::new(document, controls, host, Scheduling::BetweenFrames);
        Self {
            app,
            session,
            browser,
        }
    }

    /// Goes on with another device, and keeps the model and its edits.
    pub fn restart(&mut self, Screen(session): Screen, cause: &str) {
        self.session = session;
        self.app.tell(format!("{cause}; it has been restarted"));
    }

    /// Takes `input`, and draws a frame of `size` pixels. Returns the pointer's shape.
    ///
    /// # Errors
    /// If the device has failed, which [`Viewer::restart`] may mend.
    pub fn draw(
        &mut self,
        input: egui::RawInput,
        size: [u32; 2],
    ) -> Result<egui::CursorIcon, String> {
        let output = self.session.draw(&mut self.app, input, size, || {});
        Ok(output.map_err(|error| error.to_string())?.cursor_icon)
    }

    /// Starts to open the models among `files`, each of which is a path and its bytes.
    pub fn open(&mut self, files: Vec<(PathBuf, Vec<u8>)>) {
        let paths: Vec<PathBuf> = files.iter().map(|(path, _)| path.clone()).collect();
        let files = Files::given(files);
        let sources = paths
            .into_iter()
            .map(|path| Source::Given(files.clone(), path));
        self.app
            .run(Command::File(FileCommand::Load(sources.collect())));
    }

    /// Starts to open the built-in model of this `name`, if there is one.
    pub fn open_built_in(&mut self, name: &str) {
        let found = BUILT_IN.into_iter().find(|&(own, _)| own == name);
        let sources = Vec::from_iter(found.map(|(name, _)| Source::BuiltIn(name)));
        self.app.run(Command::File(FileCommand::Load(sources)));
    }

    /// Answers the [`Prompt`] with a `name`, or cancels it.
    pub fn answer(&mut self, name: Option<String>) {
        if let Some(Question::Path(_, text)) = &mut self.app.question {
            let answer = if name.is_some() {
                Answer::Yes
            } else {
                Answer::Cancel
            };
            *text = name.unwrap_or_default();
            self.app.answer(answer);
        }
    }

    /// Does the reading, smoothing and exporting that wait. It can take seconds.
    pub fn work(&mut self) {
        self.app.work();
    }

    /// Draws the picture, and returns what reads it back and leaves it among the errands.
    pub fn screenshot(&mut self) -> Option<impl Future<Output = ()> + use<>> {
        self.app.requests.clear();
        self.session.screenshot(&mut self.app)
    }

    /// Leaves any edits among the errands, because the viewer cannot go on.
    pub fn rescue(&mut self) {
        self.app.rescue();
    }

    /// Shows an error of the page's own.
    pub fn warn(&mut self, text: &str) {
        self.app.warn(crate::words::printable(text));
    }

    /// Takes the notice away.
    pub fn dismiss(&mut self) {
        self.app.notice = None;
    }

    /// As of now, with whatever the GPU has reported since the last frame.
    pub fn status(&mut self) -> Status {
        self.session.take_figures(&self.app);
        let app = &self.app;
        let due = self.session.due;
        let prompt = match &app.question {
            Some(Question::Path(purpose, name)) => Some(Prompt {
                heading: purpose.wording().0,
                verb: purpose.wording().1,
                name: name.clone(),
                extensions: app.extensions_for(*purpose).unwrap_or_default(),
            }),
            _ => None,
        };
        Status {
            built_in: match app.document.sources[..] {
                [Source::BuiltIn(name)] => Some(name),
                _ => None,
            },
            is_asking: app.is_asking(),
            prompt,
            has_focus: self.session.context.memory(egui::Memory::focused).is_some(),
            title: self.session.title.clone(),
            activity: app.activity(),
            notice: app.notice.as_ref().map(|notice| notice.text.clone()),
            is_error: app.notice.as_ref().is_some_and(|notice| notice.is_error),
            generation: app.generation,
            has_edits: app.has_unsaved_edits(),
            has_work: app.has_work(),
            wants_screenshot: app.requests.contains(&Request::Screenshot),
            next_frame: due.map(|due| due.saturating_duration_since(Instant::now())),
            frames_in_flight: self.session.frames_in_flight(),
        }
    }

    /// Those that have come up since the last call.
    pub fn take_errands(&mut self) -> Vec<Errand> {
        let errands = &self.browser.errands;
        std::mem::take(&mut errands.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A host whose files come from the user's hand, and leave as downloads.
#[derive(Default)]
struct Browser {
    errands: Mutex<Vec<Errand>>,
}

impl Browser {
    fn ask(&self, errand: Errand) {
        self.errands
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(errand);
    }

    /// Offers a file under the last part of `path`, with a number if another download has that
    /// name. Returns the name.
    fn download(&self, path: &Path, bytes: Vec<u8>) -> String {
        let mut errands = self.errands.lock().unwrap_or_else(PoisonError::into_inner);
        let [stem, extension] =
            [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().display());
        let is_taken = |name: &String| {
            errands
                .iter()
                .any(|errand| matches!(errand, Errand::Download(other, _) if other == name))
        };
        let mut name = format!("{stem}.{extension}");
        let mut number = 1;
        while is_taken(&name) {
            number += 1;
            name = format!("{stem}-{number}.{extension}");
        }
        errands.push(Errand::Download(name.clone(), bytes));
        name
    }

    /// Downloads what `write` makes, after any files that it puts beside that.
    fn deliver(
        &self,
        path: &Path,
        write: impl FnOnce(&Sidecars, &mut Vec<u8>) -> Result<std::io::Result<()>, String>,
    ) -> Result<PathBuf, String> {
        let sidecars = Sidecars {
            model: path,
            keep: Box::new(|path, bytes| Ok(self.download(path, bytes.into()))),
        };
        let mut bytes = Vec::new();
        write(&sidecars, &mut bytes)?
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        Ok(self.download(path, bytes).into())
    }
}

impl Host for Browser {
    fn load(&self, sources: &[Source]) -> Result<SceneGraph, String> {
        let files: Result<Vec<SceneGraph>, _> = sources.iter().map(Source::read).collect();
        let mut model = SceneGraph::together(files.map_err(|error| error.to_string())?);
        model.rest().map_err(|error| error.to_string())?;
        Ok(model)
    }

    fn save(&self, model: &SceneGraph, path: &Path) -> Result<Vec<String>, String> {
        let mut warnings = Vec::new();
        self.deliver(path, |sidecars, bytes| {
            let saving = Saving::new(model, sidecars)?;
            warnings = saving.warnings();
            Ok(saving.write(bytes))
        })?;
        Ok(warnings)
    }

    fn rescue(&self, model: &SceneGraph, name: &str) -> Result<PathBuf, String> {
        let path = PathBuf::from(format!("{name}-rescued.obj"));
        self.save(model, &path).map(|_| path)
    }

    fn export(
        &self,
        model: SceneGraph,
        smooth: bool,
        mode: Mode,
        path: &Path,
    ) -> Result<Vec<String>, String> {
        let rule = "a mesh is written as .obj, .ply, .stl or .glb";
        let format = MeshFormat::of(path).ok_or_else(|| format!("{}: {rule}", path.display()))?;
        let fineness = Fineness {
            level: mode.level(),
            tolerance: mode.tolerance(),
            angle: None,
        };
        let mut exporter = Exporter::new(model, smooth, fineness, Format::Mesh(format), false)?;
        let mut warnings = Vec::from_iter(exporter.failures.iter().map(ToString::to_string));
        warnings.extend(exporter.drop_curves()?.map(String::from));
        let (meshes, failures) = exporter.tessellate(&Cpu)?;
        warnings.extend(failures.into_iter().chain(exporter.shortfall(&meshes)));
        self.deliver(path, |sidecars, bytes| {
            let file = MeshFile::new(&exporter, meshes, format, sidecars)?;
            warnings.extend(file.warning.clone());
            Ok(file.write(bytes))
        })?;
        Ok(warnings)
    }

    fn screenshot(&self, image: &Image, name: &str) -> Result<PathBuf, String> {
        self.deliver(Path::new(&format!("{name}.png")), |_, bytes| {
            Ok(image.write_png(bytes))
        })
    }

    /// Chosen files arrive through [`Viewer::open`]. For a download the viewer asks for a name itself.
    fn choose(&self, _: &Path, writing: Option<&[&str]>) -> Option<Vec<PathBuf>> {
        if writing.is_some() {
            return None;
        }
        self.ask(Errand::ChooseFiles);
        Some(Vec::new())
    }

    /// The browser has its own ways to do the others, with the same keys.
    fn offers(&self, command: &Command) -> bool {
        !matches!(
            command,
            Command::Quit | Command::ResetDevice | Command::File(FileCommand::Reload)
        )
    }

    /// The page goes on while the viewer is busy, so it is the one to say so.
    fn is_page(&self) -> bool {
        true
    }

    fn report(&self, _: &str) {}
}
