//! Turns a solid into bicubic patches, which the tessellators refine like any others.

use rayon::prelude::*;

use super::domain::{Segment, Spot};
use super::tile::{Tile, Tiler};
use super::triangulation::{Triangulation, sides};
use super::{Fineness, Flaw, Meshing, Solid, Surface};
use crate::hashed::{HashMap, HashSet};
use crate::mesh::Gluing;
use crate::order::sort_by_number;
use crate::patch::{PatchError, PatchSet, Side, SidePart};

/// Relative to the solid's size: how far the corners' triangles are from it, and the patches.
const BASE_TOLERANCE: f64 = 2e-3;
const MISFIT: f64 = 4e-6;

/// The most that the normal turns along a side of a patch, in degrees.
const BASE_ANGLE: f64 = 30.0;

/// What ties patches to the solid that they were made of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fitting {
    /// For each patch: its face, and which of its sides are on edges of that.
    pub faces: Vec<u32>,
    pub borders: Vec<[bool; 4]>,
    pub failures: Vec<(usize, Flaw)>,
    /// The most that the solid's edges miss its faces. The patches bend to close that.
    pub gap: f64,
}

/// What two sides of patches have in common if they meet.
#[derive(PartialEq, Eq, Hash)]
enum Seam {
    Edge(Segment),
    Inner(usize, Spot, Spot),
}

impl Solid {
    /// Bicubic patches with the shape of the solid, and its seams. Each is within about four
    /// millionths of the solid's size, and that counts toward the error of a mesh.
    ///
    /// # Errors
    /// If the loops of a face enclose nothing, or there are no faces.
    pub fn patches(&self) -> Result<PatchSet, PatchError> {
        let (set, fitting) = self.fit(None, None);
        match fitting.failures.first() {
            Some(&(face, flaw)) => Err(PatchError::Face(face, flaw.to_string())),
            None => set.ok_or(PatchError::Empty),
        }
    }

    /// Patches that leave most of `tolerance` for their mesh, and turn by at most `angle`.
    pub(crate) fn fit(
        &self,
        tolerance: Option<f64>,
        angle: Option<f64>,
    ) -> (Option<PatchSet>, Fitting) {
        let size = self.bounds().diagonal();
        let tolerance = tolerance.unwrap_or(size).max(1e-6 * size);
        let misfit = (MISFIT * size).min(tolerance / 8.0);
        let fineness = Fineness {
            tolerance: (BASE_TOLERANCE * size).min(500.0 * misfit),
            angle: BASE_ANGLE.to_radians().min(angle.unwrap_or(f64::MAX)),
            misfit: Some(misfit),
        };
        let mut meshing = Meshing::new(self, &fineness);
        let samples = &meshing.samples;
        let faces = meshing
            .triangulations
            .par_iter_mut()
            .zip(&self.faces)
            .with_max_len(1);
        let tiles: Vec<Vec<Tile>> = faces
            .map(|(triangulation, face)| {
                let Ok(triangulation) = triangulation else {
                    return Vec::new();
                };
                let flat = flat_corners(&Tiler {
                    solid: self,
                    face,
                    samples,
                    triangulation,
                });
                split_corners(triangulation, &face.surface, &flat);
                tiles(
                    &Tiler {
                        solid: self,
                        face,
                        samples,
                        triangulation,
                    },
                    misfit,
                )
            })
            .collect();
        glue(&meshing, &tiles)
    }
}

/// Triangles whose first corner is where one curve goes on into another. A patch has no normal there.
fn flat_corners(tiler: &Tiler) -> Vec<[u32; 3]> {
    let steps = &tiler.triangulation.steps;
    let is_flat = |&[a, b, c]: &[u32; 3]| {
        steps.contains_key(&[a, b]) && steps.contains_key(&[c, a]) && {
            let (sine, cosine) = tiler.opening([a, b, c]);
            sine < 0.15 && cosine < 0.0
        }
    };
    let triangles = tiler.triangulation.triangles().into_iter();
    triangles.flat_map(sides).filter(is_flat).collect()
}

/// Runs a new side into each of those corners.
fn split_corners(triangulation: &mut Triangulation, surface: &Surface, triangles: &[[u32; 3]]) {
    for &triangle @ [a, b, c] in triangles {
        if triangulation.apex(a, b) != Some(c) {
            continue;
        }
        let split = |d: u32, triangulation: &mut Triangulation| {
            let m = triangulation.add_own(surface, triangulation.blend([b, c], [0.5; 2]));
            triangulation.replace(
                &[triangle, [c, b, d]],
                &[[a, b, m], [c, a, m], [b, d, m], [d, c, m]],
            );
        };
        if let Some(d) = triangulation
            .apex(c, b)
            .filter(|_| !triangulation.is_border(b, c))
        {
            split(d, triangulation);
        } else {
            let m = triangulation.add_own(surface, triangulation.blend(triangle, [1.0 / 3.0; 3]));
            triangulation.replace(&[triangle], &[[a, b, m], [b, c, m], [c, a, m]]);
        }
    }
}

/// Joins triangles into quads where those are convex and fit well, along the longest sides first.
fn tiles(tiler: &Tiler, misfit: f64) -> Vec<Tile> {
    let triangulation = tiler.triangulation;
    let triangles = triangulation.triangles();
    let position = |corner: u32| triangulation.corner(corner).position;
    let length = |&[a, b, _]: &[u32; 3]| position(a).distance(position(b));
    let mut diagonals: Vec<[u32; 3]> = triangles.iter().copied().flat_map(sides).collect();
    diagonals.retain(|&[a, b, _]| a < b && !triangulation.is_border(a, b));
    sort_by_number(&mut diagonals, |diagonal| -length(diagonal));

    let mut tiles = Vec::new();
    let mut taken: HashSet<[u32; 2]> = HashSet::default();
    for [a, b, c] in diagonals {
        let Some(d) = triangulation.apex(b, a) else {
            continue;
        };
        let corners = [a, d, b, c];
        let is_convex = |corners: [u32; 3]| tiler.opening(corners).0 > 0.2;
        if taken.contains(&[a, b])
            || taken.contains(&[b, a])
            || corners
                .iter()
                .any(|&corner| triangulation.corner(corner).pole.is_some())
            || !(is_convex([a, d, c]) && is_convex([b, c, d]))
        {
            continue;
        }
        let tile = tiler.tile(corners);
        if tile.misfit <= misfit {
            let all = [[a, b, c], [b, a, d]].into_iter().flat_map(sides);
            taken.extend(all.map(|[from, to, _]| [from, to]));
            tiles.push(tile);
        }
    }
    let single = triangles
        .into_iter()
        .filter(|&[a, b, _]| !taken.contains(&[a, b]));
    for triangle in single.chain(triangulation.ears.iter().copied()) {
        // The side that is a point goes to a pole, or else opposite the edge that bends most, or
        // else opposite the shortest side.
        let rank = |side @ &[a, b, c]: &[u32; 3]| {
            let bend = if triangulation.steps.contains_key(&[a, b]) {
                tiler.rail(a, b).bend()
            } else {
                0.0
            };
            let is_pole = triangulation.corner(c).pole.is_some();
            (is_pole, (1e3 * bend) as u32, !length(side).to_bits())
        };
        let [a, b, c] = sides(triangle)
            .into_iter()
            .max_by_key(rank)
            .unwrap_or(triangle);
        tiles.push(tiler.tile([a, b, c, c]));
    }
    tiles
}

fn glue(meshing: &Meshing, tiles: &[Vec<Tile>]) -> (Option<PatchSet>, Fitting) {
    let mut fitting = Fitting {
        failures: meshing.failures(),
        gap: meshing.gap(),
        ..Fitting::default()
    };
    let mut patches = Vec::new();
    let mut misfits = Vec::new();
    let mut parts = Vec::new();
    let mut gluing = Gluing {
        face_starts: vec![0],
        twins: Vec::new(),
    };
    // By what they have in common, and whether they run the way of that.
    let mut waiting: HashMap<(Seam, bool), u32> = HashMap::default();
    for (face, (triangulation, tiles)) in meshing.triangulations.iter().zip(tiles).enumerate() {
        let Ok(triangulation) = triangulation else {
            continue;
        };
        let flipped = meshing.flips[face];
        let Ok(own) = tiles
            .iter()
            .map(|tile| tile.patch(flipped))
            .collect::<Result<Vec<_>, _>>()
        else {
            fitting.failures.push((face, Flaw::NotFinite));
            continue;
        };
        for (tile, patch) in tiles.iter().zip(own) {
            let mut borders = [false; 4];
            for side in Side::ALL {
                let k = if flipped {
                    3 - side.index()
                } else {
                    side.index()
                };
                let chord @ [from, to] = [tile.corners[k], tile.corners[(k + 1) % 4]];
                if from == to {
                    continue;
                }
                let (seam, is_forward) = seam(triangulation, face, chord);
                borders[side.index()] = matches!(seam, Seam::Edge(_));
                let own = parts.len() as u32;
                parts.push(SidePart {
                    patch: patches.len() as u32,
                    side,
                    range: [0.0, 1.0],
                });
                gluing.twins.push(None);
                let wanted = (seam, is_forward == flipped);
                match waiting.remove(&wanted) {
                    Some(other) => gluing.join(own, other, true),
                    None => drop(waiting.insert((wanted.0, !wanted.1), own)),
                }
            }
            gluing.face_starts.push(parts.len() as u32);
            fitting.faces.push(face as u32);
            fitting.borders.push(borders);
            misfits.push(tile.misfit);
            patches.push(patch);
        }
    }
    let set = (!patches.is_empty()).then(|| PatchSet::fitted(patches, parts, &gluing, misfits));
    (set, fitting)
}

/// Also returns whether the chord runs the way of its seam.
fn seam(triangulation: &Triangulation, face: usize, chord: [u32; 2]) -> (Seam, bool) {
    if let Some(step) = triangulation.steps.get(&chord) {
        return (Seam::Edge(step.segment), step.is_forward);
    }
    let [from, to] = chord.map(|corner| triangulation.corner(corner).spot);
    (Seam::Inner(face, from.min(to), from.max(to)), from < to)
}
