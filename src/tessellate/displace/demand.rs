//! What the options ask of a displaced surface, in the form that the shaders read.

use bytemuck::{Pod, Zeroable};
use glam::{DVec4, IVec2, Vec4};

use super::base::{BaseSurface, NONE};
use super::{Displacement, Source};
use crate::tessellate::frustum::Frustum;
use crate::tessellate::{Detail, Options, TessellateError};
use crate::words::rounded_up;

/// What is asked of a mesh. The fields are described in `displace/base.wgsl`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Demand {
    pub planes: [Vec4; 6],
    pub depth: Vec4,
    pub parameters: Vec4,
    pub map_size: IVec2,
    pub scale: f32,
    pub midlevel: f32,
    pub tolerance: f32,
    pub nearest_depth: f32,
    pub rounding: f32,
    pub even_rounds: u32,
    pub room: u32,
    pub tile_count: u32,
    pub is_mirrored: u32,
    pub curvature: f32,
}

impl Demand {
    /// `most` is the most triangles that there is room for.
    pub fn new(
        base: &BaseSurface,
        displacement: &Displacement,
        options: &Options,
        most: u32,
    ) -> Result<Self, TessellateError> {
        displacement.check()?;
        let bounds = base.bounds_within(displacement.reach());
        let reach = (bounds.min - base.origin)
            .abs()
            .max((bounds.max - base.origin).abs());
        let rounding = 2.0 * f64::from(f32::EPSILON) * reach.length();
        let (map_size, curvature) = match &*displacement.source {
            Source::Map(map) => (map.size, 0.0),
            Source::Function { curvature, .. } => (IVec2::splat(1 << 12), *curvature),
        };
        let mut demand = Self {
            planes: [Vec4::W; 6],
            depth: Vec4::W,
            parameters: displacement.parameters,
            map_size,
            scale: displacement.scale as f32,
            midlevel: displacement.midlevel as f32,
            tolerance: 0.0,
            nearest_depth: 1.0,
            rounding: rounding as f32,
            even_rounds: NONE,
            room: options
                .max_triangles
                .map_or(most, |budget| budget.min(most)),
            tile_count: base.tiles.len() as u32,
            is_mirrored: 0,
            curvature,
        };
        let coarsest = base.triangles.len() as u64;
        match options.detail {
            Detail::Level(level) if !(1..=Detail::MAX_LEVEL).contains(&level) => {
                return Err(TessellateError::Level(level));
            }
            Detail::Level(level) => {
                demand.room = most;
                demand.even_rounds = level.next_power_of_two().ilog2();
                if coarsest << (2 * demand.even_rounds) > u64::from(most) {
                    let highest = 1 << (u64::from(most) / coarsest.max(1)).max(1).ilog(4);
                    return Err(TessellateError::LevelTooHigh { level, highest });
                }
            }
            Detail::Tolerance(tolerance) => {
                let smallest = if options.max_triangles.is_some() {
                    f64::MIN_POSITIVE
                } else {
                    4.0 * rounding
                };
                if !(smallest..f64::INFINITY).contains(&tolerance) {
                    return Err(TessellateError::Tolerance {
                        tolerance,
                        smallest: rounded_up(4.0 * rounding),
                    });
                }
                demand.tolerance = tolerance.clamp(1e-30, 1e30) as f32;
            }
            Detail::PixelError(pixels, _) if !(pixels.is_finite() && pixels > 0.0) => {
                return Err(TessellateError::PixelError(pixels));
            }
            Detail::PixelError(pixels, view) => {
                let frustum = Frustum::new(&view, base.origin).ok_or(TessellateError::View)?;
                demand.planes = frustum.planes.map(|plane: DVec4| plane.as_vec4());
                demand.depth = frustum.depth.as_vec4();
                demand.nearest_depth = frustum.nearest_depth as f32;
                demand.tolerance = (pixels / frustum.gain) as f32;
            }
        }
        if coarsest > u64::from(demand.room) {
            return Err(TessellateError::Budget {
                budget: demand.room,
                coarsest,
            });
        }
        Ok(demand)
    }

    /// The error that is allowed at `depth`.
    pub(super) fn allowed(&self, depth: f32) -> f32 {
        self.tolerance * depth.max(self.nearest_depth)
    }
}
