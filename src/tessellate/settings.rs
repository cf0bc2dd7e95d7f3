//! Checks a tolerance or a pixel error, and turns it into the numbers that the adaptive stages work with.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec4};

use super::frustum::Frustum;
use super::nets::Precision;
use super::pattern::Size;
use super::{Detail, Options, Statistics, TessellateError, View};

/// With true normals, rates aim to keep a blended normal within this angle of the surface's.
pub(crate) const NORMAL_ERROR: f32 = 4f32.to_radians();
/// But they pass over features that are narrower than so many times the allowed error.
pub(crate) const FEATURE_WIDTH: f32 = 2.0;

/// What a view shows of a surface, and the error that it allows there. The fields are described in
/// `shared/member.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Metric {
    pub planes: [Vec4; 6],
    pub depth: Vec4,
    pub eye: Vec4,
    pub nearest_depth: f32,
    pub tolerance: f32,
    pub least_tolerance: f32,
    pub unit: f32,
    pub true_normals: u32,
    pub most_turn: f32,
    pub sees_all_around: u32,
    pub unused: f32,
}

impl Metric {
    /// With no camera: everything is visible, at depth 1.
    pub fn new(precision: &Precision) -> Self {
        Self {
            planes: [Vec4::W; 6],
            depth: Vec4::W,
            nearest_depth: 1.0,
            least_tolerance: precision.resolution as f32,
            unit: precision.unit as f32,
            ..Self::zeroed()
        }
    }

    #[inline]
    pub fn has_view(&self) -> bool {
        self.planes[0] != Vec4::W || self.sees_all_around != 0
    }

    /// The same error in `frustum`, whose depths are multiplied by `scale`.
    fn seen_in(self, frustum: &Frustum, scale: f64) -> Self {
        Self {
            planes: frustum.planes.map(|plane| plane.as_vec4()),
            depth: (scale * frustum.depth).as_vec4(),
            eye: frustum.eye.with_w(scale * frustum.eye.w).as_vec4(),
            nearest_depth: (scale * frustum.nearest_depth) as f32,
            sees_all_around: frustum.sees_all_around.into(),
            ..self
        }
    }
}

/// An adaptive request that has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub metric: Metric,
    pub budget: Size,
    pub has_view: bool,
    /// The error that the user sees is `gain` times the stages' error over depth, plus `noise`.
    pub gain: f64,
    pub noise: f64,
}

impl Goal {
    /// Rates aim this far under the goal, which covers the rounding in the bounds themselves.
    const MARGIN: f64 = 0.995;

    /// One that asks for nothing, as a level does.
    pub fn unbounded(precision: &Precision) -> Self {
        Self {
            metric: Metric::new(precision),
            budget: Size::LARGEST,
            has_view: false,
            gain: 1.0,
            noise: 0.0,
        }
    }

    /// Checks `options`, which must not ask for a level. `coarsest` is [`Size::coarsest`].
    pub fn new(
        precision: &Precision,
        coarsest: Size,
        options: &Options,
    ) -> Result<Self, TessellateError> {
        let mut goal = Self::unbounded(precision);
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
                goal.set_view(&Frustum::new(&view, precision.origin).ok_or(TessellateError::View)?);
                pixels / goal.gain
            }
            Detail::PixelError(pixels, _) => return Err(TessellateError::PixelError(pixels)),
        };
        goal.metric.tolerance = (Self::MARGIN * allowed).min(1e20) as f32;
        goal.metric.true_normals = options.true_normals.into();
        goal.metric.most_turn = options.angle.unwrap_or(0.0) as f32;
        let limit = Size {
            triangles: options.max_triangles.unwrap_or(u32::MAX).into(),
            ..goal.budget
        };
        goal.limit(limit, coarsest)?;
        Ok(goal)
    }

    /// Lowers the budget to `limit`.
    pub fn limit(&mut self, limit: Size, coarsest: Size) -> Result<(), TessellateError> {
        self.budget = self.budget.min(limit);
        coarsest.check_budget(self.budget)
    }

    fn set_view(&mut self, frustum: &Frustum) {
        self.gain = frustum.gain;
        self.has_view = true;
        self.metric = self.metric.seen_in(frustum, 1.0);
    }

    /// Its own metric, and then one for the same pixel error in each of the other `views`. Their depths
    /// are scaled so that one tolerance and one gain hold for all. Points are measured from `origin`.
    pub fn metrics(&self, views: &[View], origin: DVec3) -> Result<Vec<Metric>, TessellateError> {
        let mut metrics = vec![self.metric];
        for view in views {
            let frustum = Frustum::new(view, origin).ok_or(TessellateError::View)?;
            metrics.push(self.metric.seen_in(&frustum, self.gain / frustum.gain));
        }
        Ok(metrics)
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
