//! Checks a tolerance or a pixel error, and turns it into the numbers that the adaptive stages work with.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4, Vec4, Vec4Swizzles};

use super::nets::Precision;
use super::pattern::{MAX_VERTICES, Size};

use super::tables::Tables;
use super::{Detail, Options, Statistics, TessellateError, View};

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
    pub unused: u32,
}

impl Settings {
    /// Settings with no camera and no budget: everything is visible, at depth 1.
    pub fn new(tables: &Tables, precision: &Precision) -> Self {
        Self {
            planes: [Vec4::W; 6],
            depth: Vec4::W,
            eye: Vec4::ZERO,
            nearest_depth: 1.0,
            tolerance: 0.0,
            least_tolerance: precision.resolution as f32,
            unit: precision.unit as f32,
            face_count: tables.faces.len() as u32,
            seam_count: tables.seams.len() as u32,
            corner_count: tables.corners.len() as u32,
            piece_count: tables.piece_count as u32,
            max_triangles: 2 * MAX_VERTICES,
            max_vertices: MAX_VERTICES,
            part_count: tables.parts.len() as u32,
            unused: 0,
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
                let smallest = round_up(2.0 * precision.noise);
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
                goal.look(&view, precision.origin)
                    .ok_or(TessellateError::View)?;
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

    fn look(&mut self, view: &View, origin: DVec3) -> Option<()> {
        let matrix = view.clip_from_model * DMat4::from_translation(origin);
        let inverse = matrix.inverse();
        if !(matrix.is_finite() && inverse.is_finite()) || view.size.contains(&0) {
            return None;
        }
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
        let unit = |plane: DVec4| {
            // The far plane of an infinite projection has no normal, and clips nothing.
            let plane = (plane / plane.xyz().length()).as_vec4();
            if plane.is_finite() { plane } else { Vec4::W }
        };
        let corners = [
            DVec2::NEG_ONE,
            DVec2::new(1.0, -1.0),
            DVec2::ONE,
            DVec2::new(-1.0, 1.0),
        ];
        let clipped = corners
            .iter()
            .flat_map(|corner| [0.0, 1.0].map(|z| (inverse * corner.extend(z).extend(1.0)).w));
        let nearest_depth = 1.0 / clipped.fold(0.0, f64::max);

        // A step e at depth w moves a point's image by [a · e, b · e] / w pixels. That is largest in a corner.
        let half = DVec2::from(view.size.map(f64::from)) / 2.0;
        let gain_at = |corner: DVec2| {
            let a = (x - corner.x * w).xyz() * half.x;
            let b = (y - corner.y * w).xyz() * half.y;
            let aa = a.dot(a);
            let ab = a.dot(b);
            let bb = b.dot(b);
            ((aa + bb) / 2.0 + ((aa - bb) / 2.0).hypot(ab)).sqrt()
        };
        self.gain = corners.into_iter().map(gain_at).fold(0.0, f64::max);
        self.has_view = true;

        // The eye is where clip x, y and w all vanish, and the view's edges run from there through its corners.
        let eye = inverse * DVec4::Z;
        let edge = |corner: DVec2| {
            (x - corner.x * w)
                .xyz()
                .cross((y - corner.y * w).xyz())
                .normalize()
        };
        let slowest = corners
            .into_iter()
            .map(|corner| w.xyz().dot(edge(corner)).abs())
            .fold(f64::MAX, f64::min);
        let eye = (eye.xyz() / eye.w).extend(slowest).as_vec4();
        self.settings.eye = if eye.is_finite() && slowest > 0.0 {
            eye
        } else {
            Vec4::ZERO
        };

        let settings = &mut self.settings;
        settings.planes = [w + x, w - x, w + y, w - y, z, w - z].map(unit);
        settings.depth = w.as_vec4();
        settings.nearest_depth = nearest_depth as f32;

        (settings.nearest_depth.is_normal() && settings.depth.is_finite()).then_some(())
    }

    /// The error in the user's unit, from the worst error over depth that the stages measured.
    pub fn error(&self, measured: f32) -> f64 {
        self.gain * f64::from(measured) + self.noise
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
