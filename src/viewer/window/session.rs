//! Everything that depends on a device, and one frame from input to screen. If the device is lost, all of it is made anew.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::ViewerError;
use super::canvas::Canvas;
use super::compositor::{Compositor, Overlay};
use super::screen::Screen;
use crate::render::Work;
use crate::viewer::panel::{self, Figures, Layout};
use crate::viewer::state::App;
use crate::words::milliseconds;

pub(super) struct Session {
    pub egui: egui_winit::State,
    pub canvas: Canvas,
    compositor: Compositor,
    pub screen: Screen,
    layout: Layout,
    figures: Figures,
    /// When the last frame was drawn, if a clip was playing then.
    played_at: Option<Instant>,
    /// When egui wants its next frame.
    pub due: Option<Instant>,
    /// Whether the GPU has yet to report on the newest picture.
    pub awaits_figures: bool,
    title: String,
}

impl Session {
    pub fn new(event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<Self, ViewerError> {
        let screen = Screen::new(event_loop, window.clone())?;
        let scale = window.scale_factor() as f32;
        let largest = screen.gpu.device.limits().max_texture_dimension_2d;
        let context = panel::new_context();
        let root = egui::ViewportId::ROOT;
        let egui = egui_winit::State::new(
            context,
            root,
            &window,
            Some(scale),
            None,
            Some(largest as usize),
        );
        let canvas = Canvas::new(&screen.gpu);
        let compositor = Compositor::new(&screen.gpu, screen.format());
        window.request_redraw();
        Ok(Self {
            egui,
            canvas,
            compositor,
            screen,
            layout: Layout::default(),
            figures: Figures::default(),
            played_at: None,
            due: None,
            awaits_figures: false,
            title: String::new(),
        })
    }

    pub fn draw(&mut self, app: &mut App, verbose: bool) -> Result<(), ViewerError> {
        let start = Instant::now();
        self.screen.gpu.check()?;
        app.advance(
            self.played_at
                .take()
                .map_or(0.0, |then| (start - then).as_secs_f64()),
        );
        let overlay = self.run_panel(app);
        // Input may have moved the time, or asked for a limit surface.
        app.advance(0.0);
        let Some(frame) = self.screen.acquire()? else {
            return Ok(());
        };
        let area = self.layout.picture * overlay.pixels_per_point;
        let [corner, end] = [area.min, area.max].map(|point| point.round());
        let end = end.min(egui::pos2(
            frame.texture.width() as f32,
            frame.texture.height() as f32,
        ));
        app.controls
            .resize([end.x - corner.x, end.y - corner.y].map(|pixels| pixels as u32));
        app.controls.style.pixel_scale = overlay.pixels_per_point;
        let work = loop {
            match self.canvas.draw(app) {
                Ok(work) => break work,
                Err(error) => self.screen.gpu.check().and_then(|()| app.refuse(error))?,
            }
        };
        if !app.is_starting() {
            app.accept();
        }
        self.compositor.draw(
            &frame.texture,
            self.canvas.picture.as_ref(),
            corner.into(),
            &overlay,
        )?;
        self.screen.window.pre_present_notify();
        self.screen.gpu.queue.present(frame);

        self.awaits_figures |= work.is_some();
        if app.controls.playback.playing {
            self.played_at = Some(start);
            self.due = Some(start);
        }
        if verbose {
            app.host.report(&self.describe(work, start));
        }
        self.take_figures(app);
        Ok(self.screen.gpu.check()?)
    }

    fn run_panel(&mut self, app: &mut App) -> Overlay {
        let input = self.egui.take_egui_input(&self.screen.window);
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(input, |ui| {
            self.layout = panel::show(ui, app, &self.figures, self.layout);
        });
        self.egui
            .handle_platform_output(&self.screen.window, output.platform_output);
        self.compositor.update_textures(&mut output.textures_delta);
        let delay = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|viewport| viewport.repaint_delay);
        self.due = delay.and_then(|delay| Instant::now().checked_add(delay));
        Overlay {
            primitives: context.tessellate(output.shapes, output.pixels_per_point),
            pixels_per_point: output.pixels_per_point,
        }
    }

    /// Takes the newest figures, and asks for a frame to show them in. They are those of the newest picture once the GPU
    /// has nothing left to do, and only then go into the title, beside the settings that they are about.
    pub fn take_figures(&mut self, app: &App) {
        let idle = self
            .screen
            .gpu
            .device
            .poll(wgpu::PollType::Poll)
            .map_or(true, |status| status.is_queue_empty());
        if let Some(figures) = self
            .canvas
            .figures()
            .filter(|figures| figures.statistics.is_some() && *figures != self.figures)
        {
            self.figures = figures;
            if app.shows_panel {
                self.screen.window.request_redraw();
            }
        }
        self.awaits_figures = !idle;
        if let Some(statistics) = self
            .figures
            .statistics
            .filter(|_| idle || app.controls.playback.playing)
        {
            let name = format!(
                "{}{}",
                app.document.name,
                if app.document.history.is_saved() {
                    ""
                } else {
                    "*"
                }
            );
            let title = app.controls.title(&name, &statistics);
            if title != self.title {
                self.screen.window.set_title(&title);
                self.title = title;
            }
        }
    }

    /// Waits for the frame, so that its times are its own.
    fn describe(&mut self, work: Option<Work>, start: Instant) -> String {
        let Some(Work {
            tessellated,
            control_points,
            line_bytes,
        }) = work
        else {
            return "frame: panel".into();
        };
        let _ = self
            .screen
            .gpu
            .device
            .poll(wgpu::PollType::wait_indefinitely());
        let total = start.elapsed();
        let figures = self.canvas.figures().unwrap_or_default();
        let ms = |time: Option<Duration>| time.map_or("? ms".into(), milliseconds);
        let tessellated = if tessellated {
            format!("tessellated in {}, ", ms(figures.compute))
        } else {
            String::new()
        };
        format!(
            "frame: {tessellated}drawn in {}, {} in all; uploaded {control_points} control points, {line_bytes} bytes of lines",
            ms(figures.draw),
            milliseconds(total)
        )
    }
}
