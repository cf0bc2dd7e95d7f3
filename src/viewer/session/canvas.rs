//! The picture of the model. It is drawn again only when it would differ, so the panel alone costs little.

use crate::render::model::Work;
use crate::render::{
    Camera, Environment, Gpu, GpuModel, Image, MainPass, Processor, RenderError, SceneState, Style,
};
use crate::tessellate::Options;
use crate::viewer::panel::Figures;
use crate::viewer::state::{App, Controls};

/// Compiles the tessellator's pipelines in the background, while the CPU makes the triangles.
pub(crate) trait WarmUp {
    /// Prepares `gpu` to show `scene` as `controls` ask. Only the first call counts.
    fn start(&mut self, gpu: &Gpu, scene: &SceneState, controls: &Controls);
    fn is_done(&self) -> bool;
}

pub(super) struct Canvas {
    gpu: Gpu,
    main_pass: MainPass,
    model: Option<GpuModel>,
    /// The generation of the model's document, and the processor that was asked for.
    made_for: (u64, Processor),
    /// Started with the first model. Until it is done, the CPU stands in for [`Processor::Auto`].
    warm_up: Option<Box<dyn WarmUp>>,
    is_standing_in: bool,
    /// What the picture was drawn with, and whether there was a limit surface by then.
    drawn_with: Option<(Camera, Style, Environment, Options, bool)>,
    pub picture: Option<wgpu::TextureView>,
}

impl Canvas {
    pub fn new(gpu: &Gpu, warm_up: Option<Box<dyn WarmUp>>) -> Self {
        Self {
            gpu: gpu.clone(),
            main_pass: MainPass::new(gpu),
            model: None,
            made_for: (0, Processor::Auto),
            warm_up,
            is_standing_in: false,
            drawn_with: None,
            picture: None,
        }
    }

    /// Brings the picture up to date. Returns what that took, unless it already was.
    pub fn draw(&mut self, app: &mut App) -> Result<Option<Work>, RenderError> {
        if app.is_starting() {
            return Ok(None);
        }
        let controls = &app.controls;
        let scene = &mut app.document.scene;
        if self.made_for != (app.generation, controls.processor) {
            self.made_for = (app.generation, controls.processor);
            self.model = None;
        }
        let options = controls.options();
        let drawn_with = self.drawn_with.take();
        let is_smoothed = scene.is_smoothed();
        let wanted = Some((
            controls.camera,
            controls.style,
            controls.environment.clone(),
            options,
            is_smoothed,
        ));
        let model = match &mut self.model {
            Some(_) if drawn_with == wanted && !scene.has_changed() => {
                self.drawn_with = wanted;
                return Ok(None);
            }
            Some(model) => model,
            none => {
                let quicker = self.gpu.quicker(controls.processor);
                self.is_standing_in = quicker == Processor::Auto && self.warm_up.is_some();
                let processor = if self.is_standing_in {
                    Processor::Cpu
                } else {
                    quicker
                };
                let model = none.insert(GpuModel::new(&self.gpu, scene, processor));
                model.defers_lods = true;
                model
            }
        };
        if self.is_standing_in
            && self
                .warm_up
                .as_ref()
                .is_some_and(|warm_up| warm_up.is_done())
        {
            self.is_standing_in = false;
            model.switch_to(Processor::Auto);
        }
        let mut encoder = self.gpu.encoder();
        let eye = controls.camera.eye();
        let work = model.update(&mut encoder, scene, &options, eye, &controls.style);
        if work.is_ok() {
            model.update_shadow(scene, controls.camera.up, &controls.style);
            self.main_pass.set_environment(&controls.environment);
            self.picture =
                Some(
                    self.main_pass
                        .draw(&mut encoder, model, &controls.camera, &controls.style),
                );
            self.drawn_with = wanted;
        }
        // Also after a refusal, because another part of the model may have recorded its pass.
        self.gpu.queue.submit([encoder.finish()]);
        if self.is_standing_in
            && let Some(warm_up) = &mut self.warm_up
        {
            warm_up.start(&self.gpu, scene, controls);
        }
        if let Some(note) = model.note.take() {
            app.tell(note);
        }
        app.refine();
        work.map(Some)
    }

    /// Has the next frame update the model even if nothing has changed, since a mesh that was coarsened may get finer.
    pub fn draw_again(&mut self) {
        self.drawn_with = None;
    }

    /// Draws the picture, and returns what reads it back and saves it.
    pub fn screenshot(&mut self, app: &mut App) -> Option<impl Future<Output = ()> + use<>> {
        let save = app.screenshot_saver();
        let controls = &app.controls;
        let requested = Image::request(
            &mut self.main_pass,
            (self.model.as_mut()?, &mut app.document.scene),
            &controls.options(),
            &controls.camera,
            &controls.style,
        );
        Some(async move {
            match requested {
                Ok(image) => save(image.await),
                Err(error) => save(Err(error)),
            }
        })
    }

    pub fn figures(&mut self, scene: &SceneState) -> Option<Figures> {
        let model = self.model.as_mut()?;
        Some(Figures {
            adapter: self.gpu.name(),
            is_on_cpu: model.processor == Processor::Cpu,
            patches: model.patch_count(scene),
            statistics: model.statistics(),
            compute: model.compute_time(),
            draw: self.main_pass.clock.latest(),
            memory: model.memory() + self.main_pass.memory(),
        })
    }
}
