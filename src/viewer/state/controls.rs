//! How the model is shown: the camera, the style, and how finely it is tessellated.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use std::sync::Arc;

use glam::DVec3;

use super::{Playback, ViewCommand};
use crate::render::{Camera, Environment, Processor, SceneState, Shading, Style};
use crate::tessellate::nets::Precision;
use crate::tessellate::{Options, Statistics};
use crate::words::short;

/// The levels that `+` and `-` step through after 16.
const HIGH_LEVELS: [u32; 11] = [20, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512];

/// How finely to tessellate, with the camera left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Level(u32),
    Tolerance(f64),
    PixelError(f64),
}

/// An error that is more than was asked for.
pub(crate) struct Shortfall {
    pub asked: f64,
    pub error: f64,
    pub cause: &'static str,
}

impl Mode {
    pub const DEFAULT: Self = Self::PixelError(0.5);

    pub fn level(self) -> Option<u32> {
        if let Self::Level(level) = self {
            Some(level)
        } else {
            None
        }
    }

    pub fn tolerance(self) -> Option<f64> {
        if let Self::Tolerance(distance) = self {
            Some(distance)
        } else {
            None
        }
    }

    fn step(self, finer: bool) -> Self {
        // Each step of an error is about 1.4 times the triangles.
        let factor = if finer { 1.0 / SQRT_2 } else { SQRT_2 };
        let mut levels = (1..=16).chain(HIGH_LEVELS);
        match self {
            Self::Level(level) if finer => {
                Self::Level(levels.find(|&next| next > level).unwrap_or(level))
            }
            Self::Level(level) => Self::Level(levels.rfind(|&next| next < level).unwrap_or(level)),
            Self::Tolerance(distance) => Self::Tolerance(distance * factor),
            Self::PixelError(pixels) => Self::PixelError(
                (pixels * factor).clamp(pixels.min(1.0 / 256.0), pixels.max(256.0)),
            ),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Controls {
    pub camera: Camera,
    pub style: Style,
    pub environment: Environment,
    pub mode: Mode,
    pub playback: Playback,
    pub max_triangles: Option<u32>,
    /// See [`Options::angle`].
    pub angle: Option<f64>,
    pub processor: Processor,
    /// Whether dragging a control point keeps smooth seams smooth.
    pub keep_smooth: bool,
    /// The camera that the tessellation stays with while it is frozen.
    pub frozen: Option<Camera>,
    /// The mode that `A` switches to.
    other_mode: Mode,
    /// The points that were last framed.
    outline: Arc<[DVec3]>,
}

impl Controls {
    pub fn new(camera: Camera, style: Style, mode: Mode) -> Self {
        let other_mode = if matches!(mode, Mode::Level(_)) {
            Mode::DEFAULT
        } else {
            Mode::Level(16)
        };
        Self {
            camera,
            style,
            environment: Environment::default(),
            mode,
            playback: Playback::default(),
            max_triangles: None,
            angle: None,
            processor: Processor::Gpu,
            keep_smooth: true,
            frozen: None,
            other_mode,
            outline: Arc::default(),
        }
    }

    /// Frames these points.
    pub fn frame(&mut self, outline: Vec<DVec3>) {
        self.camera.frame_for_orbit(&outline);
        self.outline = outline.into();
    }

    /// Takes a new size. If the camera framed the model, it still does.
    pub(in crate::viewer) fn resize(&mut self, size: [u32; 2]) {
        let size = size.map(|pixels| pixels.max(1));
        if size == self.camera.size {
            return;
        }
        let mut framed = self.camera;
        framed.frame_for_orbit(&self.outline);
        let was_framed = framed == self.camera;
        self.camera.size = size;
        if was_framed {
            self.camera.frame_for_orbit(&self.outline);
        }
    }

    /// These controls, adapted to another model. For a new version of the `same` one, the camera and the clip stay.
    pub(super) fn adapted(&self, scene: &mut SceneState, same: bool) -> Self {
        let mut controls = Self {
            playback: Playback::of(scene.graph()),
            ..self.clone()
        };
        let old = &self.playback;
        if same {
            controls.camera.bounds = scene.bounds();
            if old.moment.clip < Some(controls.playback.clips.len()) {
                controls.playback.moment = old.moment;
                controls.playback.playing = old.playing;
            }
            return controls;
        }
        let Camera {
            size,
            orthographic,
            bounds,
            ..
        } = self.camera;
        controls.camera = Camera::of(scene, scene.graph().up, size).with_orthographic(orthographic);
        controls.frame(scene.whole_outline(&controls.style));
        controls.frozen = None;
        controls.style.section = None;
        for mode in [&mut controls.mode, &mut controls.other_mode] {
            if let Mode::Tolerance(distance) = mode {
                *distance *= scene.bounds().diagonal() / bounds.diagonal();
            }
        }
        controls
    }

    /// Takes `mode`, or if the mode that was left last is of its kind, that.
    pub(in crate::viewer) fn switch_to(&mut self, mode: Mode) {
        let is_level = |mode: Mode| matches!(mode, Mode::Level(_));
        let mode = if std::mem::discriminant(&mode) == std::mem::discriminant(&self.other_mode) {
            self.other_mode
        } else {
            mode
        };
        if is_level(mode) != is_level(self.mode) {
            self.other_mode = self.mode;
        }
        self.mode = mode;
    }

    pub fn options(&self) -> Options {
        let mut options = match self.mode {
            Mode::Level(level) => Options::level(level),
            Mode::Tolerance(distance) => Options::tolerance(distance),
            Mode::PixelError(pixels) => {
                Options::pixel_error(pixels, self.frozen.unwrap_or(self.camera).view())
            }
        };
        options.max_triangles = self.max_triangles;
        options.angle = self.angle;
        options.with_true_normals(true)
    }

    pub(super) fn run(&mut self, command: ViewCommand) {
        let camera = &mut self.camera;
        let style = &mut self.style;
        match command {
            ViewCommand::Finer => self.mode = self.mode.step(true),
            ViewCommand::Coarser => self.mode = self.mode.step(false),
            ViewCommand::SwitchMode => std::mem::swap(&mut self.mode, &mut self.other_mode),
            ViewCommand::Freeze => self.frozen = self.frozen.xor(Some(*camera)),
            ViewCommand::Edges => style.edges ^= true,
            ViewCommand::Smooth => style.smooth ^= true,
            ViewCommand::ControlNet => style.control_net ^= true,
            ViewCommand::Skeleton => style.skeleton ^= true,
            ViewCommand::Grid => style.grid ^= true,
            ViewCommand::Play => self.playback.toggle(),
            ViewCommand::NextClip => self.playback.next_clip(),
            ViewCommand::NextShading => {
                style.shading = Shading::ALL
                    .get(style.shading as usize + 1)
                    .copied()
                    .unwrap_or_default();
            }
            ViewCommand::Look(around, above) => {
                [camera.azimuth, camera.elevation] =
                    [around, above].map(|turns| FRAC_PI_2 * f64::from(turns));
            }
            ViewCommand::Orthographic => camera.orthographic ^= true,
        }
    }

    /// `None` if a frame with these `statistics` has the error that was asked for.
    pub fn shortfall(&self, statistics: &Statistics) -> Option<Shortfall> {
        /// A few roundings add up in a vertex, and the surface may be nearer than the camera's target.
        const ROUNDINGS: f64 = 16.0;
        let (asked, unit) = match self.mode {
            Mode::Level(_) => return None,
            Mode::Tolerance(distance) => (distance, 1.0),
            Mode::PixelError(pixels) => (pixels, self.camera.pixel_size(self.camera.distance)),
        };
        let error = statistics.error.filter(|&error| error > asked)?;
        let rounding = Precision::of_cage(self.camera.bounds, None).resolution;
        let cause = if statistics.coarsened {
            "over budget"
        } else if error * unit <= ROUNDINGS * rounding {
            "at the limit of f32"
        } else {
            "at the most segments that a face can have"
        };
        Some(Shortfall {
            asked,
            error,
            cause,
        })
    }

    /// The model, the level or error, and the triangle count.
    pub(in crate::viewer) fn title(&self, model: &str, statistics: &Statistics) -> String {
        let (mut detail, unit) = match self.mode {
            Mode::Level(level) => (format!("level {level}"), ""),
            Mode::Tolerance(distance) => (format!("tolerance {}", short(distance)), ""),
            Mode::PixelError(pixels) => (format!("error {} px", short(pixels)), " px"),
        };
        if let Some(Shortfall { cause, error, .. }) = self.shortfall(statistics) {
            detail += &format!(" ({cause}: {}{unit})", short(error));
        }
        if self.frozen.is_some() {
            detail += ", frozen";
        }
        let clip = self
            .playback
            .clip()
            .map_or(String::new(), |(name, _)| format!(" ({name})"));
        format!(
            "{model}{clip} - {detail} - {} triangles - teaset",
            statistics.triangles
        )
    }
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::scene::Axis;
    use crate::spline::Bounds;

    fn controls(mode: Mode) -> Controls {
        let camera = Camera::framing(
            Bounds {
                min: DVec3::NEG_ONE,
                max: DVec3::ONE,
            },
            Axis::Z,
            [800, 600],
        );
        Controls::new(camera, Style::default(), mode)
    }

    #[test]
    fn levels_stop_at_1_and_512() {
        for (command, end) in [(ViewCommand::Finer, 512), (ViewCommand::Coarser, 1)] {
            let mut controls = controls(Mode::Level(63));
            for _ in 0..40 {
                controls.run(command);
            }
            assert_eq!(controls.mode, Mode::Level(end));
        }
    }

    #[test]
    fn each_mode_is_as_it_was_left() {
        use ViewCommand::{Coarser, Finer, SwitchMode};
        let mut controls = controls(Mode::Level(5));
        for command in [Finer, SwitchMode, Coarser, Coarser, SwitchMode] {
            controls.run(command);
        }
        assert_eq!(controls.mode, Mode::Level(6));
        controls.switch_to(Mode::DEFAULT);
        assert_eq!(
            controls.title("pot", &Statistics::default()),
            "pot - error 1 px - 0 triangles - teaset"
        );
    }

    #[test]
    fn a_frozen_tessellation_ignores_the_camera() {
        let mut controls = controls(Mode::DEFAULT);
        let before = controls.options();
        controls.run(ViewCommand::Freeze);
        controls.camera.zoom(3.0, DVec3::ZERO);
        assert_eq!(controls.options(), before);
        controls.run(ViewCommand::Freeze);
        assert_ne!(controls.options(), before);
    }

    #[test]
    fn standard_views_look_along_the_axes() {
        let mut controls = controls(Mode::DEFAULT);
        for (around, above, direction) in [
            (0, 0, DVec3::NEG_Y),
            (1, 0, DVec3::X),
            (0, 1, DVec3::Z),
            (2, 0, DVec3::Y),
        ] {
            controls.run(ViewCommand::Look(around, above));
            assert!(controls.camera.eye().normalize().distance(direction) < 1e-12);
        }
    }

    #[test]
    fn a_shortfall_blames_f32_only_for_an_error_as_small_as_its_rounding() {
        let controls = controls(Mode::PixelError(1e-6));
        let cause = |error: f64, coarsened: bool| {
            let statistics = Statistics {
                error: Some(error),
                coarsened,
                ..Statistics::default()
            };
            controls
                .shortfall(&statistics)
                .map(|shortfall| shortfall.cause)
        };
        assert_eq!(cause(1e-6, false), None);
        assert_eq!(cause(1e-5, false), Some("at the limit of f32"));
        assert_eq!(cause(1e-5, true), Some("over budget"));
        assert_eq!(
            cause(3.0, false),
            Some("at the most segments that a face can have")
        );
    }
}
