//! The site of each vertex. The twin of `streams/location.wgsl`.

use glam::{UVec2, Vec3};

use super::face::side_point;
use crate::patch::layout::{ONE, to_parameters};
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::{Pattern, VERTICES};

/// For the mesh that `pattern` makes of `packed`.
pub(crate) fn sites(packed: &Packed, pattern: &Pattern) -> Vec<Vec3> {
    let tables = &packed.tables;
    let mut sites = Vec::with_capacity(pattern.total()[VERTICES] as usize);
    for face in 0..tables.drawn_count {
        let layout = tables.layout(&tables.faces[face]);
        let site = |at: UVec2| match packed.labels_of(face) {
            [only] => only.site(to_parameters(at).as_vec2()),
            labels => {
                let piece = layout.locate(at);
                labels[piece].site(layout.pieces[piece].local(at))
            }
        };
        for stretch in pattern.border(tables, face) {
            for index in 0..stretch.marks.segments {
                let along = stretch.along(index).min(ONE);
                sites.push(site(side_point(stretch.part.side, along)));
            }
        }
        if pattern.faces[face].border == 0 {
            continue;
        }
        let [columns, rows] = pattern.faces[face].inner();
        let [along_u, along_v] = [0, 1].map(|axis| pattern.grid(face, axis));
        for row in 1..=rows {
            for column in 1..=columns {
                sites.push(site(UVec2::new(along_u.get(column), along_v.get(row))));
            }
        }
    }
    sites
}
