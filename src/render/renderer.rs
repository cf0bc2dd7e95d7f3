//! [`Renderer`]: the public way to draw a model.

use glam::DAffine3;

use super::{
    Blit, Camera, Gpu, GpuModel, Image, MainPass, Moment, Processor, RenderError, SceneState, Style,
};
use crate::patch::check_transform;
use crate::scene::Assembly;
use crate::tessellate::{Options, Statistics, TessellateError};

/// Draws an [`Assembly`] as the `teaset` program does, with its materials, in a studio's light.
///
/// ```no_run
/// use teaset::render::Renderer;
///
/// let mut renderer = Renderer::headless(teaset::formats::read_assembly("model.glb")?)?;
/// let camera = renderer.camera([1280, 720]);
/// let image = renderer.image(&camera, &teaset::Options::pixel_error(0.5, camera.view()))?;
/// image.write_png(std::fs::File::create("model.png")?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Renderer {
    scene: SceneState,
    model: GpuModel,
    main_pass: MainPass,
    style: Style,
    blit: Option<Blit>,
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Renderer").finish_non_exhaustive()
    }
}

impl Renderer {
    /// Prepares to draw on a device of yours. WebGPU's default limits are enough.
    ///
    /// # Errors
    /// If a subdivision surface in the assembly cannot be made.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        assembly: impl Into<Assembly>,
    ) -> Result<Self, RenderError> {
        let gpu = Gpu::borrowed(device, queue);
        Self::on(&gpu, assembly.into(), Processor::Auto)
    }

    /// Prepares to draw images on a device of its own. A back end of wgpu must be enabled.
    ///
    /// # Errors
    /// As for [`Renderer::new`], or if there is no adapter.
    pub fn headless(assembly: impl Into<Assembly>) -> Result<Self, RenderError> {
        // The CPU has made a mesh before the GPU's pipelines are compiled.
        Self::on(&Gpu::headless()?, assembly.into(), Processor::Cpu)
    }

    fn on(gpu: &Gpu, assembly: Assembly, processor: Processor) -> Result<Self, RenderError> {
        let mut scene = SceneState::of_assembly(assembly, false, None)?;
        Ok(Self {
            model: GpuModel::new(gpu, &mut scene, processor),
            scene,
            main_pass: MainPass::new(gpu),
            style: Style::default(),
            blit: None,
        })
    }

    /// What it draws.
    pub fn assembly(&self) -> &Assembly {
        &self.scene.assembly
    }

    /// A camera for a picture of `size` pixels, which all that is shown fills.
    pub fn camera(&mut self, size: [u32; 2]) -> Camera {
        let mut camera = Camera::of(
            &self.scene,
            self.assembly().up(),
            size.map(|side| side.max(1)),
        );
        camera.frame(&self.scene.whole_outline(&self.style));
        camera
    }

    /// Leaves alpha 0 around the model, or brings the dark background back.
    pub fn set_transparent(&mut self, is_transparent: bool) {
        self.style.background = !is_transparent;
    }

    /// Shows polygon meshes as their limit surfaces, or as they are again.
    ///
    /// # Errors
    /// If such a surface cannot be made.
    pub fn set_smooth(&mut self, is_smooth: bool) -> Result<(), RenderError> {
        if is_smooth && !self.scene.is_smoothed() {
            self.scene
                .set_smoothed(self.scene.graph().analyze_cages(true, None, &[])?);
        }
        self.style.smooth = is_smooth;
        Ok(())
    }

    /// Poses a model that has clips. See [`Figure::set_time`](crate::Figure::set_time).
    ///
    /// # Errors
    /// If it has no such clip, or the pose puts a vertex out of range.
    pub fn set_time(&mut self, clip: Option<usize>, time: f64) -> Result<(), RenderError> {
        self.scene.set_moment(Moment { clip, time }).map(drop)
    }

    /// Moves one of the assembly's instances.
    ///
    /// # Errors
    /// If there is no such instance, or the transform is not finite.
    pub fn set_transform(
        &mut self,
        instance: usize,
        transform: DAffine3,
    ) -> Result<(), RenderError> {
        self.check(instance)?;
        check_transform(&transform).map_err(|_| TessellateError::Transform)?;
        self.scene.set_transform(instance, transform);
        Ok(())
    }

    /// Hides one of the assembly's instances, or shows it again.
    ///
    /// # Errors
    /// If there is no such instance.
    pub fn set_hidden(&mut self, instance: usize, is_hidden: bool) -> Result<(), RenderError> {
        self.check(instance)?;
        self.scene.set_hidden(instance, is_hidden);
        Ok(())
    }

    fn check(&self, instance: usize) -> Result<(), TessellateError> {
        let found = self.assembly().instances().get(instance);
        found.map(drop).ok_or(TessellateError::NotInScene)
    }

    /// Records the passes that tessellate the model and draw it over all of `target`, with
    /// premultiplied alpha. Submit `encoder` before the next call.
    ///
    /// # Errors
    /// Unless `target` is a render attachment of the camera's size, with one sample and a format of
    /// colours. Also as for [`GpuScene::record`](crate::GpuScene::record).
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::Texture,
        camera: &Camera,
        options: &Options,
    ) -> Result<(), RenderError> {
        let has_colors = matches!(
            target.format().sample_type(None, None),
            Some(wgpu::TextureSampleType::Float { .. })
        );
        let will_do = [target.width(), target.height()] == camera.size
            && target
                .usage()
                .contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            && target.dimension() == wgpu::TextureDimension::D2
            && target.sample_count() == 1;
        if !(will_do && has_colors) {
            return Err(RenderError::Target);
        }
        let camera = &self.clipping(camera);
        self.model
            .update(encoder, &mut self.scene, options, camera.eye(), &self.style)?;
        let picture = self
            .main_pass
            .draw(encoder, &self.model, camera, &self.style);
        self.blit.take_if(|blit| blit.format != target.format());
        let blit = self
            .blit
            .get_or_insert_with(|| Blit::new(&self.main_pass.gpu, target.format()));
        blit.draw(encoder, target, Some(&picture), [0.0; 2]);
        Ok(())
    }

    /// Draws the model, and waits for the picture.
    ///
    /// # Errors
    /// If the picture is too large, or the device fails. Also as for [`GpuScene::record`](crate::GpuScene::record).
    pub fn image(&mut self, camera: &Camera, options: &Options) -> Result<Image, RenderError> {
        let camera = &self.clipping(camera);
        let shown = (&mut self.model, &mut self.scene);
        Image::render(&mut self.main_pass, shown, options, camera, &self.style)
    }

    /// `camera`, with planes that follow the model as it is now.
    fn clipping(&self, camera: &Camera) -> Camera {
        let mut camera = *camera;
        camera.bounds = camera.bounds.union(self.scene.bounds());
        camera
    }

    /// Of the newest frame. See [`GpuScene::statistics`](crate::GpuScene::statistics).
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.model.statistics()
    }
}
