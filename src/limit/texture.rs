//! Texture coordinates as a limit surface of their own, over the same faces.
//!
//! The cage is cut along its texture seams. Those are creases, whose vertices the cage's rules may pin,
//! and all else is smooth. The mesh is cut by the shape alone, and each of
//! its vertices looks its coordinates up here.

use glam::{DVec2, DVec3, UVec2};

use super::analysis::{Analysis, Unfolded};
use super::islands::Islands;
use super::values::RootValues;
use crate::mesh::{PolygonMesh, Scheme};

/// Of the caps: a fifth of a texel, in a texture of 2,048.
const ACCURACY: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub analysis: Analysis,
    pub unfolded: Unfolded,
    /// With z = 0.
    pub positions: Vec<DVec3>,
}

impl Texture {
    /// `cage` is as for [`Analysis::new`].
    pub(super) fn new(cage: &PolygonMesh, scheme: Scheme) -> Option<Self> {
        if cage.uvs.is_empty() {
            return None;
        }
        let Islands {
            mesh: mut islands,
            corners,
        } = Islands::new(cage, &|edge| cage.uvs_agree(edge));
        for (position, corner) in islands.positions.iter_mut().zip(corners) {
            *position = cage.uvs[corner.index()].extend(0.0);
        }
        let analysis = Analysis::new(&islands, scheme).ok()?;
        let accuracy = ACCURACY * islands.bounds().diagonal().max(1.0);
        let unfolded = analysis.unfold_within(&islands.positions, accuracy, super::MAX_PIECES / 16);
        Some(Self {
            analysis,
            unfolded,
            positions: islands.positions,
        })
    }

    /// The texture coordinates at any (u, v) of one root.
    pub fn sampler(&self, root: usize) -> impl Fn(UVec2) -> DVec2 {
        let position = |vertex: usize| self.positions[vertex];
        let values = RootValues::new(&self.analysis, &self.unfolded, root, position);
        move |at| values.at(at).truncate()
    }
}
