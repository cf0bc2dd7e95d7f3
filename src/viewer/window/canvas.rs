//! The picture of the model. It is drawn again only when it would differ, so the panel alone costs little.

use crate::render::{Camera, Gpu, Image, Model, RenderError, Renderer, Style, Work};
use crate::tessellate::Options;
use crate::viewer::panel::Figures;
use crate::viewer::state::App;

pub(super) struct Canvas {
    gpu: Gpu,
    renderer: Renderer,
    /// With the generation of its document.
    model: Option<(u64, Model)>,
    /// What the picture was drawn with, and whether there was a limit surface by then.
    drawn_with: Option<(Camera, Style, Options, bool)>,
    pub picture: Option<wgpu::TextureView>,
}

impl Canvas {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            renderer: Renderer::new(gpu),
            model: None,
            drawn_with: None,
            picture: None,
        }
    }

    /// Brings the picture up to date. Returns what that took, unless it already was.
    pub fn draw(&mut self, app: &mut App) -> Result<Option<Work>, RenderError> {
        let controls = &app.controls;
        let subject = &mut app.document.subject;
        self.model.take_if(|(generation, model)| {
            (*generation, model.processor) != (app.generation, controls.processor)
        });
        let options = controls.options();
        let drawn_with = self.drawn_with.take();
        let wanted = Some((
            controls.camera,
            controls.style,
            options,
            subject.smooth.is_some(),
        ));
        let model = match &mut self.model {
            Some(_) if drawn_with == wanted && !subject.has_changed() => {
                self.drawn_with = wanted;
                return Ok(None);
            }
            Some((_, model)) => model,
            none => {
                &mut none
                    .insert((
                        app.generation,
                        Model::new(&self.gpu, subject, controls.processor)?,
                    ))
                    .1
            }
        };
        let mut encoder = self.gpu.encoder();
        let work = model.update(&mut encoder, subject, &options, &controls.style);
        if work.is_ok() {
            self.picture =
                Some(
                    self.renderer
                        .draw(&mut encoder, model, &controls.camera, &controls.style),
                );
            self.drawn_with = wanted;
        }
        // Also after a refusal, because another part of the model may have recorded its pass.
        self.gpu.queue.submit([encoder.finish()]);
        work.map(Some)
    }

    pub fn screenshot(&mut self, app: &mut App) -> Option<Result<Image, RenderError>> {
        let controls = &app.controls;
        let shown = (&mut self.model.as_mut()?.1, &mut app.document.subject);
        Some(Image::render(
            &mut self.renderer,
            shown,
            &controls.options(),
            &controls.camera,
            &controls.style,
        ))
    }

    pub fn figures(&mut self) -> Option<Figures> {
        let (_, model) = self.model.as_mut()?;
        Some(Figures {
            adapter: self.gpu.name(),
            patches: model.patch_count(),
            statistics: model.statistics(),
            compute: model.compute_time(),
            draw: self.renderer.clock.latest(),
            memory: model.memory() + self.renderer.memory(),
        })
    }
}
