//! What the user has chosen, and how input changes it. Nothing here knows a window.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use glam::DVec2;

use super::Playback;
use crate::render::{Camera, Shading, Style};
use crate::tessellate::{Options, Statistics};

pub(super) const HELP: &str = "\
left drag          orbit
middle, Shift+left pan
wheel              zoom
+ -                more or fewer triangles
A                  uniform level or adaptive
F                  freeze the tessellation, to fly around it
E                  edges
C                  control net or cage
S                  a polygon mesh, or its smooth surface
Space              play or pause
N                  the next clip
K                  skeleton
M                  colour: lit, by patch, by triangle density
1 3 7              from the front, the right, the top
5                  orthographic or perspective
Enter              frame the model
F12                save a screenshot
H                  this help
Esc                quit";

/// The levels that `+` and `-` step through after 16.
const HIGH_LEVELS: [u32; 11] = [20, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512];

/// How finely to tessellate, with the camera left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Level(u32),
    Tolerance(f64),
    PixelError(f64),
}

impl Mode {
    pub const DEFAULT: Self = Self::PixelError(0.5);

    fn step(self, finer: bool) -> Self {
        // Each step of an error is about 1.4 times the triangles.
        let factor = if finer { 1.0 / SQRT_2 } else { SQRT_2 };
        let mut levels = (1..=16).chain(HIGH_LEVELS);
        match self {
            Self::Level(level) if finer => Self::Level(levels.find(|&next| next > level).unwrap_or(level)),
            Self::Level(level) => Self::Level(levels.rfind(|&next| next < level).unwrap_or(level)),
            Self::Tolerance(distance) => Self::Tolerance(distance * factor),
            Self::PixelError(pixels) => {
                Self::PixelError((pixels * factor).clamp(pixels.min(1.0 / 256.0), pixels.max(256.0)))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Input {
    /// The left or the middle button went down, with the kind of drag that it starts.
    Press(Drag),
    Release,
    PointerAt(DVec2),
    Wheel(f64),
    /// In lower case. Enter is `'\n'`.
    Key(char),
    Resize([u32; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Drag {
    Orbit,
    Pan,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Controls {
    pub camera: Camera,
    pub style: Style,
    pub mode: Mode,
    pub playback: Playback,
    pub max_triangles: Option<u32>,
    /// The mode that `A` switches to.
    other_mode: Mode,
    /// The camera that the tessellation stays with while it is frozen.
    frozen: Option<Camera>,
    drag: Option<Drag>,
    pointer: Option<DVec2>,
}

impl Controls {
    pub fn new(camera: Camera, style: Style, mode: Mode, max_triangles: Option<u32>) -> Self {
        let other_mode = if matches!(mode, Mode::Level(_)) { Mode::DEFAULT } else { Mode::Level(16) };
        Self {
            camera,
            style,
            mode,
            playback: Playback::default(),
            max_triangles,
            other_mode,
            frozen: None,
            drag: None,
            pointer: None,
        }
    }

    pub fn options(&self) -> Options {
        let mut options = match self.mode {
            Mode::Level(level) => Options::level(level),
            Mode::Tolerance(distance) => Options::tolerance(distance),
            Mode::PixelError(pixels) => Options::pixel_error(pixels, self.frozen.unwrap_or(self.camera).view()),
        };
        options.max_triangles = self.max_triangles;
        options
    }

    /// Returns whether the picture changes.
    pub(super) fn apply(&mut self, input: Input) -> bool {
        let state = |controls: &Self| {
            let Self { camera, style, mode, frozen, playback: Playback { moment, playing, .. }, .. } = *controls;
            (camera, style, mode, frozen, moment, playing)
        };
        let before = state(self);
        match input {
            Input::Press(drag) => self.drag = Some(drag),
            Input::Release => self.drag = None,
            Input::PointerAt(position) => match (self.pointer.replace(position), self.drag) {
                (Some(from), Some(Drag::Orbit)) => self.camera.orbit(position - from),
                (Some(from), Some(Drag::Pan)) => self.camera.pan(position - from),
                _ => {}
            },
            Input::Wheel(steps) => self.camera.zoom(steps),
            Input::Key(key) => self.press(key),
            Input::Resize(size) => self.camera.size = size.map(|pixels| pixels.max(1)),
        }
        before != state(self)
    }

    fn press(&mut self, key: char) {
        let (camera, style) = (&mut self.camera, &mut self.style);
        match key {
            '+' | '=' => self.mode = self.mode.step(true),
            '-' | '_' => self.mode = self.mode.step(false),
            'a' => std::mem::swap(&mut self.mode, &mut self.other_mode),
            'f' => self.frozen = self.frozen.xor(Some(*camera)),
            'e' => style.edges ^= true,
            's' => style.smooth ^= true,
            'c' => style.control_net ^= true,
            'k' => style.skeleton ^= true,
            ' ' => self.playback.toggle(),
            'n' => self.playback.next_clip(),
            'm' => {
                style.shading = match style.shading {
                    Shading::Lit => Shading::Patch,
                    Shading::Patch => Shading::Density,
                    Shading::Density => Shading::Lit,
                }
            }
            '1' => (camera.azimuth, camera.elevation) = (0.0, 0.0),
            '3' => (camera.azimuth, camera.elevation) = (FRAC_PI_2, 0.0),
            '7' => (camera.azimuth, camera.elevation) = (0.0, FRAC_PI_2),
            '5' => camera.orthographic ^= true,
            '\n' => camera.frame(),
            _ => {}
        }
    }

    /// The model, the level or error, and the triangle count.
    pub(super) fn title(&self, model: &str, statistics: &Statistics) -> String {
        // Three digits at most, without the noise of repeated steps.
        let short = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
        let (mut detail, asked, unit) = match self.mode {
            Mode::Level(level) => (format!("level {level}"), f64::MAX, ""),
            Mode::Tolerance(distance) => (format!("tolerance {}", short(distance)), distance, ""),
            Mode::PixelError(pixels) => (format!("error {} px", short(pixels)), pixels, " px"),
        };
        if let Some(error) = statistics.error.filter(|&error| error > asked) {
            let reason = if statistics.coarsened { "over budget" } else { "at the limit of f32" };
            detail += &format!(" ({reason}: {}{unit})", short(error));
        }
        if self.frozen.is_some() {
            detail += ", frozen";
        }
        let clip = self.playback.clip().map_or(String::new(), |(name, _)| format!(" ({name})"));
        format!("{model}{clip} - {detail} - {} triangles - teaset", statistics.triangles)
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, dvec2};

    use super::*;
    use crate::scene::Axis;
    use crate::spline::Bounds;

    fn controls(mode: Mode) -> Controls {
        let camera = Camera::framing(Bounds { min: DVec3::NEG_ONE, max: DVec3::ONE }, Axis::Z, [800, 600]);
        let style = Style {
            shading: Shading::Lit,
            edges: false,
            control_net: false,
            skeleton: false,
            smooth: false,
            background: true,
            pixel_scale: 1.0,
        };
        Controls::new(camera, style, mode, None)
    }

    #[test]
    fn only_a_drag_turns_the_camera() {
        let mut controls = controls(Mode::DEFAULT);
        assert!(!controls.apply(Input::PointerAt(dvec2(10.0, 10.0))));
        assert!(!controls.apply(Input::PointerAt(dvec2(20.0, 10.0))));
        assert!(!controls.apply(Input::Press(Drag::Orbit)));
        assert!(controls.apply(Input::PointerAt(dvec2(90.0, 10.0))));
        assert!(!controls.apply(Input::Release));
        assert!(!controls.apply(Input::PointerAt(dvec2(10.0, 10.0))));
    }

    #[test]
    fn levels_stop_at_1_and_512() {
        for (key, end) in [('+', 512), ('-', 1)] {
            let mut controls = controls(Mode::Level(63));
            while controls.apply(Input::Key(key)) {}
            assert_eq!(controls.mode, Mode::Level(end));
        }
    }

    #[test]
    fn each_mode_is_as_it_was_left() {
        let mut controls = controls(Mode::Level(5));
        for key in ['+', 'a', '-', '-', 'a'] {
            controls.apply(Input::Key(key));
        }
        assert_eq!(controls.mode, Mode::Level(6));
        controls.apply(Input::Key('a'));
        assert_eq!(controls.title("pot", &Statistics::default()), "pot - error 1 px - 0 triangles - teaset");
    }

    #[test]
    fn a_frozen_tessellation_ignores_the_camera() {
        let mut controls = controls(Mode::DEFAULT);
        let before = controls.options();
        controls.apply(Input::Key('f'));
        assert!(controls.apply(Input::Wheel(3.0)));
        assert_eq!(controls.options(), before);
        controls.apply(Input::Key('f'));
        assert_ne!(controls.options(), before);
    }

    #[test]
    fn standard_views_look_along_the_axes() {
        let mut controls = controls(Mode::DEFAULT);
        for (key, direction) in [('1', DVec3::NEG_Y), ('3', DVec3::X), ('7', DVec3::Z)] {
            controls.apply(Input::Key(key));
            assert!(controls.camera.eye().normalize().distance(direction) < 1e-12);
        }
    }
}
