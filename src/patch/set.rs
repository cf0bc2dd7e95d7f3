use std::collections::BTreeSet;

use glam::DVec3;

use super::grid::Grid;
use super::surface::check_point;
use super::{Patch, PatchError, Side, SidePart, facing, junctions};
use crate::mesh::{DirectedEdge, EdgeId, FaceId, Gluing, VertexId, WingedEdge};
use crate::parallel::prelude::*;
use crate::spline::Bounds;

/// Patches, and a winged-edge mesh with one face for each that says which of them meet.
///
/// A side of a patch is one or more edges of the mesh (several at a T-junction), or none if it is collapsed to a point.
#[derive(Clone, Debug)]
pub struct PatchSet {
    pub(super) patches: Vec<Patch>,
    pub(super) mesh: WingedEdge,
    /// By directed edge: the stretch of a side on its left, or `None` for the outside.
    pub(super) parts: Vec<Option<SidePart>>,
    pub(super) flipped: Vec<bool>,
    /// By patch: how far its sides are from the seams and poles that they stand for.
    pub(super) gaps: Vec<f64>,
    /// How far the patches may be from the surface that they stand for.
    pub(crate) approximation: f64,
    /// How far each patch may be beyond `approximation`. It is empty unless they stand for a solid.
    pub(super) misfits: Vec<f64>,
    /// The faces, if some have more than one patch.
    pub(super) grids: Option<Vec<Grid>>,
    pub(super) bounds: Bounds,
    pub(super) cuts: usize,
}

impl PatchSet {
    /// Sides within this fraction of the model's diagonal are one seam. That joins numbers printed with six digits.
    const SEAM_TOLERANCE: f64 = 4e-6;

    /// Finds the seams among `patches` by position, and winds the patches alike, facing outward.
    ///
    /// # Errors
    /// If there are no patches, or all their points are in one place.
    pub fn new(patches: impl IntoIterator<Item = Patch>) -> Result<Self, PatchError> {
        Self::with_cavities(patches.into_iter().collect(), &[])
    }

    /// Like [`new`](Self::new), but the pieces face inward whose patches are marked in `faces_inward`.
    pub(crate) fn with_cavities(
        patches: Vec<Patch>,
        faces_inward: &[bool],
    ) -> Result<Self, PatchError> {
        let bounds = extent(&patches)?;
        let (found, mut gluing) = junctions::find_seams(
            &patches,
            Self::SEAM_TOLERANCE * bounds.diagonal(),
            bounds.center(),
        );
        let mut orientation = gluing.orient();
        facing::face_outward(&patches, &mut orientation, bounds.center());
        let mut is_cavity = vec![true; orientation.piece_count];
        for (patch, &piece) in orientation.components.iter().enumerate() {
            is_cavity[piece as usize] &= faces_inward.get(patch) == Some(&true);
        }
        for (flipped, &piece) in orientation.flipped.iter_mut().zip(&orientation.components) {
            *flipped ^= is_cavity[piece as usize];
        }
        Ok(Self {
            cuts: orientation.cuts,
            ..Self::glued(patches, found, &gluing, orientation.flipped, bounds)
        })
    }

    /// A set whose seams are known, of patches that are wound alike and within `approximation` of what they stand for.
    pub(crate) fn with_seams(
        patches: Vec<Patch>,
        parts: Vec<SidePart>,
        gluing: &Gluing,
        approximation: f64,
    ) -> Self {
        let bounds = hull(&patches).expect("there are patches");
        let flipped = vec![false; patches.len()];
        Self {
            approximation,
            ..Self::glued(patches, parts, gluing, flipped, bounds)
        }
    }

    /// Patches with known seams that stand for a solid, with the distance of each from that.
    pub(crate) fn fitted(
        patches: Vec<Patch>,
        parts: Vec<SidePart>,
        gluing: &Gluing,
        misfits: Vec<f64>,
    ) -> Self {
        Self {
            misfits,
            ..Self::with_seams(patches, parts, gluing, 0.0)
        }
    }

    fn glued(
        patches: Vec<Patch>,
        found: Vec<SidePart>,
        gluing: &Gluing,
        flipped: Vec<bool>,
        bounds: Bounds,
    ) -> Self {
        let (mesh, edges) = WingedEdge::glue(gluing, &flipped);
        let mut parts = vec![None; 2 * mesh.edges().len()];
        for (part, edge) in found.into_iter().zip(edges) {
            parts[edge.index()] = Some(if flipped[part.patch as usize] {
                part.reversed()
            } else {
                part
            });
        }
        let mut set = Self {
            patches,
            mesh,
            parts,
            flipped,
            gaps: Vec::new(),
            approximation: 0.0,
            misfits: Vec::new(),
            grids: None,
            bounds,
            cuts: 0,
        };
        set.measure_gaps();
        set
    }

    /// With these texture coordinates at the corners of its patches.
    #[must_use]
    pub(crate) fn with_uvs(mut self, uvs: impl Iterator<Item = [glam::DVec2; 4]>) -> Self {
        let pairs = self.patches.into_iter().zip(uvs);
        let textured = pairs.map(|(patch, uvs)| patch.with_uvs(uvs));
        self.patches = textured.collect();
        self
    }

    pub(crate) fn grids(&self) -> Option<&[Grid]> {
        self.grids.as_deref()
    }

    /// The patches, in the order and with the winding that they were given.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// Gives the patches back.
    pub fn into_patches(self) -> Vec<Patch> {
        self.patches
    }

    /// Which patches meet. Face `i` is patch `i`.
    pub fn topology(&self) -> &WingedEdge {
        &self.mesh
    }

    /// Whether the surface faces the other way from [`Patch::normal`] on this patch.
    ///
    /// # Panics
    /// If there is no such patch.
    pub fn is_flipped(&self, patch: usize) -> bool {
        self.flipped[patch]
    }

    /// A box around the control points, and so around the surface.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The number of edges with a patch on only one side.
    pub fn open_edges(&self) -> usize {
        self.mesh
            .edges()
            .filter(|&edge| self.mesh.is_boundary(edge))
            .count()
    }

    /// The number of sides that are collapsed to a point.
    pub fn collapsed_sides(&self) -> usize {
        (0..self.patches.len())
            .map(|patch| self.collapsed(patch).iter().filter(|&&side| side).count())
            .sum()
    }

    /// The number of seams left open because the surface has only one side there, like a Möbius strip.
    pub fn twisted_seams(&self) -> usize {
        self.cuts
    }

    /// Exchanges the positions of control points with those given. Returns the patches that changed, in order.
    pub(crate) fn swap_points(
        &mut self,
        points: &mut [(PointId, DVec3)],
    ) -> Result<Vec<usize>, PatchError> {
        for &(_, position) in points.iter() {
            check_point(position)?;
        }
        for ((patch, point), position) in points.iter_mut() {
            self.bounds = self.bounds.union(Bounds {
                min: *position,
                max: *position,
            });
            std::mem::swap(&mut self.patches[*patch].points_mut()[*point], position);
        }
        self.grids = None;
        let changed: BTreeSet<usize> = points.iter().map(|&((patch, _), _)| patch).collect();
        for patch in changed
            .iter()
            .flat_map(|&patch| self.touching(patch))
            .collect::<BTreeSet<_>>()
        {
            self.gaps[patch] = self.gap_of(patch);
        }
        Ok(changed.into_iter().collect())
    }

    /// Moves every control point to `map(point)`. The seams stay as they are.
    ///
    /// # Errors
    /// If a coordinate goes out of range. Nothing is moved then.
    pub fn map_points(&mut self, map: impl FnMut(DVec3) -> DVec3) -> Result<(), PatchError> {
        let control_points = self.patches.iter().flat_map(Patch::points);
        let moved: Vec<DVec3> = control_points.copied().map(map).collect();
        for &point in &moved {
            check_point(point)?;
        }
        for (point, to) in self
            .patches
            .iter_mut()
            .flat_map(Patch::points_mut)
            .zip(moved)
        {
            *point = to;
        }
        self.grids = None;
        self.bounds = hull(&self.patches).unwrap_or(self.bounds);
        self.measure_gaps();
        Ok(())
    }

    /// The stretch of a side on the left of `edge`, running along it.
    pub(crate) fn part(&self, edge: DirectedEdge) -> Option<SidePart> {
        self.parts[edge.index()]
    }

    /// The edge whose patch gives `vertex` its position. It leaves the vertex.
    pub(crate) fn corner_edge(&self, vertex: VertexId) -> DirectedEdge {
        let inside = self
            .mesh
            .vertex_edges(vertex)
            .find(|&edge| self.mesh.face(edge) != FaceId::OUTSIDE);
        inside.expect("a vertex is a fan of at least one face")
    }

    /// For each side of `patch`, whether it is collapsed to a point.
    pub(crate) fn collapsed(&self, patch: usize) -> [bool; 4] {
        let mut collapsed = [true; 4];
        for part in self
            .mesh
            .face_edges(FaceId::new(patch))
            .filter_map(|edge| self.part(edge))
        {
            collapsed[part.side.index()] = false;
        }
        collapsed
    }

    /// How far `patch` may be from the true surface, once its seams and poles are closed.
    pub(crate) fn gap(&self, patch: usize) -> f64 {
        self.gaps[patch] + self.approximation + self.misfits.get(patch).unwrap_or(&0.0)
    }

    /// `patch` and the patches that share a vertex with it, some more than once.
    fn touching(&self, patch: usize) -> impl Iterator<Item = usize> {
        let vertices = self
            .mesh
            .face_edges(FaceId::new(patch))
            .map(|edge| self.mesh.start(edge));
        vertices
            .flat_map(|vertex| self.mesh.vertex_faces(vertex))
            .map(FaceId::index)
            .chain([patch])
    }

    fn measure_gaps(&mut self) {
        self.gaps = (0..self.patches.len())
            .into_par_iter()
            .with_min_len(256)
            .map(|patch| self.gap_of(patch))
            .collect();
    }

    fn gap_of(&self, patch: usize) -> f64 {
        let seam_gap = |edge: EdgeId| {
            let left = self.part(edge.forward())?;
            let right = self.part(edge.forward().reversed())?;
            Some(left.gap(right.reversed(), &self.patches))
        };
        // The patch on a seam's left gives it its shape, so only the one on the right is moved.
        let followed = self
            .mesh
            .face_edges(FaceId::new(patch))
            .filter(|edge| !edge.is_forward());
        let poles = Side::ALL
            .into_iter()
            .zip(self.collapsed(patch))
            .filter(|&(_, collapsed)| collapsed);
        let pole_gaps = poles.map(|(side, _)| side.extent(&self.patches[patch]));
        let corner_gaps = self.mesh.face_edges(FaceId::new(patch)).filter_map(|edge| {
            let ends = [
                self.part(edge)?,
                self.part(self.corner_edge(self.mesh.start(edge)))?,
            ];
            let [own, shared] = ends.map(|part| part.position(&self.patches, 0.0));
            Some(own.distance(shared))
        });
        followed
            .filter_map(|edge| seam_gap(edge.edge()))
            .chain(pole_gaps)
            .chain(corner_gaps)
            .fold(0.0, f64::max)
    }
}

fn extent(patches: &[Patch]) -> Result<Bounds, PatchError> {
    let bounds = hull(patches).ok_or(PatchError::Empty)?;
    if bounds.diagonal() < 1.0 / Patch::MAX_COORDINATE {
        Err(PatchError::NoExtent)
    } else {
        Ok(bounds)
    }
}

fn hull(patches: &[Patch]) -> Option<Bounds> {
    Bounds::around(patches.iter().flat_map(Patch::points).copied())
}

/// A patch, and one of its control points.
pub(crate) type PointId = (usize, usize);
