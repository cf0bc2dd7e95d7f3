//! The event loop. It draws a frame when something has changed, and otherwise sleeps.

use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::ModifiersState;
use winit::window::{Window, WindowId};

use super::controls::{Controls, HELP, Input, Mode};
use super::events::{self, Action};
use super::screen::Screen;
use crate::render::{Image, Model, Processor, RenderError, Renderer};
use crate::scene::Scene;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ViewerError {
    #[error("cannot open a window: {0}")]
    NoDisplay(String),
    #[error("the window failed: {0}")]
    Window(String),
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl ViewerError {
    pub(super) fn window(cause: impl ToString) -> Self {
        Self::Window(cause.to_string())
    }
}

/// Whether the environment names a display. Only X11 and Wayland need one named.
pub(crate) fn has_display() -> bool {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(is_set)
}

/// What to show, and where the window's words and pictures go.
pub(crate) struct Viewer<'a> {
    pub name: &'a str,
    pub controls: Controls,
    pub processor: Processor,
    /// Whether the camera's size is exact, or in logical pixels that follow the display's scale.
    pub exact_size: bool,
    /// Whether to report each frame.
    pub verbose: bool,
    pub report: fn(&str),
    pub save_screenshot: &'a dyn Fn(&Image),
}

impl Viewer<'_> {
    /// Takes the scene and shows it until the window is closed. If there is no display, the scene is left.
    pub fn run(self, scene: &mut Option<Scene>) -> Result<(), ViewerError> {
        let event_loop = EventLoop::new().map_err(|error| {
            // winit starts its message with a place in its own source.
            ViewerError::NoDisplay(error.to_string().rsplit(": ").next().unwrap_or_default().to_owned())
        })?;
        let mut app =
            App { viewer: self, scene: scene.take(), open: None, modifiers: ModifiersState::empty(), outcome: Ok(()) };
        event_loop.run_app(&mut app).map_err(ViewerError::window)?;
        app.outcome
    }
}

struct App<'a> {
    viewer: Viewer<'a>,
    /// Until the window opens.
    scene: Option<Scene>,
    open: Option<Open>,
    modifiers: ModifiersState,
    outcome: Result<(), ViewerError>,
}

struct Open {
    model: Model,
    renderer: Renderer,
    screen: Screen,
    /// The mode and smoothness of the last frame, to go back to if the next is refused.
    drawn_mode: Option<(Mode, bool)>,
    /// When the last frame was drawn, if a clip was playing then.
    played_at: Option<Instant>,
    /// Whether the title still waits for the statistics of a frame.
    title_pending: bool,
    title: String,
    /// The mode that the title is about. Late statistics must not appear under a newer one.
    titled_mode: Option<(Mode, bool)>,
}

impl Open {
    fn new(event_loop: &ActiveEventLoop, viewer: &Viewer, scene: Scene) -> Result<Self, ViewerError> {
        let size = viewer.controls.camera.size;
        let size: Size = if viewer.exact_size {
            PhysicalSize::<u32>::from(size).into()
        } else {
            LogicalSize::<u32>::from(size).into()
        };
        let window = event_loop.create_window(Window::default_attributes().with_title("teaset").with_inner_size(size));
        let screen = Screen::new(event_loop, window.map_err(ViewerError::window)?)?;
        let (model, renderer) =
            (Model::new(&screen.gpu, scene, viewer.processor)?, Renderer::new(&screen.gpu, screen.format()));
        screen.window.request_redraw();
        Ok(Self {
            model,
            renderer,
            screen,
            drawn_mode: None,
            played_at: None,
            title_pending: false,
            title: String::new(),
            titled_mode: None,
        })
    }

    fn draw(&mut self, viewer: &mut Viewer) -> Result<(), ViewerError> {
        let Some((frame, view)) = self.screen.acquire()? else { return Ok(()) };
        let (gpu, controls) = (&self.screen.gpu, &mut viewer.controls);
        controls.apply(Input::Resize([frame.texture.width(), frame.texture.height()]));
        controls.style.pixel_scale = self.screen.window.scale_factor() as f32;
        controls.playback.advance(self.played_at.map_or(0.0, |then| then.elapsed().as_secs_f64()));
        match self.model.set_moment(controls.playback.moment) {
            Ok(bounds) => controls.camera.bounds = bounds,
            Err(error) => {
                (viewer.report)(&format!("warning: {error}"));
                (controls.playback.moment, controls.playback.playing) = Default::default();
                self.model.set_moment(controls.playback.moment)?;
            }
        }
        self.played_at = controls.playback.playing.then(Instant::now);
        let mut encoder = gpu.encoder();
        let tessellated =
            match (self.model.tessellate(&mut encoder, &controls.options(), controls.style.smooth), self.drawn_mode) {
                (Err(error), Some(last)) => {
                    (viewer.report)(&format!("warning: {error}"));
                    (controls.mode, controls.style.smooth) = last;
                    false
                }
                (outcome, _) => outcome?,
            };
        self.renderer.draw(&mut encoder, &view, &mut self.model, &controls.camera, &controls.style);
        gpu.queue.submit([encoder.finish()]);
        self.screen.window.pre_present_notify();
        gpu.queue.present(frame);
        (self.drawn_mode, self.title_pending) = (Some((controls.mode, controls.style.smooth)), true);
        if controls.playback.playing {
            self.screen.window.request_redraw();
        }
        if viewer.verbose {
            (viewer.report)(if tessellated { "frame: tessellated and drawn" } else { "frame: drawn" });
        }
        Ok(gpu.check()?)
    }

    /// Shows the newest statistics. They are those of the last frame once the GPU has nothing left to do.
    fn update_title(&mut self, viewer: &Viewer) {
        let idle = self.screen.gpu.device.poll(wgpu::PollType::Poll).map_or(true, |status| status.is_queue_empty());
        if let Some(statistics) = self.model.statistics().filter(|_| idle || self.drawn_mode == self.titled_mode) {
            let title = viewer.controls.title(viewer.name, &statistics);
            if title != self.title {
                self.screen.window.set_title(&title);
            }
            (self.title, self.titled_mode) = (title, self.drawn_mode);
        }
        self.title_pending = !idle;
    }

    fn screenshot(&mut self, viewer: &Viewer) {
        let Controls { camera, style, .. } = &viewer.controls;
        match Image::render(
            &mut Image::renderer(&self.screen.gpu),
            &mut self.model,
            &viewer.controls.options(),
            camera,
            style,
        ) {
            Ok(image) => (viewer.save_screenshot)(&image),
            Err(error) => (viewer.report)(&format!("warning: {error}")),
        }
    }
}

impl App<'_> {
    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Result<(), ViewerError>) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(scene) = self.scene.take() {
            let opened = Open::new(event_loop, &self.viewer, scene).map(|open| self.open = Some(open));
            self.stop_on_error(event_loop, opened);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else { return };
        match event {
            WindowEvent::RedrawRequested => {
                let drawn = open.draw(&mut self.viewer);
                self.stop_on_error(event_loop, drawn);
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Occluded(false) | WindowEvent::ScaleFactorChanged { .. } => {
                open.screen.window.request_redraw()
            }
            WindowEvent::Destroyed => event_loop.exit(),
            event => match events::translate(&event, self.modifiers) {
                Some(Action::Input(input)) if self.viewer.controls.apply(input) => open.screen.window.request_redraw(),
                Some(Action::Help) => (self.viewer.report)(HELP),
                Some(Action::Screenshot) => open.screenshot(&self.viewer),
                Some(Action::Quit) => event_loop.exit(),
                _ => {}
            },
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        if open.title_pending {
            open.update_title(&self.viewer);
        }
        let soon = ControlFlow::wait_duration(Duration::from_millis(10));
        event_loop.set_control_flow(if open.title_pending { soon } else { ControlFlow::Wait });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the display does.
        self.open = None;
    }
}
