//! Surfaces that a height moves along their normals. docs/displacement.md has the method.
//!
//! The files here have twins of the same names in `shaders/displace/`, which `gpu/displace.rs` drives.

mod ground;
mod map;
mod measure;
mod split;
mod surface;
mod weld;

use std::sync::Arc;

use glam::Vec4;
use rayon::prelude::*;

pub(crate) use self::ground::{Ground, Triangle};
pub(crate) use self::map::HeightMap;
pub(crate) use self::measure::Demand;
use self::surface::Relief;
pub(crate) use self::weld::weld;
use super::{Detail, Options, Statistics, TessellateError, TriangleMesh};
use crate::patch::PatchSet;

/// How often triangles are measured. They are split between two times.
pub(crate) const ROUNDS: u32 = 44;

/// The most triangles in a mesh that has no budget.
const MAX_TRIANGLES: u32 = 1 << 23;

/// Moves each point of a surface along its normal by `scale × (value − midlevel)`, where the value
/// depends on the point's texture coordinates.
///
/// ```
/// use teaset::glam::dvec3;
/// use teaset::{Displacement, Options, Patch, PatchSet};
///
/// let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(x, y)| dvec3(x, y, 0.0));
/// let square = PatchSet::new([Patch::new([1, 1], corners)?])?;
/// let mut bump = Displacement::map([2, 2], vec![0.5, 0.5, 0.5, 1.0])?;
/// bump.scale = 0.2;
///
/// let mesh = square.displaced(&bump, &Options::tolerance(0.001))?;
/// let top = mesh.vertices.iter().map(|vertex| vertex.position[2]).fold(0.0, f32::max);
/// assert!((top - 0.1).abs() < 0.001);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Displacement {
    pub(crate) source: Arc<Source>,
    /// In the model's units. It starts as 1.
    pub scale: f64,
    /// The value that moves nothing. It starts as 0.5 for a map, and as 0 for a function.
    pub midlevel: f64,
    /// For a function: a time, say.
    pub parameters: Vec4,
}

#[derive(Debug)]
pub(crate) enum Source {
    Map(HeightMap),
    Function {
        wgsl: String,
        height: f32,
        curvature: f32,
    },
}

/// Clones of one displacement are equal while their numbers are.
impl PartialEq for Displacement {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && (self.scale, self.midlevel, self.parameters)
                == (other.scale, other.midlevel, other.parameters)
    }
}

impl Displacement {
    /// A map of `[width, height]` values, row by row from the top. It is filtered bilinearly, has
    /// v = 0 at its bottom, and repeats beyond the texture coordinates 0 to 1.
    ///
    /// # Errors
    /// If there is not one finite value for each texel, or a side is 0 or over 32,768.
    pub fn map(size: [u32; 2], values: Vec<f32>) -> Result<Self, TessellateError> {
        Ok(Self::of(Source::Map(HeightMap::new(size, values)?), 0.5))
    }

    /// A function of your own, which only a GPU can run. `wgsl` defines
    /// `fn height(uv: vec2f, parameters: vec4f) -> f32`.
    ///
    /// Its values must be within `height` of 0, and its second derivative in any direction of the
    /// texture coordinates within `curvature`. Culling and the error rely on those.
    ///
    /// # Errors
    /// If a bound is negative or not finite. The code is checked when it is added to a scene.
    pub fn function(
        wgsl: impl Into<String>,
        height: f32,
        curvature: f32,
    ) -> Result<Self, TessellateError> {
        if ![height, curvature]
            .iter()
            .all(|bound| (0.0..f32::INFINITY).contains(bound))
        {
            return Err(unusable("its bounds must be finite, and not negative"));
        }
        let wgsl = wgsl.into();
        Ok(Self::of(
            Source::Function {
                wgsl,
                height,
                curvature,
            },
            0.0,
        ))
    }

    fn of(source: Source, midlevel: f64) -> Self {
        Self {
            source: source.into(),
            scale: 1.0,
            midlevel,
            parameters: Vec4::ZERO,
        }
    }

    /// The most that it moves a point.
    pub(crate) fn reach(&self) -> f64 {
        let extremes = match &*self.source {
            Source::Map(map) => map.extremes,
            Source::Function { height, .. } => [-height, *height],
        };
        let [low, high] = extremes.map(|value| (f64::from(value) - self.midlevel).abs());
        self.scale.abs() * low.max(high)
    }

    fn check(&self) -> Result<(), TessellateError> {
        let is_usable = self.midlevel.is_finite() && self.reach() <= crate::Patch::MAX_COORDINATE;
        if is_usable {
            Ok(())
        } else {
            Err(unusable("its scale or its midlevel is out of range"))
        }
    }
}

pub(crate) fn unusable(cause: impl ToString) -> TessellateError {
    TessellateError::Displacement(cause.to_string())
}

impl PatchSet {
    /// Makes a mesh of the displaced surface on the CPU. A level is rounded up to a power of two.
    ///
    /// # Errors
    /// If the options are out of range, the mesh would be too large, or `displacement` is a function.
    pub fn displaced(
        &self,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        Ground::new(self, |_| true).mesh(displacement, options)
    }
}

impl Ground {
    pub fn mesh(
        &self,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let Source::Map(map) = &*displacement.source else {
            return Err(unusable("a function needs a GPU"));
        };
        let demand = Demand::new(self, displacement, options, MAX_TRIANGLES)?;
        let relief = Relief {
            ground: self,
            map,
            demand: &demand,
        };
        let mut triangles = self.triangles.clone();
        let mut coarsened = false;
        for round in 0..ROUNDS {
            let marks = relief.mark(&mut triangles, round);
            if marks.is_empty() {
                break;
            }
            let extra: usize = triangles
                .par_iter()
                .map(|triangle| split::count(triangle, &marks))
                .sum();
            coarsened = triangles.len() + extra > demand.room as usize || round + 1 == ROUNDS;
            if coarsened {
                break;
            }
            triangles = triangles
                .par_iter()
                .flat_map_iter(|triangle| split::split(triangle, &marks))
                .collect();
        }
        let strain = triangles
            .iter()
            .map(|triangle| triangle.strain)
            .fold(0.0, f32::max);
        let statistics = self.statistics(options, triangles.len(), strain, coarsened);
        check_result(options, &statistics)?;
        Ok(weld(self, &triangles, statistics, |triangle, corner| {
            relief.vertex(triangle, corner)
        }))
    }

    /// `strain` is the greatest ratio of an error to what is allowed.
    pub fn statistics(
        &self,
        options: &Options,
        triangles: usize,
        strain: f32,
        coarsened: bool,
    ) -> Statistics {
        Statistics {
            vertices: 3 * triangles,
            triangles,
            visible_patches: self.tiles.len(),
            error: match options.detail {
                Detail::Level(_) => None,
                Detail::Tolerance(asked) | Detail::PixelError(asked, _) => {
                    Some(asked * f64::from(strain))
                }
            },
            coarsened,
        }
    }
}

/// Without a budget, a mesh meets its tolerance or fails.
pub(crate) fn check_result(
    options: &Options,
    statistics: &Statistics,
) -> Result<(), TessellateError> {
    match (options.detail, statistics.error) {
        (Detail::Tolerance(tolerance), Some(error))
            if error > tolerance && options.max_triangles.is_none() =>
        {
            // The error of a mesh that ran out of room says nothing of what a coarser one could meet.
            if statistics.coarsened {
                let cause = format!(
                    "a tolerance of {tolerance:e} takes more triangles than a mesh can have; choose a larger one"
                );
                return Err(TessellateError::Displacement(cause));
            }
            Err(TessellateError::Tolerance {
                tolerance,
                smallest: crate::words::rounded_up(error),
            })
        }
        _ => Ok(()),
    }
}
