//! The pieces of a limit surface as a patch set of their own.

use std::borrow::Cow;

use glam::{DVec2, DVec3, UVec2};

use super::analysis::Root;
use super::lines::{self, Track};
use super::recipe::Piece;
use super::{LimitSurface, triangle};
use crate::hashed::HashMap;
use crate::patch::layout::{ONE, Rectangle};
use crate::patch::{Patch, PatchSet};

impl LimitSurface {
    /// [`patches`](Self::patches), with the texture coordinates that a mesh of this surface has: those
    /// of the cage, or else the (u, v) of each face.
    pub fn textured_patches(&self) -> Cow<'_, PatchSet> {
        if self.texture().is_some() {
            return Cow::Borrowed(self.patches());
        }
        let roots = 0..self.analysis.roots.len();
        let pieces = roots.flat_map(|root| &self.unfolded.recipe(root).pieces);
        let uvs = pieces.map(|piece| parameters(piece).map(|at| at.as_dvec2() / f64::from(ONE)));
        Cow::Owned(self.patches().clone().with_uvs(uvs))
    }

    pub(super) fn make_patches(&self) -> PatchSet {
        let (points, error_bound) = self.patch_points();
        let degree = self.analysis.degree();
        let mut nets = points.chunks_exact((degree + 1) * (degree + 1));
        let mut patches = Vec::new();
        let mut tracks = Vec::new();
        let mut line_count = self.analysis.line_count;
        for (index, root) in self.analysis.roots.iter().enumerate() {
            let texture = self.texture().map(|texture| texture.sampler(index));
            let mut inner_lines = HashMap::default();
            for (piece, net) in self.unfolded.recipe(index).pieces.iter().zip(&mut nets) {
                let mut patch =
                    Patch::new([degree; 2], net.iter().copied()).expect("the cage is within range");
                if let Some(texture) = &texture {
                    patch = patch.with_uvs(parameters(piece).map(texture));
                }
                patches.push(patch);
                tracks.push(piece_tracks(root, piece, |line| {
                    *inner_lines.entry(line).or_insert_with(|| {
                        line_count += 1;
                        line_count - 1
                    })
                }));
            }
        }
        let (parts, gluing) = lines::glue(&tracks);
        PatchSet::with_seams(patches, parts, &gluing, error_bound)
    }

    /// The control points of all patches, and how far the worst cap deviates.
    pub(super) fn patch_points(&self) -> (Vec<DVec3>, f64) {
        let order = self.analysis.degree() + 1;
        // A triangle becomes a patch whose side v = 0 is its first corner.
        let to_square = triangle::to_square([DVec2::ZERO, DVec2::ZERO, DVec2::X, DVec2::Y]);
        let mut points = Vec::new();
        let mut worst = 0f64;
        for root in 0..self.analysis.roots.len() {
            let (origin, supports) = self.analysis.supports(root, &self.positions);
            let recipe = self.unfolded.recipe(root);
            let lists = recipe.lists(&self.unfolded.stencils, supports);
            for piece in &recipe.pieces {
                let stencils = if piece.corners.len() == 3 {
                    &to_square
                } else {
                    &self.unfolded.stencils[piece.net.stencils]
                };
                let net = stencils.apply(&lists[piece.net.input]);
                let limit = DVec3::splat(Patch::MAX_COORDINATE);
                // A patch has v fastest.
                let transposed =
                    (0..net.len()).map(|k| origin + net[k % order * order + k / order]);
                points.extend(transposed.map(|point| point.clamp(-limit, limit)));
                worst = worst.max(piece.error_bound(&lists));
            }
        }
        (points, worst)
    }
}

/// The face's (u, v) at the corners of the patch of a piece.
fn parameters(piece: &Piece) -> [UVec2; 4] {
    match piece.corners[..] {
        [a, b, c] => [a, a, b, c].map(|place| {
            let v = place.x + place.y;
            UVec2::new(
                (u64::from(place.x) * u64::from(ONE) / u64::from(v.max(1))) as u32,
                v,
            )
        }),
        _ => std::array::from_fn(|k| piece.corners[k]),
    }
}

/// Where the sides of the patch of a piece lie. `inner_line` numbers the lines inside the root.
fn piece_tracks(
    root: &Root,
    piece: &Piece,
    mut inner_line: impl FnMut([i64; 3]) -> u32,
) -> [Option<Track>; 4] {
    let [a, b, c, d] = Rectangle::WHOLE.corners();
    let (corners, outline) = match piece.corners[..] {
        [first, second, third] => ([first, first, second, third], [a, a, b, d]),
        _ => (std::array::from_fn(|k| piece.corners[k]), [a, b, c, d]),
    };
    std::array::from_fn(|side| {
        let ends = [corners[side], corners[(side + 1) % 4]];
        if ends[0] == ends[1] {
            return None;
        }
        let line = line_through(ends);
        for (k, track) in root.tracks.iter().enumerate() {
            if let Some(track) = track
                && line_through([outline[k], outline[(k + 1) % 4]]) == line
            {
                return Some(track.part(ends.map(|end| end.chebyshev_distance(outline[k]))));
            }
        }
        let axis = usize::from(ends[0].x == ends[1].x);
        Some(Track {
            line: inner_line(line),
            ends: ends.map(|end| end[axis]),
        })
    })
}

/// The a, b and c of a·x + b·y = c, for a line along an axis or a triangle's third side.
fn line_through([start, end]: [UVec2; 2]) -> [i64; 3] {
    let a = i64::from(start.y != end.y);
    let b = i64::from(start.x != end.x);
    [a, b, a * i64::from(start.x) + b * i64::from(start.y)]
}
