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
use crate::viewer::{
    App, Command, Controls, Document, FileCommand, Host, Mode, Request, Scheduling, Session,
    Source, SurfaceSource,
};

/// What only the page can do.
#[derive(Debug)]
pub enum Errand {
    /// Show the dialog for opening files.
    ChooseFiles,
    /// Hand the user a file of this name.
    Download(String, Vec<u8>),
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
    /// `canvas` gives the same one on every call.
    ///
    /// # Errors
    /// If there is no adapter, or it cannot draw there.
    pub async fn open(
        canvas: impl Fn() -> wgpu::SurfaceTarget<'static> + 'static,
    ) -> Result<Self, String> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let source: SurfaceSource = Box::new(canvas);
        let session = Session::new(instance, source, None).await;
        session.map(Self).map_err(|error| error.to_string())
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
        Status {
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

    fn save(&self, model: &SceneGraph, path: &Path) -> Result<(), String> {
        self.deliver(path, |sidecars, bytes| {
            Ok(Saving::new(model, sidecars)?.write(bytes))
        })
        .map(drop)
    }

    fn rescue(&self, model: &SceneGraph, name: &str) -> Result<PathBuf, String> {
        let path = PathBuf::from(format!("{name}-rescued.obj"));
        self.save(model, &path).map(|()| path)
    }

    fn export(
        &self,
        model: SceneGraph,
        smooth: bool,
        mode: Mode,
        path: &Path,
    ) -> Result<(), String> {
        let rule = "a mesh is written as .obj, .ply, .stl or .glb";
        let format = MeshFormat::of(path).ok_or_else(|| format!("{}: {rule}", path.display()))?;
        let fineness = Fineness {
            level: mode.level(),
            tolerance: mode.tolerance(),
            angle: None,
        };
        let mut exporter = Exporter::new(model, smooth, fineness, Format::Mesh(format), false)?;
        exporter.drop_curves()?;
        let (meshes, _) = exporter.tessellate(&Cpu)?;
        self.deliver(path, |sidecars, bytes| {
            Ok(MeshFile::new(&exporter, meshes, format, sidecars)?.write(bytes))
        })
        .map(drop)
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

    /// The page shows them, because it goes on while the viewer is busy, and has every script's fonts.
    fn shows_notices(&self) -> bool {
        true
    }

    fn report(&self, _: &str) {}
}
