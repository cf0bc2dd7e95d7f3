//! The viewer's window on a desktop, and its event loop. It draws a frame when something has happened, and otherwise sleeps.

mod fonts;
mod frame;
mod warm_up;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use self::frame::Frame;
use crate::viewer::session::ViewerError;
use crate::viewer::{App, Command, Request, Scheduling};

/// How often in a row a device that fails is replaced before giving up.
const MAX_RESTARTS: u32 = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WindowOptions {
    /// In pixels. The default is 1280x720 logical ones.
    pub size: Option<[u32; 2]>,
    pub hides_panel: bool,
    /// Whether to report each frame.
    pub verbose: bool,
}

/// A connection to the desktop.
pub(super) struct Display(EventLoop<()>);

impl Display {
    pub fn connect() -> Result<Self, ViewerError> {
        // Only X11 and Wayland need a display named.
        let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if !(cfg!(any(windows, target_os = "macos"))
            || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
                .iter()
                .any(is_set))
        {
            return Err(ViewerError::NoDisplay("there is no display".into()));
        }
        // winit starts its message with a place in its own source.
        let cause = |error: winit::error::EventLoopError| {
            let message = error.to_string();
            message.rsplit(": ").next().unwrap_or_default().to_owned()
        };
        let mut builder = EventLoop::builder();
        // The default menu takes Cmd+Q and quits at once. Without it the key arrives like any other.
        #[cfg(target_os = "macos")]
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
        builder
            .build()
            .map(Self)
            .map_err(|error| ViewerError::NoDisplay(cause(error)))
    }

    pub fn scheduling(&self) -> Scheduling {
        let proxy = std::sync::Mutex::new(self.0.create_proxy());
        Scheduling::Threads(Arc::new(move || {
            drop(proxy.lock().map(|proxy| proxy.send_event(())))
        }))
    }

    /// Shows `app` until the window is closed. If it fails instead, any edits are saved under a new name.
    pub fn run(self, mut app: App, options: WindowOptions) -> Result<(), ViewerError> {
        app.wants_panel = options.hides_panel.then_some(false);
        let mut handler = Handler {
            app,
            options,
            frame: None,
            restarts: MAX_RESTARTS,
            outcome: Ok(()),
            is_leaving: false,
        };
        let ran = catch_unwind(AssertUnwindSafe(|| self.0.run_app(&mut handler)));
        let outcome = ran.map_or(Err(ViewerError::window("it panicked")), |ran| {
            ran.map_err(ViewerError::window)
        });
        handler.rescue();
        handler.outcome.and(outcome)
    }
}

struct Handler {
    app: App,
    options: WindowOptions,
    frame: Option<Frame>,
    /// Since the last frame that was drawn. Before the first, a failure is final.
    restarts: u32,
    outcome: Result<(), ViewerError>,
    /// Whether the user has chosen to quit, and so has been asked about any edits.
    is_leaving: bool,
}

impl Handler {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<(), ViewerError> {
        let size = self
            .options
            .size
            .map_or(Size::from(LogicalSize::new(1280, 720)), |size| {
                PhysicalSize::<u32>::from(size).into()
            });
        let window = event_loop.create_window(
            Window::default_attributes()
                .with_title("teaset")
                .with_inner_size(size),
        );
        self.frame = Some(Frame::new(
            event_loop,
            window.map_err(ViewerError::window)?.into(),
        )?);
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<(), ViewerError> {
        let Some(frame) = &mut self.frame else {
            return Ok(());
        };
        // A device that is lost in the middle of a frame can make egui panic.
        let drawn = catch_unwind(AssertUnwindSafe(|| {
            frame.draw(&mut self.app, self.options.verbose)
        }));
        let drawn = drawn.unwrap_or_else(|_| Err(ViewerError::window("it panicked")));
        match (drawn, frame.session.gpu().check()) {
            (Ok(()), _) => self.restarts = 0,
            (Err(_), Err(failure)) if self.restarts < MAX_RESTARTS => {
                // A window can have only one surface, so the old one goes first.
                let window = frame.window.clone();
                self.frame = None;
                self.restarts += 1;
                self.frame = Some(Frame::new(event_loop, window)?);
                self.app.tell(format!("{failure}; it has been restarted"));
            }
            (Err(error), _) => return Err(error),
        }
        Ok(())
    }

    fn serve_requests(&mut self, event_loop: &ActiveEventLoop) {
        let Some(frame) = &mut self.frame else {
            return;
        };
        for request in std::mem::take(&mut self.app.requests) {
            match request {
                Request::Screenshot => {
                    if let Some(saving) = frame.session.screenshot(&mut self.app) {
                        pollster::block_on(saving);
                    }
                }
                Request::ResetDevice => frame.session.gpu().destroy(),
                Request::Quit => {
                    self.is_leaving = true;
                    event_loop.exit();
                }
            }
            frame.window.request_redraw();
        }
    }

    /// Saves the edits, once, unless the user has had the chance to.
    fn rescue(&mut self) {
        if !self.is_leaving {
            self.is_leaving = true;
            self.app.rescue();
        }
    }

    fn stop_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Result<(), ViewerError>) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.frame.is_none() {
            let opened = self.open(event_loop);
            self.stop_on_error(event_loop, opened);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        if let Some(frame) = &self.frame {
            frame.window.request_redraw();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(Frame { egui, window, .. }) =
            self.frame.as_mut().filter(|_| !event_loop.exiting())
        else {
            return;
        };
        match event {
            // egui is not told of this one, because it would answer by asking for the next.
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                self.stop_on_error(event_loop, drawn);
            }
            WindowEvent::Destroyed => {
                event_loop.exit();
            }
            event => {
                if event == WindowEvent::CloseRequested {
                    self.app.run(Command::Quit);
                }
                if egui.on_window_event(window, &event).repaint {
                    window.request_redraw();
                }
            }
        }
        self.serve_requests(event_loop);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(frame) = &mut self.frame else {
            return;
        };
        if frame.session.awaits_figures {
            frame.session.take_figures(&self.app);
        }
        frame.follow_session();
        let session = &frame.session;
        let soon = session
            .awaits_figures
            .then(|| Instant::now() + Duration::from_millis(10));
        let due = soon.into_iter().chain(session.due).min();
        event_loop.set_control_flow(due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // On macOS the Dock can quit the program, which then never returns from the event loop.
        self.rescue();
        if let Some(frame) = &self.frame {
            frame.window.set_visible(false);
        }
        // The surface must go before the connection to the display does.
        self.frame = None;
    }
}
