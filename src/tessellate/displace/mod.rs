//! Surfaces that a height moves along their normals. docs/displacement.md has the method.
//!
//! The files here have twins of the same names in `shaders/displace/`, which `gpu/displace.rs` drives.

mod base;
mod demand;
mod displacement;
mod map;
mod measure;
mod split;
mod surface;
mod weld;

use rayon::prelude::*;

pub(crate) use self::base::{BaseSurface, Triangle};
pub(crate) use self::demand::Demand;
pub use self::displacement::Displacement;
pub(crate) use self::displacement::Source;
pub(crate) use self::map::{HeightMap, unusable};
use self::surface::DisplacedSurface;
pub(crate) use self::weld::weld;
use super::{Detail, Options, Statistics, TessellateError, TriangleMesh};
use crate::patch::PatchSet;

/// How often triangles are measured. They are split between two times.
pub(crate) const ROUNDS: u32 = 44;

/// The most triangles in a mesh that has no budget.
const MAX_TRIANGLES: u32 = 1 << 23;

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
        BaseSurface::new(self, |_| true).mesh(displacement, options)
    }
}

impl BaseSurface {
    pub fn mesh(
        &self,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let Source::Map(map) = &*displacement.source else {
            return Err(unusable("a function needs a GPU"));
        };
        let demand = Demand::new(self, displacement, options, MAX_TRIANGLES)?;
        let surface = DisplacedSurface {
            base: self,
            map,
            demand: &demand,
        };
        let mut triangles = self.triangles.clone();
        let mut coarsened = false;
        for round in 0..ROUNDS {
            let marks = surface.mark(&mut triangles, round);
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
        let error_ratio = triangles
            .iter()
            .map(|triangle| triangle.error_ratio)
            .fold(0.0, f32::max);
        let statistics = self.statistics(options, triangles.len(), error_ratio, coarsened);
        check_result(options, &statistics)?;
        Ok(weld(self, &triangles, statistics, |triangle, corner| {
            surface.vertex(triangle, corner)
        }))
    }

    /// `error_ratio` is the greatest ratio of an error to what is allowed.
    pub fn statistics(
        &self,
        options: &Options,
        triangles: usize,
        error_ratio: f32,
        coarsened: bool,
    ) -> Statistics {
        Statistics {
            vertices: 3 * triangles,
            triangles,
            visible_patches: self.tiles.len(),
            error: match options.detail {
                Detail::Level(_) => None,
                Detail::Tolerance(asked) | Detail::PixelError(asked, _) => {
                    Some(asked * f64::from(error_ratio))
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
