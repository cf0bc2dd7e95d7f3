//! Some faces of a surface, as a surface of their own.
//!
//! A chunk also holds its *halo*: the other faces that have a say in its seams and
//! corners. They are rated like any face, but get no triangles. So two chunks that share a seam
//! compute it from the same numbers, and leave no crack between them.

use glam::Vec4;

use super::packed::Packed;
use super::tables::{FaceInfo, NONE, Part, Tables};
use crate::hashed::HashMap;

/// Which faces and seams of the whole those of a chunk are.
#[derive(Debug)]
pub(crate) struct Sources {
    /// Without the halo.
    pub faces: Vec<u32>,
    pub seams: Vec<u32>,
}

/// Numbers things of the whole in the order in which the chunk meets them.
#[derive(Default)]
struct Numbering {
    numbers: HashMap<u32, u32>,
    sources: Vec<u32>,
}

impl Numbering {
    fn number(&mut self, source: u32) -> u32 {
        if source == NONE {
            return NONE;
        }
        *self.numbers.entry(source).or_insert_with(|| {
            self.sources.push(source);
            self.sources.len() as u32 - 1
        })
    }
}

impl Packed {
    /// The surface of these `faces`, in this order.
    pub fn chunk(&self, faces: Vec<u32>) -> (Self, Sources) {
        let whole = &self.tables;
        let mut tables = Tables {
            kernels: whole.kernels.clone(),
            is_lone: whole.is_lone,
            team: whole.team,
            kept_count: whole.kept_count,
            drawn_count: faces.len(),
            ..Tables::default()
        };
        let mut infos = Vec::with_capacity(faces.len());
        let mut all_faces = Numbering::default();
        let mut seams = Numbering::default();
        let mut corners = Numbering::default();
        // Seams and corners come in the order of the faces that they are computed from.
        for &face in &faces {
            let first = whole.faces[face as usize].first_part;
            for (id, part) in (first..).zip(whole.parts_of(face as usize)) {
                if whole
                    .seams
                    .get(part.seam as usize)
                    .is_some_and(|seam| seam[0] == id)
                {
                    seams.number(part.seam);
                }
                if whole.corners[part.corner as usize] == id {
                    corners.number(part.corner);
                }
            }
        }
        for &face in &faces {
            let first_part = tables.parts.len() as u32;
            infos.push(FaceInfo {
                first_part,
                ..whole.faces[face as usize]
            });
            for part in whole.parts_of(face as usize) {
                tables.parts.push(Part {
                    face: all_faces.number(face),
                    seam: seams.number(part.seam),
                    corner: corners.number(part.corner),
                    ..*part
                });
            }
        }

        // A face of the halo brings only the parts that are needed of it.
        let mut find_part = |id: u32| {
            let Some(part) = whole.parts.get(id as usize) else {
                return NONE;
            };
            let face = all_faces.number(part.face);
            if let Some(own) = infos.get(face as usize) {
                return own.first_part + id - whole.faces[part.face as usize].first_part;
            }
            tables.parts.push(Part {
                face,
                seam: NONE,
                corner: NONE,
                ..*part
            });
            tables.parts.len() as u32 - 1
        };
        for &seam in &seams.sources {
            tables
                .seams
                .push(whole.seams[seam as usize].map(&mut find_part));
        }
        for &corner in &corners.sources {
            tables
                .corners
                .push(find_part(whole.corners[corner as usize]));
        }
        for &halo_face in &all_faces.sources[faces.len()..] {
            infos.push(FaceInfo {
                first_part: 0,
                part_count: 0,
                patch_count: 0,
                ..whole.faces[halo_face as usize]
            });
        }

        if !whole.shares.is_empty() {
            for &face in &all_faces.sources {
                tables
                    .shares
                    .extend_from_slice(&whole.shares[2 * face as usize..][..2]);
            }
            for &seam in &seams.sources {
                tables
                    .shares
                    .push(whole.shares[2 * whole.faces.len() + seam as usize]);
            }
        }
        let labels = faces.iter().flat_map(|&face| self.labels_of(face as usize));
        let chunk = Self {
            labels: labels.copied().collect(),
            nets: self.copy_faces(&infos, &faces, &mut tables),
            tables,
            precision: self.precision,
            frames: Vec::new(),
        };
        (
            chunk,
            Sources {
                faces,
                seams: seams.sources,
            },
        )
    }

    /// Adds `infos` to `tables` with their layouts, then the textures of the `drawn` faces.
    /// Returns the nets of both.
    fn copy_faces(&self, infos: &[FaceInfo], drawn: &[u32], tables: &mut Tables) -> Vec<Vec4> {
        let mut nets = Vec::with_capacity(infos.iter().map(|info| self.nets_of(info).len()).sum());
        let mut layouts = Numbering::default();
        let mut copy = |info: &FaceInfo, tables: &mut Tables| {
            let layout_id = layouts.number(info.layout_id);
            if layout_id as usize == tables.layouts.len() {
                tables.layouts.push(self.tables.layout(info).clone());
            }
            nets.extend_from_slice(self.nets_of(info));
            FaceInfo { layout_id, ..*info }
        };
        for info in infos {
            let info = copy(info, tables);
            tables.push_face(info);
        }
        for &face in drawn {
            if let Some(texture) = self.tables.textures.get(face as usize) {
                let texture = copy(texture, tables);
                let texture = tables.with_nets(texture);
                tables.textures.push(texture);
            }
        }
        nets
    }
}
