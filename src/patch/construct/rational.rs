//! From homogeneous nets to patches, whose weights must be positive.

use glam::{DVec2, DVec3, DVec4};

use crate::patch::{Patch, PatchError};
use crate::spline::tensor::Tile;
use crate::spline::{BezierPatch, Euclidean, SplineError};

/// The surface of a net of points (w·x, w·y, w·z, w), even if some weights are zero or negative.
///
/// Error bounds need positive weights. Raising the degree by up to three usually gives them, and otherwise
/// the patch is split.
///
/// # Errors
/// If a degree or a coordinate is out of range, or the surface passes through infinity.
pub fn rational(net: &BezierPatch<DVec4>) -> Result<Vec<Patch>, PatchError> {
    from_tiles(vec![Tile {
        ranges: [[0.0, 1.0]; 2],
        net: net.clone(),
    }])
}

/// The patches of one surface, with texture coordinates that run over all of it.
pub(crate) fn from_tiles(tiles: Vec<Tile<DVec4>>) -> Result<Vec<Patch>, PatchError> {
    const MAX_HALVINGS: u32 = 4;
    let corner =
        |tile: &Tile<DVec4>, end: usize| DVec2::new(tile.ranges[0][end], tile.ranges[1][end]);
    let low = tiles
        .iter()
        .map(|tile| corner(tile, 0))
        .fold(DVec2::MAX, DVec2::min);
    let high = tiles
        .iter()
        .map(|tile| corner(tile, 1))
        .fold(DVec2::MIN, DVec2::max);
    let mut patches = Vec::with_capacity(tiles.len());
    let mut pending: Vec<(Tile<DVec4>, u32)> =
        tiles.into_iter().rev().map(|tile| (tile, 0)).collect();
    while let Some((tile, depth)) = pending.pop() {
        if let Some(patch) = with_positive_weights(&tile.net) {
            let [start, end] = [0, 1].map(|end| (corner(&tile, end) - low) / (high - low));
            patches.push(patch?.with_uvs([start, start.with_x(end.x), end, start.with_y(end.y)]));
        } else if depth < MAX_HALVINGS {
            let [us, vs] = tile
                .ranges
                .map(|[start, end]| [[start, start.midpoint(end)], [start.midpoint(end), end]]);
            let quarters = tile.net.split(0.5, 0.5).into_iter().flatten().enumerate();
            pending.extend(quarters.map(|(k, net)| {
                (
                    Tile {
                        ranges: [us[k / 2], vs[k % 2]],
                        net,
                    },
                    depth + 1,
                )
            }));
        } else {
            return Err(SplineError::Infinite.into());
        }
    }
    Ok(patches)
}

fn with_positive_weights(net: &BezierPatch<DVec4>) -> Option<Result<Patch, PatchError>> {
    let convert = |net: &BezierPatch<DVec4>| {
        let first = net.points()[0].w;
        let weights = || net.points().iter().map(|point| point.w * first.signum());
        if !weights().all(|weight| weight > 0.0) {
            return None;
        }
        let patch = Patch::new(
            net.degree(),
            net.points().iter().map(|&point| DVec3::project(point)),
        );
        // Knot insertion leaves the weights of a polynomial surface a rounding away from equal.
        let is_polynomial = weights().all(|weight| (weight / first.abs() - 1.0).abs() < 1e-13);
        Some(if is_polynomial {
            patch
        } else {
            patch.and_then(|patch| patch.with_weights(weights()))
        })
    };
    let raised = |by: usize| {
        let raise = |degree: usize| (degree + by).min(Patch::MAX_DEGREE);
        net.elevated_to(net.degree().map(raise))
    };
    convert(net).or_else(|| (1..=3).find_map(|by| convert(&raised(by))))
}
