//! [`Renderer`]: the public way to draw a model.

use glam::{DAffine3, DMat4};

use super::viewpoint::Viewpoint;
use super::{
    Blit, Camera, Gpu, GpuModel, Image, MainPass, Moment, Processor, RenderError, SceneState, Style,
};
use crate::patch::check_transform;
use crate::scene::Assembly;
use crate::tessellate::gpu::submission::{Fate, Submission};
use crate::tessellate::{Options, Statistics, TessellateError};

/// Draws an [`Assembly`] as the `teaset` program does, with its materials, in a studio's light, with ambient
/// occlusion and a shadow on the ground.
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
    /// That of the last drawing in a caller's encoder, and what it was drawn from.
    submission: Submission,
    last_viewpoint: Option<Viewpoint>,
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
            submission: Submission::default(),
            last_viewpoint: None,
        })
    }

    /// What it draws.
    pub fn assembly(&self) -> &Assembly {
        &self.scene.assembly
    }

    /// A camera for a picture of `size` pixels, which frames all that is shown and leaves room to orbit it.
    pub fn camera(&mut self, size: [u32; 2]) -> Camera {
        let mut camera = Camera::of(
            &self.scene,
            self.assembly().up(),
            size.map(|side| side.max(1)),
        );
        camera.frame_for_orbit(&self.scene.whole_outline(&self.style));
        camera
    }

    /// Leaves alpha 0 around the model, or brings the background back, with the shadow on it.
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
    /// premultiplied alpha. Submit or drop `encoder` before drawing another picture.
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
            && is_attachment(target)
            && target.sample_count() == 1;
        if !(will_do && has_colors) {
            return Err(RenderError::Target);
        }
        let camera = &self.clipping(camera);
        self.update(encoder, Viewpoint::of_camera(camera), options)?;
        self.model
            .update_shadow(&mut self.scene, camera.up, &self.style);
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

    /// Like [`draw`](Self::draw), but as a part of your own picture: it draws over what `color` holds, and tests
    /// and writes `depth`. They may have several samples. It adds no occlusion and no shadow.
    ///
    /// `view_from_model` is for a camera that looks along −z, or with a perspective also along +z. `clip_from_view`
    /// says whether depth is reversed. For a pixel error, make the [`View`](crate::View) of their product.
    ///
    /// # Errors
    /// If the textures do not suit each other, or a matrix cannot be inverted. Also as for
    /// [`GpuScene::record`](crate::GpuScene::record).
    pub fn draw_into(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        color: &wgpu::Texture,
        depth: &wgpu::Texture,
        view_from_model: DMat4,
        clip_from_view: DMat4,
        options: &Options,
    ) -> Result<(), RenderError> {
        let features = self.main_pass.gpu.device.features();
        let flags = color.format().guaranteed_format_features(features).flags;
        let shape =
            |texture: &wgpu::Texture| [texture.width(), texture.height(), texture.sample_count()];
        let will_do = is_attachment(color)
            && is_attachment(depth)
            && shape(color) == shape(depth)
            && flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE)
            && color.format().has_color_aspect()
            && depth.format().has_depth_aspect();
        if !will_do {
            return Err(RenderError::Attachments);
        }
        let size = [color.width(), color.height()];
        let viewpoint = Viewpoint::of_matrices(view_from_model, clip_from_view, size);
        let viewpoint = viewpoint.ok_or(TessellateError::View)?;
        self.update(encoder, viewpoint, options)?;
        (self.main_pass).draw_into(
            encoder,
            [color, depth],
            &self.model,
            &viewpoint,
            &self.style,
        );
        Ok(())
    }

    /// Brings the triangles up to date in a caller's encoder.
    fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        viewpoint: Viewpoint,
        options: &Options,
    ) -> Result<(), RenderError> {
        self.check_submission(viewpoint)?;
        (self.model).update(
            encoder,
            &mut self.scene,
            options,
            viewpoint.eye,
            &self.style,
        )?;
        self.submission.watch(&self.main_pass.gpu.device, encoder);
        self.last_viewpoint = Some(viewpoint);
        Ok(())
    }

    /// The matrices are written through the queue, so all drawings in one submission share them.
    fn check_submission(&self, viewpoint: Viewpoint) -> Result<(), TessellateError> {
        if self.submission.fate() == Fate::Pending && self.last_viewpoint != Some(viewpoint) {
            return Err(TessellateError::Unsubmitted);
        }
        Ok(())
    }

    /// Draws the model, and waits for the picture.
    ///
    /// # Errors
    /// If the picture is too large, or the device fails. Also as for [`GpuScene::record`](crate::GpuScene::record).
    pub fn image(&mut self, camera: &Camera, options: &Options) -> Result<Image, RenderError> {
        let camera = &self.clipping(camera);
        self.check_submission(Viewpoint::of_camera(camera))?;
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

fn is_attachment(texture: &wgpu::Texture) -> bool {
    texture
        .usage()
        .contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
        && texture.dimension() == wgpu::TextureDimension::D2
}
