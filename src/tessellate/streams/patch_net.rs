//! The net of one patch, read back from the packed faces.

use glam::{DVec3, Vec4};

use super::label::Label;
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::{FaceInfo, Kernel, NET_HEADER};

/// In the tessellator's u and v, and perhaps raised to a bicubic.
#[derive(Clone, Copy)]
pub(crate) struct PatchNet<'a> {
    pub label: Label,
    pub info: &'a FaceInfo,
    entries: &'a [Vec4],
}

impl PatchNet<'_> {
    /// Its control points with u fastest, for a surface that is measured from `origin`.
    pub fn points(&self, origin: DVec3) -> Vec<DVec3> {
        let anchor = self.entries[0].as_dvec4();
        let point = |entry: &Vec4| {
            let entry = entry.as_dvec4();
            origin + anchor.truncate() + entry.truncate() * (anchor.w / entry.w)
        };
        self.entries[NET_HEADER..].iter().map(point).collect()
    }

    /// The weights that it had at this `degree`, before it was raised. A polynomial face has none.
    pub fn weights_at_degree(&self, degree: [usize; 2]) -> Vec<f32> {
        if self.info.kernel() == Kernel::Cubic {
            return Vec::new();
        }
        let raised = self.info.degree();
        let mut weights = Vec::new();
        for j in 0..=degree[1] {
            for i in 0..=degree[0] {
                let mut weight = 0.0;
                for (row, of_row) in lowered(raised[1], degree[1], j) {
                    for (column, of_column) in lowered(raised[0], degree[0], i) {
                        let entry = self.entries[NET_HEADER + row * (raised[0] + 1) + column];
                        weight += of_row * of_column * entry.w;
                    }
                }
                weights.push(weight);
            }
        }
        weights
    }
}

/// Control point `index` of a curve of `degree`, as a sum of two that it has once it is `raised`.
fn lowered(raised: usize, degree: usize, index: usize) -> [(usize, f32); 2] {
    match (raised, degree, index) {
        (3, 2, 1) => [(1, 1.5), (0, -0.5)],
        _ => [(index * raised / degree, 1.0), (0, 0.0)],
    }
}

impl Packed {
    /// Those of the pieces of a face of patches.
    pub fn patch_nets_of(&self, face: usize) -> impl Iterator<Item = PatchNet<'_>> {
        let info = &self.tables.faces[face];
        let labels = self.labels_of(face).iter().enumerate();
        labels.map(move |(piece, &label)| PatchNet {
            label,
            info,
            entries: &self.nets[info.net_range(piece)],
        })
    }

    /// Those of all patches, in the caller's order.
    pub fn patch_nets(&self) -> Vec<PatchNet<'_>> {
        let faces = 0..self.tables.faces.len();
        let mut nets: Vec<PatchNet> = faces.flat_map(|face| self.patch_nets_of(face)).collect();
        nets.sort_unstable_by_key(|net| net.label.face);
        nets
    }
}
