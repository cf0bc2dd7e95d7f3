//! The options that place the camera.

use clap::Args;
use glam::DVec3;

use super::values::{self, vector};
use super::{Failure, Outcome};
use crate::render::{Camera, SceneState};
use crate::scene::Axis;
use crate::spline::Bounds;

#[derive(Args, Default)]
pub(super) struct Viewpoint {
    /// The size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = resolution, help_heading = "Picture")]
    pub resolution: Option<[u32; 2]>,
    /// Where the camera is, in the file's coordinates [default: where it frames the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = "Camera")]
    camera_position: Option<DVec3>,
    /// What the camera looks at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, help_heading = "Camera")]
    camera_target: Option<DVec3>,
    /// Which axis points up [default: guessed from the model]
    #[arg(long, value_parser = values::axis(), ignore_case = true, help_heading = "Camera")]
    pub up: Option<Axis>,
    /// Draw without perspective
    #[arg(long, help_heading = "Camera")]
    orthographic: bool,
}

impl Viewpoint {
    /// Whether they leave it to the model where the camera is.
    pub fn is_free(&self) -> bool {
        self.camera_position.is_none() && self.camera_target.is_none()
    }

    /// A camera that frames `bounds`, but for what the options say of it.
    pub fn camera(&self, scene: &SceneState, bounds: Bounds) -> Outcome<Camera> {
        let up = self.up.unwrap_or(scene.graph().up);
        let mut camera = Camera::of(scene, up, self.resolution.unwrap_or([1280, 720]));
        camera.orthographic = self.orthographic;
        camera.bounds = bounds;
        camera.frame_box(bounds);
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
}

fn resolution(text: &str) -> Result<[u32; 2], &'static str> {
    let is_in_range = |side: &u32| (1..=u16::MAX.into()).contains(side);
    let side = |side: &str| side.trim().parse().ok().filter(is_in_range);
    let size = text
        .split_once(['x', 'X', '×', ','])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or("it must be a width and a height from 1 to 65535, such as 1280x720")
}

impl Camera {
    /// Whether `eye` is far enough from the target to give a direction.
    pub(crate) fn can_look_from(&self, eye: DVec3) -> bool {
        eye.distance(self.target) > 1e-9 * self.scale()
    }
}
