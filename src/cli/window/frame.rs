//! A window with the viewer in it.

use std::sync::Arc;
use std::time::Instant;

use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::warm_up::Compiler;
use crate::viewer::session::ViewerError;
use crate::viewer::{App, Session};

pub(super) struct Frame {
    pub egui: egui_winit::State,
    pub session: Session,
    pub window: Arc<Window>,
    title: String,
}

impl Frame {
    pub fn new(event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<Self, ViewerError> {
        let display = Box::new(event_loop.owned_display_handle());
        let descriptor = wgpu::InstanceDescriptor::new_with_display_handle_from_env(display);
        let target = window.clone();
        let session = pollster::block_on(Session::new(
            wgpu::Instance::new(descriptor),
            Box::new(move || target.clone().into()),
            Some(Box::new(Compiler::default())),
        ))?;
        session.context.add_font_provider(super::fonts::provider());
        let egui = egui_winit::State::new(
            session.context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            None,
        );
        window.request_redraw();
        Ok(Self {
            egui,
            session,
            window,
            title: String::new(),
        })
    }

    /// If `verbose`, it also waits for the frame and reports its times.
    pub fn draw(&mut self, app: &mut App, verbose: bool) -> Result<(), ViewerError> {
        let window = &self.window;
        let input = self.egui.take_egui_input(window);
        self.session.is_verbose = verbose;
        let output = self
            .session
            .draw(app, input, window.inner_size().into(), || {
                window.pre_present_notify();
            })?;
        self.egui.handle_platform_output(window, output);
        Ok(())
    }

    /// Shows the session's title, and asks for a frame if one is due.
    pub fn follow_session(&mut self) {
        if self.title != self.session.title {
            self.title.clone_from(&self.session.title);
            self.window.set_title(&self.title);
        }
        if self
            .session
            .due
            .take_if(|due| *due <= Instant::now())
            .is_some()
        {
            self.window.request_redraw();
        }
    }
}
