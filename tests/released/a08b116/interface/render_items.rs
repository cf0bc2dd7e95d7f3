use super::*;

fn traits_of_render_error(this: RenderError) -> impl std::error::Error + Send + Sync {
    this
}

fn variants_of_render_error(this: RenderError) {
    match this {
        RenderError::Device(first) => {
            let _: String = first;
        }
        RenderError::ImageSize(first, second, third) => {
            let _: u32 = first;
            let _: u32 = second;
            let _: u32 = third;
        }
        RenderError::Target => {}
        RenderError::Pose(first) => {
            let _: RigError = first;
        }
        RenderError::Patch(first) => {
            let _: PatchError = first;
        }
        RenderError::Tessellate(first) => {
            let _: TessellateError = first;
        }
        RenderError::NoAdapter { found, .. } => {
            let _: String = found;
        }
        _ => {}
    }
}

fn render_error_from_patch_error(value: PatchError) -> RenderError {
    value.into()
}

fn render_error_from_rig_error(value: RigError) -> RenderError {
    value.into()
}

fn render_error_from_tessellate_error(value: TessellateError) -> RenderError {
    value.into()
}

fn traits_of_camera(this: Camera) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn camera_looking(this: Camera, eye: DVec3, target: DVec3) {
    let _: Camera = Camera::looking(this, eye, target);
}

fn camera_with_orthographic(this: Camera, orthographic: bool) {
    let _: Camera = Camera::with_orthographic(this, orthographic);
}

fn camera_eye(this: &Camera) {
    let _: DVec3 = Camera::eye(this);
}

fn camera_view(this: &Camera) {
    let _: View = Camera::view(this);
}

fn traits_of_image(this: Image) -> impl Clone + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_image(this: Image) {
    let _: &[u32; 2] = &this.size;
    let _: &Vec<[u8; 4]> = &this.pixels;
}

fn image_write_png(this: &Image, output: impl Write) {
    let _: io::Result<()> = Image::write_png(this, output);
}

fn traits_of_renderer(this: Renderer) -> impl std::fmt::Debug + Send + Sync {
    this
}

fn renderer_new(device: &wgpu::Device, queue: &wgpu::Queue, assembly: impl Into<Assembly>) {
    let _: Result<Renderer, RenderError> = Renderer::new(device, queue, assembly);
}

fn renderer_headless(assembly: impl Into<Assembly>) {
    let _: Result<Renderer, RenderError> = Renderer::headless(assembly);
}

fn renderer_assembly(this: &Renderer) {
    let _: &Assembly = Renderer::assembly(this);
}

fn renderer_camera(this: &mut Renderer, size: [u32; 2]) {
    let _: Camera = Renderer::camera(this, size);
}

fn renderer_set_transparent(this: &mut Renderer, is_transparent: bool) {
    let _: () = Renderer::set_transparent(this, is_transparent);
}

fn renderer_set_smooth(this: &mut Renderer, is_smooth: bool) {
    let _: Result<(), RenderError> = Renderer::set_smooth(this, is_smooth);
}

fn renderer_set_time(this: &mut Renderer, clip: Option<usize>, time: f64) {
    let _: Result<(), RenderError> = Renderer::set_time(this, clip, time);
}

fn renderer_set_transform(this: &mut Renderer, instance: usize, transform: DAffine3) {
    let _: Result<(), RenderError> = Renderer::set_transform(this, instance, transform);
}

fn renderer_set_hidden(this: &mut Renderer, instance: usize, is_hidden: bool) {
    let _: Result<(), RenderError> = Renderer::set_hidden(this, instance, is_hidden);
}

fn renderer_draw(
    this: &mut Renderer,
    encoder: &mut wgpu::CommandEncoder,
    target: &wgpu::Texture,
    camera: &Camera,
    options: &Options,
) {
    let _: Result<(), RenderError> = Renderer::draw(this, encoder, target, camera, options);
}

fn renderer_image(this: &mut Renderer, camera: &Camera, options: &Options) {
    let _: Result<Image, RenderError> = Renderer::image(this, camera, options);
}

fn renderer_statistics(this: &mut Renderer) {
    let _: Option<Statistics> = Renderer::statistics(this);
}
