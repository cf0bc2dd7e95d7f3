//! The options that several commands share.

use clap::{Args, ValueEnum};
use glam::DVec3;

use super::refinement::Refinement;
use super::{Failure, Outcome, choices};
use crate::render::{Camera, Processor, Shading, Style, Subject};
use crate::scene::{Axis, Material, Scene};
use crate::spline::Bounds;
use crate::tessellate::Detail;
use crate::viewer::{Controls, Mode};

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Device {
    /// Whichever is quicker, and the CPU where the GPU's limits are passed
    #[default]
    Auto,
    /// Never falls back to the CPU
    Gpu,
    Cpu,
}

impl Device {
    pub fn or(self, automatic: Processor) -> Processor {
        match self {
            Self::Auto => automatic,
            Self::Gpu => Processor::Gpu,
            Self::Cpu => Processor::Cpu,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tessellation")]
pub(super) struct Tessellation {
    /// N segments along every edge of a patch or a cage, 1 to 512
    #[arg(long, value_name = "N", value_parser = level, allow_negative_numbers = true, conflicts_with = "tolerance")]
    pub level: Option<u32>,
    /// No point farther than D model units from the true surface [export's default: 0.1% of the diagonal]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// Where to tessellate
    #[arg(long, value_enum, default_value_t)]
    pub device: Device,
}

/// How a model is shown, in a window or in an image.
#[derive(Args)]
pub(super) struct Picture {
    #[command(flatten)]
    pub tessellation: Tessellation,
    /// No point farther than PX pixels from the true surface [default: 0.5]
    #[arg(long, value_name = "PX", value_parser = positive, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["level", "tolerance"], help_heading = "Tessellation")]
    pixel_error: Option<f64>,
    /// The budget of the adaptive modes [default: 2 million, and 8 for each face]
    #[arg(long, value_name = "N", help_heading = "Tessellation")]
    max_triangles: Option<u32>,

    /// The size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = resolution, help_heading = "Picture")]
    pub resolution: Option<[u32; 2]>,
    /// Leave alpha 0 around the model
    #[arg(long, help_heading = "Picture")]
    no_background: bool,
    /// Show the edges of the triangles
    #[arg(short = 'e', long, help_heading = "Picture")]
    wireframe: bool,
    /// Show the control points
    #[arg(short, long, help_heading = "Picture")]
    control_net: bool,
    /// Show the joints and bones of a rig
    #[arg(short = 'k', long, help_heading = "Picture")]
    skeleton: bool,
    /// Show a grid on the ground [default: only in the viewer]
    #[arg(short, long, overrides_with = "no_grid", help_heading = "Picture")]
    grid: bool,
    /// Leave the grid out
    #[arg(long, help_heading = "Picture")]
    no_grid: bool,
    /// Show which way x, y and z point [default: only in the viewer]
    #[arg(long, overrides_with = "no_axes", help_heading = "Picture")]
    axes: bool,
    /// Leave the axes out
    #[arg(long, help_heading = "Picture")]
    no_axes: bool,
    /// A PNG or JPEG image to put on the whole model
    #[arg(long, value_name = "IMAGE", help_heading = "Picture")]
    texture: Option<std::path::PathBuf>,
    /// What colours the surface
    #[arg(
        short = 'm', long, value_parser = choices::shading(), default_value = "lit",
        help_heading = "Picture"
    )]
    shading: Shading,

    /// Where the camera is, in the file's coordinates [default: where it frames the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = "Camera")]
    camera_position: Option<DVec3>,
    /// What the camera looks at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = "Camera")]
    camera_target: Option<DVec3>,
    /// Which axis points up [default: guessed from the model]
    #[arg(long, value_parser = choices::axis(), ignore_case = true, help_heading = "Camera")]
    up: Option<Axis>,
    /// Draw without perspective
    #[arg(long, help_heading = "Camera")]
    orthographic: bool,

    #[command(flatten)]
    refinement: Refinement,
}

impl Picture {
    /// The scene as the options want it shown.
    pub fn prepare(&self, mut scene: Scene) -> Outcome<Scene> {
        if let Some(path) = &self.texture {
            scene.materials.fill(Material {
                color: None,
                texture: Some(crate::formats::read_texture(path)?.into()),
            });
            scene.patch_materials.resize(scene.patch_count(), 0);
        }
        self.refinement.apply(scene)
    }

    /// A prepared scene, ready to draw.
    pub fn subject(&self, scene: Scene) -> Outcome<Subject> {
        Ok(Subject::prepared(
            scene,
            self.refinement.smooth,
            self.tessellation.tolerance,
        )?)
    }

    /// A camera that frames `bounds`, but for what the options say of it.
    pub fn camera(&self, bounds: Bounds, up: Axis) -> Outcome<Camera> {
        let mut camera = Camera::framing(
            bounds,
            self.up.unwrap_or(up),
            self.resolution.unwrap_or([1280, 720]),
        );
        camera.orthographic = self.orthographic;
        camera.target = self.camera_target.unwrap_or(camera.target);
        if let Some(eye) = self.camera_position {
            if !camera.can_look_from(eye) {
                return Err(Failure::usage(
                    "the camera's position is the point that it looks at; give another --camera-target",
                ));
            }
            camera.look_from(eye);
        }
        Ok(camera)
    }

    pub fn controls(&self, scene: &Scene, in_window: bool) -> Outcome<Controls> {
        let level = self.tessellation.level.map(Mode::Level);
        let tolerance = self.tessellation.tolerance.map(Mode::Tolerance);
        let mode = level
            .or(tolerance)
            .or(self.pixel_error.map(Mode::PixelError))
            .unwrap_or(Mode::DEFAULT);
        let style = Style {
            shading: self.shading,
            edges: self.wireframe,
            control_net: self.control_net,
            skeleton: self.skeleton,
            grid: self.grid || in_window && !self.no_grid,
            axes: self.axes || in_window && !self.no_axes,
            smooth: self.refinement.smooth,
            background: !self.no_background,
            pixel_scale: 1.0,
        };
        let mut controls = Controls::new(self.camera(scene.bounds(), scene.up)?, style, mode);
        controls.max_triangles = self.max_triangles;
        controls.processor = self.tessellation.device.or(Processor::Auto);
        controls.playback = self.refinement.playback(scene)?;
        Ok(controls)
    }
}

pub(super) fn level(text: &str) -> Result<u32, String> {
    let level = text
        .parse()
        .ok()
        .filter(|level| (1..=Detail::MAX_LEVEL).contains(level));
    level.ok_or_else(|| {
        format!(
            "the level must be a whole number from 1 to {}",
            Detail::MAX_LEVEL
        )
    })
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("it must be a positive number")
}

pub(super) fn vector(text: &str) -> Result<DVec3, &'static str> {
    let coordinate = |part: &str| {
        part.trim()
            .parse()
            .ok()
            .filter(|x: &f64| x.abs() <= crate::Patch::MAX_COORDINATE)
    };
    let parts: Option<Vec<f64>> = text.split(',').map(coordinate).collect();
    parts
        .and_then(|parts| <[f64; 3]>::try_from(parts).ok())
        .map(DVec3::from)
        .ok_or("it must be three numbers, such as 4,-6,2.5")
}

fn resolution(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |side: &str| {
        side.trim()
            .parse()
            .ok()
            .filter(|side| (1..=u16::MAX.into()).contains(side))
    };
    let size = text
        .split_once(['x', 'X', '×', ','])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or("it must be a width and a height from 1 to 65535, such as 1280x720")
}
