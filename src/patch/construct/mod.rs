//! Patches from curves, grids and NURBS. Hand them to [`PatchSet::new`](crate::PatchSet::new).
//!
//! Neighbouring patches share their border's control points exactly, so every seam is found, and has no gap.
//! Texture coordinates run from 0 to 1 over the whole surface.
//!
//! ```
//! use teaset::construct::{Ends, revolve};
//! use teaset::glam::DVec3;
//! use teaset::spline::Nurbs;
//!
//! let meridian = Nurbs::arc(DVec3::ZERO, DVec3::Z, DVec3::X, std::f64::consts::PI)?.to_curve()?;
//! let sphere = teaset::PatchSet::new(revolve(&meridian, DVec3::Z, Ends::Open)?)?;
//! assert_eq!((sphere.patches().len(), sphere.open_edges()), (8, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caps;
mod rational;
mod sweep;
mod tube;

use glam::{DVec3, DVec4};

pub use self::caps::Ends;
pub(crate) use self::rational::from_tiles;
pub use self::rational::rational;
pub use self::sweep::{extrude, revolve};
pub use self::tube::tube;
use super::{Patch, PatchError};
use crate::spline::tensor::{Rule, Tile, tiles};
use crate::spline::{CubicBasis, NurbsSurface, SplineError};

/// The exact Bézier patches of a NURBS surface, one for each pair of knot spans.
///
/// # Errors
/// If a degree is above 15, a coordinate is out of range, or the surface passes through infinity.
pub fn nurbs(surface: &NurbsSurface) -> Result<Vec<Patch>, PatchError> {
    from_tiles(surface.tiles())
}

/// How one direction of a [`grid`] is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridAxis {
    /// The number of points.
    pub count: usize,
    /// What each four of them mean.
    pub basis: CubicBasis,
    /// How many points further on the next patch starts: 3 for Bézier, 1 for B-spline and Catmull-Rom.
    pub step: usize,
    /// Whether the last points lead back to the first.
    pub closed: bool,
}

/// The bicubic patches of a grid of points, given as rows: u picks the row, and v runs along it.
///
/// # Errors
/// If the number of points does not fit the axes or is too small for a patch, or a coordinate is out of range.
pub fn grid(points: &[DVec3], axes: [GridAxis; 2]) -> Result<Vec<Patch>, PatchError> {
    let counts = axes.map(|axis| axis.count);
    let found = points.len();
    if counts[0].checked_mul(counts[1]) != Some(found) {
        return Err(PatchError::Count {
            expected: counts[0].saturating_mul(counts[1]),
            found,
        });
    }
    let rules = axes.map(
        |GridAxis {
             basis,
             step,
             closed,
             ..
         }| Rule::Cubic {
            basis,
            step,
            closed,
        },
    );
    let patches = from_tiles(lift(tiles(counts, &rules, |i, j| {
        points[i * counts[1] + j]
    })))?;
    if patches.is_empty() {
        Err(SplineError::TooFewPoints { needed: 16, found }.into())
    } else {
        Ok(patches)
    }
}

/// Weights come last, because some bases hold vectors among their points, and a vector has none.
pub(crate) fn lift(tiles: Vec<Tile<DVec3>>) -> Vec<Tile<DVec4>> {
    tiles
        .into_iter()
        .map(|tile| Tile {
            ranges: tile.ranges,
            net: tile.net.map(|point| point.extend(1.0)),
        })
        .collect()
}
