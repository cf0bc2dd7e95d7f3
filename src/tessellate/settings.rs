//! Checks a tolerance or a pixel error, and turns it into the numbers that the adaptive stages work with.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::frustum::Frustum;
use super::nets::Precision;
use super::pattern::{MAX_VERTICES, Size};

use super::tables::{Summary, Tables};
use super::{Detail, Options, Statistics, TessellateError};

/// The fields are described in `shared/tables.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Settings {
    pub planes: [Vec4; 6],
    pub depth: Vec4,
    pub eye: Vec4,
    pub nearest_depth: f32,
    pub tolerance: f32,
    pub least_tolerance: f32,
    pub unit: f32,
    pub face_count: u32,
    pub seam_count: u32,
    pub corner_count: u32,
    pub piece_count: u32,
    pub max_triangles: u32,
    pub max_vertices: u32,
    pub part_count: u32,
    pub drawn_count: u32,
    pub is_alone: u32,
    pub is_mirrored: u32,
    pub kept_count: u32,
    pub unused: u32,
}

impl Settings {
    /// Settings with no camera and no budget: everything is visible, at depth 1.
    pub fn new(tables: &Tables, precision: &Precision) -> Self {
        let settings = Self {
            planes: [Vec4::W; 6],
            depth: Vec4::W,
            nearest_depth: 1.0,
            least_tolerance: precision.resolution as f32,
            unit: precision.unit as f32,
            max_triangles: 2 * MAX_VERTICES,
            max_vertices: MAX_VERTICES,
            is_alone: 1,
            ..Self::zeroed()
        };
        settings.for_tables(&tables.summary())
    }

    /// The same for an excerpt of the surface.
    #[must_use]
    pub fn for_tables(self, summary: &Summary) -> Self {
        Self {
            face_count: summary.face_count as u32,
            seam_count: summary.seam_count as u32,
            corner_count: summary.corner_count as u32,
            piece_count: summary.piece_count as u32,
            part_count: summary.part_count as u32,
            drawn_count: summary.drawn_count as u32,
            kept_count: summary.kept_count,
            ..self
        }
    }

    pub fn budget(&self) -> Size {
        Size {
            vertices: self.max_vertices.into(),
            triangles: self.max_triangles.into(),
        }
    }
}

/// An adaptive request that has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub settings: Settings,
    pub has_view: bool,
    /// The error that the user sees is `gain` times the stages' error over depth, plus `noise`.
    gain: f64,
    noise: f64,
}

impl Goal {
    /// Rates aim this far under the goal, which covers the rounding in the bounds themselves.
    const MARGIN: f64 = 0.995;

    /// Checks `options`, which must not ask for a level. `coarsest` is [`Size::coarsest`].
    pub fn new(
        tables: &Tables,
        precision: &Precision,
        coarsest: Size,
        options: &Options,
    ) -> Result<Self, TessellateError> {
        let mut goal = Self {
            settings: Settings::new(tables, precision),
            has_view: false,
            gain: 1.0,
            noise: 0.0,
        };
        let allowed = match options.detail {
            Detail::Level(level) => return Err(TessellateError::Level(level)),
            Detail::Tolerance(tolerance) => {
                let smallest = precision.smallest_tolerance();
                if !(tolerance.is_finite() && tolerance >= smallest) {
                    return Err(TessellateError::Tolerance {
                        tolerance,
                        smallest,
                    });
                }
                goal.noise = precision.noise;
                tolerance - goal.noise
            }
            Detail::PixelError(pixels, view) if pixels.is_finite() && pixels > 0.0 => {
                goal.look(&Frustum::new(&view, precision.origin).ok_or(TessellateError::View)?);
                pixels / goal.gain
            }
            Detail::PixelError(pixels, _) => return Err(TessellateError::PixelError(pixels)),
        };
        goal.settings.tolerance = (Self::MARGIN * allowed).min(1e20) as f32;
        let budget = goal
            .settings
            .max_triangles
            .min(options.max_triangles.unwrap_or(u32::MAX));
        goal.limit(
            Size {
                triangles: budget.into(),
                ..goal.settings.budget()
            },
            coarsest,
        )?;
        Ok(goal)
    }

    /// Lowers the budget to `limit`.
    pub fn limit(&mut self, limit: Size, coarsest: Size) -> Result<(), TessellateError> {
        let settings = &mut self.settings;
        settings.max_triangles = limit.triangles.min(settings.max_triangles.into()) as u32;
        settings.max_vertices = limit.vertices.min(settings.max_vertices.into()) as u32;
        if coarsest.fits(settings.budget()) {
            return Ok(());
        }
        Err(TessellateError::Budget {
            budget: settings.max_triangles,
            coarsest: coarsest.triangles,
        })
    }

    fn look(&mut self, frustum: &Frustum) {
        self.gain = frustum.gain;
        self.has_view = true;
        self.settings.planes = frustum.planes.map(|plane| plane.as_vec4());
        self.settings.depth = frustum.depth.as_vec4();
        self.settings.eye = frustum.eye.as_vec4();
        self.settings.nearest_depth = frustum.nearest_depth as f32;
    }

    /// The error in the user's unit, from the worst error over depth that the stages measured.
    pub fn error(&self, measured: f32) -> f64 {
        self.gain * f64::from(measured) + self.noise
    }
}

impl Precision {
    pub fn smallest_tolerance(&self) -> f64 {
        round_up(2.0 * self.noise)
    }
}

/// Refuses a mesh that misses a tolerance which had no budget to excuse it.
pub(crate) fn check_tolerance(
    options: &Options,
    statistics: &Statistics,
) -> Result<(), TessellateError> {
    match (options.detail, options.max_triangles, statistics.error) {
        (Detail::Tolerance(tolerance), None, Some(error)) if error > tolerance => {
            // Asking for the achieved error again must succeed, in spite of the margin and of rounded rates.
            Err(TessellateError::Tolerance {
                tolerance,
                smallest: round_up(1.1 * error),
            })
        }
        _ => Ok(()),
    }
}

/// Up to two significant digits, so that a message can give the number exactly.
fn round_up(value: f64) -> f64 {
    let exponent = value.log10().floor() as i32 - 1;
    format!("{}e{exponent}", (value / 10f64.powi(exponent)).ceil())
        .parse()
        .unwrap_or(value)
}
